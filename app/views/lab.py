"""Which of the lab's tabs apply, and the pinned cycles' outlines."""

from typing import Any

import numpy as np

from app.state import PumpState
from app.views.chart_plot import compact
from physics.cycle import pieces_of


def lab(state: PumpState) -> dict[str, Any]:
    outlines = []
    for name, cycle in state.pins:
        pieces = pieces_of(cycle)
        phase = np.union1d(np.linspace(0, 1, 73), pieces.phase if len(pieces) < 100 else [])
        # Drawn over the present cycle, its own pin would hide the arrows.
        phase = phase[:1] if cycle == state.scenario.cycle else phase
        outlines.append([name, *map(compact, pieces.point(*pieces.locate(phase)))])
    return {
        "driven": bool(state.scenario.drive),
        "labPanels": state.lab_panels,
        "driftCharge": state.drift_charge,
        "pins": outlines,
    }
