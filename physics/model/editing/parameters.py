"""Reads and sets one parameter of a scenario by its name, in the scenario file's units.

A name is the page's (`alpha_0`, `delta_1`, `E_C`, `E_CM`, `charging_12`, `V_g3`, `resistance_0`,
`gate_capacitance_0_1`, `bias`) or a path in the file (`circuit.resistance[1]`). A list's bare name
stands for all its entries. The names come from the fields that have a unit: see fields.py.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, NotApplicableError, ScenarioError, checks
from physics.model.cycles.cycle import NO_CYCLE
from physics.model.cycles.plane import Plane, Weights
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.drive import Drive
from physics.model.editing.fields import units_by_path, value_at, with_values
from physics.model.scenario import Scenario

# The fields whose entries a plane can move. Each has the prefix of its entries' names, and the
# number of the first: alpha_0, but delta_1.
_IN_PLANE = {"alpha": ("alpha_", 0), "delta": ("delta_", 1), "V_g": ("V_g", 1)}
# The optional fields that hold a number for each island.
_ON_EACH_ISLAND = ("ground_capacitance", "offset_charge")
# The optional fields that set no limit when they are left out.
_UNLIMITED = ("bandwidth", "leads.channels")


class Place(NamedTuple):
    """Where a scenario keeps a parameter."""

    field: str  # its path within the device or the drive
    unit: str
    in_drive: bool = False
    entry: tuple[int, ...] = ()  # empty for a number, and for a whole list


def unit_of(scenario: Scenario, name: str) -> str:
    return place_of(scenario, name).unit


def value_of(scenario: Scenario, name: str) -> float:
    """A parameter's present value.

    For one that the cycle moves, that is its value at the cycle's centre, or where the pulses rest.
    A list's bare name gives its first entry.
    """
    field, _, in_drive, index = place_of(scenario, name)
    if field in scenario.axes.parameters:
        return _in_plane(scenario, field)
    if in_drive:
        value = value_at(scenario.drive or Drive(), field)
        return np.inf if value is None and field in _UNLIMITED else float(value or 0)
    return float(np.ravel(_values(scenario, field)[index])[0])


def with_value(scenario: Scenario, name: str, value: float) -> Scenario:
    """The scenario with one parameter changed.

    If an axis names the parameter, the cycle is moved. `E_C` scales the whole charging matrix.
    """
    (field, _, in_drive, index), value = place_of(scenario, name), checks.number(name, value)
    if field in scenario.axes.parameters:
        return _moved_in_plane(scenario, field, value)  # the bias, as an axis
    if in_drive:
        return replace(scenario, drive=with_values(scenario.drive or Drive(), {field: value}))
    values = _values(scenario, field)
    if field in _IN_PLANE:
        for k in index or range(len(values)):
            scenario = _with_plane_parameter(scenario, field, k, value)
        return scenario
    if field == "charging" and not index:
        values = values / values[0, 0] * value
    elif field == "charging":
        values[index] = values[index[::-1]] = value
    elif field == "gate_capacitance" and not index:
        np.fill_diagonal(values, value)
    else:
        values[index] = value
    if field == "gate_capacitance" and np.ndim(getattr(scenario.device, field)) == 1:
        # One gate on each island stays a list, until there is cross-talk.
        own = np.diag(values)
        values = own if np.array_equal(np.diag(own), values) else values
    return _with_field(scenario, field, values)


def shifted(scenario: Scenario, shift: ArrayLike) -> Scenario:
    return replace(scenario, cycle=scenario.cycle.shifted(shift))


def axis_names(scenario: Scenario) -> tuple[str, ...]:
    if scenario.at_rest:
        raise NotApplicableError(NO_CYCLE)
    return scenario.axes.names


def hides_gates(scenario: Scenario) -> bool:
    """Whether x and y are not the voltages that a circuit's generator must play."""
    return bool(scenario.device.gate_names and {"x", "y"} & {*axis_names(scenario)})


def axis_units(scenario: Scenario) -> tuple[str, ...]:
    """An axis has its parameters' unit, if they share one."""

    def unit(weights: Weights) -> str:
        units = {unit_of(scenario, name) for name, _ in weights}
        return units.pop() if len(units) == 1 else ""

    return tuple(map(unit, scenario.axes.axes))


def plane_name_of(scenario: Scenario, name: str) -> str:
    """The name by which a plane would move this parameter; empty if no plane can."""
    try:
        field, _, _, index = place_of(scenario, name)
    except ScenarioError:
        return ""
    if field in _IN_PLANE and index:
        return _plane_name(field, index[0])
    return field if field == "bias" else ""


def _plane_name(field: str, k: int) -> str:
    prefix, first = _IN_PLANE[field]
    return f"{prefix}{k + first}"


