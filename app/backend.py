"""Runs physics off the event loop, behind one bounded cache that all visitors share."""

import asyncio
import dataclasses
import math
import sys
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

from app.long_jobs import LongJobs, StoppedError, TooSlowError
from physics.interrupt import watched

Result = TypeVar("Result")


_THREADS = 4
# In seconds of CPU time. A job that needs more starts again in a process of its own, since in a
# thread it would share the interpreter with every visitor's quick jobs.
_QUICK = 0.4


class Backend:
    def __init__(
        self, *, cache_bytes: int = 128_000_000, workers: int = 2, time_limit: float = 120
    ) -> None:
        # An entry holds its key too, so that a long polygon counts towards the bound.
        self._cache: LRUCache[Hashable, tuple[Any, Hashable]] = LRUCache(cache_bytes, _bytes)
        self._lock = threading.Lock()
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="physics")
        self._long_jobs = LongJobs(workers, time_limit)
        self._closed = False

    @property
    def cached_bytes(self) -> float:
        return self._cache.currsize

    def cached(self, job: Callable[..., Result], *arguments: Hashable) -> Result | None:
        with self._lock:
            entry = self._cache.get((job, arguments))
        return entry[0] if entry else None

    async def run(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Callable[[float], bool] = lambda seconds: False,
    ) -> Result:
        """`job(*arguments)`, a pure function. Raises StoppedError once `stop(seconds run)`."""
        if (result := self.cached(job, *arguments)) is not None:
            return result
        return self._keep(job, arguments, await self.run_once(job, *arguments, stop=stop))

    async def run_once(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Callable[[float], bool] = lambda seconds: False,
    ) -> Result:
        """Like `run`, without keeping the result."""
        loop = asyncio.get_running_loop()
        try:
            return await loop.run_in_executor(self._threads, self._in_thread, job, arguments, stop)
        except TooSlowError:
            return await self._long_jobs.run(job, arguments, lambda: stop(math.inf), None)

    async def run_long(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Callable[[], bool],
        progress: Callable[[float | None], None],
    ) -> Result:
        """Like `run`, in another process at once, for a job that takes a `progress` function."""
        if (result := self.cached(job, *arguments)) is not None:
            return result
        return self._keep(job, arguments, await self._long_jobs.run(job, arguments, stop, progress))

    def rest(self) -> None:
        """End idle worker processes. The next long job starts them again."""
        self._long_jobs.rest()

    def close(self) -> None:
        self._closed = True
        self._long_jobs.close()
        self._threads.shutdown(cancel_futures=True)

    def _in_thread(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        stop: Callable[[float], bool],
    ) -> Result:
        # Another visitor may have asked for the same while this job waited.
        if (known := self.cached(job, *arguments)) is not None:
            return known
        start = time.thread_time()

        def check() -> None:
            seconds = time.thread_time() - start
            if self._closed or stop(seconds):
                raise StoppedError
            if seconds > _QUICK:
                raise TooSlowError

        with watched(check):
            return job(*arguments)

    def _keep(
        self, job: Callable[..., Result], arguments: tuple[Hashable, ...], result: Result
    ) -> Result:
        entry = (result, arguments)
        if _bytes(entry) <= self._cache.maxsize:
            with self._lock:
                self._cache[job, arguments] = entry
        return result


def _bytes(value: object) -> int:
    """The memory that a result or a key holds, erring on the large side."""
    if isinstance(value, np.ndarray):
        return value.nbytes + 200
    if dataclasses.is_dataclass(value):
        return 500 + sum(_bytes(getattr(value, f.name)) for f in dataclasses.fields(value))
    if isinstance(value, dict):
        return sys.getsizeof(value) + sum(_bytes(entry) for entry in value.values())
    if isinstance(value, tuple | list):
        return sys.getsizeof(value) + sum(_bytes(entry) for entry in value)
    return sys.getsizeof(value)
