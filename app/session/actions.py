"""What each of the page's requests does. Nothing in a request is trusted."""

import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from physics import Scenario, ScenarioError, View, to_json
from physics.model import checks

from ..backend.backend import Backend
from ..files import links, transfers
from ..lessons.reader import Lesson
from ..state.pump_state import MAX_PINS, PumpState
from ..state.sketch import check_drawable, read_sketch
from .feeds.feeds import Feeds

Reply = dict[str, Any]

_MALFORMED = "That is not a request that this page makes. Reload the page."


class Request(dict[str, Any]):
    def __missing__(self, key: str) -> Any:
        raise ScenarioError(_MALFORMED)

    def text(self, key: str) -> str:
        return str(_of_kind(self[key], str))

    @property
    def gesture(self) -> int | None:
        return _of_kind(self["gesture"], int) if self.get("gesture") is not None else None


def _of_kind(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise ScenarioError(_MALFORMED)
    return value


def _two(value: Any) -> tuple[Any, Any]:
    if len(_of_kind(value, list)) != 2:
        raise ScenarioError(_MALFORMED)
    return value[0], value[1]


class Actions:
    def __init__(
        self, state: PumpState, feeds: Feeds, backend: Backend, lessons: Mapping[str, Lesson]
    ) -> None:
        self._state, self._feeds, self._backend, self._lessons = state, feeds, backend, lessons

    async def perform(self, request: Request) -> Reply:
        """Raises ScenarioError, and then leaves the state as it was."""
        outcome = Request(self._table())[request.text("action")](request)
        return (await outcome if isinstance(outcome, Awaitable) else outcome) or {}

    def _table(self) -> dict[str, Callable[[Request], Awaitable[Reply | None] | Reply | None]]:
        state, feeds = self._state, self._feeds
        return {
            "hello": lambda r: None,
            "control": lambda r: state.set_control(r["key"], r["value"], r.gesture),
            "sketch": lambda r: state.set_sketch(read_sketch(r["sketch"]), r.gesture),
            "view": lambda r: state.set_view(View(*_two(r["view"]))),
            "fit": lambda r: state.fit_view(),
            "preset": lambda r: state.choose_preset(r["name"]),
            "undo": lambda r: state.undo(),
            "redo": lambda r: state.redo(),
            "reset": lambda r: state.reset(),
            "link": lambda r: self._open("the link", links.decode, r.text("link")),
            "file": lambda r: self._open(
                checks.quote(r["name"]), transfers.read_scenario, r.text("content")
            ),
            "restore": self._restore,
            "save": lambda r: {"text": to_json(state.scenario)},
            "tab": self._show_tab,
            "paper": lambda r: state.use_paper_settings(),
            "cuts": lambda r: state.turn_cuts(r["angle"]),
            "log": lambda r: setattr(state, "log_scale", bool(r["on"])),
            "csv": lambda r: {"text": feeds.tab.csv()},
            "drift": lambda r: setattr(state, "drift_charge", bool(r["charge"])),
            "stop": lambda r: feeds.tab.request(None),
            "resume": lambda r: feeds.follow(),
            "pin": lambda r: state.pin(),
            "unpin": lambda r: state.unpin(r["name"]),
            "use-pin": lambda r: state.use_pin(r["name"]),
            "optimise": lambda r: feeds.optimiser.start(state.scenario),
            "apply": self._apply_optimum,
            "discard": lambda r: feeds.optimiser.cancel(),
            "import": self._import_waveform,
            "export": self._export,
            "lesson": self._start_lesson,
            "leave": lambda r: setattr(state, "lesson", ""),
        }

    async def _open(self, name: str, read: Callable[[str], Scenario], content: str) -> None:
        try:
            self._state.open(await self._backend.run_once(read, content))
        except ScenarioError as error:
            raise ScenarioError(f"Cannot open {name}. {error}") from error

    async def _restore(self, request: Request) -> None:
        scenario, start = [await self._decode(request[key]) for key in ("link", "start")]
        pins = [
            (name, await self._decode(link))
            for name, link in map(_two, _of_kind(request["pins"], list)[:MAX_PINS])
        ]
        self._state.restore(scenario, start, request["tab"], pins)

    async def _decode(self, link: object) -> Scenario:
        return await self._backend.run_once(links.decode, _of_kind(link, str))

    def _apply_optimum(self, request: Request) -> None:
        self._state.take_optimum(self._feeds.optimiser.best())
        self._feeds.optimiser.cancel()

    async def _import_waveform(self, request: Request) -> Reply:
        name, content = checks.quote(request["name"]), request.text("content")
        try:
            scenario, notices = await self._backend.run_once(
                transfers.read_waveform, self._state.scenario, content
            )
            self._state.take_cycle(scenario)
        except ScenarioError as error:
            raise ScenarioError(f"Cannot import {name}. {error}") from error
        return {"note": " ".join(notices)}

    async def _export(self, request: Request) -> Reply:
        samples = re.sub(r"\s|[,.'](?=[0-9]{3}\b)", "", request.text("samples")[:200])
        if not re.fullmatch("[0-9]{1,9}", samples):
            raise ScenarioError(
                f"The number of samples must be a whole number, such as 4096, but is "
                f"{checks.quote(request['samples'])}."
            )
        return await self._backend.run_once(
            transfers.export, self._state.scenario, request.text("kind"), int(samples)
        )

    def _show_tab(self, request: Request) -> Reply:
        before = self._state.scenario
        self._state.show_tab(request["name"])
        replaced = self._state.scenario != before
        return {"replaced": "This figure opened with the paper's settings."} if replaced else {}

    async def _start_lesson(self, request: Request) -> Reply:
        name, lessons = request.text("name"), self._lessons
        if name not in lessons:
            raise ScenarioError(
                f"There is no lesson {checks.quote(name)}. {checks.suggestion(name, lessons)}"
            )
        progress, reply = None, {}
        # The address also holds the student's progress, which a reload must keep.
        try:
            if request.get("link"):
                check_drawable(decoded := await self._decode(request["link"]))
                progress = decoded
        except ScenarioError as error:
            reply = {"note": f"The lesson starts afresh. {error}"}
        self._state.open(lessons[name].task.start, name)
        self._state.tab = lessons[name].tab
        if progress:
            self._state.change(progress)
        return reply
