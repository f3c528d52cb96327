"""Reads lessons from TOML files. docs/lessons.md describes the format."""

import json
import math
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from physics import Scenario, ScenarioError, from_json, load, pumped_charge
from physics.base import checks
from physics.driven.results.charge import transport

from ..content.resources import ASSETS
from ..files import links
from ..state.controls import bindings_of
from ..state.sketch import check_drawable
from ..state.viewport import with_fixed_view
from ..tabs import FIGURES, LESSON_TABS, TABS
from .lesson import PARTS, Answer, Lesson, Prediction, Prose, TeachingNotes
from .prose import one_line, prose
from .tasks import DRIVEN, RULES, Attempt, Check, Task, quantities

BUILT_IN = ASSETS / "lessons"
_MAX_BYTES = 1_000_000
_REQUIRED = ("title", "text", "task", "success", "scenario", "check")
_OPTIONAL = (
    "hint",
    "markdown",
    "core",
    "predict",
    "show",
    "controls",
    "hide",
    "colour_limit",
    "keep",
    "guide",
    "play",
    "other_start",
)
_ANIMATED = ("cycle", "trace", "electrons")
# Lesson files may also call these controls by their older names.
_CONTROL_NAMES = {
    "charging": "E_C",
    "charging_12": "E_CM",
    "direction": "clockwise",
    "follow_view": "drop_bounds",
}


def load_lessons(*folders: Path) -> dict[str, Lesson]:
    """The built-in lessons, then each folder's, by file name. One of the same name replaces it.

    Raises one ScenarioError that lists every faulty file.
    """
    lessons, faults = {}, []
    for folder in (BUILT_IN, *folders):
        try:
            visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
        except OSError as error:
            raise ScenarioError(
                f"Cannot read the lessons in {folder}: {error.strerror}."
            ) from error
        files = [path for path in visible if path.suffix.lower() == ".toml"]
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
    data = checks.keys("The lesson", _parse(path), _REQUIRED, _OPTIONAL)
    markdown = checks.flag("markdown", data.get("markdown", False))
    words = partial(prose, markdown=markdown)
    scenario = _scenario("scenario", data["scenario"], path.parent)
    entries = checks.items("other_start", data.get("other_start", []), "scenarios")
    others = tuple(
        _scenario(f"other_start {i}", entry, path.parent)
        for i, entry in enumerate(entries, start=1)
    )
    starts = (scenario, *others)
    hidden = checks.items("hide", data.get("hide", []), 'words, such as ["charge"]')
    tabs = _tabs(data.get("show", "cycle"), scenario)
    controls = _controls(data["controls"], starts) if "controls" in data else None
    # A leading number only sorts, so renumbering the files breaks no link.
    name = re.sub(r"\W+", "-", re.sub(r"^[0-9]+[-_. ]+(?=.)", "", path.stem).lower())
    return Lesson(
        name=name,
        title=one_line("title", data["title"]),
        core=checks.flag("core", data.get("core", False)),
        text=words("text", data["text"]),
        prediction=_prediction(data["predict"], words) if "predict" in data else None,
        instruction=words("task", data["task"]),
        hint=words("hint", data["hint"]) if "hint" in data else [],
        success=words("success", data["success"]),
        tabs=tabs,
        controls=controls,
        hidden=tuple(checks.choice("hide", part, PARTS) for part in hidden),
        colour_limit=_positive("colour_limit", data.get("colour_limit")),
        task=_task(data["check"], data.get("keep", []), starts, controls or ()),
        guide=_guide(data["guide"], words) if "guide" in data else None,
        play=_play(data.get("play", False), tabs[0]),
    )


def _tabs(value: object, scenario: Scenario) -> tuple[str, ...]:
    """One name means that tab beside Watch; a list means just those."""
    names = [value, "cycle"] if isinstance(value, str) else checks.items("show", value, "tabs")
    tabs = tuple(dict.fromkeys(checks.choice("show", name, TABS) for name in names))
    if not tabs:
        raise ScenarioError('show must name at least one tab, such as ["cycle"].')
    for tab in tabs:
        if tab in FIGURES and not FIGURES[tab].fits(scenario):
            raise ScenarioError(f"show is {tab!r}, but that figure needs {FIGURES[tab].needs}.")
        if (needs := LESSON_TABS.get(TABS[tab])) and not TABS[tab].applies(scenario):
            raise ScenarioError(f"show is {tab!r}, but that tab needs {needs}.")
    return tabs


