"""The markup that the page and CycleMap share."""

from typing import Any

import jinja2

from ..content.resources import asset, script_json, shared
from .map_plot import map_plot


def parts(icons: str) -> Any:
    """The macros of assets/parts.html. `icons` is the address of icons.svg; empty if inlined."""
    template = jinja2.Template(asset("parts.html"))
    return template.make_module(
        {"icons": icons, "map_plot": script_json(map_plot()), "shared": script_json(shared())}
    )
