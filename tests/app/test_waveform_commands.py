"""Waveforms through the shell and the page."""

import json
import re
from pathlib import Path

import pytest

from islandpump.cli import main
from islandpump.files.pieces import Upload
from islandpump.files.transfers import read_waveform
from physics import load, pumped_charge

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


def test_the_page_takes_one_file_for_each_gate_by_name():
    files = tuple(Upload(Path(path).name, Path(path).read_bytes()) for path in (RIGHT, LEFT))
    scenario, notices = read_waveform(load(LAB), files)
    assert pumped_charge(scenario).charge == pytest.approx(0.998, abs=5e-4)
    assert "generator_left.csv is V_g1" in notices[0]


@pytest.mark.parametrize(
    "flags", [["--normalised"], ["--codes", "-32767,32767", "--bare"], ["--codes", "0,50000"]]
)
def test_a_generator_s_samples_come_back_with_the_levels_that_were_printed(capsys, tmp_path, flags):
    wave = str(tmp_path / "wave.csv")
    assert main(["waveform", VIRTUAL, "--gates", "--samples", "500", "-o", wave, *flags]) == 0
    printed = capsys.readouterr().err
    amplitudes, offsets = (
        ",".join(re.findall(rf"{word} (\S+ mV)", printed)) for word in ("amplitude", "offset")
    )
    assert main(["charge", VIRTUAL, "--cycle", wave]) == 2
    assert "Give the amplitude and the offset" in capsys.readouterr().err
    levels = ["--amplitude", amplitudes, "--offset", offsets]
    assert charge(capsys, VIRTUAL, "--cycle", wave, *levels) == pytest.approx(
        charge(capsys, VIRTUAL), abs=1e-5
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--offset", "-1mV"], "Add --cycle"),
        (["--cycle", LEFT, RIGHT, "--amplitude", "1mV", "--offset", "2,7mV"], "is ambiguous"),
        (["--cycle", LEFT, RIGHT, "--codes", "14"], "the least and the greatest"),
    ],
)
def test_faulty_levels_are_refused(capsys, words, cause):
    assert main(["charge", LAB, *words]) == 2
    assert cause in capsys.readouterr().err
