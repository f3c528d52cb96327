"""The pinned cycles, and their outlines."""

from physics.model.editing.parameters import hides_gates

from .. import wire
from ..charts.chart import compact
from ..visit.visit import Visit
from .timeline import signals


def lab(visit: Visit) -> wire.LabPart:
    if visit.scenario.at_rest:
        return {"driven": False, "hidesGates": False, "pins": [], "pinnedPulses": []}
    outlines, pulses, pins = [], [], visit.pins.within(visit.scenario.axes)
    for name, pin in pins.items():
        cycle = pin.cycle
        if not cycle.is_loop:
            pulses.append(signals(cycle))
            continue
        # Drawn over the present cycle, its own pin would hide the arrows: that keeps one point.
        points = cycle.outline(1, 0) if cycle == visit.scenario.cycle else cycle.outline(73, 100)
        outlines.append((name, compact(points[0]), compact(points[1])))
    return {
        "driven": bool(visit.scenario.drive),
        "hidesGates": hides_gates(visit.scenario) and not visit.outcome,
        "pins": outlines,
        "pinnedPulses": pulses,
    }
