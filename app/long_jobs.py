"""Runs sweeps, the optimiser and any slow job in other processes, at low priority."""

import asyncio
import math
import os
import signal
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from app.processes import CONTEXT, worker_pool
from physics import ScenarioError
from physics.interrupt import watched

Result = TypeVar("Result")
# Whether a job that has run for so many seconds should stop.
Stop = Callable[[float], bool]

# Jobs that may run or wait at once. Each has two shared numbers: its progress, and a signal.
_SLOTS = 64
_WAITING, _CANCELLED = -1.0, -2.0
_POLL_SECONDS = 0.1
# A worker that has not stopped by itself this long after the time limit is ended.
_GRACE_SECONDS = 5

_shared: Any = None


class StoppedError(Exception):
    """The caller no longer wants the result."""


class LongJobs:
    def __init__(self, workers: int, time_limit: float) -> None:
        self._shared = CONTEXT.RawArray("d", 2 * _SLOTS)
        self._free = list(range(_SLOTS))
        self._workers, self._time_limit = workers, time_limit
        self._pool: ProcessPoolExecutor | None = None

    async def run(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        progress: Callable[[float | None], None] | None,
        stop: Stop,
    ) -> Result:
        """`job(*arguments)`, with `progress=…` if that is wanted. None means waiting its turn."""
        for _ in range(2):
            # One dead worker fails every job in the pool, so each gets a second try.
            with suppress(BrokenProcessPool):
                return await self._attempt(job, arguments, progress, stop)
        raise ScenarioError("The computation's process ended early. The server may lack memory.")

    async def _attempt(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        progress: Callable[[float | None], None] | None,
        stop: Stop,
    ) -> Result:
        if not self._free:
            raise ScenarioError("The server is busy with other long computations. Try again soon.")
        slot, shared = self._free.pop(), self._shared
        shared[2 * slot : 2 * slot + 2] = _WAITING, 0
        future, deadline = None, math.inf
        try:
            future = self._submit(slot, job, arguments, self._time_limit, bool(progress))
            while not future.done():
                share = None if shared[2 * slot] == _WAITING else shared[2 * slot]
                if share is not None:
                    deadline = min(deadline, time.monotonic() + self._time_limit)
                if time.monotonic() > deadline:
                    raise ScenarioError(
                        f"This takes longer than the page allows ({self._time_limit:g} s). Make "
                        "the cycle smaller or the device colder, or save the scenario and use the "
                        "command line."
                    )
                if stop(math.inf):
                    raise StoppedError
                if progress:
                    progress(share)
                await asyncio.sleep(_POLL_SECONDS)
            result: Result = future.result()
            return result
        finally:
            shared[2 * slot + 1] = _CANCELLED
            # A cancelled job may still be reading its slot.
            if future:
                future.cancel()
                future.add_done_callback(lambda _: self._free.append(slot))
            else:
                self._free.append(slot)

    def _submit(self, *task: Any) -> Future[Any]:
        if self._pool:
            # A dead worker breaks the whole pool, so a new one takes its place.
            with suppress(BrokenProcessPool):
                return self._pool.submit(_work, *task)
        self._pool = worker_pool(self._workers, partial(_start, self._shared))
        return self._pool.submit(_work, *task)

    def rest(self) -> None:
        if self._pool and len(self._free) == _SLOTS:
            self._pool.shutdown(wait=False)
            self._pool = None

    def close(self) -> None:
        self._shared[1::2] = [_CANCELLED] * _SLOTS
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _start(shared: Any) -> None:
    global _shared
    _shared = shared
    if hasattr(os, "nice"):
        os.nice(10)


def _work(
    slot: int,
    job: Callable[..., Result],
    arguments: tuple[Hashable, ...],
    seconds: float,
    reports: bool,
) -> Result:
    def check(ahead: float = 0.0) -> None:
        if _shared[2 * slot + 1] == _CANCELLED:
            raise StoppedError

    def progress(share: float) -> None:
        _shared[2 * slot] = share
        check()

    alarm = getattr(signal, "alarm", lambda seconds: 0)  # Windows has none
    progress(0.0)
    alarm(math.ceil(seconds + _GRACE_SECONDS))
    try:
        with watched(check):
            return job(*arguments, progress=progress) if reports else job(*arguments)
    finally:
        alarm(0)
