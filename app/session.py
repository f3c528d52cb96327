"""One visitor's session: requests change the state, and the state drives the views."""

import asyncio
import json
import logging
import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from typing import Any

from app import file_actions, links
from app.backend import Backend
from app.channel import Channel, Schedule
from app.charts import PAPER_ANGLE, Options
from app.feeds.charge import ChargeFeed, ChargeRequest
from app.feeds.lane import UNEXPECTED
from app.feeds.map import MapFeed, MapRequest
from app.feeds.optimiser import OptimiserFeed
from app.feeds.panel import PanelFeed, PanelRequest
from app.figures import FIGURES, paper_scenario
from app.lab.panels import LAB_PANELS
from app.lessons import Lesson
from app.long_jobs import StoppedError
from app.sketch import read_sketch
from app.state import PumpState
from app.views.cycle import cycle
from app.views.lab import lab
from app.views.lesson import lesson_card
from app.views.map_plot import MapPlot
from app.views.sidebar import sidebar
from physics import Scenario, ScenarioError, View, checks, to_json
from physics.scenario import view_of

_log = logging.getLogger(__name__)

Request = dict[str, Any]


class _MalformedError(Exception):
    pass


class _Fields(dict[str, Any]):
    """Tells a field missing from a request from a KeyError in the server's own code."""

    def __missing__(self, key: str) -> Any:
        raise _MalformedError


def _view(ranges: Any) -> View:
    if not (isinstance(ranges, list) and len(ranges) == 2):
        raise _MalformedError
    return View(*ranges)


