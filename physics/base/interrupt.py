"""Lets a caller stop a long computation without an argument on every function."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

# A function that is told what share of some work is done, from 0 to 1.
Progress = Callable[[float], None]

_hook: ContextVar[Callable[[float], None] | None] = ContextVar("checkpoint", default=None)


class InterruptError(Exception):
    """What a hook raises to stop the work, for a cancel or a time-out.

    It says nothing about the scenario, so no code in physics may take it for a refusal.
    """


def unreported(share: float) -> None:
    """The `Progress` of work that nobody watches."""


def checkpoint(ahead: float = 0.0) -> None:
    """A place where long work can be stopped: it calls the hook that `watched` has set, if any.

    ahead: about how many seconds the next step will take, if that is long. The hook can then stop
        the work before that step rather than after it.
    """
    if hook := _hook.get():
        hook(ahead)


def in_blocks(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover `count` items, with a checkpoint before each."""
    for first in range(0, count, size):
        checkpoint()
        yield slice(first, min(first + size, count))


@contextmanager
def watched(hook: Callable[[float], None]) -> Iterator[None]:
    """Call `hook(ahead)` between blocks of work in this thread. It may raise InterruptError."""
    token = _hook.set(hook)
    try:
        yield
    finally:
        _hook.reset(token)


def also_watched(hook: Callable[[float], None]) -> AbstractContextManager[None]:
    """Like `watched`, but the caller's own hook still runs first."""
    outer = _hook.get()

    def both(ahead: float) -> None:
        if outer:
            outer(ahead)
        hook(ahead)

    return watched(both)
