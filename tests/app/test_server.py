import asyncio
import gzip
import http.client
import json
import re
import sys
import time
from urllib.parse import urlparse

import pytest
from bokeh.util.token import generate_jwt_token as jwt
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from islandpump.backend.settings import misspelt_variables
from islandpump.cli import main
from islandpump.web.page import assets_url
from tests import harness
from tests.wire import WireVisitor

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def url():
    with harness.server() as address:
        yield address


def get(url, path, **headers):
    connection = http.client.HTTPConnection(urlparse(url).netloc, timeout=30)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    return response.status, response.headers, response.read()


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/healthz", 200),
        ("/islandpump-alive", 200),
        ("/?s=why?&zz=%C2%B2&theme=nope&bokeh-session-id=x&%ff=%ff", 200),
        ("/autoload.js", 404),
        ("/static/js/none.js", 404),
        (f"/{assets_url()}/%00.js", 404),
        (f"/{assets_url()}/%ff.js", 400),
        (f"/{assets_url()}/js", 404),
        (f"/{assets_url()}/{'x' * 5000}.js", 404),
        ("/ws", 400),
    ],
)
def test_no_address_gives_a_server_error(url, path, status):
    assert get(url, path, **{"Accept-Encoding": "gzip", "Cookie": "a=\xff; ;="})[0] == status


def test_static_files_are_compressed_and_cached(url):
    page = get(url, "/")[2].decode()
    for path in re.findall(r'<script[^>]* src="([^"]+)"', page):
        _, headers, body = get(url, f"/{path}", **{"Accept-Encoding": "gzip"})
        assert gzip.decompress(body) == get(url, f"/{path}")[2]
        assert int(headers["Cache-Control"].split("=")[1]) > 1e7
    assert "bokeh.min.js?v=" in page


def test_visitors_never_see_each_others_state(url):
    async def visit():
        first = await WireVisitor().open(url)
        # As if a proxy had cached the page.
        second = await WireVisitor().open(url, first.token)
        opening = second.seen["page"]["link"]
        await first.ask(action="control", key="alpha_0", value=0.002)
        await first.send(action="pin")
        page = await second.ask(action="undo")
        assert (page["link"], page["pins"], page["canRedo"]) == (opening, [], False)
        assert first.seen["charge"]["charge"] != second.seen["charge"]["charge"]

    asyncio.run(visit())


PATCH = '{"msgid": "1", "msgtype": "PATCH-DOC"}', "{}"
ROOT_ADDED = {"kind": "RootAdded", "model": {"type": "object", "name": "Div", "id": "a"}}


def test_the_socket_takes_requests_and_nothing_else(url):
    async def visit():
        visitor = await WireVisitor().open(url)
        for value in ("{", "[]", '{"id": NaN}', "[" * 100_000, 7, "[" + "[]," * 1_000_000 + "0]"):
            await visitor.patch("request", value)
        await visitor.patch("charge", "{}")
        for message in (
            ("", "", ""),
            ("[]", "7", "null"),
            ('{"msgtype": []}', "{}", "{}"),
            ('{"msgtype": "PULL-DOC-REQ"}', "{}", "{}"),
            ('{"msgid": "1", "msgtype": "PUSH-DOC", "num_buffers": 1e9}', "{}", "{}"),
            *((*PATCH, json.dumps({"events": e})) for e in (None, 7, [7], [ROOT_ADDED])),
        ):
            for fragment in message:
                await visitor.socket.write_message(fragment)
        for request in ({"action": "none"}, {"action": "control"}, {"action": "view", "view": 3}):
            assert "not a request" in (await visitor.send(**request))["reply"]["error"]
        await visitor.ask(action="control", key="size", value=5)
        assert visitor.seen["charge"]["charge"] == "0.539683"

    asyncio.run(visit())


@pytest.mark.parametrize("fragment", [b"\xff", "x" * 2000], ids=["binary", "long header"])
def test_a_socket_that_speaks_another_language_is_closed(url, fragment):
    async def visit():
        visitor = await WireVisitor().open(url)
        await visitor.socket.write_message(fragment, binary=isinstance(fragment, bytes))
        with pytest.raises(ConnectionError, match="Not a message"):
            await asyncio.wait_for(visitor.reader, 30)

    asyncio.run(visit())


