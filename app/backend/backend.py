"""Runs physics off the event loop, behind one bounded cache that all visitors share."""

import time
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from physics import OutOfReachError

from .cache import Cache
from .long_jobs import LongJobs
from .quick_jobs import QuickJobs
from .runner import Deadline, Job, JobProgress, Result, Stop, StoppedError, TooSlowError, never
from .settings import Settings

# A job that needs more CPU time would hold up every visitor's quick jobs. It starts again among the
# long ones. On a crowded server it does so sooner, if a worker is free for it there.
_QUICK, _QUICK_IN_A_CROWD = Deadline(0.4, is_trial=True), Deadline(0.06, is_trial=True)


class Backend:
    """A job is a pure function of hashable arguments. A stopped one raises StoppedError."""

    def __init__(self, settings: Settings, *, guest_cache: Cache | None = None) -> None:
        """With `guest_cache` it is a guest in a user's program, and starts no process."""
        self.cache = guest_cache or Cache(settings.cache_mb * 10**6)
        self._time_limit = settings.time_limit
        self._quick_jobs = QuickJobs(0 if guest_cache else settings.workers)
        self._long_jobs = LongJobs(settings.workers, self._time_limit, threads=bool(guest_cache))
        self._way_without_limit = (
            "call pumped_charge(state.scenario)"
            if guest_cache
            else "save the scenario and use the command line"
        )

    @property
    def busy(self) -> bool:
        return self._quick_jobs.busy

    async def run(
        self,
        function: Callable[..., Result],
        *arguments: Hashable,
        stop: Stop = never,
        here: bool = False,
        progress: JobProgress | None = None,
        asked: float | None = None,
    ) -> Result:
        """The result of `function(*arguments)`, from the cache if it is there.

        The job is first tried as a quick one, and `here` keeps that trial in this process. Only if
        it turns out to be slow is the function given `progress`.
        """
        job = Job(function, arguments, stop, progress, asked=asked or time.monotonic())
        return await self._shared(job, partial(self._compute, here=here))

    async def run_once(self, function: Callable[..., Result], *arguments: Hashable) -> Result:
        """Like `run`, without keeping the result."""
        return await self._compute(Job(function, arguments), here=True)

    async def run_long(self, job: Job[Result], *, private: bool = False) -> Result:
        """For a job that is never quick. The result of a `private` one stays out of the cache."""
        run = self._compute_long
        return await (run(job) if private else self._shared(job, run))

    def require_installation(self) -> None:
        """Call this before work that a browser cannot do. There it raises OutOfReachError."""

    def rest(self) -> None:
        """End idle worker processes. They start again when they are needed."""
        self._quick_jobs.rest()
        self._long_jobs.rest()

    def close(self) -> None:
        self._long_jobs.close()
        self._quick_jobs.close()

    async def _compute(self, job: Job[Result], *, here: bool) -> Result:
        gives_way = self._quick_jobs.crowded and self._long_jobs.has_room and not here
        with suppress(TooSlowError):
            deadline = _QUICK_IN_A_CROWD if gives_way else _QUICK
            return await self._quick_jobs.run(job, deadline, here=here)
        return await self._compute_long(job)

    async def _compute_long(self, job: Job[Result]) -> Result:
        try:
            return await self._run_until_limit(job)
        except TooSlowError:
            raise OutOfReachError(
                f"This takes longer than the page allows ({self._time_limit:g} s). Make the cycle "
                f"smaller or the device colder, or {self._way_without_limit}."
            ) from None

    async def _run_until_limit(self, job: Job[Result]) -> Result:
        return await self._long_jobs.run(job)

    async def _shared(
        self, job: Job[Result], compute: Callable[[Job[Result]], Awaitable[Result]]
    ) -> Result:
        """Use the cache, and stop the job as soon as another visitor's equal one has filled it.

        So when a whole class opens the same tab, all get the first result that is ready.
        """
        known = partial(self.cache.get, job.function, *job.arguments)
        if (result := known()) is not None:
            return result
        try:
            result = await compute(replace(job, stop=lambda s: job.stop(s) or known() is not None))
        except StoppedError:
            if (result := known()) is None:
                raise
        return self.cache.keep(job.function, job.arguments, result)
