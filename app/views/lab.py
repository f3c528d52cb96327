"""The pinned cycles, and their outlines."""

from typing import Any

from physics.model.cycle import outline

from ..charts.drawing import compact
from ..files import links
from ..visit.visit import Visit


def lab(visit: Visit) -> dict[str, Any]:
    outlines, pins = [], visit.pins.within(visit.scenario.plane)
    for name, pin in pins.items():
        cycle = pin.cycle
        # Drawn over the present cycle, its own pin would hide the arrows: that keeps one point.
        points = outline(cycle, 1, 0) if cycle == visit.scenario.cycle else outline(cycle, 73, 100)
        outlines.append([name, *map(compact, points)])
    return {
        "driven": bool(visit.scenario.drive),
        "pins": outlines,
        "pinLinks": [[name, links.encode(each)] for name, each in pins.items()],
    }
