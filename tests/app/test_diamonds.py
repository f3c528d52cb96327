"""A plane with the bias: on the page, in a state, in plots and on the command line."""

import asyncio
import json
import math
from dataclasses import replace

import numpy as np
import pytest

from islandpump import plot
from islandpump.backend.layers import layer_of, layer_values
from islandpump.cli import main
from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.state.pump_state import PumpState
from islandpump.tabs.watch.story import story_of
from islandpump.views.backdrop import layer_picture
from islandpump.visit.visit import Visit
from physics import Ellipse, Plane, View, current_map, driven_charge, to_json
from physics.model.scenario import view_of
from tests.app.local import LocalVisitor, last, values_of

pytestmark = pytest.mark.usefixtures("no_waiting")

HYBRID = presets()["hybrid-turnstile"].scenario
NORMAL = replace(HYBRID, device=replace(HYBRID.device, leads=None))


def test_the_preset_sits_on_its_first_plateau_with_pairs():
    result = driven_charge(HYBRID)
    assert (result.charge, result.target) == (pytest.approx(1, abs=1e-4), 1)
    assert result.budget.andreev > 0
    assert "turnstile" in [notice.code for notice in result.notices]


@pytest.mark.slow
def test_the_page_shows_diamonds_and_only_the_driven_charge_on_every_screen(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        page, charge, _ = await visitor.send(action="preset", name="hybrid-turnstile")
        assert (page["screen"], page["layer"]) == ("lab", "direct")
        assert set(charge) == {"revision", "notices", "driven"}
        assert charge["driven"]["value"] == driven_charge(HYBRID).charge
        values = values_of(last(visitor, "backdrop"))
        x, y = -0.006 + 0.02 * 100.5 / 256, -1e-3 + 2e-3 * 230.5 / 256
        exact = 1e12 * current_map(HYBRID, x, y, of="direct").current
        assert values[230, 100] == pytest.approx(exact, rel=5e-3)
        assert last(visitor, "map")["diagram"].count('"(') == 2
        for screen in ("paper", "learn"):
            page, _, _ = await visitor.send(action="screen", name=screen)
            assert page["layer"] == "direct"
        for name in ("trace", "electrons", "signals"):
            assert "error" not in (await visitor.send(action="tab", name=name))[2], name
        for kind in ("map-csv", "waveform"):
            page, _, _ = await visitor.send(action="export", kind=kind)
            assert page["reply"]["size"] > 1000
        _, charge, _ = await visitor.send(
            action="link", link=links.encode(replace(NORMAL, drive=None))
        )
        assert "Give it a frequency" in charge["notices"][0]["text"]

    asyncio.run(visit())


@pytest.mark.parametrize("swapped", [False, True])
def test_the_slope_is_that_of_the_direct_current(swapped):
    gate, bias = (0, 8e-3), (-7e-4, 7e-4)
    scenario = replace(NORMAL, view=View(gate, bias))
    if swapped:
        cycle = Ellipse((0, 0), (0, 1e-3))
        scenario = replace(NORMAL, plane=Plane("bias", "V_g1"), cycle=cycle, view=View(bias, gate))
    values, _ = layer_values(layer_of(scenario, "differential"), coarse=False)
    x, y = 8e-3 * 100.5 / 256, -7e-4 + 14e-4 * 200.5 / 256
    low, high = current_map(NORMAL, x, [y - 1e-6, y + 1e-6], of="direct").current
    pixel = values[100, 200] if swapped else values[200, 100]
    assert pixel == pytest.approx((high - low) / 2e-6, rel=1e-3)


@pytest.mark.parametrize("name", ["circuit", "turnstile", "two-islands", "three-states"])
def test_one_island_opens_on_its_diamonds_and_the_way_back_loses_nothing(name):
    visit = Visit()
    visit.choose_preset(name)
    visit.set_control("islands", 1)
    assert visit.layers == ["direct", "differential", "pumped"]
    assert driven_charge(visit.scenario).charge > 0.5
    visit.set_control("islands", visit.start.device.islands)
    assert visit.scenario == visit.start


def test_a_turnstile_grows_into_a_pump_and_keeps_its_bias_as_pulses():
    pump = PumpState(NORMAL, islands=2)
    assert (pump.scenario.plane.names, pump.bias) == (("V_g1", "V_g2"), 0)
    assert pump.charge == pytest.approx(1, abs=0.05)
    state = PumpState(HYBRID, bias=-1.5e-4)
    assert state.scenario.cycle.offset == (0.004, -1.5e-4)
    assert math.isnan(state.charge)
    assert math.isnan(PumpState(at_rest=True).charge)
    for switch in ("pulsed", "at_rest"):
        state.param.update(**{switch: True})
        assert state.scenario.drive.bias == -1.5e-4
        state.param.update(**{switch: False})
        assert driven_charge(state).target == -1


def test_the_switch_for_the_optimiser_and_the_gates_bounds_go_together():
    state = PumpState(HYBRID, shape_bias=True, set_bounds=True, bias_from=0)
    assert dict(state.scenario.bounds.ranges) == {"V_g1": (-0.006, 0.014), "bias": (0, 1e-3)}
    state.shape_bias = False
    assert dict(state.scenario.bounds.ranges) == {"V_g1": (-0.006, 0.014)}


def test_the_view_round_a_flat_line_holds_whole_diamonds():
    view = view_of(replace(HYBRID, view=None, cycle=Ellipse((4e-3, 2e-4), (1e-4, 0))))
    assert view.y == (-1e-3, 1e-3)
    assert view.x == pytest.approx((-4e-3, 12e-3), abs=2e-5)


def test_the_map_keeps_the_diamonds_tips_in_view_as_the_gap_goes_and_comes():
    state = PumpState(HYBRID)
    state.leads = "normal"
    assert state.scenario.view.y[1] < 6e-4
    state.leads = "superconducting"
    assert state.scenario.view.y == (-1e-3, 1e-3)


def test_the_colours_of_the_pumped_current_show_the_plateaus():
    picture = layer_picture(layer_of(HYBRID, "pumped"), np.full((128, 128), 7e-10), ())
    assert picture["range"][2] == pytest.approx(3 * 1.602, rel=1e-3)


def test_watch_moves_the_leads_with_a_loop():
    story = story_of(replace(NORMAL, cycle=Ellipse((4e-3, 0), (3e-3, 1e-4))))
    assert story.bias == pytest.approx(story.point[1] * NORMAL.device.units.bias.size)


def test_a_plot_shows_the_direct_current():
    image, _ = plot(NORMAL)
    assert image[0.004, 5e-4] == pytest.approx(
        current_map(NORMAL, 0.004, 5e-4, of="direct").current
    )


def test_the_commands_leave_the_adiabatic_charge_out(tmp_path, capsys):
    path, picture = tmp_path / "transistor.json", tmp_path / "map.npz"
    path.write_text(to_json(NORMAL))
    assert main(["charge", str(path), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["driven_charge"] == driven_charge(NORMAL).charge
    assert not {"charge", "line_integral", "weak_pumping"} & set(report)
    assert "the bias drives electrons through at random" in report["advice"]
    assert main(["map", str(path), "--size", "5", "-o", str(picture)]) == 0
    assert np.load(picture)["current"][2].tolist() == [0] * 5
    assert main(["map", str(path), "--of", "density", "-o", str(picture)]) != 0
    assert "an axis of this plane is the bias" in capsys.readouterr().err
