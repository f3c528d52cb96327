"""A measured table over the model on the page, and its fit."""

import asyncio
from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.files.pieces import Upload
from islandpump.files.tables import table_if_any
from physics import sweep
from tests.app.local import last, opened
from tests.app.test_sweep_tab import QUICK, TRANSISTOR, lines, opening
from tests.scenarios import ROOT

pytestmark = pytest.mark.usefixtures("no_waiting")

BIAS = np.linspace(-1, 1, 41)
CURRENT = 1e9 * sweep(TRANSISTOR, "bias", 1e-3 * BIAS).current
DIAMONDS = (ROOT / "tests/physics/sweeps/diamonds.csv").read_bytes()


def table(heading, *columns):
    return "\n".join(
        [heading, *(",".join(map(str, row)) for row in np.column_stack(columns))]
    ).encode()


I_V = table("V (mV),I (nA)", BIAS, CURRENT)


async def dropped(backend, scenario, content, tab="cycle"):
    visitor = await opening(backend, scenario)
    visitor.session.visit.show_tab(tab)
    await opened(visitor, content, action="import")
    return visitor


def test_a_fit_changes_only_what_is_ticked_and_is_one_step_to_undo(backend):
    start = replace(TRANSISTOR, device=replace(TRANSISTOR.device, resistance=[1.4e5, 2e5]))

    async def visit():
        visitor = await dropped(backend, start, table("V (mV),I (nA)", BIAS, CURRENT + 0.02))
        chart = last(visitor, "tab")["chart"]
        assert lines(chart, 1)["data"] == pytest.approx(
            np.array([BIAS, CURRENT + 0.02]) * 1e3, rel=1e-5
        )
        assert "Tick" in (await visitor.send(action="fit-table"))[0]["reply"]["error"]
        await visitor.set("data", free="resistance_0,offset")
        page, _, content = await visitor.send(action="fit-table")
        fitted, report = links.decode(page["link"]), last(visitor, "fitting")["report"]
        assert fitted.device.resistance == pytest.approx([1e5, 2e5], rel=1e-4)
        assert replace(fitted, device=replace(fitted.device, resistance=[1.4e5, 2e5])) == start
        assert [name for name, _ in report["rows"]] == ["R_L", "Offset", "Residual"]
        assert "an offset of 20 pA" in content["chart"]["caption"]
        assert np.abs(lines(content["chart"])[""][1]).max() < 0.1
        assert page["table"]["state"] == report["state"]
        page, _, content = await visitor.send(action="undo")
        assert (links.decode(page["link"]), content["chart"]) == (start, chart)
        assert page["table"]["state"] != report["state"]
        # An offset that is no longer ticked stays as it was found.
        await visitor.send(action="redo")
        await visitor.set("data", free="temperature")
        page, _, _ = await visitor.send(action="fit-table")
        assert links.decode(page["link"]).device.temperature == pytest.approx(0.1, rel=1e-3)
        assert page["options"]["data.offset"] == pytest.approx(2e-11, rel=1e-3)

    asyncio.run(visit())


def test_a_pump_without_a_drive_rests_for_a_measured_current(backend):
    visitor = asyncio.run(dropped(backend, replace(QUICK, drive=None), I_V))
    assert last(visitor, "page")["options"]["data.direct"]
    assert np.isfinite(lines(last(visitor, "tab")["chart"], 1)["model"]).all()


def test_a_column_without_a_known_name_is_the_setting_of_the_plot_it_is_dropped_on(backend):
    content = table("Keithley (mV),I (nA)", BIAS, CURRENT)
    visitor = asyncio.run(dropped(backend, TRANSISTOR, content, "bias"))
    assert np.abs(lines(last(visitor, "tab")["chart"])[""][1]).max() < 1e-3


@pytest.mark.parametrize(
    ("scenario", "heading", "words"),
    [
        (presets()["two-islands"].scenario, "V (mV),I (nA)", "needs a circuit"),
        (TRANSISTOR, "knob (mV),I (nA)", "which setting the column 'knob (mV)' holds"),
        (TRANSISTOR, "bias (MHz),I (nA)", "cannot be bias"),
        (TRANSISTOR, "bias (mV),signal (V)", "free the gain"),
        (TRANSISTOR, "T (mK),B (T),I (nA)", "which setting the column 'B (T)' holds"),
        (TRANSISTOR, "bias (mV),I_up (nA),I_down (nA)", "must have one current"),
        (TRANSISTOR, "knob (mV),I (nA),I_err (nA)", "which setting the column 'knob (mV)' holds"),
    ],
)
def test_a_table_that_does_not_match_says_why(backend, scenario, heading, words):
    content = table(heading, BIAS, *[CURRENT] * heading.count(","))
    visitor = asyncio.run(dropped(backend, scenario, content, "data"))
    assert words in last(visitor, "tab")["error"]


@pytest.mark.parametrize(
    ("heading", "is_table"),
    [
        ("V_A (mV),V_B (mV),I (pA)", False),
        ("plunger (mV),V_sd (mV),I (pA)", True),
        ("frequency (MHz),amplitude (mV),I (pA)", True),
        ("I (pA),bias (mV),amplitude (mV)", True),
        ("time (ns),V_g1 (mV),V_g2 (mV)", False),
    ],
)
def test_a_sweep_is_told_from_a_map_of_two_gates_and_from_a_waveform(heading, is_table):
    x, y = (each.ravel() for each in np.meshgrid(np.arange(1, 11), np.arange(1, 11)))
    assert bool(table_if_any(Upload("a.csv", table(heading, x, y, x * y)), True)) == is_table


@pytest.mark.slow
def test_dropped_diamonds_give_their_transistor_and_show_the_residual(backend):
    async def visit():
        visitor = await dropped(backend, QUICK, DIAMONDS)
        page, charge, content = await visitor.send(action="hello")
        assert links.decode(page["link"]).device.resistance == pytest.approx([14e4, 23e4], rel=0.01)
        image = content["chart"]["plots"][0]["image"]
        assert ("residual" in image["label"], "driven" in charge) == (True, True)
        assert np.std(image["values"]) * image["scale"] == pytest.approx(2, rel=0.05)
        page, _, _ = await visitor.send(action="back")
        assert (links.decode(page["link"]), page["table"]["name"]) == (QUICK, "sweep.csv")

    asyncio.run(visit())
