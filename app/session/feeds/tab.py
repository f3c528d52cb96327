"""Keeps the open tab current. A hidden tab costs nothing."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from physics import Circuit, Scenario, ScenarioError, Sweep

from ...backend.backend import Backend
from ...charts.chart import Chart, Options
from ...charts.drawing import Skeleton, build_plots, chart_data, skeletons
from ...files.exports import to_csv
from ...tabs.circuit import circuit_card
from ...tabs.figures import FIGURES, draw_figure
from ...tabs.formula import formula
from ...tabs.islands import islands
from ...tabs.lab_tabs import SWEEP_TABS, Pins, pin_table, sweep_chart
from ...tabs.motion import INSTANTS, STILL_INSTANTS, follow_cycle
from .feed import Feed, Post
from .map import MapFeed


@dataclass(frozen=True)
class TabRequest:
    tab: str
    scenario: Scenario
    options: Options
    revision: int
    pins: Pins


class TabFeed(Feed[TabRequest]):
    def __init__(self, post: Post, backend: Backend, map_feed: MapFeed) -> None:
        self._post, self._backend = post, backend
        self._map_feed = map_feed
        self._drawn: tuple[Chart, Scenario] | None = None
        self._skeletons: tuple[Skeleton, ...] = ()
        self._sent, self._instants = 0, STILL_INSTANTS
        super().__init__()

    def csv(self) -> str:
        if self._drawn is None:
            raise ScenarioError("There is no plot to save yet.")
        return to_csv(self._drawn[0].columns, self._drawn[1])

    async def _work(self, request: TabRequest) -> None:
        scenario, backend = request.scenario, self._backend
        if request.tab == "trace":
            self._instants = INSTANTS
        if request.tab == "formula":
            return self._send(request, {"formulas": formula(scenario)})
        if request.tab == "circuit" and isinstance(scenario.device, Circuit):
            return self._send(request, {"circuit": circuit_card(scenario.device)})
        await self._map_feed.first_picture()
        content: dict[str, Any] = {}
        if request.tab in FIGURES:
            chart = await backend.run(
                draw_figure, request.tab, scenario, request.options, stop=self.abandon
            )
        elif not await (self.server_idle(backend) if request.tab == "cycle" else self.settled()):
            return None
        elif request.tab in SWEEP_TABS:
            chart = await self._sweeps(request)
        elif request.tab == "pins":
            rows = await backend.run(pin_table, scenario, request.pins, stop=self.abandon)
            return self._send(request, {"rows": rows})
        elif request.tab in ("cycle", "trace"):
            motion = await backend.run(
                follow_cycle, replace(scenario, view=None), self._instants, stop=self.abandon
            )
            chart, content["motion"] = motion.chart, islands(motion)
        else:
            return self._send(request, {})
        if request.tab != "cycle":
            if (shapes := skeletons(chart)) != self._skeletons:
                # Another process would first have to import HoloViews.
                content["skeletons"] = await backend.run(build_plots, shapes, here=True)
            self._skeletons, self._drawn = shapes, (chart, scenario)
            content["chart"] = chart_data(chart)
        return self._send(request, content)

    async def _sweeps(self, request: TabRequest) -> Chart:
        async def run(i: int, count: int, job: Callable[..., Sweep], *arguments: Hashable) -> Sweep:
            def progress(share: float | None) -> None:
                self._post(
                    "progress",
                    {"share": None if share is None and not i else (i + (share or 0)) / count},
                )

            return await self._backend.run_long(
                job, *arguments, stop=self.abandon, progress=progress
            )

        try:
            return await sweep_chart(
                request.tab, request.scenario, request.pins, request.options.drift_charge, run
            )
        finally:
            self._post("progress", None)

    def _fail(self, request: TabRequest, message: str) -> None:
        self._drawn = None
        self._send(request, {"error": message})

    def _send(self, request: TabRequest, content: dict[str, Any]) -> None:
        # Bokeh sends a property only if it has changed.
        self._sent += 1
        header = {"name": request.tab, "revision": request.revision, "count": self._sent}
        self._post("tab", header | content)
