"""Names the numbers of a text file, by the lines above them."""

import re
from dataclasses import replace

import numpy as np

from physics.base import ScenarioError
from physics.base.quantities import is_unit, volt_unit
from physics.files.maps.columns import hold_sweeps
from physics.files.maps.grid import runs_one_way, starts_with_voltages
from physics.files.maps.variables import Variable, labelled
from physics.files.tables.numbers import WIDEST_TABLE, Numbers
from physics.files.tables.table import Table
from physics.files.tables.text import DECIMAL_COMMA_ADVICE, VOLTS_IN_TEXT, number_in, unpadded

# QTLab describes each column in comments: "Column 1:", and a few lines later "name: V_L (mV)".
_QTLAB = re.compile(r"Column (\d{1,3}):?[^\n]*\n(?:(?!.*Column \d).*\n){0,20}?#\s*name: *(.*)")


def columns(table: Table, numbers: Numbers) -> list[Variable]:
    """A variable for each column, with the name and the unit that the lines above give it."""
    header = "".join(f"{line.text[:300]}\n" for line in table.above)
    blocks = {int(number) - 1: name for number, name in _QTLAB.findall(header)}
    options = [[blocks.get(i, "") for i in range(table.width)]] if blocks else _named_rows(table)
    variables = []
    for values, i in zip(numbers.T, table.columns, strict=True):
        cells = [row[i] for row in options if row[i]]
        # A separator at the end of each line leaves a column with nothing in it.
        if not cells and np.isnan(values).all():
            continue
        units = [cell.strip("()[] ") for cell in cells if is_unit(cell.strip("()[] "))]
        names = [labelled(cell, values) for cell in cells if not is_unit(cell.strip("()[] "))]
        if len(options) == 1 and cells and not all(is_unit(c) for c in options[0] if c):
            names, units = [labelled(cells[0], values)], []
        # Legacy QCoDeS gives an id and then a label; either may hold the unit.
        units += [name.unit for name in names if name.unit]
        name = names[-1].name if names else f"column {i + 1}"
        alias = (names[0].alias or names[0].name) if names else ""
        variables.append(Variable(name, values, units[0] if units else "", ("row",), alias))
    units = [] if options else [unit for unit in _units_in(header) if unit != "V"]
    if units and (table.width <= WIDEST_TABLE or hold_sweeps(variables)):
        raise ScenarioError(
            f"The lines above the numbers name the unit {units[0]}, but do not head the "
            f"{table.width} columns. Give each column one heading. {DECIMAL_COMMA_ADVICE}"
        )
    return variables


def _units_in(text: str) -> list[str]:
    return [unit for unit in VOLTS_IN_TEXT.findall(text) if volt_unit(unit) and unit[-1] == "V"]


def _named_rows(table: Table) -> list[list[str]]:
    """The rows that may be headings: the last two with a cell for each column, and words."""
    rows = [
        cells[: table.width]
        for cells in map(table.labels, table.above[-6:])
        if len(unpadded(cells)) <= table.width <= len(cells)
        and sum(bool(re.search(r"[^\W\d]", cell)) for cell in cells) > 1
    ]
    return rows[-2:]


def matrix(table: Table, values: Numbers) -> list[Variable]:
    """The variables x, y and signal of a matrix; an empty list if the table is none.

    A matrix has the x voltages in its first row, and the y voltages in its first column.
    """
    # A spreadsheet may pad its rows with empty cells.
    values = values[:, : int(np.flatnonzero(np.isfinite(values).any(axis=0)).max(initial=0)) + 1]
    above = [table.labels(line) for line in table.above[-20:]]
    last = [number_in(cell) for cell in above[-1] if cell] if above else []
    corner = table.cells(table.first)[0]
    # Without a corner, the row of x is one cell short, and so counts among the lines above.
    if len(last) == values.shape[1] - 1 > max(2, 4 * last.count(None)):
        x, corner = np.array([np.nan if number is None else number for number in last]), ""
    elif len(values) > 2 and (np.isnan(values[0, 0]) or _has_number_in_corner(values)):
        x, values = values[0, 1:], values[1:]
    else:
        return []
    y = values[:, 0]
    if not (runs_one_way(x) and runs_one_way(y)):
        return []
    # The corner may name both axes, as in "V_R \ V_L".
    names = re.split(r"\s*\\\s*|\s+/\s+|(?<=[)\]])/", corner)
    along_y, along_x = names if len(names) == 2 else ("y", "x")
    axes = [labelled(along_x, x.real, ("x",)), labelled(along_y, y.real, ("y",))]
    # A unit that is named once, in the corner or the title, holds for both axes.
    text = " ".join([corner, *(cell for row in above for cell in row[:20])])[:5000]
    units = {volt_unit(corner), *_units_in(text)} - {""}
    if len(units) == 1:
        axes = [replace(axis, unit=axis.unit or min(units)) for axis in axes]
    return [*axes, Variable("signal", values[:, 1:], "", ("y", "x"))]


def side_by_side(table: Table, values: Numbers) -> list[Variable]:
    """Two columns of voltages beside a matrix, as in a table of Igor's; else an empty list.

    One column has a voltage for each row of the matrix, and the other one for each of its columns.
    """
    if values.shape[1] <= WIDEST_TABLE:
        return []
    names = unpadded(table.labels(table.above[-1])) if table.above else []
    for way in (1, -1):
        lines = values.T[::way]
        first, second, signal = map(_without_blank_end, (lines[0], lines[1], lines[2:][::way].T))
        fit = sorted(signal.shape) == sorted([len(first), len(second)])
        if fit and runs_one_way(first) and starts_with_voltages(lines[1:, : len(second)]):
            labels = names[::way] if len(names) > 2 else ["list 1", "list 2"]
            return [*map(labelled, labels, (first, second)), Variable("signal", signal)]
    return []


def _without_blank_end(values: Numbers) -> Numbers:
    return values[: 1 + np.nonzero(np.isfinite(values))[0].max(initial=0)]


def _has_number_in_corner(values: Numbers) -> bool:
    """Whether a wide table's corner holds 0 or, as gnuplot writes it, the number of columns."""
    is_marked = values.shape[1] > WIDEST_TABLE and values[0, 0] in (0, values.shape[1] - 1)
    return is_marked and any(map(starts_with_voltages, (values[:, 1:], values[1:].T)))
