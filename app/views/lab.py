"""The pinned cycles, and their outlines."""

from physics.model.editing.parameters import hides_gates

from .. import wire
from ..charts.chart import compact
from ..tabs.lab.cycles import is_driven
from ..visit.visit import Visit
from .timeline import signals


def lab(visit: Visit) -> wire.LabPart:
    outlines, pulses = [], []
    for name, pin in visit.shown_pins.items():
        cycle = pin.cycle
        if not cycle.is_loop:
            pulses.append(signals(cycle))
            continue
        # Drawn over the present cycle, its own pin would hide the arrows: that keeps one point.
        points = cycle.outline(1, 0) if cycle == visit.scenario.cycle else cycle.outline(73, 100)
        outlines.append((name, compact(points[0]), compact(points[1])))
    return {
        "driven": is_driven(visit.scenario),
        "hidesGates": not (visit.scenario.at_rest or visit.outcome) and hides_gates(visit.scenario),
        "pins": outlines,
        "pinnedPulses": pulses,
    }
