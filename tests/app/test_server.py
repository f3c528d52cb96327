import asyncio
import gzip
import http.client
import re
from urllib.parse import urlparse

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from app.cli import main
from tests import harness
from tests.wire import WireVisitor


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
        ("/?s=why?&zz=%C2%B2&theme=nope&bokeh-session-id=x&%ff=%ff", 200),
        ("/autoload.js", 404),
        ("/static/js/none.js", 404),
        ("/static/js/%00.js", 404),
        ("/static/js/%ff.js", 400),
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
        first, second = await WireVisitor().open(url), await WireVisitor().open(url)
        opening = second.seen["page"]["link"]
        await first.ask(action="control", key="alpha_0", value=0.002)
        await first.send(action="pin")
        page = await second.ask(action="undo")
        assert (page["link"], page["pins"], page["canRedo"]) == (opening, [], False)
        assert first.seen["charge"]["charge"] != second.seen["charge"]["charge"]

    asyncio.run(visit())


def test_the_socket_takes_requests_and_nothing_else(url):
    async def visit():
        visitor = await WireVisitor().open(url)
        for value in ("{", "[]", '{"id": NaN}', "[" * 100_000, 7):
            await visitor.patch("request", value)
        await visitor.patch("surroundings", None)
        for request in (
            {"action": "nothing"},
            {"action": "control"},
            {"action": "view", "view": 3},
        ):
            assert "not a request" in (await visitor.send(**request))["reply"]["error"]
        await visitor.ask(action="control", key="size", value=5)
        assert visitor.seen["charge"]["charge"] == "0.539683"

    asyncio.run(visit())


def test_a_page_from_another_origin_cannot_open_the_socket(url):
    request = HTTPRequest(
        url.replace("http", "ws") + "ws", headers={"Origin": "http://localhost:1"}
    )

    async def connect():
        await websocket_connect(request, subprotocols=["bokeh", "token"])

    with pytest.raises(HTTPClientError, match="403"):
        asyncio.run(connect())


def test_the_environment_sets_a_prefix_and_a_limit_on_sessions(monkeypatch):
    monkeypatch.setenv("ISLANDPUMP_MAX_SESSIONS", "2")
    monkeypatch.setenv("ISLANDPUMP_PREFIX", "/class/pump")
    with harness.server() as url:
        replies = [get(url, "/class/pump/") for _ in range(3)]
        assert [status for status, _, _ in replies] == [200, 200, 503]
        assert b"as many visitors as it allows" in replies[2][2]
        assert [get(url, path)[0] for path in ("/healthz", "/class/pump/healthz")] == [200, 200]


def test_a_bad_setting_or_a_taken_port_is_named(url, monkeypatch, capsys):
    assert main(["serve", "--no-browser", "--port", str(urlparse(url).port)]) == 2
    assert "Choose another --port" in capsys.readouterr().err
    monkeypatch.setenv("ISLANDPUMP_WORKERS", "many")
    with pytest.raises(SystemExit, match="2"):
        main(["serve"])
    assert "--workers: must be a whole number" in capsys.readouterr().err
