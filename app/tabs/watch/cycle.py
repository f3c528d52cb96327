"""Watch: one cycle's likeliest course, with or without its plots."""

import param

from physics import Scenario

from ... import wire
from ..tab import Content, Tab, TabContext
from .islands import frames, rows
from .motion import Motion, follow_cycle
from .story import story_of


def _all_frames(scenario: Scenario, motion: Motion) -> wire.Motion:
    trace = motion.trace
    held, current, moved = map(rows, (trace.occupation, trace.current, trace.transferred))
    means: wire.MotionMeans = {"occupation": held, "current": current, "transferred": moved}
    return {**frames(scenario, motion.story), "means": means}


def still_frame(scenario: Scenario) -> wire.Motion:
    story = follow_cycle(scenario).story if scenario.drive else story_of(scenario)
    return {**frames(scenario, story, still=True)}


async def _diagram(work: TabContext) -> Content:
    if not work.options["played"]:
        await work.pause(give_way=True)
        return {"motion": await work.run(still_frame, work.scenario)}
    await work.pause()
    return {"motion": _all_frames(work.scenario, await work.run(follow_cycle, work.scenario))}


async def _diagram_and_plots(work: TabContext) -> Content:
    await work.pause()
    motion = await work.run(follow_cycle, work.scenario)
    return {"motion": _all_frames(work.scenario, motion), "chart": motion.chart}


WATCH = Tab(
    name="cycle",
    title="Watch",
    tip="Watch the electrons move during one cycle",
    gather=_diagram,
    # Until the page sets this, only the cycle's start is computed.
    options={"played": param.Boolean(False, label="Played", precedence=-1)},
)
TRACE = Tab(name="trace", title="", group="Watch", gather=_diagram_and_plots, has_chart=True)
