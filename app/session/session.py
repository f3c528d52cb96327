"""One visitor's session: requests change the state, and the state drives the views."""

import asyncio
import json
import logging
from collections.abc import Callable, Mapping

from physics import Scenario, ScenarioError
from physics.base import checks

from .. import wire
from ..backend.backend import Backend
from ..backend.runner import StoppedError
from ..lessons.lesson import Lesson
from ..state.pump_state import PumpState
from ..views.cycle import cycle
from ..views.guide import course_facts
from ..views.lab import lab
from ..views.lesson import lesson_card
from ..views.measured import layers
from ..views.sidebar import sidebar
from ..views.tabs import tabs
from ..views.toolbar import toolbar
from ..visit.visit import Visit
from .actions import Actions
from .feeds.feed import UNEXPECTED, Wiring
from .feeds.feeds import Feeds
from .reload import kept
from .request import guarded

_log = logging.getLogger(__name__)

# Sends a named text to the page, in turn. The function gives the text once that turn has come.
Send = Callable[[wire.MessageName, Callable[[], str]], None]


class Session:
    """`state` may also be changed from outside, in any thread. With `tab=""` there are no tabs."""

    def __init__(
        self,
        backend: Backend,
        send: Send,
        lessons: Mapping[str, Lesson],
        *,
        state: PumpState | None = None,
        tab: str = "cycle",
    ) -> None:
        self.visit, self._send = Visit(state, tab, lessons), send
        self.feeds = Feeds(Wiring(self._post, backend, self.visit, self._changed))
        self._actions = Actions(self.visit, self.feeds, backend)
        self._answering: asyncio.Task[None] | None = None
        self._receipt_due = False
        self._followed: Scenario | None = None
        loop = asyncio.get_running_loop()
        self._watcher = self.visit.state.param.watch(
            lambda event: loop.call_soon_threadsafe(self._catch_up), "scenario"
        )

    def close(self) -> None:
        self.visit.state.param.unwatch(self._watcher)
        self._followed = None
        self.feeds.close()
        self._actions.transfer.clear()
        if self._answering:
            self._answering.cancel()

    def _follow(self) -> None:
        self._followed = self.visit.scenario
        self.feeds.follow()
        visit = self.visit
        # It can hold several long links, so it is made and sent only when it changes.
        pins = visit.pins.within(visit.scenario.axes)
        parts = visit.lesson, visit.display, visit.is_unfitted, visit.history.aside, pins
        if visit.open_tab and self.feeds.is_new("kept", parts):
            self._post("kept", kept(visit))

    def _catch_up(self) -> None:
        """With a change that no request made. Before the first request nobody listens."""
        if self._followed not in (None, self.visit.scenario):
            self._changed()

    def _changed(self, reply: wire.Reply | None = None) -> None:
        self._follow()
        self._send("page", lambda: self._page(reply or {}))

    def receive(self, message: wire.Envelope) -> None:
        """The page waits for each answer, so what comes sooner is a flood, and is dropped."""
        if not (isinstance(message, dict) and isinstance(message.get("id"), int)):
            return
        if "piece" in message:
            self._answer_piece(message["piece"], message["id"])
        elif not self._answering:
            self._answering = asyncio.ensure_future(self._answer(guarded(message)))

    def _answer_piece(self, piece: wire.Piece, number: int) -> None:
        """Pieces of a file pass beside the requests, and are answered without the whole page."""

        def receipt() -> str:
            self._receipt_due = False
            return json.dumps(wire.Receipt(answered=number) | self._actions.transfer.answer(piece))

        if not self._receipt_due:
            self._receipt_due = True
            self._send("receipt", receipt)

    async def _answer(self, request: wire.Envelope) -> None:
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
        self._follow()

        def answer() -> str:
            self._answering = None
            return self._page(reply, request["id"])

        self._send("page", answer)

    def _page(self, reply: wire.Reply, answered: int | None = None) -> str:
        visit = self.visit
        page: wire.PageMessage = {
            "answered": answered,
            "reply": reply,
            "pumpRevision": self.feeds.pump_revision,
            "revision": self.feeds.revision,
            "tickets": self.feeds.tickets,
            "stopped": self.feeds.tab.is_stopped,
            "openings": visit.openings,
            **toolbar(visit),
            **lesson_card(visit.lessons, visit.lesson),
            **course_facts(visit.lessons),
            **lab(visit),
            **sidebar(visit),
            **cycle(visit),
            **layers(visit),
        }
        if visit.open_tab:
            page.update(tabs(visit, visit.open_tab))
        return json.dumps(page)

    def _post(self, name: wire.MessageName, content: object) -> None:
        self._send(name, lambda: json.dumps(content))
