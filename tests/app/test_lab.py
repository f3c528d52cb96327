import json

import numpy as np
import pytest

from islandpump.cli import main
from islandpump.files import links
from islandpump.state.pump_state import shown_controls
from islandpump.visit.visit import Visit
from physics import ScenarioError, driven_charge, from_json, load, occupation, pumped_charge
from tests.scenarios import REFERENCE

CASE = REFERENCE[-1]


@pytest.fixture
def visit():
    visit = Visit()
    visit.choose_preset("circuit")
    return visit


@pytest.fixture
def file(tmp_path):
    (tmp_path / "lab.json").write_text(json.dumps(CASE["scenario"]))
    return str(tmp_path / "lab.json")


def run(capsys, *arguments):
    assert main(list(map(str, arguments))) == 0
    return capsys.readouterr()


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        (
            "resistance_0",
            ["250k", "250", "250 kΩ", "0,25 MOhm", "250K", "2.5e5", "250 kohm"],
            2.5e5,
        ),
        ("capacitance_1", ["0,3 fF", "300", "300aF", "3e-16", "0.3f", "0.3 FF", "300a"], 3e-16),
        ("temperature", ["50 mK", "50", "0.05", "0,05 K", "50mk", "50m"], 0.05),
        ("frequency", ["5e6", "5", "5 MHz", "5mhz", "5M", "5000 kHz", "0.005 GHz"], 5e6),
        ("bias", ["−15", "-15 µV", "-15uV", "-1.5e-5", "-0,015 mV"], -1.5e-5),
        ("V_g1", ["2.5", "2.5 mV", "0.0025 V", "2500 µV"], 2.5e-3),
        ("slew", ["50", "50 mV/us", "0.05 mV/ns", "5e4 V/s"], 5e4),
    ],
)
def test_typed_lab_values_take_the_forms_people_use(visit, key, texts, value):
    for text in texts:
        visit.set_control(key, text)
        assert getattr(visit.state, key) == pytest.approx(value, rel=1e-12, abs=0), text
        visit.undo()


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("capacitance_0", "400 F", "slip of units: for 400 aF"),
        ("temperature", "40 K", "slip of units: for 40 mK"),
        ("resistance_0", "300 Ω", "slip of units: for 300 kΩ"),
        ("temperature", "40 mV", "must be a number"),
        ("frequency", "0", "must be positive"),
    ],
)
def test_a_typed_slip_of_units_is_named(visit, key, text, words):
    before = visit.scenario
    with pytest.raises(ScenarioError, match=words):
        visit.set_control(key, text)
    assert visit.scenario is before


def test_the_button_follows_the_triple_point_after_an_offset(visit):
    visit.set_control("offset_charge_0", 0.15)
    visit.set_control("triple_point", None)
    assert occupation(visit.scenario, *visit.scenario.cycle.center) == pytest.approx([1 / 3] * 2)
    assert "is centred" in shown_controls(visit.state)["triple_point"].disabled


def test_charge_reports_the_driven_pump(file, capsys):
    result = json.loads(run(capsys, "charge", file, "--json").out)
    assert {key: result[key] for key in CASE["expected"]} == pytest.approx(
        CASE["expected"], rel=1e-8
    )
    assert "cotunnelling" in run(capsys, "charge", file).out


@pytest.mark.parametrize("options", [[], ["--bare"]])
def test_export_then_import_gives_the_same_charge(file, tmp_path, capsys, options):
    wave = tmp_path / "wave.csv"
    assert not run(capsys, "waveform", file, "-o", wave, *options).err
    out, err = run(capsys, "charge", file, "--cycle", wave, "--json")
    for key in ("charge", "driven_charge"):
        assert json.loads(out)[key] == pytest.approx(CASE["expected"][key], abs=5e-8)
    assert all("Cotunnelling is left out" in line for line in err.splitlines())
    assert (wave.read_text().splitlines()[1] == "time (s),V_g1 (V),V_g2 (V)") == (not options)


def test_too_few_samples_are_announced(file, capsys):
    assert "Use more" in run(capsys, "waveform", file, "--samples", 6).err


def test_sweep_and_map_write_traceable_tables(file, tmp_path, capsys):
    out, err = run(
        capsys, "sweep", file, "--over", "bias", "--from", "-15uV", "--to", "15 µV", "--points", 3
    )
    origin, heading, *rows = out.splitlines()
    assert links.decode(origin.split("#s=")[1]) == from_json(CASE["scenario"])
    assert heading.startswith("bias (V),driven_charge")
    assert np.loadtxt(rows, delimiter=",")[2, 1] == pytest.approx(CASE["expected"]["driven_charge"])
    assert "100 %" in err
    for name in ("map.csv", "map.npz"):
        run(capsys, "map", file, "-o", tmp_path / name, "--size", 7)
    table = np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=2)
    with np.load(tmp_path / "map.npz") as saved:
        np.testing.assert_allclose(table[:, 2], saved["density"].ravel(), rtol=1e-12)


@pytest.mark.slow
def test_optimize_writes_a_better_scenario(tmp_path, capsys):
    source, best = tmp_path / "start.json", tmp_path / "best.json"
    view = {"x": [-20, 20], "y": [-20, 20]}
    source.write_text(
        json.dumps(REFERENCE[16]["scenario"] | {"view": view, "drive": {"omega": 0.05}})
    )
    out = run(capsys, "optimize", source, "-o", best, "--seconds", 3).out
    error = driven_charge(load(best)).error
    assert float(out.splitlines()[1].split()[2]) == pytest.approx(error, rel=0.05)
    assert error < driven_charge(load(source)).error
    source.write_text(json.dumps(REFERENCE[0]["scenario"]))
    assert main(["optimize", str(source), "-o", str(best)]) == 2
    assert "drive must be given" in capsys.readouterr().err


def test_typed_bounds_outlast_a_zoom(visit):
    visit.set_control("set_bounds", None)
    visit.set_control("x_to", "4")
    visit.set_view(None)
    assert visit.state.x_to == 0.004


def test_a_junction_unlike_the_others_gets_a_notice(visit):
    visit.set_control("capacitance_0", "0.3")
    assert "Check their units" in pumped_charge(visit.scenario).notices[0]


def test_a_sweep_in_the_wrong_unit_is_refused(file, capsys):
    assert main(["sweep", file, "--over", "bias", "--from", "0", "--to", "50"]) == 2
    assert "for 50 µV" in capsys.readouterr().err
