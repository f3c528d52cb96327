"""Reads a table's numbers block by block, which keeps the memory low."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from physics.base import ScenarioError, checkpoint
from physics.base.checks import LARGEST, quote
from physics.files.tables import text
from physics.files.tables.table import Table

Numbers = NDArray[Any]

# A table with more columns than this may be a matrix, with a column for each x voltage.
WIDEST_TABLE = 8
_BLOCK = 1 << 19  # characters


def numbers_of(table: Table) -> Iterator[Numbers]:
    """Blocks of the shape (rows, columns), with NaN for missing numbers.

    NumPy reads a regular block at once. Any other is read row by row, so that an error can name the
    faulty line.
    """
    start, number = table.first.start, table.first.number
    while start < len(table.text):
        checkpoint()
        # A matrix may have text in its top left corner, which forces the slow reading row by row.
        # So its first row is a block of its own.
        size = 0 if _may_have_corner(table, number) else _BLOCK
        end = text.end_of_line(table.text, start + size)
        block = table.text[start:end]
        values = _at_once(table, block) if len(block) <= _BLOCK + table.longest else None
        if values is None or not (table.gaps or np.all(np.abs(values) < LARGEST)):
            lines = list(text.rows_of(block, table.longest, 0, number))
            # The last line of a running measurement may be cut off anywhere.
            cut = lines[-1:] if table.gaps and end == len(table.text) else []
            rows = [_one_row(table, line, line in cut) for line in lines]
            values = np.array([row for row in rows if row]).reshape(-1, len(table.columns))
        yield values
        start, number = end, number + block.count("\n")


def _may_have_corner(table: Table, line_number: int) -> bool:
    """Whether this may be the first row of a matrix, whose corner can hold its axes' names."""
    return table.gaps and line_number == table.first.number and len(table.columns) > 3


def _at_once(table: Table, block: str) -> Numbers | None:
    """The block as NumPy reads it; None if it cannot.

    If the first try fails, comments are removed and empty cells are filled with NaN.
    """
    separator = table.separator.strip(" ")
    block = block if separator == "," else block.replace(",", ".")
    # A comment must make the first try fail. If the first column holds text, a row that is
    # commented out would pass for data, so that try is skipped.
    if table.columns[0] == 0 and (values := _parsed(table, block)) is not None:
        return values
    block = "\n".join(filter(text.is_row, block.split("\n"))) + "\n"
    # Twice between separators, since one pass fills only every other of several empty cells.
    for after in (separator, separator, "\n") if separator else ():
        block = block.replace(separator + after, f"{separator}nan{after}")
    return _parsed(table, block)


def _parsed(table: Table, block: str) -> Numbers | None:
    if block.isspace():
        return None
    with suppress(ValueError):
        values: Numbers = np.loadtxt(
            block.split("\n"),
            dtype=complex if table.is_complex else float,
            delimiter=table.separator.strip(" ") or None,
            comments=None,
            # Columns of text are converted to their length and dropped afterwards. Unlike skipping
            # them, this lets NumPy check the number of cells in each row.
            converters=dict.fromkeys(set(range(table.width)) - set(table.columns), len),
            ndmin=2,
            quotechar='"',
        )
        return values[:, table.columns] if values.shape[1] == table.width else None
    return None


def _one_row(table: Table, line: text.Line, is_cut: bool) -> list[complex]:
    """The row's numbers. `is_cut` says that the file may end in the middle of this row.

    A matrix's unfinished row is filled up with NaN, while a narrow table's is left out, as [].
    """
    cells = table.cells(line) if table.gaps else text.unpadded(table.cells(line))
    width = table.width if table.gaps else table.columns[-1] + 1
    may_be_corner = _may_have_corner(table, line.number)
    numbers = [
        _one_cell(table, line, cells[i], is_cut or (may_be_corner and i == table.columns[0]))
        for i in table.columns
        if i < len(cells)
    ]
    if _has_extra_cells(table, cells, width) or (len(cells) < width and not is_cut):
        raise ScenarioError(
            f"Line {line.number} must have {width} columns like the others, but has "
            f"{len(cells)}. {text.DECIMAL_COMMA_ADVICE} Leave out any marks between thousands."
        )
    # A last line of text is no row of a matrix, whose voltages may depend on their count.
    if len(cells) < width and (width <= WIDEST_TABLE or not text.count_numbers(cells)):
        return []
    return numbers + [np.nan] * (len(table.columns) - len(numbers))


def _one_cell(table: Table, line: text.Line, cell: str, may_be_text: bool) -> complex:
    """With `may_be_text`, anything but a number counts as a missing one, and is no error."""
    number = text.number_in(cell) if table.gaps or text.NUMBER.fullmatch(cell) else None
    if number is None:
        if table.gaps and (may_be_text or text.MISSING.fullmatch(cell)):
            return np.nan
        found = quote(cell) if cell else "an empty cell"
        advice = f" {text.THOUSANDS_ADVICE}" if re.search(r"\d[ ,.'’]\d{3}[.,]", cell) else ""
        raise ScenarioError(
            f"Line {line.number} must hold only numbers, but holds {found}.{advice}"
        )
    if not table.gaps and abs(number) >= LARGEST:
        raise ScenarioError(f"Line {line.number} must hold finite numbers, but one overflows.")
    return number


def _has_extra_cells(table: Table, cells: list[str], width: int) -> bool:
    """Whether a row goes on beyond the table's width in a way that is an error.

    In a map, any filled cell there is. A waveform's row may go on with notes, but not with further
    numbers alone, which suggest that a decimal comma has split a cell.
    """
    if table.gaps:
        return any(cells[width:])
    joins = table.columns[0] == 0 and len(cells) > width and all(map(text.NUMBER.fullmatch, cells))
    return joins and table.notes.isdisjoint(range(width, len(cells)))
