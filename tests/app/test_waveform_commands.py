"""Waveforms through the shell."""

import json
from pathlib import Path

import pytest

from islandpump.cli import main

INPUTS = Path(__file__).parents[1] / "inputs"
LAB, VIRTUAL = str(INPUTS / "zoomed_out.json"), str(INPUTS / "virtual_gates.json")
LEFT, RIGHT = str(INPUTS / "generator_left.csv"), str(INPUTS / "generator_right.csv")


def charge(capsys, *words):
    assert main(["charge", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)["charge"]


@pytest.mark.parametrize(
    "words",
    [
        [LAB, "--cycle", LEFT, RIGHT],
        [LAB, "--cycle", RIGHT, "--cycle", LEFT],
        ["--cycle", LEFT, RIGHT, LAB],
        ["--cycle", LEFT, LAB, "--cycle", RIGHT],
        ["--cycle", str(INPUTS / "scope_two_periods.csv"), LAB],
    ],
    ids=range(5),
)
def test_the_files_of_a_cycle_may_stand_before_or_after_the_scenario(capsys, words):
    assert charge(capsys, *words) == pytest.approx(0.998, abs=5e-4)


@pytest.mark.parametrize("flags", [[], ["--gates"], ["--gates", "--bare"], ["--bare"]])
def test_an_export_of_axes_or_real_gates_comes_back_as_the_same_cycle(capsys, tmp_path, flags):
    wave = tmp_path / "wave.csv"
    assert main(["waveform", VIRTUAL, "--samples", "500", "-o", str(wave), *flags]) == 0
    assert ("--gates gives" in capsys.readouterr().err) == ("--gates" not in flags)
    assert ("V_g1 (V),V_g2 (V)" in wave.read_text()) == (flags == ["--gates"])
    assert charge(capsys, VIRTUAL, "--cycle", str(wave)) == pytest.approx(
        charge(capsys, VIRTUAL), abs=1e-6
    )
