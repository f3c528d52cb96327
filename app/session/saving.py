"""All that leaves the page: the scenario, a waveform, and the plot or the map that is on screen."""

import re
from urllib.parse import urlencode

from physics import ScenarioError, to_json
from physics.base import NotApplicableError, checks

from .. import wire
from ..backend.backend import Backend
from ..charts.chart import Frame
from ..charts.drawing import Skeleton, build_plots
from ..files import exports, transfers
from ..files.pieces import Transfer
from ..notation.levels import read_range
from ..notation.messages import page_sentences
from ..views.parameters import parameter_lines
from ..visit.link_words import link_words
from ..visit.measurement import MEASURED_LAYERS
from ..visit.visit import Visit
from .feeds.feeds import Feeds
from .request import text

_BY_HAND = (
    "This circuit is not fitted. Its lines are placed by hand, and its charging energies are "
    "guesses."
)
_UNCONFIRMED = "This circuit's fit is not confirmed: only your eye says that its lines are right."
# The plot that the page fills with its map: colours, boundaries, the cycle and any arrows.
_MAP_PLOT = (Skeleton(Frame(image=True), ("guide", "outline", "outline")),)


class Saving:
    """The page waits for a result before it asks for its file, so a feed's refusal is rare."""

    def __init__(self, visit: Visit, feeds: Feeds, backend: Backend, transfer: Transfer) -> None:
        self._visit, self._feeds, self._backend, self._transfer = visit, feeds, backend, transfer

    def caution(self, *others: str) -> wire.Reply:
        """Before the scenario leaves the page, after which nothing says where it came from."""
        visit = self._visit
        if visit.is_proposal:
            raise NotApplicableError(
                "There is no circuit yet: these lines are only proposed. Say in the tab Measured "
                "whether they are right."
            )
        if visit.is_stand_in:
            raise NotApplicableError(
                "There is no circuit yet: this one only gives the map its axes. Point at a "
                "crossing in the tab Measured."
            )
        doubt = _UNCONFIRMED if visit.outcome and visit.outcome.unconfirmed else ""
        note = " ".join([_BY_HAND if visit.is_unfitted else doubt, *others]).strip()
        return {"note": note} if note else {}

    def scenario(self) -> wire.Reply:
        return self.caution() | {"text": to_json(self._visit.scenario)}

    def plot(self, *, as_csv: bool) -> wire.Reply:
        """The page draws a picture itself, from the chart that it has."""
        self.caution()
        chart, scenario = self._feeds.tab.result("plot")
        reply = self.caution(chart.warning)
        if as_csv:
            reply["text"] = exports.to_csv(chart.columns, scenario, shown=self._shown)
        else:
            reply["parameters"] = parameter_lines(self._visit.state)
        return reply

    async def map_picture(self) -> wire.Reply:
        reply: wire.Reply = {}
        if not self._is_data_alone:
            reply = self.caution() | {"parameters": parameter_lines(self._visit.state)}
        reply["skeletons"] = await self._backend.run(build_plots, _MAP_PLOT, here=True)
        return reply

    async def export(self, request: wire.ExportRequest) -> wire.Reply:
        kind = checks.choice("The kind of file", text(request["kind"]), transfers.KINDS)
        return await (self._map(kind) if kind.startswith("map") else self._waveform(kind))

    @property
    def _shown(self) -> str:
        return urlencode(link_words(self._visit), errors="replace")

    @property
    def _is_data_alone(self) -> bool:
        """A measurement may be saved before it has a circuit, but then without the stand-in."""
        return self._visit.is_stand_in and self._visit.layer in MEASURED_LAYERS

    async def _map(self, kind: str) -> wire.Reply:
        visit, feeds = self._visit, self._feeds
        reply = {} if self._is_data_alone else self.caution()
        scenario = None if self._is_data_alone else visit.scenario
        grid = await (feeds.map.grid() if visit.layer == "charge" else feeds.backdrop.grid())
        content = await self._backend.run_once(
            transfers.map_export, grid, scenario, kind == "map-csv", self._shown
        )
        self._transfer.offer(content)
        return reply | {"size": len(content)}

    async def _waveform(self, kind: str) -> wire.Reply:
        visit, typed = self._visit, self._visit.display.value("files.samples")
        samples = re.sub(r"\s|[,.'](?=[0-9]{3}\b)", "", typed)
        if not re.fullmatch("[0-9]{1,9}", samples):
            raise ScenarioError(
                "The number of samples must be a whole number, such as 4096, but is "
                f"{checks.quote(typed)}."
            )
        self.caution()
        swept = visit.open_measurement.map.names[:2] if visit.outcome else ()
        axes = visit.display.value("files.columns") == "axes"
        span, bare = read_range(visit.display.value("files.values")), kind == "bare"
        content, notices = await self._backend.run_once(
            transfers.waveform_export, visit.scenario, bare, int(samples), swept, axes, span
        )
        self._transfer.offer(content)
        note = page_sentences(notices, visit.scenario.device.islands)
        return self.caution(note) | {"size": len(content)}
