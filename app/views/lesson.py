"""A lesson's card and the state of its task, as data for assets/js/lessons/."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from physics.base.digits import right_digits
from physics.driven.results.digits import error_digits

from ..lessons.lesson import Lesson
from ..lessons.tasks import Attempt, Check

_AS_THEY_ARE = ("name", "title", "text", "instruction", "hint", "success", "controls", "hidden")


def lesson_card(lessons: Mapping[str, Lesson], name: str) -> dict[str, Any]:
    lesson = lessons.get(name)
    return {
        "lessons": [[each.name, each.title, each.core] for each in lessons.values()],
        "lesson": lesson and _card(lesson),
        # Handles would only tempt the student to break the lesson's rule.
        "moveOnly": bool(lesson and {"shape", "cycle"} & set(lesson.task.keep)),
    }


def _card(lesson: Lesson) -> dict[str, Any]:
    return {key: getattr(lesson, key) for key in _AS_THEY_ARE} | {
        "prediction": lesson.prediction and asdict(lesson.prediction),
        "play": lesson.play,
        "colourLimit": lesson.colour_limit,
        "goals": [check.label for check in lesson.task.checks],
    }


def verdict(lesson: Lesson, attempt: Attempt) -> dict[str, Any]:
    task = lesson.task
    measured = zip(task.checks, task.measure(attempt), strict=True)
    return {
        "name": lesson.name,
        "passed": task.passed(attempt),
        "reminders": task.broken_rules(attempt.scenario),
        "checks": [
            {"label": check.label, "met": bool(met), "value": _short(check, value)}
            for check, (value, met) in measured
        ],
    }


def _short(check: Check, value: float) -> str:
    if math.isnan(value):
        return "…"
    if check.quantity == "error":
        return error_digits(value)
    is_charge = check.quantity.endswith("charge")
    if not is_charge and value == round(value, 2):
        return f"{value:g}"
    # Q = 0.9896 must not read "0.990" beside an unmet "at least 0.99".
    texts = [right_digits(value, 1e-7 if is_charge else 1e-9, digits) for digits in (3, 4, 5, 6)]
    return next((t for t in texts if check.holds(float(t)) == check.holds(value)), texts[-1])
