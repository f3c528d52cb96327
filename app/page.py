"""Builds the page for one visitor."""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache

import panel as pn

from app.backend import Backend
from app.file_actions import MAX_SCENARIO_BYTES, MAX_WAVEFORM_BYTES
from app.lessons import Lesson
from app.resources import ASSETS, version
from app.session import Session
from physics.driven import COTUNNELLING

_STYLES = [
    "base.css",
    "layout.css",
    "sidebar.css",
    "map.css",
    "readout.css",
    "panels.css",
    "lessons.css",
    "lab.css",
]


@cache
def assets_url() -> str:
    """A path that changes with the files, so that browsers may cache them for ever."""
    digest = hashlib.sha256()
    for path in sorted(ASSETS.rglob("*.*")):
        digest.update(path.read_bytes())
    return f"assets/{digest.hexdigest()[:12]}"


def build_page(backend: Backend, lessons: Mapping[str, Lesson]) -> pn.Template:
    document = pn.state.curdoc
    assert document is not None
    closed = False

    def schedule(change: Callable[[], None]) -> None:
        if not closed:
            document.add_next_tick_callback(change)

    def close(context: object) -> None:
        nonlocal closed
        closed = True
        session.close()

    session = Session(backend, schedule, lessons)
    document.on_session_destroyed(close)
    document.add_root(session.channel)
    page = pn.Template((ASSETS / "page.html").read_text(encoding="utf-8"))
    page.add_panel("map", pn.pane.Bokeh(session.map.figure, sizing_mode="stretch_both", margin=0))
    page.add_variable("assets", assets_url())
    modules = {path.name for path in (ASSETS / "js").glob("*.js")} - {
        "early_theme.js",
        "tick_label.js",
    }
    page.add_variable("modules", sorted(modules))
    page.add_variable("styles", _STYLES)
    page.add_variable("version", version())
    page.add_variable("max_scenario", MAX_SCENARIO_BYTES)
    page.add_variable("max_waveform", MAX_WAVEFORM_BYTES)
    page.add_variable("cotunnelling", COTUNNELLING)
    return page
