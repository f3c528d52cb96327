import doctest
import re
import shlex
import shutil

import islandpump
import physics
from islandpump.cli import main
from islandpump.lessons.reader import read_lesson
from tests.scenarios import ROOT


def block(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_the_python_examples_print_what_they_show(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/commands.md", module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)


def test_the_public_names_are_the_documented_ones():
    table = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8").split("| Name | Is |")[1]
    names = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|([^|]*)", table, re.MULTILINE)))
    assert sorted(names) == sorted(islandpump.__all__)


def test_the_example_scenario_and_lesson_are_read(tmp_path):
    assert physics.from_json(block("scenario-format.md", "json")).cycle.angle == 30
    shutil.copy(ROOT / "assets" / "presets" / "two-islands.json", tmp_path / "start.json")
    (tmp_path / "9-half.toml").write_text(block("lessons.md", "toml"), encoding="utf-8")
    assert read_lesson(tmp_path / "9-half.toml").name == "half"


def test_the_worked_example_leads_from_a_measured_map_to_a_waveform(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pump.json").write_text(block("lab.md", "json"))
    shutil.copytree(ROOT / "assets" / "examples", tmp_path / "assets" / "examples")
    results = []
    for command in block("lab.md", "sh").splitlines():
        assert main(shlex.split(command)[1:]) == 0
        lines = capsys.readouterr().out.splitlines()
        results.append({line[:15].strip(): line[15:].split(" ")[0] for line in lines})
    assert (round(float(results[1]["driven charge"]), 4), results[1]["error"]) == (0.9991, "0.0044")
    assert results[-1]["error"] == "0.0013"
    assert len((tmp_path / "frequency.csv").read_text().splitlines()) == 42
    result = doctest.testfile(str(ROOT / "docs" / "lab.md"), False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)
