"""The backend of the static site, whose Python has one thread, and neither processes nor SciPy."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import replace

from physics import OutOfReachError
from physics.base.interrupt import InterruptError, watched

from .backend import Backend
from .cache import Cache
from .runner import Deadline, Job, Result, StoppedError, call
from .settings import Settings

NEEDS_INSTALLING = (
    "This needs the installed version of islandpump, since a browser has no SciPy. Your scenario "
    "is unchanged: save it, and open it there."
)
_CACHE_BYTES = 32_000_000
# A job blocks the only thread. So after each turn it pauses, for just long enough that a message
# from the page can be read and answered. Both are in seconds.
_TURN, _PAUSE = 0.04, 0.001
# A job shows its progress only once it has run for so many seconds.
_BRIEF = 0.4


class _GiveWayError(InterruptError):
    """The job ends so that a message can be read, and then starts again if it is still wanted."""


class BrowserBackend(Backend):
    def __init__(
        self, pause: Callable[[float], bool], is_wanted: Callable[[], bool], settings: Settings
    ) -> None:
        """The two functions let a job share the browser's one thread.

        pause: lets the event loop run for so many seconds. It returns False in a browser that
            cannot suspend a function.
        is_wanted: whether a message from the page is waiting to be read.
        """
        super().__init__(settings, guest_cache=Cache(_CACHE_BYTES))
        self._pause, self._is_wanted = pause, is_wanted
        self._way_without_limit = "save the scenario and open it in the installed version"

    def require_installation(self) -> None:
        raise OutOfReachError(NEEDS_INSTALLING)

    async def _compute(self, job: Job[Result], *, here: bool) -> Result:
        return await self._compute_long(job)

    async def _run_until_limit(self, job: Job[Result]) -> Result:
        turn = _TURN
        while True:
            try:
                return self._attempt(job, turn)
            except _GiveWayError:
                # Each new attempt runs undisturbed for twice as long, so that the job finishes
                # even if messages keep coming.
                turn *= 2
                await asyncio.sleep(_PAUSE)
                if job.stop(_BRIEF):
                    raise StoppedError from None
            except ModuleNotFoundError as error:
                raise OutOfReachError(NEEDS_INSTALLING) from error

    def _attempt(self, job: Job[Result], first_turn: float) -> Result:
        start = time.monotonic()
        end_of_turn = start + first_turn

        def take_turns(next_step: float) -> None:
            nonlocal end_of_turn
            if time.monotonic() + next_step < end_of_turn:
                return
            if not self._pause(_PAUSE) and self._is_wanted():
                raise _GiveWayError
            end_of_turn = time.monotonic() + _TURN

        def report(share: float | None) -> None:
            take_turns(0.0)
            if job.progress and time.monotonic() - start > _BRIEF:
                job.progress(share)

        with watched(take_turns):
            return call(replace(job, progress=job.progress and report), Deadline(self._time_limit))
