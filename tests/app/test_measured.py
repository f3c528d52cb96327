"""A measured map in a session: whose it is, where it is shown, and what it costs."""

import asyncio
import base64
import gc
import io
import weakref
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import elementary_charge

from islandpump.backend.layers import Look
from islandpump.content.presets import presets
from islandpump.files import links, maps, pieces, transfers
from islandpump.session.feeds.backdrop import picture_of
from islandpump.session.feeds.fit import FitFeed
from islandpump.state.guess import guess_for
from islandpump.state.typed_circuit import typed_forms, with_matrix
from islandpump.visit import measurement
from physics import Circuit, Plane, ScenarioError, load_map, sample_waveform, to_json
from physics.fitting.circuits import geometry_of
from tests.app.local import LocalVisitor, last, opened, values_of
from tests.scenarios import ROOT

pytestmark = pytest.mark.usefixtures("no_waiting")

LAB = presets()["circuit"].scenario
EXAMPLE = maps.example().content
X, Y = np.linspace(0.1, 0.12, 40), np.linspace(-0.01, 0.01, 30)


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def columns(x, y, values, heading="secret gate (V),other (V),current (A)"):
    rows = (f"{a},{b},{values[k, i]}" for k, b in enumerate(y) for i, a in enumerate(x))
    return "\n".join([heading, *rows]).encode()


FLAT = columns(X, Y, np.ones((30, 40)))


@pytest.mark.slow
def test_a_fit_is_one_step_and_its_map_shows_only_under_its_own_axes(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name="circuit")
        page = await opened(visitor, EXAMPLE, "import")
        fitted = visitor.session.visit.scenario
        assert_allclose(1e18 * fitted.device.gates, [[20, 3.5], [4.5, 23]], atol=0.1)
        assert (fitted.device.temperature, fitted.drive) == (0.04, LAB.drive)
        assert (page["tab"], page["axes"][0]["symbol"]) == ("measured", "V_left")
        # The lab circuit has the same plane, and is still another device.
        for request, shown in [
            ({"action": "undo"}, False),
            ({"action": "redo"}, True),
            ({"action": "control", "key": "temperature", "value": 60}, True),
            ({"action": "link", "link": links.encode(LAB)}, False),
            ({"action": "undo"}, True),
        ]:
            page, _, _ = await visitor.send(**request)
            assert (page["layer"] == "measurement") == shown
            assert (page["axes"][0]["symbol"] == "V_left") == shown
        await visitor.send(action="control", key="size", value=3)
        cycle = visitor.session.visit.scenario.cycle
        await visitor.send(action="fit-map", refine=True)
        refined = visitor.session.visit.scenario
        assert (refined.cycle, refined.device.temperature) == (cycle, 0.06)
        assert_allclose(refined.device.maxwell, fitted.device.maxwell * 4 / 6, rtol=0.01)
        visitor.session.visit.change(replace(refined, plane=Plane("V_g2", "V_g1")))
        assert (await visitor.send(action="hello"))[0]["layer"] == "charge"

    asyncio.run(visit())


@pytest.mark.slow
def test_a_map_is_in_no_cache_link_or_file_and_goes_with_its_visitor(backend, caplog):
    async def visit():
        visitor, other = LocalVisitor(backend), LocalVisitor(backend)
        page = await opened(visitor, FLAT)
        assert page["measured"]["outcome"]["isGuess"]
        assert "No honeycomb found" in page["measured"]["outcome"]["report"]
        assert last(visitor, "backdrop")["shape"] == [30, 40]
        assert not list(pieces.Transfer._taken)
        await other.send(action="link", link=page["link"])
        saved, _, _ = await visitor.send(action="save")
        elsewhere = [other.messages, saved["reply"], list(backend.cache._entries.items())]
        assert "secret" not in repr(elsewhere) + caplog.text
        assert "packed" not in repr([m for m in other.messages if m[0] == "backdrop"])
        held = weakref.ref(visitor.session.visit.measurement.map.values)
        visitor.session.close()
        await asyncio.sleep(0)
        gc.collect()
        assert held() is None

    asyncio.run(visit())


