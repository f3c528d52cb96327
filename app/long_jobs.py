"""Runs sweeps and the optimiser in other processes, where they cannot slow anyone's page."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import wait
from typing import Any, TypeVar

from physics import ScenarioError
from physics.interrupt import watched

Result = TypeVar("Result")

# Jobs that may run or wait at once. Each has two shared numbers: its progress, and a signal.
_SLOTS = 64
_WAITING, _CANCELLED = -1.0, -2.0
_POLL_SECONDS = 0.1

_shared: Any = None


class StoppedError(Exception):
    """The caller no longer wants the result."""


class TooSlowError(Exception):
    """Not a ScenarioError, which a sweep would take for one bad point."""


class LongJobs:
    def __init__(self, workers: int, time_limit: float) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._shared = self._context.RawArray("d", 2 * _SLOTS)
        self._free = list(range(_SLOTS))
        self._workers, self._time_limit = workers, time_limit
        self._pool: ProcessPoolExecutor | None = None

    async def run(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        stop: Callable[[], bool],
        progress: Callable[[float | None], None],
    ) -> Result:
        """`job(*arguments, progress=…)`. `progress` gets None while the job waits its turn."""
        if not self._free:
            raise ScenarioError("The server is busy with other long computations. Try again soon.")
        slot, shared = self._free.pop(), self._shared
        shared[2 * slot : 2 * slot + 2] = _WAITING, 0
        pool = self._pool = self._pool or ProcessPoolExecutor(
            self._workers, self._context, _start, (shared,)
        )
        future = None
        try:
            future = pool.submit(_work, slot, job, arguments, self._time_limit)
            while not future.done():
                if stop():
                    shared[2 * slot + 1] = _CANCELLED
                    future.cancel()
                    raise StoppedError
                progress(None if shared[2 * slot] == _WAITING else shared[2 * slot])
                await asyncio.sleep(_POLL_SECONDS)
            return future.result()
        except BrokenProcessPool as error:
            self._pool = None if self._pool is pool else self._pool
            raise ScenarioError("The computation's process ended early. Try again.") from error
        finally:
            # A cancelled job may still be reading its slot.
            if future:
                future.add_done_callback(lambda _: self._free.append(slot))
            else:
                self._free.append(slot)

    def close(self) -> None:
        self._shared[1::2] = [_CANCELLED] * _SLOTS
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _start(shared: Any) -> None:
    global _shared
    _shared = shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    """A killed server must leave no worker behind."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _work(
    slot: int, job: Callable[..., Result], arguments: tuple[Hashable, ...], seconds: float
) -> Result:
    deadline = time.monotonic() + seconds

    def check() -> None:
        if _shared[2 * slot + 1] == _CANCELLED:
            raise StoppedError
        if time.monotonic() > deadline:
            raise TooSlowError

    def progress(share: float) -> None:
        _shared[2 * slot] = share
        check()

    progress(0.0)
    with watched(check):
        return job(*arguments, progress=progress)
