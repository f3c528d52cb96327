"""Removes the marks between thousands, or refuses a table in which they could be decimal marks."""

import re
from itertools import chain, pairwise

from physics.base import ScenarioError
from physics.base.checks import quote
from physics.files.tables.text import GROUPED, THOUSANDS_ADVICE

# For each mark, a quick search. If it finds nothing, no number surely has that mark between its
# thousands, and the slower search is spared.
_HINTS = {
    ",": r",\d{3}[.,]\d",
    ".": r"\.\d{3}[.,]\d",
    " ": r" (?<=\d )\d{3}",
    "'": r"'(?<=\d')\d{3}",
    "’": r"’\d{3}",
}
_OTHER_MARK = {",": ".", ".": ","}
_DIGITS_AND_MARKS = re.compile(r"[\d.,eE+-]+")


def without_thousands(text: str, start: int, separator: str) -> str:
    """The text with no marks between thousands from `start` on; the same object if it has none.

    A "1,234" alone is ambiguous. But one "1,234.5" in the table shows that it means 1234.
    """
    for mark, hint in _HINTS.items():
        # A mark that also separates the columns can only stand within quotes.
        in_quotes = separator == mark or (separator, mark) == (",", ".")
        if (in_quotes and text.find('"', start) < 0) or not re.compile(hint).search(text, start):
            continue
        cells = _cells_with(mark, separator)
        if any(GROUPED.fullmatch(cell[0]) for cell in cells.finditer(text, start)):
            text = text[:start] + _stripped(text, start, cells, mark)
    return text


def _cells_with(mark: str, separator: str) -> re.Pattern[str]:
    """Finds whole cells that look like a number with this mark after its first digits."""
    inside = re.escape(f".,{mark}")
    quoted = rf'(?<=")[+-]?\d+{re.escape(mark)}[\d{inside}]+(?=")'
    if mark == separator:
        return re.compile(quoted)
    edge, inside = re.escape(separator), re.escape(f".,{mark}".replace(separator, ""))
    bare = rf"(?<![^\s{edge}])[+-]?\d+{re.escape(mark)}[\d{inside}]*\d(?![^\s{edge}])"
    return re.compile(f"{quoted}|{bare}")


def _stripped(text: str, start: int, cells: re.Pattern[str], mark: str) -> str:
    """The text from `start` on, with `mark` taken out of these cells."""
    whole = re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+")

    def strip(cell: re.Match[str]) -> str:
        if GROUPED.fullmatch(cell[0]) or whole.fullmatch(cell[0]):
            return cell[0].replace(mark, "")
        if mark in _OTHER_MARK and cell[0].count(mark) == 1:
            line = 1 + text.count("\n", 0, start + cell.start())
            raise ScenarioError(
                f"The decimal mark is ambiguous: line {line} has {cell[0]}, but in other numbers "
                f"{quote(mark)} stands between thousands. {THOUSANDS_ADVICE}"
            )
        return cell[0]

    return cells.sub(strip, text[start:])


def check_doubtful(text: str, start: int, rows: list[list[str]]) -> None:
    """Refuses rows whose numbers can be read, but probably not as they were meant."""
    columns = list(zip(*rows, strict=True))
    for doubtful, cause in (_whole_or_decimal(columns), _cut_in_two(columns)):
        if doubtful:
            found = re.compile(rf"(?<![\d.]){re.escape(doubtful)}(?!\d)").search(text, start)
            line = 1 + text.count("\n", 0, found.start() if found else start)
            raise ScenarioError(f"Line {line} has {doubtful}, {cause}. {THOUSANDS_ADVICE}")


def _whole_or_decimal(columns: list[tuple[str, ...]]) -> tuple[str, str]:
    """A cell such as "1,234" that could mean 1234 or 1.234, and the cause; else two blanks.

    It is in doubt if all numbers with a comma have that form, and something speaks for thousands: a
    decimal point elsewhere, or a "999" in the same column. The same holds with the marks exchanged.
    """
    numbers = list(filter(_DIGITS_AND_MARKS.fullmatch, chain.from_iterable(columns)))
    for mark, other in _OTHER_MARK.items():
        either = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
        with_mark = [cell for cell in numbers if mark in cell]
        if not (with_mark and all(map(either.fullmatch, with_mark))):
            continue
        has_other = any(other in cell and cell.count(other) == 1 for cell in numbers)
        for column in columns:
            marked = [cell for cell in column if either.fullmatch(cell)]
            if marked and (has_other or any(re.fullmatch(r"[+-]?\d{3}", c) for c in column)):
                return marked[0], "whose mark may be decimal or stand between thousands"
    return "", ""


def _cut_in_two(columns: list[tuple[str, ...]]) -> tuple[str, str]:
    """A cell that seems to be the second half of a number, and the cause; else two blanks.

    Where commas separate the cells, "1,034.5" falls into "1" and "034.5". The leading zero shows
    it.
    """
    for left, right in pairwise(columns):
        are_thousands = all(re.fullmatch(r"[+-]?[1-9]\d{0,2}", cell) for cell in left)
        if are_thousands and all(re.fullmatch(r"\d{3}[.,]\d+", cell) for cell in right):
            padded = next((cell for cell in right if cell.startswith("0")), "")
            return padded, "which looks like the end of a number that is cut at its thousands"
    return "", ""
