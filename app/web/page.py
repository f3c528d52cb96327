"""The page's HTML, scripts and styles. They are the same for every visitor, so made once."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache

import bokeh
import jinja2
import panel as pn
from bokeh.document import Document
from bokeh.util.paths import static_path
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.server import html_page_for_render_items

from ..content.resources import ASSETS, asset, version
from ..content.scripts import script, sources_for
from ..files.pieces import MAX_PIECE_BYTES, MAX_UPLOAD_BYTES
from ..files.transfers import MAX_SCENARIO_BYTES, MAX_WAVEFORM_BYTES
from ..views.parts import parts

_STYLES = (
    "base",
    "layout",
    "sidebar",
    "map",
    "readout",
    "tabs",
    "watch",
    "derivation",
    "lessons",
    "classroom",
    "lab",
    "measured",
    "short",
    "modes",
)
_BOKEH_SCRIPTS = ("bokeh.min.js", "bokeh-mathjax.min.js")
# These stand in the page itself: they run first, and also if no other file arrives.
_EARLY_SCRIPTS = ("old_browser", "theme")


@cache
def asset_files() -> dict[str, bytes]:
    """Every asset by its path, and the page's modules and its styles joined into one file each."""
    paths = (path for path in ASSETS.rglob("*") if path.is_file())
    files = {path.relative_to(ASSETS).as_posix(): path.read_bytes() for path in paths}
    modules = f"{script('early/import_map.js')}mapModules({json.dumps(sources_for('main.js'))});"
    styles = b"".join(files[f"css/{name}.css"] for name in _STYLES)
    return files | {"modules.js": modules.encode(), "styles.css": styles}


@cache
def bokeh_files() -> dict[str, bytes]:
    return {name: (static_path() / "js" / name).read_bytes() for name in _BOKEH_SCRIPTS}


def fingerprint(files: Mapping[str, bytes]) -> str:
    """A word that changes with the files. Under an address with it, they may be cached for ever."""
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + files[name])
    return digest.hexdigest()[:12]


@cache
def assets_url() -> str:
    return f"assets/{fingerprint(asset_files())}"


@cache
def page_html() -> str:
    bokeh_script, mathjax = (f"static/js/{name}?v={bokeh.__version__}" for name in _BOKEH_SCRIPTS)
    return render_page(
        early=("address", "no_origin", "retry"),
        icons=f"{assets_url()}/icons.svg",
        icon_address=f"{assets_url()}/icon.svg",
        site=None,
        assets=assets_url(),
        bokeh_script=bokeh_script,
        mathjax_script=mathjax,
        # Bokeh's client needs a token, but the socket ignores it and makes a session of its own.
        token=generate_jwt_token(generate_session_id(), expiration=0),
    )


def render_page(early: Sequence[str], icons: str, **own: object) -> str:
    """Fills page.html, for a server or for the static site.

    early: the names of the early scripts that only this one of the two needs.
    icons: the address of icons.svg; empty if the page holds it.
    own: the template's other variables in which the two differ.
    """
    variables = own | {
        "icons": icons,
        "early": [script(f"early/{name}.js") for name in (*_EARLY_SCRIPTS, *early)],
        "version": version(),
        "max_piece": MAX_PIECE_BYTES,
        "max_scenario": MAX_SCENARIO_BYTES,
        "max_waveform": MAX_WAVEFORM_BYTES,
        "max_map": MAX_UPLOAD_BYTES,
        "measured": jinja2.Template(asset("measured.html")).module,
        "classroom": jinja2.Template(asset("classroom.html")).module,
        "parts": parts(icons),
    }
    template = pn.Template(asset("page.html"))
    for name, value in variables.items():
        template.add_variable(name, value)
    document = template.server_doc(Document(), location=False)
    return html_page_for_render_items(
        ("", ""), {}, [], "islandpump", document.template, document.template_variables
    )
