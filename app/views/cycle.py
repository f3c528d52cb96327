"""The cycle and the plane it lies in, as data for the drag surface."""

from typing import Any

from physics import Pulses, Scenario
from physics.adiabatic.mean_density import widest_step
from physics.model.scenario import pump_for, view_of

from ..notation.axes import axes_of, density_unit
from ..state.sketch import MAX_HANDLES, sketch_of
from .timeline import signals, timeline

# The widest view: this many cells of the honeycomb's limit, or this many k_BT.
_WIDEST_CELLS = 100
_WIDEST_ENERGY = 1e5


def drawn(scenario: Scenario) -> dict[str, Any]:
    """The cycle alone, for one that is proposed beside the visitor's own."""
    if isinstance(scenario.cycle, Pulses):
        return {"pulses": signals(scenario.cycle)}
    return {"sketch": vars(sketch_of(scenario))}


def cycle(scenario: Scenario) -> dict[str, Any]:
    if isinstance(scenario.cycle, Pulses):
        return timeline(scenario, scenario.cycle)
    pump, view, axes = pump_for(scenario), view_of(scenario), axes_of(scenario)
    widest = min(_WIDEST_CELLS * widest_step(pump), _WIDEST_ENERGY)
    couplings = pump.couplings
    return {
        "sketch": vars(sketch_of(scenario)),
        "maxHandles": MAX_HANDLES,
        "view": [view.x, view.y],
        "axes": [
            {
                "symbol": axis.symbol,
                "label": axis.label,
                "help": axis.help,
                "step": axis.step,
                "scale": axis.scale,
                "widest": widest / rate if rate else 1000 * axis.step,
            }
            for axis, rate in zip(axes, pump.energy_rate, strict=True)
        ],
        "densityUnit": density_unit(scenario),
        # Each row (a, b, c) allows a·x + b·y + c ≥ 0.
        "walls": [
            [*slope, origin]
            for slope, origin in zip(couplings.slope, couplings.origin, strict=True)
            if slope.any()
        ],
    }
