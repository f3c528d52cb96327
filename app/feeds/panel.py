"""Keeps the open tab current. A hidden tab costs nothing."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from app.backend import Backend
from app.charts import Chart, Options
from app.exports import to_csv
from app.feeds.lane import Lane, Post
from app.feeds.map import MapFeed
from app.figures import FIGURES, draw_figure
from app.lab.panels import SWEEP_PANELS, Pins, pin_table, sweep_chart
from app.motion import INSTANTS, STILL_INSTANTS, follow_cycle
from app.views.chart_plot import Skeleton, build_plots, chart_data, skeletons
from app.views.circuit import circuit_card
from app.views.formula import formula
from app.views.islands import islands
from physics import Circuit, Scenario, ScenarioError, Sweep


@dataclass(frozen=True)
class PanelRequest:
    panel: str
    scenario: Scenario
    options: Options
    revision: int
    pins: Pins


class PanelFeed:
    def __init__(self, post: Post, backend: Backend, map_feed: MapFeed) -> None:
        self._post, self._backend = post, backend
        self._map_feed = map_feed
        self._drawn: tuple[Chart, Scenario] | None = None
        self._skeletons: tuple[Skeleton, ...] = ()
        self._sent, self._instants = 0, STILL_INSTANTS
        self.lane = Lane(self._work, self._fail)

    def csv(self) -> str:
        if self._drawn is None:
            raise ScenarioError("There is no plot to save yet.")
        return to_csv(self._drawn[0].columns, self._drawn[1])

    async def _work(self, request: PanelRequest) -> None:
        scenario, lane, backend = request.scenario, self.lane, self._backend
        if request.panel == "trace":
            self._instants = INSTANTS
        if request.panel == "formula":
            return self._send(request, {"formulas": formula(scenario)})
        if request.panel == "circuit" and isinstance(scenario.device, Circuit):
            return self._send(request, {"circuit": circuit_card(scenario.device)})
        await self._map_feed.first_picture()
        content: dict[str, Any] = {}
        if request.panel in FIGURES:
            chart = await backend.run(
                draw_figure, request.panel, scenario, request.options, stop=lane.abandon
            )
        elif not await (lane.lull(backend) if request.panel == "cycle" else lane.settled()):
            return None
        elif request.panel in SWEEP_PANELS:
            chart = await self._sweeps(request)
        elif request.panel == "pins":
            rows = await backend.run(pin_table, scenario, request.pins, stop=lane.abandon)
            return self._send(request, {"rows": rows})
        elif request.panel in ("cycle", "trace"):
            motion = await backend.run(
                follow_cycle, replace(scenario, view=None), self._instants, stop=lane.abandon
            )
            chart, content["motion"] = motion.chart, islands(motion)
        else:
            return self._send(request, {})
        if request.panel != "cycle":
            if (shapes := skeletons(chart)) != self._skeletons:
                # Another process would first have to import HoloViews.
                content["skeletons"] = await backend.run(build_plots, shapes, here=True)
            self._skeletons, self._drawn = shapes, (chart, scenario)
            content["chart"] = chart_data(chart)
        return self._send(request, content)

    async def _sweeps(self, request: PanelRequest) -> Chart:
        async def run(i: int, count: int, job: Callable[..., Sweep], *arguments: Hashable) -> Sweep:
            def progress(share: float | None) -> None:
                self._post(
                    "progress",
                    {"share": None if share is None and not i else (i + (share or 0)) / count},
                )

            return await self._backend.run_long(
                job, *arguments, stop=self.lane.abandon, progress=progress
            )

        try:
            return await sweep_chart(
                request.panel, request.scenario, request.pins, request.options.drift_charge, run
            )
        finally:
            self._post("progress", None)

    def _fail(self, request: PanelRequest, message: str) -> None:
        self._drawn = None
        self._send(request, {"error": message})

    def _send(self, request: PanelRequest, content: dict[str, Any]) -> None:
        # Bokeh sends a property only if it has changed.
        self._sent += 1
        header = {"name": request.panel, "revision": request.revision, "count": self._sent}
        self._post("panel", header | content)
