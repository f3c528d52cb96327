"""Runs the optimiser for one visitor, and shows its proposal while that suits the scenario."""

from dataclasses import dataclass

from physics import DrivenCharge, Scenario
from physics.base import Message
from physics.driven.optimizer.optimize import optimize, optimize_further
from physics.driven.results.digits import error_digits
from physics.driven.results.result import driven_digits

from ... import wire
from ...backend.runner import Job
from ...notation.messages import page_sentences, page_text
from ...state.viewport import widened, without_view
from ...views.cycle import drawn
from ...visit.display import Proposal
from .feed import Feed, Wiring

_STALE = "The scenario has changed since the search. Search again, or undo the change."


@dataclass(frozen=True, eq=False)
class _Run:
    """Each press of the button is a new request, also for the same scenario."""

    made_for: Scenario
    earlier: Proposal | None = None  # the one that this run goes on from


class OptimiserFeed(Feed[_Run]):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._shown: Proposal | None = None

    def start(self, earlier: Proposal | None = None) -> None:
        """With `earlier`, it continues a search that ran out of time."""
        self.cancel()
        # A file's view limits the search; on the page it is only where the visitor is looking.
        self.request(_Run(without_view(self._visit.scenario), earlier))
        self._show_progress(None)

    def cancel(self) -> None:
        self._visit.propose(None)
        self._shown = None
        self.request(None)
        self._post("optimiser", {})

    def follow(self) -> None:
        """A search and its proposal belong to one scenario, with its cycle."""
        visit, run = self._visit, self._latest
        if run and run.made_for != without_view(visit.scenario):
            self.request(None)
            self._post("optimiser", {"note": "The scenario has changed, so the search has ended."})
        if self._shown is not visit.proposal:
            before, self._shown = self._shown, visit.proposal
            if self._shown:
                self._post("optimiser", {**self._shown.report, **drawn(self._shown.best)})
            else:
                applied = before and before.best.cycle == visit.scenario.cycle
                self._post("optimiser", {} if applied else {"note": _STALE})

    async def _work(self, run: _Run) -> None:
        search = optimize_further if run.earlier else optimize
        start = run.earlier.best if run.earlier else run.made_for
        job = Job(search, (start,), self.abandon, self._show_progress, known_to_be_long=True)
        result = await self._backend.run_long(job)
        if self.superseded:
            return
        before = _row("before", result.before, result.worst_before)
        # Those on the model's validity already stand beside the charge.
        own = [each for each in result.notices if each not in result.after.notices]
        if run.earlier:
            # "Before" stays the visitor's own cycle, and the result is still better than that.
            before = run.earlier.report["rows"][0]
            own = [each for each in own if each.code != "no_better_cycle"]
        report: wire.SearchReport = {
            "rows": [before, _row("after", result.after, result.worst_after)],
            "note": page_sentences(own, run.made_for.device.islands),
            "unfinished": any(each.code == "search_out_of_time" for each in result.notices),
        }
        self.request(None)
        self._visit.propose(Proposal(run.made_for, result.scenario, report))
        self._visit.set_view(widened(self._visit.scenario, result.scenario).view)
        self._changed()

    def _show_progress(self, share: float | None) -> None:
        self._post("optimiser", {"running": True, "progress": share})

    def _fail(self, run: _Run, message: Message) -> None:
        if not self.superseded:
            self.request(None)
            self._post("optimiser", {"error": page_text(message, run.made_for.device.islands)})


def _row(name: str, result: DrivenCharge, worst: float | None) -> wire.ResultRow:
    drifting = {} if worst is None else {"worst": error_digits(worst)}
    return {"name": name, "figures": driven_digits(result) | drifting}