def _values(scenario: Scenario, field: str) -> Floats:
    """A new array of a device's field. Entries that the plane sets are as in `value_of`."""
    device, plane = scenario.device, scenario.axes
    if isinstance(device, Circuit) and field == "gate_capacitance":
        return device.gates
    if field == "V_g":
        values = np.zeros(len(device.gate_names))
    elif field == "charging" and not getattr(device, field):
        raise ScenarioError("device.charging must be given before it can be read or varied.")
    elif (given := value_at(device, field)) is not None:
        values = np.array(given, dtype=float)
    elif field in _UNLIMITED or field == "leads.temperature":
        values = np.array(np.inf if field in _UNLIMITED else device.temperature)
    else:
        # Any other optional setting counts as 0, on each island if it is a list.
        values = np.zeros(device.islands if field in _ON_EACH_ISLAND else ())
    for k in range(len(values)) if field in _IN_PLANE else ():
        name = _plane_name(field, k)
        if name in plane.parameters or name in dict(plane.origin):
            values[k] = _in_plane(scenario, name)
    return values


def _in_plane(scenario: Scenario, name: str) -> float:
    """The value that the plane gives a parameter at the cycle's working point."""
    moved = np.dot(scenario.axes.slope(name), scenario.cycle.working_point)
    return dict(scenario.axes.origin).get(name, 0.0) + float(moved)


def _with_field(scenario: Scenario, field: str, values: Floats) -> Scenario:
    return replace(scenario, device=with_values(scenario.device, {field: values.tolist()}))


def _with_plane_parameter(scenario: Scenario, field: str, k: int, value: float) -> Scenario:
    """Sets entry k of a field in `_IN_PLANE`: in the plane if that names it, else in the device."""
    plane, name = scenario.axes, _plane_name(field, k)
    if name in (*plane.parameters, *dict(plane.origin)) or field == "V_g":
        return _moved_in_plane(scenario, name, value)
    values = np.array(getattr(scenario.device, field))
    values[k] = value
    return _with_field(scenario, field, values)


def _moved_in_plane(scenario: Scenario, name: str, value: float) -> Scenario:
    """Moves the cycle if the parameter has an axis to itself, and otherwise the plane's origin."""
    plane = scenario.axes
    slope, step = np.array(plane.slope(name)), value - _in_plane(scenario, name)
    if np.count_nonzero(slope) == 1 and len(plane.axes[np.abs(slope).argmax()]) == 1:
        return shifted(scenario, step * slope / (slope @ slope))
    # Moving the cycle along a weighted axis would change other parameters too.
    origin = dict(plane.origin)
    origin[name] = origin.get(name, 0.0) + step if slope.any() else value
    return replace(scenario, plane=Plane(scenario.plane.x, scenario.plane.y, origin))


def place_of(scenario: Scenario, name: str, others: Sequence[str] = ()) -> Place:
    """`others` are further names that the caller knows, for the message if this one is unknown."""
    places = places_of(scenario)
    plain = re.sub(r"^(device|circuit|drive|plane\.origin)\.", "", str(name).strip().lower())
    for known, place in places.items():
        if known.lower() == plain:
            return place
    names = [*(known for known in places if "[" not in known), *others]
    raise ScenarioError(
        f"This scenario has no parameter {checks.quote(name)}. {checks.suggestion(name, names)}"
    )


def _drive_units(device: Device | Circuit) -> dict[str, str]:
    """The unit of each setting that a drive has for this device."""
    units = units_by_path(Drive())
    del units["omega" if device.speed_name == "frequency" else "frequency"]
    return {field: unit.format(**device.units._asdict()) for field, unit in units.items()}


def places_of(scenario: Scenario) -> dict[str, Place]:
    """Every name by which a parameter of this scenario can be asked for, and where it is kept."""
    return _places(scenario.device)


@lru_cache(maxsize=8)
def _places(device: Device | Circuit) -> dict[str, Place]:
    """Cached, since a sweep asks several times at each of its points."""
    scenario, places = Scenario(device), {}
    gates = {"V_g": device.units.gate} if device.gate_names else {}
    for field, unit in (units_by_path(device) | gates).items():
        places[field] = Place(field, unit.format(**device.units._asdict()))
        if field == "charging" and not getattr(device, field):
            continue
        for index in np.ndindex(_values(scenario, field).shape):
            if field in _IN_PLANE:
                name = _plane_name(field, index[0])
            elif field == "charging":
                name = f"charging_{index[0] + 1}{index[1] + 1}"
            else:
                name = "_".join([field, *map(str, index)])
            path = field + "".join(f"[{i}]" for i in index)
            places[name] = places[path] = places[field]._replace(entry=index)
    places |= {field: Place(field, unit, True) for field, unit in _drive_units(device).items()}
    if "charging_11" in places:
        places["E_C"] = places["charging"]
    if "charging_11" in places and device.islands == 2:
        for paper, entry in (("E_CL", 11), ("E_CM", 12), ("E_CR", 22)):
            places[paper] = places[f"charging_{entry}"]
    if isinstance(device, Circuit) and np.ndim(device.gate_capacitance) == 1:
        for i in range(device.islands):
            own = places[f"gate_capacitance_{i}_{i}"]
            places[f"gate_capacitance_{i}"] = places[f"gate_capacitance[{i}]"] = own
    return places
