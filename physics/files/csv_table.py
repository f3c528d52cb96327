"""Reads a table of numbers from a CSV file as people and instruments save it."""

import csv
import json
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from physics.model.arrays import Floats
from physics.model.checks import ScenarioError, quote
from physics.model.interrupt import checkpoint

_NUMBER = re.compile(r"[+-]?([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
# A spreadsheet's #N/A or #DIV/0! is a damaged number, not a comment.
_COMMENT = re.compile(r'"?(#(?!N/?[AV]\b|[A-Z/0]+[!?]|#{3,}[,;\t])|%|//)')
_VOLTS = re.compile(r"[(\[]\s*[mμun]?V\s*[)\]]", re.IGNORECASE)
_LINE_BREAK = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_SAMPLE = 200
# These keep the work in proportion to the file. Longer comments are passed over.
_MAX_LINE = 1000
_MAX_LINES_PER_ROW = 4


@dataclass(frozen=True)
class Table:
    headings: list[str]  # empty if the file has none
    values: Floats  # (rows, columns)
    lines: list[int]  # each row's line in the file


def read_table(content: bytes, max_rows: int) -> Table:
    """Rows before the numbers may be titles or a heading; after them only comments may stand."""
    lines = _lines(_decode(content), max_rows)
    body = [(n, line) for n, line in lines if not _COMMENT.match(line)]
    if len(body) > max_rows + _SAMPLE:
        raise _too_long(len(body), max_rows)
    separator = _separator([line for _, line in body[-_SAMPLE:]])
    rows = []
    for n, line in body:
        checkpoint()
        rows.append((n, _cells(line, separator)))
    numeric = [all(map(_NUMBER.fullmatch, cells)) for _, cells in rows]
    widths = Counter(len(cells) for (_, cells), good in zip(rows, numeric, strict=True) if good)
    if not widths:
        found = (
            f": its last line is {quote(body[-1][1])}. Remove any column of notes" if body else ""
        )
        raise ScenarioError(f"The file must hold rows of numbers alone, but has none{found}.")
    width = widths.most_common(1)[0][0]
    first = next(i for i, (_, cells) in enumerate(rows) if numeric[i] and len(cells) == width)
    above = [(n, line) for n, line in lines if n < rows[first][0]]
    headings = _headings(above, separator, width)
    for (n, cells), good in zip(rows[first:], numeric[first:], strict=True):
        if not good or len(cells) != width:
            raise _bad_row(n, cells, width)
    rows = rows[first:]
    # One row more may repeat the first.
    if len(rows) > max_rows + 1:
        raise _too_long(len(rows), max_rows)
    return Table(headings, _numbers(rows), [n for n, _ in rows])


def _lines(text: str, max_rows: int) -> list[tuple[int, str]]:
    """The lines that hold something, with their numbers."""
    most, lines = _MAX_LINES_PER_ROW * max_rows, []
    raws = _LINE_BREAK.split(text, maxsplit=most)
    if len(raws) > most and raws[-1].strip(",;\t\"' \r\n"):
        raise ScenarioError(
            f"The file must have at most {max_rows:,} rows, but has over {most:,} lines. "
            "Save fewer samples."
        )
    for n, raw in enumerate(raws[:most], start=1):
        line = raw.strip(" ")
        # A spreadsheet pads each row with separators.
        filled = len(line.rstrip(",;\t\"' "))
        if 0 < filled <= _MAX_LINE:
            lines.append((n, line[: 2 * _MAX_LINE]))
        elif filled and not _COMMENT.match(line):
            raise ScenarioError(
                f"Line {n} must have at most {_MAX_LINE:,} characters, but has {filled:,}. "
                "Put each sample on a line of its own."
            )
    return lines


def _too_long(count: int, limit: int) -> ScenarioError:
    return ScenarioError(
        f"The file must have at most {limit:,} rows, but has {count:,}. Save fewer samples."
    )


def _bad_row(line: int, cells: list[str], width: int) -> ScenarioError:
    for cell in cells:
        if not _NUMBER.fullmatch(cell):
            found = quote(cell) if cell else "an empty cell"
            return ScenarioError(f"Line {line} must hold only numbers, but holds {found}.")
    return ScenarioError(
        f"Line {line} must have {width} columns like the others, but has {len(cells)}. "
        "With decimal commas, separate the columns by semicolons or tabs."
    )


def _decode(content: bytes) -> str:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        # An older Windows program. Of its non-ASCII letters only the µ of a unit matters.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise ScenarioError("The file must be text, such as CSV. Save a spreadsheet as CSV first.")
    text = re.sub("[\ufeff\u200b\x1a\0]", "", text).replace("−", "-")
    # Superscripts would turn into digits; nothing else that is folded here changes a number.
    return text if text.isascii() else unicodedata.normalize("NFKC", re.sub("[²³¹⁰⁴-⁻]", "?", text))


def _separator(lines: list[str]) -> str:
    """The first that gives rows of several numbers. A space means any run of blanks."""

    def score(separator: str) -> int:
        rows = (_cells(line, separator) for line in lines)
        return sum(len(cells) > 1 and all(map(_NUMBER.fullmatch, cells)) for cells in rows)

    return max([";", "\t", "|", ",", " "], key=score)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        raw = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    except csv.Error:
        raw = [line]
    cells = [cell.strip().strip("'") for cell in raw]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _headings(above: list[tuple[int, str]], separator: str, width: int) -> list[str]:
    """The nearest row of names, joined with a row of units under it if there is one."""
    found: list[list[str]] = []
    for n, line in reversed(above):
        checkpoint()
        commented = _COMMENT.match(line)
        text = line.lstrip("#%/ ") if commented else line
        cells = _cells(text, separator)
        if separator == " ":
            cells = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", text)
        elif len(cells) != width and commented:
            cells = _cells(text, ",")
        has_number = any(map(_NUMBER.fullmatch, cells))
        # Just above the numbers, a row with some in it is a damaged row of data.
        if (
            not (found or commented)
            and has_number
            and (len(cells) == width or _NUMBER.fullmatch(cells[0]))
        ):
            raise _bad_row(n, cells, width)
        if len(cells) == width and not has_number:
            found.append(cells)
            if len(found) == 2 or (_VOLTS.search(text) and not all(map(_is_unit, cells))):
                break
        elif not found and _VOLTS.search(text):
            raise ScenarioError(
                f"Line {n} names units, but has {len(cells)} heading(s) for {width} columns. "
                "With decimal commas, separate the columns by semicolons or tabs."
            )
    if len(found) == 2 and _VOLTS.search(" ".join(found[1])) and not all(map(_is_unit, found[0])):
        return found[1]
    if len(found) == 2 and all(map(_is_unit, found[0])):
        return [f"{name} ({unit.strip('()[]')})" for unit, name in zip(*found, strict=True)]
    return found[0] if found else []


def _is_unit(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[(\[]?([kmμunp]?(s|v|sec|second|volt)s?|k_?b?t)?[)\]]?", cell.lower())
    )


def _numbers(rows: list[tuple[int, list[str]]]) -> Floats:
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
