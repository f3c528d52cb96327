"""Which tabs there are and which is open, with its options, for assets/js/tabs/tabs.js."""

from typing import Any

import param

from ..tabs import FIGURES, TABS
from ..visit.visit import Visit


def tabs(visit: Visit) -> dict[str, Any]:
    tab = visit.open_tab
    if tab is None:
        return {"tab": ""}
    options, figure = visit.options(tab), FIGURES.get(tab.name)
    return {
        "tab": tab.name,
        "tabs": [name for name, each in TABS.items() if each.applies(visit.scenario)],
        "hasChart": tab.has_chart,
        "options": [
            {"name": name, "value": value} | _input(tab.options[name]) for name, value in options
        ],
        "offerPaper": bool(figure and (visit.scenario, options) != (figure.scenario, tab.defaults)),
    }


def _input(option: param.Parameter[Any]) -> dict[str, Any]:
    described: dict[str, Any] = {"label": option.label}
    if isinstance(option, param.Selector):
        described["choices"] = list(option.get_range().items())
    elif isinstance(option, param.Number):
        described |= {"range": option.get_soft_bounds(), "step": option.step}
    return described
