"""Notices and refusals as the page shows them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from physics.base import Message, Notice, ScenarioError
from physics.base.messages import gravest_first

from .. import wire
from .axes import symbol

# A field without an entry here is called by its key: "drive.bias" is "the bias".
_WORDS = {
    "device.charging": "the charging matrix",
    "circuit.maxwell": "the Maxwell matrix",
    "drive.cotunnelling": "cotunnelling",
    "--transpose": "the switch above",
    "--x-range": "the range of x",
    "--y-range": "the range of y",
    "the scenario `like`": "the fields below",
    "the given scenario": "your circuit",
    "follow": "the switch for that in the tab",
    "over": "your choice in the tab",
    "near": "your points",
}
# In the order of physics.base.Weight
_WEIGHTS: tuple[wire.NoticeWeight, ...] = ("standing", "remark", "warning", "grave")


def page_text(message: Message, islands: int) -> str:
    """The message with the page's word for each of its terms, which are a file's names."""

    def word_for(term: str) -> str:
        field = term.partition("[")[0]
        _, dot, key = field.partition(".")
        return _WORDS.get(field, f"the {key.replace('_', ' ')}" if dot else symbol(term, islands))

    return message.with_terms(word_for)


def page_notices(notices: Iterable[Notice], islands: int) -> list[wire.Notice]:
    """The gravest first, for assets/js/base/notices.js."""
    return [
        {"code": each.code, "weight": _WEIGHTS[each.weight], "text": page_text(each, islands)}
        for each in gravest_first(notices)
    ]


def page_sentences(notices: Iterable[Notice], islands: int) -> str:
    """The same as running text."""
    return " ".join(page_text(each, islands) for each in gravest_first(notices))


@contextmanager
def refusals_after(opening: str) -> Iterator[None]:
    """Puts these words before any refusal that is raised within."""
    try:
        yield
    except ScenarioError as error:
        raise error.after(opening) from error
