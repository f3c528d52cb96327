import doctest
import json
import re

import numpy as np
import pytest

import physics
from islandpump.cli import main
from tests import example_map
from tests.app.proposed import CROSSING, UNCONFIRMED
from tests.example_map import PATH, SAMPLE
from tests.physics import devices
from tests.scenarios import ROOT


def test_the_example_is_what_its_script_writes_and_says_that_it_is_simulated():
    shipped, written = (physics.load_map(source) for source in (PATH, example_map.text().encode()))
    np.testing.assert_allclose(shipped.values, written.values, atol=0.11)
    assert PATH.read_text(encoding="utf-8").startswith("# SIMULATED")


@pytest.mark.slow
def test_the_command_turns_the_example_into_a_pump(tmp_path, capsys):
    output = tmp_path / "fitted.json"
    assert main(["fit", str(PATH), "-o", str(output), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["confirmed"] is True
    misses = np.array(printed["triple_points"])[:, None] - SAMPLE.triple_points()
    assert abs(misses).max(axis=2).min(axis=1).max() < 3e-5
    scenario = physics.load(output)
    np.testing.assert_allclose(scenario.device.gates, SAMPLE.gates, atol=5e-20)
    np.testing.assert_allclose(scenario.device.capacitance, SAMPLE.junctions, rtol=0.05)
    assert physics.driven_charge(scenario).charge == pytest.approx(1, abs=0.01)
    assert (
        main(["fit", str(PATH), "-o", str(output), "--start", str(output), "--unit", "mV,mV"]) == 0
    )
    lines = {line[:20].strip(): line[20:] for line in capsys.readouterr().out.splitlines()}
    assert lines["x"] == "V_left"
    assert float(lines["gates, left island"].split()[0]) == pytest.approx(20, abs=0.05)


@pytest.mark.slow
def test_a_matrix_without_voltages_is_fitted_once_its_ranges_are_given(tmp_path, capsys):
    measured, output = physics.load_map(PATH), tmp_path / "fitted.json"
    np.savetxt(bare := tmp_path / "bare.txt", measured.values)
    command = ["fit", str(bare), "-o", str(output)]
    assert main(command) == 2
    assert "--x-range" in capsys.readouterr().err
    x, y = (f"{1e3 * axis[0]}mV,{axis[-1]}V" for axis in (measured.x, measured.y))
    assert main([*command, f"--x-range={x}", "--y-range", y]) == 0
    np.testing.assert_allclose(physics.load(output).device.gates, SAMPLE.gates, atol=5e-20)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--like", str(ROOT / "assets" / "presets" / "two-islands.json")], "'circuit' of two"),
        (["--like", str(PATH)], "--like: The file must be JSON"),
        (["--unit", "T"], "V, mV or µV"),
        (["--y-range", "7mV"], "--y-range must be two different voltages"),
        (["--x", "B"], "x must be one of"),
        (["--region", "1mV,2mV,3mV"], "four voltages"),
        (["--region", "1mV,1mV,3mV,4mV"], "a width and a height"),
        (["--near", "1mV,2mV,3mV"], "--near must be four voltages"),
        (["--near", "1mV,2mV,3mV,4mV"], "--near must lie on the map"),
        (["--near", "125mV,-40mV,125mV,-40mV"], "--near must mark two different"),
        (["--bias", "4 Hz"], "--bias must be a number"),
        (["--kind", "direct"], "bias (--bias)"),
        (["--kind", "pumped"], "a --like file"),
    ],
)
def test_bad_input_exits_with_its_cause_and_writes_nothing(words, cause, tmp_path, capsys):
    assert main(["fit", str(PATH), "-o", str(tmp_path / "out.json"), *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_negative_bias_and_a_region_are_read_with_their_units(tmp_path, capsys):
    sample = devices.pump().window((2, 2), (56, 54))
    current = devices.noisy(sample.direct(-5e-5), 1e-13)
    np.savez(path := tmp_path / "map.npz", x=sample.x, y=sample.y, current=current)
    words = ["--bias", "-50uV", "--region", "-7.5mV,6mV,-0.012,1mV", "--json"]
    assert main(["fit", str(path), "-o", str(tmp_path / "out.json"), *words]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["kind"] == "direct"
    assert printed["temperature"] == pytest.approx(0.04, rel=0.1)
    assert printed["region"]["x"] == pytest.approx([-7.5e-3, 6e-3], abs=3e-4)
    assert "region_chosen" in printed["notice_codes"]
    assert printed["charge_uncertainty"] < 1e-3


@pytest.mark.slow
def test_the_marks_in_a_refusal_accept_its_candidate(tmp_path, capsys):
    (path := tmp_path / "map.npz").write_bytes(UNCONFIRMED)
    command = ["fit", str(path), "-o", str(output := tmp_path / "out.json"), "--json"]
    assert (main(command), output.exists()) == (2, False)
    marks = re.search(r"--near -\S+mV", capsys.readouterr().err)[0]
    assert main([*command, *marks.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["confirmed"] is False
    assert "unconfirmed" in printed["notice_codes"]
    np.testing.assert_allclose(printed["triple_points"], CROSSING, atol=1e-4)


def test_a_square_array_in_the_other_order_is_fitted_once_it_is_transposed(tmp_path, capsys):
    sample = devices.pump().window((2, 2.6), (70, 70))
    values = devices.noisy(sample.conductance() / sample.conductance().max(), 0.01)
    np.savez(path := tmp_path / "map.npz", x=sample.x, y=sample.y, z=values.T)
    assert main(["fit", str(path), "-o", str(tmp_path / "out.json"), "--transpose", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert "order_turned" in printed["notice_codes"]
    np.testing.assert_allclose(printed["gate_capacitance"], sample.gates, atol=2e-19)


def test_the_map_is_never_overwritten(tmp_path, capsys):
    (path := tmp_path / "map.csv").write_text("1,2,3")
    assert main(["fit", str(path), "-o", str(path)]) == 2
    assert "must not be the map" in capsys.readouterr().err


def test_the_manual_s_example_prints_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/measured-maps.md", module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted) == (0, 6)
