"""The settings of a cycle: its controls on the page, and its own and its plane's numbers by path.

The controls are `x`, `y`, `size`, `aspect`, `tilt`, `clockwise`, `amplitude`, `phase` and `shift`,
and for a train of pulses `height`, `overlap` and `rest`. A path such as `cycle.radii[0]` is found
from the cycle's fields, so a new kind of cycle is listed nowhere.
"""

import re
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from physics.base import Floats, NotApplicableError, ScenarioError, checks
from physics.model.cycles.cycle import NO_CYCLE, Cycle, Ellipse, Sines
from physics.model.cycles.pulse_train import train_of
from physics.model.editing.parameters import axis_units, shifted
from physics.model.editing.sketch import VOLT_STEP, sketch_of, with_sketch
from physics.model.scenario import Scenario

# The fields of a cycle that are no lengths along its axes.
_UNITS = {"angle": "°", "phase": "°", "durations": ""}
# The fields that are places, as opposed to distances.
_PLACES = ("center", "offset", "vertices")
_OF_LOOP = ("size", "aspect", "tilt", "clockwise")
_OF_TRAIN = ("height", "overlap", "rest")


class Knob(NamedTuple):
    name: str
    unit: str
    value: float
    apply: Callable[[Any], Scenario]
    title: str = ""


def cycle_setting(scenario: Scenario, name: str) -> Knob | None:
    """None if the name is not of the cycle. One that this cycle lacks is refused."""
    plain = name.lower().removeprefix("cycle.")
    by_path = name.lower().startswith(("cycle.", "plane.x.", "plane.y."))
    # The page calls the numbers of sines `amplitude_0` and so on.
    if signal := re.fullmatch(r"(offset|amplitude|phase)[_\[]([0-9])\]?", plain):
        plain, by_path = f"{signal[1]}[{signal[2]}]", True
    if not (by_path or plain in _CONTROLS):
        return None
    if scenario.at_rest:
        raise NotApplicableError(NO_CYCLE)
    if plain.startswith("plane."):
        return _weight(scenario, name)
    if by_path and (knob := _field(scenario, plain)):
        return knob
    if plain in _CONTROLS and (knob := _CONTROLS[plain](scenario, plain)):
        return knob
    if plain in _OF_LOOP and scenario.cycle.is_loop:
        raise ScenarioError(
            f"The cycle is flat, so it has no {plain}. Open it, or vary its amplitude."
        )
    known = [*cycle_names(scenario), *(f"cycle.{field}" for field in _numbers(scenario.cycle))]
    raise ScenarioError(
        f"This cycle has no setting {checks.quote(name)}. {checks.suggestion(name, known)}"
    )


def cycle_names(scenario: Scenario) -> list[str]:
    """The settings worth offering: the controls, and each signal's own numbers."""
    if scenario.at_rest:
        return []
    offered = [name for name in _CONTROLS if name not in ("shift", "clockwise")]
    names = [name for name in offered if _CONTROLS[name](scenario, name)]
    if isinstance(cycle := scenario.cycle, Sines):
        signals = range(len(cycle.offset))
        names += [f"cycle.{field}[{k}]" for field in _numbers(cycle) for k in signals]
    return names


def magnified(cycle: Cycle, factor: float, about: Floats) -> Cycle:
    """The cycle with every distance from the point `about` multiplied by `factor`."""
    changes: dict[str, Any] = {
        field: (about + factor * (values - about) if field in _PLACES else factor * values).tolist()
        for field, values in _numbers(cycle).items()
        if field not in _UNITS
    }
    return replace(cycle, **changes)


def _numbers(cycle: Cycle) -> dict[str, Floats]:
    """New arrays of the cycle's fields that hold numbers."""
    values = {field.name: getattr(cycle, field.name) for field in fields(cycle)}
    if "durations" in values:
        values["durations"] = values["durations"] or np.ones(cycle.vertex_count)
    arrays = {field: np.array(value) for field, value in values.items()}
    return {field: array for field, array in arrays.items() if array.dtype == float}


def _common_unit(scenario: Scenario) -> str:
    first, *others = set(axis_units(scenario))
    return "" if others else first


def _field(scenario: Scenario, path: str) -> Knob | None:
    """A number of the cycle, such as `vertices[2][0]`. A list's name stands for all its entries."""
    found = re.fullmatch(r"(\w+)((?:\[[0-9]{1,6}\])*)", path)
    if not found or (values := _numbers(scenario.cycle).get(found[1])) is None:
        return None
    field, index = found[1], tuple(map(int, re.findall("[0-9]+", found[2])))
    if len(index) > values.ndim or any(np.greater_equal(index, values.shape[: len(index)])):
        last = "".join(f"[{length - 1}]" for length in values.shape)
        raise ScenarioError(f"There is no cycle.{path}. The last is cycle.{field}{last}.")

    def apply(value: float) -> Scenario:
        new = values.copy()
        new[index] = value
        return replace(scenario, cycle=replace(scenario.cycle, **{field: new.tolist()}))

    if (unit := _UNITS.get(field)) is None:
        is_entry = len(index) == values.ndim
        unit = axis_units(scenario)[index[-1]] if is_entry else _common_unit(scenario)
    is_signal = isinstance(scenario.cycle, Sines) and index
    title = f"{field.capitalize()} of {scenario.axes.names[index[0]]}" if is_signal else ""
    return Knob(f"cycle.{path}", unit, float(np.ravel(values[index])[0]), apply, title)


