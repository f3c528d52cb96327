"""The tab for a measured map. Its content is the visitor's own: see views/measured.py."""

from ..tab import Tab

TAB = Tab(
    name="measured",
    title="Measured",
    tip="Open a sweep of two gates, and fit a circuit to it",
    group="Device",
    has_chart=False,
)
