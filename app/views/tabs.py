"""The screen's tabs, and the open one's options, for assets/js/tabs/tabs.js."""

import zlib

import param

from .. import wire
from ..files import links
from ..state.viewport import without_view
from ..tabs import FIGURES
from ..tabs.options import Option, is_hidden
from ..tabs.tab import Tab
from ..visit.display import OPTIONS
from ..visit.link_words import link_words
from ..visit.visit import Visit


def tabs(visit: Visit, tab: Tab) -> wire.TabsPart:
    """`tab` is the open one."""
    groups: dict[str, list[Tab]] = {}
    for each in dict.fromkeys([*visit.offered_tabs, tab]):
        if each.applies(visit.scenario):
            groups.setdefault(each.group or each.title, []).append(each)
    display, has_chart = visit.display, bool(tab.draw) or tab.has_chart
    figure = None if visit.lesson else FIGURES.get(tab.name)
    settings = visit.scenario, display.options(tab.name)
    return {
        "screen": visit.screen,
        "tab": tab.name,
        "linkWords": link_words(visit),
        "tabGroups": [_group(visit, title, members, tab) for title, members in groups.items()],
        "hasChart": has_chart,
        "options": {key: display.value(key) for key in OPTIONS},
        "inputs": _inputs(visit, tab) if has_chart else [],
        "table": {"name": visit.table.name, "state": table_state(visit)} if visit.table else None,
        "offerPaper": bool(figure and settings != (figure.scenario, tab.defaults)),
    }


def table_state(visit: Visit) -> int:
    """Tells the page whether the report of a fit still belongs to what is shown."""
    options = [each for each in visit.display.options("data") if each[0] not in ("free", "layer")]
    return zlib.crc32(ascii((links.encode(without_view(visit.scenario)), options)).encode())


def _group(visit: Visit, title: str, members: list[Tab], open_tab: Tab) -> wire.TabGroup:
    titled = [tab for tab in members if tab.title]
    return {
        "title": titled[0].title if len(titled) == 1 else title,
        "figures": _figures(titled),
        "target": (open_tab if open_tab in titled else visit.favourite(titled)).name,
        "open": open_tab in members,
        "tabs": [
            {"name": tab.name, "title": tab.title, "figures": _figures([tab]), "tip": tab.tip}
            for tab in titled
        ],
    }


def _figures(members: list[Tab]) -> str:
    numbers = [tab.figure for tab in members if tab.figure]
    return f"{'Figs.' if len(numbers) > 1 else 'Fig.'} {', '.join(numbers)}" if numbers else ""


def _inputs(visit: Visit, tab: Tab) -> list[wire.OptionInput]:
    """A tab without a chart has markup of its own instead, with its inputs in it."""
    plain = [_input(name, each) for name, each in tab.options.items() if not is_hidden(each)]
    inputs = tab.inputs(visit.situation(tab)) if tab.inputs else plain
    return [each | {"key": f"{tab.name}.{each['key']}"} for each in inputs]


def _input(key: str, option: Option) -> wire.OptionInput:
    described: wire.OptionInput = {"key": key, "label": str(option.label), "kind": "text"}
    if isinstance(option, param.Boolean):
        described["kind"] = "flag"
    elif isinstance(option, param.Selector):
        choices = [(value, title) for title, value in option.get_range().items()]
        described |= {"kind": "choice", "choices": choices}
    elif isinstance(option, param.Number):
        described |= {"kind": "number", "range": option.get_soft_bounds(), "step": option.step}
    return described
