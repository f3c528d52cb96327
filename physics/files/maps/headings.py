"""Names the numbers of a text file, by the lines above them."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics.base.errors import ScenarioError
from physics.files.maps.variables import Numbers, Variable, is_unit, labelled, volt_unit

_QTLAB = re.compile(r"Column (\d{1,3}):?[^\n]*\n(?:(?!.*Column \d).*\n){0,20}?#\s*name: *(.*)")
_UNIT_IN_TEXT = re.compile(r"[(\[]\s*([mµμu]?V)\s*[)\]]")
WIDEST_TABLE = 8


def columns(
    table: Numbers, lines: list[str], rows: list[list[str]], width: int, numeric: list[int]
) -> list[Variable]:
    """`lines` stand above the table, and `rows` are their cells."""
    header = "\n".join(line[:300] for line in lines[-2000:]) + "\n"
    blocks = {int(number) - 1: name for number, name in _QTLAB.findall(header)}
    options = [[blocks.get(i, "") for i in range(width)]] if blocks else _rows(rows, width)
    variables = []
    for values, i in zip(table.T, numeric, strict=True):
        cells = [row[i] for row in options if row[i]]
        units = [cell.strip("()[] ") for cell in cells if is_unit(cell.strip("()[] "))]
        names = [labelled(cell, values) for cell in cells if not is_unit(cell.strip("()[] "))]
        if len(options) == 1 and cells and not all(is_unit(c) for c in options[0] if c):
            names, units = [labelled(cells[0], values)], []
        # Legacy QCoDeS gives an id and then a label; either may hold the unit.
        units += [name.unit for name in names if name.unit]
        name = names[-1].name if names else f"column {i + 1}"
        alias = (names[0].alias or names[0].name) if names else ""
        variables.append(Variable(name, values, units[0] if units else "", ("row",), alias))
    if not options and (unit := _UNIT_IN_TEXT.search(header)) and unit[1] != "V":
        raise ScenarioError(
            f"The lines above the numbers name the unit {unit[1]}, but do not head the {width} "
            "columns. Give each column one heading. With decimal commas, separate the columns by "
            "semicolons or tabs."
        )
    return variables


def _rows(rows: list[list[str]], width: int) -> list[list[str]]:
    """The last two rows with a word for each column."""
    found = []
    for cells in rows[-6:]:
        cells = [cells[0].lstrip("#%/ ").strip("\"'"), *cells[1:]]
        while len(cells) > width and not (cells[0] and cells[-1]):
            cells.pop(0 if cells[-1] else -1)
        if len(cells) == 1:
            cells = [cell.strip("\"' ") for cell in re.split("[,;\t]", cells[0])]
        worded = sum(bool(re.search(r"[^\W\d]", cell)) for cell in cells)
        if len(cells) == width and worded > 1:
            found.append(cells)
    return found[-2:]


def matrix(
    table: Numbers, above: list[list[str]], corner: str, number: Callable[[str], complex | None]
) -> list[Variable]:
    """x in the first row and y in the first column; empty if the table is not of that form."""
    # A spreadsheet may pad its rows with empty cells.
    table = table[:, : int(np.flatnonzero(np.isfinite(table).any(axis=0)).max(initial=0)) + 1]
    last = [number(cell) for cell in above[-1] if cell not in ("", "#")] if above else []
    if len(last) == table.shape[1] - 1 > 2 and None not in last:
        x, corner = np.array(last), ""
    elif len(table) > 2 and (np.isnan(table[0, 0]) or _has_filler(table)):
        x, table = table[0, 1:], table[1:]
    else:
        return []
    y = table[:, 0]
    if not (_is_swept(x) and _is_swept(y)):
        return []
    names = re.split(r"\s*\\\s*|\s+/\s+|(?<=[)\]])/", corner)
    along_y, along_x = names if len(names) == 2 else ("y", "x")
    axes = [labelled(along_x, x.real, ("x",)), labelled(along_y, y.real, ("y",))]
    # A unit that is named once, in the corner or the title, holds for both axes.
    text = " ".join([corner, *(cell for row in above[-20:] for cell in row[:20])])[:5000]
    units = {volt_unit(corner), *_UNIT_IN_TEXT.findall(text)} - {""}
    if len(units) == 1:
        axes = [replace(axis, unit=axis.unit or min(units)) for axis in axes]
    return [*axes, Variable("signal", table[:, 1:], "", ("y", "x"))]


def _has_filler(table: Numbers) -> bool:
    """Whether a wide table's corner holds 0 or, as gnuplot writes it, the number of columns."""
    return table.shape[1] > WIDEST_TABLE and table[0, 0] in (0, table.shape[1] - 1)


def _is_swept(values: Numbers) -> bool:
    """Whether the values run one way for long stretches."""
    steps = np.sign(np.diff(values.real[np.isfinite(values)]))
    turns = np.count_nonzero(np.diff(steps[steps != 0]))
    moving = np.count_nonzero(steps) > len(values) / 4
    return bool(np.isfinite(values).mean() > 0.75 and moving and turns <= min(8, len(values) // 12))


def no_axes() -> ScenarioError:
    return ScenarioError(
        "A matrix must have the x voltages in its first row and the y voltages in its first "
        "column, with an empty corner. Add them, or save three columns."
    )
