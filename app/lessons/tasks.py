"""What a lesson's task can ask for, measured from the scenario and from what the student did."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from physics import Scenario, ScenarioError, View
from physics.kinetics.stability import meeting_points, stability_regions
from physics.model.devices.device import coupling_names, gap_names
from physics.model.editing.sketch import sketch_of
from physics.model.scenario import pump_for

from ..state.controls import CONTROLS
from ..tabs.watch.device import ideal_current

DRIVEN = ("driven_charge", "error", "current")
# The numbers of app/visit/activity.py.
ACTIVITY = ("moved", "rightwards", "electrons", "hops", "cycles", "played")
_DECIMAL = re.compile(r"-?\d+\.\d+(e[-+]\d+)?")


@dataclass(frozen=True)
class Attempt:
    """Where a student stands. NaN is a result that is not there, and meets no check."""

    scenario: Scenario
    charge: float
    driven_charge: float = math.nan
    error: float = math.nan
    activity: Mapping[str, int] = field(default_factory=dict)


def quantities(attempt: Attempt) -> dict[str, Callable[[], float]]:
    scenario = attempt.scenario
    device = pump_for(scenario).device
    values = {"charge": attempt.charge} | {name: attempt.activity.get(name, 0) for name in ACTIVITY}
    if scenario.bias_on_axis:
        del values["charge"]
    if device.charging:
        values["charging"] = device.charging[0][0]
    if drive := scenario.drive:
        values |= {"driven_charge": attempt.driven_charge, "error": attempt.error}
        values[scenario.device.speed_name] = drive.speed
        if drive.frequency:
            values["current"] = ideal_current(scenario) * attempt.driven_charge
    known: dict[str, Callable[[], float]] = {}
    if scenario.cycle.is_loop:
        values |= _of_loop(scenario)
        # This one is slow to find, which is why each value is a function.
        known["triple_points"] = lambda: _triple_points(scenario)
    return {name: float(value).__float__ for name, value in values.items()} | known


def _of_loop(scenario: Scenario) -> dict[str, float]:
    sketch, pump = sketch_of(scenario), pump_for(scenario)
    islands, center = pump.device.islands, np.array(sketch.center)[:, None]
    return {
        "area": scenario.cycle.area,
        "size": sketch.size,
        "aspect": sketch.aspect,
        "x": sketch.center[0],
        "y": sketch.center[1],
        **dict(zip(gap_names(islands), pump.gaps.at(center)[:, 0], strict=True)),
        **dict(zip(coupling_names(islands), pump.couplings.at(center)[:, 0], strict=True)),
    }


def _triple_points(scenario: Scenario) -> int:
    """How many points where three ground states meet the cycle winds round."""
    if not scenario.cycle.area:
        return 0
    box = scenario.cycle.bounding_box()
    view = View(*((1.01 * low - 0.01 * high, 1.01 * high - 0.01 * low) for low, high in box))
    meetings = [complex(*p) for p in meeting_points(stability_regions(pump_for(scenario), view))]
    x, y = scenario.cycle.outline(361)
    turns = (np.ptp(np.unwrap(np.angle(x + 1j * y - point))[[0, -1]]) for point in meetings)
    return sum(bool(turn > np.pi) for turn in turns)


def _same_shape(first: Scenario, second: Scenario) -> bool:
    if not (first.cycle.is_loop and second.cycle.is_loop):
        return first.cycle == second.cycle
    a, b = sketch_of(first), sketch_of(second)
    numbers = [np.array([*s.half, s.tilt, s.clockwise, *np.ravel(s.points)]) for s in (a, b)]
    return len(a.points) == len(b.points) and np.allclose(numbers[0], numbers[1], atol=1e-6)


def _same_cycle(first: Scenario, second: Scenario) -> bool:
    return _same_shape(first, second) and np.allclose(first.cycle.center, second.cycle.center)


def _same_settings(first: Scenario, second: Scenario) -> bool:
    """Whether device and drive agree, up to the rounding that a slider's scaling leaves."""
    texts = (repr((each.device, each.drive)) for each in (first, second))
    a, b = (_DECIMAL.sub(lambda number: f"{float(number[0]):z.8g}", text) for text in texts)
    return a == b


@dataclass(frozen=True)
class Rule:
    holds: Callable[[Scenario, Scenario], bool]
    reminder: str


# What a lesson can tell the student to leave alone.
RULES = {
    "device": Rule(lambda a, b: a.device == b.device, "Leave the device as it was."),
    "settings": Rule(_same_settings, "Change only what the task asks for."),
    "cycle": Rule(_same_cycle, "Leave the cycle as it was."),
    "shape": Rule(_same_shape, "Only move the cycle: keep its shape, size and direction."),
}


@dataclass(frozen=True)
class Check:
    quantity: str
    label: str
    at_least: float
    at_most: float

    def holds(self, value: float) -> bool:
        return self.at_least <= value <= self.at_most


@dataclass(frozen=True)
class Task:
    start: Scenario
    checks: tuple[Check, ...]
    keep: tuple[str, ...]
    # A link or a hand-in may have begun from one of these, if the lesson has since been changed.
    other_starts: tuple[Scenario, ...] = ()
    # The lesson's sliders, which the rule "settings" leaves to the student.
    controls: tuple[str, ...] = ()

    def broken_rules(self, scenario: Scenario) -> list[str]:
        if any(not self._broken_since(start, scenario) for start in self.other_starts):
            return []
        return self._broken_since(self.start, scenario)

    def _broken_since(self, start: Scenario, scenario: Scenario) -> list[str]:
        if (scenario.plane, scenario.device.islands) != (start.plane, start.device.islands):
            return ["This task needs the lesson's device."]
        allowed = {"settings": self._with_controls(start, scenario)}
        broken = (k for k in self.keep if not RULES[k].holds(allowed.get(k, start), scenario))
        return [RULES[k].reminder for k in broken]

    def _with_controls(self, start: Scenario, scenario: Scenario) -> Scenario:
        """The start, with the lesson's sliders where the student has put them."""
        for control in (CONTROLS[name] for name in self.controls):
            with suppress(ScenarioError):
                start = control.changed(start, control.bound(scenario).value)
        return start

    def measure(self, attempt: Attempt) -> list[tuple[float, bool]]:
        """Each check's value, and whether it is met."""
        known = quantities(attempt)
        values = [known[c.quantity]() if c.quantity in known else np.nan for c in self.checks]
        return [(v, c.holds(v)) for v, c in zip(values, self.checks, strict=True)]

    def passed(self, attempt: Attempt) -> bool:
        met = all(ok for _, ok in self.measure(attempt))
        return met and not self.broken_rules(attempt.scenario)
