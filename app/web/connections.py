"""Accepts connections, within the number of files that the process may hold open."""

import logging
import socket
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

_log = logging.getLogger(__name__)

# In seconds. A browser opens six connections to load the page, and would keep them for minutes.
_IDLE, _IDLE_IF_CROWDED = 10, 1
_PAUSE, _BETWEEN_WARNINGS = 0.1, 600
# The server's own files, and the pipes that each of `--workers` adds. These lead to a process for
# long jobs, one for quick jobs, and for every second worker to one for trials.
_OWN_FILES, _FILES_PER_WORKER = 28, 14
# Connections that no session may take, so that pages load and the health check answers.
_FOR_PAGES = 24


def raise_file_limit() -> int:
    """Lift the soft limit on open files towards the hard one. Returns the limit."""
    if sys.platform == "win32":
        # Its event loop watches at most this many sockets.
        return 512
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return sys.maxsize
    # macOS refuses more than the second, whatever its hard limit says.
    for wanted in (hard, 10_240):
        with suppress(ValueError, OSError):
            if wanted > soft:
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
                return wanted
    return soft


def room_for(files: int, workers: int) -> tuple[int, int]:
    """How many connections fit into so many open files, and how many sessions among them."""
    connections = max(files - _OWN_FILES - _FILES_PER_WORKER * workers, 8)
    return connections, max(connections - _FOR_PAGES, connections // 4)


class BoundedServer(HTTPServer):
    """With `limit` connections open, idle ones make way, and new ones wait in the system's queue.

    Tornado's own server would try to accept them without pause, and log each failure.
    """

    def initialize(self, application: Any, limit: int) -> None:  # type: ignore[override]
        # No route takes a body.
        super().initialize(
            application, idle_connection_timeout=_IDLE, body_timeout=_IDLE, max_body_size=10_000
        )
        self._limit, self._next_warning = limit, 0.0
        self._streams: WeakSet[IOStream] = WeakSet()
        self._idle_since: WeakKeyDictionary[IOStream, float] = WeakKeyDictionary()

    def add_sockets(self, sockets: Iterable[socket.socket]) -> None:
        for listener in sockets:
            IOLoop.current().add_handler(listener, self._accept, IOLoop.READ)

    def start_request(self, server_conn: Any, request_conn: Any) -> Any:
        """Tornado calls this as a connection begins to wait for its next request."""
        self._idle_since[server_conn.stream] = time.monotonic()
        return super().start_request(server_conn, request_conn)

    def on_close(self, server_conn: Any) -> None:
        """Also called when a connection becomes a WebSocket, which is never idle."""
        self._idle_since.pop(server_conn.stream, None)
        super().on_close(server_conn)

    def _accept(self, listener: socket.socket, events: int) -> None:
        """Takes a bounded number of connections at a time, so that visitors get their turn."""
        for _ in range(128):
            if not self._make_room():
                return self._pause(listener, f"all {self._limit} connections are in use")
            try:
                connection, address = listener.accept()
            except BlockingIOError:
                break
            except ConnectionError:
                continue
            except OSError as error:
                return self._pause(listener, str(error.strerror))
            stream = IOStream(connection)
            self._streams.add(stream)
            self.handle_stream(stream, address)
        return None

    def _make_room(self) -> bool:
        if len(self._streams) < self._limit:
            return True
        for stream, since in list(self._idle_since.items()):
            waiting = stream.reading() and not stream.writing()
            if waiting and time.monotonic() - since > _IDLE_IF_CROWDED:
                stream.close()
        self._streams = WeakSet(stream for stream in self._streams if not stream.closed())
        return len(self._streams) < self._limit

    def _pause(self, listener: socket.socket, cause: str) -> None:
        if time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + _BETWEEN_WARNINGS
            _log.warning(
                "New visitors must wait: %s. Raise the open files' limit (ulimit -n).", cause
            )
        loop = IOLoop.current()
        loop.remove_handler(listener)
        loop.call_later(_PAUSE, self.add_sockets, [listener])
