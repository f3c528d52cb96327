"""The checks that every value object applies to its fields."""

import difflib
import math
import re
from collections.abc import Collection, Mapping
from numbers import Real
from typing import TypeVar

import numpy as np

from physics.base.errors import ScenarioError
from physics.base.messages import term

T = TypeVar("T")

# Larger than any physical input, and small enough that products of inputs stay finite.
LARGEST = 1e30
# The most levels of brackets in a JSON file.
MAX_NESTING = 20


def quote(value: object) -> str:
    """Show a user's value in a message, in JSON's words and cut to a readable length."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = repr(value)
    return text if len(text) <= 50 else text[:47] + "…"


def number(field: str, value: object) -> float:
    """The value as a finite float. Here and below, `field` names the value in a refusal."""
    if isinstance(value, bool) or not isinstance(value, Real):
        hint = " Write numbers without quotes or units." if isinstance(value, str) else ""
        raise ScenarioError(f"{field} must be a number, but is {quote(value)}.{hint}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not abs(result) <= LARGEST:
        raise ScenarioError(
            f"{term(field)} must be a finite number up to {LARGEST:g} in size, but is {result:g}."
        )
    return result + 0.0  # -0.0 and 0.0 must give the same file and link


def items(field: str, value: object, what: str) -> list[object]:
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return list(value)
    raise ScenarioError(f"{field} must be a list of {what}, but is {quote(value)}.")


def numbers(
    field: str, value: object, count: int | None = None, why: str = ""
) -> tuple[float, ...]:
    """A list of numbers, with `count` entries if that is given. `why` gives the reason for it."""
    entries = items(field, value, "numbers")
    if count is not None and len(entries) != count:
        noun = "number" if count == 1 else "numbers"
        raise ScenarioError(f"{field} must hold {count} {noun}{why}, but holds {len(entries)}.")
    return tuple(number(f"{field}[{i}]", entry) for i, entry in enumerate(entries))


def pair(field: str, value: object) -> tuple[float, float]:
    first, second = numbers(field, value, 2)
    return first, second


def nesting(field: str, value: object) -> None:
    """Refuse JSON so deep that showing it in a message could overflow the stack."""
    level = [value]
    for _ in range(MAX_NESTING + 1):
        parts = [
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        ]
        if not parts:
            return
        level = [entry for part in parts for entry in part]
    raise too_deep(field)


def too_deep(field: str) -> ScenarioError:
    return ScenarioError(f"{field} is nested too deeply: at most {MAX_NESTING} levels of brackets.")


def flag(field: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ScenarioError(f"{field} must be true or false, but is {quote(value)}.")
    return bool(value)


def folded(text: str) -> str:
    """A typed word without its case and the blanks round it."""
    return text.strip().casefold()


def spelling(word: str, known: Collection[object]) -> str:
    """The known word that was meant, whatever its case and blanks; else `word` itself."""
    meant = [other for other in known if isinstance(other, str) and folded(other) == folded(word)]
    return meant[0] if len(meant) == 1 else word


def parameter_name(word: str) -> str:
    """Corrects the case of a name such as "Delta_1" or "v_g1". Any other word stays as it is.

    Unlike `spelling` it needs no list of names, so it works before the device is known.
    """
    name = folded(word).replace("v_g", "V_g")
    return name if re.fullmatch("(delta_|alpha_|V_g)[0-9]+|bias", name) else word


def choice(field: str, value: object, allowed: Collection[T]) -> T:
    """The allowed option that `value` stands for, whatever its case and blanks."""
    if isinstance(value, str):
        value = spelling(value, allowed)
    if isinstance(value, str | Real) and not isinstance(value, bool):
        for option in allowed:
            if option == value:
                return option
    options = " or ".join(repr(option) for option in allowed)
    raise ScenarioError(f"{field} must be {options}, but is {quote(value)}.")


def suggestion(name: object, known: Collection[str]) -> str:
    """The end of a refusal: the known name that is most like `name`, and then all of them."""
    nearest = difflib.get_close_matches(folded(str(name))[:50], known, n=1, cutoff=0.6)
    guess = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}Known: {', '.join(known)}."


def keys(
    field: str, value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, object]:
    """Check that `value` is a JSON object with the required keys and no unknown one."""
    if not isinstance(value, Mapping):
        raise ScenarioError(f"{field} must be an object {{…}}, but is {quote(value)}.")
    known = [*required, *optional]
    for key in value:
        if key not in known:
            raise ScenarioError(
                f"{field} has the unknown key {quote(key)}. {suggestion(key, known)}"
            )
    for key in required:
        if key not in value:
            raise ScenarioError(f"{field} must have the key {key!r}, but it is missing.")
    return dict(value)


def store(instance: object, **fields: object) -> None:
    """Put checked, hashable values into a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
