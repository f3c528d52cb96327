"""Turns a tab's options into the points to solve. An option that is empty has its usual value."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import param

from physics import Scenario, ScenarioError
from physics.base import Floats
from physics.model.editing.settings import setting_of
from physics.sweeps.following import can_follow

from ... import wire
from ...files.tables import MOST_CURVES, MOST_PIXELS
from ...notation.axes import axes_of
from ...state.viewport import without_view
from ..lab.cycles import PRESENT
from ..options import Option
from ..tab import Situation
from .scales import SPEEDS, Scale, has_gap, menu, scale_of, usual_range, usual_values

QUANTITIES = {
    "both": "Charge and error",
    "charge": "Charge",
    "current": "Current",
    "steps": "Current in steps of ef",
    "error": "Error",
    "variance": "Variance",
}
_MOST_POINTS = 1001
NONE = "none"

OPTIONS: dict[str, Option] = {
    "quantity": param.Selector(objects=["", *QUANTITIES], label="Show"),
    "low": param.String(label="From"),
    "high": param.String(label="To"),
    "scale": param.Selector(objects=["", "linear", "log"], label="Scale"),
    "points": param.String(label="Points"),
    "second": param.String(label="And"),
    "form": param.Selector(objects=["", "curves", "map"], label="As"),
    "values": param.String(label="At"),
    "follow": param.Boolean(False, label="Keep the cycle on its triple point"),
}


@dataclass(frozen=True)
class Recipe:
    """A ready-made choice: the usual values of the options with these names."""

    over: str
    quantity: str = "both"
    second: str = NONE
    form: str = "curves"


@dataclass(frozen=True)
class SweepRun:
    """One cycle's points. `x` and `y` are their places along the first and the second setting."""

    label: str
    scenario: Scenario
    points: dict[str, Floats]
    x: Floats
    y: Floats


@dataclass(frozen=True)
class SweepPlan:
    scenario: Scenario
    first: Scale
    second: Scale | None
    as_map: bool
    quantity: str
    follow: bool
    runs: tuple[SweepRun, ...]
    # Whether a charge far beyond the intended one may leave the plot, so that the plateau shows.
    on_plateau: bool = False

    @property
    def quantities(self) -> tuple[str, ...]:
        return ("charge", "error") if self.quantity == "both" else (self.quantity,)


