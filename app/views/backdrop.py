"""A measurement or a layer of the model as a picture, for assets/js/measured/backdrop.js."""

import base64
import zlib

import numpy as np

from physics import MeasuredMap
from physics.base import Floats, Ints, Notice, Weight
from physics.base.interpolation import bilinear
from physics.files.maps.contrast import OVERFLOW, colour_range
from physics.model.scenario import pump_for, reduced_drive_of

from .. import wire
from ..backend.layers import Layer, Look
from ..files.maps import MAX_SIDE
from ..notation.axes import symbol
from ..notation.messages import page_notices
from ..notation.units import shown_unit

# Levels 1 to _TOP span the colours; 0 is a missing point.
_TOP = 1023
# A layer with fewer pixels along a side is interpolated, as large squares would hide its shapes.
_SMOOTH_SIDE = 128
# In k_BT/e. A current is drawn faint if a bias below this drives it through the bare junctions.
_FAINT_BIAS = 0.01
# The colours of a turnstile's pumped current end at this many times ef.
_PLATEAUS = 3
# As a share of the peak. Less than this may be the numerical error of a coarse picture.
_CLEARLY_NEGATIVE = 0.02


def signal_of(measured: MeasuredMap, look: Look) -> tuple[str, str]:
    """The name and the unit of what the look makes of the signal."""
    name, unit = measured.names[2], measured.units[2]
    if look.slope in ("x", "y"):
        return f"d/d{look.slope}", f"{unit} / mV" if unit else "mV⁻¹"
    return name, unit


def measured_picture(
    measured: MeasuredMap, look: Look, own: Floats, values: Floats
) -> wire.PackedPicture:
    """The layer's `values`, on the scale of colours that the measurement's `own` values set."""
    name, unit = signal_of(measured, look)
    low, middle, high = colour_range(own)
    if look.layer == "difference" and values is not own:
        low, middle, high = (low - high) / 2, 0, (high - low) / 2
    (columns, across), (rows, up) = map(_pixels, (measured.x, measured.y))
    ends, signed = (low, middle, high), look.layer == "difference"
    return _picture(values[np.ix_(rows, columns)], [across, up], ends, name, unit, signed)


def layer_picture(layer: Layer, values: Floats, notices: tuple[Notice, ...]) -> wire.PackedPicture:
    box = [list(layer.view.x), list(layer.view.y)]
    if "_" in layer.name:
        return _island_picture(layer, values, box)
    unit, scale = shown_unit(getattr(layer.scenario.device.units, layer.quantity).name)
    signed = layer.quantity == "current"
    name = "I" if signed else "G" if layer.name == "model" else "dI/dV"
    values = values * scale
    peak = max(float(np.abs(np.nan_to_num(values)).max()), scale * _least_peak(layer)) or 1.0
    if layer.name == "pumped" and layer.scenario.bias_on_axis:
        # Beside the direct current beyond the diamonds, the plateaus would be too faint to see.
        ef = 1 / reduced_drive_of(layer.scenario).period / layer.scenario.device.units.current.size
        peak = min(peak, _PLATEAUS * ef * scale)
    if coarse := len(values) < _SMOOTH_SIDE:
        zoom = _SMOOTH_SIDE // len(values)
        middles = ((np.arange(zoom * len(values)) + 0.5) / zoom - 0.5).clip(0, len(values) - 1)
        values = bilinear(values, middles[:, None], middles)
    # Unlike a conductance in equilibrium, dI/dV can be negative.
    signed |= bool(np.fmin.reduce(values, axis=None) < -_CLEARLY_NEGATIVE * peak)
    picture = _picture(values, box, (-peak if signed else 0, 0, peak), name, unit, signed)
    # The warnings on the model's validity already stand beside the charge.
    own = (notice for notice in notices if notice.weight == Weight.REMARK)
    return picture | {"coarse": coarse, "notices": page_notices(own, layer.scenario.device.islands)}


def _island_picture(layer: Layer, values: Floats, box: wire.Box) -> wire.PackedPicture:
    """An island's g or its occupation. Both count electrons, so the colours span whole ones."""
    kind, _, number = layer.name.partition("_")
    name = symbol(f"delta_{number}", layer.scenario.device.islands).replace("Δ", kind)
    low, high = np.floor(np.nanmin(values) + 0.02), np.ceil(np.nanmax(values) - 0.02)
    picture = _picture(values, box, (low, low, max(high, low + 1)), name, "", False)
    return picture | {"remark": f" (paper: −{name})" if kind == "g" else ""}


def _least_peak(layer: Layer) -> float:
    """The colours span at least this, so that the noise's tiny direct current looks tiny."""
    scenario = layer.scenario
    if layer.name != "direct" or scenario.bias_on_axis:
        return 0.0
    if reduced_drive_of(scenario).law.detailed_balance:
        return 0.0
    alpha = pump_for(scenario).alpha(np.array(scenario.cycle.working_point)[:, None])
    conductance = 2 * np.pi / np.sum(1 / alpha) if alpha.min() > 0 else 0.0
    return float(_FAINT_BIAS * conductance / scenario.device.units.current.size)


def _pixels(voltages: Floats) -> tuple[Ints, list[float]]:
    """The nearest point for each of a row of equal pixels, and that row's ends."""
    steps = np.diff(voltages)
    low, high = voltages[0] - steps[0] / 2, voltages[-1] + steps[-1] / 2
    count = len(voltages) if np.ptp(steps) < 0.01 * steps.mean() else MAX_SIDE
    middles = low + (np.arange(count) + 0.5) * (high - low) / count
    return np.searchsorted(voltages[:-1] + steps / 2, middles), [low, high]


def _picture(
    values: Floats, box: wire.Box, ends: wire.Vector, name: str, unit: str, signed: bool
) -> wire.PackedPicture:
    """`ends` are the lowest colour's value, the one that contrast keeps, and the highest's."""
    known, (low, middle, high) = np.abs(values) < OVERFLOW, ends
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
        "signed": signed,
    }
