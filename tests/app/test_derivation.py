"""The Formula tab's four steps, and the paper's layers of the map."""

import asyncio
from dataclasses import replace

import numpy as np
import pytest

from islandpump.charts.arrows import emissivity_arrows
from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.files.exports import MapGrid
from islandpump.tabs.paper.derivation import DerivationStep
from islandpump.tabs.paper.formula import derive, formulas
from physics import Plane, View, emissivity, kernel, occupation, pumped_charge
from tests.app.local import LocalVisitor, last, values_of

pytestmark = pytest.mark.usefixtures("no_waiting")

LOWEST = presets()["three-states"].scenario
ADIABATIC = {
    n: replace(p.scenario, drive=None) for n, p in presets().items() if not p.scenario.bias_on_axis
}


def number(text):
    return float(text.replace("−", "-").removeprefix("≈ ").rstrip("."))


@pytest.mark.parametrize("scenario", ADIABATIC.values(), ids=ADIABATIC)
def test_every_preset_has_its_formulas_and_diagrams_that_add_up_to_the_chosen_entry(scenario):
    assert all(formulas(scenario, step) for step in DerivationStep)
    for entry in (0, 1):
        (frame,) = derive(scenario, DerivationStep.KERNEL, "", entry)["frames"]
        total = sum(number(each["value"].split("= ")[-1]) for each in frame["sums"][0]["diagrams"])
        assert total == pytest.approx(number(frame["table"][1][1 + entry]), rel=0.01, abs=1e-99)


def test_the_emissivity_is_given_per_unit_of_the_axes_as_they_are_shown():
    scenario = ADIABATIC["circuit"]
    x, y = np.add(scenario.cycle.center, 1e-4)
    (frame,) = derive(scenario, DerivationStep.EMISSIVITY, f"{x},{y}", 1)["frames"]
    per_millivolt = [*map(number, frame["table"][-1][2:])]
    assert per_millivolt == pytest.approx(1e-3 * emissivity(scenario, x, y), rel=5e-3)


@pytest.mark.parametrize("word", ["", "1e9,0", "nan,0", "1,2,3", "<b>"])
def test_a_point_that_is_not_on_the_map_gives_way_to_the_cycles_start(word):
    (frame,) = derive(LOWEST, DerivationStep.STATES, word, 1)["frames"]
    assert frame["point"] == pytest.approx(LOWEST.cycle.outline(2)[:, 0])


@pytest.mark.parametrize("name", ["two-islands", "two-barriers"])
def test_the_line_integral_ends_on_the_area_integral(name):
    result = derive(ADIABATIC[name], DerivationStep.INTEGRAL, "cycle", 1)
    area = pumped_charge(ADIABATIC[name]).charge
    assert (result["line"][0], result["line"][-1]) == pytest.approx((0, area), abs=1e-8)


def test_each_arrow_points_along_the_emissivity_and_fine_lines_get_none():
    strokes = np.array(
        emissivity_arrows(LOWEST.device, LOWEST.plane, View((-4, 4), (-4, 4)))["strokes"]
    )
    steps, field = (
        strokes[:, 1] - strokes[:, 0],
        emissivity(LOWEST, *strokes[:, :2].mean(axis=1).T).T,
    )
    np.testing.assert_allclose(steps / abs(steps).max(), field / abs(field).max(), atol=0.01)
    wide = emissivity_arrows(LOWEST.device, LOWEST.plane, View((-4e3, 4e3), (-4e3, 4e3)))
    assert (wide["strokes"], "Zoom in" in wide["legend"]) == ([], True)


def test_the_point_and_the_arrows_reach_as_far_as_the_map_does(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        view = View((-20, 20), (-20, 40))
        await visitor.send(action="link", link=links.encode(replace(LOWEST, view=view)))
        await visitor.send(action="screen", name="paper")
        await visitor.send(action="tab", name="formula")
        return (await visitor.set("formula", step=3, point="1,35"))[2]

    tab = asyncio.run(visit())
    assert tab["derivation"]["frames"][0]["point"] == [1, 35]
    assert np.array(tab["arrows"]["strokes"])[..., 1].max() > 35


def test_diamonds_have_no_derivation_and_the_tab_says_why(backend):
    scenario = replace(LOWEST, plane=Plane("delta_1", "bias"))

    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(scenario))
        await visitor.send(action="screen", name="paper")
        return await visitor.send(action="tab", name="formula")

    page, _, tab = asyncio.run(visit())
    assert (page["tab"], "derivation" in tab) == ("formula", False)
    assert "the bias is an axis" in tab["error"]


@pytest.mark.parametrize(
    ("layer", "exact"),
    [
        ("g_1", lambda x, y: kernel(LOWEST, x, y).g[1]),
        ("g_2", lambda x, y: kernel(LOWEST, x, y).g[2]),
        ("N_2", lambda x, y: occupation(LOWEST, x, y)[1]),
        ("emissivity", lambda x, y: emissivity(LOWEST, x, y)),
    ],
)
def test_a_layer_of_the_paper_shows_and_exports_its_own_values(backend, layer, exact):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(LOWEST))
        await visitor.set("map", layer=layer)
        # Only an export needs the values behind the arrows.
        assert isinstance(visitor.session.feeds.backdrop.result("map"), MapGrid) == (
            layer != "emissivity"
        )
        return last(visitor, "backdrop"), await visitor.session.feeds.backdrop.grid()

    picture, grid = asyncio.run(visit())
    expected = exact(grid.x[140], grid.y[120])
    np.testing.assert_allclose(grid.values[..., 120, 140], expected)
    if layer == "emissivity":
        assert "(paper: −A)" in picture["arrows"]["legend"]
    else:
        assert values_of(picture)[120, 140] == pytest.approx(expected, abs=1e-3)
        assert ("paper" in picture["remark"]) == layer.startswith("g")
