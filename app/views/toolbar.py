"""The state of the header's buttons and of the tabs."""

from typing import Any

from ..charts.chart import PAPER_ANGLE
from ..files import links
from ..state.pump_state import PumpState
from ..tabs.figures import FIGURES, paper_scenario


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
        "tab": state.open_tab,
        "cutAngle": state.cut_angle,
        "logScale": state.log_scale,
        "asInPaper": state.tab in FIGURES
        and (state.scenario, state.cut_angle) == (paper_scenario(state.tab), PAPER_ANGLE),
    }
