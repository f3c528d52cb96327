"""What a tab is, and what it can ask of the session. docs/code.md shows how to add one."""

from collections.abc import Awaitable, Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, Protocol

import param

from physics import Scenario, ScenarioError
from physics.base import checks
from physics.model.cycles.cycle import Cycle

from .. import wire
from ..backend.runner import Result
from ..charts.chart import Chart

Options = tuple[tuple[str, Hashable], ...]


class Content(wire.TabContent):
    """JSON for the page's scripts, and perhaps a chart, which the feed turns into JSON."""

    chart: NotRequired[Chart]


class TabContext(Protocol):
    """One computation of a tab's content. It raises StoppedError once that is no longer wanted."""

    scenario: Scenario
    options: Mapping[str, Any]
    pins: Mapping[str, Cycle]

    async def run(self, job: Callable[..., Result], *arguments: Hashable) -> Result:
        """`job(*arguments)`, from the cache or off the event loop."""

    async def run_long(
        self, job: Callable[..., Result], *arguments: Hashable, part: tuple[int, int] = (0, 1)
    ) -> Result:
        """The same for a job that takes `progress`. The bar shows it as `part` i of n."""

    async def pause(self, *, give_way: bool = False) -> None:
        """Wait until the sliders rest; with `give_way`, also for other visitors' jobs."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Tab:
    """Give `draw` for a chart that is quickly made, or else `gather`.

    draw: `draw(scenario, **options)`. It runs in a worker, and its result is cached.
    gather: puts the content together from any number of jobs.
    has_chart: whether `gather` gives a chart. `draw` always does.
    options: Boolean or Number Parameters. The page shows an input for each.
    applies: whether the tab is offered for a scenario.
    """

    name: str
    title: str  # empty for another form of its group's first tab
    tip: str = ""
    group: str = ""  # tabs of one group share a place in the row, under this title
    figure: str = ""  # its number in the paper
    draw: Callable[..., Chart] | None = None
    gather: Callable[[TabContext], Awaitable[Content]] | None = None
    has_chart: bool = False
    options: Mapping[str, param.Parameter[Any]] = field(default_factory=dict)
    applies: Callable[[Scenario], bool] = lambda scenario: True

    @property
    def defaults(self) -> Options:
        return tuple((name, option.default) for name, option in self.options.items())

    def chart(self, scenario: Scenario, **options: Any) -> Chart:
        assert self.draw
        return self.draw(scenario, **(dict(self.defaults) | options))

    def with_option(self, options: Options, name: object, value: object) -> Options:
        key = checks.choice("The option", name, self.options)
        return tuple((dict(options) | {key: _checked(self.options[key], value)}).items())


def _checked(option: param.Parameter[Any], value: object) -> Hashable:
    label = str(option.label)
    if isinstance(option, param.Boolean):
        return checks.flag(label, value)
    assert isinstance(option, param.Number)
    number = checks.number(label, value)
    low, high = option.bounds or (None, None)
    if (low is not None and number < low) or (high is not None and number > high):
        raise ScenarioError(f"{label} must be from {low} to {high}, but is {number:g}.")
    return round(number) if isinstance(option, param.Integer) else number
