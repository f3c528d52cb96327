"""Keeps one result up to date with the state: one job at a time, and the latest request wins."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from app.long_jobs import StoppedError
from physics import ScenarioError

Request = TypeVar("Request")

_log = logging.getLogger(__name__)
UNEXPECTED = "Something went wrong in the server. Your scenario is unchanged."


class Lane(Generic[Request]):
    def __init__(
        self, work: Callable[[Request], Awaitable[None]], fail: Callable[[Request, str], None]
    ) -> None:
        self._work, self._fail = work, fail
        self._latest: Request | None = None
        self._task: asyncio.Task[None] | None = None
        self.superseded = False

    def request(self, request: Request | None) -> None:
        """Ask for a result; None stops the work."""
        if request == self._latest:
            return
        self._latest, self.superseded = request, True
        if request is not None and (self._task is None or self._task.done()):
            self._task = asyncio.ensure_future(self._run())

    def abandon(self, seconds: float) -> bool:
        """Whether a job should stop. A quick one finishes, so that a moving slider shows it."""
        return self.superseded and seconds > 0.1

    async def settled(self) -> bool:
        """Wait for a moment of stillness before slow work. False if a newer request came."""
        for _ in range(20):
            if self.superseded:
                return False
            await asyncio.sleep(0.01)
        return not self.superseded

    async def _run(self) -> None:
        while self.superseded and (request := self._latest) is not None:
            self.superseded = False
            try:
                await self._work(request)
            except StoppedError:
                continue
            except ScenarioError as error:
                self._fail(request, str(error))
            except Exception:
                _log.exception("A computation failed")
                self._fail(request, UNEXPECTED)
