"""The state of the header's buttons and of the tabs."""

from typing import Any

from app import links
from app.charts import PAPER_ANGLE
from app.figures import FIGURES, paper_scenario
from app.state import PumpState


def toolbar(state: PumpState) -> dict[str, Any]:
    return {
        "link": links.encode(state.scenario),
        "startLink": links.encode(state.start),
        "canUndo": state.can_undo,
        "canRedo": state.can_redo,
        "canReset": state.scenario != state.start,
    }


def tabs(state: PumpState) -> dict[str, Any]:
    return {
        "panel": state.open_panel,
        "cutAngle": state.cut_angle,
        "logScale": state.log_scale,
        "asInPaper": state.panel in FIGURES
        and (state.scenario, state.cut_angle) == (paper_scenario(state.panel), PAPER_ANGLE),
    }
