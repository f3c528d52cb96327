"""Runs the optimiser for one visitor, and holds its result until it is applied."""

from dataclasses import dataclass, replace

from physics import DrivenCharge, Optimized, Scenario, ScenarioError
from physics.base import Message
from physics.driven.optimizer.optimize import optimize, optimize_further
from physics.driven.results.digits import error_digits
from physics.driven.results.result import driven_digits

from ... import wire
from ...backend.backend import Backend
from ...backend.runner import Job
from ...notation.messages import page_sentences, page_text
from ...views.cycle import drawn
from .feed import Feed


@dataclass(frozen=True, eq=False)
class _Run:
    """Each press of the button is a new request, also for the same scenario."""

    scenario: Scenario
    earlier: Optimized | None = None  # the result that this run goes on from


class OptimiserFeed(Feed[_Run]):
    def __init__(self, post: wire.Post, backend: Backend) -> None:
        self._post, self._backend = post, backend
        self._result: Optimized | None = None
        self._for: object = None
        super().__init__()

    def start(self, scenario: Scenario) -> None:
        self._result, self._for = None, _conditions(scenario)
        # A file's view limits the search; on the page it is only where the visitor is looking.
        self.request(_Run(replace(scenario, view=None)))
        self._show_progress(None)

    def go_on(self) -> None:
        """Continue a search that ran out of time."""
        self.request(_Run(self.best(), self._result))
        self._show_progress(None)

    def cancel(self) -> None:
        self._result = self._for = None
        self.request(None)
        self._post("optimiser", {})

    def follow(self, scenario: Scenario) -> None:
        """A result belongs to its device and drive."""
        if self._for is not None and self._for != _conditions(scenario):
            self.cancel()

    def best(self) -> Scenario:
        if self._result is None:
            raise ScenarioError("There is no optimised cycle to apply yet.")
        return self._result.scenario

    async def _work(self, run: _Run) -> None:
        search = optimize_further if run.earlier else optimize
        job = Job(search, (run.scenario,), self.abandon, self._show_progress, known_to_be_long=True)
        result = await self._backend.run_long(job)
        if earlier := run.earlier:
            # "Before" stays the visitor's own cycle, and the result is still better than that.
            notices = tuple(each for each in result.notices if each.code != "no_better_cycle")
            result = replace(
                result, before=earlier.before, worst_before=earlier.worst_before, notices=notices
            )
        if not self.superseded:
            self._result = result
            rows = [
                _row("before", result.before, result.worst_before),
                _row("after", result.after, result.worst_after),
            ]
            # Those on the model's validity already stand beside the charge.
            own = (each for each in result.notices if each not in result.after.notices)
            note = page_sentences(own, run.scenario.device.islands)
            unfinished = any(each.code == "search_out_of_time" for each in result.notices)
            message: wire.OptimiserMessage = {"note": note, "rows": rows, "unfinished": unfinished}
            self._post("optimiser", message | drawn(result.scenario))

    def _show_progress(self, share: float | None) -> None:
        self._post("optimiser", {"running": True, "progress": share})

    def _fail(self, run: _Run, message: Message) -> None:
        self._post("optimiser", {"error": page_text(message, run.scenario.device.islands)})


def _row(name: str, result: DrivenCharge, worst: float | None) -> wire.ResultRow:
    drifting = {} if worst is None else {"worst": error_digits(worst)}
    return {"name": name, "figures": driven_digits(result) | drifting}


def _conditions(scenario: Scenario) -> object:
    return scenario.device, scenario.plane, scenario.drive, scenario.bounds
