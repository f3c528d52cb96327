"""Keeps one result up to date with the state: one job at a time, and the latest request wins."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from physics.base import Message, ScenarioError

from ... import wire
from ...backend.backend import Backend
from ...backend.runner import StoppedError
from ...visit.visit import Visit

Request = TypeVar("Request")
Result = TypeVar("Result")

_log = logging.getLogger(__name__)
_STILL_SECONDS = 0.2
# Work that gives way looks for an idle server this often, and starts anyway after two seconds.
_IDLE_SECONDS, _IDLE_LOOKS = 0.05, 40
UNEXPECTED = Message("Something went wrong in islandpump. Your scenario is unchanged.")


class Wiring(NamedTuple):
    """What a session gives each of its feeds."""

    post: wire.Post
    backend: Backend
    visit: Visit
    # Tells the session that the visit has changed without a request. It may be given a reply, for
    # the page to show.
    changed: Callable[..., None]


class Feed(ABC, Generic[Request]):
    def __init__(self, wiring: Wiring) -> None:
        self._post, self._backend, self._visit, self._changed = wiring
        self._latest: Request | None = None
        self._task: asyncio.Task[None] | None = None
        self._newer = asyncio.Event()

    @abstractmethod
    async def _work(self, request: Request) -> None:
        """Compute the result and post it."""

    @abstractmethod
    def _fail(self, request: Request, message: Message) -> None:
        """Tell the page why there is none."""

    @property
    def superseded(self) -> bool:
        return self._newer.is_set()

    def request(self, request: Request | None) -> None:
        """Ask for a result; None stops the work."""
        if request == self._latest:
            return
        self._latest = request
        self._newer.set()
        if request is not None and (self._task is None or self._task.done()):
            self._task = asyncio.ensure_future(self._run())

    def abandon(self, seconds: float) -> bool:
        """Whether a job should stop. A quick one finishes, so that a moving slider shows it."""
        return self.superseded and seconds > 0.1

    async def settled(self, seconds: float | None = None) -> bool:
        """Wait for a moment of stillness before slow work. False if a newer request came."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds or _STILL_SECONDS):
                await self._newer.wait()
        return not self.superseded

    async def server_idle(self) -> bool:
        """Like `settled`, for a result that nobody waits for: it gives way to other visitors."""
        await self.settled()
        for _ in range(_IDLE_LOOKS):
            if not (self._backend.busy and await self.settled(_IDLE_SECONDS)):
                break
        return not self.superseded

    async def _run(self) -> None:
        while self.superseded and (request := self._latest) is not None:
            self._newer.clear()
            try:
                await self._work(request)
            except StoppedError:
                continue
            except ScenarioError as error:
                self._fail(request, error.message)
            except Exception:
                _log.exception("A computation failed")
                self._fail(request, UNEXPECTED)


class SavedFeed(Feed[Request], Generic[Request, Result]):
    """A feed whose result can be saved. It holds a result only while that is the wanted one.

    Each request gets a ticket. The page knows the latest, and the finished result carries its own.
    So the page can tell whether what it shows is current.
    """

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self.ticket = 0
        self._result: Result | None = None

    def request(self, request: Request | None) -> None:
        if request != self._latest:
            self.ticket, self._result = self.ticket + 1, None
        super().request(request)

    def result(self, name: str) -> Result:
        if self._result is None:
            raise ScenarioError(f"There is no {name} for the present settings, so none is saved.")
        return self._result

    def _finish(self, result: Result | None) -> wire.Finished:
        """What the last message of this work must hold. After a failure there is no result."""
        if self.superseded:
            return {}
        self._result = result
        return {"ticket": self.ticket}