class Chosen:
    """What the options mean for this scenario. Only `plan` reads the numbers that were typed."""

    def __init__(self, recipe: Recipe, situation: Situation) -> None:
        self._pins, self._options = situation.pins, situation.options
        self.scenario = scenario = situation.scenario
        self._recipe, given = recipe, {k: v for k, v in situation.options.items() if v}
        over, second = given.get("over", recipe.over), given.get("second", recipe.second)
        self._usual_first = _gate_shift(scenario) if over == "shift" else scale_of(scenario, over)
        self._is_gate_shift = over == "shift"
        usual_scale = "log" if self._usual_first.log else "linear"
        self.first = replace(self._usual_first, log=given.get("scale", usual_scale) == "log")
        self.second = None if second == NONE or over == "shift" else scale_of(scenario, second)
        self.as_map = bool(self.second) and given.get("form", recipe.form) == "map"
        self._names = [each.name for each in (self.first, self.second) if each]
        self._offered = self._quantities()
        fallback = "error" if self.as_map and "error" in self._offered else self._offered[0]
        self._usual_quantity = recipe.quantity if recipe.quantity in self._offered else fallback
        self._can_follow = over != "shift" and can_follow(scenario, self._names)

    def _quantities(self) -> list[str]:
        if self.scenario.at_rest:
            return ["current"]
        if not (self.scenario.drive or {*self._names} & {*SPEEDS}):
            return ["charge"]
        return [each for each in QUANTITIES if not (self.as_map and each == "both")]

    def _usual_range(self) -> tuple[float, float]:
        if self._is_gate_shift:
            reach = 0.2 * np.ptp(self.scenario.cycle.bounding_box(), axis=1).max()
            return -reach, reach or 1 / self.first.factor
        low, high = usual_range(self.scenario, self.first)
        return (high / 100 if self.first.log and low <= 0 else low), high

    def _usual_count(self) -> int:
        """An odd number. A long chain takes up to seconds for each point."""
        scenario, drive = self.scenario, self.scenario.drive
        if scenario.at_rest and scenario.device.islands <= 2:
            is_quick = not (drive and (drive.cotunnelling or drive.noise))
            return (101 if is_quick else 41) if self.as_map else 201
        count = {4: 21, 5: 15, 6: 11}.get(scenario.device.islands, 81 if has_gap(scenario) else 41)
        return min(count, 41) // 4 * 2 + 1 if self.as_map or self._is_gate_shift else count

    def _usual_values(self, second: Scale) -> list[float]:
        scenario = self.scenario
        return [*usual_range(scenario, second)] if self.as_map else usual_values(scenario, second)

    def inputs(self) -> list[wire.OptionInput]:
        """Each shows the usual value that an empty option stands for."""
        first, second, recipe = self.first, self.second, self._recipe
        low, high = (f"{float(f'{end * first.factor:.3g}'):g}" for end in self._usual_range())
        others = [(name, word) for name, word in menu(self.scenario) if name != first.name]
        if second and second.name not in dict(others):
            others.append((second.name, second.word))
        pick = partial(choice, options=self._options)
        scales = {"linear": "Linear", "log": "Logarithmic"}
        rows = [
            _field("low", low, first.unit),
            _field("high", high, first.unit),
            pick("scale", scales, "log" if self._usual_first.log else "linear"),
            _field("points", str(self._usual_count())),
            pick("quantity", {k: QUANTITIES[k] for k in self._offered}, self._usual_quantity),
        ]
        if not self._is_gate_shift:
            rows.append(pick("second", {NONE: "Nothing else"} | dict(others), recipe.second))
        if second:
            usual = ", ".join(second.text(v, 3).split()[0] for v in self._usual_values(second))
            rows.append(pick("form", {"curves": "Curves", "map": "A map"}, recipe.form))
            rows.append(_field("values", usual, second.unit))
        if self._can_follow:
            rows.append({"key": "follow", "label": str(OPTIONS["follow"].label), "kind": "flag"})
        return [row | {"fold": "Range, quantity and second setting"} for row in rows]

    def plan(self) -> SweepPlan:
        options, first, second = self._options, self.first, self.second
        if second and second.name == first.name:
            raise ScenarioError(f"The second setting must differ from the first, {first.word}.")
        x = self._first_values()
        y = np.zeros(1) if second is None else self._second_values(second, len(x))
        grid = [each.ravel() for each in np.meshgrid(x, y)]
        points, base = dict(zip(self._names, grid, strict=False)), without_view(self.scenario)
        if self._is_gate_shift:
            gates = zip(base.axes.names, axes_of(base), base.cycle.working_point, strict=True)
            runs = [SweepRun(a.symbol, base, {name: at + x}, *grid) for name, a, at in gates]
        else:
            cycles = {PRESENT: base} if second else self._compared(base)
            runs = [SweepRun(label, each, points, *grid) for label, each in cycles.items()]
        quantity = options["quantity"] if options["quantity"] in self._offered else ""
        is_usual = not (options["low"] or options["high"] or base.at_rest)
        return SweepPlan(
            self.scenario,
            first,
            second,
            self.as_map,
            quantity or self._usual_quantity,
            options["follow"] and self._can_follow,
            tuple(runs),
            on_plateau=is_usual and first.name in (*SPEEDS, "bias"),
        )

    def _compared(self, base: Scenario) -> dict[str, Scenario]:
        """Pinned cycles run on the present device and drive, so that only the cycles differ."""
        cycles, pins = {PRESENT: base}, dict(self._pins)
        if self._recipe.over == "bias" and "over" not in self._options and not base.at_rest:
            pins |= {} if has_gap(base) else {"backwards": base.cycle.backwards()}
        for name, cycle in pins.items():
            # A pin may lack the setting, as a polygon lacks a phase.
            with suppress(ScenarioError):
                setting_of(pinned := replace(base, cycle=cycle), self.first.name)
                cycles[name] = pinned
        return cycles

    def _first_values(self) -> Floats:
        first, options = self.first, self._options
        low, high = (
            first.read(str(OPTIONS[name].label), options[name]) if options[name].strip() else usual
            for name, usual in zip(("low", "high"), self._usual_range(), strict=True)
        )
        typed, most = options["points"].strip(), MOST_PIXELS if self.as_map else _MOST_POINTS
        if typed and not (typed.isdecimal() and 2 <= int(typed) <= most):
            raise ScenarioError(f"Points must be a whole number from 2 to {most}.")
        return _spread(first, low, high, int(typed or self._usual_count()))

    def _second_values(self, second: Scale, count: int) -> Floats:
        typed = self._options["values"].strip()
        values = second.read_list("At", typed) if typed else self._usual_values(second)
        if self.as_map:
            return _spread(second, min(values), max(values), count)
        if len(set(values)) > MOST_CURVES:
            raise ScenarioError(f"The plot has room for {MOST_CURVES} curves. For more, use a map.")
        return np.unique(values)


def _spread(scale: Scale, low: float, high: float, count: int) -> Floats:
    if low == high:
        raise ScenarioError(f"{scale.word} needs a range, but both its ends are {scale.text(low)}.")
    if scale.log and min(low, high) <= 0:
        raise ScenarioError(f"On a logarithmic scale, both ends of {scale.word} must be positive.")
    return scale.spread(min(low, high), max(low, high), count)


def _gate_shift(scenario: Scenario) -> Scale:
    """Pulses have no plane in which to drift, so each gate in turn is shifted."""
    axis = axes_of(scenario)[0]
    return Scale("shift", "Shift of one gate", axis.unit, axis.scale, 0.0)


def _field(name: str, usual: str, unit: str = "") -> wire.OptionInput:
    label = str(OPTIONS[name].label)
    return {"key": name, "label": label, "kind": "quantity", "hint": usual, "unit": unit}


def choice(
    name: str, titles: Mapping[str, str], usual: str, options: Mapping[str, Any], label: str = ""
) -> wire.OptionInput:
    """The usual value is chosen by leaving the option empty. One from elsewhere is listed too."""
    now = options[name]
    choices = [("" if each == usual != now else each, title) for each, title in titles.items()]
    if now and now not in titles:
        choices.append((now, f"{now} (not here)"))
    label = label or str(OPTIONS[name].label)
    return {"key": name, "label": label, "kind": "choice", "choices": choices}
