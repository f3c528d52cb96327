"""Reads a table of numbers from a CSV file as people and instruments save it."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from physics.base.arrays import Floats
from physics.base.checks import quote
from physics.base.errors import ScenarioError
from physics.base.interrupt import checkpoint
from physics.base.messages import Notice, Weight
from physics.files.csv_text import COMMENT, NUMBER, cells_of, decode, lines_of, separator_of
from physics.files.headings import Heading, Row, headings_of, settings_of

# No instrument writes more lines than this above its numbers.
_PREAMBLE = 200
_DAMAGED = re.compile(r"[+-]?(nan|inf\w*|n/?a|null|none|over\w*|err\w*|#.*|\W*)", re.IGNORECASE)
_SETTING = re.compile(
    r"length|points|freq|period|rate|interval|incr|amp|offset|phase", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    headings: list[Heading]  # blank if the file has none
    values: Floats  # (rows, columns)
    lines: list[int]  # each row's line in the file
    settings: dict[str, float]  # an instrument's, such as {"increment": 1e-9}
    comments: list[str]  # those above the numbers
    notices: list[Notice]


def read_table(content: bytes, max_lines: int) -> Table:
    """The columns of numbers. Titles, settings and headings may stand above, and text beside."""
    lines = lines_of(decode(content), max_lines)
    body = [(n, line) for n, line in lines if not COMMENT.match(line)]
    separator = separator_of([line for _, line in body[-_PREAMBLE:]])
    rows, numeric = [], []
    for n, line in body:
        checkpoint()
        cells = cells_of(line, separator)
        rows.append((n, cells))
        numeric.append(tuple(i for i, cell in enumerate(cells) if NUMBER.fullmatch(cell)))
    patterns = Counter(pattern for pattern in numeric if pattern)
    if not patterns:
        found = f": its last line is {quote(body[-1][1])}" if body else ""
        raise ScenarioError(f"The file must hold rows of numbers alone, but has none{found}.")
    # A short table may have fewer rows than settings, which hold one number each.
    columns = max(patterns, key=lambda p: patterns[p] * (len(p) if p[0] else 2 * len(p)))
    complete = [pattern == columns or set(columns) <= set(pattern) for pattern in numeric]
    first = _first_row(rows, complete, columns)
    start = rows[first][0]
    above = [(n, line) for n, line in lines if n < start][-_PREAMBLE:]
    headings = headings_of(above, separator, columns)
    rows_above, last = rows[:first], len(rows)
    if headings[0].is_time:
        # An oscilloscope leaves its channels empty where the screen is wider than the record.
        while numeric[last - 1] == columns[:1] and len(rows[last - 1][1]) == 1 < len(columns):
            last -= 1
        rows_above = [row for row in rows_above if len(row[1]) > 1]
    if rows_above and _is_damaged(rows_above[-1][1], columns):
        raise _bad_row(*rows_above[-1], columns)
    _check_rows(rows[first:last], complete[first:last], columns, rows_above)
    data = [(n, [cells[i] for i in columns]) for n, cells in rows[first:last]]
    return Table(
        headings,
        _numbers(data),
        [n for n, _ in data],
        settings_of([cells for _, cells in rows[: min(first + 20, _PREAMBLE)]]),
        [line for _, line in above if COMMENT.match(line)],
        _skipped(rows[first:last], columns),
    )


def _first_row(rows: list[Row], complete: list[bool], columns: tuple[int, ...]) -> int:
    """Settings such as "frequency,4e6" can look like a row of numbers beside a note."""
    first = complete.index(True)
    for i in range(first, min(first + _PREAMBLE, len(rows) - 1)):
        cells = rows[i][1]
        if not complete[i]:
            names = [cells[k] for k in columns if k < len(cells)]
            is_heading = names and not any(
                NUMBER.fullmatch(name) or _DAMAGED.fullmatch(name) for name in names
            )
            if is_heading and complete[i + 1]:
                return i + 1
        elif columns[0] == 0 or not cells[0]:
            break
        elif i == first and complete[i + 1] and len(columns) == 1 and _SETTING.search(cells[0]):
            first += 1
    return first


def _is_damaged(cells: list[str], columns: tuple[int, ...]) -> bool:
    """Whether a row just above the numbers is one of them, and no heading or setting."""
    own = [cells[i] for i in columns if i < len(cells)]
    numbers = [cell for cell in own if NUMBER.fullmatch(cell)]
    # Channels may be named by their numbers.
    if not numbers or (all(re.fullmatch("[1-8]", n) for n in numbers) and Heading(own[0]).is_time):
        return False
    return not _SETTING.search(cells[0])


def _check_rows(
    rows: list[Row], complete: list[bool], columns: tuple[int, ...], above: list[Row]
) -> None:
    """Each row has every column, and no further number unless in a column of text."""
    for row, good in zip(rows, complete, strict=True):
        if not good:
            raise _bad_row(*row, columns)
    wide = [row for row in rows if len(row[1]) > len(columns)]
    texts = {
        i
        for _, cells in above[-2:] + wide
        for i, cell in enumerate(cells)
        if cell and not NUMBER.fullmatch(cell)
    }
    for n, cells in wide:
        further = range(columns[-1] + 1, len(cells))
        if further and columns[0] == 0 and all(cells) and texts.isdisjoint(further):
            raise _bad_row(n, cells, columns)


def _skipped(rows: list[Row], columns: tuple[int, ...]) -> list[Notice]:
    """Notes need no word, but values such as "5 ns" may have been meant to count."""
    return [
        Notice(
            "columns_skipped",
            Weight.REMARK,
            f"Column {i + 1} holds text, such as {quote(cell)}, and is skipped.",
        )
        for i, cell in enumerate(rows[-1][1])
        if i not in columns
        and all(i < len(cells) and re.match(r"[+-]?\.?\d", cells[i]) for _, cells in rows[-20:])
    ]


def _bad_row(line: int, cells: list[str], columns: tuple[int, ...]) -> ScenarioError:
    for cell in (cells[i] for i in columns if i < len(cells)):
        if not NUMBER.fullmatch(cell):
            found = quote(cell) if cell else "an empty cell"
            return ScenarioError(f"Line {line} must hold only numbers, but holds {found}.")
    return ScenarioError(
        f"Line {line} must have {columns[-1] + 1} columns like the others, but has {len(cells)}. "
        "With decimal commas, separate the columns by semicolons or tabs."
    )


def _numbers(rows: list[Row]) -> Floats:
    with_comma = next(((n, c) for n, cells in rows for c in cells if "," in c), None)
    with_point = next(((n, c) for n, cells in rows for c in cells if "." in c), None)
    if with_comma and with_point:
        raise ScenarioError(
            f"The decimal mark is ambiguous: line {with_point[0]} has {with_point[1]} and line "
            f"{with_comma[0]} has {with_comma[1]}. Use one mark, and none between thousands."
        )
    values = np.array([[float(cell.replace(",", ".")) for cell in cells] for _, cells in rows])
    if not (np.abs(values) < 1e30).all():
        line = rows[int(np.abs(values).max(axis=1).argmax())][0]
        raise ScenarioError(f"Line {line} must hold finite numbers, but one overflows.")
    return values
