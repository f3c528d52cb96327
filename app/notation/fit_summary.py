"""A fit's values with their uncertainties, as the command line and the page give them."""

import numpy as np

from physics import FittedMap

_MOST_LISTED = 12


def fit_summary(fitted: FittedMap, signal_unit: str) -> dict[str, str]:
    values = fitted.values | {"triple_points": fitted.triple_points}

    def shown(name: str, size: float, row: int | slice = slice(None)) -> str:
        parts = (np.atleast_1d(part[name])[row] / size for part in (values, fitted.uncertainties))
        return ", ".join(map(_with_error, *parts))

    lines = {
        "kind": fitted.kind,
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


def _with_error(value: float, error: float) -> str:
    """To two digits of the error."""
    places = int(np.clip(1 - np.floor(np.log10(max(error, 1e-300))), 0, 12))
    return f"{value:.{places}f} ± {error:.{places}f}"
