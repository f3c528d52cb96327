"""Runs slow jobs in threads, in a process that is not ours.

A spawned worker imports the main script again, which would start a user's app a second time.
"""

import asyncio
import math
import threading
import time
from concurrent.futures import Future

from physics import OutOfReachError
from physics.base.interrupt import InterruptError

from .runner import Job, LongRunner, Result, StoppedError, call


class _TooLongError(InterruptError):
    """It becomes a refusal only outside physics, which could take it for one bad point."""


class LongThreads(LongRunner):
    has_room = False

    def __init__(self, workers: int, time_limit: float) -> None:
        self._places, self._time_limit = threading.Semaphore(workers), time_limit

    async def run(self, job: Job[Result]) -> Result:
        loop = asyncio.get_running_loop()
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                with self._places:
                    future.set_result(self._call(job, loop))
            except Exception as error:
                future.set_exception(error)

        # A daemon, so that the user's program can end at any time.
        threading.Thread(target=work, name="physics-long", daemon=True).start()
        return await asyncio.wrap_future(future)

    def _call(self, job: Job[Result], loop: asyncio.AbstractEventLoop) -> Result:
        deadline = time.monotonic() + self._time_limit

        def check(ahead: float) -> None:
            if job.stop(math.inf):
                raise StoppedError
            if time.monotonic() > deadline:
                raise _TooLongError

        def report(share: float) -> None:
            if job.progress:
                loop.call_soon_threadsafe(job.progress, share)

        try:
            return call(job.function, job.arguments, check, job.progress and report)
        except _TooLongError:
            raise OutOfReachError(
                f"This takes longer than the map allows ({self._time_limit:g} s). Make the "
                "cycle smaller or the device colder, or call pumped_charge(state.scenario)."
            ) from None

    def rest(self) -> None:
        """Each thread ends with its job, so none is idle."""

    def close(self) -> None:
        """A job stops when its caller no longer wants it."""
