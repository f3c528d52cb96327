"""What each of the page's requests does."""

from collections.abc import Awaitable, Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from physics import Scenario, ScenarioError, Sines, View, noise_from_hold_time
from physics.base import checks
from physics.files.recordings.levels import LevelsNeededError

from .. import wire
from ..backend.backend import Backend
from ..files import links, transfers
from ..files.pieces import Transfer, names_of
from ..lessons.lesson import find_lesson
from ..lessons.work import Work, is_work, read_work, work_from_json, work_from_link
from ..notation.levels import read_levels
from ..notation.messages import page_sentences, refusals_after
from ..notation.quantities import read_hold_time
from ..notation.units import shown_unit
from ..state.losses import switched_off
from ..state.sketch import check_drawable, read_sketch
from ..state.typed_circuit import with_matrix
from ..tabs import FIGURES
from ..views.classroom import class_view, handed_in, work_view
from ..views.guide import guide
from ..visit.link_words import follow_link
from ..visit.visit import Visit
from .feeds.feeds import Feeds
from .measured import MeasuredActions, map_hint
from .reload import restore
from .request import gesture, guarded, linked, of_kind, text, texts, two
from .saving import Saving

_SET_ASIDE = "Your earlier work is set aside."
_MAP_STAYS = "The measured map is not in the link, so send its file too."


