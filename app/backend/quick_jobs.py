"""Runs the jobs that visitors wait for: in a thread, and on the other cores once they queue up."""

import asyncio
import os
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from importlib import import_module

from .cores import usable_cores
from .processes import WorkerPool
from .runner import Deadline, Job, Result, call, never

_THREADS = 4
# The threads share one core with the event loop, because of the GIL. When we compare that core's
# load with a worker's, the loop counts as this many jobs.
_LOOP_AS_JOBS = 2


class QuickJobs:
    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="physics")
        self._workers = min(workers, usable_cores() - 1)
        self._pool: ProcessPoolExecutor | None = None
        self._started: Future[int] = Future()
        self._in_threads = self._in_pool = 0

    @property
    def crowded(self) -> bool:
        """Whether jobs have queued up at any time since `rest` was last called."""
        return self._pool is not None

    @property
    def busy(self) -> bool:
        """Whether a further job would have to share a core."""
        free = self._started.done() and self._in_pool < self._workers
        return self._in_threads > 0 and not free

    async def run(self, job: Job[Result], deadline: Deadline, *, here: bool) -> Result:
        """A quick job reports no progress. `here` keeps it in this process."""
        loop, job = asyncio.get_running_loop(), replace(job, progress=None)
        if not here and (pool := self._pool_if_less_busy()):
            self._in_pool += 1
            try:
                return await loop.run_in_executor(pool, call, replace(job, stop=never), deadline)
            except BrokenProcessPool:
                # A thread takes this job over, and the next queue starts a new pool.
                if pool is self._pool:
                    self.rest()
            finally:
                self._in_pool -= 1
        self._in_threads += 1
        try:
            return await loop.run_in_executor(self._threads, call, job, deadline)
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
        """The pool starts once jobs queue up. That takes a second, and the threads work on."""
        if self._pool is None and self._workers and self._in_threads > 2:
            self._pool = WorkerPool(self._workers, partial(import_module, ".jobs", __package__))
            self._started = self._pool.submit(os.getpid)
        less_busy = self._in_pool < (self._in_threads + _LOOP_AS_JOBS) * self._workers
        return self._pool if less_busy and self._started.done() else None
