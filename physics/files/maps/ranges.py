"""The voltages that a user gives for a matrix that was saved without them."""

import re
from dataclasses import dataclass

from physics.base import ScenarioError, term
from physics.base.checks import LARGEST, items, quote
from physics.base.quantities import VOLTS, volt_unit
from physics.files.tables.text import NUMBER

_VOLTAGE = re.compile(rf"\s*(?P<number>{NUMBER.pattern})\s*(?P<unit>[^\W\d]*)\s*")


@dataclass(frozen=True)
class Range:
    first: float
    last: float
    unit: str  # blank if none was given


def read_range(letter: str, given: object) -> Range | None:
    """From two numbers or texts, or from one text such as "-8mV,8mV"."""
    if given is None:
        return None
    name = term(f"--{letter}-range")
    ends = given.split(",") if isinstance(given, str) else items(name, given, "two voltages")
    found = [end for e in ends if (end := _VOLTAGE.fullmatch(str(e)[:100].replace("−", "-")))]
    numbers = [float(end["number"].replace(",", ".")) for end in found]
    # Zero needs no unit. Any other end without one is ambiguous if its partner has one.
    units = [volt_unit(end["unit"]) for end in found]
    unit = max(units, default="")
    is_clear = all(
        own or not (end["unit"] or (unit and number))
        for end, own, number in zip(found, units, numbers, strict=True)
    )
    if is_clear and len(found) == len(ends) == 2:
        scales = (VOLTS[own] / VOLTS[unit] if own else 1 for own in units)
        first, last = (number * scale for number, scale in zip(numbers, scales, strict=True))
        if 0 < abs(last - first) < LARGEST:
            return Range(first, last, unit)
    raise ScenarioError(
        f"{name} must be two different voltages, such as -8mV and 8mV, but is "
        f"{quote(','.join(map(str, ends[:9])))}."
    )