@pytest.mark.parametrize("token", ["none", jwt("old", expiration=-(10**6))], ids=["bad", "expired"])
def test_any_token_leads_to_a_new_session(url, token):
    async def visit():
        return (await WireVisitor().open(url, token)).seen["charge"]["charge"]

    assert asyncio.run(visit()) == "0.815226"


def test_only_the_servers_own_pages_and_those_allowed_can_open_the_socket(monkeypatch):
    async def connect(origin):
        request = HTTPRequest(url.replace("http", "ws") + "ws", headers={"Origin": origin})
        (await websocket_connect(request, subprotocols=["bokeh", "token"])).close()

    monkeypatch.setenv("ISLANDPUMP_ALLOW_ORIGIN", "pump.test, localhost:2,")
    with harness.server() as url:
        for origin in (url[:-1], "https://pump.test", "http://localhost:2"):
            asyncio.run(connect(origin))
        for origin in ("http://localhost:1", "null", "http://a:b:c"):
            with pytest.raises(HTTPClientError, match="403"):
                asyncio.run(connect(origin))


def test_the_environment_sets_a_prefix_and_a_limit_on_sessions(monkeypatch):
    monkeypatch.setenv("ISLANDPUMP_MAX_SESSIONS", "2")
    monkeypatch.setenv("ISLANDPUMP_PREFIX", "/user/j.doe+1%40lab")

    async def visit(url):
        for _ in range(20):
            # One that leaves before its session is made must not keep a place.
            early = await websocket_connect(f"ws{url[4:]}ws", subprotocols=["bokeh", "none"])
            early.close()
            while await early.read_message() is not None:
                pass
        visitors = [await WireVisitor().open(url) for _ in range(2)]
        status, _, body = get(url, "/user/j.doe+1%40lab/")
        assert (status, b"as many visitors as it allows" in body) == (503, True)
        assert [get(url, path)[0] for path in ("/healthz", "/user/j.doe+1%40lab/healthz")] == [
            200,
            200,
        ]
        with pytest.raises(ConnectionError, match="full"):
            await WireVisitor().open(url, "none")
        visitors[0].socket.close()
        with pytest.raises(ConnectionError):
            await visitors[0].reader
        await WireVisitor().open(url)

    with harness.server() as url:
        assert {get(url, path)[1]["Location"] for path in ("/", "/user/j.doe+1%40lab")} == {
            "/user/j.doe+1%40lab/"
        }
        assert get(url, "/user/j.doe+1%40lab?lesson=area")[1]["Location"].endswith("/?lesson=area")
        assert get(url, "/user/j-doe+1%40lab/")[0] == 404
        asyncio.run(visit(url))


def test_a_visitor_who_falls_silent_gives_up_the_place():
    quick = "import islandpump.cli as c, islandpump.web.server as s; s._PING = 1; c.main()"
    with harness.server("--max-sessions", "1", command=(sys.executable, "-c", quick)) as url:
        upgrade = {
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Key": "a2V5",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Protocol": "bokeh, none",
        }
        asleep = http.client.HTTPConnection(urlparse(url).netloc)
        asleep.request("GET", "/ws", headers=upgrade)
        assert asleep.getresponse().status == 101
        statuses = (get(url, "/")[0] for _ in range(3000) if not time.sleep(0.01))
        # Full at first, and then free again.
        assert 503 in statuses
        assert 200 in statuses
        asleep.close()


def test_a_bad_setting_or_a_taken_port_is_named(url, monkeypatch, capsys):
    assert main(["serve", "--no-browser", "--port", str(urlparse(url).port)]) == 2
    assert "Choose another --port" in capsys.readouterr().err
    monkeypatch.setenv("ISLANDPUMP_WORKERS", "many")
    with pytest.raises(SystemExit, match="2"):
        main(["serve"])
    assert "but is 'many' (set by ISLANDPUMP_WORKERS)" in capsys.readouterr().err
    monkeypatch.setenv("ISLANDPUMP_MAXSESSIONS", "3")
    monkeypatch.setenv("ISLANDPUMP_SERVICE_HOST", "set by an orchestrator")
    assert [*misspelt_variables()] == [
        "ISLANDPUMP_MAXSESSIONS is not a setting. Did you mean ISLANDPUMP_MAX_SESSIONS?"
    ]
