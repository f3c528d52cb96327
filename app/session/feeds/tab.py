"""Keeps the open tab current. A hidden tab costs nothing."""

import itertools
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from physics import Scenario
from physics.base import Message
from physics.model.cycles.cycle import Cycle

from ... import wire
from ...backend.backend import Backend
from ...backend.runner import Job, Result, StoppedError
from ...charts.chart import Chart
from ...charts.drawing import Skeleton, build_plots, chart_data, skeletons
from ...notation.messages import page_text
from ...tabs import draw_tab
from ...tabs.tab import Content, Options, Tab
from .feed import SavedFeed
from .map import MapFeed


@dataclass(frozen=True)
class TabRequest:
    tab: Tab
    scenario: Scenario
    options: Options
    revision: int
    pins: Mapping[str, Cycle]


class TabFeed(SavedFeed[TabRequest, tuple[Chart, Scenario]]):
    """It is also the `TabContext` that a tab is given, since it does one at a time."""

    def __init__(self, post: wire.Post, backend: Backend, map_feed: MapFeed) -> None:
        super().__init__()
        self._post, self._backend, self._map_feed = post, backend, map_feed
        self._skeletons: tuple[Skeleton, ...] = ()
        self._count = itertools.count()
        self._shows_progress = False

    async def run(self, job: Callable[..., Result], *arguments: Hashable) -> Result:
        await self._map_feed.first_picture()
        return await self._backend.run(job, *arguments, stop=self.abandon)

    async def run_long(
        self, job: Callable[..., Result], *arguments: Hashable, part: tuple[int, int] = (0, 1)
    ) -> Result:
        def progress(share: float | None) -> None:
            waiting = share is None and part[0] == 0
            self._shows_progress = True
            overall = None if waiting else (part[0] + (share or 0)) / part[1]
            self._post("progress", {"share": overall})

        return await self._backend.run_long(Job(job, arguments, self.abandon, progress))

    async def pause(self, *, give_way: bool = False) -> None:
        if not await (self.server_idle(self._backend) if give_way else self.settled()):
            raise StoppedError

    async def _work(self, request: TabRequest) -> None:
        content = await self._content(request)
        chart = content.pop("chart", None)
        message = self._message(request, content)
        if chart:
            if (shapes := skeletons(chart)) != self._skeletons:
                # Another process would first have to import HoloViews.
                message["skeletons"] = await self._backend.run(build_plots, shapes, here=True)
            self._skeletons = shapes
            message["chart"] = chart_data(chart)
        self._post("tab", {**message, **self._finish((chart, request.scenario) if chart else None)})

    async def _content(self, request: TabRequest) -> Content:
        tab = request.tab
        self.scenario, self.pins = request.scenario, request.pins
        self.options: Mapping[str, Any] = dict(request.options)
        if tab.draw:
            return {"chart": await self.run(draw_tab, tab.name, request.scenario, request.options)}
        try:
            return await tab.gather(self) if tab.gather else {}
        finally:
            if self._shows_progress:
                self._shows_progress = False
                self._post("progress", None)

    def _fail(self, request: TabRequest, message: Message) -> None:
        error = page_text(message, request.scenario.device.islands)
        self._post("tab", {**self._message(request, {"error": error}), **self._finish(None)})

    def _message(self, request: TabRequest, content: wire.TabContent) -> wire.TabMessage:
        name, count = request.tab.name, next(self._count)
        return {"name": name, "revision": request.revision, "count": count, **content}
