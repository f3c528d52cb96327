"""Marks a student's predictions as right or wrong, by the teacher's lessons."""

from collections import Counter
from collections.abc import Mapping

from .. import wire
from .lesson import Answer, Lesson
from .questions import stamps_of
from .work import Result, Work


def choices_of(lesson: Lesson | None) -> tuple[Answer, ...]:
    return lesson.prediction.answers if lesson and lesson.prediction else ()


def choice_made(lesson: Lesson | None, result: Result) -> Answer | None:
    """None also if the prediction answered another question than the lesson asks today."""
    choices = choices_of(lesson) if result.stamp in stamps_of(lesson) else ()
    return next((choice for choice in choices if choice.text == result.prediction), None)


def mark_of(lesson: Lesson | None, choice: Answer | None) -> wire.Mark:
    if not (choice and any(each.right for each in choices_of(lesson))):
        return "unmarked"
    return "right" if choice.right else "wrong"


def mark(lesson: Lesson | None, result: Result) -> wire.Mark:
    """Empty if there is no prediction."""
    return mark_of(lesson, choice_made(lesson, result)) if result.prediction else ""


def score(work: Work, lessons: Mapping[str, Lesson]) -> dict[str, int]:
    """How many lessons the hand-in lists, how many are done, and how many of each mark it has."""
    results = work.by_lesson.values()
    marks = Counter(mark(lessons.get(result.lesson), result) for result in results)
    done = sum(result.done for result in results)
    return {"lessons": len(results), "done": done} | {
        each: marks[each] for each in ("right", "wrong", "unmarked")
    }


def marks_in_words(counts: Mapping[str, int]) -> str:
    """Empty if there is no prediction at all."""
    shown = ["right", "wrong"] if counts["right"] or counts["wrong"] else []
    shown += ["unmarked"] if counts["unmarked"] else []
    return f"Predictions: {', '.join(f'{counts[m]} {m}' for m in shown)}." if shown else ""


def work_in_words(work: Work, lessons: Mapping[str, Lesson]) -> str:
    counts = score(work, lessons)
    done = f"{counts['done']} of {counted(counts['lessons'], 'lesson')} done."
    return f"{done} {marks_in_words(counts)}".strip()


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
