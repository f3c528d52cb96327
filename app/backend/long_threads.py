"""Runs slow jobs in threads, in a process that is not ours.

A spawned worker imports the main script again, which would start a user's app a second time.
"""

import asyncio
import math
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import TypeVar

from physics import ScenarioError
from physics.base.interrupt import watched

from .long_jobs import Stop, StoppedError

Result = TypeVar("Result")


class LongThreads:
    """Stands in for LongJobs."""

    has_room = False

    def __init__(self, workers: int, time_limit: float) -> None:
        self._places, self._time_limit = threading.Semaphore(workers), time_limit

    async def run(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        progress: Callable[[float | None], None] | None,
        stop: Stop,
    ) -> Result:
        loop = asyncio.get_running_loop()
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()

        def report(share: float) -> None:
            if progress:
                loop.call_soon_threadsafe(progress, share)

        def work() -> None:
            options = {"progress": report} if progress else {}
            try:
                with self._places, watched(self._check_from_now(stop)):
                    future.set_result(job(*arguments, **options))
            except Exception as error:
                future.set_exception(error)

        # A daemon, so that the user's program can end at any time.
        threading.Thread(target=work, name="physics-long", daemon=True).start()
        return await asyncio.wrap_future(future)

    def _check_from_now(self, stop: Stop) -> Callable[[float], None]:
        deadline = time.monotonic() + self._time_limit

        def check(ahead: float) -> None:
            if stop(math.inf):
                raise StoppedError
            if time.monotonic() > deadline:
                raise ScenarioError(
                    f"This takes longer than the map allows ({self._time_limit:g} s). Make the "
                    "cycle smaller or the device colder, or call pumped_charge(state.scenario)."
                )

        return check

    def rest(self) -> None:
        """Each thread ends with its job, so none is idle."""

    def close(self) -> None:
        """A job stops when its caller no longer wants it."""
