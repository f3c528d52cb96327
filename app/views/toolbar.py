"""The state of the header's buttons."""

from .. import wire
from ..files import links
from ..visit.visit import Visit


def toolbar(visit: Visit) -> wire.ToolbarPart:
    return {
        "link": links.encode(visit.scenario),
        "startLink": links.encode(visit.start),
        "standIn": visit.is_stand_in,
        "canUndo": bool(visit.history.past),
        "canRedo": bool(visit.history.future),
        "canReset": visit.scenario != visit.start,
    }