class Actions:
    def __init__(self, visit: Visit, feeds: Feeds, backend: Backend) -> None:
        self._visit, self._feeds, self._backend = visit, feeds, backend
        self.transfer = Transfer()
        self._measured = MeasuredActions(visit, feeds, backend, self.transfer)
        self._saving = Saving(visit, feeds, backend, self.transfer)

    async def perform(self, request: wire.Envelope) -> wire.Reply:
        """Raises ScenarioError, and then leaves the state as it was."""
        action, visit = text(request["action"]), self._visit
        words = texts(request.get("words", {}))
        lesson, fitted = visit.lesson, visit.outcome and not visit.is_stand_in
        # Each function has its own type of request, which only the action's name tells.
        table: Any = guarded(self._table())
        outcome = table[action](request)
        reply: wire.Reply = (await outcome if isinstance(outcome, Awaitable) else outcome) or {}
        if "words" in request:
            reply = self._follow_link(words, reply, first=bool(request.get("first")))
        if action in ("leave", "undo", "redo", "back", "close-map"):
            return reply
        if fitted and not visit.outcome:
            return reply | {"replaced": "That replaced the fitted circuit, and hides its map."}
        if lesson and not visit.lesson:
            reply.setdefault("replaced", "That closed the lesson.")
        return reply

    def _follow_link(self, words: dict[str, str], reply: wire.Reply, *, first: bool) -> wire.Reply:
        """The scenario opens even if the link's other words are at fault."""
        visit = self._visit
        faults = follow_link(visit, words)
        if first and visit.history.past:
            # The visitor has never seen the scenario that the session began with.
            visit.history.past.popleft()
        notes = [reply.get("note", ""), "A part of the link is left out.", *faults]
        return reply | {"note": " ".join(notes).strip()} if faults else reply

    def _table(self) -> wire.Handlers:
        visit, feeds, measured, saving = self._visit, self._feeds, self._measured, self._saving
        return {
            "hello": lambda r: None,
            "control": self._set_control,
            "sketch": lambda r: visit.set_sketch(read_sketch(r["sketch"]), gesture(r)),
            "pulses": self._set_signals,
            "view": lambda r: visit.set_view(View(*two(r["view"]))),
            "fit": lambda r: visit.set_view(None),
            "preset": lambda r: visit.choose_preset(text(r["name"])),
            "undo": lambda r: visit.undo(),
            "redo": lambda r: visit.redo(),
            "back": lambda r: visit.back_to_mine(),
            "reset": lambda r: visit.reset(),
            "link": lambda r: self._open("the link", links.decode, text(r["link"])),
            "display": self._open_named_figure,
            "file": self._open_file,
            "restore": self._restore,
            "save": lambda r: saving.scenario(),
            "share": lambda r: saving.caution(_MAP_STAYS if visit.outcome else ""),
            "screen": lambda r: visit.show_screen(text(r["name"])),
            "tab": self._show_tab,
            "paper": lambda r: visit.use_paper_settings(visit.display.tab),
            "csv": lambda r: saving.plot(as_csv=True),
            "picture": lambda r: saving.plot(as_csv=False),
            "map-picture": lambda r: saving.map_picture(),
            "option": self._set_option,
            "report": lambda r: visit.report(r["numbers"], r["openings"]),
            "pick": self._pick,
            "stop": lambda r: feeds.tab.request(None),
            "resume": lambda r: feeds.resume_tab(),
            "pin": lambda r: visit.pins.add(visit.scenario),
            "unpin": lambda r: visit.pins.remove(text(r["name"]), visit.scenario.axes),
            "use-pin": lambda r: visit.use_pin(text(r["name"])),
            "optimise": lambda r: feeds.optimiser.start(),
            "go-on": lambda r: feeds.optimiser.start(visit.open_proposal),
            "hold-time": self._explain_hold_time,
            "apply": lambda r: visit.apply_proposal(),
            "discard": lambda r: feeds.optimiser.cancel(),
            "import": self._import_waveform,
            "export": saving.export,
            "lesson": self._start_lesson,
            "leave": lambda r: {"replaced": _SET_ASIDE} if visit.leave_lesson() else {},
            "hand-in": self._hand_in,
            "work": lambda r: self._review("the link", work_from_link, text(r["link"])),
            "class": self._tabulate_class,
            "guide": lambda r: {"guide": guide(visit.lessons)},
            "measure": measured.measure,
            "fit-map": measured.fit,
            "cancel-fit": lambda r: feeds.fit.cancel(),
            "accept-fit": lambda r: visit.accept_proposal(),
            "guess": lambda r: feeds.fit.guess("No circuit is fitted."),
            "lines": measured.move_lines,
            "model": lambda r: measured.offer_model(),
            "close-map": lambda r: measured.close(),
            "table": self._reopen_table,
            "fit-table": lambda r: feeds.table.fit(),
            "cancel-table-fit": lambda r: feeds.table.cancel(),
            "close-table": lambda r: feeds.table.close(),
            "matrix": lambda r: visit.change(with_matrix(visit.scenario, r["name"], r["rows"])),
        }

    def _set_control(self, request: wire.ControlRequest) -> wire.Reply:
        before = self._visit.scenario
        lost = self._visit.set_control(text(request["key"]), request["value"], gesture(request))
        if note := switched_off(before, self._visit.scenario):
            return {"note": note}
        return {"replaced": f"That set aside {' and '.join(lost)}."} if lost else {}

    def _set_signals(self, request: wire.PulsesRequest) -> None:
        """What a drag on the timeline gives."""
        visit = self._visit
        if "sines" not in request or not isinstance(sines := visit.scenario.cycle, Sines):
            visit.set_pulses(request["vertices"], request["durations"], gesture(request))
            return
        rows = [checks.numbers("A sine", row, 3) for row in of_kind(request["sines"], list)]
        offset, amplitude, phase = ([row[k] for row in rows] for k in range(3))
        sines = Sines(offset, amplitude, phase, gates=sines.gates)
        visit.change(replace(visit.scenario, cycle=sines), gesture(request))

    def _set_option(self, request: wire.OptionRequest) -> None:
        key = f"{text(request['tab'])}.{text(request['name'])}"
        self._visit.set_option(key, request["value"], gesture(request))

    def _pick(self, request: wire.PickRequest) -> None:
        across, up = np.clip(checks.numbers("The place", request["at"], 2), 0, 1).tolist()
        self._visit.take_point(self._feeds.tab.picked(of_kind(request["plot"], int), across, up))

    async def _open(self, name: str, read: Callable[[Any], Scenario], content: Hashable) -> None:
        with refusals_after(f"Cannot open {name}."):
            self._visit.open(await self._backend.run_once(read, content))

    async def _open_file(self, request: wire.FileRequest) -> wire.Reply:
        files = self.transfer.take(request["files"])
        if len(files) == 1 and is_work(content := files[0].content[: transfers.MAX_SCENARIO_BYTES]):
            return self._review(names_of(files), work_from_json, content)
        if taken := await self._measured.takes(request, files):
            return taken
        with map_hint(request):
            await self._open(names_of(files), transfers.read_scenario, files)
        return {}

    async def _reopen_table(self, request: wire.Uploaded) -> None:
        for file in self.transfer.take(request["files"])[:1]:
            await self._feeds.table.reopen(file)

    def _hand_in(self, request: wire.HandInRequest) -> wire.Reply:
        # A request's own id is its number in the channel.
        work = {"name": request["name"], "results": request["results"], "time": request["time"]}
        return {**handed_in(read_work(work | {"id": request["record"]}), self._visit.lessons)}

    def _review(self, name: str, read: Callable[[Any], Work], content: object) -> wire.Reply:
        """A student's work goes to the page as it is: the visit stays as it was."""
        with refusals_after(f"Cannot open {name}."):
            return {"work": work_view(read(content), self._visit.lessons)}

    async def _tabulate_class(self, request: wire.Uploaded) -> wire.Reply:
        """The page sends the whole class each time, so the server keeps no student's work."""
        files, lessons = self.transfer.take(request["files"]), tuple(self._visit.lessons.values())
        return {"class": await self._backend.run_once(class_view, files, lessons)}

    async def _restore(self, request: wire.RestoreRequest) -> wire.Reply:
        visit = self._visit
        await restore(visit, self._backend, request)
        untouched = visit.scenario == visit.start and not (visit.lesson or visit.is_unfitted)
        return {"replaced": _SET_ASIDE} if untouched and visit.history.past else {}

    async def _explain_hold_time(self, request: wire.HoldTimeRequest) -> wire.Reply:
        scenario = self._visit.scenario
        measured = read_hold_time("The hold time", text(request["text"]), scenario)
        noise = await self._backend.run(noise_from_hold_time, scenario, measured)
        self._visit.set_control("noise", noise)
        return {
            "note": f"A charge noise of {noise:g} e/√Hz explains that hold time, and is now set."
        }

    async def _import_waveform(self, request: wire.FileRequest) -> wire.Reply:
        files = self.transfer.take(request["files"])
        if taken := await self._measured.takes(request, files):
            return taken
        scenario, levels = self._visit.scenario, None
        unit = shown_unit(scenario.device.units.gate)[0]
        if "levels" in request:
            typed = guarded(request["levels"])
            amplitudes, offsets = (
                [*map(text, of_kind(each, list))]
                for each in (typed["amplitudes"], typed["offsets"])
            )
            levels = read_levels(amplitudes, offsets, text(typed["codes"]), unit)
        with map_hint(request), refusals_after(f"Cannot import {names_of(files)}."):
            try:
                scenario, notices = await self._backend.run_once(
                    transfers.read_waveform, scenario, files, levels
                )
            except LevelsNeededError as asked:
                return {"levels": {"signals": asked.signals, "unit": unit, "codes": asked.codes}}
            self._visit.take_cycle(scenario)
        return {"note": page_sentences(notices, self._visit.scenario.device.islands)}

    def _open_named_figure(self, request: wire.Addressed) -> None:
        """A link that names a figure and no scenario means the paper's."""
        if (name := request.get("words", {}).get("tab")) in FIGURES:
            self._visit.show_tab(name)

    def _show_tab(self, request: wire.Named) -> wire.Reply:
        before = self._visit.scenario
        self._visit.show_tab(text(request["name"]))
        replaced = self._visit.scenario != before
        return {"replaced": "This figure opened with the paper's settings."} if replaced else {}

    async def _start_lesson(self, request: wire.LessonRequest) -> wire.Reply:
        lesson = find_lesson(self._visit.lessons, text(request["name"]))
        progress, note = None, ""
        # The address also holds the student's progress, which a reload must keep.
        try:
            if request.get("link"):
                check_drawable(decoded := await linked(self._backend, request["link"]))
                progress = decoded
        except ScenarioError as error:
            note = f"The lesson starts afresh. {error}"
        self._visit.open(lesson.task.start, lesson.name)
        if progress:
            self._visit.change(progress)
        return {"note": note} if note else {}
