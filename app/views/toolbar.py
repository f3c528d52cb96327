"""The state of the header's buttons."""

from typing import Any

from ..files import links
from ..visit.visit import Visit


def toolbar(visit: Visit) -> dict[str, Any]:
    return {
        "link": links.encode(visit.scenario),
        "startLink": links.encode(visit.start),
        "standIn": visit.is_stand_in,
        "canUndo": bool(visit.history.past),
        "canRedo": bool(visit.history.future),
        "canReset": visit.scenario != visit.start,
    }
