"""Keeps the exact charge current, and with it the verdict on a lesson's task."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from physics import PumpedCharge, Scenario, ScenarioError
from physics.base import Message, NotApplicableError, Notice, Weight
from physics.base.interrupt import Progress, unreported
from physics.driven.results.charge import advised, unadvised
from physics.driven.results.result import current_of
from physics.kinetics.engine import EXACT_WINDOW
from physics.model.scenario import pump_for

from ... import wire
from ...backend import jobs
from ...backend.runner import JobProgress
from ...lessons.lesson import Lesson
from ...lessons.tasks import Attempt
from ...notation.messages import page_notices
from ...views.driven import PENDING, DrivenReadout, driven_readout
from ...views.lesson import verdict
from ...views.readout import readout
from ...visit.measurement import FitOutcome
from .feed import Feed, Wiring
from .map import MapFeed

_FEW_STATES = 10
# In electrons. No map fixes the resistances, which move a good pump's charge by about this much.
_LEAST_FIT_ERROR = 3e-4
# Q keeps one decimal however loose the fit, or 0.4 would read as 0. Lines placed by hand get that.
_MOST_FIT_ERROR = 0.049
_NEEDS_A_DRIVE = "A cycle in a plane with the bias has no adiabatic charge. Give it a frequency."


@dataclass(frozen=True)
class ChargeRequest:
    revision: int
    scenario: Scenario
    new_pump: bool
    lesson: Lesson | None
    before: Scenario | None  # one whose error is shown beside
    fit: FitOutcome | None  # the one that the circuit comes from


class ChargeFeed(Feed[ChargeRequest]):
    def __init__(self, wiring: Wiring, map_feed: MapFeed) -> None:
        super().__init__(wiring)
        self._map_feed = map_feed
        self._sent: tuple[ChargeRequest, wire.Readout] | None = None

    def judge_again(self) -> None:
        """The student has done something that leaves the charge as it is."""
        if self._sent and self._sent[0].lesson and self._sent[0] == self._latest:
            self._send(*self._sent)

    async def _work(self, request: ChargeRequest) -> None:
        scenario = request.scenario
        if scenario.at_rest:
            direct = await self._backend.run(unadvised, scenario, stop=self.abandon)
            notices = page_notices(direct.notices, scenario.device.islands)
            self._send(request, {"current": current_of(direct), "notices": notices})
            return
        await self._map_feed.first_picture()
        # While a slider moves the browser estimates the charge, and this would delay its map.
        slow = pump_for(scenario).lattice.count(EXACT_WINDOW) > _FEW_STATES
        moving = request.new_pump or not scenario.cycle.is_loop
        if moving and (slow or self._map_feed.moving) and not await self.settled():
            return
        parts, backend = (scenario.device, scenario.plane, scenario.cycle), self._backend
        result, least = await self._adiabatic(scenario), await self._fit_error(request)
        # Each slow step is preceded by what is known so far.
        checking = bool(result and scenario.cycle.is_loop and not result.cross_checked)
        waits = checking and backend.cache.get(jobs.checked_charge, *parts, result) is None
        driven = PENDING
        if scenario.drive:
            so_far = readout(scenario, result, driven, least, checking=checking)
            self._send(request, so_far)
            driven = await self._driven(
                scenario, least, partial(self._show_progress, request, so_far)
            )
        if request.before and "figures" in driven.content:
            self._send(request, readout(scenario, result, driven, least, checking=checking))
            before = (await self._driven(request.before, least)).content.get("figures", {})
            figures = {**driven.content["figures"], "before": before.get("error", "")}
            driven = replace(driven, content=driven.content | {"figures": figures})
        if waits:
            self._send(request, readout(scenario, result, driven, least, checking=True))
        if result and checking:
            result = await self._checked(scenario, result)
        self._send(request, readout(scenario, result, driven, least))
        # The advice's cure takes further solves, for which no number should wait.
        if driven.result and driven.result.cures and await self.server_idle():
            with suppress(ScenarioError):
                solved = replace(scenario, view=None), driven.result
                advice = (await backend.run(advised, *solved, stop=self.abandon)).advice
                driven = replace(driven, content=driven.content | {"advice": advice})
                self._send(request, readout(scenario, result, driven, least))

    async def _adiabatic(self, scenario: Scenario) -> PumpedCharge | None:
        if scenario.bias_on_axis:
            if not scenario.drive:
                raise NotApplicableError(_NEEDS_A_DRIVE)
            return None
        parts, run = (scenario.device, scenario.plane, scenario.cycle), self._backend.run
        result = await run(jobs.exact_charge, *parts, stop=self.abandon)
        if result.notices and scenario.drive and scenario.drive.bias:
            # One charge serves every drive, but a warning may not: a bias can free a trap.
            return await run(jobs.exact_charge, *parts, scenario.drive, stop=self.abandon)
        return result

    async def _fit_error(self, request: ChargeRequest) -> float:
        """The charge's uncertainty that comes from the fit of the circuit; 0 without one."""
        fit, scenario = request.fit, request.scenario
        if not fit or fit.is_guess:
            return _MOST_FIT_ERROR if fit else 0.0
        parts = scenario.device, scenario.plane, scenario.cycle, fit.errors[1:]
        spread = await self._backend.run(jobs.charge_spread, *parts, stop=self.abandon)
        return min(max(math.hypot(fit.errors[0], spread), _LEAST_FIT_ERROR), _MOST_FIT_ERROR)

    async def _checked(self, scenario: Scenario, result: PumpedCharge) -> PumpedCharge:
        parts = scenario.device, scenario.plane, scenario.cycle
        try:
            return await self._backend.run(jobs.checked_charge, *parts, result, stop=self.abandon)
        except ScenarioError as error:
            text = f"The charge given is the line integral alone. {error.message.marked}"
            notice = Notice("line_integral_only", Weight.REMARK, text)
            return replace(result, notices=(*result.notices, notice))

    def _show_progress(
        self, request: ChargeRequest, so_far: wire.Readout, share: float | None
    ) -> None:
        content = so_far | {"progress": share or 0.0}
        if self._sent != (request, content):
            self._send(request, content)

    async def _driven(
        self, scenario: Scenario, least: float, progress: JobProgress | None = None
    ) -> DrivenReadout:
        try:
            parts = replace(scenario, view=None), least
            return await self._backend.run(_driven, *parts, stop=self.abandon, progress=progress)
        except ScenarioError as error:
            notice = Notice("no_result", Weight.GRAVE, error.message)
            return DrivenReadout({"failed": True}, (notice,))

    def _fail(self, request: ChargeRequest, message: Message) -> None:
        notice = Notice("no_result", Weight.GRAVE, message)
        self._send(request, {"notices": page_notices([notice], request.scenario.device.islands)})

    def _send(self, request: ChargeRequest, content: wire.Readout) -> None:
        self._sent = request, content
        message: wire.ChargeMessage = {"revision": request.revision, **content}
        if request.lesson and ("value" in content or "driven" in content):
            driven = content.get("driven", {})
            attempt = Attempt(
                request.scenario,
                content.get("value", math.nan),
                driven.get("value", math.nan),
                driven.get("error", math.nan),
                self._visit.activity.numbers(),
            )
            message["verdict"] = verdict(request.lesson, attempt, self._visit.openings)
        self._post("charge", message)


def _driven(scenario: Scenario, least: float, progress: Progress = unreported) -> DrivenReadout:
    return driven_readout(scenario, unadvised(scenario, progress), least)
