"""Reads a table's numbers block by block, which keeps the memory low."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from physics.base.checks import quote
from physics.base.errors import ScenarioError
from physics.base.interrupt import checkpoint
from physics.files.tables.table import Row, Table
from physics.files.tables.text import DECIMAL_COMMA_ADVICE, end_of_line, is_row, lines_of

Numbers = NDArray[Any]
# From a row, and whether it is the file's last, to its numbers; None leaves the row out.
RowReader = Callable[[Row, bool], list[complex] | None]

_BLOCK = 1 << 17  # characters


def numbers_of(table: Table, read_row: RowReader, kind: type = float) -> Iterator[Numbers]:
    """Blocks of the shape (rows, columns).

    NumPy reads a regular block at once, with NaN for an empty cell. Any other block goes through
    `read_row`, which decides what is a fault.
    """
    text, start, number = table.text, table.first.start, table.first.number
    while start < len(text):
        checkpoint()
        end = end_of_line(text, start + _BLOCK)
        block = text[start:end]
        values = _at_once(block, table, kind) if len(block) <= _BLOCK + table.longest else None
        if values is None:
            lines = [s for s in lines_of(block, table.longest, 0, number) if is_row(s.text)]
            rows = (read_row(table.row(s), end == len(text) and s is lines[-1]) for s in lines)
            values = np.array([row for row in rows if row]).reshape(-1, len(table.columns))
        yield values
        start, number = end, number + block.count("\n")


def _at_once(block: str, table: Table, kind: type) -> Numbers | None:
    separator = table.separator.strip(" ")
    block = block if separator == "," else block.replace(",", ".")

    def parsed(rows: str) -> Numbers | None:
        if not rows.strip():
            return None
        # The length of a cell of text stands in for it, so that NumPy still counts the cells.
        skipped = dict.fromkeys(set(range(table.width)) - set(table.columns), len)
        with suppress(ValueError):
            values: Numbers = np.loadtxt(
                rows.split("\n"),
                dtype=kind,
                delimiter=separator or None,
                comments=None,
                converters=skipped,
                ndmin=2,
                quotechar='"',
            )
            return values[:, table.columns] if values.shape[1] == table.width else None
        return None

    # In a first column of text, NumPy would not stumble over a comment.
    if table.columns[0] == 0 and (values := parsed(block)) is not None:
        return values
    block = "\n".join(filter(is_row, block.split("\n"))) + "\n"
    for after in (separator, separator, "\n") if separator else ():
        block = block.replace(separator + after, f"{separator}nan{after}")
    return parsed(block)


def wrong_width(row: Row, width: int) -> ScenarioError:
    return ScenarioError(
        f"Line {row.line} must have {width} columns like the others, but has {len(row.cells)}. "
        + DECIMAL_COMMA_ADVICE
    )


def not_a_number(row: Row, cell: str) -> ScenarioError:
    found = quote(cell) if cell else "an empty cell"
    return ScenarioError(f"Line {row.line} must hold only numbers, but holds {found}.")
