"""What the page asks before a fit, what it shows of one, and what it hands out without one."""

import asyncio
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from islandpump.files import maps
from physics import View, from_json, sample_waveform, triple_points
from tests.app.local import LocalVisitor, last, opened, values_of
from tests.app.proposed import CROSSING, UNCONFIRMED
from tests.physics import devices

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_waiting")]

SAMPLE = devices.pump(0.05).window((1.6, 1.6), (44, 40), (0.5, 0.5))
EXAMPLE = maps.example().content


def as_file(values, sample=SAMPLE):
    np.savez(file := io.BytesIO(), x=sample.x, y=sample.y, current=values)
    return file.getvalue()


def noisy(values, sample=SAMPLE):
    return as_file(devices.noisy(values, 0.02 * np.abs(values).max()), sample)


async def fit(visitor, setup=None, **request):
    if setup:
        await visitor.set("measured", **setup)
    return await visitor.send(**{"action": "fit-map", "refine": False} | request)


def report(page):
    return json.loads(page["measured"]["outcome"]["report"])


async def picture(visitor, layer):
    await visitor.set("map", layer=layer)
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
        exits.append({"action": "export", "kind": "bare"})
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


def test_a_proposal_is_handed_out_only_once_it_is_accepted_and_then_with_a_notice(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        assert "error" in (await visitor.send(action="accept-fit"))[0]["reply"]
        page = await opened(visitor, UNCONFIRMED)
        assert_allclose(page["measured"]["lines"][:2], CROSSING, atol=1e-4)
        assert page["layers"][:3] == ["measurement", "fit", "difference"]
        exits = [{"action": "save"}, {"action": "share"}]
        exits.append({"action": "export", "kind": "bare"})
        for action in ("hello", "accept-fit", "undo", "redo"):
            page, _, _ = await visitor.send(action=action)
            proposed = action in ("hello", "undo")
            assert page["standIn"] == page["measured"]["outcome"]["isGuess"] == proposed
            for request in exits:
                reply = (await visitor.send(**request))[0]["reply"]
                assert (
                    "proposed" in reply["error"] if proposed else "not confirmed" in reply["note"]
                )
        page, _, _ = await fit(visitor, refine=True)
        assert not page["standIn"]
        assert "not confirmed" in report(page)["doubts"][0]
        assert "your circuit" not in str(report(page))
        page, _, _ = await fit(visitor)
        assert (page["standIn"], page["reply"]) == (
            True,
            {"replaced": "The fit replaced your lines."},
        )
        assert not (await visitor.send(action="undo"))[0]["standIn"]

    asyncio.run(visit())


def test_marks_start_a_fit_that_counts_as_accepted_and_bad_ones_change_nothing(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, UNCONFIRMED)
        for bad in ([[0, 0]], [["a", 0], [0, 0]], [[0, 0, 0], [0, 0]]):
            assert "error" in (await fit(visitor, near=bad))[0]["reply"]
        page, _, _ = await fit(visitor, near=(CROSSING + 1).tolist())
        assert last(visitor, "fit")["error"].startswith("Your points must lie on the map")
        assert page["standIn"]
        page, _, _ = await fit(visitor, near=(CROSSING[::-1] + 2e-4).tolist())
        assert (page["standIn"], page["measured"]["outcome"]["unconfirmed"]) == (False, True)
        assert_allclose(page["measured"]["lines"][:2], CROSSING, atol=1e-4)

    asyncio.run(visit())


def test_no_kind_of_fit_changes_what_the_visitor_has_set(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, UNCONFIRMED)
        await visitor.send(action="accept-fit")
        visit = visitor.session.visit
        found, (x, y) = visit.scenario, CROSSING.mean(axis=0)
        mine = replace(
            found,
            drive=replace(found.drive, cotunnelling=False, noise=0, slew=1e6, drift=1e-5),
            bounds=View((x - 5e-3, x + 5e-3), (y - 4e-3, y + 4e-3)),
            view=View((x - 3e-3, x + 3e-3), (y - 3e-3, y + 3e-3)),
            cycle=found.cycle.shifted((1e-4, 0)),
        )
        visit.change(mine)
        await visitor.send(action="pin")
        moved = replace(found.device, offset_charge=np.add(found.device.offset_charge, 0.01))
        for request in ({"refine": True}, {"near": CROSSING.tolist()}, {}):
            visit.change(replace(visit.scenario, device=moved))
            await fit(visitor, setup={"kind": "sensor"}, **request)
            now = visit.scenario
            assert now.device != moved
            assert replace(now, device=mine.device, plane=mine.plane) == mine
            assert [pin.cycle for pin in visit.pins.within(now.axes).values()] == [mine.cycle]
        await visitor.send(action="reset")
        assert_allclose(visit.scenario.cycle.center, found.cycle.center, atol=5e-5)
        await visitor.send(action="control", key="speed", value="adiabatic")
        for _ in range(2):
            await fit(visitor, setup={"kind": "sensor"}, refine=True)
            assert visit.scenario.drive is None

    asyncio.run(visit())


def test_a_cycle_from_before_the_map_is_offered_back_and_the_rest_stays(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name="circuit")
        for key, value in (("size", 3), ("cotunnelling", False), ("set_bounds", True)):
            await visitor.send(action="control", key=key, value=value)
        visit = visitor.session.visit
        mine = visit.scenario
        await opened(visitor, EXAMPLE)
        replies = [json.loads(text)["reply"] for name, text in visitor.messages if name == "page"]
        assert replies[-2] == {"replaced": "The fit replaced your cycle."}
        assert mine.bounds
        assert (visit.scenario.drive, visit.scenario.bounds) == (mine.drive, mine.bounds)
        await visitor.send(action="undo")
        assert visit.scenario == mine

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
        await visitor.send(action="control", key="temperature", value=70)
        page, _, _ = await fit(visitor, setup={"kind": "direct", "bias": "50"}, refine=True)
        assert visitor.session.visit.scenario.device.temperature == pytest.approx(0.05, rel=0.1)
        assert "your temperature of 70 mK" in page["reply"]["replaced"]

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
            page, _, _ = await fit(visitor, setup=setup, refine=refine)
            assert last(visitor, "fit") == {}
            assert ("your circuit" in str(report(page))) == (preset == "circuit")
            saved = from_json((await visitor.send(action="save"))[0]["reply"]["text"])
            assert (saved.drive.frequency, saved.drive.noise) == (4e6, 1e-3)
            centre = np.array(saved.cycle.center)
            at_gates = centre + 0.6 * (sample_waveform(saved, 96)[:, 1:] - centre)
            assert SAMPLE.charge_along(at_gates) == pytest.approx(1, abs=0.01)
        # The picture is stretched like the plane, so its spots stay under the triple points.
        values, box = await picture(visitor, "measurement"), last(visitor, "backdrop")["box"]
        shares = (triple_points(saved)[:3] - np.min(box, axis=1)) / np.ptp(box, axis=1)
        columns, rows = (shares * values.shape[::-1]).astype(int).T
        assert np.all(np.abs(values[rows, columns]) > 0.8 * np.abs(values).max())

    asyncio.run(visit())


def test_a_played_frequency_replaces_a_fits_drive_but_not_the_visitors(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        # This is fitted three times, so it is small and shows only one pair of spots.
        pair = devices.pump(0.05).window((0.8, 0.8), (24, 22), (0.5, 0.5))
        await opened(visitor, noisy(pair.pumped((1.2e-3, 1.2e-3)), pair))
        visit, setup = visitor.session.visit, {"kind": "pumped", "x_amplitude": "2"}
        await fit(visitor, setup=setup | {"frequency": "3"})
        await fit(visitor, setup=setup | {"frequency": "4"})
        assert visit.scenario.drive.frequency == 4e6
        await visitor.send(action="control", key="frequency", value=10)
        await visitor.send(action="control", key="size", value=3)
        page, _, _ = await fit(visitor, setup=setup | {"frequency": "4"})
        assert visit.scenario.drive.frequency == 1e7
        # Behind lossy lines, only a cycle with the fit's own centre is right.
        assert "your cycle. Your drive stays at 10 MHz" in page["reply"]["replaced"]

    asyncio.run(visit())


def test_a_restored_stand_in_is_one_even_without_its_map(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name="circuit")
        link = (await visitor.send(action="control", key="temperature", value=30))[0]["link"]
        kept = last(visitor, "kept") | {"link": link, "start": link}
        assert not (await visitor.send(action="restore", **kept))[0]["standIn"]
        assert (await visitor.send(action="restore", **kept | {"unfitted": True}))[0]["standIn"]
        assert not (await visitor.send(action="close-map"))[0]["standIn"]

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
