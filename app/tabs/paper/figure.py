"""A tab that is one of the paper's figures, and so has settings to return to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from physics import Scenario, load
from physics.base import NotApplicableError
from physics.model.scenario import pump_for

from ...charts.chart import Chart
from ...content.resources import ASSETS
from ...state.sketch import has_density
from ..tab import Tab

OUR_RANGE = "Equal junctions and three states, as in the paper; the range is our choice."


def two_islands_and_gates(scenario: Scenario) -> bool:
    """The pump of Figs. 6 to 8."""
    return scenario.device.islands == 2 and not pump_for(scenario).couplings.varies


@cache
def paper_scenario(name: str) -> Scenario:
    """The paper's settings for a figure."""
    return load(ASSETS / "figures" / f"{name}.json")


@dataclass(frozen=True, kw_only=True, eq=False)
class Figure(Tab):
    choices: str = OUR_RANGE  # what the paper leaves open
    fits: Callable[[Scenario], bool] = has_density
    needs: str = "a loop on the map of the pumped charge"
    # Some figures can be drawn for any pump, but are the paper's only for its kind of pump.
    like_paper: Callable[[Scenario], bool] = has_density

    @property
    def scenario(self) -> Scenario:
        return paper_scenario(self.name)

    def suits(self, scenario: Scenario) -> bool:
        return self.fits(scenario) and self.like_paper(scenario)

    def chart(self, scenario: Scenario, **options: Any) -> Chart:
        if not self.fits(scenario):
            raise NotApplicableError(f"This figure needs {self.needs}.")
        chart = super().chart(scenario, **options)
        if scenario == self.scenario:
            return replace(chart, caption=f"{chart.caption} {self.choices}")
        if not self.like_paper(scenario):
            title = chart.title.removeprefix(f"Fig. {self.figure}: ")
            return replace(chart, title=title[0].upper() + title[1:])
        return chart
