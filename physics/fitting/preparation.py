"""Brings a measured map into the fit's coordinates, and undoes the flaws of its recording."""

from dataclasses import dataclass

import numpy as np

from physics.base import Floats
from physics.files.maps.measured import MeasuredMap
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.refusals import not_found
from physics.fitting.samples import Box, Picture, filled
from physics.model.scenario import View

# Fewer points along an axis cannot show a crossing with its lines.
LEAST_SIDE = 12
# No step here needs more points along an axis, and time and memory grow with them.
_MOST_SIDE = 1024
# A glitch stands out from its eight neighbours by this many times the range that those span.
# A peak whose width is over half a step does not.
_GLITCH = 6.0
# A lag is removed if it is at least this many points, and if that takes this share off the
# differences between neighbouring sweeps. By chance, noise gives a few per cent.
_LEAST_LAG, _LAG_GAIN = 0.15, 0.15
# The longest lag that is sought, as a share of a sweep.
_LONGEST_LAG = 1 / 8
# In points: the standard deviation by which interpolating between two points smears a sharp line.
_SMEAR = 0.35
# The same for a map that was put on a grid. Scattered points leave wider gaps to bridge.
_RESAMPLING_SMEAR = {"rows_resampled": _SMEAR, "points_resampled": 0.7}


@dataclass(frozen=True)
class PreparedMap:
    """The picture's axes run from −1 to 1, its values are about 1 in size, and its rows are sweeps.

    If the map's sweeps are its columns, the picture is turned: its x is the map's y, and its left
    island is the map's right one. So the fit sees the same picture whichever gate is called x.
    """

    picture: Picture
    middle: Floats  # the map's x and y at the picture's origin, in V
    half: Floats  # half of the map's range along its x and y, in V
    zero: float  # the signal where the picture's value is 0
    unit: float  # the signal in one unit of the picture's values
    turned: bool
    lag: float  # by how many points the even sweeps were read late, and the odd ones early
    smear: float  # in points: how much interpolation may have widened the lines

    @property
    def rightwards(self) -> int:
        """The sign that takes a bias from the map's islands to the picture's, or back."""
        return -1 if self.turned else 1

    @property
    def order(self) -> slice:
        """Takes axes, islands or junctions from the map's order to the picture's, or back."""
        return np.s_[:: self.rightwards]

    def from_volts(self, points: Floats) -> Floats:
        return ((points - self.middle) / self.half)[..., self.order]

    def in_picture(self, honeycomb: Honeycomb) -> Honeycomb:
        return honeycomb.seen_from(self.middle, self.half).in_order(self.order)

    def in_volts(self, honeycomb: Honeycomb) -> Honeycomb:
        return honeycomb.in_order(self.order).seen_from(-self.middle / self.half, 1 / self.half)

    def view_of(self, box: Box) -> View:
        corners = np.array([box.low, box.high])[:, self.order]
        return View(*(self.middle + self.half * corners).T.tolist())

    def as_recorded(self, values: Floats) -> Floats:
        """Values in the picture's unit and order, with the map's unit, order and lag."""
        values = self.zero + self.unit * _shifted(values, self.lag)
        return values.T if self.turned else values


def prepare(measured: MeasuredMap, region: View | None) -> PreparedMap:
    picture = _measured_part(measured, region)
    low, high = np.nanpercentile(picture.values / 2, [0.05, 99.95])
    if not high - low > 1e-14 * max(abs(low), abs(high), 1e-280):
        raise not_found("the signal is constant")
    with np.errstate(over="ignore"):
        values = np.clip((picture.values - low - high) / (high - low), -1e9, 1e9)
    # Either gate may be the fast one. The sweeps are what lags, or else what drifts. Each way is
    # cleaned on its own, since a gap is filled from another neighbour once the map is turned.
    ways = [_without_glitches(sweeps.copy()) for sweeps in (values, values.T)]
    lags = [_lag(sweeps) for sweeps in ways]
    turned = (abs(lags[1]), _drift(ways[1])) > (abs(lags[0]), _drift(ways[0]))
    middle, half, lag = picture.box.middle, picture.box.size / 2, lags[turned]
    x, y = (picture.x - middle[0]) / half[0], (picture.y - middle[1]) / half[1]
    picture = Picture(*((y, x) if turned else (x, y)), _shifted(ways[turned], -lag))
    smear = _smear(measured, lag)
    return PreparedMap(picture, middle, half, low + high, high - low, turned, lag, smear)


