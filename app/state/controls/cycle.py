"""The controls of the cycle's shape and direction."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from physics import Scenario, ScenarioError, Sines
from physics.model.cycles.pulses import MAX_GATES
from physics.model.editing.resizing import with_sines
from physics.model.editing.settings import with_settings
from physics.model.editing.sketch import ALPHA_STEP, Sketch
from physics.model.scenario import SHAPES, view_of

from ...notation.axes import axes_of, size_unit
from ...notation.units import ENERGY_UNIT, shown_unit
from ..sketch import as_far_as_allowed, edited
from ..viewport import with_fixed_view
from .kinds import EVERY_SCREEN, Binding, Button, Choice, Control, Slider, Switch, on_map

_FLAT = "The cycle is flat: drag it open first."
_SIZE_DOC = "A square's side or a circle's diameter; in general √(width × height)."


def _setter(scenario: Scenario, name: str) -> Callable[[float], Scenario]:
    """Changes a setting as a sweep does, on a map that stays put."""
    return lambda value: with_settings(with_fixed_view(scenario), {name: value})


def _shape(scenario: Scenario, sketch: Sketch) -> Binding:
    def reshape(shape: str) -> Scenario:
        new = sketch.reshaped(shape)
        # Corners reach further than an ellipse does, perhaps into α < 0.
        return as_far_as_allowed(
            lambda share: edited(scenario, new.resized(share * new.size, new.aspect)), 1e-6, 1
        )

    return Binding(sketch.shape, reshape)


def slider_range(scenario: Scenario, index: int) -> tuple[float, float]:
    """What a slider offers along an axis: the map's window, or on a gate two electrons each way."""
    if scenario.cycle.is_loop:
        view = view_of(scenario)
        low, high = (view.x, view.y)[index]
        return low, high
    try:
        height = abs(scenario.device.standard_train().height)
    except ScenarioError:
        height = axes_of(scenario)[index].step
    return -2 * height, 2 * height


def of_sines(field: str, index: int, scenario: Scenario, **look: Any) -> Binding | None:
    """The "offset", the "amplitude" or the "phase" of one signal."""
    sines = scenario.cycle
    if not isinstance(sines, Sines) or index >= len(sines.offset):
        return None
    axis = axes_of(scenario)[index]
    look["label"] = f"{field.capitalize()} {axis.symbol}"
    if field == "amplitude":
        low, high = slider_range(scenario, index)
        # The whole word would leave the slider no room.
        look |= axis.look | {"label": f"Ampl. {axis.symbol}", "softbounds": (0, (high - low) / 2)}
    return Binding(
        getattr(sines, field)[index], _setter(scenario, f"cycle.{field}[{index}]"), **look
    )


def _plain_sines(scenario: Scenario) -> Binding | None:
    return Binding(False, lambda pressed: with_sines(scenario)) if scenario.cycle.rests else None


def _if_flat(sketch: Sketch) -> dict[str, str]:
    """How a control looks that needs a cycle with some width. A line of sines has no use for it."""
    return {"group": ""} if sketch.is_line else {"disabled": _FLAT if sketch.is_flat else ""}


def _size(scenario: Scenario, sketch: Sketch) -> Binding:
    axes, view = axes_of(scenario), view_of(scenario)
    # A sketch counts its lengths in the unit that is shown, such as mV.
    unit = scenario.device.units.gate or size_unit(scenario)
    scale = shown_unit(unit)[1]
    widest = float(max(np.diff([view.x, view.y])[:, 0] / [axis.step for axis in axes])) / scale
    mixed = f" A step of {ALPHA_STEP:g} in α counts as 1 {ENERGY_UNIT}."
    return Binding(
        0.0 if sketch.is_flat else float(f"{sketch.size / scale:.10g}"),
        _setter(scenario, "size"),
        doc=_SIZE_DOC if axes[0].unit == axes[1].unit else _SIZE_DOC + mixed,
        unit=unit,
        shown_unit=size_unit(scenario),
        scale=scale,
        softbounds=(widest / 200, widest * 2),
        **_if_flat(sketch),
    )


def _aspect(scenario: Scenario, sketch: Sketch) -> Binding:
    return Binding(
        0.0 if sketch.is_flat else float(f"{sketch.aspect:.10g}"),
        _setter(scenario, "aspect"),
        **_if_flat(sketch),
    )


def _tilt(scenario: Scenario, sketch: Sketch) -> Binding:
    return Binding(
        sketch.tilt,
        _setter(scenario, "tilt"),
        disabled="A circle has no tilt: change its aspect first." if sketch.is_circle else "",
    )


def _clockwise(scenario: Scenario, sketch: Sketch) -> Binding:
    def apply(clockwise: bool) -> Scenario:
        return scenario if clockwise == sketch.clockwise else edited(scenario, sketch.reversed())

    return Binding(bool(sketch.clockwise), apply, group="" if sketch.is_line else "cycle")


_SINES: dict[str, dict[str, Any]] = {
    "amplitude": {
        "doc": "The amplitude: the sine's peak above its offset, or half of peak-to-peak.",
        "softbounds": (0, 20),
    },
    "phase": {
        "doc": "The signal is offset + amplitude × sin(2πft + phase). Equal phases trace a line.",
        "softbounds": (-180, 180),
        "unit": "°",
    },
}

CYCLE: dict[str, Control] = {
    "shape": Choice(
        on_map(_shape),
        label="Shape",
        screens=EVERY_SCREEN,
        doc="Sines have a generator's offset, amplitude and phase. A polygon has a handle on each "
        "vertex. Freehand lets you draw a loop on the map.",
        group="cycle",
        titles={shape: shape.capitalize() for shape in SHAPES},
    ),
    "plain_sines": Button(
        _plain_sines,
        label="Use sines instead",
        doc="Gives each gate the sine that is most like its pulse.",
        group="cycle",
    ),
    **{
        f"{field}_{index}": Slider(
            partial(of_sines, field, index),
            label=field.capitalize(),
            screens=EVERY_SCREEN,
            group="cycle",
            **look,
        )
        for field, look in _SINES.items()
        for index in range(MAX_GATES)
    },
    "size": Slider(
        on_map(_size),
        label="Size",
        screens=EVERY_SCREEN,
        doc=_SIZE_DOC,
        group="cycle",
        unit=ENERGY_UNIT,
        softbounds=(0.1, 40),
        log=True,
        follows="size",
    ),
    "aspect": Slider(
        on_map(_aspect),
        label="Aspect",
        doc="Width over height. Changing it keeps the area.",
        group="more",
        softbounds=(0.1, 10),
        log=True,
        follows="aspect",
    ),
    "tilt": Slider(
        on_map(_tilt),
        label="Tilt",
        doc="Turns the cycle counter-clockwise about its centre.",
        group="more",
        unit="°",
        softbounds=(-180, 180),
        follows="tilt",
    ),
    "clockwise": Switch(
        on_map(_clockwise),
        label="Direction",
        screens=EVERY_SCREEN,
        doc="Running the cycle backwards pumps the same charge the other way.",
        group="cycle",
        off="Counter-clockwise",
        on="Clockwise",
    ),
}
