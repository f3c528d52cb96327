"""What a student hands in, as a file or a link. It is the student's word: nothing signs it."""

import json
from dataclasses import asdict, dataclass

from physics.base import ScenarioError, checks

from ..files import links

_KEY = "islandpump_work"
_MAX_LESSONS, _MAX_NAME, _MAX_TEXT = 500, 200, 4000


@dataclass(frozen=True)
class Result:
    lesson: str
    title: str
    done: bool
    prediction: str
    checks: str  # as the card showed them
    link: str  # the final scenario


@dataclass(frozen=True)
class Work:
    name: str
    results: tuple[Result, ...]

    def to_json(self) -> str:
        return json.dumps({_KEY: 1, **asdict(self)}, indent=1)

    def to_link(self) -> str:
        """Empty if a link cannot hold it."""
        word = links.pack(json.dumps({_KEY: 1, **asdict(self)}, separators=(",", ":")))
        return word if len(word) <= links.MAX_LINK_LENGTH else ""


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
    fields = checks.keys("The work", data, (_KEY, "name", "results"))
    checks.choice(_KEY, fields[_KEY], (1,))
    return read_work(fields["name"], fields["results"])


def read_work(name: object, results: object) -> Work:
    entries = checks.items("results", results, "lessons")
    if len(entries) > _MAX_LESSONS:
        raise ScenarioError(f"results must hold at most {_MAX_LESSONS} lessons.")
    return Work(_text("name", name, _MAX_NAME), tuple(map(_result, entries)))


def _result(entry: object) -> Result:
    texts = ("lesson", "title", "prediction", "checks")
    data = checks.keys("A result", entry, (*texts, "done", "link"))
    return Result(
        done=checks.flag("done", data["done"]),
        link=_text("link", data["link"], links.MAX_LINK_LENGTH),
        **{key: _text(key, data[key], _MAX_TEXT) for key in texts},
    )


def _text(field: str, value: object, limit: int) -> str:
    if not isinstance(value, str) or len(value) > limit:
        raise ScenarioError(
            f"{field} must be text of at most {limit:,} characters, but is {checks.quote(value)}."
        )
    return value
