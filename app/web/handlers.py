"""The HTTP routes: the page, its files and the health check."""

import gzip
from functools import lru_cache
from pathlib import Path
from typing import Any

from tornado.web import RequestHandler, StaticFileHandler

from ..content.resources import ASSETS
from .page import joined_files, page_html

_TEXT = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/plain")
        self.write("ok\n")

    head = get


@lru_cache(maxsize=128)
def _compressed(source: Path | bytes) -> bytes:
    return gzip.compress(source.read_bytes() if isinstance(source, Path) else source, 9)


def _takes_gzip(handler: RequestHandler) -> bool:
    return "gzip" in handler.request.headers.get("Accept-Encoding", "")


class Static(StaticFileHandler):
    """Files whose address changes with their content: cached for ever, and compressed once."""

    def get_cache_time(self, path: str, modified: Any, mime_type: str) -> int:
        return self.CACHE_MAX_AGE

    def get_content_type(self) -> str:
        """Windows can map .js to text/plain, which browsers refuse to run as a module."""
        return _TEXT.get(Path(self.path).suffix) or super().get_content_type()

    async def get(self, path: str, include_body: bool = True) -> None:
        if Path(path).suffix not in _TEXT or not _takes_gzip(self):
            return await super().get(path, include_body)
        self.path = self.parse_url_path(path)
        self.absolute_path = self.validate_absolute_path(
            self.root, self.get_absolute_path(self.root, self.path)
        )
        if self.absolute_path:
            self.modified = self.get_modified_time()
            self.set_headers()
            self.set_header("Content-Encoding", "gzip")
            self.write(_compressed(Path(self.absolute_path)) if include_body else b"")
        return None

    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        """Tornado would raise on a name with a null byte, instead of not finding the file."""
        return super().validate_absolute_path(root, absolute_path.replace("\0", "?"))


class Joined(RequestHandler):
    """Like Static, for `joined_files`."""

    def get(self, name: str) -> None:
        content = joined_files()[name]
        self.set_header("Content-Type", f"{_TEXT[Path(name).suffix]}; charset=utf-8")
        self.set_header("Cache-Control", f"max-age={Static.CACHE_MAX_AGE}")
        if _takes_gzip(self):
            self.set_header("Content-Encoding", "gzip")
            content = _compressed(content)
        self.write(content)

    head = get


class Page(RequestHandler):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        if not self.request.path.endswith("/"):
            # The page's own addresses are relative.
            query = self.request.query
            self.redirect(f"{self.request.path}/{'?' if query else ''}{query}")
        elif self.settings["sessions"].full:
            self.set_status(503)
            self.set_header("Retry-After", "10")
            self.write((ASSETS / "full.html").read_bytes())
        else:
            self.write(page_html())

    head = get
