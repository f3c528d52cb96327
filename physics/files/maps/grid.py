"""Puts measured points on a grid, in whatever order they were taken."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Ints, Notice, ScenarioError, checkpoint
from physics.base.checks import LARGEST, quote
from physics.files.maps.measured import check_points
from physics.files.maps.variables import Variable, listed
from physics.files.tables.numbers import Numbers

# The names of columns that count repeated measurements. Those are averaged, and are no third axis.
_REPEAT = re.compile(r"(?i)rep|av(g|er)|iter|run|pass|sweep|direction|count|index|^(n|id?)$")
_MOST_CANDIDATES = 8
_APART = 5  # Voltages differ from the signal this many times as much as its own lines do.
# Steps count as even if 70 % of them are within 15 % of the median step. That allows for rounded
# voltages, but not for a sampled sine, of whose steps only a quarter are so close.
_STEP_TOLERANCE, _LEAST_EVEN = 0.15, 0.7


@dataclass(frozen=True, eq=False)
class Setpoints:
    """The levels that a quantity was set to, and at which of them each point was measured."""

    variable: Variable
    levels: Floats  # the distinct setpoints, rising
    index: Ints  # for each point, its place in `levels`; −1 if it has no value

    @property
    def voltages(self) -> Floats:
        """Each point's own value, with NaN where it is missing."""
        return np.where(self.index >= 0, self.variable.values.real.astype(float), np.nan)

    @property
    def placed(self) -> int:
        """How many points have a value. After a stop the rest may have none."""
        return int(np.count_nonzero(self.index >= 0))

    @property
    def changes(self) -> int:
        """How often the level changes from one point to the next. The fast gate's does so most."""
        return int(np.count_nonzero(np.diff(self.index[self.index >= 0])))

    @property
    def is_swept(self) -> bool:
        """Whether it behaves like a swept gate: its levels recur, and it seldom turns round."""
        steps = np.diff(self.index[self.index >= 0])
        steps = np.sign(steps[steps != 0])
        turns = np.count_nonzero(np.diff(steps))
        repeats = 2 <= len(self.levels) <= self.placed / 1.5
        return repeats and int(turns) <= 2 + 2.5 * len(steps) / max(len(self.levels), 3)


def setpoints_of(variable: Variable) -> Setpoints:
    """Groups the values into levels, each of which is the mean of the values in it."""
    checkpoint()
    values = np.asarray(variable.values.real, dtype=float)
    known = np.abs(values) < LARGEST
    distinct, counts = np.unique(values[known], return_counts=True)
    if len(distinct) < 2:
        return Setpoints(variable, distinct, np.where(known, 0, -1))
    first = _level_starts(distinct, counts)
    shifts = (distinct - np.repeat(distinct[first], np.diff(first, append=len(distinct)))) * counts
    levels = distinct[first] + np.add.reduceat(shifts, first) / np.add.reduceat(counts, first)
    index = np.searchsorted(distinct[first], values, side="right") - 1
    return Setpoints(variable, levels, np.where(known, index, -1))


def _level_starts(distinct: Floats, counts: Ints) -> Ints:
    """The index in the sorted values `distinct` at which each level starts.

    A voltage that is read back jitters, so values that lie close together must be joined. We try a
    few limits for "close", taken where the sorted gaps between values jump in size. A sweep visits
    all its levels equally often, so the limit that makes the visits most equal wins. `counts` says
    how often each value occurs.
    """
    gaps = np.diff(distinct)
    rounding = min(2e-5 * np.abs(distinct).max(), 0.01 * gaps.max())
    ordered = np.sort(gaps[gaps > rounding])
    ratios = ordered[1:] / ordered[:-1]
    wide = np.flatnonzero(ratios > 2)[-4:]

    def starts(limit: float) -> Ints:
        return np.flatnonzero(np.r_[True, gaps > limit])

    def evenness(first: Ints) -> float:
        visits = np.add.reduceat(counts, first)
        usual = np.median(visits)
        even = (np.abs(visits - usual) <= max(1, usual / 10)).mean()
        return float(even) if usual > 1 and len(first) > 2 else 0.0

    best = starts(rounding)
    if counts.max() == 1 and len(distinct) < 100:
        return best
    for option in map(starts, ordered[wide]):
        if evenness(option) > max(0.8, evenness(best) + 0.05):
            best = option
    return best


def even_step(values: Floats) -> float:
    """The size of the usual step from one finite value to the next; 0 if the steps are uneven."""
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    usual = np.median(steps) if len(steps) else 0.0
    even = steps[np.abs(steps - usual) < _STEP_TOLERANCE * usual]
    return float(even.mean()) if len(even) > _LEAST_EVEN * len(steps) else 0.0


