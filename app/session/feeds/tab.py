"""Keeps the open tab current. A hidden tab costs nothing."""

import itertools
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from physics import Scenario
from physics.base import Message, ScenarioError

from ... import wire
from ...backend.runner import Job, Result, StoppedError
from ...charts.chart import Chart
from ...charts.drawing import Skeleton, build_plots, chart_data, skeletons
from ...notation.messages import page_text
from ...tabs import draw_tab
from ...tabs.tab import Content, Situation, Tab
from .feed import SavedFeed, Wiring
from .map import MapFeed


@dataclass(frozen=True)
class TabRequest:
    tab: Tab
    situation: Situation
    revision: int


class TabFeed(SavedFeed[TabRequest, tuple[Chart, Scenario]]):
    """It is also the `TabContext` that a tab is given, since it does one at a time."""

    def __init__(self, wiring: Wiring, map_feed: MapFeed) -> None:
        super().__init__(wiring)
        self._map_feed = map_feed
        self._skeletons: tuple[Skeleton, ...] = ()
        self._count = itertools.count()
        self._shows_progress = False
        self._working: TabRequest | None = None
        self._drawn: tuple[TabRequest, Chart] | None = None
        self._is_sliding, self._asked = True, 0.0

    @property
    def is_stopped(self) -> bool:
        return self._latest is None

    def picked(self, plot: int, across: float, up: float) -> Scenario:
        """What a click on the chart stands for, even while the chart is still being filled in."""
        request, chart = self._drawn or (None, None)
        if not (chart and chart.pick and self._latest in (request, None)):
            raise ScenarioError("That plot is out of date. Click again once it is drawn.")
        return chart.pick(plot, across, up)

    async def run(self, job: Callable[..., Result], *arguments: Hashable) -> Result:
        await self._map_feed.first_picture()
        return await self._backend.run(job, *arguments, stop=self.abandon, asked=self._asked)

    async def run_long(
        self, job: Callable[..., Result], *arguments: Hashable, part: tuple[float, float] = (0, 1)
    ) -> Result:
        def progress(share: float | None) -> None:
            waiting = share is None and part[0] == 0
            self._show_progress(None if waiting else part[0] + (share or 0) * (part[1] - part[0]))

        piece = Job(job, arguments, self.abandon, progress, asked=self._asked)
        return await self._backend.run_long(piece)

    async def pause(self, *, give_way: bool = False) -> None:
        if not (give_way or self._is_sliding):
            return
        if not await (self.server_idle() if give_way else self.settled()):
            raise StoppedError

    async def show(self, chart: Chart, share: float) -> None:
        if self.superseded or not self._working:
            raise StoppedError
        self._post(
            "tab", await self._with_chart(self._working, {"chart": replace(chart, caption="")})
        )
        self._show_progress(share)

    def _show_progress(self, share: float | None) -> None:
        self._shows_progress = True
        self._post("progress", {"share": share})

    async def _work(self, request: TabRequest) -> None:
        # A click on another tab is not followed by more, as the step of a slider is.
        self._is_sliding = not self._working or self._working.tab is request.tab
        self._working, self._asked = request, time.monotonic()
        content = await self._content(request)
        chart, message = content.get("chart"), await self._with_chart(request, content)
        self._post("tab", {**message, **self._finish((chart, self.scenario) if chart else None)})

    async def _with_chart(self, request: TabRequest, content: Content) -> wire.TabMessage:
        chart = content.pop("chart", None)
        message = self._message(request, content)
        if chart:
            if (shapes := skeletons(chart)) != self._skeletons:
                # Another process would first have to import HoloViews.
                message["skeletons"] = await self._backend.run(build_plots, shapes, here=True)
            self._skeletons, self._drawn = shapes, (request, chart)
            message["chart"] = chart_data(chart)
        return message

    async def _content(self, request: TabRequest) -> Content:
        tab, self.situation = request.tab, request.situation
        self.scenario, self.options = self.situation.scenario, self.situation.options
        if tab.draw:
            options = tuple(self.options.items())
            return {"chart": await self.run(draw_tab, tab.name, self.scenario, options)}
        try:
            return await tab.gather(self) if tab.gather else {}
        finally:
            if self._shows_progress:
                self._shows_progress = False
                self._post("progress", None)

    def _fail(self, request: TabRequest, message: Message) -> None:
        error = page_text(message, request.situation.scenario.device.islands)
        self._post("tab", {**self._message(request, {"error": error}), **self._finish(None)})

    def _message(self, request: TabRequest, content: wire.TabContent) -> wire.TabMessage:
        name, count = request.tab.name, next(self._count)
        return {"name": name, "revision": request.revision, "count": count, **content}
