import asyncio
import errno
import socket
import sys
from unittest import mock

import pytest
from tornado.httpclient import AsyncHTTPClient
from tornado.web import Application

from islandpump.web import connections
from islandpump.web.handlers import Health
from tests import harness
from tests.wire import WireVisitor, idle_connections

# A soft limit that the server could not even start its workers with, under a low hard one.
CRAMPED = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (24, 84))
from islandpump import cli
from islandpump.web import connections
connections._IDLE_IF_CROWDED = 0.2
cli.main()
"""


@pytest.mark.slow
def test_at_the_limit_on_open_files_visitors_are_told_and_places_come_free_again():
    async def status(url):
        return (await AsyncHTTPClient().fetch(url, raise_error=False)).code

    async def visit(url):
        kept, visitors = [], []
        while await status(url) == 200:
            kept += await idle_connections(url)
            visitors.append(await WireVisitor().open(url))
        assert len(visitors) == 7
        kept += await idle_connections(url, 100)
        assert (await status(url), await status(f"{url}healthz")) == (503, 200)
        # A long job needs files of its own, to start its workers.
        await visitors[0].ask(action="preset", name="circuit")
        await visitors[0].send(action="optimise")
        await visitors[0].until(lambda: visitors[0].seen.get("optimiser", {}).get("progress"))
        visitors[1].socket.close()
        with pytest.raises(ConnectionError):
            await visitors[1].reader
        await WireVisitor().open(url)

    command = (sys.executable, "-c", CRAMPED)
    with harness.server_process("--workers", "2", command=command) as (url, process):
        asyncio.run(visit(url))
        log = process.log.read_text()
    assert "84 open files (ulimit -n) leaves room for 7 open pages" in log
    assert (log.count("must wait"), "Too many open files" in log) == (1, False)


def serve_health(listener):
    listener.setblocking(False)
    connections.BoundedServer(Application([("/healthz", Health)]), 100).add_sockets([listener])
    return f"http://127.0.0.1:{listener.getsockname()[1]}/"


def test_an_idle_connection_is_closed(monkeypatch):
    async def visit(listener):
        ((reader, _writer),) = await idle_connections(serve_health(listener), 1)
        return await asyncio.wait_for(reader.read(), 30)

    monkeypatch.setattr(connections, "_IDLE", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        assert asyncio.run(visit(listener)) == b""


def test_a_system_out_of_files_is_waited_for_without_spinning(caplog):
    async def visit(listener):
        url = serve_health(listener)
        fault = OSError(errno.ENFILE, "Too many open files in system")
        with mock.patch.object(socket.socket, "accept", side_effect=fault) as accept:
            waiting = asyncio.create_task(idle_connections(url, 1))
            await asyncio.sleep(0.5)
        await asyncio.wait_for(waiting, 30)
        return accept.call_count

    with socket.create_server(("127.0.0.1", 0)) as listener:
        assert asyncio.run(visit(listener)) <= 7
    assert caplog.text.count("Too many open files") == 1