def test_a_full_server_refuses_a_map_until_one_is_closed(backend, monkeypatch):
    async def visit():
        first, second = LocalVisitor(backend), LocalVisitor(backend)
        for _ in range(2):
            assert (await opened(first, FLAT, earlier={}))["measured"]
            assert last(first, "fit") == {}
        assert not (await opened(second, FLAT, earlier={}))["measured"]
        assert "taken by other visitors" in last(second, "fit")["error"]
        await first.send(action="close-map")
        assert (await opened(second, FLAT, earlier={}))["measured"]

    gc.collect()
    monkeypatch.setattr(measurement, "MAX_SERVER_BYTES", 800_000)
    asyncio.run(visit())


def test_a_cancelled_or_unreadable_map_changes_nothing(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        before = visitor.session.visit.scenario
        visitor.session.receive({"action": "measure", "token": "t", "id": 0})
        await visitor.session._answering
        page, _, _ = await visitor.send(action="cancel-fit")
        assert (page["measured"], last(visitor, "fit")) == (None, {})
        visitor.upload(b"no numbers")
        files = [{"name": "a.csv", "size": 10}]
        page, _, _ = await visitor.send(action="import", files=files, token="t")
        assert "If it is a measured map" in page["reply"]["error"]
        square = npz(a=X, b=X - 0.2, c=X + 0.1, current=np.outer(X, X))
        assert not (await opened(visitor, square))["measured"]
        assert last(visitor, "fit")["names"] == ["a", "b", "c", "current"]
        page = await opened(visitor, square, choices={"x": "b", "y": "a"}, earlier={})
        assert page["measured"]["names"] == ["b", "a", "current"]
        assert visitor.session.visit.scenario is before

    asyncio.run(visit())


def test_the_fit_after_an_answer_has_the_typed_bias(backend, monkeypatch):
    async def fit(feed, fitting, gesture):
        biases.append(fitting.setup.bias)

    async def visit():
        visitor, bare = LocalVisitor(backend), npz(z=np.ones((30, 40)))
        assert not (await opened(visitor, bare))["measured"]
        assert last(visitor, "fit")["needs"] == "ranges"
        choices = {"xRange": ["0", "8"], "yRange": ["-1 V", "1 V"], "unit": "mV"}
        for bias in ("40", ""):
            await visitor.set("measured", kind="direct", bias=bias)
            page = await opened(visitor, bare, choices=choices)
            assert page["measured"]["units"][:2] == ["mV", "V"]

    biases = []
    monkeypatch.setattr(FitFeed, "_fit", fit)
    asyncio.run(visit())
    assert biases == [40e-6, None]


def test_lines_go_where_they_are_put_and_a_waveform_stays_in_the_maps_volts(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, FLAT)
        # They lean as with virtual gates, so the plane mixes the circuit's gates.
        lines = [[0.11, 0], [0.111, 0.001], [0.007, 0.001], [0.001, 0.006]]
        page, _, _ = await visitor.send(action="lines", lines=lines)
        scenario = visitor.session.visit.scenario
        assert scenario.plane != Plane("V_g1", "V_g2")
        assert_allclose(page["measured"]["lines"], lines, atol=1e-12)
        for bad in ([], [[0, 0]] * 4, [[1e300, 0], *lines[1:]], [["a", 0]] * 4):
            assert "error" in (await visitor.send(action="lines", lines=bad))[0]["reply"]
        await visitor.set("files", samples="64")
        page, _, _ = await visitor.send(action="export", kind="bare")
        assert "x is 'secret gate'" in page["reply"]["note"]
        text = base64.b64decode(visitor.piece(offset=0, size=100_000)["content"])
        played = np.loadtxt(io.BytesIO(text), delimiter=",")
        assert_allclose(played, sample_waveform(scenario, 64)[:, 1:], atol=1e-8)

    asyncio.run(visit())


def test_maps_are_told_from_waveforms_and_scenarios():
    noise = np.random.default_rng(1).normal(size=(30, 40))
    table = columns(X, Y, noise)
    sweeps = [EXAMPLE, table, columns(X, Y[:3], noise, ""), table.decode().encode("utf-16")]
    assert all(map(maps.is_map, [*sweeps, npz(x=X), table + b"\n" * 2_000_000]))
    others = [path.read_bytes() for path in (ROOT / "tests" / "inputs").iterdir()]
    for name in ("circuit", "two-islands"):
        scenario = presets()[name].scenario
        others += [transfers.waveform_export(scenario, b, 512, (), False)[0] for b in (False, True)]
        others.append(to_json(scenario).encode())
    assert not any(map(maps.is_map, [*others, b"", b"\0" * 99]))


def test_a_large_map_is_averaged_and_stays_in_place():
    x, y = np.linspace(0, 1, 1300), np.linspace(2, 3, 600)
    measured = maps.read_map(npz(x=x, y=y, z=x + 5 * y[:, None]), maps.Choices())
    assert measured.values.shape == (300, 433)
    assert_allclose(measured.values, measured.x + 5 * measured.y[:, None])
    assert "1300 × 600" in measured.notices[-1]


def test_a_picture_has_each_value_at_its_voltage():
    x = 0.1 + 0.02 * np.linspace(0, 1, 40) ** 2
    values = 3e3 * x + np.random.default_rng(1).normal(size=(30, 1))
    values[-1, 20:] = np.nan
    measured = load_map(values, x=x, y=Y)
    picture = picture_of(measured, Look(level=True), None)
    shown, (low, high) = values_of(picture), picture["box"][0]
    middles = low + (np.arange(512) + 0.5) * (high - low) / 512
    assert_allclose(shown[7], values[0, 0] + 3e3 * (middles - 0.1), atol=1.6)
    assert np.isnan(shown[-1, -1])
    assert_allclose(values_of(picture_of(measured, Look(slope="x"), None))[:-1], 3, rtol=1e-6)


@pytest.mark.parametrize("span", [1e-4, 0.02, 60])
def test_a_guess_has_the_maps_axes_whatever_their_span(span):
    axis = 3 * span + np.linspace(0, span, 20)
    guess = guess_for(load_map(np.ones((20, 20)), x=axis, y=-axis), LAB)
    assert_allclose([guess.view.x, guess.view.y], np.array([[3, 4], [-4, -3]]) * span)
    assert_allclose(geometry_of(guess).triple_points.mean(axis=0), [3.5 * span, -3.5 * span])


def test_typed_matrices_are_the_circuits_own():
    circuit = with_matrix(LAB, "maxwell", [["0,9 fF", "-300"], ["-300", "820"]]).device
    assert_allclose(circuit.capacitance, [580e-18, 300e-18, 500e-18])
    periods = [["8", "-1"], ["-2", "7 mV"]]
    gates = with_matrix(LAB, "periods", periods).device.gates
    assert_allclose(
        gates @ [[8e-3, -2e-3], [-1e-3, 7e-3]] / elementary_charge, np.eye(2), atol=1e-9
    )
    with pytest.raises(ScenarioError, match=r"Maxwell matrix.*at least"):
        with_matrix(LAB, "maxwell", [["100", "-400"], ["-400", "820"]])
    chain = Circuit(
        resistance=[3e5] * 4,
        capacitance=[1e-15 / 3] * 4,
        gate_capacitance=[1e-16 / 7] * 3,
        ground_capacitance=[1e-17, 2e-17, 0],
        temperature=0.04,
    )
    for name, rows in typed_forms(chain).items():
        same = with_matrix(replace(LAB, device=chain), name, rows).device
        assert_allclose(same.maxwell, chain.maxwell, rtol=1e-12)
        assert_allclose(same.ground_capacitance, chain.ground_capacitance, atol=1e-30)
