"""Reads a map's columns, or its matrix, from text as instruments and spreadsheets save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from physics.base.checks import quote
from physics.base.errors import ScenarioError
from physics.base.interrupt import checkpoint
from physics.files.csv_text import COMMENT, decode, separator_of
from physics.files.maps import headings
from physics.files.maps.measured import MAX_POINTS, MAX_SIDE, check_points
from physics.files.maps.variables import MAX_NUMBERS, MAX_VARIABLES, Numbers, Variable

_BLOCK = 1 << 20
_LONGEST_LINE = 50 * MAX_SIDE
_MISSING = re.compile(r"|#?n/?a|null|none|-+|#[a-z/0]+[!?]|-?nan\(ind\)|-?1\.#[a-z]+0*", re.I)
# A negative number in a spreadsheet's style is refused, not passed over as text.
_ACCOUNTING = re.compile(r"\([\d.,eE+-]+\)|[\d.,eE+-]+-")
_PADDING = ",;\t\"'| "


@dataclass(frozen=True)
class _Layout:
    separator: str  # a space stands for any run of blanks
    width: int
    numeric: list[int]  # the columns without text
    is_complex: bool


def read_text(content: bytes) -> list[Variable]:
    if b"\0\0\0\0\0" in content[:4096].rstrip(b"\0"):
        raise ScenarioError("The file must be text, netCDF, HDF5 or npz, but is none of them.")
    if content.count(b"\n") > MAX_POINTS + 2 * MAX_SIDE:
        check_points(content.count(b"\n"))
    text = decode(content).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    head = text[: 2 * _LONGEST_LINE].split("\n", 3000)
    head = head[:-1] if len(head) > 3000 or len(text) > 2 * _LONGEST_LINE else head
    layout, first = _layout(head)
    if layout.width > MAX_VARIABLES and (rows := text.count("\n") - first) > 2 * MAX_SIDE:
        check_points(rows, layout.width)
    # Counting separators refuses a matrix that is too large before it is parsed.
    if layout.width > MAX_VARIABLES and text.count(layout.separator) > 1.01 * MAX_POINTS:
        rows = sum(not _is_blank(line) for line in text.split("\n")) - first
        check_points(max(rows - 2, 1), layout.width - 1)
    start = sum(map(len, head[:first])) + first
    blocks, count = [], 0
    for block in _blocks(text, start, first + 1, layout):
        blocks.append(block)
        if (count := count + block.size) > MAX_NUMBERS:
            check_points(count)
    above = [_cells(line, layout.separator) for line in head[:first] if not _is_blank(line)]
    table = np.concatenate(blocks)
    # pandas heads unnamed columns with their numbers.
    numbers = table[:1][np.isfinite(table[:1])]
    if layout.width <= headings.WIDEST_TABLE and np.array_equal(
        numbers, range(max(3, len(numbers)))
    ):
        table = table[1:]
    corner, whole = _cells(head[first], layout.separator)[0], len(layout.numeric) == layout.width
    if whole and (matrix := headings.matrix(table, above, corner, _number)):
        return matrix
    if table.shape[1] > MAX_VARIABLES:
        raise headings.no_axes()
    return headings.columns(table, head[:first], above, layout.width, layout.numeric)


def _is_blank(line: str) -> bool:
    return not line.strip(_PADDING)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = re.findall(r'"[^"]*"|\S+(?: +[(\[][^\s\d)\]]{1,12}[)\]])?', line)
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'").strip() for cell in cells] or [""]


def _number(cell: str) -> complex | None:
    with suppress(ValueError):
        return float(cell.replace(",", "."))
    with suppress(ValueError):
        if cell.endswith(("j", "j)", "i")) and any(map(str.isdigit, cell)):
            return complex(re.sub("i$", "j", cell.replace(" ", "")))
    return None


def _layout(head: list[str]) -> tuple[_Layout, int]:
    """How the rows are written, and the index of the first."""
    lines = [(n, s) for n, s in enumerate(head) if not (_is_blank(s) or COMMENT.match(s.lstrip()))]
    last = [line for _, line in lines[-40 if len(lines) < 2 or len(lines[-2][1]) < 2000 else -5 :]]

    def numbers(cells: list[str]) -> list[int]:
        return [i for i, cell in enumerate(cells) if _number(cell) is not None]

    separator = separator_of([line[:2000] for line in last])
    rows = [cells for line in last if len(numbers(cells := _cells(line, separator))) > 1]
    if not rows:
        found = f"its last line is {quote(last[-1])}" if last else "it has none"
        raise ScenarioError(f"The file must hold rows of at least three numbers, but {found}.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [cells for cells in rows if len(cells) == width]
    worded = Counter(
        i
        for row in rows
        for i, c in enumerate(row)
        if _number(c) is None and not (_MISSING.fullmatch(c) or _ACCOUNTING.fullmatch(c))
    )
    numeric = [i for i in range(width) if 2 * worded[i] <= len(rows)]
    is_complex = any(isinstance(_number(cell), complex) for cells in rows for cell in cells)
    for n, line in lines:
        cells = _cells(line, separator)
        if len(cells) >= width and len(numbers(cells[:width])) > 1 and len(numeric) > 1:
            return _Layout(separator, width, numeric, is_complex), n
    raise ScenarioError("The file must hold rows of at least three numbers, but has none.")


def _blocks(text: str, start: int, line: int, layout: _Layout) -> Iterator[Numbers]:
    """NumPy reads a block of plain numbers; any other block is read cell by cell."""
    end_of_data = len(text)
    while start < end_of_data:
        checkpoint()
        end = text.find("\n", start + _BLOCK) + 1 or end_of_data
        block = text[start:end]
        if len(block) > _BLOCK + _LONGEST_LINE:
            raise ScenarioError(f"A line must have at most {_LONGEST_LINE:,} characters.")
        values = _plain(block, layout)
        yield _cell_by_cell(block, line, layout, end == end_of_data) if values is None else values
        start, line = end, line + block.count("\n")


def _plain(block: str, layout: _Layout) -> Numbers | None:
    separator = layout.separator.strip(" ")
    if "#" in block:
        block = "\n".join(line for line in block.split("\n") if not COMMENT.match(line))
    if separator != ",":
        block = block.replace(",", ".")
    if separator:
        for after in (separator, separator, "\n"):
            block = block.replace(separator + after, f"{separator}nan{after}")
    if not block or block.isspace():
        return None
    with suppress(ValueError):
        values = np.loadtxt(
            io.StringIO(block),
            dtype=complex if layout.is_complex else float,
            delimiter=separator or None,
            comments=None,
            converters=dict.fromkeys(set(range(layout.width)) - set(layout.numeric), len),
            ndmin=2,
            quotechar='"',
        )
        return values[:, layout.numeric] if values.shape[1] == layout.width else None
    return None


def _cell_by_cell(block: str, first: int, layout: _Layout, is_last: bool) -> Numbers:
    lines = enumerate(block.split("\n"), start=first)
    filled = [
        (n, line) for n, line in lines if not (_is_blank(line) or COMMENT.match(line.lstrip()))
    ]
    rows = []
    for n, line in filled:
        cells = _cells(line, layout.separator)
        # The last line of a running measurement may be cut off anywhere.
        cut = is_last and n == filled[-1][0]
        if any(cells[layout.width :]) or (len(cells) < layout.width and not cut):
            raise ScenarioError(
                f"Line {n} must have {layout.width} columns like the others, but has "
                f"{len(cells)}. With decimal commas, separate the columns by semicolons or tabs."
            )
        if len(cells) < layout.width <= headings.WIDEST_TABLE:
            continue
        cells += [""] * (layout.width - len(cells))
        row = [_number(cells[i]) for i in layout.numeric]
        for place in (k for k, value in enumerate(row) if value is None):
            cell = cells[layout.numeric[place]]
            # The corner of a matrix may hold its axes' names.
            if not (
                _MISSING.fullmatch(cell) or cut or (place == 0 and n == first and len(row) > 3)
            ):
                raise ScenarioError(f"Line {n} must hold only numbers, but holds {quote(cell)}.")
            row[place] = np.nan
        rows.append(row)
    values = np.array(rows, dtype=complex).reshape(-1, len(layout.numeric))
    return values if layout.is_complex or values.imag.any() else values.real.copy()
