"""The frames of the island diagram, as data for assets/js/tabs/island_diagram.js."""

from dataclasses import replace
from typing import Any

import numpy as np

from physics.model.pump import coupling_names, gap_names

from ...charts.drawing import compact
from ...notation.axes import symbol
from ..tab import Content, Tab, Work
from .motion import INSTANTS, STILL_INSTANTS, Motion, follow_cycle


def islands(motion: Motion) -> dict[str, Any]:
    trace = motion.trace
    count = len(trace.occupation)
    rows = {
        "point": np.array([trace.x, trace.y]),
        "occupation": trace.occupation,
        "alpha": motion.alpha,
        "current": motion.current,
        "transferred": trace.transferred,
    }
    return {name: [compact(row) for row in values] for name, values in rows.items()} | {
        "gapNames": [symbol(name, count) for name in gap_names(count)],
        "couplingNames": [symbol(name, count) for name in coupling_names(count)],
        "equilibrium": None
        if motion.equilibrium is None
        else [compact(row) for row in motion.equilibrium],
        "reach": motion.reach,
        "levels": [vars(level) | {"energy": compact(level.energy)} for level in motion.levels],
    }


async def _motion(work: Work) -> Motion:
    instants = INSTANTS if TRACE.name in work.opened else STILL_INSTANTS
    return await work.run(follow_cycle, replace(work.scenario, view=None), instants)


async def _diagram(work: Work) -> Content:
    await work.pause(give_way=True)
    return {"motion": islands(await _motion(work))}


async def _diagram_and_plots(work: Work) -> Content:
    await work.pause()
    motion = await _motion(work)
    return {"motion": islands(motion), "chart": motion.chart}


WATCH = Tab(
    name="cycle",
    title="Watch",
    tip="Watch the electrons move during one cycle",
    gather=_diagram,
    has_chart=False,
)
TRACE = Tab(name="trace", title="", group="Watch", gather=_diagram_and_plots)
