"""The controls of a device, of the working point and of the cycle."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from app.axes import ALPHA_STEP, ENERGY_UNIT, axes_of, explain, size_unit, symbol
from app.control_types import Button, Choice, Slider, with_device, with_origin
from app.lab_controls import circuit_controls, drive_controls
from app.sketch import Sketch, as_far_as_allowed, sketch_of, with_sketch
from physics import Circuit, Device, Scenario, View
from physics.pump import coupling_names, gap_names
from physics.scenario import SHAPES, pump_for, view_of
from physics.stability import nearest_triple_point

_DEFAULT_CHARGING = 30.0
_DEFAULT_CUTOFF = 100.0


def controls_of(scenario: Scenario) -> dict[str, Slider | Choice | Button]:
    sketch, device = sketch_of(scenario), scenario.device
    found: list[Slider | Choice | Button] = [*_centre(scenario, sketch)]
    if isinstance(device, Circuit):
        found += [*circuit_controls(scenario, device), _to_triple_point(scenario, sketch)]
    else:
        for part in (_model, _couplings, _charging, _gaps):
            found += part(scenario, device)
    found += [*_cycle(scenario, sketch), *drive_controls(scenario)]
    return {control.key: control for control in found}


def _to_triple_point(scenario: Scenario, sketch: Sketch) -> Button:
    point, reason = nearest_triple_point(pump_for(scenario), sketch.center), ""
    if point is None:
        reason = "No triple point lies near the cycle."
    elif np.allclose(point, sketch.center, rtol=0, atol=1e-10):
        reason = "The cycle is centred on a triple point."

    def centre() -> Scenario:
        view, target = view_of(scenario), np.round(point or sketch.center, 11)
        box = np.array([view.x, view.y]) + (target - sketch.center)[:, None]
        moved = with_sketch(scenario, replace(sketch, center=(target[0], target[1])))
        return replace(moved, view=View(*box.tolist()))

    return Button(
        key="triple_point",
        group="point",
        label="Centre on the nearest triple point",
        help="Moves the cycle, and the map with it, to the nearest point where three states meet.",
        disabled=reason,
        apply=centre,
    )


def _model(scenario: Scenario, device: Device) -> Iterator[Choice]:
    islands = device.islands

    def charging(energy: float) -> object:
        return device.charging or energy * np.ones((islands, islands))

    def set_states(states: str) -> Scenario:
        return with_device(scenario, states=states, charging=charging(_DEFAULT_CHARGING))

    def set_order(order: str) -> Scenario:
        return with_device(
            scenario,
            order=int(order != "0"),
            correction_only=order == "correction",
            states="lowest",
            charging=charging(_DEFAULT_CUTOFF),
        )

    if islands == 1:
        yield Choice(
            key="order",
            group="device",
            label="Order",
            help="The order in α. Order 1 adds renormalization: tunnelling shifts the level.",
            value="correction" if device.correction_only else str(device.order),
            options={"0": "0", "1": "1", "correction": "Correction"},
            apply=set_order,
        )
    yield Choice(
        key="states",
        group="device",
        label="States",
        help="All charge states that matter, or the paper's: no extra electron, or one.",
        value=device.states,
        options={"all": "All", "lowest": f"Lowest {islands + 1}"},
        disabled="Order 1 has the lowest states only." if device.order else "",
        apply=set_states,
    )


def _with_parameter(scenario: Scenario, name: str, value: float) -> Scenario:
    """Set a parameter that no axis names."""
    field = name.split("_")[0]
    names = (gap_names if field == "delta" else coupling_names)(scenario.device.islands)
    values = list(getattr(scenario.device, field))
    values[names.index(name)] = value
    return with_device(scenario, **{field: values})


def _couplings(scenario: Scenario, device: Device) -> Iterator[Slider]:
    for name, value in zip(coupling_names(device.islands), device.alpha, strict=True):
        if name not in scenario.plane.parameters:
            yield Slider(
                key=name,
                group="device",
                label=symbol(name, device.islands),
                help=explain(name, device.islands),
                value=value,
                low=1e-4,
                high=0.1,
                log=True,
                may_be_zero=True,
                apply=partial(_with_parameter, scenario, name),
            )


def _charging(scenario: Scenario, device: Device) -> Iterator[Slider]:
    if device.charging is None:
        return
    matrix, islands = np.array(device.charging), device.islands
    unused = device.states == "lowest" and not device.order
    energy = partial(
        Slider,
        unit=ENERGY_UNIT,
        disabled="E_C does not enter with the lowest states at order 0." if unused else "",
    )

    def scale(value: float) -> Scenario:
        scaled = [[float(f"{u * value / matrix[0, 0]:.12g}") for u in row] for row in matrix]
        return with_device(scenario, charging=scaled)

    def set_entry(i: int, j: int, value: float) -> Scenario:
        changed = matrix.copy()
        changed[i, j] = changed[j, i] = value
        return with_device(scenario, charging=changed)

    low, high = (10.0 if device.order else (2.0, 2.0, 8.0, 15.0)[islands - 1]), 2000.0
    yield energy(
        key="charging",
        group="device",
        label="E_C",
        help="The charging energy over the temperature: lower means a warmer device."
        + (" It scales all charging energies together." if islands > 1 else ""),
        value=matrix[0, 0],
        low=low,
        high=high,
        log=True,
        apply=scale,
    )
    if unused or islands == 1:
        return
    for i, j in itertools.combinations_with_replacement(range(islands), 2):
        own = i == j
        paper = ("E_CL", "E_CM", "E_CR")[i + j] if islands == 2 else ""
        yield energy(
            key=f"charging_{i + 1}{j + 1}",
            group="device" if paper == "E_CM" else "more",
            label=paper or f"U_{i + 1}{j + 1}",
            help=f"The charging energy of island {i + 1} alone."
            if own
            else f"How strongly electrons on islands {i + 1} and {j + 1} repel each other.",
            value=matrix[i, j],
            low=low if own else 0.0,
            high=high if own else 1.9 * math.sqrt(matrix[i, i] * matrix[j, j]),
            log=own,
            apply=partial(set_entry, i, j),
        )


def _centre(scenario: Scenario, sketch: Sketch) -> Iterator[Slider]:
    axes, view = axes_of(scenario), view_of(scenario)

    def move(index: int, value: float) -> Scenario:
        center = (value, sketch.center[1]) if index == 0 else (sketch.center[0], value)
        return with_sketch(scenario, replace(sketch, center=center))

    for index, (axis, (low, high)) in enumerate(zip(axes, (view.x, view.y), strict=True)):
        yield Slider(
            key=axis.parameter or axis.symbol,
            group="point",
            label=axis.symbol,
            help=f"{axis.help} This is its value at the cycle's centre.",
            unit=axis.unit,
            scale=axis.scale,
            value=sketch.center[index],
            low=low,
            high=high,
            follows=f"center{index}",
            apply=partial(move, index),
        )


def _gaps(scenario: Scenario, device: Device) -> Iterator[Slider]:
    """The gaps that no axis names, and the origin of a mixed plane."""
    plane, axes = scenario.plane, axes_of(scenario)

    for name in gap_names(device.islands) + coupling_names(device.islands):
        is_gap, label = name.startswith("delta"), symbol(name, device.islands)
        gap = partial(Slider, key=name, label=label, unit=ENERGY_UNIT, low=-10.0, high=10.0)
        if name not in plane.parameters and is_gap:
            yield gap(
                group="point",
                help=explain(name, device.islands),
                value=device.delta[gap_names(device.islands).index(name)],
                apply=partial(_with_parameter, scenario, name),
            )
        elif name in plane.parameters and all(name != axis.parameter for axis in axes):
            kind = gap if is_gap else partial(gap, unit="", low=0.0, high=0.05)
            yield kind(
                group="more",
                help=f"{explain(name, device.islands)} This is its value at x = y = 0.",
                value=dict(plane.origin).get(name, 0.0),
                apply=partial(with_origin, scenario, name),
            )


def _cycle(scenario: Scenario, sketch: Sketch) -> Iterator[Slider | Choice]:
    axes, view, edit = axes_of(scenario), view_of(scenario), partial(with_sketch, scenario)
    widths = (np.diff([view.x, view.y])[:, 0] / [axis.step for axis in axes]).tolist()
    units = {axis.unit for axis in axes}

    flat = "The cycle is flat: drag it open first." if sketch.is_flat else ""

    def reshape(shape: str) -> Scenario:
        # Corners reach further than an ellipse does, perhaps into α < 0.
        new = sketch.reshaped(shape)
        return as_far_as_allowed(
            lambda share: edit(new.resized(share * new.size, new.aspect)), 1e-6, 1
        )

    yield Choice(
        key="shape",
        group="cycle",
        label="Shape",
        help="A polygon has a handle on each vertex. Freehand lets you draw a loop on the map.",
        value=sketch.shape,
        options={shape: shape.capitalize() for shape in SHAPES},
        apply=reshape,
    )
    yield Slider(
        key="size",
        group="cycle",
        label="Size",
        help="A square's side or a circle's diameter; in general √(width × height)."
        + (f" A step of {ALPHA_STEP:g} in α counts as 1 {ENERGY_UNIT}." if len(units) > 1 else ""),
        unit=size_unit(scenario),
        value=0.0 if flat else sketch.size,
        low=max(widths) / 200,
        high=max(widths) * 2,
        log=True,
        follows="size",
        disabled=flat,
        apply=lambda size: edit(sketch.resized(size, sketch.aspect)),
    )
    yield Slider(
        key="aspect",
        group="cycle",
        label="Aspect",
        help="Width over height. Changing it keeps the area.",
        value=0.0 if flat else sketch.aspect,
        low=0.1,
        high=10.0,
        log=True,
        follows="aspect",
        disabled=flat,
        apply=lambda aspect: edit(sketch.resized(sketch.size, aspect)),
    )
    yield Slider(
        key="tilt",
        group="cycle",
        label="Tilt",
        help="Turns the cycle counter-clockwise about its centre.",
        unit="°",
        value=sketch.tilt,
        low=-180.0,
        high=180.0,
        follows="tilt",
        disabled="A circle has no tilt: change its aspect first." if sketch.is_circle else "",
        apply=lambda tilt: edit(replace(sketch, tilt=tilt)),
    )
    direction = "clockwise" if sketch.clockwise else "counter-clockwise"
    yield Choice(
        key="direction",
        group="cycle",
        label="Direction",
        help="Running the cycle backwards pumps the same charge the other way.",
        value=direction,
        options={"counter-clockwise": "Counter-clockwise", "clockwise": "Clockwise"},
        apply=lambda wanted: scenario if wanted == direction else edit(sketch.reversed()),
    )
