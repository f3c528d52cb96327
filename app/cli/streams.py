"""Output whose reader may leave early, as `head` does, and whose encoding may lack symbols."""

import codecs
import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from physics import ScenarioError

from ..notation.ascii import spelling


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Stands in for one character that an encoding lacks: its spelling, or else its escape."""
    assert isinstance(error, UnicodeEncodeError)
    word, after = spelling(error.object, error.start), error.start + 1
    if len(word) > 1 and not error.object[after : after + 1].isalnum():
        word = word.rstrip()
    return word.encode("ascii", "backslashreplace").decode(), after


codecs.register_error("islandpump.spell", _spell)


class ReaderLeftError(Exception):
    """Not an OSError, which a command could take for a fault of its output file."""


class _Stream:
    """Calls `failed` at the first write that fails, and discards whatever follows."""

    def __init__(self, stream: TextIO, failed: Callable[[OSError], None]) -> None:
        self._stream, self._failed = stream, failed
        # A Windows pipe has no Greek letters; that must not hide the message.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="islandpump.spell")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            # Python flushes once more as it exits, and would complain.
            with Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            self._failed(error)
        return len(text)


def _stop(error: OSError) -> None:
    # Windows reports a closed pipe as an invalid argument.
    if error.errno in (errno.EPIPE, errno.EINVAL):
        raise ReaderLeftError
    raise ScenarioError(f"Cannot write the output: {error.strerror}.")


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Without a reader for its results a command stops. Without one for its warnings it goes on."""
    with ExitStack() as stack:
        # A stream that was closed from the start is None.
        nowhere = stack.enter_context(Path(os.devnull).open("w"))
        stack.enter_context(redirect_stdout(_Stream(sys.stdout or nowhere, _stop)))
        stack.enter_context(redirect_stderr(_Stream(sys.stderr or nowhere, lambda error: None)))
        yield
