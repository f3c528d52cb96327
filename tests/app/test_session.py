"""Odd but valid scenarios, through a whole session: each must give results or a clear notice."""

import asyncio
from dataclasses import replace

import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.tabs import TABS
from physics import Circuit, Device, Drive, Ellipse, Plane, Polygon, Pulses, Scenario, View
from tests.app.local import LocalVisitor, strict
from tests.scenarios import GAPS, THREE_STATES, honeycomb, one_island, random_scenario, square

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_waiting")]

DRIVE = Drive(omega=0.05)
BOX = Circuit(
    resistance=[2e5, 2e5],
    capacitance=[1e-16, 0],
    gate_capacitance=[[2e-17, 1e-17, 5e-18]],
    temperature=0.1,
)
ODD = {
    "point": Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (0, 0)), drive=DRIVE),
    "line": Scenario(THREE_STATES, GAPS, Polygon([(0, 0), (3, 0), (5, 0)]), drive=DRIVE),
    "tiny": Scenario(honeycomb(30), GAPS, Ellipse((1, 1), (1e-9, 1e-9))),
    "far": Scenario(honeycomb(2000), GAPS, square(10, (9e6, -9e6))),
    "blockade": Scenario(THREE_STATES, GAPS, square(2, (900, 900)), drive=DRIVE),
    "wide": Scenario(honeycomb(5), GAPS, square(4), view=View((-1e6, 1e6), (-1e6, 1e6))),
    "closed": Scenario(replace(THREE_STATES, alpha=(0.01, 0, 0.01)), GAPS, square(8), drive=DRIVE),
    "short circuit": Scenario(
        replace(THREE_STATES, alpha=(1e30, 1, 1)), GAPS, square(8), drive=DRIVE
    ),
    "below zero": replace(
        one_island(("alpha_0", "alpha_1"), delta=1), view=View((-2, -1), (-2, -1))
    ),
    "no surroundings": replace(one_island(("delta_1", "alpha_0")), view=View((-5, 5), (0, 1e30))),
    "correction": replace(one_island(("alpha_1", "delta_1"), correction_only=True), drive=DRIVE),
    "slanted": Scenario(
        Device([0.01, 0.005], [0], [[3]]),
        Plane({"delta_1": 1, "alpha_0": 0.001}, "alpha_0", {"alpha_0": 0.002}),
        Polygon([(-2, 0), (4, -0.006), (0, 0.01)]),
    ),
    "four islands": random_scenario(1, 4, "lowest"),
    "one box": Scenario(BOX, Plane("V_g1", "V_g3"), square(4e-3), drive=Drive(frequency=1e6)),
    "pulses on gaps": Scenario(THREE_STATES, cycle=Pulses(["delta_2"], [[5], [-5]]), drive=DRIVE),
    "still pulses": replace(presets()["four-junctions"].scenario, drive=None),
    "flat pulses": Scenario(
        BOX, cycle=Pulses(["V_g1", "V_g2"], [[0, 0]] * 2), drive=Drive(frequency=1e6, bandwidth=1e7)
    ),
    "still circuit": replace(presets()["cross-talk"].scenario, drive=None),
}


@pytest.mark.parametrize("name", ODD)
def test_every_tab_copes_with_an_odd_scenario(backend, name):
    async def visit():
        browser = LocalVisitor(backend).with_short_sweeps()
        page, charge, _ = await browser.send(action="link", link=links.encode(ODD[name]))
        assert (page["reply"], "charge" in charge) == ({}, True)
        await browser.send(action="option", tab="fig8", name="log_scale", value=True)
        for tab in TABS:
            browser.session.visit.display = browser.session.visit.display.with_tab(tab)
            page, _, content = await browser.send(action="hello")
            assert content["name"] == page["tab"]
        for action in ("fit", "pin", "undo"):
            await browser.send(action=action)

    asyncio.run(visit())


def test_a_slow_cross_check_follows_the_line_integral_and_a_quick_one_comes_with_it(backend):
    async def areas(scenario):
        browser = LocalVisitor(backend)
        await browser.send(action="link", link=links.encode(scenario))
        charges = [strict(text) for name, text in browser.messages if name == "charge"]
        assert len({charge["charge"] for charge in charges}) == 1
        return ["agrees" if c["area"] == c["line"] else c["area"] for c in charges]

    assert asyncio.run(areas(presets()["honeycomb"].scenario)) == ["agrees"]
    wide = Scenario(honeycomb(30), GAPS, square(200, (7, 3)))
    assert asyncio.run(areas(wide)) == ["checking…", "agrees"]
    # The next visitor finds both in the cache.
    assert asyncio.run(areas(wide)) == ["agrees"]
