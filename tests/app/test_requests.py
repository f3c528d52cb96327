"""Whatever a request holds, it is answered: done, or refused with the state unchanged."""

import asyncio
import copy
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islandpump.content.presets import presets
from islandpump.files import links
from physics import to_json
from tests.app.local import LocalVisitor

pytestmark = pytest.mark.usefixtures("no_waiting")

LINK = links.encode(presets()["circuit"].scenario)
SKETCH = {
    "shape": "triangle",
    "center": [0, 0],
    "half": [2, 2],
    "tilt": 10,
    "clockwise": False,
    "points": [[0, 1], [-1, -1], [1, -1]],
    "durations": [1, 2, 3],
}
KEYS = ("size", "aspect", "tilt", "shape", "alpha_0", "E_C", "delta_1", "V_g1", "temperature")


UPLOADS = {
    "file": to_json(presets()["honeycomb"].scenario).encode(),
    "class": b'{"islandpump_work": 1, "name": "A", "results": []}',
    "import": b"0,0\n1e-3,0\n0,1e-3",
}
RESULT = {"lesson": "a", "title": "A", "done": True, "prediction": "", "checks": "", "link": LINK}
WORDS = {"view": "lab", "tab": "fig7", "fig7.angle": "30", "map.layer": "model", "map.level": "1"}
STEP = {"link": LINK, "start": LINK, "lesson": "", "display": WORDS, "unfitted": False}
ROW = {"name": "before", "figures": {"error": "0.1"}}
REPORT = {"rows": [ROW, ROW], "note": "", "unfinished": False}
PROPOSAL = {"madeFor": LINK, "best": LINK, "report": REPORT}
GOOD = [
    *({"action": "control", "key": key, "value": 0.02, "gesture": 1} for key in KEYS),
    {"action": "sketch", "sketch": SKETCH, "gesture": None},
    {"action": "view", "view": [[-1, 1], [-1, 1]]},
    {"action": "preset", "name": "three-states"},
    {"action": "link", "link": LINK},
    {"action": "lesson", "name": "area", "link": LINK},
    {"action": "hand-in", "name": "A", "record": "a", "time": "", "results": [RESULT]},
    {"action": "work", "link": LINK},
    *({"action": a, "files": [{"name": "a", "size": len(UPLOADS[a])}]} for a in UPLOADS),
    {"action": "export", "kind": "bare"},
    {"action": "restore", **STEP, "aside": [STEP], "pins": [["pin A", LINK]], "proposal": PROPOSAL},
    {"action": "link", "link": LINK, "words": WORDS, "first": True},
    {"action": "display", "words": WORDS},
    {"action": "tab", "name": "formula"},
    {"action": "option", "tab": "fig7", "name": "angle", "value": 30},
    {"action": "option", "tab": "fig8", "name": "log_scale", "value": True},
    {"action": "pick", "plot": 0, "at": [0.5, 0.5]},
    {"action": "unpin", "name": "pin A"},
    {"action": "use-pin", "name": "pin A"},
    {"action": "option", "tab": "map", "name": "slope", "value": "x"},
    {"action": "option", "tab": "files", "name": "samples", "value": "12"},
    {"action": "matrix", "name": "maxwell", "rows": [["900", "-300"], ["-300", "0.9 fF"]]},
    {"action": "matrix", "name": "periods", "rows": [["8", "-1"], ["-2", "7"]]},
]
EXTREMES = [0, -1, 5e-324, 1e-300, 1e-30, 1e-12, 1e30, -1e30, 1e308, 10**400, math.nan, math.inf]
VALUES = st.one_of(
    st.sampled_from(EXTREMES),
    st.sampled_from(EXTREMES).map(str),
    st.sampled_from([None, True, "", "<img src=x>", "\ud800", "\0", [], {}, [[]], {"a": 1}]),
    st.text(max_size=5),
)


def places(value):
    """Every (container, key) within a request."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@st.composite
def damaged_requests(draw):
    request = copy.deepcopy(draw(st.sampled_from(GOOD)))
    for _ in range(draw(st.integers(1, 2))):
        inside = [place for place in places(request) if place[1] != "action"]
        container, key = draw(st.sampled_from(inside))
        container[key] = copy.deepcopy(draw(VALUES))
    return request


@settings(derandomize=True, database=None, max_examples=300, deadline=None)
@given(st.sampled_from(["two-islands", "left-barrier", "circuit"]), damaged_requests())
@pytest.mark.slow
def test_a_damaged_request_is_done_or_refused(backend, preset, request_):
    async def visit():
        visitor = LocalVisitor(backend)
        before, _, _ = await visitor.send(action="preset", name=preset)
        visitor.upload(UPLOADS.get(request_["action"], b""))
        page, _, _ = await visitor.send(**request_)
        assert page["link"] == before["link"] or "error" not in page["reply"]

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
        {"action": "option", "tab": "files", "name": "columns", "value": "none"},
        {"action": "apply"},
        {"action": "file", "files": [{"name": "never sent.json", "size": 9}]},
        {
            "action": "option",
            "tab": "fig7",
            "name": "angle",
            "value": json.loads("[" * 900 + "]" * 900),
        },
        {"action": "restore", **STEP, "aside": [], "pins": [["<b>", LINK]]},
    ],
    ids=lambda request: request["action"],
)
def test_a_bad_request_is_answered_and_changes_nothing(backend, request_):
    async def visit():
        browser = LocalVisitor(backend)
        before = browser.session.visit.scenario
        page, _, _ = await browser.send(**request_)
        assert (page["answered"], list(page["reply"])) == (1, ["error"])
        assert browser.session.visit.scenario is before

    asyncio.run(visit())
