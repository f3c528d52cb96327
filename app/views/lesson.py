"""A lesson's card and the state of its task, as data for assets/js/lessons/."""

import math
from collections.abc import Mapping

from physics.base.digits import right_digits
from physics.driven.results.digits import error_digits

from .. import wire
from ..lessons.lesson import Lesson, Prediction
from ..lessons.tasks import Attempt, Check


def lesson_card(lessons: Mapping[str, Lesson], name: str) -> wire.LessonPart:
    lesson = lessons.get(name)
    return {
        "lessons": [(each.name, each.title, each.core) for each in lessons.values()],
        "lesson": _card(lesson) if lesson else None,
        # Handles would only tempt the student to break the lesson's rule.
        "moveOnly": bool(lesson and {"shape", "cycle"} & set(lesson.task.keep)),
    }


def _card(lesson: Lesson) -> wire.Lesson:
    return {
        "name": lesson.name,
        "title": lesson.title,
        "text": lesson.text,
        "prediction": _prediction(lesson.prediction) if lesson.prediction else None,
        "instruction": lesson.instruction,
        "hint": lesson.hint,
        "success": lesson.success,
        "controls": lesson.controls,
        "hidden": lesson.hidden,
        "play": lesson.play,
        "colourLimit": lesson.colour_limit,
        "goals": [check.label for check in lesson.task.checks],
    }


def _prediction(asked: Prediction) -> wire.Prediction:
    answers = [wire.Answer(text=each.text, reply=each.reply) for each in asked.answers]
    return {"question": asked.question, "answers": answers}


def verdict(lesson: Lesson, attempt: Attempt, openings: int) -> wire.Verdict:
    task = lesson.task
    measured = zip(task.checks, task.measure(attempt), strict=True)
    return {
        "openings": openings,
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
