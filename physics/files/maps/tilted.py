"""Resamples a sweep whose fast gate shifts from row to row.

Each row is resampled alone and keeps its place, so that a lag between rows can still be removed.
"""

import numpy as np

from physics.base import Floats, Notice, Weight, checkpoint
from physics.base.checks import LARGEST, quote
from physics.files.maps.grid import Setpoints, even_step
from physics.files.maps.measured import check_points
from physics.files.tables.numbers import Numbers

# A sweep must have this many rows, and this many points in each. With fewer, the steps of a
# waveform could pass for one.
_FEWEST_ROWS, _FEWEST_POINTS = 3, 8
# A row must share at least this much of its range with the next. This rules out a time column,
# whose rows share nothing.
_LEAST_OVERLAP = 0.5
# A point this close to the grid, in steps, counts as lying on it.
_ROUNDING = 1e-6
# Two readings that are more than this many steps apart have a missing one between them.
_GAP = 1.5
# Rows that skip every other level fill at most half of their grid. So `skips_levels` need not
# examine a grid that is fuller than this.
_LEAST_FILLED = 0.6


def is_tilted(slow: Setpoints, fast: Setpoints) -> bool:
    """Whether `fast` runs in even steps over much the same range at each level of `slow`."""
    if len(slow.levels) < _FEWEST_ROWS or slow.index.size < _FEWEST_POINTS * len(slow.levels):
        return False
    rows, voltages = _in_sweep_order(slow, fast)
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    if len(starts) < _FEWEST_ROWS or len(rows) < _FEWEST_POINTS * len(starts):
        return False
    low, high = np.minimum.reduceat(voltages, starts), np.maximum.reduceat(voltages, starts)
    shared = np.minimum(high[1:], high[:-1]) - np.maximum(low[1:], low[:-1])
    span, step = np.median(high - low), even_step(voltages)
    # A signal that flips between two readings has even steps too, but gets nowhere.
    advances = 0 < step * (_FEWEST_POINTS - 2) < span
    return bool(advances and np.median(shared) > _LEAST_OVERLAP * span)


def skips_levels(slow: Setpoints, fast: Setpoints) -> bool:
    """Whether each row uses only some of the fast gate's levels.

    Rows that shift by a half or a third of a step do lie on a common grid. But that grid is full of
    holes, so they are better resampled.
    """
    has_holes = fast.placed < _LEAST_FILLED * len(slow.levels) * len(fast.levels)
    if not (has_holes and is_tilted(slow, fast)):
        return False
    step = even_step(_in_sweep_order(slow, fast)[1])
    return bool(step > _GAP * np.median(np.diff(fast.levels)))


def _in_sweep_order(slow: Setpoints, fast: Setpoints) -> tuple[Numbers, Floats]:
    """The row and the fast gate's voltage of each point, in the order of measuring.

    An array may hold each sweep in a column instead of a row, and is then transposed first.
    """
    rows, voltages = slow.index, fast.voltages
    if np.count_nonzero(np.diff(rows.T.ravel())) < slow.changes:
        rows, voltages = rows.T, voltages.T
    placed = (rows >= 0) & np.isfinite(voltages)
    return rows[placed], voltages[placed]


class TiltedRows:
    """The layout that interpolates each row on to common voltages of the `fast` gate."""

    def __init__(self, x: Setpoints, y: Setpoints, *, fast: Setpoints) -> None:
        slow = y if fast is x else x
        voltages = _in_sweep_order(slow, fast)[1]
        step = even_step(voltages)
        count = int(np.ptp(voltages) / step + _ROUNDING) + 1
        check_points(count, len(slow.levels))
        self._along = voltages.min() + step * np.arange(count)
        self._margin = _ROUNDING * step
        self._voltages, self._is_turned = fast.voltages.ravel(), fast is y
        rows = np.where(np.isfinite(self._voltages), slow.index.ravel(), -1)
        order = np.argsort(rows, kind="stable")
        self._rows = np.split(order, np.searchsorted(rows[order], range(len(slow.levels))))[1:]
        self.x: Floats = self._along if fast is x else slow.levels
        self.y: Floats = self._along if fast is y else slow.levels
        text = (
            f"The voltages of {quote(fast.variable.name)} differ from sweep to sweep, so each "
            f"sweep is interpolated on to {count} common ones."
        )
        self.notices = [Notice("rows_resampled", Weight.REMARK, text)]

    def mean(self, values: Numbers) -> tuple[Floats, int]:
        """As `Grid.mean`."""
        values = np.where(np.abs(values) < LARGEST, values, np.nan).ravel()
        result, distinct = np.full((len(self._rows), len(self._along)), np.nan), 0
        for row, points in zip(result, self._rows, strict=True):
            checkpoint()
            points = points[np.isfinite(values[points])]
            if not len(points):
                continue
            voltages, same = np.unique(self._voltages[points], return_inverse=True)
            means = np.bincount(same, values[points]) / np.bincount(same)
            covered = self._covered(voltages)
            row[covered] = np.interp(self._along[covered], voltages, means)
            distinct += len(voltages)
        repeats = round(np.count_nonzero(np.isfinite(values)) / max(distinct, 1))
        return result.T if self._is_turned else result, repeats

    def _covered(self, voltages: Floats) -> Numbers:
        """The grid's points within a row's range, but not in a gap where readings are missing."""
        after = np.searchsorted(voltages, self._along - self._margin)
        before = np.searchsorted(voltages, self._along + self._margin) - 1
        ends = np.r_[voltages, np.inf][after] - np.r_[voltages, -np.inf][before]
        return np.asarray(ends < _GAP * (self._along[1] - self._along[0]))
