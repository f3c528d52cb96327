"""Lets a caller stop a long computation without an argument on every function."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_hook: ContextVar[Callable[[], None] | None] = ContextVar("checkpoint", default=None)


def checkpoint() -> None:
    if hook := _hook.get():
        hook()


@contextmanager
def watched(hook: Callable[[], None]) -> Iterator[None]:
    """Call `hook` between blocks of work in this thread. It stops the work by raising."""
    token = _hook.set(hook)
    try:
        yield
    finally:
        _hook.reset(token)
