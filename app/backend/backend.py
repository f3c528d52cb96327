"""Runs physics off the event loop, behind one bounded cache that all visitors share."""

from collections.abc import Awaitable, Callable, Hashable
from functools import partial
from typing import TypeVar

from .cache import Cache
from .long_jobs import LongJobs, Stop, StoppedError
from .long_threads import LongThreads
from .quick_jobs import QuickJobs, TooSlowError
from .settings import Settings

Result = TypeVar("Result")

# In seconds of CPU time. A job that needs more would hold up every visitor's quick jobs.
_QUICK, _QUICK_IN_A_CROWD = 0.4, 0.06


class Backend:
    """A job is a pure function of hashable arguments. A stopped one raises StoppedError."""

    def __init__(self, settings: Settings, *, guest_cache: Cache | None = None) -> None:
        """With `guest_cache` it is a guest in a user's program, and starts no process."""
        self.cache = guest_cache or Cache(settings.cache_mb * 10**6)
        self._quick_jobs = QuickJobs(0 if guest_cache else settings.workers)
        long_jobs = LongThreads if guest_cache else LongJobs
        self._long_jobs = long_jobs(settings.workers, settings.time_limit)

    @property
    def busy(self) -> bool:
        return self._quick_jobs.busy

    async def run(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Stop = lambda seconds: False,
        here: bool = False,
    ) -> Result:
        """`job(*arguments)`, until `stop(seconds run)`. `here` keeps it in this process."""
        compute = partial(self._compute, job, arguments, here)
        return await self._shared(job, arguments, stop, compute)

    async def run_once(self, job: Callable[..., Result], *arguments: Hashable) -> Result:
        """Like `run`, without keeping the result."""
        return await self._compute(job, arguments, True, lambda seconds: False)

    async def run_long(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Stop,
        progress: Callable[[float | None], None],
    ) -> Result:
        """Like `run`, in another process at once, for a job that takes a `progress` function."""
        compute = partial(self._long_jobs.run, job, arguments, progress)
        return await self._shared(job, arguments, stop, compute)

    async def run_private(
        self,
        job: Callable[..., Result],
        *arguments: Hashable,
        stop: Stop,
        progress: Callable[[float | None], None],
    ) -> Result:
        """Like `run_long`, for a visitor's own data: nothing is kept or shared."""
        return await self._long_jobs.run(job, arguments, progress, stop)

    def rest(self) -> None:
        """End idle worker processes. They start again when they are needed."""
        self._quick_jobs.rest()
        self._long_jobs.rest()

    def close(self) -> None:
        self._long_jobs.close()
        self._quick_jobs.close()

    async def _compute(
        self, job: Callable[..., Result], arguments: tuple[Hashable, ...], here: bool, stop: Stop
    ) -> Result:
        gives_way = self._quick_jobs.crowded and self._long_jobs.has_room and not here
        limit = _QUICK_IN_A_CROWD if gives_way else _QUICK
        try:
            return await self._quick_jobs.run(job, arguments, limit, stop, here=here)
        except TooSlowError:
            pass
        return await self._long_jobs.run(job, arguments, None, stop)

    async def _shared(
        self,
        job: Callable[..., Result],
        arguments: tuple[Hashable, ...],
        stop: Stop,
        compute: Callable[[Stop], Awaitable[Result]],
    ) -> Result:
        """A class that opens one tab together waits for the first result, not for each in turn."""
        known = partial(self.cache.get, job, *arguments)
        if (result := known()) is not None:
            return result
        try:
            result = await compute(lambda seconds: stop(seconds) or known() is not None)
        except StoppedError:
            if (result := known()) is None:
                raise
        return self.cache.keep(job, arguments, result)