def runs_one_way(values: Numbers) -> bool:
    """Whether the values run one way for long stretches, as a list of voltages does."""
    # After a stop, the rest may be missing or zero. The first zero may still be a voltage.
    end = 1 + int(np.flatnonzero(np.nan_to_num(values)).max(initial=0))
    values = values[: end + np.count_nonzero(values[end : end + 1] == 0)]
    steps = np.sign(np.diff(values.real[np.isfinite(values)]))
    turns = np.count_nonzero(np.diff(steps[steps != 0]))
    moving = np.count_nonzero(steps) > len(values) / 4
    return bool(np.isfinite(values).mean() > 0.75 and moving and turns <= min(8, len(values) // 12))


def starts_with_voltages(lines: Numbers) -> bool:
    """Whether the first of a matrix's rows, or columns, is a list of voltages and no signal.

    A smooth signal may run one way too. But then so does the next line, which lies close to it.
    """
    first = lines[:3].real.astype(float)
    if len(first) < 3 or not runs_one_way(first[0]):
        return False
    outer, inner = np.nansum(np.abs(np.diff(first, axis=0)), axis=1)
    return bool(outer > _APART * inner or not runs_one_way(first[1]))


def fits_grid(x: Setpoints, y: Setpoints) -> bool:
    """Whether there are enough points to fill a quarter of the grid of all their levels."""
    return len(x.levels) * len(y.levels) <= 4 * max(x.placed, y.placed)


def count_cells(*axes: Setpoints) -> int:
    """How many combinations of their levels occur."""
    code = np.zeros(axes[0].index.size, dtype=np.int64)
    for axis in axes:
        code = code * (len(axis.levels) + 1) + axis.index.ravel() + 1
    code.sort()
    return 1 + int(np.count_nonzero(code[1:] != code[:-1]))


def _best_pair(
    candidates: list[Setpoints], given: Setpoints | None
) -> tuple[Setpoints, Setpoints] | None:
    """The two columns that fill the most cells of a grid, one of which must be `given`, if any.

    In a tie, columns in volts are preferred, and then those that do not merely count 1, 2, 3….
    """
    if given and given not in candidates:
        candidates = [*candidates, given]
    merits = {}
    for pair in itertools.combinations(candidates, 2):
        sides = [len(axis.levels) for axis in pair]
        size = sides[0] * sides[1]
        if (given and given not in pair) or not fits_grid(*pair):
            continue
        if (cells := count_cells(*pair)) > max(size / 4, *sides):
            in_volts = sum(axis.variable.is_in_volts for axis in pair)
            counters = sum(bool(np.all(np.diff(axis.levels) == 1)) for axis in pair)
            merits[pair] = (cells, in_volts, -counters)
    return max(merits, key=lambda pair: merits[pair], default=None)


def choose_axes(
    columns: list[Setpoints], x: Setpoints | None, y: Setpoints | None, *, in_order: bool
) -> tuple[Setpoints, Setpoints] | None:
    """The two columns that span the largest grid, as (x, y); None if no two span one.

    Unless one is named, x is the one that changes more often. With `in_order` the points must have
    been swept in order, and without it they may be shuffled.
    """
    given = x or y
    swept = [column for column in columns if column.is_swept][:_MOST_CANDIDATES]
    # Shuffled points show no sweep, so their gates are looked for in the first three columns.
    leading = [c for c in columns[:3] if 2 <= len(c.levels) <= c.placed / 2][:2]
    if not (pair := _best_pair(swept if in_order else leading, given)):
        return None
    first, second = pair
    for third in swept:
        repeats = _REPEAT.search(third.variable.name) and not third.variable.is_in_volts
        if (
            third not in pair
            and not repeats
            and count_cells(*pair, third) > 1.5 * count_cells(*pair)
        ):
            raise third_axis([axis.variable for axis in (*pair, third)])
    if given:
        other = second if given is first else first
        return (given, other) if x else (other, given)
    return (first, second) if first.changes > second.changes else (second, first)


def third_axis(variables: list[Variable]) -> ScenarioError:
    return ScenarioError(
        f"The file sweeps more than two quantities: {listed(variables)}. Save one map, or name "
        "both x and y to average over the rest."
    )


class Grid:
    """The layout of points that already lie on a grid.

    `columns` and `rows` give each point's cell, and broadcast to the shape of a signal.
    """

    def __init__(self, x: Setpoints, y: Setpoints, columns: Ints, rows: Ints) -> None:
        self.x, self.y = x.levels, y.levels
        self.notices: list[Notice] = []
        self._shape = (len(y.levels), len(x.levels))
        names = f"{quote(x.variable.name)} and {quote(y.variable.name)}"
        columns, rows = np.broadcast_arrays(columns, rows)
        if min(self._shape) < 2:
            raise ScenarioError(f"{names} must both be swept, but one has a single value.")
        if self._shape[0] * self._shape[1] > 4 * columns.size:
            raise ScenarioError(
                f"{names} must form a grid, but their values do not repeat from sweep to sweep. "
                "Choose the setpoints as the axes."
            )
        check_points(*self._shape[::-1])
        self._placed = (columns >= 0) & (rows >= 0)
        self._cell = rows * self._shape[1] + columns

    def loses(self, values: Numbers) -> bool:
        """Whether any measured value lacks a voltage. Zeros may be those of a stopped sweep."""
        return bool(np.nan_to_num(values[~self._placed]).any())

    def mean(self, values: Numbers) -> tuple[Floats, int]:
        """The signal on the grid, (y, x), and how many values were averaged in a usual cell."""
        checkpoint()
        # Instruments report an overload as 9.9e37.
        known = self._placed & (np.abs(values) < LARGEST)
        cell, size = self._cell[known], self._shape[0] * self._shape[1]
        count = np.bincount(cell, minlength=size)
        total = np.bincount(cell, values[known].astype(float, copy=False), size)
        means = np.divide(total, count, out=np.full(size, np.nan), where=count > 0)
        return means.reshape(self._shape), -(-len(cell) // max(1, int(np.count_nonzero(count))))
