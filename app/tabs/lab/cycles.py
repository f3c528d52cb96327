"""The tabs that compare, improve and export cycles."""

from dataclasses import replace
from functools import partial

import param

from physics import Scenario, ScenarioError
from physics.driven.results.charge import unadvised
from physics.driven.results.result import driven_digits
from physics.model.cycles.cycle import Cycle

from ... import wire
from ...notation.messages import page_text
from ..tab import Content, Tab, TabContext

PRESENT = "this cycle"


def is_driven(scenario: Scenario) -> bool:
    return scenario.drive is not None and not scenario.at_rest


def pin_table(scenario: Scenario, pins: tuple[tuple[str, Cycle], ...]) -> list[wire.ResultRow]:
    rows: list[wire.ResultRow] = []
    for name, cycle in ((PRESENT, scenario.cycle), *pins):
        try:
            each = replace(scenario, cycle=cycle)
            rows.append({"name": name, "figures": driven_digits(unadvised(each))})
        except ScenarioError as error:
            problem = page_text(error.message, scenario.device.islands)
            rows.append({"name": name, "problem": problem})
    return rows


async def _gather_pins(work: TabContext) -> Content:
    await work.pause()
    return {"rows": await work.run(pin_table, work.scenario, tuple(work.situation.pins.items()))}


_optimise_tab = partial(Tab, group="Optimise", applies=is_driven)

PINS = _optimise_tab(
    name="pins", title="Pinned cycles", tip="Keep cycles to compare them", gather=_gather_pins
)
OPTIMISE = _optimise_tab(name="optimise", title="Search", tip="Find the cycle with the least error")
FILES = Tab(
    name="files",
    title="Files",
    tip="Waveforms in and out, and the map's data",
    group="Waveform",
    applies=lambda s: is_driven(s) or (bool(s.device.gate_names) and not s.at_rest),
    options={
        "samples": param.String("4096", label="The number of samples"),
        "values": param.String("", label="The values"),
        "columns": param.Selector(objects=["gates", "axes"], label="The columns"),
    },
)