def _smear(measured: MeasuredMap, lag: float) -> float:
    resampled = [_RESAMPLING_SMEAR.get(notice.code, 0.0) for notice in measured.notices]
    # A lag of a whole number of points is removed without interpolating.
    return float(np.linalg.norm([_SMEAR * np.sin(np.pi * lag), *resampled]))


def _measured_part(measured: MeasuredMap, region: View | None) -> Picture:
    known = np.isfinite(measured.values)
    picture = Picture(measured.x, measured.y, np.where(known, measured.values, np.nan))
    if region:
        picture = picture.cropped(Box(*np.array([region.x, region.y]).T))
    known = np.isfinite(picture.values)
    rows, columns = known.any(axis=1), known.any(axis=0)
    if min(rows.sum(), columns.sum()) < LEAST_SIDE or known.sum() < 2 * LEAST_SIDE**2:
        where = " in the chosen region" if region else ""
        raise not_found(f"{columns.sum()} × {rows.sum()} measured points{where} are too few")
    picture = Picture(picture.x[columns], picture.y[rows], picture.values[np.ix_(rows, columns)])
    if np.isfinite(picture.at_most(100).values).mean() < 0.2:
        raise not_found("most of the map's points are missing")
    return picture.at_most(_MOST_SIDE)


def _without_glitches(values: Floats) -> Floats:
    """No model takes part in this, so it cannot remove what would speak against a fit."""
    from scipy import ndimage

    ring, whole = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]), filled(values)
    high = ndimage.maximum_filter(whole, footprint=ring, mode="mirror")
    low = ndimage.minimum_filter(whole, footprint=ring, mode="mirror")
    spread = high - low + np.median(high - low) / 4
    return np.where(np.maximum(values - high, low - values) > _GLITCH * spread, np.nan, values)


def _drift(sweeps: Floats) -> float:
    """How much the rows' levels jump, scaled so that noise gives rows and columns the same."""
    steps = np.diff(sweeps, 2, axis=0)
    steps = steps[np.isfinite(steps).any(axis=1)]
    jumps = np.abs(np.nanmedian(steps, axis=1)) if len(steps) else 0.0
    return float(np.median(jumps) * np.sqrt(sweeps.shape[1]))


def _lag(sweeps: Floats) -> float:
    """By how many points the even rows lie late and the odd ones early; 0 if they do not.

    A slanted line moves by the same distance from each row to the next. A lag adds to that from
    an odd row to an even one, and takes from it on the way back.
    """
    from scipy import ndimage, signal

    length = sweeps.shape[1]
    slopes = ndimage.gaussian_filter1d(filled(sweeps), max(1.5, length / 80), axis=1, order=1)
    slopes = np.where(np.isfinite(sweeps), slopes - slopes.mean(axis=0).mean(), 0)
    overlaps = signal.fftconvolve(slopes[1:], slopes[:-1, ::-1], axes=1)
    match = signal.correlate(overlaps[1::2].sum(axis=0), overlaps[::2].sum(axis=0))
    middle, reach = len(match) // 2, int(4 * _LONGEST_LAG * length)
    best = middle - reach + int(match[middle - reach : middle + reach + 1].argmax())
    before, top, after = match[best - 1 : best + 2]
    lag = (best - middle + (after - before) / max(2 * (2 * top - before - after), 1e-300)) / 4
    if not _LEAST_LAG <= abs(lag) <= _LONGEST_LAG * length:
        return 0.0
    smooth = ndimage.gaussian_filter1d(filled(sweeps), max(2.5, length / 50), axis=1)
    old, new = (
        np.nanvar(np.diff(rows, 2, axis=0), axis=1).mean()
        for rows in (smooth, _shifted(smooth, -lag))
    )
    return float(lag) if new < (1 - _LAG_GAIN) * old else 0.0


def _shifted(sweeps: Floats, points: float) -> Floats:
    """With the even sweeps moved forwards by so many points, and the odd ones backwards."""
    from scipy import ndimage

    if not points:
        return sweeps
    result, whole = np.empty_like(sweeps), filled(sweeps)
    for first, shift in enumerate((points, -points)):
        rows = np.s_[first::2]
        known = ndimage.shift(1.0 * np.isfinite(sweeps[rows]), (0, round(shift)), order=0)
        moved = ndimage.shift(whole[rows], (0, shift), mode="nearest")
        result[rows] = np.where(known, moved, np.nan)
    return result
