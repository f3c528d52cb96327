"""Finds the table in a text: its separator, its columns of numbers, and where they begin.

Titles, settings and headings may stand above the numbers, and text beside them.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeVar

from physics.base import ScenarioError
from physics.base.checks import quote
from physics.files.tables.text import (
    MISSING,
    NUMBER,
    Line,
    cells_of,
    count_numbers,
    end_of_line,
    is_row,
    lines_of,
    number_in,
    rows_of,
    separator_of,
    unpadded,
)
from physics.files.tables.thousands import check_doubtful, without_thousands

T = TypeVar("T")

# No oscilloscope or generator writes more lines than this above its numbers.
PREAMBLE = 200
# More are kept all the same, since QTLab describes each column in a block of comments.
_MOST_ABOVE = 2000
SETTING = re.compile(r"(?i)length|points|freq|period|rate|interval|incr|amp|offset|phase")
# The layout is judged by this many rows from each of this many stretches of the file.
_SAMPLED = 16
# A matrix has long rows, so its sample is thinned to about this many characters, but to no fewer
# than this many rows.
_SAMPLE_CHARACTERS, _FEWEST_SAMPLED = 100_000, 5
# `_later_half` keeps at least this many rows, so that in a short table a faulty one is outvoted.
_FEWEST_LATE = 40
_START_OF_ROW = 2000  # enough characters to tell the separator
_FILLED_LINE = re.compile(r"^.+", re.MULTILINE)
# What instruments write in place of a number. A row of these is faulty data, and no heading.
_DAMAGED = re.compile(r"(?i)[+-]?(nan|inf\w*|n/?a|null|none|over\w*|err\w*|#.*|\W*)")
# The next two forms are numbers that we cannot read. A column of them must be refused, and not
# skipped as text. The first is a negative number in a spreadsheet's style, (1.5) or 1.5-.
_ACCOUNTING = re.compile(r"\([\d.,eE+-]+\)|[\d.,eE+-]+-")
# The second has its digits grouped otherwise than in thousands, such as India's 12,34,567.8.
_ODDLY_GROUPED = re.compile(r"[+-]?\d+([ ,'’]\d+)*([ ,'’]\d{3}\.|[ .'’]\d{3},)\d+([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Table:
    text: str
    longest: int  # the most characters that a line may have
    gaps: bool  # whether numbers may be missing; see `find_table`
    separator: str
    width: int  # the cells in a usual row
    columns: list[int]  # those that hold numbers
    is_complex: bool
    above: list[Line]  # the lines above the numbers, comments included
    first: Line  # the first row of numbers

    def rows(self) -> Iterator[Line]:
        """The lines of numbers. This is slow: `numbers_of` reads a whole table."""
        return rows_of(self.text, self.longest, self.first.start, self.first.number)

    @cached_property
    def notes(self) -> set[int]:
        """The columns with a heading, or with text in any row."""
        headings = [line for line in self.above if is_row(line.text)][-2:]
        rows = map(self.cells, chain(headings, self.rows()))
        return {i for row in rows for i, c in enumerate(row) if c and not NUMBER.fullmatch(c)}

    def cells(self, line: Line) -> list[str]:
        return cells_of(line.text, self.separator)

    def labels(self, line: Line) -> list[str]:
        """The cells of a line above the numbers, read as a heading, which may be a comment."""
        cells = cells_of(line.text.lstrip("#%/ "), self.separator)
        cells[0] = cells[0].lstrip("#%/ ").strip("\"'")
        while len(cells) > self.width and cells[-1] and not cells[0]:
            cells.pop(0)
        # A heading that was typed, or added by another program, may have its own separator.
        if len(unpadded(cells)) == 1 < self.width:
            return [cell.strip("\"' ") for cell in re.split("[,;\t]", cells[0])]
        return cells


def find_table(text: str, *, longest: int, gaps: bool) -> Table:
    """Works out the layout of the table in `text`, whose lines may have `longest` characters.

    With `gaps` it is read as a map: any number may be missing or complex, but there are at least
    two columns. Without, it is read as a waveform: every row has real numbers in the same columns.
    """
    lines = _sampled(text, longest)
    starts = [line[:_START_OF_ROW] for line in lines]
    separator = separator_of(_later_half([start for start in starts if re.search(r"\d", start)]))
    sample = [cells_of(line, separator) for line in lines]
    start = _start_of_numbers(text, longest, separator, sample)
    if (plain := without_thousands(text, start, separator)) is not text:
        text = plain
        sample = [cells_of(line, separator) for line in _sampled(text, longest)]
    with_numbers = [cells for cells in sample if count_numbers(cells) > (1 if gaps else 0)]
    filled = _later_half(with_numbers)
    width = Counter(map(len, filled)).most_common(1)[0][0] if filled else 0
    columns = _without_text(filled, width) if gaps else _usual_numbers(sample)
    rows = rows_of(text, longest)
    if gaps:
        first = _first_with_gaps(rows, separator, width) if len(columns) > 1 else None
    else:
        first = _first_complete(rows, separator, columns)
    if not (columns and first):
        last = text.rstrip().rpartition("\n")[2]
        found = f": its last line is {quote(last)}" if last else ""
        raise ScenarioError(f"The file must hold rows of numbers alone, but has none{found}.")
    if gaps:
        check_doubtful(text, first.start, [cells for cells in with_numbers if len(cells) == width])
    above = list(deque(lines_of(text[: first.start], longest), _MOST_ABOVE))
    is_complex = gaps and any(isinstance(number_in(cell), complex) for cell in filled[0])
    width = max(width, columns[-1] + 1)
    return Table(text, longest, gaps, separator, width, columns, is_complex, above, first)


def _sampled(text: str, longest: int) -> list[str]:
    """All rows of a short file, and some from each stretch of a long one."""
    lines: list[str] = []
    for start, end in pairwise(len(text) * i // _SAMPLED for i in range(_SAMPLED + 1)):
        stretch = _FILLED_LINE.finditer(text, start, end_of_line(text, end - 1))
        lines += islice(filter(is_row, (found[0][: 2 * longest] for found in stretch)), _SAMPLED)
    step = min(sum(map(len, lines)) // _SAMPLE_CHARACTERS, len(lines) // _FEWEST_SAMPLED)
    return lines[:: max(step, 1)]


def _start_of_numbers(text: str, longest: int, separator: str, sample: list[list[str]]) -> int:
    """Roughly where the rows of numbers begin in the text.

    Settings with a single number are passed over, since they may use another decimal mark.
    """
    fewest = min(2, max(map(count_numbers, _later_half(sample)), default=0))
    rows = islice(rows_of(text, longest), _MOST_ABOVE)
    filled = (row for row in rows if count_numbers(cells_of(row.text, separator)) >= fewest)
    return next((row.start for row in filled), len(text))


def _later_half(rows: list[T]) -> list[T]:
    """The rows by which the layout is judged, since settings may fill the earlier ones."""
    return rows[-max(_FEWEST_LATE, len(rows) // 2) :]


def _without_text(rows: list[list[str]], width: int) -> list[int]:
    """The columns in which most cells hold a number, or show that it is missing."""
    rows = [cells for cells in rows if len(cells) == width]
    words = Counter(
        i
        for cells in rows
        for i, cell in enumerate(cells)
        if number_in(cell) is None
        and not any(form.fullmatch(cell) for form in (MISSING, _ACCOUNTING, _ODDLY_GROUPED))
    )
    return [i for i in range(width) if words[i] <= len(rows) / 2]


def _usual_numbers(rows: list[list[str]]) -> list[int]:
    """The columns that hold a waveform's numbers.

    Rows are grouped by which of their cells are numbers, and the group with the most numbers wins.
    """
    sets = Counter(tuple(i for i, c in enumerate(cells) if NUMBER.fullmatch(c)) for cells in rows)
    # A short table may have fewer rows than settings. A setting starts with its name, so rows that
    # start with a number count double.
    return list(max(sets, key=lambda s: sets[s] * len(s) * (2 if 0 in s else 1), default=()))


def _first_with_gaps(lines: Iterator[Line], separator: str, width: int) -> Line | None:
    """A map's first row of numbers: the first of full width that has at least two."""
    for line in lines:
        cells = cells_of(line.text, separator)
        if len(cells) >= width and count_numbers(cells[:width]) > 1:
            return line
    return None


def _first_complete(lines: Iterator[Line], separator: str, columns: list[int]) -> Line | None:
    """A waveform's first row of numbers.

    That is usually the first with a number in each of `columns`. But a setting such as
    "frequency,4e6" can look like a number beside a note. So if the rows start with text, we look
    further down for a heading, and begin under that.
    """

    def is_complete(line: Line) -> bool:
        cells = cells_of(line.text, separator)
        return all(i < len(cells) and NUMBER.fullmatch(cells[i]) for i in columns)

    if not (first := next(filter(is_complete, lines), None)):
        return None
    for line, below in pairwise([first, *islice(lines, PREAMBLE)]):
        cells = cells_of(line.text, separator)
        if not is_complete(line):
            names = [cells[i] for i in columns if i < len(cells)]
            is_heading = not any(NUMBER.fullmatch(n) or _DAMAGED.fullmatch(n) for n in names)
            if names and is_heading and is_complete(below):
                return below
        elif 0 in columns or not cells[0]:
            break
        elif line is first and len(columns) == 1 and SETTING.search(cells[0]):
            first = below if is_complete(below) else first
    return first
