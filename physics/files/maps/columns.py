"""Finds the two gates among arrays that give every point its own voltages."""

import itertools
import re

import numpy as np

from physics.base import ScenarioError
from physics.base.quantities import volt_unit
from physics.files.maps import grid, scattered
from physics.files.maps.grid import Grid, Setpoints
from physics.files.maps.scattered import ScatteredPoints
from physics.files.maps.tilted import TiltedRows, is_tilted, skips_levels
from physics.files.maps.variables import Variable, is_called, listed

Layout = Grid | TiltedRows | ScatteredPoints
_Pair = tuple[Setpoints, Setpoints]

_MOST_TRIED = 8
# Each pair of scattered columns is tried as the gates, so these are fewer.
_MOST_SCATTERED = 5
# A later pair of columns is taken only if it makes the others this much smoother. Over a steep
# slope, a gate is nearly as smooth a function of the signal as the signal is of the gate.
_CLEARLY_SMOOTHER = 0.1
_TIME = re.compile(r"(?i)^t$|time")


def lay_out(
    columns: list[Setpoints], signals: list[Variable], x: Setpoints | None, y: Setpoints | None
) -> tuple[_Pair, Layout]:
    """The axes, and how their points get on to a grid. Resampling is the last resort."""
    axes = (x, y) if x and y else grid.choose_axes(columns, x, y, in_order=True)
    if axes and grid.fits_grid(*axes) and not any(map(skips_levels, axes, axes[::-1])):
        return axes, Grid(*axes, axes[0].index, axes[1].index)
    if tilted := tilted_pair(columns, x, y):
        slow, fast = tilted
        axes = _as_named((fast, slow), x, y)
        return axes, TiltedRows(*axes, fast=fast)
    # Beside a time, two columns in no order are a waveform's channels, and no signal is left.
    if not (axes or (len(signals) == 3 and any(map(_is_ramp, columns[:1])))):
        axes = grid.choose_axes(columns, x, y, in_order=False)
    if not (axes and grid.fits_grid(*axes)) and (pair := scattered_pair(columns, signals, x, y)):
        return pair, ScatteredPoints(*pair)
    if not axes:
        raise ScenarioError(
            "The file must have two columns of gate voltages that form a grid or fill an area, but "
            f"no two of {listed([column.variable for column in columns])} do. A map needs at least "
            "two sweeps; a matrix needs x in its first row and y in its first column. For "
            "scattered points, name x and y."
        )
    return axes, Grid(*axes, axes[0].index, axes[1].index)


def tilted_pair(
    columns: list[Setpoints], x: Setpoints | None = None, y: Setpoints | None = None
) -> _Pair | None:
    """The slow gate and the fast one."""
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
    """x and y. No sweep gives the gates away, but the other columns are smooth over them."""
    if x and y:
        return (x, y) if _is_stepped(x) == _is_stepped(y) and scattered.fill_an_area(x, y) else None
    given = [axis for axis in (x, y) if axis]
    counters = [column.variable for column in columns if _is_counter(column)]
    gates = [c for c in columns if len(c.levels) > 1 and c.variable not in counters]
    # A signal may be the only column with a unit.
    if sum(map(_is_in_volts, gates)) > 1:
        gates = _volts_first(gates)
    gates = list(dict.fromkeys([*given, *gates]))[:_MOST_SCATTERED]
    # A column in even steps is swept, so it is a gate. If it is alone, it is the only one.
    gates = [gate for gate in gates if _is_stepped(gate)] or gates
    best, to_beat = None, 0.0
    for pair in itertools.combinations(gates, 2):
        others = [v for v in signals if v not in (*counters, pair[0].variable, pair[1].variable)]
        if others and all(axis in pair for axis in given) and scattered.fill_an_area(*pair):
            merit = float(np.mean([scattered.smoothness(v, *pair) for v in others[:_MOST_TRIED]]))
            if merit > to_beat:
                best, to_beat = pair, merit + _CLEARLY_SMOOTHER
    if not best:
        return None
    first, second = sorted(best, key=_claim_to_x)
    return _as_named((first, second), x, y)


def _step_of(column: Setpoints) -> float:
    voltages = column.voltages.ravel()
    return grid.even_step(voltages[np.isfinite(voltages)])


def _is_stepped(column: Setpoints) -> bool:
    return _step_of(column) > 0


def _claim_to_x(gate: Setpoints) -> tuple[bool, bool, float, int, str]:
    """Lowest for the likelier x: by its name, as a rotated sweep's faster gate, or by the alphabet.

    Of columns without headings it is the later one, since QCoDeS writes x after y.
    """
    name, speed = gate.variable.name, _step_of(gate)
    number = int(found[1]) if (found := re.fullmatch(r"column (\d+)", name)) else 0
    return not is_called(name, "x"), is_called(name, "y"), -speed, -number, name.lower()


def _as_named(pair: _Pair, x: Setpoints | None, y: Setpoints | None) -> _Pair:
    return (pair[1], pair[0]) if x is pair[1] or y is pair[0] else pair


def _is_in_volts(column: Setpoints) -> bool:
    return bool(volt_unit(column.variable.unit))


def _volts_first(columns: list[Setpoints]) -> list[Setpoints]:
    return sorted(columns, key=lambda column: not _is_in_volts(column))


def _is_ramp(column: Setpoints) -> bool:
    return bool(np.all(np.diff(column.voltages.ravel()) > 0))


def _is_counter(column: Setpoints) -> bool:
    """Whether it numbers the points or gives their time."""
    steps = np.diff(column.voltages.ravel())
    is_time = _TIME.search(column.variable.name) and np.all(steps >= 0)
    return bool(is_time or np.all(steps == 1)) and not _is_in_volts(column)
