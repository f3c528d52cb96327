"""What the model says that a meter would show over the map: the conductance, or a current."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from physics import Scenario, View
from physics.base import Floats, Notice
from physics.driven.maps.current_map import Kind, MapJob
from physics.kinetics.fields import conductance
from physics.model.scenario import view_of

# A current map has the largest of these sizes that fits into its time.
_SIZES, _COARSE_SIZES = (256, 128, 64, 32, 12), (64, 32, 24, 12)
# In seconds: a coarse picture follows a slider, and a fine one is worth a wait.
_COARSE_SECONDS, _FINE_SECONDS = 0.2, 20.0
# A coarse picture may miss the tolerances by this factor.
_COARSE_SLACK = 50.0


@dataclass(frozen=True)
class Layer:
    """Two layers are equal if they have the same picture, so dragging the cycle computes none."""

    of: Kind | None  # None for the conductance
    view: View
    depends_on: Hashable
    scenario: Scenario = field(compare=False)


def layer_of(scenario: Scenario, of: Kind | None) -> Layer:
    drive, parts = scenario.drive, list[Hashable]((scenario.device, scenario.plane))
    if of and drive:
        parts += drive.bias, drive.cotunnelling, drive.noise
    if of == "pumped" and drive:
        cycle = scenario.cycle
        shape = cycle.outline(5) - np.array(cycle.center)[:, None]
        extent = np.abs(shape).max(axis=1, keepdims=True) + 1e-300
        # Moving a cycle leaves the dust of rounding in its shape.
        numbers = np.r_[(shape / extent).ravel(), np.log(extent[:, 0]), cycle.pieces().phase]
        parts += drive.speed, drive.bandwidth, (numbers.round(7) + 0.0).tobytes()
    return Layer(of, view_of(scenario), tuple(parts), scenario)


def layer_values(layer: Layer, coarse: bool) -> tuple[Floats, tuple[Notice, ...]]:
    """At the middle of each pixel, [y, x], in the scenario's units."""

    def pixels(size: int) -> tuple[Floats, Floats]:
        shares = (np.arange(size) + 0.5) / size
        x, y = (low + shares * (high - low) for low, high in (layer.view.x, layer.view.y))
        return x, y[:, None]

    sizes = _COARSE_SIZES if coarse else _SIZES
    if layer.of is None:
        return conductance(layer.scenario, *pixels(sizes[0])), ()
    seconds, slack = (_COARSE_SECONDS, _COARSE_SLACK) if coarse else (_FINE_SECONDS, 1.0)
    for size in sizes:
        job = MapJob(layer.scenario, *pixels(size), layer.of, slack)
        if job.effort() < seconds:
            break
    result = job.run()
    return result.current, result.notices
