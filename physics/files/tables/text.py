"""Cuts a text file into lines, cells and numbers, whatever its encoding and separator."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from physics.base import ScenarioError, checkpoint

_LINE = re.compile(r"^.*", re.MULTILINE)
NUMBER = re.compile(r"[+-]?([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
# A number whose marks can only stand between thousands: 1,234.5, 1.234,5, 1 234 or 1'234.5.
GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}"
    r"((,\d{3})+\.\d+|(\.\d{3})+,\d+|(,\d{3}){2}|(\.\d{3}){2}|([ '’]\d{3})+([.,]\d+)?)"
)
# What programs write in place of a number that they do not have.
MISSING = re.compile(r"|#?n/?a|null|none|-+|#[a-z/0]+[!?]|-?nan\(ind\)|-?1\.#[a-z]+0*", re.I)
# A spreadsheet's #N/A or #DIV/0! is a damaged number, not a comment.
COMMENT = re.compile(r'\s*"?(#(?!N/?[AV]\b|[A-Z/0]+[!?]|#{3,}[,;\t])|%|//)')
VOLTS_IN_TEXT = re.compile(r"[(\[]\s*([mμun]?V)\s*[)\]]", re.IGNORECASE)
# A spreadsheet fills short and empty rows with separators.
PADDING = ",;\t\"'| \n"
DECIMAL_COMMA_ADVICE = "With decimal commas, separate the columns by semicolons or tabs."
THOUSANDS_ADVICE = "Use one decimal mark, and none between thousands."
# Names of two words. In "gate 1 2 3" the numbers are rather a map's coordinates.
_TWO_WORDS = r"(?i:(?:gate|channel) \d|(?:left|middle|right) gate)(?!\S|\s+[-+.\d])"
# One cell of a row that blanks separate. A name keeps the unit in brackets that follows it, as in
# "V_g1 (mV)", but a number does not keep a note in brackets.
_AMONG_BLANKS = re.compile(
    rf'"[^"]*"|[-+.\d]\S*|(?:{_TWO_WORDS}|\S+)(?:\s+[(\[][^)\]]{{0,40}}[)\]])?'
)
# These cells show that the comma is not the separator. Cutting "1,5;2,5" at its decimal commas
# leaves the cell "5;2", and cutting "1,234.5 6.7" at its thousands leaves "234.5 6.7".
_CUT_AT_DECIMALS = re.compile(r"\d+[;\t| ]+[+-]?\d+")
_CUT_AT_THOUSANDS = re.compile(r"\d{3}\.\d+( +[+-]?[\d.]+)+|([+-]?[\d.]+ +)+[+-]?\d{1,3}")
# Headings with a separator of their own, as in "gate 1; gate 2". Their digits are no data.
_HEADINGS = re.compile(r"[^\W\d][^;\t|,]*([;\t|,] *[^\W\d][^;\t|,]*)+")


class Line(NamedTuple):
    number: int
    start: int  # its place in the text
    text: str


def decode(content: bytes) -> str:
    """The text, with a newline for every kind of line break."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        # An older Windows program. Of its non-ASCII letters only the µ of a unit matters.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise ScenarioError("The file must be text, such as CSV. Save a spreadsheet as CSV first.")
    for invisible in "\ufeff\u200b\x1a\0":
        text = text.replace(invisible, "")
    for line_break in ("\r\r\n", "\r\n", *"\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"):
        text = text.replace(line_break, "\n") if line_break[0] in text else text
    text = text.replace("−", "-")
    # NFKC turns special blanks and wide digits into plain ones. It would also turn 10³ into 103, so
    # superscripts are replaced first.
    return text if text.isascii() else unicodedata.normalize("NFKC", re.sub("[²³¹⁰⁴-⁻]", "?", text))


def lines_of(text: str, longest: int, start: int = 0, number: int = 1) -> Iterator[Line]:
    """The lines from the index `start` on, but for empty ones. Counting starts at `number`."""
    for n, found in enumerate(_LINE.finditer(text, start), number):
        checkpoint()
        filled = len(found[0].rstrip(PADDING))
        if filled > longest and not COMMENT.match(found[0]):
            raise ScenarioError(
                f"Line {n} must have at most {longest:,} characters, but has {filled:,}. "
                "Put each sample on a line of its own."
            )
        if filled:
            yield Line(n, found.start(), found[0][: 2 * longest])


def rows_of(text: str, longest: int, start: int = 0, number: int = 1) -> Iterator[Line]:
    """Like `lines_of`, without the comments."""
    return (line for line in lines_of(text, longest, start, number) if is_row(line.text))


def end_of_line(text: str, place: int) -> int:
    """The index just after the end of the line that holds the index `place`."""
    return text.find("\n", max(place, 0)) + 1 or len(text)


def is_row(line: str) -> bool:
    """Whether it is neither blank nor a comment."""
    return bool(line.strip(PADDING)) and not COMMENT.match(line)


def cells_of(line: str, separator: str) -> list[str]:
    """A space as the separator stands for any run of blanks."""
    if separator == " ":
        cells = _AMONG_BLANKS.findall(line)
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'").strip() for cell in cells] or [""]


def unpadded(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    return cells[: 1 + max((i for i, cell in enumerate(cells) if cell), default=0)]


def number_in(cell: str) -> complex | None:
    """The cell's number, or None. It may have a decimal comma, or be complex, infinite or NaN."""
    try:
        if cell.endswith(("j", "j)", "i")) and any(map(str.isdigit, cell)):
            return complex(re.sub("i$", "j", cell.replace(" ", "")))
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def count_numbers(cells: list[str]) -> int:
    return sum(number_in(cell) is not None or bool(GROUPED.fullmatch(cell)) for cell in cells)


def separator_of(lines: list[str]) -> str:
    """The separator that cuts the most of these lines into several numbers."""
    lines = [line for line in lines if not _HEADINGS.fullmatch(line.strip())]
    # A single column with decimal commas would pass for two columns of whole numbers. Any other
    # separator keeps it in one piece.
    fractions = [re.fullmatch(r" *[+-]?(0,\d\d+|\d,\d+[eE][^,]*) *", line) for line in lines]
    if sum(map(bool, fractions)) > len(lines) / 2:
        return ";"

    def counts(separator: str) -> list[tuple[int, int]]:
        """How many numbers and how many cells each row with a number has."""
        rows = [unpadded(cells_of(line, separator)) for line in lines]
        if separator == ",":
            rows = [cells for cells in rows if not any(map(_CUT_AT_DECIMALS.fullmatch, cells))]
            rows = [cells for cells in rows if not any(map(_CUT_AT_THOUSANDS.fullmatch, cells))]
        return [(numbers, len(cells)) for cells in rows if (numbers := count_numbers(cells))]

    found = {separator: counts(separator) for separator in (";", "\t", "|", ",", " ")}
    # Between semicolons or tabs, a comma is a decimal mark.
    if any(sum(cells > 1 for _, cells in found[mark]) > len(lines) / 2 for mark in ";\t"):
        del found[","]
    scores = {
        separator: (sum((numbers > 1) + (cells > 1) for numbers, cells in rows), len(rows))
        for separator, rows in found.items()
    }
    return max(scores, key=lambda separator: scores[separator])
