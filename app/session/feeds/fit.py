"""Reads and fits one visitor's measured map, past the shared cache."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from physics import FittedMap, MeasuredMap, NoHoneycombError, Scenario, fit_map
from physics.base import checks

from ...backend.backend import Backend
from ...backend.runner import Job
from ...files.maps import Choices, UnreadError, read_map
from ...files.pieces import Upload
from ...state.guess import guess_for
from ...views.measured import fit_outcome, guess_outcome
from ...visit.measurement import FitOutcome, Measurement, has_honeycomb
from ...visit.visit import Visit
from .feed import Feed, Post


@dataclass(frozen=True)
class Earlier:
    """What a reloaded page had: the arguments of `Measurement.adopt`, if the map was shown."""

    shown: tuple[Scenario, Scenario, FitOutcome] | None


@dataclass(eq=False)
class Reading:
    token: str
    file: Upload | None  # None once it is read
    choices: Choices
    earlier: Earlier | None


@dataclass(eq=False)
class Fitting:
    refine: bool


def _fit(
    measured: MeasuredMap,
    like: Scenario | None,
    start: Scenario | None,
    progress: Callable[[float], None],
) -> FittedMap:
    return fit_map(measured, like=like, start=start, progress=progress)


class FitFeed(Feed[Reading | Fitting]):
    """`changed` tells the session that the visit has changed without a request."""

    def __init__(
        self, post: Post, backend: Backend, visit: Visit, changed: Callable[[], None]
    ) -> None:
        self._post, self._backend, self._visit, self._changed = post, backend, visit, changed
        self._names: Sequence[str] = []  # of the arrays in a file that could not be read
        super().__init__()

    def start(self, request: Reading | Fitting) -> None:
        self.request(request)
        self._progress("Reading" if isinstance(request, Reading) else "Fitting")(None)

    def cancel(self) -> None:
        self.request(None)
        self._post("fit", {})

    def guess(self, why: str) -> None:
        measurement = self._visit.open_measurement
        like = self._like(measurement)
        self._open(measurement, guess_for(measurement.map, like), guess_outcome(why), like)

    async def _work(self, request: Reading | Fitting) -> None:
        visit, start, self._names = self._visit, self._visit.start, []
        if isinstance(request, Reading):
            await self._read(request)
        fits = isinstance(request, Fitting) or not request.earlier
        # A visitor who has opened something else meanwhile keeps that.
        if fits and not self.superseded and visit.start == start:
            await self._fit(refine=isinstance(request, Fitting) and request.refine)
        if not self.superseded:
            self._changed()
            self._post("fit", {})

    async def _read(self, reading: Reading) -> None:
        visit, file, reading.file = self._visit, reading.file, None
        assert file
        try:
            measured = await self._private("Reading", read_map, file.content, reading.choices)
        except UnreadError as error:
            self._names = error.names
            raise error.after(f"Cannot open {checks.quote(file.name)}.") from None
        if self.superseded:
            return
        measurement = Measurement(reading.token, measured, visit.measurement)
        if reading.earlier and reading.earlier.shown:
            measurement.adopt(*reading.earlier.shown)
        measurement.like, measurement.opened_over = self._like(visit.measurement), visit.scenario
        visit.measurement = measurement
        self._changed()

    async def _fit(self, *, refine: bool) -> None:
        visit = self._visit
        measurement, start, before = visit.open_measurement, visit.start, visit.scenario
        like, outcome = self._like(measurement), visit.outcome
        try:
            fitted = await self._private(
                "Fitting", _fit, measurement.map, like, before if refine else None
            )
        except NoHoneycombError as error:
            if refine:
                raise NoHoneycombError(error.finding) from None
            if not self.superseded and visit.start == start:
                self.guess(error.finding)
            return
        if self.superseded or visit.start != start:
            return
        scenario = fitted.scenario
        if refine and outcome and not outcome.is_guess:
            own = visit.scenario
            scenario = replace(scenario, cycle=own.cycle, editor=own.editor, view=own.view)
        self._open(measurement, scenario, fit_outcome(measurement.map, fitted), like)

    def _like(self, measurement: Measurement | None) -> Scenario | None:
        """The visitor's own values: those on the page, unless a fit has put them there."""
        scenario, start = self._visit.scenario, self._visit.start
        untouched = (scenario.device, scenario.drive) == (start.device, start.drive)
        from_fit = self._visit.outcome and untouched
        if measurement and (from_fit or scenario == measurement.opened_over):
            return measurement.like
        return scenario if has_honeycomb(scenario) else None

    def _open(
        self,
        measurement: Measurement,
        scenario: Scenario,
        outcome: FitOutcome,
        like: Scenario | None,
    ) -> None:
        self._visit.open(scenario)
        measurement.adopt(scenario, scenario, outcome)
        measurement.like = like
        self._visit.look = replace(self._visit.look, layer="measurement")

    async def _private(self, step: str, job: Callable[..., Any], *arguments: Any) -> Any:
        work = Job(job, arguments, self.abandon, self._progress(step))
        return await self._backend.run_long(work, private=True)

    def _progress(self, step: str) -> Callable[[float | None], None]:
        return lambda share: self._post("fit", {"step": step, "share": share or None})

    def _fail(self, request: Reading | Fitting, message: str) -> None:
        if not self.superseded:
            self._post("fit", {"error": message, "names": self._names})
