"""A visitor without a browser: a real Bokeh session, spoken to over its socket."""

import asyncio
import itertools
import json
import re
from urllib.parse import urlparse

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


async def idle_connections(url, count=6):
    """What a browser keeps open once it has loaded the page. Returns (reader, writer) pairs."""

    async def connect():
        address = urlparse(url)
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        writer.write(f"GET /healthz HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode())
        await reader.readuntil(b"ok\n")
        return reader, writer

    return await asyncio.gather(*(connect() for _ in range(count)))


class WireVisitor:
    async def open(self, url, token=None):
        if token is None:
            page = await AsyncHTTPClient(max_clients=50).fetch(url, request_timeout=60)
            token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        self.token = token
        address = url.replace("http", "ws", 1) + "ws"
        self.socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self.seen, self._ids, self.received = {}, itertools.count(1), 0
        self._changed = asyncio.Event()
        await self._receive()
        await self.write("PULL-DOC-REQ", {})
        roots = (await self._receive())["doc"]["roots"]
        self.channel = next(root["id"] for root in roots if root["name"].endswith("Channel"))
        self.reader = asyncio.create_task(self._read())
        await self.ask(action="hello")
        return self

    def close(self):
        self.reader.cancel()
        self.socket.close()

    async def write(self, kind, content):
        for part in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def patch(self, attribute, value):
        event = {"kind": "ModelChanged", "model": {"id": self.channel}, "attr": attribute}
        await self.write("PATCH-DOC", {"events": [event | {"new": value}]})

    async def send(self, **request):
        """Returns the page that answers the request."""
        number = next(self._ids)
        await self.patch("request", json.dumps({"id": number, **request}))
        await self.until(lambda: self.seen.get("page", {}).get("answered") == number)
        return self.seen["page"]

    async def ask(self, **request):
        """Also waits for the exact charge, and for a map of the present device."""
        page = await self.send(**request)
        await self.until(
            lambda: (
                self.seen.get("charge", {}).get("revision") == page["revision"]
                and self.seen.get("map", {}).get("pumpRevision") == page["pumpRevision"]
            )
        )
        return page

    async def until(self, condition, seconds=60):
        async with asyncio.timeout(seconds):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    async def _receive(self):
        fragments = []
        while len(fragments) < 3:
            fragments.append(await self.socket.read_message())
            if fragments[-1] is None:
                raise ConnectionError(self.socket.close_reason)
        self.received += sum(map(len, fragments))
        return json.loads(fragments[2])

    async def _read(self):
        while True:
            for event in (await self._receive()).get("events", []):
                self.seen[event["attr"]] = json.loads(event["new"])
            self._changed.set()
