"""Keeps the exact charge current, and with it the verdict on a lesson's task."""

from dataclasses import dataclass, replace
from typing import Any

from physics import Scenario, ScenarioError, driven_charge
from physics.kinetics.engine import EXACT_WINDOW
from physics.model.scenario import pump_for

from ...backend import jobs
from ...backend.backend import Backend
from ...lessons.reader import Lesson
from ...views.lesson import verdict
from ...views.readout import driven_readout, readout
from .feed import Feed, Post
from .map import MapFeed

_FEW_STATES = 10


@dataclass(frozen=True)
class ChargeRequest:
    revision: int
    scenario: Scenario
    new_pump: bool
    lesson: Lesson | None


class ChargeFeed(Feed[ChargeRequest]):
    def __init__(self, post: Post, backend: Backend, map_feed: MapFeed) -> None:
        self._post, self._backend = post, backend
        self._map_feed = map_feed
        super().__init__()

    async def _work(self, request: ChargeRequest) -> None:
        scenario = request.scenario
        await self._map_feed.first_picture()
        # While a slider moves the browser estimates the charge, and this would delay its map.
        slow = pump_for(scenario).lattice.count(EXACT_WINDOW) > _FEW_STATES
        if request.new_pump and (slow or self._map_feed.moving) and not await self.settled():
            return
        result = await self._backend.run(
            jobs.exact_charge, scenario.device, scenario.plane, scenario.cycle, stop=self.abandon
        )
        content = readout(scenario, result)
        if request.lesson:
            content["verdict"] = verdict(request.lesson, scenario, result.charge)
        self._send(request, content)
        if not scenario.drive:
            return
        try:
            driven = await self._backend.run(
                driven_charge, replace(scenario, view=None), stop=self.abandon
            )
            more = {
                "driven": driven_readout(scenario, driven),
                "notices": [*content["notices"], *driven.notices],
            }
        except ScenarioError as error:
            more = {"driven": {}, "notices": [*content["notices"], str(error)]}
        self._send(request, content | more)

    def _fail(self, request: ChargeRequest, message: str) -> None:
        self._send(request, {"notices": [message]})

    def _send(self, request: ChargeRequest, content: dict[str, Any]) -> None:
        self._post("charge", {"revision": request.revision, **content})
