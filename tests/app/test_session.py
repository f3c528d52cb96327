"""Odd but valid scenarios, through a whole session: each must give results or a clear notice."""

import asyncio
import json
from dataclasses import replace

import pytest

from app import links
from app.backend import Backend
from app.feeds.lane import UNEXPECTED
from app.presets import presets
from app.session import Session
from app.state import PANELS
from physics import Circuit, Device, Drive, Ellipse, Plane, Polygon, Scenario, View
from tests.scenarios import GAPS, THREE_STATES, honeycomb, one_island, random_scenario, square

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
    "below zero": replace(
        one_island(("alpha_0", "alpha_1"), delta=1), view=View((-2, -1), (-2, -1))
    ),
    "correction": replace(one_island(("alpha_1", "delta_1"), correction_only=True), drive=DRIVE),
    "slanted": Scenario(
        Device([0.01, 0.005], [0], [[3]]),
        Plane({"delta_1": 1, "alpha_0": 0.001}, "alpha_0", {"alpha_0": 0.002}),
        Polygon([(-2, 0), (4, -0.006), (0, 0.01)]),
    ),
    "four islands": random_scenario(1, 4, "lowest"),
    "one box": Scenario(BOX, Plane("V_g1", "V_g3"), square(4e-3), drive=Drive(frequency=1e6)),
    "still circuit": replace(presets()["cross-talk"].scenario, drive=None),
}


def strict(text):
    """As a browser reads it: JSON has no NaN."""
    assert UNEXPECTED not in text
    return json.loads(text or "{}", parse_constant=pytest.fail)


class Browser:
    def __init__(self, backend):
        self.session, self.count = Session(backend, lambda change: change(), {}), 0

    async def send(self, **request):
        session = self.session
        self.count += 1
        await session._answer(json.dumps({"id": self.count, **request}))
        for feed in (session._map_feed, session._charge_feed, session._panel_feed):
            await (feed.lane._task or asyncio.sleep(0))
        return [strict(getattr(session.channel, name)) for name in ("page", "charge", "panel")]


@pytest.fixture(scope="module")
def backend():
    backend = Backend(workers=2)
    yield backend
    backend.close()


@pytest.mark.parametrize("name", ODD)
def test_every_tab_copes_with_an_odd_scenario(backend, name):
    async def visit():
        browser = Browser(backend)
        page, charge, _ = await browser.send(action="link", link=links.encode(ODD[name]))
        assert (page["reply"], "charge" in charge) == ({}, True)
        state = browser.session.state
        for panel in PANELS:
            state.param.update(panel=panel, log_scale=True)
            page, _, content = await browser.send(action="hello")
            assert content["name"] == page["panel"]
        for action in ("fit", "pin", "undo"):
            await browser.send(action=action)

    asyncio.run(visit())


@pytest.mark.parametrize(
    "request_",
    [
        {"action": "control", "key": "size", "value": float("nan")},
        {"action": "control", "key": "nothing", "value": 1},
        {"action": "control", "key": "shape", "value": ["ellipse"]},
        {"action": "sketch", "sketch": {"shape": "ellipse"}},
        {"action": "view", "view": [[0, float("inf")], [0, 1]]},
        {"action": "preset", "name": "../index"},
        {"action": "export", "kind": "waveform", "samples": "1e9"},
        {"action": "apply"},
    ],
    ids=lambda request: request["action"],
)
def test_a_bad_request_is_answered_and_changes_nothing(backend, request_):
    async def visit():
        browser = Browser(backend)
        before = browser.session.state.scenario
        page, _, _ = await browser.send(**request_)
        assert (page["answered"], list(page["reply"])) == (1, ["error"])
        assert browser.session.state.scenario is before

    asyncio.run(visit())
