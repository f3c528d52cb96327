"""The web server."""

import gc
import signal
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

from bokeh.server.views.ws import WSHandler
from panel.io.server import DocHandler, get_server
from tornado.web import RequestHandler, StaticFileHandler

from app.backend import Backend
from app.lessons import load_lessons
from app.page import assets_url, build_page
from app.resources import ASSETS

_DAY = 24 * 3600


class _Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/plain")
        self.write("ok\n")

    head = get


class _Assets(StaticFileHandler):
    def get_cache_time(self, path: str, modified: Any, mime_type: str) -> int:
        return self.CACHE_MAX_AGE

    def get_content_type(self) -> str:
        # Windows can map .js to text/plain, which browsers refuse to run as a module.
        is_script = str(self.absolute_path).endswith(".js")
        return "text/javascript" if is_script else super().get_content_type()


class _Page(DocHandler):
    def prepare(self) -> Any:
        # The scenario travels after the #. Panel and Bokeh would act on a query, or fail on it.
        self.request.arguments.clear()
        self.request.query_arguments.clear()
        self.request.query = ""
        return super().prepare()  # type: ignore[no-untyped-call]


def _socket_handler(base: type[WSHandler]) -> type[WSHandler]:
    class Socket(base):  # type: ignore[valid-type,misc]
        def check_origin(self, origin: str) -> bool:
            # A class reaches the server by whatever name or port its network gives it.
            same = urlparse(origin).netloc.lower() == self.request.host.lower()
            return same or bool(super().check_origin(origin))

        def open(self, *args: Any, **kwargs: Any) -> Any:
            # Without this, each small reply waits 40 ms for an acknowledgement.
            self.set_nodelay(True)
            return super().open(*args, **kwargs)

    return Socket


def serve(
    *,
    port: int,
    address: str,
    origins: Sequence[str],
    lesson_folders: Sequence[Path],
    open_browser: bool,
) -> None:
    """Serve until interrupted. Raises OSError if the port cannot be used."""
    backend, lessons = Backend(), load_lessons(*lesson_folders)
    server = get_server(
        {"/": lambda: build_page(backend, lessons)},
        port=port,
        address=address,
        websocket_origin=list(origins) or None,
        title="islandpump",
        location=False,
        extra_patterns=[
            ("/healthz", _Health),
            (f"/{assets_url()}/(.*)", _Assets, {"path": str(ASSETS)}),
        ],
        compress_response=True,
        session_token_expiration=_DAY,
    )
    for rule in server._tornado.wildcard_router.rules:
        if isinstance(rule.target, type) and issubclass(rule.target, WSHandler):
            rule.target = _socket_handler(rule.target)
        elif rule.target is DocHandler:
            rule.target = _Page
    loop = server.io_loop

    def stop(*_: object) -> None:
        loop.asyncio_loop.call_soon_threadsafe(loop.stop)  # type: ignore[attr-defined]

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    # A full collection would walk every imported module, and stall all visitors while it does.
    gc.collect()
    gc.freeze()
    # The event loop takes the interpreter back from a worker sooner.
    sys.setswitchinterval(0.001)
    server.start()
    host = "localhost" if address in ("127.0.0.1", "0.0.0.0", "::") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.port}/"
    print(f"islandpump is at {url} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if open_browser:
        loop.run_in_executor(None, webbrowser.open, url)
    try:
        loop.start()
    finally:
        backend.close()
