"""The paper's result figures, for any scenario that fits them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from physics import Scenario, ScenarioError, load
from physics.model.scenario import pump_for

from ..charts.chart import Chart, Options
from ..content.resources import ASSETS
from ..notation.axes import ENERGY_UNIT, axes_of
from .density import fig6, fig7
from .fig8 import fig8
from .gap import fig3, fig4


@dataclass(frozen=True)
class Figure:
    draw: Callable[[Scenario, Options], Chart]
    fits: Callable[[Scenario], bool] = lambda scenario: True
    needs: str = ""
    choices: str = ""  # what the paper leaves open


@cache
def paper_scenario(name: str) -> Scenario:
    return load(ASSETS / "figures" / f"{name}.json")


def draw_figure(name: str, scenario: Scenario, options: Options) -> Chart:
    figure = FIGURES[name]
    if not figure.fits(scenario):
        raise ScenarioError(f"This figure needs {figure.needs}.")
    chart = figure.draw(scenario, options)
    if scenario == paper_scenario(name):
        return replace(chart, caption=f"{chart.caption} {figure.choices}")
    return chart


def _one_island_in(*planes: tuple[str, str]) -> Callable[[Scenario], bool]:
    return lambda scenario: (
        scenario.device.islands == 1 and tuple(a.parameter for a in axes_of(scenario)) in planes
    )


_OUR_CUTOFFS = "The paper's text gives no E_C; these values are our choice."
_OUR_RANGE = "Equal junctions and three states, as in the paper; the range is our choice."
FIGURES = {
    "fig3": Figure(
        fig3,
        _one_island_in(("delta_1", "alpha_0"), ("delta_1", "alpha_1")),
        "one island, pumped with its gap and one barrier",
        _OUR_CUTOFFS,
    ),
    "fig4": Figure(
        fig4,
        _one_island_in(("alpha_0", "alpha_1")),
        "one island, pumped with its two barriers",
        _OUR_CUTOFFS,
    ),
    "fig6": Figure(fig6, choices=_OUR_RANGE),
    "fig7": Figure(
        fig7,
        lambda scenario: (
            all(axis.unit == ENERGY_UNIT for axis in axes_of(scenario))
            and not pump_for(scenario).couplings.varies
        ),
        "a gap on each axis",
        _OUR_RANGE,
    ),
    "fig8": Figure(fig8, choices=_OUR_RANGE),
}
