"""The open sessions, each with the Bokeh document that carries its messages."""

from collections.abc import Callable, Mapping

from bokeh.document import Document

from ..backend.backend import Backend
from ..lessons.lesson import Lesson
from ..session.session import Session
from .channel import Channel


class Sessions:
    def __init__(self, backend: Backend, lessons: Mapping[str, Lesson], limit: int) -> None:
        self._backend, self._lessons, self._limit = backend, lessons, limit
        self._open: dict[Document, Session] = {}

    def __len__(self) -> int:
        return len(self._open)

    def __getitem__(self, document: Document) -> Session:
        return self._open[document]

    @property
    def full(self) -> bool:
        return len(self) >= self._limit

    def open(self, document: Document) -> None:
        # The page reconnects in its own way, and says so in its own words.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        channel = Channel(name="channel")
        document.add_root(channel)

        def send(name: str, text: Callable[[], str]) -> None:
            # A model may change only while its document is locked.
            if document in self._open:
                document.add_next_tick_callback(lambda: channel.update(**{name: text()}))

        self._open[document] = Session(self._backend, send, self._lessons)

    def close(self, document: Document) -> None:
        self._open.pop(document).close()
