"""Text for people that also carries data, so that no code has to read its words."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Self

# This control character stands on both sides of each marked term. A user's text cannot contain it,
# since `checks.quote` escapes control characters.
_MARK = "\x1f"


def term(name: str) -> str:
    """Mark a name within a message, such as "drive.bias", for which the page has its own word."""
    return f"{_MARK}{name}{_MARK}"


class Message(str):
    """Reads as plain text, but remembers which of its parts were marked by `term`.

    To build a longer message from this one and keep the marks, use `marked`.
    """

    marked: str

    def __new__(cls, text: str) -> Self:
        marked = text.marked if isinstance(text, Message) else text
        self = super().__new__(cls, marked.replace(_MARK, ""))
        self.marked = marked
        return self

    def with_terms(self, word_for: Callable[[str], str]) -> str:
        """The text with `word_for(term)` for each term, capitalised at the start of a sentence."""
        text = ""
        for i, part in enumerate(self.marked.split(_MARK)):
            word = word_for(part) if i % 2 else part
            if word != part and word[0].isascii() and (not text or text.endswith((". ", ": "))):
                word = word[0].upper() + word[1:]
            text += word
        return text


class Weight(IntEnum):
    """How much a notice matters."""

    STANDING = 0  # It comes with every result of its kind.
    REMARK = 1  # It says how the input was understood, or explains a result that is right.
    WARNING = 2  # A number may be off, or the model may not hold.
    GRAVE = 3  # A result is missing or probably wrong, or the pump does not do what was intended.


class Notice(Message):
    """What a user should know about a result.

    Its `code` is stable, while its words may change. docs/notices.md lists the codes.
    """

    code: str
    weight: Weight

    def __new__(cls, code: str, weight: Weight, text: str) -> Self:
        self = super().__new__(cls, text)
        self.code, self.weight = code, weight
        return self

    def __getnewargs__(self) -> tuple[str, Weight, str]:  # type: ignore[override]
        return self.code, self.weight, self.marked

    def at(self, place: str) -> "Notice":
        """The same notice, said of one point among many."""
        return Notice(self.code, self.weight, f"At {place}: {self.marked}")


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """The notices sorted by weight, without repeats. Those of equal weight keep their order."""
    return sorted(dict.fromkeys(notices), key=lambda notice: -notice.weight)
