import csv
import doctest
import json
import re
import shutil
from urllib.request import urlopen

import numpy as np
import pytest

import islandpump
import physics
from islandpump.cli import main
from islandpump.lessons.reader import read_lesson
from physics.driven.results.digits import error_digits
from tests import example_map, harness
from tests.classes import FORMATS
from tests.manual import DOCS, blocks, commands
from tests.scenarios import ROOT


def test_the_python_examples_print_what_they_show(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/commands.md", module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)


def test_the_public_names_are_the_documented_ones():
    table = (DOCS / "commands.md").read_text(encoding="utf-8").split("| Name | Is |")[1]
    names = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|([^|]*)", table, re.MULTILINE)))
    assert sorted(names) == sorted(islandpump.__all__)


def test_the_example_scenario_and_lesson_are_read(tmp_path):
    assert physics.from_json(blocks("scenario-format.md", "json")[0]).cycle.angle == 30
    shutil.copy(ROOT / "assets" / "presets" / "two-islands.json", tmp_path / "start.json")
    (tmp_path / "9-half.toml").write_text(blocks("lessons.md", "toml")[0], encoding="utf-8")
    assert read_lesson(tmp_path / "9-half.toml").name == "half"


@pytest.mark.slow
def test_the_labs_example_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pump.json").write_text(blocks("lab.md", "json")[0])
    result = doctest.testfile(str(DOCS / "lab.md"), False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)


@pytest.mark.slow
def test_the_walk_from_a_map_gives_a_waveform_that_pumps_on_the_true_device(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DOCS / "examples", tmp_path / "docs" / "examples")
    written = physics.load_map(example_map.current_text().encode())
    shipped = physics.load_map(example_map.CURRENT_PATH)
    np.testing.assert_allclose(shipped.values, written.values, atol=0.11)
    for arguments in commands("map-to-waveform.md"):
        assert main(arguments) == 0
    errors = re.findall(r"^error +([\d.]+)", capsys.readouterr().out, re.MULTILINE)
    assert errors == re.findall(r"0\.00\d+", (DOCS / "map-to-waveform.md").read_text("utf-8"))
    assert len((tmp_path / "frequency.csv").read_text().splitlines()) == 42
    volts = np.loadtxt("wave.csv", delimiter=",", skiprows=2)[::8, 1:]
    assert example_map.BIASED.charge_along(volts) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_the_diamonds_lead_to_the_plateau_that_the_walk_through_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DOCS / "examples", tmp_path / "docs" / "examples")
    text = (DOCS / "turnstile.md").read_text("utf-8")
    assert main(*commands("turnstile.md")) == 0
    charging = re.search(r"^E_C +([\d.]+)", capsys.readouterr().out, re.MULTILINE)[1]
    assert f"E_C of {float(charging):.0f} µeV" in text
    steps = {"speed": "driven", "leads": "superconducting", "bias": 2e-4}
    result = physics.driven_charge(islandpump.PumpState(physics.load("transistor.json"), **steps))
    assert f"error of {error_digits(result.error)}" in text


@pytest.mark.slow
def test_the_teachers_commands_serve_the_page_and_make_a_table(tmp_path, monkeypatch):
    """The tests of the static site run the first command."""
    _, (serve, *flags), table = commands("teach.md")
    assert serve == "serve"
    with harness.server(*flags, "--address", "127.0.0.1") as url, urlopen(url) as page:
        assert b"Start the 10-minute course" in page.read()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hand-ins").mkdir()
    shutil.copy(FORMATS / "fifteen-done.json", "hand-ins")
    assert main(table) == 0
    _, student = csv.reader((tmp_path / "class.csv").read_text("utf-8-sig").splitlines())
    assert student.count("done") == 15


@pytest.mark.slow
def test_the_study_is_the_example_notebook_and_finds_what_it_says():
    """The browser tests run that notebook in JupyterLab."""
    cells = json.loads((DOCS / "examples" / "pump.ipynb").read_text("utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert code == blocks("study.md", "python")
    exec("\n".join(code), names := {})
    speeds, text = names["speeds"], " ".join((DOCS / "study.md").read_text("utf-8").split())
    assert f"pumps {names['state'].charge:.3f} electrons" in text
    best = speeds.values[speeds.error.argmin()]
    assert f"{speeds.error.min():.2g}, near `omega` = {best:.1g}." in text


def test_every_link_and_picture_of_the_manual_leads_somewhere():
    targets = set()
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            targets.add(target := (page.parent / (name or page.name)).resolve())
            assert target.exists(), f"{page.name}: {name}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, f"{page.name}: {name}#{anchor}"
    assert {*DOCS.glob("*.md"), *DOCS.glob("pictures/*")} <= targets
