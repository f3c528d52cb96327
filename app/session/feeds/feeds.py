"""Tells each feed what the state now needs."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from physics.model.scenario import view_of

from ...backend.backend import Backend
from ...charts.chart import Options
from ...lessons.reader import Lesson
from ...state.pump_state import PumpState
from ...tabs.lab_tabs import LAB_TABS
from .charge import ChargeFeed, ChargeRequest
from .feed import Post
from .map import MapFeed, MapRequest
from .optimiser import OptimiserFeed
from .tab import TabFeed, TabRequest


class Feeds:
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
        self.tab = TabFeed(post, backend, self.map)
        self.optimiser = OptimiserFeed(post, backend)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        # The first counts changes of the device or the plane; the second those of the charge too.
        self.pump_revision = self.revision = 0
        self._pump: object = None
        self._charge_inputs: object = None
        self._watcher = state.param.watch(self.follow, list(state.param))

    def close(self) -> None:
        self._state.param.unwatch(self._watcher)
        for feed in (self.map, self.charge, self.tab, self.optimiser):
            feed.request(None)

    def follow(self, *events: object) -> None:
        state, scenario = self._state, self._state.scenario
        pump = (scenario.device, scenario.plane)
        new_pump = pump != self._pump
        if new_pump:
            self._pump = pump
            self.pump_revision += 1
        self.map.request(MapRequest(*pump, view_of(scenario), self.pump_revision))
        charge_inputs = (pump, scenario.cycle, scenario.drive, state.lesson)
        if charge_inputs != self._charge_inputs:
            self._charge_inputs = charge_inputs
            self.revision += 1
            lesson = self._lessons.get(state.lesson)
            self.charge.request(ChargeRequest(self.revision, scenario, new_pump, lesson))
        self.optimiser.follow(scenario)
        options = Options(state.cut_angle, state.log_scale, state.drift_charge)
        tab = state.open_tab
        # Panning must not restart a sweep.
        shown = replace(scenario, view=None) if tab in LAB_TABS else scenario
        self.tab.request(TabRequest(tab, shown, options, self.revision, state.pins))
