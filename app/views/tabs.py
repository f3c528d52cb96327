"""The screen's tabs, and the open one's options, for assets/js/tabs/tabs.js."""

from typing import Any

import param

from .. import wire
from ..lessons.lesson import Lesson
from ..tabs import FIGURES, SCREENS, TABS
from ..tabs.tab import Tab
from ..visit.visit import Visit, first_screen


def tabs(visit: Visit, tab: Tab, lesson: Lesson | None) -> wire.TabsPart:
    """`tab` is the open one. `lesson`: the one that sets what is shown, if any."""
    offered = [TABS[name] for name in lesson.tabs] if lesson else SCREENS[visit.screen]
    groups: dict[str, list[Tab]] = {}
    for each in dict.fromkeys([*offered, tab]):
        if each.applies(visit.scenario):
            groups.setdefault(each.group or each.title, []).append(each)
    options, figure = visit.options(tab), None if visit.lesson else FIGURES.get(tab.name)
    return {
        "screen": visit.screen,
        "firstScreen": first_screen(visit.scenario, visit.lesson),
        "tab": tab.name,
        "tabGroups": [_group(title, members, tab) for title, members in groups.items()],
        "hasChart": bool(tab.draw) or tab.has_chart,
        "options": [_input(name, value, tab.options[name]) for name, value in options],
        "offerPaper": bool(figure and (visit.scenario, options) != (figure.scenario, tab.defaults)),
    }


def _group(title: str, members: list[Tab], open_tab: Tab) -> wire.TabGroup:
    titled = [tab for tab in members if tab.title]
    return {
        "title": titled[0].title if len(titled) == 1 else title,
        "figures": _figures(titled),
        "open": open_tab in members,
        "tabs": [
            {"name": tab.name, "title": tab.title, "figures": _figures([tab]), "tip": tab.tip}
            for tab in titled
        ],
    }


def _figures(members: list[Tab]) -> str:
    numbers = [tab.figure for tab in members if tab.figure]
    return f"{'Figs.' if len(numbers) > 1 else 'Fig.'} {', '.join(numbers)}" if numbers else ""


def _input(name: str, value: Any, option: param.Parameter[Any]) -> wire.TabOption:
    described: wire.TabOption = {"name": name, "value": value, "label": str(option.label)}
    if isinstance(option, param.Number):
        described |= {"range": option.get_soft_bounds(), "step": option.step}
    return described
