"""Keeps the open tab current. A hidden tab costs nothing."""

import json
from dataclasses import dataclass
from typing import Any

from app.backend import Backend
from app.channel import Channel, Schedule
from app.charts import Chart, to_csv
from app.figures import FIGURES, Options, draw_figure
from app.lane import Lane
from app.map_feed import MapFeed
from app.motion import follow_cycle
from app.views.chart_plot import Skeleton, build_plots, chart_data, skeletons
from app.views.formula import formula
from app.views.islands import islands
from physics import Scenario, ScenarioError


@dataclass(frozen=True)
class PanelRequest:
    panel: str
    scenario: Scenario
    options: Options
    revision: int


class PanelFeed:
    def __init__(
        self, channel: Channel, backend: Backend, schedule: Schedule, map_feed: MapFeed
    ) -> None:
        self._channel, self._backend, self._schedule = channel, backend, schedule
        self._map_feed = map_feed
        self._drawn: tuple[Chart, Scenario] | None = None
        self._skeletons: tuple[Skeleton, ...] = ()
        self.lane = Lane(self._work, self._fail)

    def csv(self) -> str:
        if self._drawn is None:
            raise ScenarioError("There is no plot to save yet.")
        return to_csv(*self._drawn)

    async def _work(self, request: PanelRequest) -> None:
        scenario, lane, backend = request.scenario, self.lane, self._backend
        if request.panel == "formula":
            return self._send(request, {"formulas": formula(scenario)})
        await self._map_feed.first_picture()
        content: dict[str, Any] = {}
        if request.panel in FIGURES:
            chart = await backend.run(
                draw_figure, request.panel, scenario, request.options, stop=lane.abandon
            )
        elif await lane.settled():
            motion = await backend.run(
                follow_cycle, scenario.device, scenario.plane, scenario.cycle, stop=lane.abandon
            )
            chart, content["motion"] = motion.chart, islands(motion)
        else:
            return None
        if request.panel != "cycle":
            if (shapes := skeletons(chart)) != self._skeletons:
                content["skeletons"] = await backend.run(build_plots, shapes)
            self._skeletons, self._drawn = shapes, (chart, scenario)
            content["chart"] = chart_data(chart)
        return self._send(request, content)

    def _fail(self, request: PanelRequest, message: str) -> None:
        self._drawn = None
        self._send(request, {"error": message})

    def _send(self, request: PanelRequest, content: dict[str, Any]) -> None:
        text = json.dumps({"name": request.panel, "revision": request.revision, **content})
        self._schedule(lambda: self._channel.update(panel=text))
