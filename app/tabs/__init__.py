"""The tabs beside the map. A new one needs its own file, and a line in the layout below."""

from pkgutil import resolve_name

from physics import Scenario

from ..charts.chart import Chart
from .paper import formula, gap
from .paper.figure import Figure
from .tab import Options, Tab
from .watch import device

_SWEEPS = [
    "sweeps.choices:FREQUENCY",
    "sweeps.choices:BIAS",
    "sweeps.choices:TEMPERATURE",
    "sweeps.choices:DRIFT",
    "sweeps.choices:AMPLITUDE",
    "sweeps.choices:PHASE",
    "sweeps.choices:ANY",
    "sweeps.data:TAB",
]
# The page's three screens. Each entry is a module of this package, and the name of a Tab in it.
_LAYOUT = {
    "learn": [
        "watch.cycle:WATCH",
        "watch.cycle:TRACE",
        "watch.hand:TAB",
        "watch.staircase:TAB",
        "watch.electrons:TAB",
        "paper.growth:FIG8",
    ],
    "paper": [
        "watch.cycle:WATCH",
        "watch.cycle:TRACE",
        "paper.gap:FIG3",
        "paper.gap:FIG4",
        "paper.density:FIG6",
        "paper.density:FIG7",
        "paper.growth:FIG8",
        "paper.formula:TAB",
        *_SWEEPS,
    ],
    "lab": [
        "watch.cycle:WATCH",
        "watch.cycle:TRACE",
        "watch.electrons:TAB",
        "lab.measured:TAB",
        "lab.circuit:TAB",
        *_SWEEPS,
        "lab.cycles:OPTIMISE",
        "lab.cycles:PINS",
        "lab.signals:TAB",
        "lab.cycles:FILES",
    ],
}
SCREENS: dict[str, list[Tab]] = {
    screen: [resolve_name(f"{__name__}.{path}") for path in paths]
    for screen, paths in _LAYOUT.items()
}
# Only a lesson offers these tabs. Beside each stands what it needs of the lesson's scenario.
LESSON_TABS = {device.TAB: device.NEEDS, gap.CHARGE_TAB: gap.FIG4.needs, formula.INTEGRAL_TAB: ""}
TABS = {tab.name: tab for tabs in (*SCREENS.values(), LESSON_TABS) for tab in tabs}
FIGURES = {name: tab for name, tab in TABS.items() if isinstance(tab, Figure)}


def draw_tab(name: str, scenario: Scenario, options: Options) -> Chart:
    """By name, since a tab itself cannot be sent to another process."""
    return TABS[name].chart(scenario, **dict(options))
