"""Lets our outputs work in a notebook without a network.

By default, Panel fetches its scripts and style sheets from other hosts. Its setting `inline` would
embed them, but in everyone's outputs. So we leave that alone, and our own outputs bring them along.
"""

import base64
import os
import re
import sys
from collections import UserDict
from functools import cache
from importlib import import_module
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from bokeh.resources import INLINE
from panel.io.resources import CDN_DIST, DIST_DIR, LOCAL_DIST, bundle_resources, set_resource_mode

from .cells import before_this_cell_runs_again

# Panel names some sheets by a local path first, and only later turns that into the other host's.
_STYLE_SHEET = re.compile(rf"(?:{re.escape(CDN_DIST)}|{LOCAL_DIST})([\w/-]+\.css)")
# Runs the scripts unless they have all come from the network. If only some have, we start afresh,
# so that the two copies do not mix. The loader of `pn.extension()` may clear window.Bokeh up to
# some seconds later, so for a while we put ours back.
_LOADER = """if (!window.Bokeh?.Panel) {
window.Bokeh = undefined;
(function () {
%s
}).call(window);
const ours = window.Bokeh, timer = setInterval(() => (window.Bokeh ??= ours), 10);
setTimeout(() => clearInterval(timer), 12000);
}"""


class EmbedsResources:
    """A mixin for a Panel object. Any output that holds such an object works offline."""

    def _get_model(
        self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None
    ) -> Any:
        model = super()._get_model(doc, root, parent, comm)  # type: ignore[misc]
        is_output = comm or (pn.config.comms != "default" and not doc.session_context)
        if is_output and _may_embed():
            embed_scripts()
            _embed_later_sheets(doc)
            _embed_sheets_once_shown(model, root or model)
        return model


def _embed_sheets_once_shown(model: Any, root: Any) -> None:
    """Panel adds style sheets until the whole output is drawn, and then puts it into a document.

    Bokeh has no event for that moment, so we extend the method that it calls on our model.
    """
    attach = model._attach_document

    def attach_and_embed(document: Document) -> None:
        attach(document)
        for sheet in root.select({"type": ImportedStyleSheet}):
            _embed(sheet)
        # With ipywidgets, this is another document than the one that the model was drawn for.
        _embed_later_sheets(document)

    model._attach_document = attach_and_embed


def _embed_later_sheets(document: Document) -> None:
    caches: Any = pn.state._stylesheets
    caches[document] = _EmbeddedSheets(caches.get(document, {}))


class _EmbeddedSheets(UserDict[str, Any]):
    """Replaces Panel's cache of one output's style sheets, and embeds each that enters it."""

    def __setitem__(self, url: str, sheet: Any) -> None:
        _embed(sheet)
        super().__setitem__(url, sheet)


def _embed(sheet: Any) -> None:
    if (found := _STYLE_SHEET.match(sheet.url)) and (path := DIST_DIR / found[1]).is_file():
        sheet.url = f"data:text/css;base64,{base64.b64encode(path.read_bytes()).decode()}"


def embed_scripts() -> None:
    """Add Bokeh's and Panel's scripts to the running cell's output, if no other cell has them."""
    if not _may_embed() or pn.config.inline:
        return
    if "marimo" in sys.modules:
        # marimo loads the scripts itself, once for all outputs, and follows only this setting.
        pn.config.inline = True  # type: ignore[misc]
    else:
        _publish_scripts()


def _may_embed() -> bool:
    """Not if the user has chosen `inline=False`, nor in Colab, which is never offline."""
    has_chosen = "PANEL_INLINE" in os.environ or pn.config._inline_ is not None
    in_notebook = "ipykernel" in sys.modules or "marimo" in sys.modules
    return in_notebook and pn.config.comms != "colab" and (pn.config.inline or not has_chosen)


@cache
def _publish_scripts() -> None:
    with set_resource_mode("inline"):
        scripts = bundle_resources(None, INLINE, notebook=True).js_raw
    publish = import_module("IPython.display").publish_display_data
    publish({"application/javascript": _LOADER % ";\n".join(scripts)})
    before_this_cell_runs_again(_publish_scripts.cache_clear)
