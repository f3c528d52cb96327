"""A time limit for a long search, which also reports its progress."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from physics.base.interrupt import InterruptError, Progress, also_watched


class _OutOfTimeError(InterruptError):
    """The search's own time is up. Any other interruption passes through it."""


class TimeLimit:
    def __init__(self, seconds: float, progress: Progress | None) -> None:
        self.seconds, self._progress, self._began = seconds, progress, time.monotonic()
        self._shown = 0.0
        self.ran_out = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def report(self, share: float = 0.0) -> None:
        """Show the share of the work or of the time, whichever is further. It never falls."""
        spent = self.elapsed / self.seconds if self.seconds > 0 else 1
        self._shown = max(self._shown, share, min(spent, 0.99))
        if self._progress:
            self._progress(self._shown)

    @contextmanager
    def until(self, seconds: float | Callable[[], float]) -> Iterator[None]:
        """Cuts the block short if it would run past this time, in seconds since the search began.

        That happens at a `checkpoint`, sets `ran_out`, and raises nothing to the caller.
        """

        def check(ahead: float) -> None:
            self.report()
            if self.elapsed + ahead > (seconds() if callable(seconds) else seconds):
                raise _OutOfTimeError

        try:
            with also_watched(check):
                yield
        except _OutOfTimeError:
            self.ran_out = True
