"""The page's HTML. It is the same for every visitor, so it is made once."""

import hashlib
from functools import cache

import bokeh
import panel as pn
from bokeh.document import Document
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.server import html_page_for_render_items

from physics.driven.charge import COTUNNELLING

from ..content.resources import ASSETS, script_json, version
from ..files.transfers import MAX_SCENARIO_BYTES, MAX_WAVEFORM_BYTES
from ..views.map_plot import map_plot

_STYLES = ("base", "layout", "sidebar", "map", "readout", "tabs", "lessons", "lab")
# These stand in the page itself: they run first, and also if no other file arrives.
_EARLY_SCRIPTS = ("early/theme.js", "early/retry.js")
_PLAIN_SCRIPTS = {*_EARLY_SCRIPTS, "map/tick_label.js"}


@cache
def assets_url() -> str:
    """A path that changes with the files, so that browsers may cache them for ever."""
    digest = hashlib.sha256()
    for path in sorted(ASSETS.rglob("*.*")):
        digest.update(path.read_bytes())
    return f"assets/{digest.hexdigest()[:12]}"


@cache
def page_html() -> str:
    folder = ASSETS / "js"
    scripts = {path.relative_to(folder).as_posix() for path in folder.rglob("*.js")}
    variables = {
        "assets": assets_url(),
        "modules": sorted(scripts - _PLAIN_SCRIPTS),
        "early": [(ASSETS / "js" / name).read_text(encoding="utf-8") for name in _EARLY_SCRIPTS],
        "styles": _STYLES,
        "version": version(),
        "bokeh_version": bokeh.__version__,
        "max_scenario": MAX_SCENARIO_BYTES,
        "max_waveform": MAX_WAVEFORM_BYTES,
        "map_plot": script_json(map_plot()),
        # Bokeh's client needs a token, but the socket ignores it and makes a session of its own.
        "token": generate_jwt_token(generate_session_id(), expiration=0),
        "cotunnelling": COTUNNELLING,
    }
    template = pn.Template((ASSETS / "page.html").read_text(encoding="utf-8"))
    for name, value in variables.items():
        template.add_variable(name, value)
    document = template.server_doc(Document(), location=False)
    return html_page_for_render_items(
        ("", ""), {}, [], "islandpump", document.template, document.template_variables
    )
