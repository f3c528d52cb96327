"""Finds the two gates among arrays that give every point its own voltages."""

import itertools
import re

import numpy as np

from physics.files.maps import grid, scattered, stopped
from physics.files.maps.grid import Grid, Setpoints
from physics.files.maps.scattered import ScatteredPoints
from physics.files.maps.tilted import TiltedRows, is_tilted, skips_levels
from physics.files.maps.variables import NoVoltagesError, Variable, is_called, listed

Layout = Grid | TiltedRows | ScatteredPoints
_Pair = tuple[Setpoints, Setpoints]

# At most so many columns are considered as gates. For scattered points the limit is lower, since
# trying a pair of them takes longer.
_MOST_TRIED, _MOST_SCATTERED = 8, 5
# Of scattered columns the earliest pair is preferred as the gates. A later pair must make the other
# columns smoother by this much. Without that margin, a signal with a steep slope could be taken for
# a gate, since the gate is then a smooth function of the signal too.
_CLEARLY_SMOOTHER = 0.1
_MOST_JUDGED = 12
# The least that counts as a grid: its sweeps, the points in each, and the share that is measured.
_LEAST_LEVELS, _LEAST_POINTS, _LEAST_FILLED = 3, 8, 0.7
_TIME = re.compile(r"(?i)^t$|time")


def lay_out(
    columns: list[Setpoints], signals: list[Variable], x: Setpoints | None, y: Setpoints | None
) -> tuple[_Pair, Layout]:
    """The columns of x and y, and the layout that brings their points on to a grid.

    We try in turn a grid that was swept in order, rows that shift against each other, a grid in any
    order, and scattered points. `x` and `y` are the columns that the user named, if any.
    """
    axes = (x, y) if x and y else grid.choose_axes(columns, x, y, in_order=True)
    if axes and grid.fits_grid(*axes) and not any(map(skips_levels, axes, axes[::-1])):
        return axes, Grid(*axes, axes[0].index, axes[1].index)
    if tilted := _tilted_pair(columns, x, y):
        slow, fast = tilted
        axes = _as_named((fast, slow), x, y)
        return axes, TiltedRows(*axes, fast=fast)
    # Three columns of which the first only rises are a waveform: a time and two channels. Those
    # channels may visit a grid of values, but must not be taken for a map.
    if not (axes or (len(signals) == 3 and any(map(_is_ramp, columns[:1])))):
        axes = grid.choose_axes(columns, x, y, in_order=False)
    if not (axes and grid.fits_grid(*axes)) and (pair := scattered_pair(columns, signals, x, y)):
        return pair, ScatteredPoints(*pair)
    if not axes:
        raise NoVoltagesError(
            "The file must have two columns of gate voltages that form a grid or fill an area, but "
            f"no two of {listed([column.variable for column in columns])} do. A map needs at least "
            "two sweeps; a matrix needs x in its first row and y in its first column. For "
            "scattered points, name x and y."
        )
    return axes, Grid(*axes, axes[0].index, axes[1].index)


def leading_columns(table: list[Variable]) -> list[Setpoints]:
    """The first columns, which suffice to judge whether a table holds a map."""
    measured = stopped.without_zero_points(table[:_MOST_JUDGED])
    return [grid.setpoints_of(variable) for variable in measured]


def hold_sweeps(table: list[Variable]) -> bool:
    """Whether one column is swept at each step of another. Those of a matrix never are."""
    columns = leading_columns(table) if len(table) > 2 else []
    axes = [axis for axis in columns if len(axis.levels) >= _LEAST_LEVELS and axis.is_swept]
    is_grid = any(_fill_a_grid(*pair) for pair in itertools.permutations(axes, 2))
    return is_grid or bool(_tilted_pair(columns))


def _fill_a_grid(slow: Setpoints, fast: Setpoints) -> bool:
    filled = grid.count_cells(slow, fast) / (len(slow.levels) * len(fast.levels))
    is_nested = len(fast.levels) >= _LEAST_POINTS and 4 * slow.changes < fast.changes
    return is_nested and filled > _LEAST_FILLED


