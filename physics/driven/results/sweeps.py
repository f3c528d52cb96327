"""The result of a sweep."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from physics.base import Floats, Notice, checks
from physics.base.digits import current_digits, right_digits
from physics.base.summary import Summarised, Summary
from physics.driven.results.digits import Accuracy, error_digits

if TYPE_CHECKING:
    import pandas as pd

MAX_SWEEP_POINTS = 100_000
RESULT_FIELDS = ("charge", "variance", "error", "current")
_SHOWN_POINTS = 9


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Summarised):
    """One entry for each point, as in `DrivenCharge`. NaN where a notice says why.

    setting, unit: what was varied, and the unit of `values`. A grid has several, with commas.
    axes, units: for each setting in turn, its values as they were given, and their unit.
    values: the setting's value at each point. For a grid or a shift, a last axis holds several.
    current_unit: "A" for a Circuit, else "e k_BT/ħ".

    A result that the sweep does not have is NaN throughout, such as the error without a drive.
    """

    values: Floats
    charge: Floats
    variance: Floats
    error: Floats
    current: Floats
    target: float
    notices: tuple[Notice, ...]
    setting: str = ""
    unit: str = ""
    current_unit: str = ""
    axes: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    # Internal: one for each point, which decides the digits that are shown.
    accuracies: tuple[Accuracy, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        # Only a grid needs its axes given. Any other sweep is made, or changed, by its `values`.
        if len(self.units) < 2:
            name = "shift" if self.values.ndim > self.charge.ndim else self.setting or "values"
            checks.store(self, axes={name: self.values}, units={name: self.unit})

    @property
    def quantities(self) -> list[str]:
        """The names of the results that this sweep has."""
        return [name for name in RESULT_FIELDS if not np.isnan(getattr(self, name)).all()]

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each point, under the fields' names. A grid has a column for each setting.

        Shifts are `shift_x` and `shift_y`, or for other than two gates `shift_1`….
        """
        import pandas as pd

        names = []
        for name, values in self.axes.items():
            if name != "shift":
                names.append(name if len(self.axes) > 1 else "values")
            else:
                count = values.shape[-1]
                names += [f"shift_{k}" for k in ("xy" if count == 2 else range(1, count + 1))]
        columns = dict(zip(names, self.values.reshape(self.charge.size, -1).T, strict=True))
        return pd.DataFrame(columns | {name: getattr(self, name).ravel() for name in RESULT_FIELDS})

    def _summary(self) -> Summary:
        """Evenly spread points, and the one with the least error."""
        count, quantities = self.charge.size, self.quantities
        shown = set(np.linspace(0, count - 1, _SHOWN_POINTS).round().astype(int))
        title = f"Sweep of {count:,} point{'s' * (count > 1)}"
        if "error" in quantities:
            shown.add(np.nanargmin(self.error))
            title += f", for a charge of {self.target:g}"
        if len(shown) < count:
            title += f"; {len(shown)} are shown, and to_dataframe() gives all"
        settings = ", ".join(name + (unit and f" ({unit})") for name, unit in self.units.items())
        headings = {"charge": "charge (e)", "error": "error per cycle", "current": "current"}
        headings = {name: text for name, text in headings.items() if name in quantities}
        rows = []
        for i in sorted(shown):
            point = ", ".join(f"{v:z.6g}" for v in self.values.reshape(count, -1)[i])
            rows.append([point, *(self._digits(name, i) for name in headings)])
        return Summary(title, rows, self.notices, [settings, *headings.values()])

    def _digits(self, quantity: str, index: int) -> str:
        value = getattr(self, quantity).flat[index]
        accuracy = self.accuracies[index] if self.accuracies else Accuracy()
        if np.isnan(value):
            return "left out"
        if quantity == "current":
            figures = 4 if np.isnan(self.charge.flat[index]) else 6
            return current_digits(value, accuracy.current, self.current_unit, figures)
        return (
            error_digits(value) if quantity == "error" else right_digits(value, accuracy.charge, 7)
        )
