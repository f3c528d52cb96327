"""The web server."""

import errno
import gc
import signal
import sys
import webbrowser
from typing import Any

from bokeh.util.paths import static_path
from panel.io.resources import DIST_DIR
from panel.io.server import DocHandler, WSHandler, get_server
from tornado.ioloop import PeriodicCallback

from app.backend import Backend
from app.lessons import load_lessons
from app.resources import ASSETS
from app.settings import DEFAULT_PORT, Settings
from app.web import handlers
from app.web.housekeeping import Housekeeper
from app.web.page import assets_url, build_page
from physics import ScenarioError

# In seconds. A tab restored within a day still connects; a silent one is let go within a minute.
_TOKEN_LIFETIME = 24 * 3600
_PING = 25


def serve(settings: Settings) -> None:
    """Serve until SIGINT or SIGTERM."""
    lessons = load_lessons(*settings.lessons)
    backend = Backend(
        cache_bytes=settings.cache_mb * 10**6,
        workers=settings.workers,
        time_limit=settings.time_limit,
    )
    server = _listen(settings, lambda: build_page(backend, lessons))
    loop = server.io_loop

    def stop(*_: object) -> None:
        loop.asyncio_loop.call_soon_threadsafe(loop.stop)

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    # A full collection would walk every imported module, and stall all visitors while it does.
    gc.collect()
    gc.freeze()
    # The event loop takes the interpreter back from a worker sooner.
    sys.setswitchinterval(0.001)
    server.start()
    PeriodicCallback(Housekeeper(backend, lambda: len(server.get_sessions())), 5000).start()
    address = settings.address
    host = "localhost" if address in ("127.0.0.1", "0.0.0.0", "::") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{server.port}{settings.prefix}/"
    print(f"islandpump is at {url} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if not settings.no_browser:
        loop.run_in_executor(None, webbrowser.open, url)
    try:
        loop.start()
    finally:
        backend.close()


def _listen(settings: Settings, page: Any, port: int | None = None) -> Any:
    port = next(p for p in (port, settings.port, DEFAULT_PORT) if p is not None)
    try:
        server = get_server(
            {"/": page},
            port=port,
            address=settings.address,
            prefix=settings.prefix,
            websocket_origin=list(settings.allow_origin) or None,
            title="islandpump",
            location=False,
            extra_patterns=[
                ("/healthz", handlers.Health),
                (f"/{assets_url()}/(.*)", handlers.Static, {"path": str(ASSETS)}),
                ("/static/js/(.*)", handlers.Static, {"path": str(static_path() / "js")}),
                (r"/static/extensions/panel/(.*\.css)", handlers.Static, {"path": str(DIST_DIR)}),
            ],
            compress_response=True,
            session_token_expiration=_TOKEN_LIFETIME,
            websocket_ping_interval=_PING,
            max_sessions=settings.max_sessions,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE and settings.port is None and port:
            return _listen(settings, page, 0)
        raise ScenarioError(
            f"Cannot listen on {settings.address}, port {port}: {error.strerror}. "
            "Choose another --port or --address."
        ) from error
    except ValueError as error:
        raise ScenarioError(f"--allow-origin must be HOST or HOST:PORT. {error}") from error
    # Panel has no option for its handlers, and serves routes that this page does not need.
    router = server._tornado.wildcard_router
    ours = {DocHandler: handlers.Page, WSHandler: handlers.Socket}
    for rule in router.rules:
        rule.target = ours.get(rule.target, rule.target)
    router.rules = [rule for rule in router.rules if rule.target.__module__ == handlers.__name__]
    # A container's health check need not know the prefix.
    router.add_rules([("/healthz", handlers.Health)])
    return server
