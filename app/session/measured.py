"""What the requests about a measured map do."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from physics import ScenarioError, View
from physics.base import checks
from physics.fitting.circuits import Geometry

from .. import wire
from ..backend.backend import Backend
from ..files import maps
from ..files.pieces import Transfer, Upload
from ..state.fit_setup import FitSetup, read_setup
from ..visit.measurement import FitOutcome
from ..visit.stretch import Stretch
from ..visit.visit import Visit
from .feeds.feeds import Feeds
from .feeds.fit import Earlier, Fitting, Reading
from .request import gesture, guarded, linked, text, two

_LONGEST_NAME, _LONGEST_REPORT = 300, 20_000


@contextmanager
def map_hint(request: wire.FileRequest) -> Iterator[None]:
    """For the refusal of a file that might be a map, but does not look like one."""
    try:
        yield
    except ScenarioError as error:
        if "token" not in request:
            raise
        hint = "If it is a measured map, open it in the Lab's tab Measured."
        hint += " A measured curve goes under Sweeps, into Data."
        raise ScenarioError(f"{error} {hint}") from error


def _ends(given: Sequence[str] | None) -> tuple[str, ...] | None:
    """A range as it was typed; None if both of its fields are empty."""
    ends = tuple(text(end).strip()[:_LONGEST_NAME] for end in two(given or ["", ""]))
    return ends if any(ends) else None


class MeasuredActions:
    def __init__(self, visit: Visit, feeds: Feeds, backend: Backend, transfer: Transfer) -> None:
        self._visit, self._feed, self._backend, self._transfer = visit, feeds.fit, backend, transfer
        self._table = feeds.table

    async def takes(self, request: wire.FileRequest, files: tuple[Upload, ...]) -> wire.Reply:
        """Opens a file as a table or a map if it is one. The page sends a token where it may be."""
        if "token" not in request or len(files) > 1:
            return {}
        if await self._table.takes(files[0]):
            return {"isTable": True}
        if not await self._backend.run_once(maps.is_map, files[0].content):
            return {}
        self._read(request, files[0], None)
        return {"isMap": True}

    async def measure(self, request: wire.MeasureRequest) -> wire.Reply:
        files = list(self._transfer.take(request["files"])) if "files" in request else []
        is_new = files and not ("earlier" in request or request.get("choices"))
        if is_new and await self._table.takes(files[0]):
            return {"isTable": True}
        earlier = Earlier(None) if "earlier" in request else None
        if kept := request.get("earlier"):
            model = files.pop().content if files and request.get("withModel") else b""
            earlier = await self._earlier(guarded(kept), model)
        self._read(request, files[0] if files else maps.example(), earlier)
        return {"isMap": True}

    def _read(self, request: wire.FileRequest, file: Upload, earlier: Earlier | None) -> None:
        self._backend.require_installation()
        given = guarded(request.get("choices", {}))
        names = given.get("x"), given.get("y"), given.get("signal"), given.get("unit")
        x, y, signal, unit = (text(name)[:_LONGEST_NAME] if name else None for name in names)
        transpose = text(given.get("transpose", ""))[:_LONGEST_NAME]
        ranges = (_ends(ends) for ends in (given.get("xRange"), given.get("yRange")))
        choices = maps.Choices(x, y, signal, unit, transpose, *ranges)
        reading = Reading(text(request["token"])[:_LONGEST_NAME], file, choices, earlier)
        # What was typed for the fit holds for the same map, read again, but not for another.
        if not (earlier or given):
            self._visit.display = self._visit.display.with_defaults("measured")
        # A setup that is only half typed must not block the answer. The fit then asks for the rest.
        with suppress(ScenarioError):
            reading.setup = self._setup
        self._feed.start(reading)
        if not earlier:
            self._visit.show_screen("lab")
            self._visit.show_tab("measured")

    @property
    def _setup(self) -> FitSetup:
        return read_setup(dict(self._visit.display.options("measured")))

    async def _earlier(self, kept: wire.EarlierFit, model: bytes) -> Earlier:
        start = await linked(self._backend, kept["start"])
        scenario = await linked(self._backend, kept["link"])
        like, before = [
            await linked(self._backend, link) if link else None
            for link in (kept.get("like"), kept.get("before"))
        ]
        errors = checks.numbers("The fit's errors", kept.get("errors") or [0] * 3, 3)
        numbers = checks.numbers("The fit's stretch", kept.get("stretch") or [0, 0, 1, 1], 4)
        stretch = Stretch(numbers[:2], numbers[2:]) if min(numbers[2:]) > 1e-6 else Stretch()
        report = text(kept["report"])[:_LONGEST_REPORT]
        unconfirmed = bool(kept.get("unconfirmed"))
        outcome = FitOutcome(report, bool(kept["isGuess"]), errors, stretch, unconfirmed)
        return Earlier((start, scenario, outcome), like, before, model)

    def offer_model(self) -> wire.Reply:
        """The browser keeps the fitted signal beside the map, so that a reload needs no new fit."""
        packed = self._visit.open_measurement.packed_model()
        self._transfer.offer(packed)
        return {"size": len(packed)}

    def fit(self, request: wire.FitMapRequest) -> None:
        refine = checks.flag("refine", request["refine"])
        region = View(*two(request["region"])) if request.get("region") else None
        near = None
        if marks := request.get("near"):
            near = np.array([checks.numbers("A mark", mark, 2) for mark in two(marks)])
        if refine or region or marks:
            self._check_axes()
        self._feed.start(Fitting(self._setup, refine, region, near))

    def move_lines(self, request: wire.LinesRequest) -> None:
        self._check_axes()
        given = checks.items("The lines", request["lines"], "rows")
        rows = np.array([checks.numbers("The lines", row, 2) for row in given])
        if len(rows) != 4:
            raise ScenarioError("The lines must be two triple points and two periods.")
        visit, own_cycle = self._visit, self._visit.has_own_cycle
        moved = visit.open_measurement.with_lines(visit.scenario, Geometry(rows[:2], rows[2:]))
        visit.change(moved, gesture(request))
        if not own_cycle:
            visit.made_by_fits.append(moved.cycle)

    def _check_axes(self) -> None:
        if not self._visit.outcome:
            raise ScenarioError("This scenario does not have a measured map's axes. Fit one first.")

    def close(self) -> None:
        visit = self._visit
        self._feed.cancel()
        if visit.is_stand_in and visit.measurement and visit.measurement.before:
            visit.open(visit.measurement.before)
        # The scenario from before the map is not known if the map itself never came back.
        if visit.is_stand_in:
            visit.choose_preset("circuit")
        visit.measurement = None
