"""A waveform's table, in which no number may be missing."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from physics.base.arrays import Floats
from physics.base.checks import LARGEST, quote
from physics.base.errors import ScenarioError
from physics.base.messages import Notice, Weight
from physics.files.recordings.headings import Heading, are_names, headings_of, settings_of
from physics.files.tables.numbers import not_a_number, numbers_of, wrong_width
from physics.files.tables.table import PREAMBLE, SETTING, Row, Table, find_table
from physics.files.tables.text import NUMBER, PADDING, decode, is_row, unpadded

MAX_LINES = 400_000
_LONGEST_LINE = 1000
# Some oscilloscopes write their settings beside this many rows of numbers.
_BESIDE = 20


@dataclass(frozen=True)
class Samples:
    table: Table
    headings: list[Heading]  # blank if the file has none
    values: Floats  # (rows, columns)
    settings: dict[str, float]  # an instrument's, such as {"increment": 1e-9}
    notices: list[Notice]


def read_samples(content: bytes) -> Samples:
    text = decode(content)
    if text.count("\n", 0, len(text.rstrip(PADDING))) >= MAX_LINES:
        raise ScenarioError(
            f"The file is too long, with over {MAX_LINES:,} lines. Save fewer samples."
        )
    table = find_table(text, longest=_LONGEST_LINE, gaps=False)
    headings = headings_of(table)
    above = [table.row(line) for line in table.above if is_row(line.text)]
    top = [unpadded(row.cells) for row in (*above, *islice(table.rows(), _BESIDE))]
    values = _values(table, above, headings[0].is_time)
    _check_decimal_mark(table)
    return Samples(table, headings, values, settings_of(top[:PREAMBLE]), _skipped(table))


def _values(table: Table, above: list[Row], has_time: bool) -> Floats:
    columns = table.columns
    seen = [*(row.cells for row in above[-2:]), *table.sample[len(above) :]]
    notes = {i for cells in seen for i, c in enumerate(cells) if c and not NUMBER.fullmatch(c)}

    def read_row(row: Row, _: bool) -> list[complex]:
        cells = unpadded(row.cells)
        further = cells[columns[-1] + 1 :]
        # A further number is a fault, unless it stands apart or in a column of notes.
        is_apart = columns[0] > 0 or not all(cells) or notes & {*range(columns[-1] + 1, len(cells))}
        if further and all(map(NUMBER.fullmatch, further)) and not is_apart:
            raise _fault(row, columns)
        own = [cells[i] if i < len(cells) else "" for i in columns]
        return [float(c.replace(",", ".")) if NUMBER.fullmatch(c) else np.nan for c in own]

    values = np.concatenate(list(numbers_of(table, read_row)))
    faulty = np.flatnonzero(~(np.abs(values) < LARGEST).all(axis=1))
    # An oscilloscope leaves its channels empty where the screen is wider than the record.
    above = [row for row in above if not (has_time and len(unpadded(row.cells)) == 1)]
    if above and _is_damaged(above[-1].cells, columns):
        raise _fault(above[-1], columns)
    if not len(faulty):
        return values
    rest = map(table.row, islice(table.lines(), faulty[0], None))
    if has_time and len(columns) > 1 and all(_is_time_alone(row.cells) for row in rest):
        return values[: faulty[0]]
    raise _fault(table.row_at(faulty[0]), columns)


def _is_time_alone(cells: list[str]) -> bool:
    return bool(NUMBER.fullmatch(cells[0])) and not any(cells[1:])


def _is_damaged(cells: list[str], columns: list[int]) -> bool:
    """Whether a row just above the numbers is one of them, and no heading or setting."""
    return not (
        are_names([cells[i] for i in columns if i < len(cells)]) or SETTING.search(cells[0])
    )


def _fault(row: Row, columns: list[int]) -> ScenarioError:
    cells = unpadded(row.cells)
    for cell in (cells[i] for i in columns if i < len(cells)):
        if not NUMBER.fullmatch(cell):
            return not_a_number(row, cell)
        if abs(float(cell.replace(",", "."))) >= LARGEST:
            return ScenarioError(f"Line {row.line} must hold finite numbers, but one overflows.")
    return wrong_width(Row(row.line, cells), columns[-1] + 1)


def _check_decimal_mark(table: Table) -> None:
    """Where both marks occur, one of them may stand between thousands."""
    # Between commas, only a cell in quotes can hold a comma.
    signs = (".", '"' if table.separator == "," else ",")
    if any(table.text.find(sign, table.first.start) < 0 for sign in signs):
        return
    found: dict[str, str] = {}
    for line, cells in table.rows():
        for cell in (cells[i] for i in table.columns if i < len(cells)):
            if mark := re.search("[.,]", cell):
                found.setdefault(mark[0], f"line {line} has {cell}")
        if len(found) == 2:
            raise ScenarioError(
                f"The decimal mark is ambiguous: {found['.']} and {found[',']}. Use one mark, and "
                "none between thousands."
            )


def _skipped(table: Table) -> list[Notice]:
    """Notes need no word, but values such as "5 ns" may have been meant to count."""
    rows = [row.cells for row in islice(table.rows(), _BESIDE)]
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
