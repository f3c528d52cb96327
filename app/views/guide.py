"""The teacher's guide, as data for assets/js/lessons/guide.js. It holds only what lessons say."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict

from .. import wire
from ..lessons.lesson import Lesson
from ..lessons.marks import counted
from ..lessons.questions import stamps_of

# A line to write on.
_BLANK: wire.ProseElement = {"tag": "hr", "children": []}


def course_facts(lessons: Mapping[str, Lesson]) -> wire.CoursePart:
    """What the list of lessons and the student's record need to know, whichever lesson is open."""
    return {
        "coreTime": _time("The core", (lesson for lesson in lessons.values() if lesson.core)),
        "stamps": {name: stamps for name, each in lessons.items() if (stamps := stamps_of(each))},
    }


def guide(lessons: Mapping[str, Lesson]) -> wire.Guide:
    return {
        "time": _time("The whole course", lessons.values()),
        "entries": [_entry(lesson) for lesson in lessons.values()],
    }


def _time(subject: str, lessons: Iterable[Lesson]) -> str:
    """Empty unless each lesson gives its minutes, since the sum would be too small."""
    times = [(lesson.guide.minutes or 0) if lesson.guide else 0 for lesson in lessons]
    if not (times and all(times)):
        return ""
    return f"{subject} takes about {counted(max(1, round(sum(times))), 'minute')}."


def _entry(lesson: Lesson) -> wire.GuideEntry:
    notes = asdict(lesson.guide) if lesson.guide else {}
    minutes = notes.get("minutes")
    facts = ["core" if lesson.core else "", f"{minutes:g} min" if minutes else ""]
    parts = {
        "Goal": notes.get("goal"),
        "Prediction": _prediction(lesson, marked=True),
        "Task": lesson.instruction,
        # Without a goal, what the student reads at the end says best what the lesson is for.
        "Conclusion": None if notes.get("goal") else lesson.success,
        "Misconception": notes.get("misconception"),
        "To discuss": notes.get("question"),
        "Answer": notes.get("answer"),
    }
    # A goal or a misconception would give the answer away too.
    questions = {
        "Prediction": _prediction(lesson, marked=False),
        "Task": [*lesson.instruction, _BLANK],
        "To discuss": notes.get("question") and [*notes["question"], _BLANK, _BLANK],
    }
    return {
        "title": lesson.title,
        "facts": " · ".join([*filter(None, facts), f"#lesson={lesson.name}"]),
        "parts": [(term, prose) for term, prose in parts.items() if prose],
        "questions": [(term, prose) for term, prose in questions.items() if prose],
    }


def _prediction(lesson: Lesson, *, marked: bool) -> wire.Prose:
    if not lesson.prediction:
        return []
    right: wire.ProseElement = {"tag": "strong", "children": [" (right)"]}
    choices: wire.Prose = [
        {"tag": "li", "children": [choice.text, right if marked and choice.right else ""]}
        for choice in lesson.prediction.answers
    ]
    return [*lesson.prediction.question, {"tag": "ul", "children": choices}]
