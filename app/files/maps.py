"""Reads an uploaded map, and tells one from a waveform. Each runs off the event loop."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from physics import MeasuredMap, ScenarioError, load_map
from physics.base import Notice, Weight
from physics.files.maps.columns import scattered_pair, tilted_pair
from physics.files.maps.grid import Setpoints, count_cells, setpoints_of
from physics.files.maps.load import is_binary, names_in
from physics.files.maps.stopped import without_zero_points
from physics.files.maps.text import read_text
from physics.fitting.samples import Picture

from ..content.resources import ASSETS
from .pieces import Upload

# More points along an axis than the page's map has pixels, and thrice as many as the fit uses.
MAX_SIDE = 512
_HEAD_BYTES = 1_000_000
_MOST_COLUMNS = 12
# The least that counts as a grid: its sweeps, the points in each, and the share that is measured.
_LEAST_LEVELS, _LEAST_POINTS, _LEAST_FILLED = 3, 8, 0.7


@dataclass(frozen=True)
class Choices:
    """As `load_map` takes them; None leaves it to the file."""

    x: str | None = None
    y: str | None = None
    signal: str | None = None
    unit: str | None = None
    transpose: str = ""  # "yes" turns a square array


class UnreadError(ScenarioError):
    """It lists the `names` of the file's arrays, so that the visitor can choose among them."""

    names: tuple[str, ...] = ()


def example() -> Upload:
    path = ASSETS / "examples" / "simulated-map.csv"
    return Upload(path.name, path.read_bytes())


def read_map(content: bytes, choices: Choices, progress: object = None) -> MeasuredMap:
    units = (choices.unit or "").split(",")
    unit = (units[0], units[1]) if len(units) == 2 else choices.unit
    try:
        measured = load_map(
            content,
            x=choices.x,
            y=choices.y,
            signal=choices.signal,
            unit=unit,
            transpose=choices.transpose == "yes",
        )
    except ScenarioError as error:
        unread = UnreadError(error.message)
        unread.names = tuple(names_in(content))
        raise unread from None
    height, width = measured.values.shape
    if max(height, width) <= MAX_SIDE:
        return measured
    binned = Picture(measured.x, measured.y, measured.values).at_most(MAX_SIDE)
    text = f"The page averages the {width} × {height} points to {len(binned.x)} × {len(binned.y)}."
    notice = Notice("map_averaged", Weight.REMARK, text)
    return replace(
        measured, x=binned.x, y=binned.y, values=binned.values, notices=(*measured.notices, notice)
    )


def is_map(content: bytes) -> bool:
    """By the file's beginning: a matrix, a sweep at each step of another, or scattered points.

    A waveform follows one curve, so its columns never fill a grid or an area.
    """
    if is_binary(content):
        return True
    try:
        variables = read_text(content[:_HEAD_BYTES])
    except ScenarioError:
        return False
    if any(variable.values.ndim > 1 for variable in variables):
        return True
    if len(variables) < 3:
        return False
    with np.errstate(all="ignore"):
        variables = without_zero_points(variables[:_MOST_COLUMNS])
        columns = [setpoints_of(variable) for variable in variables]
        axes = [axis for axis in columns if len(axis.levels) >= _LEAST_LEVELS and axis.is_swept]
        if any(_fill_a_grid(*pair) for pair in permutations(axes, 2)):
            return True
        return bool(tilted_pair(columns) or scattered_pair(columns, variables))


def _fill_a_grid(slow: Setpoints, fast: Setpoints) -> bool:
    filled = count_cells(slow, fast) / (len(slow.levels) * len(fast.levels))
    is_nested = len(fast.levels) >= _LEAST_POINTS and 4 * slow.changes < fast.changes
    return is_nested and filled > _LEAST_FILLED
