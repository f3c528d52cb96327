"""A worker does one long job at a time, in a process or a thread of its own."""

import faulthandler
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any

from .processes import CONTEXT, WorkerPool
from .runner import Deadline, Job, Result, call

# A job and its caller share two numbers, the signals. The job writes the share that it has done,
# and the caller writes whether it has cancelled the job.
SHARE, CANCELLED = range(2)
NOT_STARTED = -1.0
# A job that passes no checkpoint cannot notice its deadline. Its process ends so many seconds
# after the time limit.
_GRACE_SECONDS = 5

# In a worker's process, its signals. Python can hand shared memory over only as a process starts.
_signals: Any = None


class Worker:
    """This one uses a thread, for a program that is not ours.

    A new process would import that program's main script again, and so start it a second time.
    """

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        # The reference is weak, since a job's result or error may hold a visitor's measured map.
        self._future: Callable[[], Future[Any] | None] = lambda: None

    @property
    def idle(self) -> bool:
        """A cancelled job keeps its worker busy until it has really stopped."""
        return (future := self._future()) is None or future.done()

    def start(self, job: Job[Result]) -> tuple[Future[Result], Any]:
        """Returns the job's future and its signals."""
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()
        self._future, signals = weakref.ref(future), [NOT_STARTED, False]

        def work() -> None:
            try:
                future.set_result(_work(job, self.deadline, signals))
            except Exception as error:
                future.set_exception(error)

        # A daemon, so that the user's program can end at any time.
        threading.Thread(target=work, name="physics-long", daemon=True).start()
        return future, signals

    def close(self) -> None:
        """A thread ends with its job, so there is nothing to close."""


class ProcessWorker(Worker):
    """Its process starts with the first job, and again after it has died or been closed."""

    def __init__(self, deadline: Deadline, time_limit: float) -> None:
        super().__init__(deadline)
        self._time_limit, self._signals = time_limit, CONTEXT.RawArray("d", 2)
        self._pool: WorkerPool | None = None

    def start(self, job: Job[Result]) -> tuple[Future[Result], Any]:
        self._signals[:] = NOT_STARTED, False
        # The caller's own `stop` and `progress` cannot be sent to another process.
        sent = Job(job.function, job.arguments, progress=job.progress and _unreported)
        future = self._submit(sent, self.deadline, self._time_limit + _GRACE_SECONDS)
        self._future = weakref.ref(future)
        return future, self._signals

    def close(self) -> None:
        if self._pool:
            self._pool.kill()
        self._pool = None

    def _submit(self, *task: Any) -> Future[Any]:
        if self._pool:
            with suppress(BrokenProcessPool):
                return self._pool.submit(_work_in_process, *task)
        # The server's own process has the highest priority, then come trials, then long jobs.
        nice = 3 if self.deadline.is_trial else 10
        self._pool = WorkerPool(1, partial(_keep_signals, self._signals), nice=nice)
        return self._pool.submit(_work_in_process, *task)


def _unreported(share: float | None) -> None:
    """Only marks a job as one whose function takes `progress`."""


def _keep_signals(signals: Any) -> None:
    global _signals
    _signals = signals


def _work_in_process(job: Job[Result], deadline: Deadline, most_seconds: float) -> Result:
    # This timer fires even inside a library's C code, and logs where the job was stuck.
    faulthandler.dump_traceback_later(most_seconds, exit=True, file=2)
    try:
        return _work(job, deadline, _signals)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _work(job: Job[Result], deadline: Deadline, signals: Any) -> Result:
    def report(share: float | None) -> None:
        signals[SHARE] = share

    def cancelled(seconds: float) -> bool:
        return bool(signals[CANCELLED])

    report(0.0)
    return call(Job(job.function, job.arguments, cancelled, job.progress and report), deadline)