def _tilted_pair(
    columns: list[Setpoints], x: Setpoints | None = None, y: Setpoints | None = None
) -> _Pair | None:
    """The slow gate and the fast one, if two columns form rows that shift against each other."""
    given = [axis for axis in (x, y) if axis]
    tried = list(dict.fromkeys([*given, *_volts_first(columns)]))[:_MOST_TRIED]
    pairs = (p for p in itertools.permutations(tried, 2) if all(axis in p for axis in given))
    return next((pair for pair in pairs if is_tilted(*pair)), None)


def scattered_pair(
    columns: list[Setpoints],
    signals: list[Variable],
    x: Setpoints | None = None,
    y: Setpoints | None = None,
) -> _Pair | None:
    """The columns of x and y, if the points are scattered over an area.

    There is no order of sweeping to show which columns are the gates. So we take the pair of which
    the other columns are the smoothest functions.
    """
    if x and y:
        return (x, y) if _is_stepped(x) == _is_stepped(y) and scattered.fill_an_area(x, y) else None
    given = [axis for axis in (x, y) if axis]
    counters = [column.variable for column in columns if _is_counter(column)]
    gates = [c for c in columns if len(c.levels) > 1 and c.variable not in counters]
    # Columns in volts are preferred only if there are several, since a lone one may be the signal.
    if sum(gate.variable.is_in_volts for gate in gates) > 1:
        gates = _volts_first(gates)
    gates = list(dict.fromkeys([*given, *gates]))[:_MOST_SCATTERED]
    # Columns that move in even steps were swept, so only they can be the gates. If there is just
    # one, the file is a sweep of one gate, and no pair is found.
    # Matrices that are not stepped at all are signals, such as a lock-in's X and Y.
    gates = [g for g in gates if _is_stepped(g)] or [g for g in gates if g.index.ndim == 1]
    best, to_beat = None, 0.0
    for pair in itertools.combinations(gates, 2):
        others = [v for v in signals if v not in (*counters, pair[0].variable, pair[1].variable)]
        if others and all(axis in pair for axis in given) and scattered.fill_an_area(*pair):
            merit = float(np.mean([scattered.smoothness(v, *pair) for v in others[:_MOST_TRIED]]))
            if merit > to_beat:
                best, to_beat = pair, merit + _CLEARLY_SMOOTHER
    if not best:
        return None
    first, second = sorted(best, key=_x_first)
    return _as_named((first, second), x, y)


def _is_stepped(column: Setpoints) -> bool:
    return grid.even_step(column.voltages) > 0


def _x_first(gate: Setpoints) -> tuple[bool, bool, float, int, str]:
    """A key that sorts the likelier x first.

    The name decides if it says x or y. Otherwise x is the gate with the larger steps, which is the
    faster one of a rotated sweep. Of columns without headings it is the later one, since QCoDeS
    writes x after y. The alphabet decides last.
    """
    name, speed = gate.variable.name, grid.even_step(gate.voltages)
    number = int(found[1]) if (found := re.fullmatch(r"column (\d+)", name)) else 0
    return not is_called(name, "x"), is_called(name, "y"), -speed, -number, name.lower()


def _as_named(pair: _Pair, x: Setpoints | None, y: Setpoints | None) -> _Pair:
    """The pair in the order (x, y), exchanged if the user has named them the other way round."""
    return (pair[1], pair[0]) if x is pair[1] or y is pair[0] else pair


def _volts_first(columns: list[Setpoints]) -> list[Setpoints]:
    return sorted(columns, key=lambda column: not column.variable.is_in_volts)


def _is_ramp(column: Setpoints) -> bool:
    return bool(np.all(np.diff(column.voltages.ravel()) > 0))


def _is_counter(column: Setpoints) -> bool:
    """Whether it numbers the points or gives their time."""
    steps = np.diff(column.voltages.ravel())
    is_time = _TIME.search(column.variable.name) and np.all(steps >= 0)
    return bool(is_time or np.all(steps == 1)) and not column.variable.is_in_volts
