"""Runs sweeps, the optimiser and any slow job in other processes, at low priority."""

import asyncio
import math
import os
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any

from physics import OutOfReachError

from .processes import CONTEXT, WorkerPool
from .runner import BusyError, Job, LongRunner, Result, StoppedError, call

# Jobs that may run or wait at once. Each has three shared numbers.
_SLOTS = 64
_EVERY_SLOT = range(0, 3 * _SLOTS, 3)
_SHARE, _CANCELLED, _PROCESS = range(3)
_WAITING = -1.0
_POLL_SECONDS = 0.1
# A job that has taken longer, or that reports its progress, may well take minutes.
_BRIEF_SECONDS = 3
# A worker that has not stopped by itself this long after the time limit is ended.
_GRACE_SECONDS = 5

_shared: Any = None


class LongJobs(LongRunner):
    def __init__(self, workers: int, time_limit: float) -> None:
        self._shared = CONTEXT.RawArray("d", 3 * _SLOTS)
        self._free = list(_EVERY_SLOT)
        self._brief_until: dict[int, float] = {}
        self._workers, self._time_limit = workers, time_limit
        self._pool: ProcessPoolExecutor | None = None

    @property
    def has_room(self) -> bool:
        taken = set(_EVERY_SLOT) - set(self._free)
        lasting = sum(self._brief_until[slot] < time.monotonic() for slot in taken)
        return len(taken) < 2 * self._workers and lasting < self._workers

    async def run(self, job: Job[Result]) -> Result:
        for _ in range(2):
            # One dead worker fails every job in the pool, so each gets a second try.
            with suppress(BrokenProcessPool):
                return await self._attempt(job)
        raise OutOfReachError("The computation's process ended early. The server may lack memory.")

    async def _attempt(self, job: Job[Result]) -> Result:
        if not self._free:
            raise BusyError("The server is busy with other long computations. Try again soon.")
        slot, shared, progress = self._free.pop(), self._shared, job.progress
        shared[slot : slot + 3] = _WAITING, False, 0
        brief = job.mostly_brief or not progress
        self._brief_until[slot] = time.monotonic() + _BRIEF_SECONDS if brief else -math.inf
        future, deadline = None, math.inf
        try:
            future = self._submit(slot, job.function, job.arguments, bool(progress))
            while not future.done():
                share = None if shared[slot + _SHARE] == _WAITING else shared[slot + _SHARE]
                if share is not None:
                    deadline = min(deadline, time.monotonic() + self._time_limit)
                if time.monotonic() > deadline:
                    raise OutOfReachError(
                        f"This takes longer than the page allows ({self._time_limit:g} s). Make "
                        "the cycle smaller or the device colder, or save the scenario and use the "
                        "command line."
                    )
                if job.stop(math.inf):
                    raise StoppedError
                if progress:
                    progress(share)
                await asyncio.sleep(_POLL_SECONDS)
            result: Result = future.result()
            return result
        finally:
            shared[slot + _CANCELLED] = True
            self._release(slot, future, min(deadline - time.monotonic(), self._time_limit))

    def _release(self, slot: int, future: Future[Any] | None, seconds_left: float) -> None:
        """A cancelled job keeps its slot until it has stopped, or has been made to."""
        if future is None or future.cancel() or future.done():
            self._free.append(slot)
            return
        timer = threading.Timer(seconds_left + _GRACE_SECONDS, self._kill, [slot])
        timer.daemon = True
        timer.start()

        def free(_: object) -> None:
            timer.cancel()
            self._free.append(slot)

        future.add_done_callback(free)

    def _kill(self, slot: int) -> None:
        for child in CONTEXT.active_children():
            if child.pid == self._shared[slot + _PROCESS]:
                child.kill()

    def _submit(self, *task: Any) -> Future[Any]:
        if self._pool:
            # A dead worker breaks the whole pool, so a new one takes its place.
            with suppress(BrokenProcessPool):
                return self._pool.submit(_work, *task)
        self._pool = WorkerPool(self._workers, partial(_start, self._shared), nice=10)
        return self._pool.submit(_work, *task)

    def rest(self) -> None:
        if self._pool and len(self._free) == _SLOTS:
            self._pool.shutdown(wait=False)
            self._pool = None

    def close(self) -> None:
        for slot in set(_EVERY_SLOT) - set(self._free):
            self._shared[slot + _CANCELLED] = True
            self._kill(slot)
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _start(shared: Any) -> None:
    global _shared
    _shared = shared


def _work(
    slot: int, function: Callable[..., Result], arguments: tuple[Hashable, ...], reports: bool
) -> Result:
    def check(ahead: float = 0.0) -> None:
        if _shared[slot + _CANCELLED]:
            raise StoppedError

    def progress(share: float) -> None:
        _shared[slot + _SHARE] = share
        check()

    _shared[slot + _PROCESS] = os.getpid()
    progress(0.0)
    return call(function, arguments, check, progress if reports else None)
