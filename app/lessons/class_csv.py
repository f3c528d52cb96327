"""The class table as CSV, in which a student's text stays text for a spreadsheet."""

import csv
import io
import re
import unicodedata
from functools import partial

from .class_table import ClassTable
from .marks import mark, score

_SCORES = {
    "done": "lessons done",
    "lessons": "lessons offered",
    "right": "predictions right",
    "wrong": "predictions wrong",
    "unmarked": "predictions unmarked",
}
# The signs that start a formula, and their full-width forms
_FORMULA = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
# What a spreadsheet would turn into a number, a date, a truth value or an error: 007, 1e5 or 3/4.
_VALUE = re.compile(r"true|false|#.*|(?=.*\d)[\W\de]+", re.IGNORECASE)


def class_csv(table: ClassTable, separator: str = ",") -> str:
    """It starts with a byte order mark, without which Excel garbles every accent.

    Where the decimal mark is a comma, Excel splits a line only at semicolons.
    """
    guard = partial(as_text, separator=separator)
    headings = ["name", "source", "handed in", *_SCORES.values(), "remark"]
    for number, column in enumerate(table.columns, start=1):
        title = f"lesson {number} ({column.title})"
        headings += [title, f"{title}: prediction", f"{title}: mark"] if column.tally else [title]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(guard, headings))
    for student in table.students:
        work = student.counted.work
        counts, texts = score(work, table.lessons), [" ".join(student.doubts)]
        for column in table.columns:
            result = work.by_lesson.get(column.name)
            state, prediction = (result.state, result.prediction) if result else ("", "")
            texts.append(state)
            if column.tally:
                texts += [prediction, mark(column.lesson, result) if result else ""]
        who = guard(work.name), guard(student.counted.source), work.time
        writer.writerow([*who, *(counts[key] for key in _SCORES), *map(guard, texts)])
    return f"\ufeff{file.getvalue()}"


def as_text(text: str, separator: str = ",") -> str:
    """One line, with an apostrophe before whatever a spreadsheet would compute or convert."""
    # These are control characters, and halves of a character that was cut in two.
    letters = (" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    line = " ".join("".join(letters).split())
    # A spreadsheet that expects the other separator starts a new cell there, despite the quotes.
    other = ";" if separator == "," else ","
    line = re.sub(rf'{other}(?=[ "]*{_FORMULA})', f"{other}'", line)
    return f"'{line}" if re.match(_FORMULA, line) or _VALUE.fullmatch(line) else line
