"""Tells each feed what the state now needs."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from app.backend import Backend
from app.charts import Options
from app.feeds.charge import ChargeFeed, ChargeRequest
from app.feeds.lane import Post
from app.feeds.map import MapFeed, MapRequest
from app.feeds.optimiser import OptimiserFeed
from app.feeds.panel import PanelFeed, PanelRequest
from app.lab.panels import LAB_PANELS
from app.lessons import Lesson
from app.state import PumpState
from physics.scenario import view_of


class Follower:
    def __init__(
        self,
        state: PumpState,
        backend: Backend,
        lessons: Mapping[str, Lesson],
        post: Post,
        report: Callable[[str], None],
    ) -> None:
        self._state, self._lessons = state, lessons
        self.map = MapFeed(post, backend, report)
        self.charge = ChargeFeed(post, backend, self.map)
        self.panel = PanelFeed(post, backend, self.map)
        self.optimiser = OptimiserFeed(post, backend)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        self.field = self.revision = 0
        self._field_of: object = None
        self._revision_of: object = None
        self._watcher = state.param.watch(self.follow, list(state.param))

    def close(self) -> None:
        self._state.param.unwatch(self._watcher)
        for feed in (self.map, self.charge, self.panel, self.optimiser):
            feed.lane.request(None)

    def follow(self, *events: object) -> None:
        state, scenario = self._state, self._state.scenario
        field = (scenario.device, scenario.plane)
        new_field, self._field_of = field != self._field_of, field
        self.field += new_field
        self.map.lane.request(MapRequest(*field, view_of(scenario), self.field))
        if (revision := (field, scenario.cycle, scenario.drive, state.lesson)) != self._revision_of:
            self.revision, self._revision_of = self.revision + 1, revision
            lesson = self._lessons.get(state.lesson)
            self.charge.lane.request(ChargeRequest(self.revision, scenario, new_field, lesson))
        self.optimiser.follow(scenario)
        options = Options(state.cut_angle, state.log_scale, state.drift_charge)
        panel = state.open_panel
        # Panning must not restart a sweep.
        shown = replace(scenario, view=None) if panel in LAB_PANELS else scenario
        self.panel.lane.request(PanelRequest(panel, shown, options, self.revision, state.pins))
