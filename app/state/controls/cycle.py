"""The controls of the cycle's place, shape and direction."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from physics import Scenario, View
from physics.kinetics.stability import nearest_triple_point
from physics.model.scenario import SHAPES, pump_for, view_of

from ...notation.axes import ALPHA_STEP, ENERGY_UNIT, axes_of, size_unit
from ..sketch import Sketch, as_far_as_allowed, with_sketch
from .kinds import Button, Choice, Slider


def centre_controls(scenario: Scenario, sketch: Sketch) -> Iterator[Slider]:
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


def to_triple_point(scenario: Scenario, sketch: Sketch) -> Button:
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


def cycle_controls(scenario: Scenario, sketch: Sketch) -> Iterator[Slider | Choice]:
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
