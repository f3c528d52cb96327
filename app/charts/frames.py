"""Draws the empty plots with HoloViews. The static site has none, and gets them ready-made."""

import json
import threading
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.embed import json_item
from bokeh.models import HoverTool, NoOverlap
from bokeh.palettes import Viridis256, interp_palette

from ..content.resources import shared
from .chart import STYLES, Frame

_MAP_COLOURS = shared()["mapColours"]["light"]
_LINES: dict[str, dict[str, Any]] = {
    "solid": {"line_width": 2},
    "dashed": {"line_width": 2, "line_dash": "dashed"},
    "outline": {"color": "#111820", "line_width": 2},
    "guide": {"color": "#7c8696", "line_width": 1, "line_dash": "dashed"},
    "band": {"color": "#9a7fd1", "line_width": 8},
}
# Bokeh names Helvetica alone, and without it Firefox falls back on a serif.
_FONT = shared()["plotFont"]
# HoloViews keeps its options in one global tree.
_LOCK = threading.Lock()


def draw_frame(frame: Frame) -> str:
    """A Bokeh plot as JSON. Its renderers are the image, if any, and one for each of `STYLES`."""
    with _LOCK:
        item: Any = json_item(_build(frame))
    # These describe Panel's own components, which no chart uses.
    item["doc"].pop("defs", None)
    return json.dumps(item)


def _build(frame: Frame) -> Any:
    layers, placeholder = [], [(1, 1), (2, 2)]
    if frame.image:
        palette = list(interp_palette(_MAP_COLOURS, 255) if frame.diverging else Viridis256)
        layers.append(hv.Image(np.eye(2)).opts(cmap=palette, colorbar=True, backend="bokeh"))
    for style in STYLES:
        if style == "marker":
            look = {"color": "#d6404a", "line_color": "white", "size": 8 if frame.strip else 11}
            layers.append(hv.Scatter(placeholder).opts(**look, backend="bokeh"))
        elif style == "dots":
            dots = hv.Scatter(placeholder)
            layers.append(dots.opts(size=7, alpha=0.55, line_color=None, backend="bokeh"))
        else:
            layers.append(hv.Curve(placeholder).opts(**_LINES[style], backend="bokeh"))
    overlay = hv.Overlay(layers).opts(
        responsive=True,
        toolbar=None,
        default_tools=[],
        logx=frame.log_x,
        logy=frame.log,
        show_grid=not frame.image,
        show_legend=False,
        xaxis="bottom" if frame.last else None,
        # Asked for three ticks, Bokeh may give a single one, which is no scale.
        yticks=4 if frame.strip and not frame.log else None,
        backend="bokeh",
    )
    plot = hv.render(overlay, backend="bokeh")
    _finish(plot, frame)
    return plot


def _finish(plot: Any, frame: Frame) -> None:
    # As SVG the plot on the page is also the picture that is saved.
    plot.update(output_backend="svg", title=None, tools=[], context_menu=None, name="plot")
    plot.update(background_fill_color=None, border_fill_color=None)
    plot.update(min_border_right=10, min_border_top=4, min_border_bottom=4)
    for renderer in plot.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    for axis in plot.axis:
        axis.update(minor_tick_line_color=None, major_tick_in=0)
        axis.axis_label_text_font_style = "normal"
        axis.major_label_policy = NoOverlap(min_distance=7 if axis in plot.below else 2)
        axis.update(axis_label_text_font=_FONT, major_label_text_font=_FONT)
    if frame.image:
        # The browser gives a map's frame its side, and the plot follows.
        plot.update(sizing_mode=None, width=None, height=None, frame_width=100, frame_height=100)
        plot.right[0].update(width=10, background_fill_color=None, padding=6, title=None)
        plot.right[0].update(bar_line_color=None, major_tick_in=0, major_label_text_font=_FONT)
        return
    plot.add_tools(HoverTool(tooltips="$snap_x, $snap_y"))
