"""A waveform's table, in which no number may be missing."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.files.recordings.headings import Heading, are_names, headings_of, settings_of
from physics.files.tables.numbers import numbers_of
from physics.files.tables.table import PREAMBLE, SETTING, Table, find_table
from physics.files.tables.text import (
    NUMBER,
    PADDING,
    cells_of,
    decode,
    end_of_line,
    is_row,
    unpadded,
)

MAX_LINES = 400_000
_LONGEST_LINE = 1000
# Some oscilloscopes write their settings beside the first rows of numbers, at most this many.
_ROWS_WITH_SETTINGS = 20


@dataclass(frozen=True)
class Samples:
    table: Table
    headings: list[Heading]  # blank if the file has none
    values: Floats  # (rows, columns)
    settings: dict[str, float]  # an instrument's, such as {"increment": 1e-9}
    notices: list[Notice]


def read_samples(content: bytes) -> Samples:
    text = decode(content)
    text = text[: end_of_line(text, len(text.rstrip(PADDING)))]
    if text.count("\n", 0, -1) >= MAX_LINES:
        raise ScenarioError(
            f"The file is too long, with over {MAX_LINES:,} lines. Save fewer samples."
        )
    table = find_table(text, longest=_LONGEST_LINE, gaps=False)
    headings = headings_of(table)
    above = [line for line in table.above if is_row(line.text)]
    top = [
        unpadded(table.cells(line)) for line in (*above, *islice(table.rows(), _ROWS_WITH_SETTINGS))
    ]
    if headings[0].is_time and len(table.columns) > 1:
        # An oscilloscope leaves its channels empty where the screen is wider than the record.
        above = [line for line in above if any(table.cells(line)[1:])]
        table = _without_empty_end(table)
    if above and _is_damaged(table.cells(above[-1]), table.columns):
        # Counted among the numbers, the row will be refused with a message that names its fault.
        table = replace(table, first=above[-1])
    values = np.concatenate(list(numbers_of(table)))
    _check_decimal_mark(table)
    return Samples(table, headings, values, settings_of(top[:PREAMBLE]), _skipped(table))


def _without_empty_end(table: Table) -> Table:
    """Drops the last rows if they hold nothing but a time."""
    end = len(table.text)
    while end > table.first.start:
        start = table.text.rfind("\n", 0, end - 1) + 1
        line = table.text[start:end].rstrip("\n")[: 2 * table.longest]
        cells = unpadded(cells_of(line, table.separator))
        if is_row(line) and not (len(cells) == 1 and NUMBER.fullmatch(cells[0])):
            break
        end = start
    return replace(table, text=table.text[:end])


def _is_damaged(cells: list[str], columns: list[int]) -> bool:
    """Whether the row just above the numbers is a faulty row of them, not a heading or setting."""
    own = [cells[i] for i in columns if i < len(cells)]
    return not (are_names(own) or SETTING.search(cells[0]))


def _check_decimal_mark(table: Table) -> None:
    """Refuses a table with both points and commas in its numbers, as one may mark thousands."""
    # Between commas, only a cell in quotes can hold a comma.
    signs = (".", '"' if table.separator == "," else ",")
    if any(table.text.find(sign, table.first.start) < 0 for sign in signs):
        return
    found: dict[str, str] = {}
    for line in table.rows():
        cells = table.cells(line)
        for cell in (cells[i] for i in table.columns):
            if mark := re.search("[.,]", cell):
                found.setdefault(mark[0], f"line {line.number} has {cell}")
        if len(found) == 2:
            raise ScenarioError(
                f"The decimal mark is ambiguous: {found['.']} and {found[',']}. Use one mark, and "
                "none between thousands."
            )


def _skipped(table: Table) -> list[Notice]:
    """A notice for each skipped column whose cells start with a number, such as "5 ns".

    Those may have been meant as data. Columns of mere notes are skipped silently.
    """
    rows = [table.cells(line) for line in islice(table.rows(), _ROWS_WITH_SETTINGS)]
    return [
        Notice(
            "columns_skipped",
            Weight.REMARK,
            f"Column {i + 1} holds text, such as {quote(cell)}, and is skipped.",
        )
        for i, cell in enumerate(rows[-1])
        if i not in table.columns
        and all(i < len(cells) and re.match(r"[+-]?\.?\d", cells[i]) for cells in rows)
    ]
