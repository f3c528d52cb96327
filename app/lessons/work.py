"""What a student hands in, as a file or a link. It is the student's word: nothing signs it."""

import json
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from physics.base import ScenarioError, checks

from .. import wire
from ..files import links

_KEY = "islandpump_work"
MAX_LESSONS, _MAX_NAME, _MAX_TEXT = 500, 200, 4000
# At four bytes a letter, this keeps a file's name within the 255 bytes that a disk allows.
_NAME_IN_FILE = 50
_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}Z")


@dataclass(frozen=True)
class Result:
    lesson: str
    title: str
    done: bool
    prediction: str
    checks: str  # as the card showed them
    link: str  # the final scenario
    stamp: str = ""  # of the question that the prediction answered; see questions.py

    @property
    def state(self) -> wire.LessonState:
        """Empty if the lesson was never touched."""
        return "done" if self.done else "begun" if self.link or self.prediction else ""


@dataclass(frozen=True)
class Work:
    name: str
    results: tuple[Result, ...]
    # A hand-in may lack these two. The id is a random word that the student's browser keeps with
    # their progress. It tells a second hand-in from the work of another student of that name.
    id: str = ""
    time: str = ""  # in UTC, by the student's clock

    @cached_property
    def by_lesson(self) -> dict[str, Result]:
        return {result.lesson: result for result in self.results}

    @property
    def file_name(self) -> str:
        """The student's name comes first, so that a folder of hand-ins sorts by it."""
        # Many scripts write their vowels as marks, which `isalnum` would drop.
        letters = (c if unicodedata.category(c)[0] in "LMN" else " " for c in self.name)
        return "-".join([*"".join(letters)[:_NAME_IN_FILE].split(), "islandpump-work.json"])

    def to_json(self) -> str:
        return json.dumps(self._data(), indent=1)

    def to_link(self) -> str:
        """Empty if a link cannot hold it."""
        word = links.pack(json.dumps(self._data(), separators=(",", ":")))
        return word if len(word) <= links.MAX_LINK_LENGTH else ""

    def _data(self) -> dict[str, object]:
        optional = {key: value for key in ("id", "time") if (value := getattr(self, key))}
        results = [
            {key: value for key, value in vars(result).items() if value or key != "stamp"}
            for result in self.results
        ]
        return {_KEY: 1, "name": self.name, **optional, "results": results}


def is_work(content: bytes) -> bool:
    return f'"{_KEY}"' in content.decode(json.detect_encoding(content), "replace")


def work_from_link(word: str) -> Work:
    return work_from_json(links.unpack(word))


def work_from_json(content: bytes) -> Work:
    try:
        text = content.decode(json.detect_encoding(content)).replace("\u00a0", " ")
        data = json.loads(text.rstrip("\x1a"))
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"It is damaged: {error}. Ask for it again.") from error
    checks.nesting("The work", data)
    fields = checks.keys("The work", data, (_KEY, "name", "results"), ("id", "time"))
    checks.choice(_KEY, fields[_KEY], (1,))
    return read_work(fields)


def read_work(fields: Mapping[str, object]) -> Work:
    entries = checks.items("results", fields["results"], "lessons")
    if len(entries) > MAX_LESSONS:
        raise ScenarioError(f"results must hold at most {MAX_LESSONS} lessons.")
    time = _text("time", fields.get("time", ""), _MAX_NAME)
    if time and not _TIME.fullmatch(time):
        raise ScenarioError(
            f"time must be written as 2030-01-31T14:05:00Z, but is {checks.quote(time)}."
        )
    return Work(
        name=_text("name", fields["name"], _MAX_NAME),
        results=tuple(map(_result, entries)),
        id=_text("id", fields.get("id", ""), _MAX_NAME),
        time=time,
    )


def _result(entry: object) -> Result:
    texts = ("lesson", "title", "prediction", "checks")
    data = checks.keys("A result", entry, (*texts, "done", "link"), ("stamp",))
    return Result(
        done=checks.flag("done", data["done"]),
        link=_text("link", data["link"], links.MAX_LINK_LENGTH),
        stamp=_text("stamp", data.get("stamp", ""), _MAX_NAME),
        **{key: _text(key, data[key], _MAX_TEXT) for key in texts},
    )


def _text(field: str, value: object, limit: int) -> str:
    if not isinstance(value, str) or len(value) > limit:
        raise ScenarioError(
            f"{field} must be text of at most {limit:,} characters, but is {checks.quote(value)}."
        )
    return value
