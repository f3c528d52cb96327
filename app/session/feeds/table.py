"""Opens the visitor's measured table, and fits the scenario to it, past the shared cache."""

from contextlib import suppress
from dataclasses import dataclass, replace

from physics import FittedSweep, Scenario, ScenarioError, fit_diamonds, load_map
from physics.base import Message
from physics.files.measured_sweep import MeasuredSweep
from physics.files.tables.headings import is_measured_current
from physics.sweeps.fit import fit_readings
from physics.sweeps.following import varied
from physics.sweeps.readings import guess_over

from ... import wire
from ...backend.runner import Job, JobProgress
from ...files import tables
from ...files.pieces import Upload, names_of
from ...notation.messages import page_notices, page_text, refusals_after
from ...state.controls.drive import drive_or_new
from ...tabs.sweeps import data
from ...tabs.sweeps.choices import RECIPES
from ...tabs.sweeps.scales import scale_of
from ...tabs.tab import Situation
from ...views.tabs import table_state
from .feed import Feed


@dataclass(frozen=True, eq=False)
class _TableFit:
    """With the file's `content` it is a fit of diamonds, which needs no start."""

    situation: Situation
    content: bytes = b""


def _fit(situation: Situation, content: bytes, progress: JobProgress) -> FittedSweep:
    if content:
        return fit_diamonds(load_map(content), progress=progress)
    readings, (gain, offset) = data.readings_in(situation), _held(situation)
    if gain != 1:
        own = situation.scenario.device.units.current.name
        readings = replace(readings, unit=own if readings.unit == "V" else readings.unit)
    readings = replace(readings, values=(readings.values - offset) / gain)
    free, follow = data.freed(situation), data.follows(situation)
    return fit_readings(readings, data.modelled(situation), free, follow, progress)


def _held(situation: Situation) -> tuple[float, float]:
    """The amplifier's gain and offset, as far as they are not free. The fit keeps those."""
    free, options = data.freed(situation), situation.options
    gain = 1.0 if "gain" in free else options["gain"] or 1.0
    return gain, 0.0 if "offset" in free else options["offset"]


class TableFeed(Feed[_TableFit]):
    @property
    def _situation(self) -> Situation:
        return self._visit.situation(data.TAB)

    async def takes(self, file: Upload) -> bool:
        """Opens a file as the table if it is one. The tab Data takes any file for that."""
        tab, table = self._visit.display.tab, None
        if tab == data.TAB.name:
            table = await self._read(file)
        elif not (table := await self._backend.run_once(tables.table_if_any, file, tab in RECIPES)):
            return False
        self._show(table)
        self.cancel()
        if tables.diamonds_in(table):
            self._start(_TableFit(self._situation, file.content))
        return True

    async def reopen(self, file: Upload) -> None:
        """After a reload, which has brought back the tab's options by itself."""
        self._visit.table = await self._read(file)

    async def _read(self, file: Upload) -> MeasuredSweep:
        with refusals_after(f"Cannot open {names_of((file,))}."):
            return await self._backend.run_once(tables.read_table, file)

    def _show(self, table: MeasuredSweep) -> None:
        visit, scenario = self._visit, self._visit.scenario
        display, over = visit.display.with_defaults("data"), tables.diamonds_in(table)
        # Without a drive, only a direct current can flow.
        may_rest = is_measured_current(table.headings) and guess_over(table, data.resting(scenario))
        display = display.with_option(
            "data.direct", bool(over or (may_rest and not scenario.drive))
        )
        if not (over or guess_over(table, scenario)) and display.tab in RECIPES:
            # The headings do not say what was swept, but the plot on which it was dropped does.
            own = dict(display.options(display.tab)).get("over")
            over = (str(own or RECIPES[display.tab](scenario).over),)
        for key, name in zip(data.COLUMNS, over, strict=False):
            display = display.with_option(f"data.{key}", name)
        visit.display, visit.table = display.with_option("map.covered", True), table
        visit.show_screen("lab")
        visit.show_tab("data")

    def close(self) -> None:
        self._visit.table = None
        self._visit.set_option("map.covered", False)

    def fit(self) -> None:
        self._backend.require_installation()
        if not data.freed(self._situation):
            raise ScenarioError("Tick the settings to fit first.")
        self._start(_TableFit(self._situation))

    def _start(self, fit: _TableFit) -> None:
        self.request(fit)
        self._show_progress(None)

    def cancel(self) -> None:
        self.request(None)
        self._post("fitting", {})

    def follow(self) -> None:
        """A fit belongs to the scenario and the table with which it began."""
        if (fit := self._latest) and (fit.situation.scenario, fit.situation.table) != (
            self._situation.scenario,
            self._visit.table,
        ):
            self._fail(fit, Message("The scenario or the table has changed, so the fit has ended."))

    async def _work(self, fit: _TableFit) -> None:
        with refusals_after("The table is open, but cannot be fitted here."):
            self._backend.require_installation()
        job = Job(_fit, (fit.situation, fit.content), self.abandon, self._show_progress)
        fitted = await self._backend.run_long(job, private=True)
        if self.superseded:
            return
        reply: wire.Reply = {}
        visit, values, gesture = self._visit, fitted.values, fit
        options: dict[str, object] = {}
        if fit.content:
            # Its cycle needs a frequency. The drive adds no process that the fit lacked.
            drive = replace(drive_or_new(fitted.scenario), cotunnelling=False, noise=0)
            visit.open(replace(fitted.scenario, drive=drive), gesture=gesture)
            visit.show_tab("data")
            reply["replaced"] = "These diamonds have given a transistor, which is now open."
            is_negated = any(notice.code == "current_negated" for notice in fitted.notices)
            sign = -1.0 if is_negated else 1.0
            options = {"gain": sign, "offset": sign * values["offset"], "layer": "residual"}
        else:
            gain, offset = _held(fit.situation)
            options["gain"] = gain * values.get("gain", 1.0)
            options["offset"] = offset + gain * values.get("offset", 0.0)
            found = {name: value for name, value in values.items() if name not in data.AMPLIFIER}
            visit.take_point(
                varied(fit.situation.scenario, found, follow=data.follows(fit.situation)), gesture
            )
        for name, value in options.items():
            visit.set_option(f"data.{name}", value, gesture)
        self.request(None)
        self._changed(reply)
        report: wire.TableReport = {
            "state": table_state(visit),
            "rows": [(_word(visit.scenario, name), text) for name, text in fitted.rows().items()],
            "notices": page_notices(fitted.notices, visit.scenario.device.islands),
        }
        self._post("fitting", {"report": report})

    def _show_progress(self, share: float | None) -> None:
        if self._latest:
            self._post("fitting", {"share": share or 0.0})

    def _fail(self, fit: _TableFit, message: Message) -> None:
        if fit is self._latest:
            self.request(None)
            self._post(
                "fitting", {"error": page_text(message, self._visit.scenario.device.islands)}
            )


def _word(scenario: Scenario, name: str) -> str:
    """As the sidebar calls it."""
    with suppress(ScenarioError):
        return scale_of(
            scenario, name.replace("[", "_").removesuffix("]") if "." not in name else name
        ).word
    return name[0].upper() + name[1:]
