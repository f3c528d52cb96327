"""Reads lessons from TOML files. docs/lessons.md describes the format."""

import json
import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from physics import Scenario, ScenarioError, from_json, load, pumped_charge
from physics.model import checks
from physics.model.scenario import view_of

from ..content.resources import ASSETS
from ..files import links
from ..state.controls import bindings_of
from ..state.sketch import check_drawable
from ..tabs import FIGURES, TABS
from .tasks import RULES, Check, Task, quantities

BUILT_IN = ASSETS / "lessons"
_MAX_BYTES = 1_000_000
_MAX_TEXT = 2000
_TEXTS = ("title", "text", "task", "success")
# Lesson files may also call these controls by their older names.
_CONTROL_NAMES = {
    "charging": "E_C",
    "charging_12": "E_CM",
    "direction": "clockwise",
    "follow_view": "drop_bounds",
}


@dataclass(frozen=True)
class Lesson:
    name: str  # in its link
    title: str
    text: str
    instruction: str
    hint: str
    success: str
    tab: str
    controls: tuple[str, ...] | None  # those that the task needs; None for all
    task: Task


def load_lessons(*folders: Path) -> dict[str, Lesson]:
    """The built-in lessons, then each folder's, by file name. One of the same name replaces it.

    Raises one ScenarioError that lists every faulty file.
    """
    lessons, faults = {}, []
    for folder in (BUILT_IN, *folders):
        try:
            files = [
                p for p in folder.iterdir() if p.suffix.lower() == ".toml" and p.name[0] != "."
            ]
        except OSError as error:
            raise ScenarioError(
                f"Cannot read the lessons in {folder}: {error.strerror}."
            ) from error
        if not files:
            faults.append(f"{folder} holds no lesson: no file's name ends in .toml.")
        origins: dict[str, Path] = {}
        for path in sorted(files, key=_by_number):
            try:
                lesson = read_lesson(path)
                if (first := origins.setdefault(lesson.name, path)) != path:
                    raise ScenarioError(f"{first.name} has the same link. Rename one of them.")
                lessons[lesson.name] = lesson
            except ScenarioError as error:
                faults.append(f"{path}: {error}")
    if faults:
        raise ScenarioError("\n".join(faults))
    return lessons


def _by_number(path: Path) -> tuple[float, str]:
    digits = re.match(r"[0-9]+", path.name)
    return int(digits[0]) if digits else math.inf, path.name


def read_lesson(path: Path) -> Lesson:
    required = (*_TEXTS, "scenario", "check")
    data = checks.keys("The lesson", _parse(path), required, ("hint", "show", "controls", "keep"))
    title, text, instruction, success = (_text(key, data[key]) for key in _TEXTS)
    scenario = _scenario(data["scenario"], path.parent)
    tab = checks.choice("show", data.get("show", "cycle"), TABS)
    if tab in FIGURES and not FIGURES[tab].fits(scenario):
        raise ScenarioError(f"show is {tab!r}, but that figure needs {FIGURES[tab].needs}.")
    wanted = checks.items("controls", data.get("controls", []), 'sliders, such as ["size"]')
    available = bindings_of(scenario)
    controls = tuple(
        checks.choice("controls", _CONTROL_NAMES.get(str(key), key), available) for key in wanted
    )
    rules = checks.items("keep", data.get("keep", []), 'words, such as ["device"]')
    entries = checks.items("check", data["check"], "tables, each headed [[check]]")
    charge = pumped_charge(scenario, max_points=0).charge
    known = quantities(scenario, charge)
    task = Task(
        scenario,
        tuple(_check(f"check {i}", entry, known) for i, entry in enumerate(entries, start=1)),
        tuple(checks.choice("keep", rule, RULES) for rule in rules),
    )
    if task.passed(scenario, charge):
        raise ScenarioError("check: the starting scenario already passes. Leave something to do.")
    hint = _text("hint", data["hint"]) if "hint" in data else ""
    # A leading number only sorts, so renumbering the files breaks no link.
    name = re.sub(r"\W+", "-", re.sub(r"^[0-9]+[-_. ]+(?=.)", "", path.stem).lower())
    return Lesson(
        name,
        title,
        text,
        instruction,
        hint,
        success,
        tab,
        controls if "controls" in data else None,
        task,
    )


def _parse(path: Path) -> object:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise ScenarioError("A lesson must be at most 1 MB.")
        text = content.decode(json.detect_encoding(content))
        return tomllib.loads(re.sub("\r\n?", "\n", text).replace("\u00a0", " ").rstrip("\x1a"))
    except OSError as error:
        raise ScenarioError(f"Cannot read it: {error.strerror}.") from error
    except UnicodeError as error:
        raise ScenarioError("It must be saved as UTF-8 or UTF-16 text.") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ScenarioError(f"It must be TOML, but breaks: {error}.") from error


def _text(field: str, value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= _MAX_TEXT:
        raise ScenarioError(
            f"{field} must be text of 1 to {_MAX_TEXT} characters, but is {checks.quote(value)}."
        )
    return " ".join(value.split())


def _scenario(value: object, folder: Path) -> Scenario:
    try:
        if isinstance(value, Mapping):
            scenario = from_json(value)
        elif not isinstance(value, str):
            raise ScenarioError("It must be a share link, a file's name or a [scenario] table.")
        elif link := re.search(r"[#&?]s=([^&]*)", value):
            scenario = links.decode(link[1])
        elif "://" in value:
            raise ScenarioError("This link holds no scenario. Leave any lesson, and press Share.")
        else:
            scenario = load(folder / value)
        check_drawable(scenario)
        return replace(scenario, view=view_of(scenario))
    except ValueError as error:
        raise ScenarioError(f"scenario: {error}") from error


def _check(field: str, value: object, known: Mapping[str, object]) -> Check:
    data = checks.keys(field, value, ("quantity", "label"), ("at_least", "at_most"))
    quantity = checks.spelling(_text(f"{field}: quantity", data["quantity"]), known)
    if quantity not in known:
        raise ScenarioError(
            f"{field}: quantity {checks.quote(quantity)} is unknown for this scenario. "
            + checks.suggestion(quantity, known)
        )
    low, high = (
        checks.number(f"{field}: {key}", data[key]) if key in data else default
        for key, default in (("at_least", -math.inf), ("at_most", math.inf))
    )
    if low > high or (math.isinf(low) and math.isinf(high)):
        raise ScenarioError(f"{field} must have at_least or at_most, or both in rising order.")
    return Check(quantity, _text(f"{field}: label", data["label"]), low, high)
