"""Charge pumping through metallic single-electron islands, in Python, Panel and notebooks.

After N. Winkler, M. Governale and J. König, arXiv:0903.2709. This package holds every public name
of `physics`, and `PumpState`, `CycleMap` and `plot`. The modules behind them are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from physics import *  # noqa: F403

    from .charts.elements import plot as plot
    from .notebook.cycle_map import CycleMap as CycleMap
    from .state.pump_state import PumpState as PumpState

# Each name is loaded when it is first used: the web stack takes seconds to import.
_HOMES = {
    "CycleMap": ".notebook.cycle_map",
    "PumpState": ".state.pump_state",
    "plot": ".charts.elements",
}


def __dir__() -> list[str]:
    return sorted([*import_module("physics").__all__, *_HOMES])


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name.startswith("_") or name not in __dir__():
        raise AttributeError(f"module 'islandpump' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "physics"), __name__), name)
