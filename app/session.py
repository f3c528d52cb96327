"""One visitor's session: requests change the state, and the state drives the views."""

import base64
import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app import jobs, links
from app.backend import Backend
from app.channel import Channel, Schedule
from app.lane import UNEXPECTED, Lane
from app.map_feed import MapFeed, MapRequest
from app.sketch import read_sketch
from app.state import PumpState
from app.views.cycle import cycle
from app.views.map_plot import MapPlot
from app.views.readout import readout
from app.views.sidebar import sidebar
from physics import Scenario, ScenarioError, View, checks, from_json, to_json
from physics.engine import EXACT_WINDOW
from physics.scenario import pump_for, view_of

MAX_UPLOAD_BYTES = 1_000_000
_FEW_STATES = 10

_log = logging.getLogger(__name__)

Request = dict[str, Any]


@dataclass(frozen=True)
class _ChargeRequest:
    revision: int
    scenario: Scenario
    new_field: bool


class Session:
    def __init__(self, backend: Backend, schedule: Schedule) -> None:
        self.state, self.map = PumpState(), MapPlot()
        self.channel = Channel(name="channel", surroundings=self.map.surroundings)
        self._backend, self._schedule = backend, schedule
        self._map_feed = MapFeed(self.map, backend, schedule, self._report)
        self._charge_lane = Lane(self._compute_charge, self._charge_failed)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        self._field = self._revision = 0
        self._shown: Scenario | None = None
        self._answered: object = 0
        self.channel.on_change("request", self._on_request)
        self.state.param.watch(self._on_scenario, "scenario")

    def close(self) -> None:
        self._map_feed.lane.request(None)
        self._charge_lane.request(None)

    def _on_request(self, attr: str, old: str, new: str) -> None:
        reply: Request = {}
        try:
            request = json.loads(new)
            self._answered = int(request["id"])
            action = self._actions()[request["action"]]
            reply = action(request) or {}
        except ScenarioError as error:
            reply = {"error": str(error)}
        except Exception:
            # The browser waits for an answer before it sends anything else.
            _log.exception("A request failed")
            reply = {"error": UNEXPECTED}
        if self._shown is None:
            self._on_scenario()
        self._send_page(reply)

    def _actions(self) -> dict[str, Callable[[Request], Request | None]]:
        state = self.state
        return {
            "hello": lambda r: None,
            "control": lambda r: state.set_control(r["key"], r["value"], r.get("gesture")),
            "sketch": lambda r: state.set_sketch(read_sketch(r["sketch"]), r.get("gesture")),
            "view": lambda r: state.set_view(View(*r["view"])),
            "fit": lambda r: state.fit_view(),
            "preset": lambda r: state.choose_preset(r["name"]),
            "undo": lambda r: state.undo(),
            "redo": lambda r: state.redo(),
            "reset": lambda r: state.reset(),
            "link": lambda r: self._open("the link", links.decode, str(r["link"])),
            "file": lambda r: self._open(checks.quote(r["name"]), _read_upload, str(r["content"])),
            "save": lambda r: {"text": to_json(state.scenario)},
        }

    def _open(self, name: str, read: Callable[[str], Scenario], content: str) -> None:
        try:
            self.state.open(read(content))
        except ScenarioError as error:
            raise ScenarioError(f"Cannot open {name}. {error}") from error

    def _on_scenario(self, *events: object) -> None:
        scenario, shown = self.state.scenario, self._shown
        device, plane = scenario.device, scenario.plane
        new_field = shown is None or (device, plane) != (shown.device, shown.plane)
        self._field += new_field
        self._shown = scenario
        self._map_feed.lane.request(MapRequest(device, plane, view_of(scenario), self._field))
        if new_field or not shown or (scenario.cycle, scenario.drive) != (shown.cycle, shown.drive):
            self._revision += 1
            self._charge_lane.request(_ChargeRequest(self._revision, scenario, new_field))

    def _send_page(self, reply: Request) -> None:
        state = self.state
        page = json.dumps(
            {
                "answered": self._answered,
                "reply": reply,
                "field": self._field,
                "revision": self._revision,
                "link": links.encode(state.scenario),
                "canUndo": state.can_undo,
                "canRedo": state.can_redo,
                "canReset": state.scenario != state.start,
                **sidebar(state),
                **cycle(state.scenario),
            }
        )
        self.channel.update(page=page)

    def _report(self, message: str) -> None:
        self._schedule(lambda: self._send_page({"error": message}))

    async def _compute_charge(self, request: _ChargeRequest) -> None:
        scenario = request.scenario
        await self._map_feed.first_picture()
        # With many states the charge would hold up the next map while a slider moves.
        slow = pump_for(scenario).lattice.count(EXACT_WINDOW) > _FEW_STATES
        if slow and request.new_field and not await self._charge_lane.settled():
            return
        result = await self._backend.run(
            jobs.exact_charge,
            scenario.device,
            scenario.plane,
            scenario.cycle,
            stop=self._charge_lane.abandon,
        )
        self._send_charge(request, readout(scenario, result))

    def _charge_failed(self, request: _ChargeRequest, message: str) -> None:
        self._send_charge(request, {"notices": [message]})

    def _send_charge(self, request: _ChargeRequest, content: Request) -> None:
        text = json.dumps({"revision": request.revision, **content})
        self._schedule(lambda: self.channel.update(charge=text))


def _read_upload(content: str) -> Scenario:
    data = base64.b64decode(content)
    if len(data) > MAX_UPLOAD_BYTES:
        raise ScenarioError(f"The page takes files of up to {MAX_UPLOAD_BYTES // 10**6} MB.")
    return from_json(data)
