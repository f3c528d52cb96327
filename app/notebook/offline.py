"""Keeps a notebook from asking other hosts for Bokeh's and Panel's scripts and styles."""

import base64
import re
import sys
from typing import Any

from panel import config
from panel.io import notebook
from panel.io.resources import CDN_DIST, DIST_DIR

_STYLE_SHEET = re.compile(rf'(?<="url":"){re.escape(CDN_DIST)}([\w/-]+\.css)[^"]*')
_panels_send = notebook.send


def prefer_inline(panel: object) -> None:
    """Makes `inline=True` the default of `pn.extension()`. Its argument and PANEL_INLINE win."""
    if "ipykernel" in sys.modules:
        config.inline = True  # type: ignore[misc]
        notebook.send = _send_with_styles


def _send_with_styles(comm: Any, msg: Any) -> None:
    """Panel inlines the styles of an output, but not those of a later update."""
    if config.inline:
        msg._content_json = _STYLE_SHEET.sub(_data_url, msg.content_json)
    _panels_send(comm, msg)


def _data_url(found: re.Match[str]) -> str:
    path = DIST_DIR / found[1]
    if not path.is_file():
        return found[0]
    return f"data:text/css;base64,{base64.b64encode(path.read_bytes()).decode()}"
