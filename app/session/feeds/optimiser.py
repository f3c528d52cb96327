"""Runs the optimiser for one visitor, and holds its result until it is applied."""

from dataclasses import dataclass, replace
from typing import Any

import physics
from physics import DrivenCharge, Optimized, Pulses, Scenario, ScenarioError

from ...backend.backend import Backend
from ...notation.axes import in_page_words
from ...notation.digits import driven_digits, error_digits
from ...state.sketch import sketch_of
from ...views.timeline import signals
from .feed import Feed, Post


@dataclass(frozen=True, eq=False)
class _Run:
    """Each press of the button is a new request, also for the same scenario."""

    scenario: Scenario


class OptimiserFeed(Feed[_Run]):
    def __init__(self, post: Post, backend: Backend) -> None:
        self._post, self._backend = post, backend
        self._result: Optimized | None = None
        self._for: object = None
        super().__init__()

    def start(self, scenario: Scenario) -> None:
        self._result, self._for = None, _conditions(scenario)
        # A file's view limits the search; on the page it is only where the visitor is looking.
        self.request(_Run(replace(scenario, view=None)))
        self._send({"running": True, "progress": None})

    def cancel(self) -> None:
        self._result = self._for = None
        self.request(None)
        self._send({})

    def follow(self, scenario: Scenario) -> None:
        """A result belongs to its device and drive."""
        if self._for is not None and self._for != _conditions(scenario):
            self.cancel()

    def best(self) -> Scenario:
        if self._result is None:
            raise ScenarioError("There is no optimised cycle to apply yet.")
        return self._result.scenario

    async def _work(self, run: _Run) -> None:
        result = await self._backend.run_long(
            physics.optimize,
            run.scenario,
            stop=self.abandon,
            progress=lambda share: self._send({"running": True, "progress": share}),
        )
        if not self.superseded:
            self._result = result
            rows = [
                _row("before", result.before, result.worst_before, run.scenario),
                _row("after", result.after, result.worst_after, run.scenario),
            ]
            self._send(
                {
                    "note": in_page_words(" ".join(result.notices), run.scenario.device.islands),
                    "rows": rows,
                    **_outline(result.scenario),
                }
            )

    def _fail(self, run: _Run, message: str) -> None:
        self._send({"error": in_page_words(message, run.scenario.device.islands)})

    def _send(self, content: dict[str, Any]) -> None:
        self._post("optimiser", content)


def _outline(best: Scenario) -> dict[str, Any]:
    if isinstance(best.cycle, Pulses):
        return {"pulses": signals(best.cycle)}
    return {"sketch": vars(sketch_of(best))}


def _row(
    name: str, result: DrivenCharge, worst: float | None, scenario: Scenario
) -> dict[str, str]:
    row = {"name": name} | driven_digits(result, scenario)
    return row if worst is None else row | {"worst": error_digits(worst)}


def _conditions(scenario: Scenario) -> object:
    return scenario.device, scenario.plane, scenario.drive, scenario.bounds
