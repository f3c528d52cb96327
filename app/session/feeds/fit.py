"""Reads and fits one visitor's measured map, past the shared cache."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from physics import (
    FittedMap,
    MeasuredMap,
    NoHoneycombError,
    Scenario,
    ScenarioError,
    View,
    fit_map,
)
from physics.base import Message, checks
from physics.files.maps.background import hides_lines
from physics.model.scenario import view_of

from ... import wire
from ...backend.backend import Backend
from ...backend.layers import Look
from ...backend.runner import Job, JobProgress
from ...files.maps import Choices, UnreadError, read_map
from ...files.pieces import Upload
from ...notation.messages import page_text
from ...state.fit_setup import FitSetup
from ...state.guess import guess_for
from ...views.measured import fit_outcome, guess_outcome
from ...visit.measurement import (
    MEASURED_LAYERS,
    FitOutcome,
    Measurement,
    has_honeycomb,
)
from ...visit.stretch import Stretch
from ...visit.visit import Visit
from .feed import Feed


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
    setup: FitSetup = field(default_factory=FitSetup)  # for the fit that follows


@dataclass(eq=False)
class Fitting:
    setup: FitSetup
    refine: bool = False
    region: View | None = None


_NEEDS_DRIVE = "This is a map of pumped current. Say what the generator played, and fit it again."


def _fit(measured: MeasuredMap, options: dict[str, Any], progress: JobProgress) -> FittedMap:
    return fit_map(measured, **options, progress=progress)


class FitFeed(Feed[Reading | Fitting]):
    """`changed` tells the session that the visit has changed without a request."""

    def __init__(
        self, post: wire.Post, backend: Backend, visit: Visit, changed: Callable[[], None]
    ) -> None:
        self._post, self._backend, self._visit, self._changed = post, backend, visit, changed
        # What the visitor can be asked after a failure.
        self._question: wire.FitMessage = {}
        super().__init__()

    def start(self, request: Reading | Fitting) -> None:
        self.request(request)
        self._progress("Reading" if isinstance(request, Reading) else "Fitting")(None)

    def cancel(self) -> None:
        self.request(None)
        self._post("fit", {})

    def guess(self, why: str, gesture: object = None) -> None:
        """Open a stand-in circuit, which gives the map its axes."""
        measurement = self._visit.open_measurement
        measurement.like = self._like(measurement)
        self._open(guess_for(measurement.map, measurement.like), guess_outcome(why), gesture)

    async def _work(self, request: Reading | Fitting) -> None:
        visit, start, self._question = self._visit, self._visit.start, {}
        if isinstance(request, Fitting):
            await self._fit(request, request)
        else:
            await self._read(request)
            # A visitor who has opened something else meanwhile keeps that.
            if not (request.earlier or self.superseded or visit.start != start):
                # The data show at once. With the fit that follows, that is one step to undo.
                with suppress(ScenarioError):
                    self.guess("No circuit is fitted.", request)
                    self._changed()
                await self._fit(Fitting(request.setup), request)
        if not self.superseded:
            self._changed()
            self._post("fit", self._question)

    async def _read(self, reading: Reading) -> None:
        visit, file, reading.file = self._visit, reading.file, None
        assert file
        try:
            measured = await self._private("Reading", read_map, file.content, reading.choices)
        except UnreadError as error:
            self._question = {"names": error.names, "needs": error.needs}
            raise error.after(f"Cannot open {checks.quote(file.name)}.") from None
        values: Any = measured.values
        flat = await self._backend.run_once(hides_lines, values)
        if self.superseded:
            return
        measurement = Measurement(reading.token, measured, visit.measurement)
        if not reading.earlier:
            visit.look = Look(slope="flat" if flat else "")
        if reading.earlier and reading.earlier.shown:
            measurement.adopt(*reading.earlier.shown)
            if reading.earlier.shown[2].is_guess:
                visit.stand_ins.append(reading.earlier.shown[0].device)
        measurement.like, measurement.opened_over = self._like(visit.measurement), visit.scenario
        # A map that is read again, with other choices, still lies over the same scenario.
        earlier = visit.measurement if visit.outcome else None
        measurement.before = earlier.before if earlier else visit.scenario
        visit.measurement = measurement
        self._changed()

    async def _fit(self, fitting: Fitting, gesture: object) -> None:
        visit, start = self._visit, self._visit.start
        measurement, outcome = visit.open_measurement, visit.outcome
        like = self._like(measurement)
        try:
            fitted = await self._private("Fitting", _fit, measurement.map, self._options(fitting))
        except NoHoneycombError as error:
            needs = getattr(error, "needs", "")
            self._question = {"needs": needs} if needs else {}
            # Lines that are fitted or placed stay as they are.
            if needs or fitting.refine or (outcome and not visit.is_stand_in):
                raise NoHoneycombError(error.finding) from None
            if not self.superseded and visit.start == start:
                self.guess(error.finding, gesture)
            return
        if fitted.kind == "pumped" and fitting.setup.kind != "pumped":
            # The cycle that happened to be open need not be the one that was played.
            self._question = {"needs": "drive"}
            raise ScenarioError(_NEEDS_DRIVE)
        if not self.superseded and visit.start == start:
            measurement.like = like
            self._take(fitted, keep_cycle=fitting.refine, gesture=gesture)

    def _options(self, fitting: Fitting) -> dict[str, Any]:
        """The keywords of `fit_map`."""
        visit, setup = self._visit, fitting.setup
        measurement, like = visit.open_measurement, self._like(visit.measurement)
        if setup.kind == "pumped":
            like = setup.played(like or guess_for(measurement.map, None), measurement.own)
        to_map = visit.outcome.stretch.inverse if visit.outcome else Stretch()
        return {
            "like": like,
            "kind": setup.kind or None,
            "bias": setup.bias,
            "start": to_map.of_lines(visit.scenario) if fitting.refine else None,
            "region": fitting.region and to_map.of_view(fitting.region),
        }

    def _take(self, fitted: FittedMap, *, keep_cycle: bool, gesture: object) -> None:
        measurement, own, before = (
            self._visit.open_measurement,
            self._visit.scenario,
            self._visit.outcome,
        )
        outcome = fit_outcome(measurement.map, fitted)
        scenario = replace(fitted.scenario, view=outcome.stretch.of_view(view_of(fitted.scenario)))
        # Behind lossy lines, a scenario holds only for a cycle with the fit's own centre.
        if keep_cycle and before and not (before.is_guess or before.stretch or outcome.stretch):
            scenario = replace(scenario, cycle=own.cycle, editor=own.editor, view=own.view)
        if any(notice.code == "bias_not_given" for notice in fitted.notices):
            self._question = {"needs": "bias"}
        measurement.model, measurement.modelled = fitted.model, scenario.device
        self._open(scenario, outcome, gesture)

    def _like(self, measurement: Measurement | None) -> Scenario | None:
        """The visitor's own values: those on the page, unless a fit has put them there."""
        scenario, start = self._visit.scenario, self._visit.start
        untouched = (scenario.device, scenario.drive) == (start.device, start.drive)
        from_fit = self._visit.outcome and untouched
        if measurement and (from_fit or scenario == measurement.opened_over):
            return measurement.like
        return scenario if has_honeycomb(scenario) else None

    def _open(self, scenario: Scenario, outcome: FitOutcome, gesture: object) -> None:
        visit = self._visit
        visit.open(scenario, gesture=gesture)
        visit.open_measurement.adopt(scenario, scenario, outcome)
        if outcome.is_guess:
            visit.stand_ins.append(scenario.device)
        if visit.look.layer not in MEASURED_LAYERS or outcome.is_guess:
            visit.look = replace(visit.look, layer="measurement")

    async def _private(self, step: str, job: Callable[..., Any], *arguments: Any) -> Any:
        work = Job(job, arguments, self.abandon, self._progress(step))
        return await self._backend.run_long(work, private=True)

    def _progress(self, step: str) -> JobProgress:
        return lambda share: self._post("fit", {"step": step, "share": share or None})

    def _fail(self, request: Reading | Fitting, message: Message) -> None:
        if not self.superseded:
            self._post("fit", {"error": page_text(message, 2), **self._question})
