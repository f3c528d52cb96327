"""The one Bokeh model of a session, through which it and the page talk."""

from bokeh.core.properties import String
from bokeh.model import DataModel

from .. import wire


class Channel(DataModel):
    """Each string holds JSON. Only `request` is written by the browser."""

    request = String("")
    page = charge = map = surroundings = backdrop = String("")
    tab = progress = optimiser = fit = fitting = kept = receipt = String("")


# With this line mypy fails if a message has no property above.
_CARRIER: type[wire.Carrier] = Channel
