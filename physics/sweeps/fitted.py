"""The result of fitting a sweep to a measured table."""

from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Notice
from physics.base.digits import with_prefix, with_uncertainty
from physics.base.summary import Summarised, Summary
from physics.model.scenario import Scenario
from physics.sweeps.readings import Readings


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FittedSweep(Summarised):
    """What `fit_sweep` or `fit_diamonds` found, and how well the table fixes it.

    scenario: with the fitted values.
    values, uncertainties, units: of each free setting, in the scenario's units. An uncertainty is
        one standard deviation, from the residual's scatter. It is infinite if nothing fixes the
        value.
    covariance: of the free settings, in their order.
    readings: the table in those units. Its `points` hold each swept setting's value in every row,
        and its `values` what was measured there.
    model: the fitted signal in every row, with the amplifier's gain and offset.
    noise: the scatter from point to point, in the signal's unit; NaN for too few points.
    notices: whether the model explains the table, and which settings cannot be told apart.
    """

    scenario: Scenario
    values: dict[str, float]
    uncertainties: dict[str, float]
    units: dict[str, str]
    covariance: Floats
    readings: Readings
    model: Floats
    noise: float
    notices: tuple[Notice, ...]

    @property
    def residual(self) -> Floats:
        """What was measured less the model, in every row."""
        return self.readings.values - self.model

    @property
    def rms(self) -> float:
        """The residual's root mean square, which a right model brings down to the `noise`."""
        return float(np.sqrt(np.mean(self.residual**2)))

    def columns(self) -> dict[str, Floats]:
        """The table with its model and residual, by headings with units, as for a DataFrame."""
        readings = self.readings
        signals = {
            readings.quantity: readings.values,
            "model": self.model,
            "residual": self.residual,
        }
        units = readings.units | dict.fromkeys(signals, readings.unit)
        return {
            f"{name} ({units[name]})" if units[name] else name: values
            for name, values in (readings.points | signals).items()
        }

    def rows(self) -> dict[str, str]:
        """Each value with its uncertainty, and the residual, as text."""
        rows = {
            name: with_uncertainty(value, self.uncertainties[name], self.units[name])
            for name, value in self.values.items()
        }
        unit = self.readings.unit
        rows["residual"] = f"{with_prefix(self.rms, unit)} rms in {len(self.model):,} points"
        if not np.isnan(self.noise):
            rows["residual"] += f"; the noise is about {with_prefix(self.noise, unit)}"
        return rows

    def _summary(self) -> Summary:
        return Summary("FittedSweep", self.rows().items(), self.notices)
