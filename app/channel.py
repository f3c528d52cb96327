"""The one Bokeh model through which the page and its session talk."""

from collections.abc import Callable

from bokeh.core.properties import Instance, String
from bokeh.model import DataModel
from bokeh.models import ColumnDataSource

# Runs a change to Bokeh models with the document locked.
Schedule = Callable[[Callable[[], None]], None]


class Channel(DataModel):
    """Each string holds JSON. Only `request` is written by the browser."""

    request = String("")
    page = String("")
    charge = String("")
    panel = String("")
    progress = String("")
    optimiser = String("")
    # The density beyond the view, which no plot draws.
    surroundings = Instance(ColumnDataSource)
