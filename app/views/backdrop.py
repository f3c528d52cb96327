"""A measurement or the model's conductance as a picture, for assets/js/measured/backdrop.js."""

import base64
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from physics import Circuit, Ellipse, MeasuredMap, Plane, Scenario, View
from physics.base import Floats, Ints
from physics.files.maps.measured import derivative, level_rows
from physics.kinetics.fields import conductance

from ..backend.jobs import MAP_SIZE
from ..files.maps import MAX_SIDE

# Levels 1 to _TOP span the colours; 0 is a missing point.
_TOP = 1023
# This share of a measurement's points may lie beyond each end, so that spikes bleach nothing.
_SPIKES = 0.001


def measured_picture(measured: MeasuredMap, slope: str, level: bool) -> dict[str, Any]:
    name, unit = measured.names[2], measured.units[2]
    with np.errstate(all="ignore"):
        values = level_rows(measured.values) if level else measured.values
        if slope:
            values = 1e-3 * derivative(replace(measured, values=values), slope)
            name, unit = f"d/d{slope}", f"{unit} / mV" if unit else "mV⁻¹"
    (columns, across), (rows, up) = map(_pixels, (measured.x, measured.y))
    return _picture(values[np.ix_(rows, columns)], [across, up], _SPIKES, name, unit)


def model_picture(circuit: Circuit, plane: Plane, view: View) -> dict[str, Any]:
    shares = (np.arange(MAP_SIZE) + 0.5) / MAP_SIZE
    x, y = (low + shares * (high - low) for low, high in (view.x, view.y))
    anywhere = Ellipse((x[0], y[0]), (x[1] - x[0], y[1] - y[0]))
    values = 1e6 * conductance(Scenario(circuit, plane, anywhere), x, y[:, None])
    return _picture(values, [list(view.x), list(view.y)], 0, "G", "µS")


def _pixels(voltages: Floats) -> tuple[Ints, list[float]]:
    """The nearest point for each of a row of equal pixels, and that row's ends."""
    steps = np.diff(voltages)
    low, high = voltages[0] - steps[0] / 2, voltages[-1] + steps[-1] / 2
    count = len(voltages) if np.ptp(steps) < 0.01 * steps.mean() else MAX_SIDE
    middles = low + (np.arange(count) + 0.5) * (high - low) / count
    return np.searchsorted(voltages[:-1] + steps / 2, middles), [low, high]


def _picture(
    values: Floats, box: list[list[float]], spikes: float, name: str, unit: str
) -> dict[str, Any]:
    known = np.abs(values) < 1e150
    sample = values[known] if known.any() else np.zeros(1)
    low, middle, high = np.quantile(sample, [spikes, 0.5, 1 - spikes])
    high = max(high, low + 1e-12 * abs(low) + 1e-150)
    shares = (np.clip(np.where(known, values, low), low, high) - low) / (high - low)
    levels = np.where(known, 1 + np.rint(shares * (_TOP - 1)), 0).astype("<u2")
    planes = levels.reshape(-1, 1).view(np.uint8).T
    return {
        "box": box,
        "shape": levels.shape,
        "range": [low, middle, high],
        "top": _TOP,
        "packed": base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode(),
        "name": name,
        "unit": unit,
    }
