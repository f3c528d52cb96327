"""Request handlers: Panel's and Bokeh's, made safe for a class on an open network."""

import gzip
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

from bokeh.protocol.message import Message
from panel.io.server import DocHandler, WSHandler
from tornado.web import RequestHandler, StaticFileHandler

from app.resources import ASSETS

_TEXT = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def _sessions(handler: Any) -> int:
    return len(handler.application_context.sessions)


def _is_full(handler: Any) -> bool:
    return bool(_sessions(handler) >= handler.settings["max_sessions"])


class Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/plain")
        self.write("ok\n")

    head = get


@lru_cache(maxsize=128)
def _compressed(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), 9)


class Static(StaticFileHandler):
    """Files whose address changes with their content: cached for ever, and compressed once."""

    def get_cache_time(self, path: str, modified: Any, mime_type: str) -> int:
        return self.CACHE_MAX_AGE

    def get_content_type(self) -> str:
        # Windows can map .js to text/plain, which browsers refuse to run as a module.
        return _TEXT.get(Path(self.path).suffix) or super().get_content_type()

    async def get(self, path: str, include_body: bool = True) -> None:
        if Path(path).suffix not in _TEXT or "gzip" not in self.request.headers.get(
            "Accept-Encoding", ""
        ):
            return await super().get(path, include_body)
        self.path = self.parse_url_path(path)
        self.absolute_path = self.validate_absolute_path(
            self.root, self.get_absolute_path(self.root, self.path)
        )
        if self.absolute_path:
            self.modified = self.get_modified_time()
            self.set_headers()
            self.set_header("Content-Encoding", "gzip")
            self.write(_compressed(self.absolute_path) if include_body else b"")
        return None

    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        # A name with a null byte would raise below.
        return super().validate_absolute_path(root, absolute_path.replace("\0", "?"))


class Page(DocHandler):
    async def get(self, *args: Any, **kwargs: Any) -> None:
        # The scenario travels after the #. Panel and Bokeh would act on a query, or fail on it.
        self.request.arguments.clear()
        self.request.query_arguments.clear()
        self.request.query = ""
        for name in ("Bokeh-Session-Id", "Cookie"):
            self.request.headers.pop(name, None)
        if not _is_full(self):
            await super().get(*args, **kwargs)  # type: ignore[misc]
            return
        self.set_status(503)
        self.set_header("Retry-After", "10")
        self.write((ASSETS / "full.html").read_bytes())


class Socket(WSHandler):
    def check_origin(self, origin: str) -> bool:
        # A class reaches the server by whatever name or port its network gives it.
        same = urlparse(origin).netloc.lower() == self.request.host.lower()
        return same or super().check_origin(origin)

    def open(self, *args: Any, **kwargs: Any) -> Any:
        # Without this, each small reply waits 40 ms for an acknowledgement.
        self.set_nodelay(True)
        # A socket can bring an expired session back, so the page's limit alone is not enough.
        if _sessions(self) > self.settings["max_sessions"]:
            return self.close(1013, "The server is full")
        return super().open(*args, **kwargs)  # type: ignore[no-untyped-call]

    async def _handle(self, message: Message[Any]) -> Any:
        """The browser may write a request and nothing else into the session's document."""
        if message.msgtype == "PUSH-DOC" or (
            message.msgtype == "PATCH-DOC" and not all(map(_is_request, message.content["events"]))
        ):
            assert self.connection is not None
            return self.connection.ok(message)
        return await super()._handle(message)


def _is_request(event: Any) -> bool:
    return bool(event.get("attr") == "request" and isinstance(event.get("new"), str))
