"""Reads numbers as people type them: `2,5`, `300k`, `0,4 fF`, `4e6`, `40 mK`."""

import math
import re

from physics import Scenario, ScenarioError
from physics.base.checks import number, quote
from physics.base.quantities import PREFIXES, abbreviated, size_in, size_of

_BASES = ("ohms", "ohm", "hz", "ev", "f", "k", "v", "s")
_QUANTITY = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?)(.*)")
_SIGNS = str.maketrans({"−": "-", "–": "-", "_": ""})


def read_number(
    label: str, text: str, unit: str = "", likely: tuple[float, float] = (0, math.inf)
) -> float:
    """The value, in SI if `unit` is an SI unit with or without a prefix.

    A bare number is in `unit`, unless only its reading in SI lies in the `likely` range.
    """
    found = _QUANTITY.fullmatch(text.strip().translate(_SIGNS)) if len(text) < 100 else None
    own = abbreviated(unit)
    factor = _factor(abbreviated(found[2]), own) if found else None
    if not (found and factor):
        example = f"2.5 or 1e-3 {unit}" if _base(own) else "2.5 or 1e-3"
        shown = quote(text) if text.strip() else "empty"
        raise ScenarioError(f"{label} must be a number, such as {example}, but is {shown}.")
    digits = found[1]
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise ScenarioError(
            f"{label} is ambiguous: write {quote(digits)} as {digits.replace(',', '')} "
            f"or as {digits.replace(',', '.')}."
        )
    value = number(label, float(digits.replace(",", ".")))
    low, high = likely
    if not found[2] and not low <= abs(value * factor) <= high and low <= abs(value) <= high:
        return value
    return value if factor == 1 else float(f"{value * factor:.15g}")


def read_hold_time(label: str, text: str, scenario: Scenario) -> float:
    """In the scenario's unit of time. That of a circuit may also be typed in min or h."""
    unit = scenario.device.units.time.name
    for name, seconds in (("min", 60), ("h", 3600)):
        if unit == "s" and (number_alone := re.fullmatch(rf"(.*[0-9.])\s*{name}\s*", text)):
            return seconds * read_number(label, number_alone[1])
    return read_number(label, text, unit)


def _base(unit: str) -> str:
    """The SI unit within a field's own unit; empty for k_BT and the like."""
    head = unit.split("/")[0]
    return next((b for b in _BASES if head.lower().endswith(b) and len(head) <= len(b) + 1), "")


def _factor(suffix: str, own: str) -> float | None:
    """What a number with this suffix is multiplied by; None if the suffix does not fit."""
    base = _base(own)
    if not base:
        return size_in(suffix or own, own)
    if "/" in own:
        above, _, below = (suffix or own).partition("/")
        parts = (_factor(above, base), _factor(below, "s")) if above and below else (None, None)
        return parts[0] / parts[1] if parts[0] and parts[1] else None
    suffix = suffix or own
    # Alone, f is femto and k is kilo, unless the field itself is in K; F is always the farad.
    if suffix == "f" and own != "f":
        return PREFIXES["f"]
    prefix = re.sub(f"(?i){base}s?$", "", suffix)
    return size_of(suffix if suffix == "mHz" else prefix + base, base)
