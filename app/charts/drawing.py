"""Draws charts with HoloViews.

Building a plot takes a tenth of a second, too long for each step of a slider. So a chart's
skeleton is built once for all visitors, and assets/js/charts/chart.js pours the numbers in.
"""

import itertools
import threading
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.embed import json_item
from bokeh.models import HoverTool, NoOverlap
from bokeh.palettes import Viridis256, interp_palette

from ..content.resources import shared
from .chart import Chart, Plot, compact

# Mid-tones that stay apart for colour-blind eyes, on a light page and on a dark one.
_COLOURS = shared()["seriesColours"]
_MAP_COLOURS = shared()["mapColours"]["light"]
_PLAIN = {
    "outline": {"color": "#111820", "line_width": 2},
    "guide": {"color": "#7c8696", "line_width": 1, "line_dash": "dashed"},
    "band": {"color": "#9a7fd1", "line_width": 8},
}
# Bokeh names Helvetica alone, and without it Firefox falls back on a serif.
_FONT = shared()["plotFont"]
# HoloViews keeps its options in one global tree.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Skeleton:
    """What a plot's structure depends on; everything else is data."""

    styles: tuple[str, ...]
    log: bool
    log_x: bool
    image: bool
    diverging: bool
    strip: bool  # one of several stacked plots
    last: bool


def skeletons(chart: Chart) -> tuple[Skeleton, ...]:
    return tuple(
        Skeleton(
            styles=tuple(series.style for series in plot.series),
            log=plot.log,
            log_x=chart.log_x,
            diverging=plot.diverging,
            image=plot.image is not None,
            strip=len(chart.plots) > 1,
            last=plot is chart.plots[-1],
        )
        for plot in chart.plots
    )


def build_plots(shapes: tuple[Skeleton, ...]) -> list[Any]:
    """Empty Bokeh plots, ready to embed."""
    with _LOCK:
        return [json_item(_build(shape)) for shape in shapes]


def _build(shape: Skeleton) -> Any:
    layers, placeholder = [], [(1, 1), (2, 2)]
    if shape.image:
        palette = list(interp_palette(_MAP_COLOURS, 255) if shape.diverging else Viridis256)
        layers.append(hv.Image(np.eye(2)).opts(cmap=palette, colorbar=True, backend="bokeh"))
    for style, colour in zip(shape.styles, itertools.cycle(_COLOURS), strict=False):
        if style == "marker":
            look = {"color": "#d6404a", "line_color": "white", "size": 8 if shape.strip else 11}
            layers.append(hv.Scatter(placeholder).opts(**look, backend="bokeh"))
        else:
            look = {"color": colour, "line_width": 2, "line_dash": style}
            layers.append(hv.Curve(placeholder).opts(**_PLAIN.get(style, look), backend="bokeh"))
    overlay = hv.Overlay(layers).opts(
        responsive=True,
        toolbar=None,
        default_tools=[],
        logx=shape.log_x,
        logy=shape.log,
        show_grid=not shape.image,
        show_legend=False,
        xaxis="bottom" if shape.last else None,
        yticks=3 if shape.strip and not shape.log else None,
        backend="bokeh",
    )
    plot = hv.render(overlay, backend="bokeh")
    _finish(plot, shape)
    return plot


def _finish(plot: Any, shape: Skeleton) -> None:
    # As SVG the plot on the page is also the picture that is saved.
    plot.update(output_backend="svg", title=None, tools=[], context_menu=None, name="plot")
    plot.update(background_fill_color=None, border_fill_color=None)
    plot.update(min_border_right=10, min_border_top=4, min_border_bottom=4)
    for axis in plot.axis:
        axis.update(minor_tick_line_color=None, major_tick_in=0)
        axis.axis_label_text_font_style = "normal"
        axis.major_label_policy = NoOverlap(min_distance=7 if axis in plot.below else 2)
        axis.update(axis_label_text_font=_FONT, major_label_text_font=_FONT)
    if shape.image:
        # The browser gives a map's frame its side, and the plot follows.
        plot.update(sizing_mode=None, width=None, height=None, frame_width=100, frame_height=100)
        plot.right[0].update(width=10, background_fill_color=None, padding=6, title=None)
        plot.right[0].update(bar_line_color=None, major_tick_in=0, major_label_text_font=_FONT)
        return
    plot.add_tools(HoverTool(tooltips="$snap_x, $snap_y", renderers=list(plot.renderers)))


def chart_data(chart: Chart) -> dict[str, Any]:
    return {
        "title": chart.title,
        "caption": chart.caption,
        "xLabel": chart.x_label,
        "xLimits": chart.x_limits,
        "plots": [_plot_data(plot) for plot in chart.plots],
    }


def _plot_data(plot: Plot) -> dict[str, Any]:
    data: dict[str, Any] = {
        "yLabel": plot.y_label,
        "yLimits": plot.y_limits,
        "log": plot.log,
        "series": [{"label": s.label, "x": compact(s.x), "y": compact(s.y)} for s in plot.series],
    }
    if plot.image is not None:
        highest = np.nanmax(plot.image) if np.isfinite(plot.image).any() else 0
        finite = np.nan_to_num(plot.image, nan=highest)
        scale = max(float(np.abs(finite).max()), 1e-9)
        ends = (-scale, scale) if plot.diverging else (finite.min(), finite.max() + 1e-9)
        data["image"] = {
            "values": compact(np.round(plot.image.ravel() / scale, 3)),
            "scale": scale,
            "limits": ends,
            "label": plot.image_label,
            "labels": plot.labels,
            "loops": [k for k, series in enumerate(plot.series) if series.arrows],
        }
    return data
