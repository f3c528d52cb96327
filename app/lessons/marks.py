"""Marks a student's predictions as right or wrong, by the teacher's lessons."""

from collections import Counter
from collections.abc import Mapping

from .lesson import Answer, Lesson
from .work import Work


def choices_of(lesson: Lesson | None) -> tuple[Answer, ...]:
    return lesson.prediction.answers if lesson and lesson.prediction else ()


def mark(lesson: Lesson | None, prediction: str) -> str:
    """One of "right", "wrong" and "unmarked", or "" if there is no prediction.

    A hand-in holds the words of the choice. They stay unmarked if the lesson is missing, marks no
    choice as right, or has since been reworded.
    """
    if not prediction:
        return ""
    right = {choice.text: choice.right for choice in choices_of(lesson)}
    if prediction not in right or not any(right.values()):
        return "unmarked"
    return "right" if right[prediction] else "wrong"


def score(work: Work, lessons: Mapping[str, Lesson]) -> dict[str, int]:
    """How many lessons the hand-in lists, how many are done, and how many of each mark it has."""
    results = work.by_lesson.values()
    marks = Counter(mark(lessons.get(result.lesson), result.prediction) for result in results)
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
