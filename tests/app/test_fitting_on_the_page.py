"""What the page asks before a fit, what it shows of one, and what it hands out without one."""

import asyncio
import io
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from islandpump.files import maps
from physics import from_json, sample_waveform, triple_points
from tests.app.local import LocalVisitor, last, opened, values_of
from tests.physics import devices

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_waiting")]

SAMPLE = devices.pump(0.05).window((1.6, 1.6), (44, 40), (0.5, 0.5))
EXAMPLE = maps.example().content


def as_file(values):
    np.savez(file := io.BytesIO(), x=SAMPLE.x, y=SAMPLE.y, current=values)
    return file.getvalue()


def noisy(values):
    return as_file(devices.noisy(values, 0.02 * np.abs(values).max()))


def fit(visitor, **request):
    return visitor.send(**{"action": "fit-map", "refine": False} | request)


async def picture(visitor, layer):
    await visitor.send(action="look", layer=layer, slope="", level=False)
    return values_of(last(visitor, "backdrop"))


def test_the_data_show_while_the_fit_runs_and_then_the_model_and_the_difference(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        page = await opened(visitor, EXAMPLE)
        names = [name for name, _ in visitor.messages]
        steps = [i for i, (name, text) in enumerate(visitor.messages) if "Fitting" in text]
        assert names.index("backdrop") < steps[-1]
        assert page["layers"][:3] == ["measurement", "fit", "difference"]
        data, model, rest = [await picture(visitor, layer) for layer in page["layers"][:3]]
        # The colours clip the extremes of the data.
        assert np.nanmedian(np.abs(data - model - rest)) < 2e-3 * np.ptp(data)
        assert np.nanstd(rest) < 0.3 * np.std(data)
        page, _, _ = await visitor.send(action="undo")
        assert (page["canUndo"], page["preset"]) == (False, "two-islands")

    asyncio.run(visit())


def test_q_has_only_the_digits_that_the_fit_supports_and_fewer_on_an_edge(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, EXAMPLE)
        _, charge, _ = await visitor.send(action="hello")
        assert [
            len(text) for text in (charge["charge"], charge["driven"]["figures"]["driven charge"])
        ] == [5, 5]
        visit = visitor.session.visit
        (device, outcome), *_ = visit.measurement._outcomes
        visit.measurement._outcomes[0] = device, replace(outcome, errors=(0, 3e-5, 3e-5))
        on_edge = visit.scenario.cycle.shifted(-visit.scenario.cycle.semi_axes[1])
        visit.change(replace(visit.scenario, cycle=on_edge))
        assert len((await visitor.send(action="hello"))[1]["charge"]) == 3
        assert len((await visitor.send(action="close-map"))[1]["charge"]) > 6

    asyncio.run(visit())


def test_a_stand_in_is_never_handed_out_and_placed_lines_say_what_they_are(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        before = visitor.session.visit.scenario
        await opened(visitor, as_file(np.ones((40, 44))))
        exits = [{"action": "save"}, {"action": "share"}]
        exits.append({"action": "export", "kind": "bare", "samples": "64"})
        page, _, _ = await visitor.send(action="control", key="temperature", value=30)
        assert page["standIn"]
        for request in exits:
            assert [*(await visitor.send(**request))[0]["reply"]] == ["error"]
        lines = np.array(page["measured"]["lines"])
        lines[:2] += [[1e-3, 0], [1.3e-3, 3e-4]]
        page, charge, _ = await visitor.send(action="lines", lines=lines.tolist())
        assert_allclose(visitor.session.visit.scenario.cycle.center, lines[0], atol=1e-9)
        assert (page["standIn"], len(charge["charge"])) == (False, 3)
        for request in exits:
            assert "not fitted" in (await visitor.send(**request))[0]["reply"]["note"]
        await fit(visitor, refine=True)
        assert "No honeycomb" in last(visitor, "fit")["error"]
        page, _, _ = await visitor.send(action="hello")
        assert_allclose(page["measured"]["lines"], lines, atol=1e-12)
        await visitor.send(action="undo")
        await visitor.send(action="close-map")
        assert visitor.session.visit.scenario == before
        await visitor.send(action="undo")
        assert "error" in (await visitor.send(action="save"))[0]["reply"]

    asyncio.run(visit())


def test_losing_a_fitted_circuit_is_said_and_can_be_undone(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, EXAMPLE)
        page, _, _ = await visitor.send(action="control", key="islands", value=4)
        assert "fitted circuit" in page["reply"]["replaced"]
        assert (await visitor.send(action="undo"))[0]["layer"] == "measurement"

    asyncio.run(visit())


def test_only_the_view_is_fitted_on_request_and_its_handles_are_in_it(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, EXAMPLE)
        scenario = visitor.session.visit.scenario
        box = triple_points(scenario)[3][:, None] + [-5e-3, 5e-3]
        page, _, _ = await visitor.send(action="view", view=box.tolist())
        middle = np.mean(page["measured"]["lines"][:2], axis=0)
        assert np.all((box[:, 0] < middle) & (middle < box[:, 1]))
        await fit(visitor, region=box.tolist())
        assert last(visitor, "fit") == {}
        known = np.isfinite(await picture(visitor, "fit"))
        assert (
            0.03
            < known.mean()
            <= 1e-4 / np.ptp([scenario.view.x, scenario.view.y], 1).prod() + 0.02
        )

    asyncio.run(visit())


def test_bias_triangles_ask_for_their_bias_which_then_fixes_the_temperature(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name="circuit")  # at 40 mK
        await opened(visitor, noisy(SAMPLE.direct(5e-5)))
        assert last(visitor, "fit") == {"needs": "bias"}
        for text in ("", "0", "a lot"):
            page, _, _ = await fit(visitor, setup={"kind": "direct", "bias": text})
            assert page["reply"]["error"].startswith("The bias must be")
        await fit(visitor, setup={"kind": "direct", "bias": "50"})
        assert visitor.session.visit.scenario.device.temperature == pytest.approx(0.05, rel=0.1)

    asyncio.run(visit())


# The first fit takes its defaults from the preset. A refinement starts from that fit alone.
@pytest.mark.parametrize(("preset", "fits"), [("two-islands", 1), ("circuit", 2)])
def test_a_pumped_map_asks_what_was_played_and_gives_a_cycle_for_the_generator(
    backend, preset, fits
):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name=preset)
        page = await opened(visitor, noisy(SAMPLE.pumped((1.2e-3, 1.2e-3))))
        assert (last(visitor, "fit")["needs"], page["standIn"]) == ("drive", True)
        setup = {"kind": "pumped", "frequency": "4", "x_amplitude": "2", "y_amplitude": ""}
        for refine in (False, True)[:fits]:
            await fit(visitor, setup=setup, refine=refine)
            assert last(visitor, "fit") == {}
            saved = from_json((await visitor.send(action="save"))[0]["reply"]["text"])
            centre = np.array(saved.cycle.center)
            at_gates = centre + 0.6 * (sample_waveform(saved, 96)[:, 1:] - centre)
            assert SAMPLE.charge_along(at_gates) == pytest.approx(1, abs=0.01)
        # The picture is stretched like the plane, so its spots stay under the triple points.
        values, box = await picture(visitor, "measurement"), last(visitor, "backdrop")["box"]
        shares = (triple_points(saved)[:3] - np.min(box, axis=1)) / np.ptp(box, axis=1)
        columns, rows = (shares * values.shape[::-1]).astype(int).T
        assert np.all(np.abs(values[rows, columns]) > 0.8 * np.abs(values).max())

    asyncio.run(visit())


def test_a_square_array_can_be_turned(backend):
    async def visit():
        visitor, values = LocalVisitor(backend), np.arange(900.0).reshape(30, 30)
        np.savez(file := io.BytesIO(), x=SAMPLE.x[:30], y=SAMPLE.y[:30], z=values)
        for turned, expected in (("", values), ("yes", values.T)):
            page = await opened(visitor, file.getvalue(), choices={"transpose": turned}, earlier={})
            assert page["measured"]["orderAssumed"]
            assert_allclose(visitor.session.visit.measurement.map.values, expected)

    asyncio.run(visit())
