"""Tells whether a prediction answered the question that its lesson asks today."""

import zlib
from collections.abc import Iterable

from .lesson import Lesson, Prose

# A prediction without a stamp was made before there were stamps, when the built-in lessons asked
# these questions with these choices. They are a record of the past, and must never be reworded.
_UNSTAMPED = {
    "blockade": (
        "Cooled down, the island's charge will…",
        ("Vary more smoothly", "Stick at whole numbers"),
    ),
    "triple-point": (
        "After one trip round that point, what has changed?",
        ("Nothing", "An electron has crossed"),
    ),
    "adiabatic": (
        "Ever slower cycles will each move…",
        ("Ever more electrons", "One electron", "None"),
    ),
    "single-electrons": (
        "What does one cycle move?",
        ("0.815 of an electron", "A whole number, by chance"),
    ),
    "too-fast": ("Much faster, each cycle will move…", ("More electrons", "Still one", "Fewer")),
}


def stamps_of(lesson: Lesson | None) -> list[str]:
    """The stamps that an answer to today's question can carry. A new answer gets the first."""
    if not (lesson and lesson.prediction):
        return []
    choices = [choice.text for choice in lesson.prediction.answers]
    stamp = _stamp(plain_text(lesson.prediction.question), choices)
    unchanged = lesson.name in _UNSTAMPED and _stamp(*_UNSTAMPED[lesson.name]) == stamp
    return [stamp, ""] if unchanged else [stamp]


def _stamp(question: str, choices: Iterable[str]) -> str:
    """A checksum of the words. The order of the choices, and which is right, may change freely."""
    words = "\n".join([question, *sorted(choices)])
    return f"{zlib.crc32(words.encode()):08x}"


def plain_text(prose: Prose) -> str:
    return " ".join(_words(prose).split())


def _words(prose: Prose) -> str:
    words = []
    for part in prose:
        if isinstance(part, str):
            words.append(part)
        elif "tag" not in part:
            words.append(part["tex"])
        elif "tex" not in part:
            words += [_words(part["children"]), " " if part["tag"] in ("p", "li") else ""]
    return "".join(words)
