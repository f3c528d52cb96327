"""Runs the jobs that visitors wait for: in a thread, and on the other cores once they queue up."""

import asyncio
import math
import os
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from importlib import import_module

from physics.base.interrupt import InterruptError

from .cores import usable_cores
from .processes import WorkerPool
from .runner import Job, Result, Stop, StoppedError, call, never

_THREADS = 4
# The threads share the GIL with the event loop, whose own work weighs as much as so many jobs.
_LOOP_AS_JOBS = 2
# Reading the CPU's clock is a system call, in which the thread may lose its core but keep the GIL.
_BETWEEN_LOOKS = 0.02


class TooSlowError(InterruptError):
    """The job has to start again among the long ones."""


class QuickJobs:
    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="physics")
        self._workers = min(workers, usable_cores() - 1)
        self._pool: ProcessPoolExecutor | None = None
        self._started: Future[int] = Future()
        self._in_threads = self._in_pool = 0

    @property
    def crowded(self) -> bool:
        """Whether jobs have queued up since the last rest."""
        return self._pool is not None

    @property
    def busy(self) -> bool:
        """Whether a further job would have to share a core."""
        free = self._started.done() and self._in_pool < self._workers
        return self._in_threads > 0 and not free

    async def run(self, job: Job[Result], limit: float, *, here: bool) -> Result:
        """Raises TooSlowError after `limit` seconds of CPU. `here` keeps it in this process."""
        loop, work = asyncio.get_running_loop(), (job.function, job.arguments, limit)
        if not here and (pool := self._pool_if_less_busy()):
            self._in_pool += 1
            try:
                return await loop.run_in_executor(pool, _quickly, *work)
            except BrokenProcessPool:
                # A thread takes this job over, and the next queue starts a new pool.
                if pool is self._pool:
                    self.rest()
            finally:
                self._in_pool -= 1
        self._in_threads += 1
        try:
            return await loop.run_in_executor(self._threads, _quickly, *work, job.stop)
        finally:
            self._in_threads -= 1

    def rest(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False)
        self._pool, self._started = None, Future()

    def close(self) -> None:
        self.rest()
        self._threads.shutdown(cancel_futures=True)

    def _pool_if_less_busy(self) -> ProcessPoolExecutor | None:
        """A lone visitor never needs it. It takes a second to start, which no job waits for."""
        if self._pool is None and self._workers and self._in_threads > 2:
            self._pool = WorkerPool(self._workers, partial(import_module, ".jobs", __package__))
            self._started = self._pool.submit(os.getpid)
        less_busy = self._in_pool < (self._in_threads + _LOOP_AS_JOBS) * self._workers
        return self._pool if less_busy and self._started.done() else None


def _quickly(
    function: Callable[..., Result],
    arguments: tuple[Hashable, ...],
    limit: float,
    stop: Stop = never,
) -> Result:
    start, looked = time.thread_time(), -math.inf

    def check(ahead: float) -> None:
        nonlocal looked
        if time.monotonic() + ahead < looked + _BETWEEN_LOOKS:
            return
        looked = time.monotonic()
        seconds = time.thread_time() - start
        if stop(seconds):
            raise StoppedError
        # A large step also takes much memory, which only the few long jobs may do.
        if seconds + ahead > limit:
            raise TooSlowError

    return call(function, arguments, check)
