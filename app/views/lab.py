"""Which of the lab's tabs apply, and the pinned cycles' outlines."""

from typing import Any

from physics.model.cycle import outline

from ..charts.drawing import compact
from ..files import links
from ..state.pump_state import PumpState


def lab(state: PumpState) -> dict[str, Any]:
    outlines = []
    for name, cycle in state.pins:
        # Drawn over the present cycle, its own pin would hide the arrows: that keeps one point.
        points = outline(cycle, 1, 0) if cycle == state.scenario.cycle else outline(cycle, 73, 100)
        outlines.append([name, *map(compact, points)])
    return {
        "driven": bool(state.scenario.drive),
        "labTabs": state.lab_tabs,
        "driftCharge": state.drift_charge,
        "pins": outlines,
        "pinLinks": [[name, links.encode(each)] for name, each in state.pinned_here],
    }
