"""The map, drawn by Bokeh. The browser owns its ranges and colours (assets/js/map.js)."""

import json
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, Image, LinearColorMapper, Range1d
from bokeh.plotting import figure

from app.jobs import DensityMap
from app.resources import ASSETS
from physics.stability import degeneracy_lines

# A region smaller than this share of the view has no room for its label.
_LABEL_AREA = 0.012


class MapPlot:
    def __init__(self) -> None:
        def source(name: str, data: dict[str, Any]) -> ColumnDataSource:
            return ColumnDataSource(data=data, name=name, syncable=False)

        self._image = source("density", _table(None, 0))
        self.surroundings = source("surroundings", _table(None, 0))
        self.figure = plot = figure(
            name="map_plot",
            x_range=Range1d(start=-10, end=10),
            y_range=Range1d(start=-10, end=10),
            tools="",
            toolbar_location=None,
            sizing_mode="stretch_both",
            min_border_left=52,
            min_border_right=16,
            min_border_top=8,
            min_border_bottom=26,
            border_fill_color=None,
            background_fill_color=None,
            context_menu=None,
        )
        mapper = LinearColorMapper(
            palette=["white"], low=-1, high=1, nan_color="#88888833", name="colours"
        )
        plot.add_glyph(
            self._image, Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)
        )
        code = (ASSETS / "js" / "tick_label.js").read_text(encoding="utf-8")
        plot.axis.formatter = CustomJSTickFormatter(args={"scale": 1}, code=code)
        plot.grid.visible = False
        plot.axis.major_label_text_font_size = "12px"
        plot.axis.major_tick_in = 0
        plot.axis.minor_tick_line_color = None
        plot.axis.axis_line_color = None
        for model in plot.references():
            model.syncable = False

    def show(self, result: DensityMap | None, field: int) -> None:
        """`field` numbers the device and plane, so that the browser can tell a stale table."""
        self._image.data = _table(result, field)

    def show_surroundings(self, result: DensityMap, field: int) -> None:
        self.surroundings.data = _table(result, field)


def _table(result: DensityMap | None, field: int) -> dict[str, Any]:
    if result is None:
        return {name: [] for name in ("image", "x", "y", "dw", "dh", "field", "scale", "diagram")}
    (left, right), (bottom, top) = result.view.x, result.view.y
    return {
        "image": [result.density],
        "x": [left],
        "y": [bottom],
        "dw": [right - left],
        "dh": [top - bottom],
        "field": [field],
        "scale": [result.scale],
        # In the same message as the picture, so that the browser paints once.
        "diagram": [
            json.dumps({"lines": degeneracy_lines(result.regions), "labels": _labels(result)})
        ],
    }


def _labels(result: DensityMap) -> list[tuple[list[float], str]]:
    labels = []
    low, size = np.array(
        [[view[0], view[1] - view[0]] for view in (result.view.x, result.view.y)]
    ).T
    for region in result.regions:
        corners = (np.array(region.corners) - low) / size
        following = np.roll(corners, -1, axis=0)
        cross = corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]
        if cross.sum() / 2 < _LABEL_AREA:
            continue
        centre = cross @ (corners + following) / (3 * cross.sum())
        if len(result.regions) <= 4:
            # Keep clear of the middle, where the cycle and its handles are.
            centre = (centre + corners[np.argmax(np.sum((corners - 0.5) * (centre - 0.5), 1))]) / 2
        if np.abs(centre - 0.5).max() < 0.45:
            text = f"({', '.join(map(str, region.state))})".replace("-", "−")
            labels.append(((low + centre * size).tolist(), text))
    return labels
