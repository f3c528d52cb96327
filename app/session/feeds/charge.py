"""Keeps the exact charge current, and with it the verdict on a lesson's task."""

from dataclasses import dataclass, replace
from typing import Any

from physics import PumpedCharge, Scenario, ScenarioError, driven_charge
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
        content = await self._adiabatic(request)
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

    async def _adiabatic(self, request: ChargeRequest) -> dict[str, Any]:
        """If the cross-check is slow, the line integral is sent ahead."""
        scenario, backend = request.scenario, self._backend
        parts = scenario.device, scenario.plane, scenario.cycle
        result = await backend.run(jobs.exact_charge, *parts, stop=self.abandon)
        if result.cross_checked:
            return _content(request, result)
        if backend.cache.get(jobs.checked_charge, *parts, result) is None:
            self._send(request, _content(request, result, checking=True))
        try:
            result = await backend.run(jobs.checked_charge, *parts, result, stop=self.abandon)
        except ScenarioError as error:
            notice = f"The charge given is the line integral alone. {error}"
            result = replace(result, notices=(*result.notices, notice))
        return _content(request, result)

    def _fail(self, request: ChargeRequest, message: str) -> None:
        self._send(request, {"notices": [message]})

    def _send(self, request: ChargeRequest, content: dict[str, Any]) -> None:
        self._post("charge", {"revision": request.revision, **content})


def _content(
    request: ChargeRequest, result: PumpedCharge, *, checking: bool = False
) -> dict[str, Any]:
    content = readout(request.scenario, result, checking=checking)
    if request.lesson:
        content["verdict"] = verdict(request.lesson, request.scenario, result.charge)
    return content
