import doctest
import json

import numpy as np
import pytest

import physics
from islandpump.cli import main
from tests import example_map
from tests.example_map import PATH, SAMPLE
from tests.scenarios import ROOT


def test_the_example_is_what_its_script_writes_and_says_that_it_is_simulated():
    shipped, written = (physics.load_map(source) for source in (PATH, example_map.text().encode()))
    np.testing.assert_allclose(shipped.values, written.values, atol=0.11)
    assert PATH.read_text(encoding="utf-8").startswith("# SIMULATED")


def test_the_command_turns_the_example_into_a_pump(tmp_path, capsys):
    output = tmp_path / "fitted.json"
    assert main(["fit", str(PATH), "-o", str(output), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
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


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--like", str(ROOT / "assets" / "presets" / "two-islands.json")], "'circuit' of two"),
        (["--like", str(PATH)], "--like: The file must be JSON"),
        (["--unit", "T"], "V, mV or µV"),
        (["--x", "B"], "x must be one of"),
    ],
)
def test_bad_input_exits_with_its_cause_and_writes_nothing(words, cause, tmp_path, capsys):
    assert main(["fit", str(PATH), "-o", str(tmp_path / "out.json"), *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_map_is_never_overwritten(tmp_path, capsys):
    (path := tmp_path / "map.csv").write_text("1,2,3")
    assert main(["fit", str(path), "-o", str(path)]) == 2
    assert "must not be the map" in capsys.readouterr().err


def test_the_manual_s_example_prints_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/measured-maps.md", module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted) == (0, 4)