class Session:
    def __init__(self, backend: Backend, schedule: Schedule, lessons: Mapping[str, Lesson]) -> None:
        self.state, self.map = PumpState(), MapPlot()
        self.channel = Channel(name="channel", surroundings=self.map.surroundings)
        self._backend, self._schedule, self._lessons = backend, schedule, lessons
        self._map_feed = MapFeed(self.map, backend, schedule, self._report)
        self._charge_feed = ChargeFeed(self.channel, backend, schedule, self._map_feed)
        self._panel_feed = PanelFeed(self.channel, backend, schedule, self._map_feed)
        self._optimiser = OptimiserFeed(self.channel, backend, schedule)
        # Results carry these counters, so the browser never shows one beside the wrong scenario.
        self._field = self._revision = 0
        self._field_of: object = None
        self._revision_of: object = None
        self._request: asyncio.Task[None] | None = None
        self.channel.on_change("request", self._on_request)
        self.state.param.watch(self._on_state, list(self.state.param))

    def close(self) -> None:
        for feed in (self._map_feed, self._charge_feed, self._panel_feed, self._optimiser):
            feed.lane.request(None)

    def _on_request(self, attr: str, old: str, new: str) -> None:
        # The page waits for each answer, so only a flood gets here early.
        if self._request is None or self._request.done():
            self._request = asyncio.ensure_future(self._answer(new))

    async def _answer(self, text: str) -> None:
        """The browser sends nothing more until it has this answer, so every request gets one."""
        try:
            request = _Fields(json.loads(text))
            number = int(request["id"])
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError, _MalformedError):
            return
        try:
            outcome = _Fields(self._actions())[str(request["action"])](request)
            reply = (await outcome if isinstance(outcome, Awaitable) else outcome) or {}
        except ScenarioError as error:
            reply = {"error": str(error)}
        except _MalformedError:
            reply = {"error": "That is not a request that this page makes. Reload the page."}
        except StoppedError:
            return
        except Exception:
            _log.exception("A request failed")
            reply = {"error": UNEXPECTED}
        if not self._field:
            self._on_state()
        self._schedule(lambda: self._send_page(reply, number))

    def _actions(self) -> dict[str, Callable[[Request], Awaitable[Request] | Request | None]]:
        state = self.state
        return {
            "hello": lambda r: None,
            "control": lambda r: state.set_control(r["key"], r["value"], r.get("gesture")),
            "sketch": lambda r: state.set_sketch(read_sketch(r["sketch"]), r.get("gesture")),
            "view": lambda r: state.set_view(_view(r["view"])),
            "fit": lambda r: state.fit_view(),
            "preset": lambda r: state.choose_preset(r["name"]),
            "undo": lambda r: state.undo(),
            "redo": lambda r: state.redo(),
            "reset": lambda r: state.reset(),
            "link": lambda r: self._open("the link", links.decode, str(r["link"])),
            "file": lambda r: self._open(
                checks.quote(r["name"]), file_actions.read_scenario, str(r["content"])
            ),
            "save": lambda r: {"text": to_json(state.scenario)},
            "panel": self._show_panel,
            "paper": lambda r: state.use_paper_settings(),
            "cuts": lambda r: state.turn_cuts(r["angle"]),
            "log": lambda r: setattr(state, "log_scale", bool(r["on"])),
            "csv": lambda r: {"text": self._panel_feed.csv()},
            "drift": lambda r: setattr(state, "drift_charge", bool(r["charge"])),
            "stop": lambda r: self._panel_feed.lane.request(None),
            "resume": lambda r: self._on_state(),
            "pin": lambda r: state.pin(),
            "unpin": lambda r: state.unpin(r["name"]),
            "use-pin": lambda r: state.use_pin(r["name"]),
            "optimise": lambda r: self._optimiser.start(state.scenario),
            "apply": self._apply_optimum,
            "discard": lambda r: self._optimiser.cancel(),
            "import": self._import_waveform,
            "export": self._export,
            "lesson": self._start_lesson,
            "leave": lambda r: setattr(state, "lesson", ""),
        }

    def _open(self, name: str, read: Callable[[str], Scenario], content: str) -> None:
        try:
            self.state.open(read(content))
        except ScenarioError as error:
            raise ScenarioError(f"Cannot open {name}. {error}") from error

    def _apply_optimum(self, request: Request) -> None:
        self.state.take_optimum(self._optimiser.best())
        self._optimiser.cancel()

    async def _import_waveform(self, request: Request) -> Request:
        try:
            scenario, notices = await self._backend.run_once(
                file_actions.read_waveform, self.state.scenario, str(request["content"])
            )
            self.state.take_cycle(scenario)
        except ScenarioError as error:
            raise ScenarioError(
                f"Cannot import {checks.quote(request['name'])}. {error}"
            ) from error
        return {"note": " ".join(notices)}

    async def _export(self, request: Request) -> Request:
        samples = re.sub(r"\s|[,.'](?=[0-9]{3}\b)", "", str(request["samples"]))
        if not re.fullmatch("[0-9]{1,9}", samples):
            raise ScenarioError(
                f"The number of samples must be a whole number, such as 4096, but is "
                f"{checks.quote(request['samples'])}."
            )
        return await self._backend.run_once(
            file_actions.export, self.state.scenario, str(request["kind"]), int(samples)
        )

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
        self._optimiser.follow(scenario)
        options, panel = (
            Options(state.cut_angle, state.log_scale, state.drift_charge),
            state.open_panel,
        )
        # Panning must not restart a sweep.
        shown = replace(scenario, view=None) if panel in LAB_PANELS else scenario
        self._panel_feed.lane.request(
            PanelRequest(panel, shown, options, self._revision, state.pins)
        )

    def _send_page(self, reply: Request, answered: int | None = None) -> None:
        state = self.state
        page = json.dumps(
            {
                "answered": answered,
                "reply": reply,
                "field": self._field,
                "revision": self._revision,
                "link": links.encode(state.scenario),
                "canUndo": state.can_undo,
                "canRedo": state.can_redo,
                "canReset": state.scenario != state.start,
                "panel": state.open_panel,
                "cutAngle": state.cut_angle,
                "logScale": state.log_scale,
                "asInPaper": state.panel in FIGURES
                and (state.scenario, state.cut_angle) == (paper_scenario(state.panel), PAPER_ANGLE),
                **lesson_card(self._lessons, state.lesson),
                **lab(state),
                **sidebar(state),
                **cycle(state.scenario),
            }
        )
        self.channel.update(page=page)

    def _report(self, message: str) -> None:
        self._schedule(lambda: self._send_page({"error": message}))
