"""The WebSocket: Bokeh's, with a session of its own, and taking only what the page sends."""

import json
import logging
from contextlib import suppress
from typing import Any

from bokeh.server.util import check_allowlist
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.server import WSHandler

from .sessions import Sessions

_log = logging.getLogger(__name__)

# Files come in small pieces, so the largest request is one that restores many long links.
MAX_MESSAGE_BYTES = 4_000_000
_MAX_DATA, _MAX_HEADER = 2_000_000, 1000
_QUESTIONS = ("PULL-DOC-REQ", "SERVER-INFO-REQ")


class Socket(WSHandler):
    _token: Any

    def check_origin(self, origin: str) -> bool:
        host = origin.lower().partition("://")[2]
        allowed = self.application.websocket_origins  # type: ignore[attr-defined]
        # A class reaches the server by whatever name or port its network gives it.
        with suppress(ValueError):
            if host == self.request.host.lower() or check_allowlist(host, allowed):
                return True
        _log.warning(
            "Refused a page from %.100r. If that is this server's public name, let the proxy pass "
            "the Host header on, or give the name to --allow-origin.",
            host,
        )
        return False

    def open(self, *args: Any, **kwargs: Any) -> Any:
        """Each socket gets a new session, so none is ever shared or found expired."""
        # Without this, each small reply waits 40 ms for an acknowledgement.
        self.set_nodelay(True)
        self._sessions: Sessions = self.settings["sessions"]
        self._fragments: list[str] = []
        if self.selected_subprotocol != "bokeh":
            return self.close(1002, "Not a Bokeh client")
        self._token = generate_jwt_token(generate_session_id())
        return super().open(*args, **kwargs)  # type: ignore[no-untyped-call]

    async def _async_open(self, token: str) -> None:
        if self._sessions.full:
            self.close(1013, "The server is full")
        # Bokeh would attach a socket that has closed meanwhile, and keep its session for ever.
        if self.ws_connection is not None:
            await super()._async_open(token)

    async def on_message(self, fragment: str | bytes) -> None:
        """A Bokeh message is three fragments: header, metadata and content."""
        fragments = self._fragments
        too_long = len(fragments) < 2 and len(fragment) > _MAX_HEADER
        if self.connection is None or not isinstance(fragment, str) or too_long:
            return self.close(1003, "Not a message that this page sends")
        fragments.append(fragment)
        if len(fragments) < 3:
            return None
        self._fragments = []
        match _parse(fragments[0]), _parse(fragments[2]):
            case {"msgtype": "PATCH-DOC"}, {"events": [{"attr": "request", "new": str(text)}]}:
                # Handed over directly, the document keeps no upload and can be given no model.
                self._sessions[self.connection.session.document].receive(_parse(text))
            case {"msgtype": kind, "msgid": str(number)}, _ if kind in _QUESTIONS:
                for part in ({"msgtype": kind, "msgid": number}, {}, {}):
                    await super().on_message(json.dumps(part))
        return None

    def on_close(self) -> None:
        if self.connection is not None:
            self._sessions.close(self.connection.session.document)
            self.connection.session.request_expiration()
        super().on_close()


def _parse(text: str) -> Any:
    """None unless it is JSON. Only links, which are long strings, may make it large."""
    if len(text) > _MAX_DATA and text.count(",") > 1000:
        return None
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
