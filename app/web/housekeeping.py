"""Gives memory back to the system once visitors have left."""

import ctypes
import gc
import platform
from collections.abc import Sized

from ..backend.backend import Backend

# Only glibc keeps freed memory unless it is told otherwise.
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


class Housekeeper:
    """Call it now and then. It does nothing while the number of visitors holds up."""

    def __init__(self, backend: Backend, sessions: Sized) -> None:
        self._backend, self._sessions, self._peak = backend, sessions, 0
        if _GLIBC:
            # A heap for each thread could not be trimmed.
            _GLIBC.mallopt(_M_ARENA_MAX, 1)

    def __call__(self) -> None:
        count = len(self._sessions)
        self._peak = max(self._peak, count)
        if count >= self._peak / 2:
            return
        self._peak = count
        if not count:
            self._backend.rest()
        gc.collect()
        if _GLIBC:
            _GLIBC.malloc_trim(0)
