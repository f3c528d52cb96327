"""A chart as the page's scripts get it: a skeleton for each plot, and the numbers.

Drawing a plot takes HoloViews a tenth of a second, too long for each step of a slider. So each
kind of frame is drawn once for all visitors, and assets/js/charts/chart.js pours the numbers in.
"""

import itertools
import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import wire
from ..content.resources import shared
from .chart import STYLES, Chart, Frame, Plot, compact

# Mid-tones that stay apart for colour-blind eyes, on a light page and on a dark one.
_COLOURS = shared()["seriesColours"]
# Each frame's plot, as `draw_frame` gives it. The static site fills this in when it starts.
DRAWN_FRAMES: dict[Frame, str] = {}


@dataclass(frozen=True)
class Skeleton:
    """What a plot's structure depends on; everything else is data."""

    frame: Frame
    styles: tuple[str, ...]


def skeletons(chart: Chart) -> tuple[Skeleton, ...]:
    strip, last = len(chart.plots) > 1, chart.plots[-1]
    return tuple(
        Skeleton(
            Frame(p.log, chart.log_x, strip, p is last, p.image is not None, p.diverging),
            tuple(series.style for series in p.series),
        )
        for p in chart.plots
    )


def build_plots(shapes: tuple[Skeleton, ...]) -> list[Any]:
    """Empty Bokeh plots, ready to embed."""
    return [_with_series(shape, position) for position, shape in enumerate(shapes)]


def _with_series(shape: Skeleton, position: int) -> Any:
    """The frame's plot has a renderer for each style, and each series gets a copy of one."""
    if shape.frame not in DRAWN_FRAMES:
        from .frames import draw_frame

        DRAWN_FRAMES[shape.frame] = draw_frame(shape.frame)
    item = _copy(DRAWN_FRAMES[shape.frame], position)
    renderers = item["doc"]["roots"][0]["attributes"]["renderers"]
    samples = dict(zip(STYLES, renderers[-len(STYLES) :], strict=True))
    del renderers[-len(STYLES) :]
    # Each set of measured dots has the colour of its model's curve, and those curves come first.
    of_dots = itertools.cycle(_COLOURS)
    for style, colour in zip(shape.styles, itertools.cycle(_COLOURS), strict=False):
        renderer = _copy(json.dumps(samples[style]), len(renderers))
        if style in ("solid", "dashed"):
            renderer["attributes"]["glyph"]["attributes"]["line_color"] = colour
        elif style == "dots":
            renderer["attributes"]["glyph"]["attributes"]["fill_color"] = next(of_dots)
        renderers.append(renderer)
    return item


def _copy(model: str, number: int) -> Any:
    """Bokeh tells models apart by their ids, so each id of the copy ends in its number."""
    return json.loads(re.sub(r'"(?:root_)?id": "[^"]+', rf"\g<0>-{number}", model))


def chart_data(chart: Chart) -> wire.ChartData:
    return {
        "title": chart.title,
        "caption": f"{chart.caption} {chart.warning}".strip(),
        "xLabel": chart.x_label,
        "xLimits": chart.x_limits,
        "pickable": bool(chart.pick),
        "plots": [_plot_data(plot) for plot in chart.plots],
    }


def _plot_data(plot: Plot) -> wire.PlotData:
    data: wire.PlotData = {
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
            "shape": plot.image.shape,
            "limits": ends,
            "label": plot.image_label,
            "labels": plot.labels,
            "loops": [k for k, series in enumerate(plot.series) if series.arrows],
        }
    return data
