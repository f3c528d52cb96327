"""The tab for a measured map. Its content is the visitor's own: see views/measured.py."""

import param

from ...state.fit_setup import FIELDS, KINDS
from ..options import Option
from ..tab import Tab

# What the visitor tells the fit. The numbers stay as they were typed until a fit reads them.
_OPTIONS: dict[str, Option] = {
    "kind": param.Selector(objects=list(KINDS), label="The kind of map"),
    **{name: param.String(label=label) for name, (label, _, _) in FIELDS.items()},
}

TAB = Tab(
    name="measured",
    title="Measured",
    tip="Open a sweep of two gates, and fit a circuit to it",
    group="Device",
    options=_OPTIONS,
    applies=lambda scenario: True,
)
