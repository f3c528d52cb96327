"""One visitor's session: requests change the state, and the state drives the views."""

import asyncio
import json
import logging
from collections.abc import Callable, Mapping

from physics import ScenarioError
from physics.model import checks

from ..backend.backend import Backend
from ..backend.long_jobs import StoppedError
from ..lessons.reader import Lesson
from ..state.pump_state import PumpState
from ..views.cycle import cycle
from ..views.lab import lab
from ..views.lesson import lesson_card
from ..views.sidebar import sidebar
from ..views.toolbar import tabs, toolbar
from .actions import Actions, Reply, Request
from .feeds.feed import UNEXPECTED
from .feeds.feeds import Feeds

_log = logging.getLogger(__name__)

# Sends a named text to the page, in turn. The function gives the text once that turn has come.
Send = Callable[[str, Callable[[], str]], None]


class Session:
    def __init__(self, backend: Backend, send: Send, lessons: Mapping[str, Lesson]) -> None:
        self.state, self._send, self._lessons = PumpState(), send, lessons
        self.feeds = Feeds(self.state, backend, lessons, self._post, self._report)
        self._actions = Actions(self.state, self.feeds, backend, lessons)
        self._answering: asyncio.Task[None] | None = None

    def close(self) -> None:
        self.feeds.close()
        if self._answering:
            self._answering.cancel()

    def receive(self, message: object) -> None:
        """The page waits for each answer, so what comes sooner is a flood, and is dropped."""
        if not self._answering and isinstance(message, dict) and isinstance(message.get("id"), int):
            self._answering = asyncio.ensure_future(self._answer(Request(message)))

    async def _answer(self, request: Request) -> None:
        try:
            checks.nesting("A request", request)
            reply = await self._actions.perform(request)
        except ScenarioError as error:
            reply = {"error": str(error)}
        except StoppedError:
            return
        except Exception:
            _log.exception("A request failed")
            reply = {"error": UNEXPECTED}
        if not self.feeds.pump_revision:
            self.feeds.follow()

        def answer() -> str:
            self._answering = None
            return self._page(reply, request["id"])

        self._send("page", answer)

    def _page(self, reply: Reply, answered: int | None = None) -> str:
        state = self.state
        return json.dumps(
            {
                "answered": answered,
                "reply": reply,
                "pumpRevision": self.feeds.pump_revision,
                "revision": self.feeds.revision,
                **toolbar(state),
                **tabs(state),
                **lesson_card(self._lessons, state.lesson),
                **lab(state),
                **sidebar(state),
                **cycle(state.scenario),
            }
        )

    def _post(self, name: str, content: object) -> None:
        self._send(name, lambda: json.dumps(content))

    def _report(self, message: str) -> None:
        self._send("page", lambda: self._page({"error": message}))
