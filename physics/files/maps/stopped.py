"""Finds the points that a stopped sweep never measured.

Many programs start with arrays full of zeros, so a sweep that is stopped early ends in exact zeros.
Those must be told from true readings of zero, such as a current in Coulomb blockade.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics.base import Bools, Notice, Weight
from physics.files.maps.grid import setpoints_of
from physics.files.maps.variables import Variable
from physics.files.tables.numbers import Numbers

# Fewer zeros than this are no sign of a stop, since a coarse converter may read them by chance.
_FEWEST_ZEROS = 4
# A blockade that reaches the end of the map leaves runs of zeros in the earlier rows too. So the
# final run counts as a stop only if it is this many times as long as any other.
_LONGER = 4
# A signal dies away towards a blockade, whereas a stop cuts it off. So just before a stop it must
# still have this share of its median size.
_STILL_ALIVE = 0.25
# For the same reason, at most this share of the two rows before a stop may be zero.
_MOST_ZERO = 0.25
# An array may have been filled row by row or column by column.
_ORDERS: tuple[Callable[[Numbers], Numbers], ...] = (np.asarray, np.transpose)

STOPPED = Notice(
    "zeros_left_out",
    Weight.WARNING,
    "The data end in exact zeros, as those of a stopped sweep do. These points are left out as "
    "not measured.",
)


def without_zero_values(signal: Variable) -> Variable:
    """With NaN for the zeros after a stop; the same object if there are none."""
    for turn in _ORDERS:
        if (rest := _unmeasured(turn(signal.values))) is not None:
            return replace(signal, values=np.where(turn(rest), np.nan, signal.values))
    return signal


def _unmeasured(values: Numbers) -> Bools | None:
    """A mask of the zeros after a stop, for values measured row by row; None if there is none."""
    if values.flat[-1] != 0 or not values.any():
        return None
    place = np.arange(values.size).reshape(values.shape)
    if values.ndim == 2:
        # The last row may have been swept backwards, and then its zeros come first.
        last = np.flatnonzero(values.any(axis=1))[-1]
        if values[last, -1] != 0:
            place[last] = place[last, ::-1].copy()
    flat = values.ravel()[place.ravel()]
    zeros = _tail(flat == 0)
    measured = flat[:-zeros][np.isfinite(flat[:-zeros])]
    if zeros < max(_FEWEST_ZEROS, _LONGER * _longest_run(measured == 0)) or not measured.any():
        return None
    row = values.shape[-1] if values.ndim > 1 else round(values.size**0.5)
    return None if _dies_away(measured, zeros, row) else place >= values.size - zeros


def _dies_away(measured: Numbers, zeros: int, row: int) -> bool:
    """Whether the signal fades into its final `zeros`, as in a blockade, and is not cut off.

    `measured` are the values before the zeros, and `row` is the number of points in one row.
    """
    sizes = np.abs(measured.astype(complex))
    faint = _STILL_ALIVE * np.median(sizes)
    if zeros < row:
        return bool(sizes[-1] < faint)
    # A signal that takes both signs but never reads exactly zero is noisy. It would be so in a
    # blockade too, so its zeros must come from a stop.
    if measured.all() and measured.real.min() < 0 < measured.real.max():
        return False
    # The last measured row may end anywhere, so two rows' worth of values are judged.
    end = sizes[-2 * row :]
    return bool(end.mean() < faint or np.mean(end == 0) > _MOST_ZERO)


def without_zero_voltages(gate: Variable) -> Variable:
    """A list of voltages with NaN for the zeros after a stop; the same object if it has none."""
    values = gate.values.real.astype(float)
    end = len(values) - _tail(values == 0)
    steps = np.diff(values[:end])
    if end in (0, 1, len(values)) or not (np.all(steps > 0) or np.all(steps < 0)):
        return gate
    # The first zero is a true voltage if the sweep was heading there, within two of its steps.
    if 0 < -values[end - 1] / steps[-1] <= 2 or (end == len(values) - 1 and _is_uneven(steps)):
        end += 1
    values[end:] = np.nan
    return replace(gate, values=values) if end < len(values) else gate


def _is_uneven(steps: Numbers) -> bool:
    """Whether the steps vary, so that a single final zero may well be the next voltage."""
    return not np.allclose(steps, steps[-1], rtol=0.1, atol=0)


def without_zero_points(columns: list[Variable]) -> list[Variable]:
    """Columns or meshes with NaN for the points after a stop; the same list if there are none."""
    counts = {turn: _points_after_stop([turn(v.values) for v in columns]) for turn in _ORDERS}
    turn = max(counts, key=lambda turn: counts[turn])
    if not counts[turn]:
        return columns

    def cut(column: Variable) -> Variable:
        values = turn(column.values)
        blank = min(counts[turn], _blank_tail(values.ravel()))
        rest = np.arange(values.size).reshape(values.shape) >= values.size - blank
        return replace(column, values=turn(np.where(rest, np.nan, values)))

    return list(map(cut, columns))


def _points_after_stop(arrays: list[Numbers]) -> int:
    """How many points at the end of these arrays were never measured."""
    if not any(values.flat[-1] == 0 for values in arrays):
        return 0
    flats = [values.ravel() for values in arrays]
    blank = sorted(map(_blank_tail, flats))
    # Usually all columns are blank after a stop. A single such point does not count, since it may
    # truly lie at the origin and read zero.
    count = blank[0] if 1 < blank[0] < len(flats[0]) else 0
    # But some columns, such as the slow gate's, may have been filled in beforehand. Then the stop
    # shows in a swept gate that stays at zero for longer than it stayed anywhere before.
    for flat in flats:
        zeros = min(_tail(flat == 0), blank[-2])
        before = flat[: len(flat) - zeros]
        longest = max(
            1 + _longest_run(before[1:] == before[:-1]), _LONGER * _longest_run(before == 0)
        )
        is_stuck = zeros > max(count, longest)
        if is_stuck and setpoints_of(Variable("", before)).is_swept:
            count = zeros
    return count


def _blank_tail(flat: Numbers) -> int:
    """How many values at the end are zero or NaN."""
    return _tail((flat == 0) | np.isnan(flat))


def _tail(flags: Bools) -> int:
    """How many are true at the end."""
    return len(flags) if flags.all() else int(np.argmin(flags[::-1]))


def _longest_run(flags: Bools) -> int:
    return int(np.diff(np.flatnonzero(np.r_[True, ~flags, True])).max()) - 1
