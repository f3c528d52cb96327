"""The HTTP routes: the page, its files and the health check."""

import gzip
import mimetypes
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from tornado.web import HTTPError, RequestHandler, StaticFileHandler

from ..content.resources import ASSETS
from .page import page_html

# Windows can map .js to text/plain, which browsers refuse to run as a module.
_TEXT = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/plain")
        self.write("ok\n")

    head = get


_compressed = cache(gzip.compress)


class Files(RequestHandler):
    """Files whose address changes with their content: cached for ever, and compressed once."""

    def initialize(self, files: Mapping[str, bytes]) -> None:
        self._files = files

    def get(self, name: str) -> None:
        if (content := self._files.get(name)) is None:
            raise HTTPError(404)
        kind = _TEXT.get(Path(name).suffix) or mimetypes.guess_type(name)[0] or "text/plain"
        self.set_header("Content-Type", f"{kind}; charset=utf-8")
        self.set_header("Cache-Control", f"max-age={StaticFileHandler.CACHE_MAX_AGE}")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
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
