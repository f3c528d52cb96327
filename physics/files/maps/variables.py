"""The named arrays that every kind of file is read into."""

import re
from dataclasses import dataclass

import numpy as np

from physics.base import ScenarioError
from physics.base.checks import quote
from physics.base.quantities import is_unit, volt_unit
from physics.files.maps.measured import MAX_POINTS, check_points
from physics.files.tables.numbers import Numbers

MAX_VARIABLES = 200
# The most numbers in all of a file's arrays together. It allows eight columns of the largest map.
MAX_NUMBERS = 8 * MAX_POINTS + 100_000
TEXT_ATTRIBUTES = ("long_name", "units", "unit", "compress")
_BRACKETS = re.compile(r"(.*?)\s*[(\[{]\s*([^()\[\]{}]{0,12}?)\s*[)\]}]+")
_SUFFIX = re.compile(r"(.+?)(?:\s*/\s*|\s+in\s+|[\s_,]+)([mµμu]?V|mv|(?i:(?:milli|micro)?volts?))")


@dataclass(frozen=True, eq=False)
class Variable:
    """One array or column of a file.

    `dimensions` names each axis of `values`, and is empty if the file does not. `alias` is a second
    name by which it can be asked for, such as the whole heading with its unit.
    """

    name: str
    values: Numbers
    unit: str = ""
    dimensions: tuple[str, ...] = ()
    alias: str = ""

    @property
    def is_in_volts(self) -> bool:
        return bool(volt_unit(self.unit))


def labelled(label: str, values: Numbers, dimensions: tuple[str, ...] = ()) -> Variable:
    """A variable whose name and unit come from a label such as "V_L (mV)"."""
    label = "".join(filter(str.isprintable, label[:200])).strip()
    found = _BRACKETS.fullmatch(label) or _SUFFIX.fullmatch(label)
    if found and found[1] and is_unit(found[2]):
        return Variable(found[1], values, found[2], dimensions, label)
    return Variable(label, values, "", dimensions)


def described(
    name: str, values: Numbers, dimensions: tuple[str, ...], attributes: dict[str, str]
) -> Variable:
    """A variable whose name and unit come from netCDF's attributes.

    Quantify calls its variables x0, y0 and so on, so their long names are shown instead. It also
    puts its texts in quotes.
    """
    label, unit, other = (attributes.get(key, "").strip('" ') for key in TEXT_ATTRIBUTES[:3])
    named, long = labelled(name, values), labelled(label, values)
    shown = long.name if long.name and re.fullmatch(r"[xy]\d+", name) else named.name
    unit = "".join(filter(str.isprintable, unit or other or named.unit or long.unit))
    return Variable(shown, values, unit[:20], dimensions, name)


def find(variables: list[Variable], name: str, role: str) -> Variable:
    """The variable with this name or alias, in any case. A bare number finds "column 3".

    `role` is what the refusal calls it, such as "x" or "signal".
    """
    for spelling in (str, str.lower):
        for variable in variables:
            names = (variable.name, variable.alias, variable.name.removeprefix("column "))
            if spelling(name) in map(spelling, names):
                return variable
    raise ScenarioError(f"{role} must be one of {listed(variables)}, but is {quote(name)}.")


def is_called(name: str, letter: str) -> bool:
    """Whether a name such as "Vx" or "gate_x" marks this axis."""
    return bool(re.search(f"(?i)^v?_?{letter}|[_ ]{letter}$", name))


def listed(variables: list[Variable]) -> str:
    return ", ".join(quote(variable.name) for variable in variables[:12]) or "none"


class SizeLimit:
    """Counts a file's arrays by their declared sizes, before any is unpacked."""

    def __init__(self) -> None:
        self._arrays, self._numbers = 0, 0.0

    def add(self, shape: tuple[int, ...], item_bytes: int) -> None:
        size = float(np.prod(shape, dtype=float))
        if size > MAX_POINTS or max(shape, default=0) > MAX_POINTS:
            check_points(*shape)
        self._arrays += 1
        self._numbers += size * max(1, item_bytes / 8)
        if self._arrays > MAX_VARIABLES or self._numbers > MAX_NUMBERS:
            raise too_much()


def too_much() -> ScenarioError:
    return ScenarioError(
        f"The file must unpack to at most {MAX_VARIABLES} arrays and "
        f"{8 * MAX_NUMBERS // 10**6} MB, but holds more. Save only the map."
    )
