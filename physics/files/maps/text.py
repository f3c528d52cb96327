"""Reads a map from text: a table with a column for each quantity, or a matrix."""

from dataclasses import replace

import numpy as np

from physics.base import ScenarioError
from physics.files.maps import headings
from physics.files.maps.measured import MAX_POINTS, MAX_SIDE, check_points
from physics.files.maps.variables import MAX_NUMBERS, MAX_VARIABLES, Variable
from physics.files.tables.numbers import WIDEST_TABLE, numbers_of
from physics.files.tables.table import find_table
from physics.files.tables.text import decode

_LONGEST_LINE = 50 * MAX_SIDE


def read_text(content: bytes) -> list[Variable]:
    if b"\0\0\0\0\0" in content[:4096].rstrip(b"\0"):
        raise ScenarioError(
            "The file must be text, netCDF, HDF5, npz or MATLAB's from version 5 on, but is none "
            "of them."
        )
    if (lines := content.count(b"\n")) > MAX_POINTS + 2 * MAX_SIDE:
        check_points(lines)
    table = find_table(decode(content), longest=_LONGEST_LINE, gaps=True)
    # Counting separators refuses a matrix that is too large before it is parsed.
    if table.width > MAX_VARIABLES and table.text.count(table.separator) > 1.01 * MAX_POINTS:
        rows = sum(1 for _ in table.rows())
        check_points(max(rows - 2, 1), table.width - 1)
    blocks, count = [], 0
    for block in numbers_of(table):
        blocks.append(block)
        if (count := count + block.size) > MAX_NUMBERS:
            check_points(count)
    # Joining the blocks doubles them for a moment, so the text is let go first.
    table = replace(table, text="")
    values = np.concatenate(blocks)
    # pandas gives unnamed columns the headings 0, 1, 2…, which look like a first row of data.
    top = values[:1][np.isfinite(values[:1])]
    if table.width <= WIDEST_TABLE and np.array_equal(top, range(max(3, len(top)))):
        values = values[1:]
    if len(table.columns) == table.width and (matrix := headings.matrix(table, values)):
        return matrix
    if len(table.columns) > MAX_VARIABLES:
        raise ScenarioError(
            "A matrix must have the x voltages in its first row and the y voltages in its first "
            "column, with an empty corner. Add them, or save three columns."
        )
    return headings.columns(table, values)
