"""Reads and fits one visitor's measured map, past the shared cache."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from physics import (
    Circuit,
    FittedMap,
    MeasuredMap,
    NoHoneycombError,
    Scenario,
    ScenarioError,
    View,
    fit_map,
)
from physics.base import Floats, Message, checks
from physics.files.maps.background import hides_lines
from physics.model.laws.charge_noise import TYPICAL_NOISE
from physics.model.scenario import view_of

from ... import wire
from ...backend.runner import Job, JobProgress
from ...files.maps import Choices, UnreadError, read_map
from ...files.pieces import Upload
from ...notation.messages import page_text
from ...notation.units import with_unit
from ...state.fit_setup import FitSetup
from ...state.guess import guess_for
from ...state.keeping import if_valid, with_settings
from ...views.measured import fit_outcome, guess_outcome
from ...visit.display import MAP
from ...visit.measurement import (
    MEASURED_LAYERS,
    FitOutcome,
    Measurement,
    has_honeycomb,
)
from ...visit.stretch import Stretch
from .feed import Feed, Wiring


@dataclass(frozen=True)
class Earlier:
    """What a reloaded page had: the arguments of `Measurement.adopt`, if the map was shown."""

    shown: tuple[Scenario, Scenario, FitOutcome] | None
    like: Scenario | None = None
    before: Scenario | None = None
    model: bytes = b""  # as `Measurement.packed_model` gave it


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
    near: Floats | None = None  # the visitor's marks on two triple points, as rows


_NEEDS_DRIVE = "This is a map of pumped current. Say what the generator played, and fit it again."
_KIND_THAT_NEEDS = {"bias": "direct", "drive": "pumped"}
_CYCLE_STAYS = "Your own cycle stays. Reset gives the one that the fit suggests."


def _fit(measured: MeasuredMap, options: dict[str, Any], progress: JobProgress) -> FittedMap:
    return fit_map(measured, **options, progress=progress)


class FitFeed(Feed[Reading | Fitting]):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        # What the visitor can be asked after a failure.
        self._question: wire.FitMessage = {}
        # What the present work could not keep of the visitor's, and what else they should be told.
        self._lost: list[str] = []
        self._notes: list[str] = []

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
        self._lost, self._notes = [], []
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
            self._changed(self._reply())
            self._post("fit", self._question)

    def _reply(self) -> wire.Reply:
        """With `replaced`, the page offers to go back."""
        if self._lost:
            lost = f"The fit replaced {' and '.join(dict.fromkeys(self._lost))}."
            return {"replaced": " ".join([lost, *self._notes])}
        return {"note": " ".join(self._notes)} if self._notes else {}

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
        measurement.like, measurement.opened_over = self._like(visit.measurement), visit.scenario
        # A map that is read again, with other choices, still lies over the same scenario.
        same = visit.measurement if visit.outcome else None
        measurement.before = same.before if same else visit.scenario
        if not (earlier := reading.earlier):
            plain = visit.display.with_defaults(MAP)
            visit.display = plain.with_option("map.slope", "flat" if flat else "")
        elif earlier.shown:
            start, _, outcome = earlier.shown
            measurement.adopt(*earlier.shown)
            measurement.unpack_model(earlier.model, start.device)
            measurement.like, measurement.before = earlier.like, earlier.before
            # Only a scenario that was open before the map was fitted can be the visitor's own.
            measurement.opened_over = None
            if outcome.is_guess:
                visit.stand_ins.append(start.device)
        visit.measurement = measurement
        self._changed()

    async def _fit(self, fitting: Fitting, gesture: object) -> None:
        visit, start = self._visit, self._visit.start
        measurement, like = visit.open_measurement, self._like(visit.measurement)
        is_pumped, proposed = fitting.setup.kind == "pumped", False
        try:
            fitted = await self._private("Fitting", _fit, measurement.map, self._options(fitting))
        except NoHoneycombError as error:
            fitted, proposed = error.candidate, True
            # A guess that rests on a cycle which may never have been played is not worth showing.
            if not fitted or (fitted.kind == "pumped" and not is_pumped):
                needs = getattr(error, "needs", "")
                self._ask_for(needs)
                # Lines that are fitted, placed or proposed stay as they are.
                has_lines = visit.is_proposal or (visit.outcome and not visit.is_stand_in)
                if needs or fitting.refine or has_lines:
                    raise NoHoneycombError(error.finding) from None
                if not self.superseded and visit.start == start:
                    self.guess(error.finding, gesture)
                return
        if fitted.kind == "pumped" and not is_pumped:
            # The cycle that happened to be open need not be the one that was played.
            self._ask_for("drive")
            raise ScenarioError(_NEEDS_DRIVE)
        if not self.superseded and visit.start == start:
            outcome = fit_outcome(measurement.map, fitted, from_own=like is not None)
            self._take(fitted, replace(outcome, is_guess=proposed), gesture)
            measurement.like = like
            if visit.has_own_cycle and not (fitting.refine or proposed):
                self._notes.append(_CYCLE_STAYS)

    def _ask_for(self, setting: str) -> None:
        """The tab then shows the kind of map that has this setting, and so the field for it."""
        self._question = {"needs": setting} if setting else {}
        if setting and not self.superseded:
            kind = _KIND_THAT_NEEDS[setting]
            self._visit.display = self._visit.display.with_option("measured.kind", kind)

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
            "near": None if fitting.near is None else to_map.of_box(fitting.near.T).T,
            "region": fitting.region and to_map.of_view(fitting.region),
        }

    def _take(self, fitted: FittedMap, outcome: FitOutcome, gesture: object) -> None:
        visit, found = self._visit, fitted.scenario
        assert found.drive
        if outcome.is_guess and visit.outcome and not visit.is_stand_in:
            self._lost.append("your lines")
        self._compare_temperature(fitted)
        if any(notice.code == "bias_not_given" for notice in fitted.notices):
            self._ask_for("bias")
        visit.open_measurement.model, visit.open_measurement.modelled = fitted.model, found.device
        # This drive is only for a visitor who has none. Noise needs the same leads as cotunnelling.
        drive = replace(found.drive, noise=TYPICAL_NOISE * found.drive.cotunnelling)
        view = outcome.stretch.of_view(view_of(found))
        self._open(replace(found, drive=drive, view=view), outcome, gesture)
        if fitted.kind == "pumped" and (own := visit.scenario.drive) and own.speed != drive.speed:
            self._notes.append(
                f"Your drive stays at {with_unit(own.speed, 'Hz')}, but the gains of the lines "
                f"are measured at {with_unit(drive.speed, 'Hz')}."
            )

    def _compare_temperature(self, fitted: FittedMap) -> None:
        """It is part of the circuit, so a fit may change it, but not without a word."""
        like, shown = self._like(self._visit.measurement), self._visit.scenario.device
        found = fitted.scenario.device
        if not (like and isinstance(like.device, Circuit) and isinstance(shown, Circuit)):
            return
        assert isinstance(found, Circuit)
        own, new = like.device.temperature, found.temperature
        if shown.temperature == own and not math.isclose(own, new, rel_tol=0.005):
            self._lost.append(f"your temperature of {1e3 * own:.3g} mK")
            if "temperature" in fitted.values:
                self._notes.append(f"With this bias, the map gives {1e3 * new:.3g} mK.")

    def _like(self, measurement: Measurement | None) -> Scenario | None:
        """The visitor's own values: those on the page, unless a fit has put them there."""
        scenario, start = self._visit.scenario, self._visit.start
        untouched = (scenario.device, scenario.drive) == (start.device, start.drive)
        from_fit = self._visit.outcome and untouched
        if measurement and (from_fit or scenario == measurement.opened_over):
            return measurement.like
        return scenario if has_honeycomb(scenario) else None

    def _open(self, found: Scenario, outcome: FitOutcome, gesture: object) -> None:
        """Take the circuit and its plane from `found`, and the rest only where none is set.

        Every fit, proposal and stand-in comes this way. The cycle and the view of `found` go into
        the start, so Reset leads to them.
        """
        visit, mine, before = self._visit, self._visit.scenario, self._visit.outcome
        is_adiabatic_by_choice = before and visit.start.drive and not mine.drive
        if mine.drive in visit.made_by_fits:
            mine = replace(mine, drive=None)
        start, lost = with_settings(
            found, mine, same_axes=bool(before) or mine.plane == found.plane
        )
        if start.drive and start.drive != mine.drive:
            visit.made_by_fits.append(start.drive)
        scenario = replace(start, drive=None) if is_adiabatic_by_choice else start
        if before:
            view = outcome.stretch.of_view(before.stretch.inverse.of_view(view_of(mine)))
            scenario = if_valid(scenario, view=view) or scenario
            visit.pins.carry(mine.axes, scenario)
        if visit.has_own_cycle:
            # A cycle from before the map lies at other voltages. Behind lossy lines, a scenario
            # holds only for a cycle with the fit's own centre.
            may_stay = before and not outcome.stretch
            kept = if_valid(scenario, cycle=mine.cycle, editor=mine.editor) if may_stay else None
            scenario = kept or scenario
            if not kept:
                lost.append("your cycle")
        self._lost += lost
        visit.open(start, gesture=gesture)
        visit.change(scenario, gesture)
        visit.open_measurement.adopt(start, scenario, outcome)
        if outcome.is_guess:
            visit.stand_ins.append(start.device)
        elif visit.is_proposal:
            # The visitor's marks have led to the very circuit that was proposed before.
            visit.accept_proposal(gesture)
        if visit.layer not in MEASURED_LAYERS or visit.layer != visit.display.look.layer:
            visit.set_option("map.layer", "measurement")

    async def _private(self, step: str, job: Callable[..., Any], *arguments: Any) -> Any:
        work = Job(job, arguments, self.abandon, self._progress(step))
        return await self._backend.run_long(work, private=True)

    def _progress(self, step: str) -> JobProgress:
        return lambda share: self._post("fit", {"step": step, "share": share or None})

    def _fail(self, request: Reading | Fitting, message: Message) -> None:
        if not self.superseded:
            self._changed(self._reply() if self._lost else {})
            self._post("fit", {"error": page_text(message, 2), **self._question})
