"""A fit's result, and how people are shown its values, uncertainties and lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from physics.base import Floats, Notice
from physics.base.digits import with_error
from physics.base.summary import Summarised, Summary
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.picture import Overlay
from physics.kinetics.stability import degeneracy_lines, stability_regions
from physics.model.scenario import Scenario, View, pump_for

_MOST_LISTED = 12
# With more charge states than this, the lines would hide the map.
_MOST_STATES = 1000


@dataclass(frozen=True, eq=False, repr=False)
class FittedMap(Summarised):
    """The circuit that `fit_map` found, and how well the map fixes it.

    scenario: the circuit, with the map as its view and a cycle round a triple point.
    kind: "sensor", "conductance", "direct" or "pumped".
    triple_points: rows of (x, y) in V at zero bias: those that show in `region`. A bias may
        have moved one into it from just outside.
    values: "gate_capacitance" (islands, axes), "total_capacitance" and "mutual_capacitance" in
        F, and "offset_charge" in e. A given bias adds the "temperature" in K. A pumped current
        adds "line_gain": for x and y, the share of the generator's swing that reaches the gate.
    uncertainties: one standard deviation of each of `values` at the scenario's temperature, and
        of "triple_points".
    residual: the root mean square of what the model leaves, in the signal's unit.
    misfit: the structure of lines that the model leaves, as a share of what it explains.
    region: the part of the map that was fitted.
    model: the fitted signal with its gain and background, in the shape and unit of the map's
        values; NaN outside `region`.
    charge_uncertainty: one standard deviation of the cycle's adiabatic charge, in electrons,
        together with what it would lose if each assumed period were as short as the map allows.
    measured: the map that was fitted.
    confirmed: whether the map shows this honeycomb beyond doubt. If not, a notice says why, and
        `triple_points` holds only the crossing that was fitted.
    """

    scenario: Scenario
    kind: str
    triple_points: Floats
    values: dict[str, Any]
    uncertainties: dict[str, Any]
    residual: float
    misfit: float
    notices: tuple[Notice, ...]
    region: View
    model: Floats
    charge_uncertainty: float
    measured: MeasuredMap | None = None
    confirmed: bool = True

    def _summary(self) -> Summary:
        return fit_table(self)

    def _picture(self) -> str:
        return self.measured._picture(fit_overlays(self)) if self.measured else ""


def fit_summary(fitted: FittedMap, signal_unit: str) -> dict[str, str]:
    values = fitted.values | {"triple_points": fitted.triple_points}

    def shown(name: str, size: float, row: int | slice = slice(None)) -> str:
        parts = (np.atleast_1d(part[name])[row] / size for part in (values, fitted.uncertainties))
        return ", ".join(map(with_error, *parts))

    lines = {
        "kind": fitted.kind + ("" if fitted.confirmed else ", not confirmed"),
        "gates, left island": shown("gate_capacitance", 1e-18, 0) + " aF",
        "gates, right island": shown("gate_capacitance", 1e-18, 1) + " aF",
        "total capacitances": shown("total_capacitance", 1e-18) + " aF",
        "mutual capacitance": shown("mutual_capacitance", 1e-18) + " aF",
        "offset charges": shown("offset_charge", 1) + " e",
        "residual": f"{fitted.residual:.3g} {signal_unit}".strip(),
        "misfit": f"{fitted.misfit:.1%}",
    }
    if "temperature" in values:
        lines["temperature"] = shown("temperature", 1e-3) + " mK"
    if "line_gain" in values:
        lines["gains of the lines"] = shown("line_gain", 1)
    ranges = (
        f"{1e3 * low:.5g} to {1e3 * high:.5g}" for low, high in (fitted.region.x, fitted.region.y)
    )
    lines["region"] = ", ".join(ranges) + " mV"
    count = len(fitted.triple_points)
    for i in range(min(count, _MOST_LISTED)):
        lines[f"triple point {i + 1}"] = shown("triple_points", 1e-3, i) + " mV"
    if count > _MOST_LISTED:
        lines["triple points"] = f"{count} in all; islandpump fit --json lists them"
    return lines


def fit_table(fitted: FittedMap) -> Summary:
    """The picture shows the triple points, so the table only counts them."""
    measured = fitted.measured
    lines = fit_summary(fitted, measured.units[2] if measured else "")
    rows = {name: text for name, text in lines.items() if not name.startswith("triple point")}
    rows["triple points"] = str(len(fitted.triple_points))
    rows["cycle's charge"] = f"uncertain by {fitted.charge_uncertainty:.1g} e"
    notices = (*(measured.notices if measured else ()), *fitted.notices)
    return Summary("FittedMap", rows.items(), notices)


def fit_overlays(fitted: FittedMap) -> list[Overlay]:
    """The lines and the triple points are those at zero bias."""
    (left, right), (bottom, top) = fitted.region.x, fitted.region.y
    frame = np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
    regions = stability_regions(pump_for(fitted.scenario), fitted.region, _MOST_STATES)
    overlays = [
        Overlay("fitted region", [frame], "white", 1.0, dashed=True),
        Overlay("fitted lines", [*np.array(degeneracy_lines(regions))], "white", 1.0),
        Overlay("triple points", [*fitted.triple_points[:, None]], "orange", 5.0),
        Overlay("cycle", [fitted.scenario.cycle.outline(97).T], "#ff4040", 2.0),
    ]
    return [overlay for overlay in overlays if overlay.lines]
