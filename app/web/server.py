"""The web server."""

import errno
import gc
import re
import signal
import sys
import webbrowser
from importlib import import_module
from typing import Any, cast

from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import DocHandler, WSHandler, get_server
from tornado.ioloop import PeriodicCallback
from tornado.routing import PathMatches
from tornado.web import RedirectHandler

from physics import ScenarioError

from ..backend.backend import Backend
from ..backend.settings import DEFAULT_PORT, Settings
from ..lessons.reader import load_lessons
from . import handlers
from .connections import BoundedServer, raise_file_limit, room_for
from .housekeeping import Housekeeper
from .page import asset_files, assets_url, bokeh_files, page_html
from .sessions import Sessions
from .socket import MAX_MESSAGE_BYTES, Socket

# In seconds. A silent visitor is let go after two of these.
_PING = 25
# Some hosts keep /healthz for themselves, so the page asks the other.
_HEALTH = "/(?:healthz|islandpump-alive)"


def serve(settings: Settings) -> None:
    """Serve until SIGINT or SIGTERM."""
    lessons = load_lessons(*settings.lessons)
    backend = Backend(settings)
    files = raise_file_limit()
    connections, places = room_for(files, settings.workers)
    if places < settings.max_sessions:
        print(
            f"islandpump: warning: the limit of {files} open files (ulimit -n) leaves room for "
            f"{places} open pages, not {settings.max_sessions}.",
            file=sys.stderr,
        )
    sessions = Sessions(backend, lessons, min(places, settings.max_sessions))
    server = _listen(settings, sessions)
    # Bokeh has no option for its HTTP server's class, so ours takes its sockets over.
    listeners = [listener.dup() for listener in server._http._sockets.values()]
    server._http.stop()
    BoundedServer(server._tornado, connections).add_sockets(listeners)
    page_html()
    # HoloViews takes seconds to import, which the first visitor should not wait for.
    import_module("..charts.frames", __package__)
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
    PeriodicCallback(Housekeeper(backend, sessions), 5000).start()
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


def _listen(settings: Settings, sessions: Sessions, port: int | None = None) -> Any:
    port = next(p for p in (port, settings.port, DEFAULT_PORT) if p is not None)
    application: Any = Application(FunctionHandler(sessions.open))
    try:
        server = get_server(
            {"/": application},
            port=port,
            address=settings.address,
            websocket_origin=list(settings.allow_origin) or None,
            extra_patterns=[
                (_HEALTH, handlers.Health),
                (f"/{assets_url()}/(.*)", handlers.Files, {"files": asset_files()}),
                ("/static/js/(.*)", handlers.Files, {"files": bokeh_files()}),
            ],
            # Only HTTP is compressed. On the socket that would cost memory for each visitor and
            # time for each message, so maps are packed instead (views/map_table.py).
            compress_response=True,
            check_unused_sessions_milliseconds=2000,
            websocket_max_message_size=MAX_MESSAGE_BYTES,
            websocket_ping_interval=_PING,
            # Bokeh's own pings would detach a dying socket from its session before `on_close`.
            keep_alive_milliseconds=0,
            sessions=sessions,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE and settings.port is None and port:
            return _listen(settings, sessions, 0)
        raise ScenarioError(
            f"Cannot listen on {settings.address}, port {port}: {error.strerror}. "
            "Choose another --port or --address."
        ) from error
    except ValueError as error:
        raise ScenarioError(f"--allow-origin must be HOST or HOST:PORT. {error}") from error
    # Panel has no option for its handlers, and serves routes that this page does not need.
    router = server._tornado.wildcard_router
    ours = {DocHandler: handlers.Page, WSHandler: Socket}
    for rule in router.rules:
        rule.target = ours.get(rule.target, rule.target)
        if rule.target is handlers.Page:
            rule.target_kwargs = {}
        # Bokeh's own option would read the prefix as a regular expression.
        path = cast(PathMatches, rule.matcher).regex.pattern
        rule.matcher = PathMatches(re.escape(settings.prefix) + path)
    package = f"{__package__}."
    router.rules = [rule for rule in router.rules if rule.target.__module__.startswith(package)]
    # A container's health check need not know the prefix.
    router.add_rules([(_HEALTH, handlers.Health)])
    if settings.prefix:
        redirect = {"url": f"{settings.prefix}/", "permanent": False}
        router.add_rules([("/", RedirectHandler, redirect)])
    return server
