"""A measured map in the fit's own coordinates."""

from dataclasses import dataclass

import numpy as np

from physics.base import Floats
from physics.files.maps.measured import MeasuredMap
from physics.fitting.evidence import not_found
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.samples import Picture

_LEAST_SIDE = 12


@dataclass(frozen=True)
class Frame:
    """The volts of the scaled map's origin and of its unit steps, and the unit of its values."""

    middle: Floats
    half: Floats
    signal: float

    def in_volts(self, honeycomb: Honeycomb) -> Honeycomb:
        return honeycomb.seen_from(-self.middle / self.half, 1 / self.half)


def scaled(measured: MeasuredMap) -> tuple[Picture, Frame]:
    """The measured part without spikes, with its axes from −1 to 1 and values of about 1."""
    known = np.isfinite(measured.values)
    rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    if min(len(rows), len(columns)) < _LEAST_SIDE or known.sum() < 2 * _LEAST_SIDE**2:
        raise not_found(f"{len(columns)} × {len(rows)} measured points are too few")
    x, y = measured.x[columns], measured.y[rows]
    values = np.where(known, measured.values, np.nan)[np.ix_(rows, columns)]
    # The medians of three points in turn span the signal, but reach no lone spike.
    flat = values[np.isfinite(values)]
    a, b, c = flat[:-2], flat[1:-1], flat[2:]
    medians = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    low, high = medians.min() / 2, medians.max() / 2
    if not high - low > 1e-14 * max(abs(low), abs(high), 1e-280):
        raise not_found("the signal is constant")
    with np.errstate(over="ignore"):
        values = (values - (low + high)) / (high - low)
    values[np.abs(values) > 15] = np.nan
    ends = np.array([x[[0, -1]], y[[0, -1]]])
    frame = Frame(ends.mean(axis=1), np.diff(ends)[:, 0] / 2, float(high - low))
    x, y = ((axis - m) / h for axis, m, h in zip((x, y), frame.middle, frame.half, strict=True))
    picture = Picture(x, y, values)
    if not is_filled(picture):
        raise not_found("most of the map's points are missing")
    return picture, frame


def swept_along_y(picture: Picture) -> bool:
    """Whether drift shifts columns rather than rows, as when the user has swapped the axes."""
    values, jumps = picture.at_most(200).values, []
    for lines in (values, values.T):
        steps = np.diff(lines, 2, axis=0)
        steps = steps[np.isfinite(steps).any(axis=1)]
        if not len(steps):
            return False
        jumps.append(np.median(np.abs(np.nanmedian(steps, axis=1))) * np.sqrt(lines.shape[1]))
    return bool(jumps[1] > 1.6 * jumps[0])


def is_filled(picture: Picture) -> bool:
    return bool(np.isfinite(picture.at_most(110).thinned(26).values).mean() > 0.2)
