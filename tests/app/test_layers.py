"""The conductance and the two currents: as layers of the map, and as files."""

import asyncio
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge

from islandpump.backend.layers import layer_of, layer_values
from islandpump.cli import main
from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.views.backdrop import layer_picture
from physics import Drive, Plane, Polygon, Scenario, driven_charge, to_json, triple_points
from physics.kinetics.fields import conductance
from physics.model.editing.parameters import shifted
from tests.app.local import LocalVisitor, last, values_of

pytestmark = pytest.mark.usefixtures("no_waiting")

LAB = presets()["circuit"].scenario
BIASED = replace(LAB, drive=Drive(frequency=4e6, bias=3e-5))
EF = elementary_charge * 4e6


def pumped_at(scenario, x, y):
    return driven_charge(shifted(scenario, np.subtract((x, y), scenario.cycle.center))).current


def direct_at(scenario, x, y):
    resting = Plane(origin={"V_g1": x, "V_g2": y})
    return driven_charge(Scenario(scenario.device, resting, drive=Drive(bias=3e-5))).current


def show(visitor, layer):
    return visitor.set("map", layer=layer)


@pytest.mark.parametrize(
    ("layer", "exact", "unit", "scale"),
    [
        ("pumped", pumped_at, "pA", 1e12),
        ("direct", direct_at, "pA", 1e12),
        ("model", conductance, "µS", 1e6),
    ],
)
@pytest.mark.slow
def test_a_layer_comes_coarse_and_then_with_each_pixels_own_value(
    backend, layer, exact, unit, scale
):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(BIASED))
        await show(visitor, layer)
        return [json.loads(text) for name, text in visitor.messages if name == "backdrop"]

    coarse, fine = asyncio.run(visit())
    assert (coarse["coarse"], fine["coarse"], fine["unit"]) == (True, False, unit)
    values = values_of(fine)
    for row, column in [(128, 128), (100, 140), (170, 110), (250, 240)]:
        x, y = LAB.view.x[0] + np.ptp(LAB.view.x) * (np.array([column, row]) + 0.5) / 256
        expected = scale * exact(BIASED, x, y)
        assert values[row, column] == pytest.approx(expected, abs=0.004 * np.abs(values).max())


@pytest.mark.slow
def test_layers_are_offered_where_they_make_sense_and_say_what_they_lack(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        of_paper = ["charge", "emissivity", "g_1", "g_2", "N_1", "N_2"]
        assert (await visitor.send(action="hello"))[0]["layers"] == of_paper
        assert (await visitor.send(action="screen", name="learn"))[0]["layers"] == ["charge"]
        assert (await visitor.send(action="screen", name="lab"))[0]["layers"] == ["charge", "model"]
        page, _, _ = await visitor.send(action="control", key="speed", value="driven")
        assert page["layers"] == ["charge", "pumped", "direct", "model"]
        await show(visitor, "direct")
        picture = last(visitor, "backdrop")
        assert [each["code"] for each in picture["notices"]] == ["no_bias"]
        assert picture["unit"] == "e k_BT/ħ"
        await visitor.send(action="control", key="bias", value="1e-20")
        (notice,) = last(visitor, "backdrop")["notices"]
        assert (notice["code"], "The bias must be" in notice["text"]) == ("no_result", True)
        assert (await visitor.send(action="preset", name="four-junctions"))[0]["layer"] == "charge"

    asyncio.run(visit())


@pytest.mark.parametrize("cycle", [LAB.cycle, Polygon([(2e-3, 2e-3), (4e-3, 2e-3), (3e-3, 4e-3)])])
def test_moving_the_cycle_keeps_the_pumped_layer_and_reshaping_it_does_not(cycle):
    scenario = replace(LAB, cycle=cycle)
    layer = layer_of(scenario, "pumped")
    assert layer_of(shifted(scenario, (1.234e-4, -7e-4)), "pumped") == layer
    others = [
        replace(scenario, cycle=cycle.backwards()),
        replace(scenario, cycle=cycle.through(1.01 * cycle.outline(9).T[:-1])),
        replace(scenario, drive=replace(LAB.drive, bandwidth=1e7)),
    ]
    assert not any(layer_of(other, "pumped") == layer for other in others)
    assert all(layer_of(other, "direct") == layer_of(scenario, "direct") for other in others)


@pytest.mark.parametrize(("of", "exact"), [("pumped", pumped_at), ("direct", direct_at)])
def test_the_command_writes_the_current_with_the_driven_pumps_sign(tmp_path, capsys, of, exact):
    x, y = triple_points(LAB)[0]
    scenario = replace(BIASED, view=replace(LAB.view, x=(x, x + 1e-3), y=(y - 2e-3, y)))
    (file := tmp_path / "pump.json").write_text(to_json(scenario))
    for name in ("map.npz", "map.csv"):
        assert main(["map", str(file), "--of", of, "--size", "3", "-o", str(tmp_path / name)]) == 0
    saved = np.load(tmp_path / "map.npz")
    expected = [[exact(BIASED, a, b) for a in saved["x"]] for b in saved["y"]]
    assert saved["current"] == pytest.approx(np.array(expected), abs=0.003 * EF)
    _, heading, *rows = (tmp_path / "map.csv").read_text().splitlines()
    assert heading == "V_g1 (V),V_g2 (V),current (A)"
    assert np.loadtxt(rows, delimiter=",")[:, 2] == pytest.approx(saved["current"].ravel(), 1e-3, 0)
    file.write_text(to_json(replace(scenario, drive=None)))
    assert main(["map", str(file), "--of", of, "-o", str(tmp_path / "none.npz")]) == 2
    assert "drive must be given" in capsys.readouterr().err


@pytest.mark.slow
def test_the_current_that_noise_alone_drives_is_faint_and_explained():
    noisy = layer_of(replace(LAB, drive=replace(LAB.drive, noise=1e-3)), "direct")
    picture = layer_picture(noisy, *layer_values(noisy, coarse=True))
    assert [each["code"] for each in picture["notices"]] == ["noise_alone"]
    assert 0 < np.abs(values_of(picture)).max() < 0.1 * picture["range"][2]
