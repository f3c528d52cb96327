"""The controls of the working point: the cycle's centre, and the gaps, couplings and gates."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from physics import Device, Scenario, Sines, View
from physics.kinetics.stability import nearest_triple_point
from physics.model.cycles.pulses import MAX_GATES
from physics.model.devices.device import MAX_ISLANDS, coupling_names, gap_names
from physics.model.editing.parameters import value_of, with_value
from physics.model.editing.sketch import Sketch
from physics.model.scenario import pump_for, view_of

from ...notation.axes import axes_of, explain, symbol
from ...notation.units import ENERGY_UNIT, slider_units
from ..sketch import edited
from .cycle import of_sines, slider_range
from .kinds import Binding, Button, Control, Slider, on_map

_AT_CENTRE = "This is its value at the cycle's centre."


def _axis_look(index: int, scenario: Scenario) -> dict[str, Any]:
    """How the slider of the cycle's centre along an axis looks. For sines, it is their offset."""
    axis = axes_of(scenario)[index]
    return axis.look | {
        "group": "point",
        "label": f"Offset {axis.symbol}" if isinstance(scenario.cycle, Sines) else axis.symbol,
        "doc": f"{axis.help} {_AT_CENTRE}",
        "log": False,
        "softbounds": slider_range(scenario, index),
    }


def _centre(index: int, scenario: Scenario, sketch: Sketch) -> Binding:
    def move(value: float) -> Scenario:
        center = (value, sketch.center[1]) if index == 0 else (sketch.center[0], value)
        return edited(scenario, replace(sketch, center=center))

    look = _axis_look(index, scenario)
    return Binding(sketch.center[index], move, follows=f"center{index}", **look)


def _coordinate(index: int, scenario: Scenario, sketch: Sketch) -> Binding:
    binding = _centre(index, scenario, sketch)
    if axes_of(scenario)[index].parameter:
        # That parameter's own slider shows it.
        binding.look["group"] = ""
    return binding


def parameter(name: str, scenario: Scenario) -> Binding | None:
    """A gap, a coupling or a gate, or the bias if it is on an axis."""
    device = scenario.device
    if name not in (*device.movable_names, *scenario.plane.parameters):
        return None
    label, doc = symbol(name, device.islands), explain(name, device.islands)
    apply = partial(with_value, scenario, name)
    if scenario.at_rest:
        group = "device" if name in COUPLINGS else "point"
        return Binding(value_of(scenario, name), apply, label=label, doc=doc, group=group)
    for index, axis in enumerate(axes_of(scenario)):
        if axis.parameter == name:
            if isinstance(scenario.cycle, Sines) and scenario.cycle.gates:
                return of_sines("offset", index, scenario, **_axis_look(index, scenario))
            return on_map(partial(_centre, index))(scenario)
    if isinstance(device, Device) and name not in scenario.axes.parameters:
        fixed = dict(zip(device.movable_names, [*device.delta, *device.alpha], strict=True))
        return Binding(fixed[name], apply, label=label, doc=doc)
    value = float(f"{value_of(scenario, name):.12g}")
    return Binding(value, apply, label=label, doc=f"{doc} {_AT_CENTRE}", group="more")


def _to_triple_point(scenario: Scenario, sketch: Sketch) -> Binding | None:
    if scenario.bias_on_axis or not scenario.device.gate_names:
        return None
    point, reason = nearest_triple_point(pump_for(scenario), sketch.center), ""
    if point is None:
        reason = "No triple point lies near the cycle."
    elif np.allclose(point, sketch.center, rtol=0, atol=1e-10):
        reason = "The cycle is centred on a triple point."

    def centre(pressed: object) -> Scenario:
        view, target = view_of(scenario), np.round(point or sketch.center, 11)
        box = np.array([view.x, view.y]) + (target - sketch.center)[:, None]
        moved = edited(scenario, replace(sketch, center=(target[0], target[1])))
        return replace(moved, view=View(*box.tolist()))

    return Binding(False, centre, disabled=reason)


def _slider(name: str, **attributes: Any) -> Slider:
    label, doc = symbol(name, MAX_ISLANDS), explain(name, MAX_ISLANDS)
    return Slider(partial(parameter, name), label=label, doc=doc, **attributes)


COUPLINGS: dict[str, Control] = {
    name: _slider(name, group="device", softbounds=(1e-4, 0.1), log=True, may_be_zero=True)
    for name in coupling_names(MAX_ISLANDS)
}

POINT: dict[str, Control] = {
    letter: Slider(
        on_map(partial(_coordinate, index)),
        label=letter,
        doc="The cycle's centre along this axis.",
        group="point",
        softbounds=(-10, 10),
    )
    for index, letter in enumerate("xy")
}
for _name in gap_names(MAX_ISLANDS):
    POINT[_name] = _slider(_name, group="point", softbounds=(-10, 10), unit=ENERGY_UNIT)
for _name in (f"V_g{k + 1}" for k in range(MAX_GATES)):
    POINT[_name] = _slider(_name, group="more", softbounds=(-0.01, 0.01), **slider_units("V"))
POINT["triple_point"] = Button(
    on_map(_to_triple_point),
    label="Centre on the nearest triple point",
    doc="Moves the cycle, and the map with it, to the nearest point where three states meet.",
    group="point",
)
