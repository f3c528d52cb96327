"""The command `class`: one table from the files, folders and links that students hand in."""

import glob
import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from physics.base import ScenarioError, checks

from ..backend.settings import from_environment
from ..lessons.class_csv import class_csv
from ..lessons.class_table import LessonColumn, class_table
from ..lessons.hand_ins import MAX_FILE_BYTES, Fault, HandIn, hand_ins_in, is_hidden, printable
from ..lessons.questions import plain_text
from ..lessons.work import is_work
from .output import check_output, warn, write


def class_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a hand-in or its link, a text with such links, a folder, a zip, or a pattern with *",
    )
    add("-o", "--output", type=Path, required=True, metavar="CLASS.csv")
    add(
        "--semicolons",
        action="store_true",
        help="separate the columns by semicolons, as Excel needs where the decimal mark is a comma",
    )
    add(
        "--lessons",
        type=Path,
        action="append",
        metavar="DIR",
        help="a folder of your own lessons, as for serve (or ISLANDPUMP_LESSONS)",
    )


def tabulate_class(arguments: Namespace) -> None:
    # This brings in the page's tabs, which the other commands need not wait for.
    from ..lessons.reader import load_lessons

    output = arguments.output
    _check_output(output)
    preset = [Path(s.strip()) for s in (from_environment("lessons") or "").split(",") if s.strip()]
    lessons = load_lessons(*preset, *(arguments.lessons or ()))
    found = (
        each
        for number, word in enumerate(arguments.files, start=1)
        for each in _from_argument(number, word, output)
    )
    table = class_table(found, lessons)
    warn(f"not counted: {fault}" for fault in table.faults)
    if not table.students:
        raise ScenarioError(f"There is no hand-in to count, so {output} is not written.")
    warn(f"counted once: {note}" for note in table.repeat_notes())
    warn(
        f"check {student.counted.source} ({checks.quote(student.counted.work.name)}): {doubt}"
        for student in table.students
        for doubt in student.doubts
    )
    if unknown := [checks.quote(column.name) for column in table.columns if not column.lesson]:
        warn([f"To mark the predictions of {', '.join(unknown)}, name their folder: --lessons DIR"])
    write(output, class_csv(table, ";" if arguments.semicolons else ","))
    print(table.summary())
    for number, column in enumerate(table.columns, start=1):
        if any(votes["count"] for votes in column.tally):
            print("", *_tally_lines(number, column), sep="\n")


def _check_output(output: Path) -> None:
    """A shell turns `-o *.json` into the first student's file, which must not be overwritten."""
    check_output(output, Path(), "folder")
    if output.is_file():
        try:
            content = output.read_bytes()
        except OSError as error:
            raise ScenarioError(f"Cannot write {output}: {error.strerror}.") from error
        if is_work(content) or any(isinstance(e, HandIn) for e in hand_ins_in("", content)):
            raise ScenarioError(f"-o must not be {output}, which holds work. Choose another name.")


def _from_argument(number: int, word: str, output: Path) -> Iterator[HandIn | Fault]:
    # Unlike Path.exists, this does not raise for a link that is too long to be a file's name.
    if os.path.lexists(word):
        yield from _from_path(Path(word), output)
    elif re.search("://|#work=", word):
        yield from hand_ins_in(f"argument {number}", os.fsencode(word))
    # Windows shells leave a pattern to the program. Brackets are common in the names of folders.
    elif matches := glob.glob(word.replace("[", "[[]"), recursive=True):  # noqa: PTH207
        for match in sorted(matches):
            yield from _from_path(Path(match), output)
    else:
        yield Fault(printable(word), "There is no such file.")


def _from_path(path: Path, output: Path) -> Iterator[HandIn | Fault]:
    """A folder is read with all the folders in it. The table of an earlier run is passed over."""
    try:
        if path.is_dir():
            inside = sorted(each for each in path.iterdir() if not is_hidden(each.name))
            if not inside:
                yield Fault(printable(str(path)), "The folder is empty.")
            for each in inside:
                if each.is_symlink() and each.is_dir():
                    yield Fault(printable(str(each)), "It leads to another folder. Name that too.")
                else:
                    yield from _from_path(each, output)
        elif not (output.exists() and path.samefile(output)):
            with path.open("rb") as file:
                content = file.read(-1 if path.suffix.lower() == ".zip" else MAX_FILE_BYTES + 1)
            yield from hand_ins_in(str(path), content)
    except OSError as error:
        yield Fault(printable(str(path)), f"Cannot read it: {error.strerror}.")


def _tally_lines(number: int, column: LessonColumn) -> Iterator[str]:
    prediction = column.lesson and column.lesson.prediction
    question = f": {plain_text(prediction.question)}" if prediction else ""
    yield f"Lesson {number}, {printable(column.title)}{question}"
    for votes in column.tally:
        mark = votes["mark"] if votes["mark"] == "right" else ""
        remark = " (perhaps to another question)" if column.lesson and not votes["offered"] else ""
        yield f"{votes['count']:5} {mark:5}  {printable(votes['text'])}{remark}"
