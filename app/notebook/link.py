"""Joins one drawing of a CycleMap to its sessions, whatever carries Panel's messages.

Our messages travel in the same two ways as those of Panel's own widgets, since some front ends drop
any other kind. The browser sends events, as a button does for a click. Python sends changes of a
property, as it does for a new label.
"""

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import count
from typing import Any

import wrapt
from bokeh.document import Document
from bokeh.document.events import ModelChangedEvent
from bokeh.protocol import Protocol
from panel.io import notebook

from ..backend.backend import Backend
from ..backend.cache import shared_cache
from ..backend.settings import Settings
from ..session.session import Session
from ..state.pump_state import PumpState

# When a notebook's page is reloaded, its old view cannot say that it has gone. So we close the
# oldest view once there are more than this.
MAX_VIEWS = 4


@cache
def _keep_messages_whole() -> None:
    """Panel sends a message in three parts, and JupyterLab runs widgets and cells in two threads.

    Without a lock, our parts could fall between a widget's. The same holds for the ipywidget that
    replaces Panel's comm in VS Code. The locks do not change what is sent.
    """

    def lock_ipywidget(widgets: Any) -> None:
        model = widgets.BokehModel
        model._document_patched = wrapt.synchronized(model._document_patched)

    notebook.send = wrapt.synchronized(notebook.send)
    wrapt.register_post_import_hook(lock_ipywidget, "jupyter_bokeh.widgets")


@cache
def _backend() -> Backend:
    return Backend(Settings(), guest_cache=shared_cache())


class Link:
    """Each browser that shows the model is a view, with a name and a session of its own."""

    def __init__(self, state: PumpState, model: Any, document: Document, comm: Any) -> None:
        _keep_messages_whole()
        self._state, self._model, self._document, self._comm = state, model, document, comm
        self._sessions: dict[str, Session] = {}
        self._closed = False
        self._serials = count()
        # In a notebook we take the loop that runs the cells. The loop that delivers a comm's
        # messages may end while the state lives on.
        self._loop: asyncio.AbstractEventLoop | None = None
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        # Some front ends would otherwise send each of our messages back to Python.
        model.data.syncable = False
        model.on_event("data_event", self._on_event)

    def close(self) -> None:
        """May be called from any thread."""
        self._closed = True
        if self._loop and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._keep_last, 0)

    def _on_event(self, event: Any) -> None:
        self._loop = self._loop or asyncio.get_running_loop()
        self._loop.call_soon_threadsafe(self._receive, event.data)

    def _receive(self, message: object) -> None:
        match message:
            case {"view": str(view), "open": True} if not self._closed:
                self._open(view)
            case {"view": str(view), "request": str(text)} if view in self._sessions:
                with suppress(ValueError, RecursionError):
                    self._sessions[view].receive(json.loads(text))
            case {"view": str(view), "gone": True} if view in self._sessions:
                self._sessions.pop(view).close()

    def _open(self, view: str) -> None:
        if view not in self._sessions:
            self._keep_last(MAX_VIEWS - 1)
            send = partial(self._send, view)
            self._sessions[view] = Session(_backend(), send, {}, state=self._state, tab="")
        self._send(view, "opened", lambda: "null")

    def _keep_last(self, kept: int) -> None:
        while len(self._sessions) > kept:
            oldest = next(iter(self._sessions))
            self._sessions.pop(oldest).close()
            self._send(oldest, "closed", lambda: "null")

    def _send(self, view: str, name: str, text: Callable[[], str]) -> None:
        if self._closed:
            return
        if self._document.session_context and not self._comm:
            # A server's document sends only while it is locked.
            self._document.add_next_tick_callback(partial(self._transmit, view, name, text))
        else:
            asyncio.get_running_loop().call_soon(self._transmit, view, name, text)

    def _transmit(self, view: str, name: str, text: Callable[[], str]) -> None:
        """Tell the browser that `inbox` has changed, but leave it empty for views that open later.

        We bypass the document's queue of changes. It would keep only the last of our messages, and
        a comm's thread may be emptying it at this moment.
        """
        # With ipywidgets, the model ends up in another document than the one it was drawn for.
        document = self._model.document
        if self._closed or not document:
            return
        # Without the serial number, a message that equals the last would not count as a change.
        message = json.dumps(
            {"view": view, "serial": next(self._serials), "name": name, "text": text()}
        )
        change = ModelChangedEvent(document, self._model.data, "inbox", message)
        if self._comm:
            notebook.push(document, self._comm, msg=Protocol().create("PATCH-DOC", [change]))
        else:
            for listener in document.callbacks.change_callbacks():
                listener(change)
