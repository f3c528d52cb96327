"""Pulses as signals against time, for assets/js/map/timeline.js."""

from physics import Pulses, Scenario

from .. import wire
from ..notation.axes import axes_of


def signals(pulses: Pulses) -> wire.Signals:
    return {"vertices": pulses.vertices, "durations": pulses.durations or [1] * pulses.vertex_count}


def timeline(scenario: Scenario, pulses: Pulses) -> wire.Timeline:
    axes, drive = axes_of(scenario), scenario.drive
    period, unit = 1.0, "periods"
    if drive and drive.frequency:
        per_second, unit = (1e9, "ns") if drive.period < 1e-5 else (1e6, "µs")
        period = drive.period * per_second
    return {
        **signals(pulses),
        "gates": [axis.symbol for axis in axes],
        "unit": axes[0].unit,
        "scale": axes[0].scale,
        "period": period,
        "timeUnit": unit,
    }
