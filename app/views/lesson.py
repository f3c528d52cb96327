"""A lesson's card and the state of its task, as data for assets/js/page/lessons.js."""

from collections.abc import Mapping
from typing import Any

from physics import Scenario

from ..lessons.reader import Lesson
from ..notation.digits import right_digits


def lesson_card(lessons: Mapping[str, Lesson], name: str) -> dict[str, Any]:
    lesson = lessons.get(name)
    texts = ("name", "title", "text", "instruction", "hint", "success", "controls")
    return {
        "lessons": [[each.name, each.title] for each in lessons.values()],
        "lesson": lesson and {key: getattr(lesson, key) for key in texts},
        # Handles would only tempt the student to break the lesson's rule.
        "moveOnly": bool(lesson and {"shape", "cycle"} & set(lesson.task.keep)),
    }


def verdict(lesson: Lesson, scenario: Scenario, charge: float) -> dict[str, Any]:
    task = lesson.task
    measured = zip(task.checks, task.measure(scenario, charge), strict=True)
    return {
        "name": lesson.name,
        "passed": task.passed(scenario, charge),
        "reminders": task.broken_rules(scenario),
        "checks": [
            {"label": check.label, "met": bool(met), "value": _short(value)}
            for check, (value, met) in measured
        ],
    }


def _short(value: float) -> str:
    return f"{value:g}" if value == round(value, 2) else right_digits(value, 1e-9, 3)
