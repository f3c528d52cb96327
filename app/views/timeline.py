"""A cycle on gates as signals against time, for assets/js/map/timeline.js."""

import numpy as np

from physics import Pulses, Scenario, Sines
from physics.model.cycles.cycle import Cycle

from .. import wire
from ..notation.axes import axes_of

_INSTANTS = 120


def signals(cycle: Cycle) -> wire.Signals:
    if isinstance(cycle, Pulses):
        return {
            "vertices": cycle.vertices,
            "durations": cycle.durations or [1] * cycle.vertex_count,
        }
    assert isinstance(cycle, Sines)
    path, rows = cycle.pieces(), np.transpose([cycle.offset, cycle.amplitude, cycle.phase])
    points = path.point(*path.locate(np.arange(_INSTANTS) / _INSTANTS))
    return {"vertices": points.T.tolist(), "durations": [1] * _INSTANTS, "sines": rows.tolist()}


def timeline(scenario: Scenario) -> wire.Timeline:
    axes, drive = axes_of(scenario), scenario.drive
    period, unit = 1.0, "periods"
    if drive and drive.frequency:
        per_second, unit = (1e9, "ns") if drive.period < 1e-5 else (1e6, "µs")
        period = drive.period * per_second
    return {
        **signals(scenario.cycle),
        "gates": [axis.symbol for axis in axes],
        "unit": axes[0].unit,
        "scale": axes[0].scale,
        "period": period,
        "timeUnit": unit,
    }
