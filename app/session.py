"""One visitor's session: requests change the state, and the state drives the views."""

import base64
import json
import logging
from collections.abc import Callable, Mapping
from typing import Any

from app import links
from app.backend import Backend
from app.channel import Channel, Schedule
from app.charge_feed import ChargeFeed, ChargeRequest
from app.figures import FIGURES, PAPER_ANGLE, Options, paper_scenario
from app.lane import UNEXPECTED
from app.lessons import Lesson
from app.map_feed import MapFeed, MapRequest
from app.panel_feed import PanelFeed, PanelRequest
from app.sketch import read_sketch
from app.state import PumpState
from app.views.cycle import cycle
from app.views.lesson import lesson_card
from app.views.map_plot import MapPlot
from app.views.sidebar import sidebar
from physics import Scenario, ScenarioError, View, checks, from_json, to_json
from physics.scenario import view_of

MAX_UPLOAD_BYTES = 1_000_000

_log = logging.getLogger(__name__)

Request = dict[str, Any]


class Session:
    def __init__(self, backend: Backend, schedule: Schedule, lessons: Mapping[str, Lesson]) -> None:
        self.state, self.map = PumpState(), MapPlot()
        self.channel = Channel(name="channel", surroundings=self.map.surroundings)
        self._schedule, self._lessons = schedule, lessons
        self._map_feed = MapFeed(self.map, backend, schedule, self._report)
        self._charge_feed = ChargeFeed(self.channel, backend, schedule, self._map_feed)
        self._panel_feed = PanelFeed(self.channel, backend, schedule, self._map_feed)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        self._field = self._revision = 0
        self._field_of: object = None
        self._revision_of: object = None
        self._answered: object = 0
        self.channel.on_change("request", self._on_request)
        self.state.param.watch(
            self._on_state, ["scenario", "lesson", "panel", "cut_angle", "log_scale"]
        )

    def close(self) -> None:
        for feed in (self._map_feed, self._charge_feed, self._panel_feed):
            feed.lane.request(None)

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
        if not self._field:
            self._on_state()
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
            "panel": self._show_panel,
            "paper": lambda r: state.use_paper_settings(),
            "cuts": lambda r: state.turn_cuts(r["angle"]),
            "log": lambda r: setattr(state, "log_scale", bool(r["on"])),
            "csv": lambda r: {"text": self._panel_feed.csv()},
            "lesson": self._start_lesson,
            "leave": lambda r: setattr(state, "lesson", ""),
        }

    def _open(self, name: str, read: Callable[[str], Scenario], content: str) -> None:
        try:
            self.state.open(read(content))
        except ScenarioError as error:
            raise ScenarioError(f"Cannot open {name}. {error}") from error

    def _show_panel(self, request: Request) -> Request:
        before = self.state.scenario
        self.state.show_panel(request["name"])
        replaced = self.state.scenario != before
        return {"replaced": "This figure opened with the paper's settings."} if replaced else {}

    def _start_lesson(self, request: Request) -> None:
        name, lessons = str(request["name"]), self._lessons
        if name not in lessons:
            raise ScenarioError(
                f"There is no lesson {checks.quote(name)}. {checks.suggestion(name, lessons)}"
            )
        # The address also holds the student's progress, which a reload must keep.
        progress = links.decode(str(request["link"])) if request.get("link") else None
        self.state.open(lessons[name].task.start, name)
        self.state.panel = lessons[name].panel
        if progress:
            self.state.change(progress)

    def _on_state(self, *events: object) -> None:
        state, scenario = self.state, self.state.scenario
        field = (scenario.device, scenario.plane)
        new_field, self._field_of = field != self._field_of, field
        self._field += new_field
        self._map_feed.lane.request(MapRequest(*field, view_of(scenario), self._field))
        if (revision := (field, scenario.cycle, scenario.drive, state.lesson)) != self._revision_of:
            self._revision, self._revision_of = self._revision + 1, revision
            lesson = self._lessons.get(state.lesson)
            self._charge_feed.lane.request(
                ChargeRequest(self._revision, scenario, new_field, lesson)
            )
        options = Options(state.cut_angle, state.log_scale)
        self._panel_feed.lane.request(PanelRequest(state.panel, scenario, options, self._revision))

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
                "panel": state.panel,
                "cutAngle": state.cut_angle,
                "logScale": state.log_scale,
                "asInPaper": state.panel in FIGURES
                and (state.scenario, state.cut_angle) == (paper_scenario(state.panel), PAPER_ANGLE),
                **lesson_card(self._lessons, state.lesson),
                **sidebar(state),
                **cycle(state.scenario),
            }
        )
        self.channel.update(page=page)

    def _report(self, message: str) -> None:
        self._schedule(lambda: self._send_page({"error": message}))


def _read_upload(content: str) -> Scenario:
    data = base64.b64decode(content)
    if len(data) > MAX_UPLOAD_BYTES:
        raise ScenarioError(f"The page takes files of up to {MAX_UPLOAD_BYTES // 10**6} MB.")
    return from_json(data)
