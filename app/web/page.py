"""Builds the page for one visitor."""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache

import bokeh
import jinja2
import panel as pn
from panel.io.resources import get_env

from app.backend import Backend
from app.file_actions import MAX_SCENARIO_BYTES, MAX_WAVEFORM_BYTES
from app.lessons import Lesson
from app.resources import ASSETS, version
from app.session import Session
from physics.driven import COTUNNELLING

_STYLES = ("base", "layout", "sidebar", "map", "readout", "panels", "lessons", "lab")
_PLAIN_SCRIPTS = {"early_theme.js", "tick_label.js"}


@cache
def assets_url() -> str:
    """A path that changes with the files, so that browsers may cache them for ever."""
    digest = hashlib.sha256()
    for path in sorted(ASSETS.rglob("*.*")):
        digest.update(path.read_bytes())
    return f"assets/{digest.hexdigest()[:12]}"


@cache
def _template() -> jinja2.Template:
    """Compiled once: it takes longer than all else in a new session."""
    scripts = {path.name for path in (ASSETS / "js").glob("*.js")}
    variables = {
        "assets": assets_url(),
        "modules": sorted(scripts - _PLAIN_SCRIPTS),
        "styles": _STYLES,
        "version": version(),
        "bokeh_version": bokeh.__version__,
        "max_scenario": MAX_SCENARIO_BYTES,
        "max_waveform": MAX_WAVEFORM_BYTES,
        "cotunnelling": COTUNNELLING,
    }
    source = (ASSETS / "page.html").read_text(encoding="utf-8")
    template: jinja2.Template = get_env().from_string(source, globals=variables)
    return template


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
    page = pn.Template(_template())
    page.add_panel("map", pn.pane.Bokeh(session.map.figure, sizing_mode="stretch_both", margin=0))
    return page
