"""The queue for sweeps, fits, the optimiser and any other job that is not quick.

The ordinary workers take the jobs in the order of their arrival, so each job gets its turn. But a
job of one second should not wait for twenty jobs of a minute, and we seldom know a job's length
beforehand. So a few more workers give the waiting jobs a trial of some seconds, the newest first.
A short job finishes in its trial. A long one is stopped, and keeps its place in the queue.
"""

import asyncio
import bisect
import math
import time
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial

from physics import OutOfReachError
from physics.base.interrupt import InterruptError

from .runner import BusyError, Deadline, Job, Result, StoppedError, TooSlowError
from .workers import CANCELLED, NOT_STARTED, SHARE, ProcessWorker, Worker

# The most jobs that may run or wait at once. Those known to be long leave some places to others.
_PLACES, _PLACES_FOR_LONG = 96, 64
# A trial lasts for the first of these times. After the second it gives way to any newer job, and
# starts again later. So a newcomer waits for no longer than that.
_TRIAL_SECONDS, _UNDISTURBED_SECONDS = 5.0, 2.0
# How often a waiting job looks for a worker, and how often a running one reports its progress.
_LOOK_SECONDS, _REPORT_SECONDS = 0.03, 0.1


class _DisplacedError(InterruptError):
    """A trial has given way to a newer job."""


@dataclass(eq=False)
class _Ticket:
    """A job's place in the queue, which it keeps until it has ended."""

    asked: float
    may_be_short: bool
    waiting: bool = True


class LongJobs:
    def __init__(self, workers: int, time_limit: float, *, threads: bool) -> None:
        worker = Worker if threads else partial(ProcessWorker, time_limit=time_limit)
        trial = Deadline(min(_TRIAL_SECONDS, time_limit), is_trial=True)
        self._ordinary = [worker(Deadline(time_limit)) for _ in range(workers)]
        self._for_trials = [worker(trial) for _ in range(math.ceil(workers / 2))]
        self._workers = self._ordinary + self._for_trials
        self._queue: list[_Ticket] = []

    @property
    def has_room(self) -> bool:
        """Whether a further short job would start at once."""
        return any(worker.idle for worker in self._workers) and not self._awaiting_trial()

    async def run(self, job: Job[Result]) -> Result:
        """Raises StoppedError once the job's `stop` says so, and TooSlowError at the time limit."""
        if len(self._queue) >= (_PLACES_FOR_LONG if job.known_to_be_long else _PLACES):
            raise BusyError("The server is busy with other long computations. Try again soon.")
        ticket, has_died = _Ticket(job.asked, may_be_short=not job.known_to_be_long), False
        bisect.insort(self._queue, ticket, key=lambda each: each.asked)
        try:
            while True:
                worker = await self._wait_for_worker(job, ticket)
                try:
                    return await self._follow(job, ticket, worker)
                except _DisplacedError:
                    continue
                except TooSlowError:
                    if not worker.deadline.is_trial:
                        raise
                    ticket.may_be_short = False
                except BrokenProcessPool:
                    # The system may have ended the process for another job's use of memory.
                    if has_died:
                        raise OutOfReachError(
                            "The computation's process ended early. The server may lack memory."
                        ) from None
                    has_died = True
        finally:
            self._queue.remove(ticket)

    def rest(self) -> None:
        for worker in self._workers:
            if worker.idle:
                worker.close()

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    def _awaiting_trial(self) -> list[_Ticket]:
        """The newest comes first."""
        return [each for each in reversed(self._queue) if each.waiting and each.may_be_short]

    async def _wait_for_worker(self, job: Job[Result], ticket: _Ticket) -> Worker:
        ticket.waiting = True
        if job.progress:
            job.progress(None)
        while not job.stop(math.inf):
            oldest_first = [each for each in self._queue if each.waiting]
            lines = (self._ordinary, oldest_first), (self._for_trials, self._awaiting_trial())
            for workers, line in lines:
                idle = [worker for worker in workers if worker.idle]
                if ticket in line[: len(idle)]:
                    ticket.waiting = False
                    return idle[0]
            await asyncio.sleep(_LOOK_SECONDS)
        raise StoppedError

    async def _follow(self, job: Job[Result], ticket: _Ticket, worker: Worker) -> Result:
        """Start the job, and pass its progress on until it ends."""
        start, (future, signals) = time.monotonic(), worker.start(job)
        ended = asyncio.wrap_future(future)
        try:
            while not future.done():
                if job.stop(math.inf):
                    raise StoppedError
                may_give_way = time.monotonic() - start > _UNDISTURBED_SECONDS
                if worker.deadline.is_trial and may_give_way and self._has_newer(ticket):
                    raise _DisplacedError
                if job.progress and signals[SHARE] != NOT_STARTED:
                    job.progress(signals[SHARE])
                await asyncio.wait([ended], timeout=_REPORT_SECONDS)
            return future.result()
        except BrokenProcessPool:
            # A process ends itself if its job is stuck beyond the time limit.
            if time.monotonic() - start > worker.deadline.seconds:
                raise TooSlowError from None
            raise
        finally:
            ended.cancel()
            # Once the job is done, the signals may already be those of the worker's next one.
            if not future.done():
                signals[CANCELLED] = True

    def _has_newer(self, ticket: _Ticket) -> bool:
        later = self._queue[self._queue.index(ticket) + 1 :]
        return any(each.waiting and each.may_be_short for each in later)
