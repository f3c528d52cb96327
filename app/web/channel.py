"""The one Bokeh model of a session, through which it and the page talk."""

from bokeh.core.properties import String
from bokeh.model import DataModel


class Channel(DataModel):
    """Each string holds JSON. Only `request` is written by the browser."""

    request = String("")
    page = String("")
    map = String("")
    surroundings = String("")
    charge = String("")
    tab = String("")
    progress = String("")
    optimiser = String("")
    fit = String("")
    backdrop = String("")
    receipt = String("")
