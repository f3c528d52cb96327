"""An option of a tab or of the map: a Boolean, Number, Selector or String Parameter.

Links, reloads and Undo carry every option without further code. One with a negative `precedence`
is set by the page's scripts and not by the visitor, so it has no input, and they leave it out.
"""

from collections.abc import Hashable
from typing import Any

import param

from physics.base import ScenarioError, checks

Option = param.Parameter[Any]

_LONGEST_TEXT = 200
_FLAGS = {"1": True, "true": True, "0": False, "false": False}


def is_hidden(option: Option) -> bool:
    return (option.precedence or 0) < 0


def checked(option: Option, value: object) -> Hashable:
    label = str(option.label)
    if isinstance(option, param.Boolean):
        return checks.flag(label, value)
    if isinstance(option, param.Selector):
        return checks.choice(label, value, [str(each) for each in option.objects])
    if isinstance(option, param.Number):
        number = checks.number(label, value)
        low, high = option.bounds or (None, None)
        if (low is not None and number < low) or (high is not None and number > high):
            raise ScenarioError(f"{label} must be from {low} to {high}, but is {number:g}.")
        return round(number) if isinstance(option, param.Integer) else number
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise ScenarioError(f"{label} must be a text of at most {_LONGEST_TEXT} characters.")
    return value


def as_word(value: Hashable) -> str:
    """The value as it stands in a link."""
    if isinstance(value, bool):
        return str(int(value))
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def from_word(option: Option, word: str) -> Hashable:
    value: object = word
    if isinstance(option, param.Boolean):
        value = _FLAGS.get(word.lower(), word)
    elif isinstance(option, param.Number):
        try:
            value = float(word)
        except ValueError:
            problem = f"{option.label} must be a number, but is {checks.quote(word)}."
            raise ScenarioError(problem) from None
    return checked(option, value)
