"""Worker processes that end with the server."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.connection import wait

CONTEXT = multiprocessing.get_context("spawn")


def worker_pool(workers: int, prepare: Callable[[], object]) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, CONTEXT, _start, (prepare,))


def _start(prepare: Callable[[], object]) -> None:
    # Ctrl+C reaches the whole group; the server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    prepare()


def _follow_parent() -> None:
    """A killed server must leave no worker behind."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
