"""The named arrays that every kind of file is read into."""

import re
from dataclasses import dataclass

from physics.base import ScenarioError
from physics.base.checks import quote
from physics.base.quantities import is_unit, volt_unit
from physics.files.maps.measured import MAX_POINTS
from physics.files.tables.numbers import Numbers

MAX_COLUMNS = 200  # Anything wider is a matrix, and no table.
# The most numbers in all of a file's arrays together. It allows eight columns of the largest map.
MAX_NUMBERS = 8 * MAX_POINTS + 100_000
TEXT_ATTRIBUTES = ("long_name", "units", "unit", "compress")
_BRACKETS = re.compile(r"(.*?)\s*[(\[{]\s*([^()\[\]{}]{0,12}?)\s*[)\]}]+")
_SUFFIX = re.compile(r"(.+?)(?:\s*/\s*|\s+in\s+|[\s_,]+)([mµμu]?V|mv|(?i:(?:milli|micro)?volts?))")


class NoVoltagesError(ScenarioError):
    """No arrays were found that give a signal its two gate voltages."""


@dataclass(frozen=True, eq=False)
class Variable:
    """One array or column of a file.

    `dimensions` names each axis of `values`, and is empty if the file does not. `alias` is a second
    name by which it can be asked for, such as the whole heading with its unit. A text that
    could be a matrix or a table is a matrix, which keeps the table's `columns`.
    """

    name: str
    values: Numbers
    unit: str = ""
    dimensions: tuple[str, ...] = ()
    alias: str = ""
    columns: tuple["Variable", ...] = ()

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


def lookup(variables: list[Variable], name: str | None) -> Variable | None:
    """The variable with this name or alias, in any case. A bare number finds "column 3"."""
    for spelling in (str, str.lower):
        for variable in variables:
            names = (variable.name, variable.alias, variable.name.removeprefix("column "))
            if name and spelling(name) in map(spelling, names):
                return variable
    return None


def find(variables: list[Variable], name: str | None, role: str) -> Variable | None:
    """As `lookup`, but refuses an unknown name. `role` is what it was given as, such as "x"."""
    found = lookup(variables, name)
    if name and not found:
        raise ScenarioError(f"{role} must be one of {listed(variables)}, but is {quote(name)}.")
    return found


def is_called(name: str, letter: str) -> bool:
    """Whether a name such as "Vx" or "gate_x" marks this axis."""
    return bool(re.search(f"(?i)(^|/)v?_?{letter}[^/]*$|[_ ]{letter}$", name))


def listed(variables: list[Variable]) -> str:
    return ", ".join(quote(variable.name) for variable in variables[:12]) or "none"


class Unpacking:
    """Decides which of a file's arrays are unpacked, and remembers why the others are not.

    An array that cannot be unpacked is no reason to refuse the file, since the map may not need it.
    """

    def __init__(self) -> None:
        self.left_out: list[str] = []

    def leave_out(self, name: str, why: str = "") -> None:
        too_large = (
            "is too large: a map must have at most 2048 × 2048 points, and a file must unpack to "
            f"at most {8 * MAX_NUMBERS // 10**6} MB."
        )
        self.left_out.append(f"{quote(name)} {why or too_large}")

    def admit(self, sizes: dict[str, tuple[int, int]]) -> list[str]:
        """The names of the arrays that fit in the memory, given their points and bytes per point.

        The smallest are served first, so that long traces cannot crowd out a map.
        """
        costs = {name: points * max(8, item_bytes) for name, (points, item_bytes) in sizes.items()}
        room = 8 * MAX_NUMBERS
        for name in sorted(costs, key=lambda name: costs[name]):
            if sizes[name][0] <= MAX_POINTS and costs[name] <= room:
                room -= costs[name]
            else:
                del costs[name]
                self.leave_out(name)
        return list(costs)
