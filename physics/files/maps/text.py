"""Reads a map from text: a table with a column for each quantity, or a matrix."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from physics.base import ScenarioError
from physics.files.maps import headings
from physics.files.maps.measured import MAX_POINTS, MAX_SIDE, check_points
from physics.files.maps.variables import MAX_COLUMNS, MAX_NUMBERS, Variable, labelled
from physics.files.tables.numbers import WIDEST_TABLE, numbers_of
from physics.files.tables.table import find_table
from physics.files.tables.text import NUMBER, decode

_LONGEST_LINE = 50 * MAX_SIDE
_WIDE_ROW = re.compile(r"(?:[\t,][^\t,\n]+){8}")
# A block of one or two columns of numbers, under their names or a blank line.
_CELL = r"[-+.\deE]"
_LISTS = re.compile(
    rf"(?:\A|(?<=\n\n)|^(?P<names>'?[^\W\d].*)\n)"
    rf"(?P<rows>(?:(?:{_CELL}+[\t,]?|{_CELL}*[\t,]{_CELL}+)(?:\n|\Z)){{8,{MAX_SIDE}}})",
    re.MULTILINE,
)


def read_text(content: bytes) -> list[Variable]:
    if b"\0\0\0\0\0" in content[:4096].rstrip(b"\0"):
        raise ScenarioError(
            "The file must be text, netCDF, HDF5, npz or MATLAB's from version 5 on, but is none "
            "of them."
        )
    if (lines := content.count(b"\n")) > MAX_POINTS + 2 * MAX_SIDE:
        check_points(lines)
    text, lists = _without_lists(decode(content))
    table = find_table(text, longest=_LONGEST_LINE, gaps=True)
    # Counting separators refuses a matrix that is too large before it is parsed.
    if table.width > MAX_COLUMNS and table.text.count(table.separator) > 1.01 * MAX_POINTS:
        rows = sum(1 for _ in table.rows())
        check_points(max(rows - 2, 1), table.width - 1)
    blocks, count = [], 0
    for block in numbers_of(table):
        blocks.append(block)
        if (count := count + block.size) > MAX_NUMBERS:
            check_points(count)
    # Joining the blocks doubles them for a moment, so the text is let go first.
    table, text = replace(table, text=""), ""
    values = np.concatenate(blocks)
    # pandas gives unnamed columns the headings 0, 1, 2…, which look like a first row of data.
    top = values[:1][np.isfinite(values[:1])]
    if table.width <= WIDEST_TABLE and np.array_equal(top, range(max(3, len(top)))):
        values = values[1:]
    if len(table.columns) == table.width and (matrix := headings.matrix(table, values)):
        return matrix
    # A separator at the start or the end of each line adds no column to a matrix.
    written = np.take(table.cells(table.first), table.columns) != ""
    filled = np.flatnonzero(written | np.isfinite(values).any(axis=0))
    signal = Variable("signal", values[:, filled[0] : filled[-1] + 1])
    if waves := headings.side_by_side(table, signal.values):
        return waves
    columns = headings.columns(table, values) if len(table.columns) <= MAX_COLUMNS else []
    # Headings that differ only by a number, such as V1, V2…, may as well be those of a matrix.
    stems = {re.sub(r"[-+.\d]", "", column.name) for column in columns[1:]}
    if len(stems) > 1 or len(columns) == 2:
        return columns
    return [*lists, replace(signal, columns=tuple(columns) if len(values) >= len(columns) else ())]


def _without_lists(text: str) -> tuple[str, list[Variable]]:
    """Takes out the lists of voltages that Igor writes as blocks above or below a matrix."""
    lists: list[Variable] = []

    def take(block: re.Match[str]) -> str:
        names = re.split("[\t,]", block["names"] or "")
        rows = (re.split("[\t,]", row) for row in block["rows"].splitlines())
        for name, *cells in zip_longest(names, *rows, fillvalue=""):
            numbers = np.array([float(cell) for cell in cells if NUMBER.fullmatch(cell)])
            lists.append(labelled(name.strip("'") or f"list {len(lists) + 1}", numbers))
        # The lines keep their numbers, by which errors name them.
        return "\n" * block[0].count("\n")

    has_matrix = _WIDE_ROW.search(text, 0, _LONGEST_LINE)
    return (_LISTS.sub(take, text, 2) if has_matrix else text), lists