def _play(value: object, tab: str) -> bool:
    if (play := checks.flag("play", value)) and tab not in _ANIMATED:
        raise ScenarioError(
            f"play needs a tab with an animation ({', '.join(_ANIMATED)}), but show opens {tab!r}."
        )
    return play


def _controls(value: object, starts: tuple[Scenario, ...]) -> tuple[str, ...]:
    wanted = checks.items("controls", value, 'sliders, such as ["size"]')
    available = dict.fromkeys(name for start in starts for name in bindings_of(start))
    return tuple(
        checks.choice("controls", _CONTROL_NAMES.get(str(key), key), available) for key in wanted
    )


def _positive(field: str, value: object) -> float | None:
    """None stands for a key that was left out."""
    if value is None:
        return None
    if (number := checks.number(field, value)) <= 0:
        raise ScenarioError(f"{field} must be positive, but is {number:g}.")
    return number


def _guide(value: object, words: Callable[[str, object], Prose]) -> TeachingNotes:
    texts = ("goal", "misconception", "question", "answer")
    data = checks.keys("guide", value, (), (*texts, "minutes"))
    return TeachingNotes(
        minutes=_positive("guide: minutes", data.get("minutes")),
        **{key: words(f"guide: {key}", data[key]) if key in data else [] for key in texts},
    )


def _prediction(value: object, words: Callable[[str, object], Prose]) -> Prediction:
    data = checks.keys("predict", value, ("question", "choice"))
    entries = checks.items("predict: choice", data["choice"], "tables headed [[predict.choice]]")
    answers = []
    for i, entry in enumerate(entries, start=1):
        field = f"predict: choice {i}"
        choice = checks.keys(field, entry, ("text", "reply"), ("right",))
        text = one_line(f"{field}: text", choice["text"])
        right = checks.flag(f"{field}: right", choice.get("right", False))
        answers.append(Answer(text, words(f"{field}: reply", choice["reply"]), right))
    if not 2 <= len({answer.text for answer in answers}) == len(answers) <= 6:
        raise ScenarioError("predict must have 2 to 6 choices, each with a text of its own.")
    return Prediction(words("predict: question", data["question"]), tuple(answers))


def _task(
    check: object, keep: object, starts: tuple[Scenario, ...], controls: tuple[str, ...]
) -> Task:
    scenario = starts[0]
    rules = checks.items("keep", keep, 'words, such as ["device"]')
    entries = checks.items("check", check, "tables, each headed [[check]]")
    charge = math.nan if scenario.bias_on_axis else pumped_charge(scenario, max_points=0).charge
    start = Attempt(scenario, charge)
    known = quantities(start)
    task = Task(
        scenario,
        tuple(_check(f"check {i}", entry, known) for i, entry in enumerate(entries, start=1)),
        tuple(checks.choice("keep", rule, RULES) for rule in rules),
        starts[1:],
        controls,
    )
    if scenario.drive and any(each.quantity in DRIVEN for each in task.checks):
        driven = transport(scenario)
        start = replace(start, driven_charge=driven.charge, error=driven.error)
    if task.passed(start):
        raise ScenarioError("check: the starting scenario already passes. Leave something to do.")
    return task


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


def _scenario(field: str, value: object, folder: Path) -> Scenario:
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
        return with_fixed_view(scenario)
    except ValueError as error:
        raise ScenarioError(f"{field}: {error}") from error


def _check(field: str, value: object, known: Mapping[str, object]) -> Check:
    data = checks.keys(field, value, ("quantity", "label"), ("at_least", "at_most"))
    quantity = checks.spelling(one_line(f"{field}: quantity", data["quantity"]), known)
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
    return Check(quantity, one_line(f"{field}: label", data["label"]), low, high)
