"""Worker processes that end with their parent."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

CONTEXT = multiprocessing.get_context("spawn")
# Windows can wait for only so many processes at once, and Python refuses a larger pool there.
_MOST_ON_WINDOWS = 61


class WorkerPool(ProcessPoolExecutor):
    """A terminal sends Ctrl+C to the workers too. They ignore it, and leave it to the parent."""

    def __init__(
        self, workers: int, prepare: Callable[[], object] | None = None, *, nice: int = 0
    ) -> None:
        if sys.platform == "win32":
            workers = min(workers, _MOST_ON_WINDOWS)
        super().__init__(workers, CONTEXT, _start, (prepare,))
        self._nice = nice

    def submit(self, job: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        # A new worker can ignore Ctrl+C only once its imports are done, which takes a second. Until
        # then it is protected by the blocked signal, which it inherits from us.
        mask = getattr(signal, "pthread_sigmask", None)
        before = mask and mask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            future = super().submit(job, *arguments, **options)
        finally:
            if mask:
                mask(signal.SIG_SETMASK, before)
        if self._nice and hasattr(os, "setpriority"):
            # The parent lowers the priority, so that it is already low during those imports.
            for worker in list(self._processes):
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, worker, os.nice(0) + self._nice)
        return future

    def kill(self) -> None:
        """End the workers without waiting for their jobs."""
        for worker in list(self._processes.values()):
            worker.kill()
        self.shutdown()


def _start(prepare: Callable[[], object] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    if prepare:
        prepare()


def _follow_parent() -> None:
    """A killed parent must leave no worker behind."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
