"""The numbers of what can lie under the cycle: a measurement, a current, or a field at rest."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from physics import MeasuredMap, Scenario, View
from physics.base import Floats, Notice
from physics.driven.maps.current_map import Kind, MapJob
from physics.files.maps.background import background
from physics.files.maps.measured import derivative, level_rows
from physics.kinetics.fields import conductance, emissivity, island_g, occupation
from physics.model.drive import AIMS, TIMING
from physics.model.scenario import view_of
from physics.model.signals import Linear

# A current map has the largest of these sizes that fits into its time.
_SIZES, _COARSE_SIZES = (256, 128, 64, 32, 12), (64, 32, 24, 12)
# In seconds: a coarse picture follows a slider, and a fine one is worth a wait.
_COARSE_SECONDS, _FINE_SECONDS = 0.2, 20.0
# A coarse picture may miss the tolerances by this factor.
_COARSE_SLACK = 50.0
_CURRENTS: dict[str, Kind] = {"pumped": "pumped", "direct": "direct", "differential": "direct"}
_FIELDS = {"model": conductance, "emissivity": emissivity, "g": island_g, "N": occupation}


@dataclass(frozen=True)
class Look:
    """What lies under the cycle, and how a measurement is drawn."""

    layer: str = "charge"
    slope: str = ""  # "x" or "y" for that derivative; "flat" for the signal without its background
    level: bool = False


@dataclass(frozen=True)
class Layer:
    """Two layers are equal if they have the same picture, so dragging the cycle computes none."""

    name: str  # a key of _CURRENTS or _FIELDS. An island's field has its number, as in "g_1".
    view: View
    depends_on: Hashable
    scenario: Scenario = field(compare=False)

    @property
    def quantity(self) -> str:
        if self.name in ("model", "differential"):
            return "conductance"
        return "current" if self.name in _CURRENTS else self.name


def paper_layers(islands: int) -> list[str]:
    """The paper has g only for one and two islands. Beyond those it would take long to compute."""
    numbers = range(1, islands + 1)
    return [
        "emissivity",
        *(f"g_{i}" for i in numbers if islands <= 2),
        *(f"N_{i}" for i in numbers),
    ]


def layer_of(scenario: Scenario, name: str) -> Layer:
    drive, parts = scenario.drive, list[Hashable]((scenario.device, scenario.plane))
    if name in _CURRENTS and drive:
        ignored: dict[str, Any] = dict.fromkeys(AIMS if name == "pumped" else AIMS + TIMING)
        parts.append(replace(drive, **ignored))
    if name == "pumped" and drive:
        cycle = scenario.cycle
        shape = cycle.outline(5) - np.array(cycle.center)[:, None]
        extent = np.abs(shape).max(axis=1, keepdims=True) + 1e-300
        # Moving a cycle leaves the dust of rounding in its shape.
        numbers = np.r_[(shape / extent).ravel(), np.log(extent[:, 0]), cycle.pieces().phase]
        parts.append((numbers.round(7) + 0.0).tobytes())
    return Layer(name, view_of(scenario), tuple(parts), scenario)


def layer_values(layer: Layer, coarse: bool) -> tuple[Floats, tuple[Notice, ...]]:
    """At the middle of each pixel, [y, x], in the scenario's units."""

    bias, is_slope = Linear(["bias"], [0.0], layer.scenario.plane), layer.name == "differential"

    def pixels(size: int) -> tuple[Floats, Floats]:
        # A pixel's mean dI/dV comes from the currents at its two edges, so no thin peak is missed.
        middles, edges = (np.arange(size) + 0.5) / size, np.arange(size + 1) / size
        x, y = (
            low + (edges if is_slope and weight else middles) * (high - low)
            for (low, high), weight in zip((layer.view.x, layer.view.y), bias.slope[0], strict=True)
        )
        return x, y[:, None]

    sizes = _COARSE_SIZES if coarse else _SIZES
    if layer.name not in _CURRENTS:
        name, _, island = layer.name.partition("_")
        values = _FIELDS[name](layer.scenario, *pixels(sizes[0]))
        return values[int(island) - 1] if island else values, ()
    seconds, slack = (_COARSE_SECONDS, _COARSE_SLACK) if coarse else (_FINE_SECONDS, 1.0)
    for size in sizes:
        job = MapJob(layer.scenario, *pixels(size), _CURRENTS[layer.name], slack)
        if job.effort() < seconds:
            break
    result = job.run()
    if not is_slope:
        return result.current, result.notices
    along, (x, y) = int(bias.slope[0, 0] != 0), pixels(size)
    steps = np.diff(bias.slope[0, 0] * x + bias.slope[0, 1] * y, axis=along)
    return np.diff(result.current, axis=along) / steps, result.notices


def measured_values(
    measured: MeasuredMap, look: Look, model: Floats | None
) -> tuple[Floats, Floats]:
    """The measurement and the look's layer, both treated as the look says. Slopes are per mV.

    Without the `model` of a fit, every layer is the measurement itself.
    """

    def treated(values: Floats) -> Floats:
        values = level_rows(values) if look.level else values
        if look.slope in ("x", "y"):
            return 1e-3 * derivative(replace(measured, values=values), look.slope)
        return values

    with np.errstate(all="ignore"):
        smooth = background(measured.values) if look.slope == "flat" else 0
        own = treated(measured.values - smooth)
        if model is not None and look.layer == "fit":
            return own, treated(model - smooth)
        if model is not None and look.layer == "difference":
            return own, treated(measured.values - model)
    return own, own
