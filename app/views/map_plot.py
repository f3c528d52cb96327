"""The map's empty Bokeh plot. The browser owns its data, ranges and colours (map/map.js)."""

from typing import Any

from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, Image, LinearColorMapper, Range1d
from bokeh.plotting import figure

from ..content.resources import asset, shared


def map_plot() -> Any:
    plot = figure(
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
    mapper = LinearColorMapper(palette=["white"], low=-1, high=1, nan_color="#88888833")
    columns: dict[str, Any] = {name: name for name in ("image", "x", "y", "dw", "dh")}
    plot.add_glyph(
        ColumnDataSource(data={name: [] for name in columns}), Image(**columns, color_mapper=mapper)
    )
    code = asset("js/map/tick_label.js")
    plot.axis.formatter = CustomJSTickFormatter(args={"scale": 1}, code=code)
    plot.grid.visible = False
    plot.axis.major_label_text_font = shared()["plotFont"]
    plot.axis.major_label_text_font_size = "12px"
    plot.axis.major_tick_in = 0
    plot.axis.minor_tick_line_color = None
    plot.axis.axis_line_color = None
    return json_item(plot)
