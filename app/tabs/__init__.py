"""The tabs beside the map. A new one needs its own file, and a line in the list below."""

from physics import Scenario

from ..charts.chart import Chart
from .lab import bias, circuit, cycles, drift, frequency, temperature
from .paper import density, formula, gap, growth
from .paper.figure import Figure
from .tab import Options, Tab
from .watch import islands

_ALL: list[Tab] = [
    islands.WATCH,
    islands.TRACE,
    gap.FIG3,
    gap.FIG4,
    density.FIG6,
    density.FIG7,
    growth.FIG8,
    formula.TAB,
    circuit.TAB,
    frequency.TAB,
    bias.TAB,
    temperature.TAB,
    drift.TAB,
    cycles.PINS,
    cycles.OPTIMISE,
    cycles.FILES,
]
TABS = {tab.name: tab for tab in _ALL}
FIGURES = {tab.name: tab for tab in _ALL if isinstance(tab, Figure)}


def draw_tab(name: str, scenario: Scenario, options: Options) -> Chart:
    """By name, since a tab itself cannot be sent to another process."""
    return TABS[name].chart(scenario, **dict(options))
