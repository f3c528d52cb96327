"""Cuts a CSV file into lines and cells, whatever its encoding and separator."""

import csv
import json
import re
import unicodedata

from physics.base.errors import ScenarioError

NUMBER = re.compile(r"[+-]?([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
# A spreadsheet's #N/A or #DIV/0! is a damaged number, not a comment.
COMMENT = re.compile(r'"?(#(?!N/?[AV]\b|[A-Z/0]+[!?]|#{3,}[,;\t])|%|//)')
_LINE_BREAK = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
# This keeps the work in proportion to the file. Longer comments are passed over.
_MAX_LINE = 1000


def decode(content: bytes) -> str:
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


def lines_of(text: str, most: int) -> list[tuple[int, str]]:
    """The lines that hold something, with their numbers."""
    lines = []
    raws = _LINE_BREAK.split(text, maxsplit=most)
    if len(raws) > most and raws[-1].strip(",;\t\"' \r\n"):
        raise ScenarioError(f"The file is too long, with over {most:,} lines. Save fewer samples.")
    for n, raw in enumerate(raws[:most], start=1):
        line = raw.strip(" ")
        # A spreadsheet pads each row with separators.
        filled = len(line.rstrip(",;\t\"' "))
        if 0 < filled <= _MAX_LINE:
            lines.append((n, line[: 2 * _MAX_LINE]))
        elif filled and not COMMENT.match(line):
            raise ScenarioError(
                f"Line {n} must have at most {_MAX_LINE:,} characters, but has {filled:,}. "
                "Put each sample on a line of its own."
            )
    return lines


def separator_of(lines: list[str]) -> str:
    """The first that gives the most rows of numbers. A space means any run of blanks."""

    def score(separator: str) -> tuple[int, int]:
        several = some = 0
        for line in lines:
            cells = cells_of(line, separator)
            numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
            # Cut at its decimal commas, a row leaves its true separator between two digits.
            if separator == "," and any(re.fullmatch(r"\d+[;\t| ]+[+-]?\d+", c) for c in cells):
                continue
            several += numbers > 1
            some += numbers > 0 and len(cells) > 1
        return several, some

    # One column with decimal commas would pass for two of whole numbers.
    if sum(bool(re.fullmatch(r"[+-]?(0,\d\d+|\d,\d+[eE].*)", s)) for s in lines) > len(lines) / 2:
        return ";"
    scores = {separator: score(separator) for separator in (";", "\t", "|", ",", " ")}
    if scores[";"][1] > len(lines) / 2 or scores["\t"][1] > len(lines) / 2:
        del scores[","]
    return max(scores, key=lambda separator: sum(scores[separator]))


def cells_of(line: str, separator: str) -> list[str]:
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
