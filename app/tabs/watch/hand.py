"""By hand: all that the browser needs to follow the ground state over the map."""

from dataclasses import replace

import numpy as np

from physics import Scenario
from physics.model.scenario import pump_for

from ... import wire
from ...state.sketch import has_density
from ..tab import Content, Tab, TabContext
from .islands import islands
from .story import story_of


def terrain(scenario: Scenario) -> wire.Terrain:
    """Each row (a, b, c) of `gaps` and `alpha` stands for a·x + b·y + c."""
    pump, story = pump_for(scenario), story_of(scenario)
    return {
        "islands": islands(scenario, story),
        "gaps": np.column_stack([pump.gaps.slope, pump.gaps.origin]).tolist(),
        "alpha": np.column_stack([pump.couplings.slope, pump.couplings.origin]).tolist(),
        "moves": pump.lattice.moves.tolist(),
        "point": story.point[:, 0].tolist(),
        "state": story.states[:, 0].astype(int).tolist(),
    }


async def _gather(work: TabContext) -> Content:
    """The dragged point ignores the drive and its bias, as the map does."""
    return {"terrain": await work.run(terrain, replace(work.scenario, drive=None))}


TAB = Tab(
    name="hand",
    title="By hand",
    tip="Drag a point over the map, and move the electrons yourself",
    gather=_gather,
    applies=has_density,
)
