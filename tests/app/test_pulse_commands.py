"""Pulses through the shell, waveform files and plots."""

import json
from dataclasses import replace

import numpy as np
import pytest

import physics
from islandpump import plot
from islandpump.cli import main
from physics import Plane, Pulses, ScenarioError
from tests.scenarios import ROOT

FILE = str(ROOT / "assets" / "presets" / "four-junctions.json")
FOUR = physics.load(FILE)


def test_the_charge_of_pulses_comes_with_a_hold_time_and_no_alarm(capsys):
    assert main(["charge", FILE, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["notices"], data["weak_pumping"]) == ([], None)
    assert main(["charge", FILE]) == 0
    lines = {line[:15].strip(): line[15:] for line in capsys.readouterr().out.splitlines()}
    assert float(lines["hold time"].split()[0]) == pytest.approx(data["hold_time"], rel=0.05)
    assert "weak pumping" not in lines


@pytest.mark.parametrize("flags", [[], ["--bare"], ["--gates"]])
def test_a_waveform_has_a_column_for_each_gate_and_comes_back(flags, tmp_path):
    wave, still = tmp_path / "wave.csv", tmp_path / "still.json"
    still.write_text(physics.to_json(replace(FOUR, drive=None)))
    assert main(["waveform", str(still), "--samples", "400", "-o", str(wave), *flags]) == 0
    back = physics.load_waveform(FOUR, wave).scenario
    assert back.cycle.gates == FOUR.cycle.gates
    assert back.cycle.vertices == pytest.approx(physics.sample_waveform(FOUR, 400)[:, 1:])
    assert pytest.approx(np.array(FOUR.cycle.vertices)) == back.cycle.pieces().base.T


@pytest.mark.parametrize("gates", [[0], [2, 0], [1, 2, 0]])
def test_each_gate_may_come_in_a_file_of_its_own(gates, tmp_path):
    cycle = Pulses([f"V_g{k + 1}" for k in gates], np.array(FOUR.cycle.vertices)[:, gates])
    scenario = replace(FOUR, cycle=cycle)
    time, *signals = physics.sample_waveform(scenario, 40).T
    for gate, signal in zip(cycle.gates, signals, strict=True):
        table = np.column_stack([time * 1e9, signal * 1e3])
        np.savetxt(tmp_path / f"{gate}.csv", table, "%.9g", ",", "\n", "t (ns),U (mV)", comments="")
    back = physics.load_waveform(scenario, sorted(tmp_path.iterdir())).scenario
    assert back.cycle.vertices == pytest.approx(np.transpose(signals), abs=1e-10)


def test_a_waveform_without_a_pulsed_gate_is_refused():
    with pytest.raises(ScenarioError, match="3 signals"):
        physics.load_waveform(FOUR, b"time,V_g1,V_g3\n0,0,0\n1,0.004,0\n2,0,0.004\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"time,V_g1\n0,0\n1,0.004\n2,0.001\n", "needs V_g2, but this has V_g1"),
        (b"time,V_g1,V_g2\n0,0,0\n1,0.004,0\n2,0,0.004\n", "V_g1 has no pulses in the scenario"),
    ],
)
def test_a_waveform_that_moves_a_still_gate_names_that_gate(text, cause):
    with pytest.raises(ScenarioError, match=cause):
        physics.load_waveform(replace(FOUR, cycle=Pulses(["V_g2"], [[0], [4e-3]])), text)


def test_bare_columns_that_may_be_swapped_come_with_their_match():
    two = physics.load(ROOT / "assets" / "presets" / "circuit.json").device
    cycle = Pulses(["V_g2", "V_g1"], [[0, 0], [4e-3, 0], [0, 4e-3]])
    imported = physics.load_waveform(physics.Scenario(two, Plane(), cycle), b"0,0\n0,4e-3\n4e-3,0")
    assert "taken as V_g2 and V_g1" in imported.notices[0]


def test_a_waveform_may_hold_the_gates_that_stand_still(tmp_path):
    cycle = Pulses(["V_g3", "V_g1"], [[0, 0], [0, 4e-3], [4e-3, 0]])
    scenario = replace(FOUR, plane=Plane(origin={"V_g2": 1e-3}), cycle=cycle)
    np.savetxt(tmp_path / "w.csv", physics.sample_waveform(scenario, 30, gates=True), delimiter=",")
    back = physics.load_waveform(scenario, tmp_path / "w.csv").scenario
    assert back.cycle.vertices == pytest.approx(physics.sample_waveform(scenario, 30)[:, 1:])


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["map"], "needs a cycle in a plane"),
        (["sweep", "--over", "shift", "--from", "0", "--to", "1e-4"], "--over V_g1"),
    ],
)
def test_a_command_that_needs_a_plane_says_so(words, advice, tmp_path, capsys):
    assert main([words[0], FILE, *words[1:], "-o", str(tmp_path / "out.csv")]) == 2
    assert advice in capsys.readouterr().err


def test_pulses_plot_as_their_timeline():
    timeline = plot(FOUR)
    assert timeline["V_g2"].array().T.tolist() == [[0, 0.25, 0.5, 0.75, 1], [0, 0, 0.004005, 0, 0]]
    traced = next(iter(plot(physics.trace_cycle(FOUR, samples=5))))
    assert traced["V_g2"].array() == pytest.approx(timeline["V_g2"].array())
