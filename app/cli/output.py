"""What the commands share: counts, warnings, progress, and writing a result."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from physics.base import Message, Notice, ScenarioError

# The flag that stands for each argument which a message of the library names.
_FLAGS = {
    "bias": "bias (--bias)",
    "the scenario `like`": "a --like file",
    "near": "--near",
    "follow": "--follow",
    "over": "--over",
    "free": "--free",
}


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 12 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {low} to {high}, but is {text!r}"
            )
        return int(text)

    return read


def with_flags(message: Message) -> str:
    return message.with_terms(lambda term: _FLAGS.get(term, term))


def warn(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"islandpump: warning: {notice}", file=sys.stderr)


def notices_as_json(notices: Sequence[Notice]) -> dict[str, list[str]]:
    return {"notices": [*notices], "notice_codes": [notice.code for notice in notices]}


@contextmanager
def progress_line(title: str) -> Iterator[Callable[[float], None]]:
    """One changing line in a terminal; a line each quarter in a log."""
    live, shown = sys.stderr.isatty(), 0

    def show(share: float) -> None:
        nonlocal shown
        if (percent := int(100 * share)) >= shown + (1 if live else 25):
            shown = percent
            print(f"{title}: {percent} %", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if live and shown > 0:
            print(file=sys.stderr)


def check_output(output: Path | None, source: Path, kind: str) -> None:
    if output and output.exists() and source.exists() and output.samefile(source):
        raise ScenarioError(f"-o must not be the {kind} itself. Choose another name.")
    if output and (output.is_dir() or not output.parent.is_dir()):
        why = "it is a folder" if output.is_dir() else f"the folder {output.parent} does not exist"
        raise ScenarioError(f"Cannot write {output}: {why}.")


def write(output: Path | None, text: str) -> None:
    if output is None:
        print(text, end="")
    else:
        write_pieces(output, [text.encode()])


def write_pieces(output: Path, pieces: Iterable[bytes]) -> None:
    is_partial = False
    try:
        with output.open("wb") as file:
            is_partial = True
            file.writelines(pieces)
        is_partial = False
    except OSError as error:
        raise ScenarioError(f"Cannot write {output}: {error.strerror}.") from error
    finally:
        # After Ctrl+C or on a full disk, half a table could pass for a whole one. We leave a link
        # or a device, such as /dev/stdout, in its place.
        if is_partial and output.is_file() and not output.is_symlink():
            output.unlink()
