"""Runs sweeps, the optimiser and any slow job in other processes, at low priority."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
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
        progress: Callable[[float | None], None] | None,
    ) -> Result:
        """`job(*arguments)`, with `progress=…` if that is wanted. None means waiting its turn."""
        if not self._free:
            raise ScenarioError("The server is busy with other long computations. Try again soon.")
        slot, shared = self._free.pop(), self._shared
        shared[2 * slot : 2 * slot + 2] = _WAITING, 0
        future = None
        try:
            future = self._submit(slot, job, arguments, self._time_limit, bool(progress))
            while not future.done():
                if stop():
                    shared[2 * slot + 1] = _CANCELLED
                    future.cancel()
                    raise StoppedError
                if progress:
                    progress(None if shared[2 * slot] == _WAITING else shared[2 * slot])
                await asyncio.sleep(_POLL_SECONDS)
            result: Result = future.result()
            return result
        except TooSlowError:
            raise ScenarioError(
                f"This takes longer than the page allows ({self._time_limit:g} s). Make the cycle "
                "smaller or the device colder, or save the scenario and use the command line."
            ) from None
        except BrokenProcessPool as error:
            raise ScenarioError("The computation's process ended early. Try again.") from error
        finally:
            # A cancelled job may still be reading its slot.
            if future:
                future.add_done_callback(lambda _: self._free.append(slot))
            else:
                self._free.append(slot)

    def _submit(self, *task: Any) -> Future[Any]:
        if self._pool:
            # A dead worker breaks the whole pool, so a new one takes its place.
            with suppress(BrokenProcessPool):
                return self._pool.submit(_work, *task)
        self._pool = ProcessPoolExecutor(self._workers, self._context, _start, (self._shared,))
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
    slot: int,
    job: Callable[..., Result],
    arguments: tuple[Hashable, ...],
    seconds: float,
    reports: bool,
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
        return job(*arguments, progress=progress) if reports else job(*arguments)
