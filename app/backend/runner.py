"""A job, its deadline, and the function that runs it, whether in a thread, process or browser."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from physics import OutOfReachError, ScenarioError
from physics.base.interrupt import InterruptError, also_watched

Result = TypeVar("Result")
# Takes the seconds for which a job has run, and says whether to stop it. For a job in the queue of
# long ones, it is given infinity.
Stop = Callable[[float], bool]
# Takes the share that is done, or None while the job waits for its turn.
JobProgress = Callable[[float | None], None]

# Reading the CPU's clock is a system call, during which a thread may lose its core and still hold
# the GIL. That stalls all other threads, so we let this many seconds pass between readings.
_BETWEEN_READINGS = 0.02


class StoppedError(InterruptError):
    """The caller no longer wants the result."""


class TooSlowError(InterruptError):
    """The job has missed its deadline.

    This is not a ScenarioError, because a sweep would take that for one bad point and carry on.
    """


class BusyError(ScenarioError):
    """The server has no room for a request now, though it may have later."""


def never(seconds: float) -> bool:
    return False


@dataclass(frozen=True)
class Job(Generic[Result]):
    """A pure function with its arguments. With `progress`, the function takes that keyword too.

    `asked` sets its place in the queue of long jobs. All pieces of a sweep have the sweep's own
    time, or each would pass for a newcomer and delay the real ones.
    """

    function: Callable[..., Result]
    arguments: tuple[Hashable, ...]
    stop: Stop = never
    progress: JobProgress | None = None
    known_to_be_long: bool = False
    asked: float = field(default_factory=time.monotonic)


@dataclass(frozen=True)
class Deadline:
    """For how many seconds a job may run.

    A trial finds out whether a job is short. It counts CPU time, so that a busy machine does not
    make a job seem long. It also ends before a step that would overrun it, since a long step takes
    much memory too. Any other deadline counts the time for which the user waits.
    """

    seconds: float
    is_trial: bool = False


def call(job: Job[Result], deadline: Deadline) -> Result:
    """Do the job in this thread. Raises StoppedError or TooSlowError at one of its checkpoints."""
    clock = time.thread_time if deadline.is_trial else time.monotonic
    start, next_reading = clock(), -math.inf

    def check(next_step: float) -> None:
        nonlocal next_reading
        if time.monotonic() + next_step < next_reading:
            return
        next_reading, seconds = time.monotonic() + _BETWEEN_READINGS, clock() - start
        if job.stop(seconds):
            raise StoppedError
        if seconds + (next_step if deadline.is_trial else 0) > deadline.seconds:
            raise TooSlowError

    def report(share: float) -> None:
        if job.progress:
            job.progress(share)
        check(0.0)

    try:
        with also_watched(check):
            return job.function(*job.arguments, **({"progress": report} if job.progress else {}))
    except MemoryError:
        raise OutOfReachError(
            "This needs more memory than there is. Make the cycle simpler or the device colder."
        ) from None
