"""A visitor whose session runs in the test's own process."""

import asyncio
import base64
import json
import zlib

import numpy as np
import pytest

from islandpump.session.feeds.feed import UNEXPECTED
from islandpump.session.session import Session
from islandpump.visit.display import OPTIONS


def strict(text):
    """As a browser reads it: JSON has no NaN."""
    assert UNEXPECTED not in text
    return json.loads(text or "{}", parse_constant=pytest.fail)


class LocalVisitor:
    def __init__(self, backend, lessons=None):
        self.session, self._count, self._texts = Session(backend, self._take, lessons or {}), 0, {}
        self.messages = []

    def _take(self, name, text):
        self._texts[name] = text()
        self.messages.append((name, self._texts[name]))

    def piece(self, **piece):
        """The receipt."""
        self.session.receive({"piece": piece, "id": 0})
        return strict(self._texts["receipt"])

    def upload(self, content, offset=0):
        return self.piece(offset=offset, content=base64.b64encode(content).decode())

    async def send(self, **request):
        """The page, the charge and the open tab, once all are computed."""
        self._count += 1
        self.session.receive({**request, "id": self._count})
        await self.session._answering
        feeds = self.session.feeds
        for feed in (feeds.fit, feeds.table, feeds.map, feeds.charge, feeds.tab, feeds.backdrop):
            await (feed._task or asyncio.sleep(0))
        results = {name: strict(text) for name, text in self._texts.items()}
        pages = [text for name, text in self.messages if name == "page"]
        assert any(strict(text)["answered"] == self._count for text in reversed(pages))
        return [results.get(name) for name in ("page", "charge", "tab")]

    async def set(self, tab, **options):
        """Sets options of a tab or of the map, and returns the last answer."""
        for name, value in options.items():
            answer = await self.send(action="option", tab=tab, name=name, value=value)
        return answer

    def with_short_sweeps(self):
        for key in OPTIONS:
            if key.endswith(".points"):
                self.session.visit.set_option(key, "2")
        return self

    async def reloaded(self, backend, lessons=None):
        """A new session, with what the page's scripts keep over a reload."""
        page, new = last(self, "page"), LocalVisitor(backend, lessons)
        scenarios = {"link": page["link"], "start": page["startLink"]}
        await new.send(action="restore", **last(self, "kept"), **scenarios)
        return new


def last(visitor, name):
    return json.loads([text for each, text in visitor.messages if each == name][-1])


def values_of(picture):
    raw = np.frombuffer(zlib.decompress(base64.b64decode(picture["packed"])), np.uint8)
    levels = ([1, 256] @ raw.reshape(2, -1)).reshape(picture["shape"])
    low, _, high = picture["range"]
    return np.where(levels, low + (levels - 1) / (picture["top"] - 1) * (high - low), np.nan)


async def opened(visitor, content, action="measure", **more):
    visitor.upload(content)
    files = [{"name": "sweep.csv", "size": len(content)}]
    await visitor.send(action=action, files=files, token="t", **more)
    return (await visitor.send(action="hello"))[0]
