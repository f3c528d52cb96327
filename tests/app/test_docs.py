import doctest
import re
import shutil

import pytest

from app.lessons import read_lesson
from physics import from_json
from tests.scenarios import ROOT


def block(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md"])
def test_the_python_examples_print_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)


def test_the_example_scenario_and_lesson_are_read(tmp_path):
    assert from_json(block("scenario-format.md", "json")).cycle.angle == 30
    shutil.copy(ROOT / "assets" / "presets" / "two-islands.json", tmp_path / "start.json")
    (tmp_path / "9-half.toml").write_text(block("lessons.md", "toml"), encoding="utf-8")
    assert read_lesson(tmp_path / "9-half.toml").name == "half"
