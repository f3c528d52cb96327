"""What a tab is, and what it can ask of the session. docs/code.md shows how to add one."""

from collections.abc import Awaitable, Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, Protocol

from physics import Scenario
from physics.files.measured_sweep import MeasuredSweep
from physics.model.cycles.cycle import Cycle

from .. import wire
from ..backend.runner import Result
from ..charts.chart import Chart
from .options import Option

Options = tuple[tuple[str, Hashable], ...]


class Content(wire.TabContent):
    """JSON for the page's scripts, and perhaps a chart, which the feed turns into JSON."""

    chart: NotRequired[Chart]


@dataclass(frozen=True)
class Situation:
    """All that a tab's content depends on."""

    scenario: Scenario
    options: Mapping[str, Any]
    pins: Mapping[str, Cycle]
    table: MeasuredSweep | None


class TabContext(Protocol):
    """One computation of a tab's content. It raises StoppedError once that is no longer wanted."""

    scenario: Scenario
    options: Mapping[str, Any]
    situation: Situation

    async def run(self, job: Callable[..., Result], *arguments: Hashable) -> Result:
        """`job(*arguments)`, from the cache or off the event loop."""

    async def run_long(
        self, job: Callable[..., Result], *arguments: Hashable, part: tuple[float, float] = (0, 1)
    ) -> Result:
        """The same for a job that takes `progress`. It fills this `part` of the bar."""

    async def show(self, chart: Chart, share: float) -> None:
        """Draw what is known so far, which is this share of all. Its caption waits for the rest."""

    async def pause(self, *, give_way: bool = False) -> None:
        """Wait until the sliders rest; with `give_way`, also for other visitors' jobs."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Tab:
    """Give `draw` for a chart that is quickly made, or else `gather`.

    draw: `draw(scenario, **options)`. It runs in a worker, and its result is cached.
    gather: puts the content together from any number of jobs.
    has_chart: whether `gather` gives a chart. `draw` always does.
    uses_view: whether `gather` gets the map's view, and so runs again after a pan. `draw` does.
    options: see options.py. Beside a chart, the page shows an input for each.
    applies: whether the tab is offered for a scenario.
    opens_first: whether its group opens on it for a scenario, until the visitor chooses.
    inputs: for inputs that depend on the scenario; by default each option has its plain one.
    resets: by option, those that go back to their defaults when it changes.
    """

    name: str
    title: str  # empty for another form of its group's first tab
    tip: str = ""
    group: str = ""  # tabs of one group share a place in the row, under this title
    figure: str = ""  # its number in the paper
    draw: Callable[..., Chart] | None = None
    gather: Callable[[TabContext], Awaitable[Content]] | None = None
    has_chart: bool = False
    uses_view: bool = False
    options: Mapping[str, Option] = field(default_factory=dict)
    applies: Callable[[Scenario], bool] = lambda scenario: not scenario.at_rest
    opens_first: Callable[[Scenario], bool] = lambda scenario: False
    inputs: Callable[[Situation], list[wire.OptionInput]] | None = None
    resets: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def defaults(self) -> Options:
        return tuple((name, option.default) for name, option in self.options.items())

    def chart(self, scenario: Scenario, **options: Any) -> Chart:
        assert self.draw
        return self.draw(scenario, **(dict(self.defaults) | options))

    def suits(self, scenario: Scenario) -> bool:
        """Whether it is a good tab to return to with this scenario."""
        return self.applies(scenario)