def _weight(scenario: Scenario, path: str) -> Knob:
    """The weight with which an axis moves a parameter, such as `plane.x.V_g2`."""
    _, axis, name = path.split(".", 2)
    axis, name = axis.lower(), checks.parameter_name(name)
    weights = dict(getattr(scenario.plane, axis))

    def apply(value: float) -> Scenario:
        change: dict[str, Any] = {axis: weights | {name: value}}
        return replace(scenario, plane=replace(scenario.plane, **change))

    return Knob(f"plane.{axis}.{name}", "", weights.get(name, 0.0), apply)


def _shift(scenario: Scenario, name: str) -> Knob:
    def apply(shift: list[float]) -> Scenario:
        if np.ndim(shift) != 1:
            raise ScenarioError("A shift holds a number for each axis. For one, use x or y.")
        return shifted(scenario, shift)

    return Knob(name, _common_unit(scenario), 0.0, apply)


def _centre(scenario: Scenario, name: str) -> Knob | None:
    if not scenario.cycle.is_loop:
        return None
    axis = "xy".index(name)
    now = sketch_of(scenario).center[axis]
    unit, along = axis_units(scenario)[axis], np.eye(2)[axis]
    title = f"Centre along {scenario.axes.names[axis]}"
    return Knob(name, unit, now, lambda value: shifted(scenario, (value - now) * along), title)


def _of_sketch(scenario: Scenario, name: str) -> Knob | None:
    if not scenario.cycle.is_loop:
        return None
    sketch = sketch_of(scenario)
    if (sketch.is_flat or sketch.is_line) and name != "tilt":
        return None
    # A sketch counts a circuit's lengths in mV.
    step = VOLT_STEP if scenario.device.gate_names else 1.0

    def apply(value: float) -> Scenario:
        if (name == "size" and value < 0) or (name == "aspect" and value <= 0):
            raise ScenarioError(f"The cycle's {name} must be positive, but is {value:g}.")
        if name == "clockwise":
            wanted = checks.choice(name, value, (0, 1))
            new = sketch if wanted == sketch.clockwise else sketch.reversed()
        elif name == "tilt":
            new = replace(sketch, tilt=value)
        elif name == "size":
            new = sketch.resized(value / step, sketch.aspect)
        else:
            new = sketch.resized(sketch.size, value)
        return with_sketch(scenario, new)

    if name == "size":
        return Knob(name, max(axis_units(scenario)), sketch.size * step, apply)
    return Knob(name, "°" if name == "tilt" else "", float(getattr(sketch, name)), apply)


def _amplitude(scenario: Scenario, name: str) -> Knob | None:
    """Half the swing of the largest signal. The other signals keep their ratios to it."""
    cycle = scenario.cycle
    halves = np.diff(cycle.bounding_box())[:, 0] / 2
    now = float(f"{halves.max():.12g}")

    def apply(value: float) -> Scenario:
        if value < 0:
            raise ScenarioError(f"The amplitude must be 0 or more, but is {value:g}.")
        return replace(scenario, cycle=magnified(cycle, value / now, np.array(cycle.working_point)))

    return Knob(name, axis_units(scenario)[halves.argmax()], now, apply) if now else None


def _phase(scenario: Scenario, name: str) -> Knob | None:
    """By how much the first of two sines leads the second. An ellipse becomes its sines."""
    cycle = scenario.cycle
    if isinstance(cycle, Ellipse):
        cycle = Sines(cycle.center, (0, 0), (0, 0)).with_semi_axes(cycle.semi_axes)
    if not isinstance(cycle, Sines) or len(cycle.phase) != 2 or not all(cycle.amplitude):
        return None
    first, second = cycle.phase

    def apply(value: float) -> Scenario:
        return replace(scenario, cycle=replace(cycle, phase=(first, first - value)), editor=None)

    return Knob(name, "°", round(180 - (180 - first + second) % 360, 9), apply)


def _of_train(scenario: Scenario, name: str) -> Knob | None:
    if (train := train_of(scenario.cycle)) is None:
        return None

    def apply(value: float) -> Scenario:
        if name == "height" and value == 0:
            raise ScenarioError("Pulses need a height other than 0.")
        change: dict[str, Any] = {name: value}
        return replace(scenario, cycle=replace(train, **change).pulses())

    unit = _common_unit(scenario) if name == "height" else ""
    return Knob(name, unit, getattr(train, name), apply)


_CONTROLS: dict[str, Callable[[Scenario, str], Knob | None]] = {
    "amplitude": _amplitude,
    "phase": _phase,
    **dict.fromkeys(_OF_LOOP, _of_sketch),
    **dict.fromkeys("xy", _centre),
    **dict.fromkeys(_OF_TRAIN, _of_train),
    "shift": _shift,
}
