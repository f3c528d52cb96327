"""The cycle and the plane it lies in, as data for the drag surface."""

from physics import Scenario
from physics.adiabatic.mean_density import widest_step
from physics.model.editing.sketch import MAX_HANDLES, sketch_of
from physics.model.scenario import pump_for, view_of

from .. import wire
from ..notation.axes import axes_of, density_unit
from ..visit.visit import Visit
from .timeline import signals, timeline

# The widest view: this many cells of the honeycomb's limit, or this many k_BT.
_WIDEST_CELLS = 100
_WIDEST_ENERGY = 1e5


def drawn(scenario: Scenario) -> wire.OptimiserMessage:
    """The cycle alone, for one that is proposed beside the visitor's own."""
    if not scenario.cycle.is_loop:
        return {"pulses": signals(scenario.cycle)}
    return {"sketch": {**wire.fields(sketch_of(scenario))}}


def cycle(visit: Visit) -> wire.CyclePart:
    scenario, outcome = visit.scenario, visit.outcome
    if scenario.at_rest:
        return {"maxHandles": MAX_HANDLES, "atRest": True}
    if not scenario.cycle.is_loop:
        return {"maxHandles": MAX_HANDLES, "timeline": timeline(scenario)}
    plane = _plane(scenario)
    # While the scenario has a measured map's axes, they go by the file's names.
    if outcome:
        played = ", as played" if outcome.stretch else ""
        for axis, name in zip(plane["axes"], visit.open_measurement.map.names, strict=False):
            axis["help"] = f"The file's name. The scenario calls this voltage {axis['symbol']}."
            axis["symbol"], axis["label"] = name, f"{name}{played}  (mV)"
    return {"maxHandles": MAX_HANDLES, **plane}


def _plane(scenario: Scenario) -> wire.PlanePart:
    pump, view, axes = pump_for(scenario), view_of(scenario), axes_of(scenario)
    widest = min(_WIDEST_CELLS * widest_step(pump), _WIDEST_ENERGY)
    couplings = pump.couplings
    return {
        "sketch": {**wire.fields(sketch_of(scenario))},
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
        "biasOnAxis": scenario.bias_on_axis,
        "walls": [
            [*slope, origin]
            for slope, origin in zip(couplings.slope, couplings.origin, strict=True)
            if slope.any()
        ],
    }
