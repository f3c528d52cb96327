"""Results by job and arguments, bounded in bytes. The least recently used go first."""

import dataclasses
import sys
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from cachetools import LRUCache

from .runner import Result
from .settings import Settings


class Cache:
    def __init__(self, max_bytes: int) -> None:
        # An entry holds its key too, so that a long polygon counts towards the bound.
        self._entries: LRUCache[Hashable, tuple[Any, Hashable]] = LRUCache(max_bytes, _bytes)
        self._lock = threading.Lock()

    def get(self, job: Callable[..., Result], *arguments: Hashable) -> Result | None:
        with self._lock:
            entry = self._entries.get((job, arguments))
        return entry[0] if entry else None

    def keep(
        self, job: Callable[..., Result], arguments: tuple[Hashable, ...], result: Result
    ) -> Result:
        """A result larger than the whole cache, which LRUCache refuses, is returned unkept."""
        with self._lock, suppress(ValueError):
            self._entries[job, arguments] = result, arguments
        return result


@cache
def shared_cache() -> Cache:
    """For a process that is not our server, such as a notebook's kernel."""
    return Cache(Settings.cache_mb * 10**6)


def _bytes(value: object) -> int:
    """The memory that a result or a key holds, erring on the large side."""
    if isinstance(value, float | int | str):
        return sys.getsizeof(value)
    if isinstance(value, np.ndarray):
        # A slice keeps its whole array alive.
        owner = value.base if isinstance(value.base, np.ndarray) else value
        return owner.nbytes + 200
    if dataclasses.is_dataclass(value):
        return 500 + sum(_bytes(getattr(value, f.name)) for f in dataclasses.fields(value))
    if isinstance(value, dict | tuple | list):
        entries = value.values() if isinstance(value, dict) else value
        return sys.getsizeof(value) + sum(map(_bytes, entries))
    return sys.getsizeof(value)
