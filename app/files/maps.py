"""Reads an uploaded map, and tells one from a waveform. Each runs off the event loop."""

from dataclasses import dataclass, replace

import numpy as np

from physics import MeasuredMap, ScenarioError, load_map
from physics.base.messages import Notice, Weight
from physics.files.maps.grid import setpoints_of
from physics.files.maps.load import is_binary, names_in
from physics.files.maps.text import read_text
from physics.fitting.samples import Picture

from ..content.resources import ASSETS
from .pieces import Upload

# More points along an axis than the page's map has pixels, and thrice as many as the fit uses.
MAX_SIDE = 512
_HEAD_BYTES = 1_000_000
_LEAST_LEVELS, _MOST_COLUMNS = 3, 12


@dataclass(frozen=True)
class Choices:
    """As `load_map` takes them; None leaves it to the file."""

    x: str | None = None
    y: str | None = None
    signal: str | None = None
    unit: str | None = None


class UnreadError(ScenarioError):
    """Its second argument lists the file's arrays, so that the visitor can choose among them."""


def example() -> Upload:
    path = ASSETS / "examples" / "simulated-map.csv"
    return Upload(path.name, path.read_bytes())


def read_map(content: bytes, choices: Choices, progress: object = None) -> MeasuredMap:
    units = (choices.unit or "").split(",")
    unit = (units[0], units[1]) if len(units) == 2 else choices.unit
    try:
        measured = load_map(content, x=choices.x, y=choices.y, signal=choices.signal, unit=unit)
    except ScenarioError as error:
        raise UnreadError(str(error), names_in(content)) from None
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
    """By the file's beginning: a matrix, or a column that is swept again at each step of another.

    A waveform follows one curve, so its columns never fill a grid.
    """
    if is_binary(content):
        return True
    try:
        variables = read_text(content[:_HEAD_BYTES])
    except ScenarioError:
        return False
    if any(variable.values.ndim > 1 for variable in variables):
        return True
    axes = [setpoints_of(variable) for variable in variables[:_MOST_COLUMNS]]
    axes = [axis for axis in axes if len(axis.levels) >= _LEAST_LEVELS and axis.is_swept]
    for slow in axes:
        for fast in axes:
            cells = len(np.unique(slow.index * (len(fast.levels) + 1) + fast.index))
            filled = cells > 0.7 * len(slow.levels) * len(fast.levels) and len(fast.levels) > 7
            if filled and 4 * slow.changes < fast.changes and len(variables) > 2:
                return True
    return False
