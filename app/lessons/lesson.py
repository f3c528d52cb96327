"""A lesson, and finding one by the name in a link."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from physics.base import ScenarioError, checks

from .. import wire
from .tasks import Task

Prose = wire.Prose
# What a lesson can hide: the large Q, a drive's error, the map or parts of it, the count of
# electrons moved by hand, and, until the prediction is made, the captions that would answer it.
PARTS = ("charge", "error", "map", "cycle", "colours", "labels", "y-axis", "moved", "captions")


@dataclass(frozen=True)
class Answer:
    text: str
    reply: Prose
    right: bool = False  # a lesson need not mark any answer as the right one


@dataclass(frozen=True)
class Prediction:
    question: Prose
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class TeachingNotes:
    """A lesson's entry in the teacher's guide. Each part may be left out."""

    goal: Prose
    minutes: float | None
    misconception: Prose
    question: Prose  # to discuss in class
    answer: Prose


@dataclass(frozen=True, kw_only=True)
class Lesson:
    name: str  # in its link
    title: str
    core: bool
    text: Prose
    prediction: Prediction | None
    instruction: Prose
    hint: Prose
    success: Prose
    tabs: tuple[str, ...]  # the first one opens
    controls: tuple[str, ...] | None  # those that the task needs; None for all
    hidden: tuple[str, ...]
    colour_limit: float | None
    task: Task
    guide: TeachingNotes | None = None
    play: bool = False  # whether the animation starts by itself


def find_lesson(lessons: Mapping[str, Lesson], name: str) -> Lesson:
    """Whatever the case and blanks, and the punctuation that was copied along with the link."""

    def letters(text: str) -> str:
        return re.sub(r"[\W_]", "", checks.folded(text))

    meant = [name] if name in lessons else [n for n in lessons if letters(n) == letters(name)]
    if not meant:
        raise ScenarioError(
            f"There is no lesson {checks.quote(name)}. {checks.suggestion(name, lessons)}"
        )
    # Of "a-b" and "ab", the link "ab." means the second.
    return lessons[max(meant, key=lambda each: each in name.lower())]
