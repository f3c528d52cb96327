"""Tells each feed what the state now needs."""

from physics.model.scenario import view_of

from ... import wire
from ...state.sketch import is_loop
from .backdrop import BackdropFeed
from .charge import ChargeFeed, ChargeRequest
from .feed import Wiring
from .fit import FitFeed
from .map import MapFeed, MapRequest
from .optimiser import OptimiserFeed
from .tab import TabFeed, TabRequest
from .table import TableFeed


class Feeds:
    def __init__(self, wiring: Wiring) -> None:
        self._visit = wiring.visit
        self.map = MapFeed(wiring)
        self.charge = ChargeFeed(wiring, self.map)
        self.tab = TabFeed(wiring, self.map)
        self.optimiser = OptimiserFeed(wiring)
        self.fit = FitFeed(wiring)
        self.table = TableFeed(wiring)
        self.backdrop = BackdropFeed(wiring)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        # The first counts changes of the device or the plane; the second those of the charge too.
        self.pump_revision = self.revision = 0
        self._last: dict[str, object] = {}
        self._tab_request: TabRequest | None = None

    @property
    def tickets(self) -> wire.Tickets:
        return {"tab": self.tab.ticket, "map": self.map.ticket, "backdrop": self.backdrop.ticket}

    def close(self) -> None:
        for feed in (self.map, self.charge, self.tab, self.optimiser, self.fit, self.backdrop):
            feed.request(None)
        self.table.request(None)
        self._visit.measurement = self._visit.table = None

    def follow(self) -> None:
        visit, scenario = self._visit, self._visit.scenario
        pump = (scenario.device, scenario.plane)
        if new_pump := self.is_new("pump", pump):
            self.pump_revision += 1
        self.map.request(
            MapRequest(*pump, view_of(scenario), self.pump_revision) if is_loop(scenario) else None
        )
        charge_inputs = (pump, scenario.cycle, scenario.drive, visit.lesson, visit.outcome)
        if self.is_new("charge", charge_inputs):
            self.revision += 1
            lesson = visit.lessons.get(visit.lesson)
            self.charge.request(
                ChargeRequest(
                    self.revision,
                    scenario,
                    new_pump,
                    lesson,
                    visit.before_cancelling,
                    visit.outcome,
                )
            )
        if self.is_new("activity", (visit.activity, visit.openings)):
            self.charge.judge_again()
        self.optimiser.follow()
        self.table.follow()
        self.backdrop.follow()
        if tab := visit.open_tab:
            request = TabRequest(tab, visit.situation(tab), self.revision)
            # A sweep that the visitor has stopped stays stopped until something changes.
            if request != self._tab_request:
                self._tab_request = request
                self.resume_tab()

    def resume_tab(self) -> None:
        self.tab.request(self._tab_request)

    def is_new(self, name: str, value: object) -> bool:
        last, self._last[name] = self._last.get(name), value
        return value != last
