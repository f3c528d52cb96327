"""Gives memory back to the system once visitors have left."""

import ctypes
import gc
import sys
from collections.abc import Callable
from contextlib import suppress

from app.backend import Backend


class Housekeeper:
    """Call it now and then. It does nothing while the number of visitors holds up."""

    def __init__(self, backend: Backend, sessions: Callable[[], int]) -> None:
        self._backend, self._sessions, self._peak = backend, sessions, 0

    def __call__(self) -> None:
        count = self._sessions()
        self._peak = max(self._peak, count)
        if count >= self._peak / 2:
            return
        self._peak = count
        if not count:
            self._backend.rest()
        gc.collect()
        if sys.platform == "linux":
            # Only glibc has it, and only glibc keeps freed memory without it.
            with suppress(AttributeError):
                ctypes.CDLL(None).malloc_trim(0)
