"""Reads an uploaded map, and tells one from a waveform. Each runs off the event loop."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from physics import MeasuredMap, ScenarioError, load_map
from physics.base import Notice, Weight
from physics.files.maps.columns import hold_sweeps, leading_columns, scattered_pair
from physics.files.maps.load import is_binary, names_in
from physics.files.maps.search import RangesNeededError
from physics.files.maps.text import read_text
from physics.fitting.samples import Picture

from ..content.resources import ASSETS
from .pieces import Upload

# More points along an axis than the page's map has pixels, and thrice as many as the fit uses.
MAX_SIDE = 512
_HEAD_BYTES = 1_000_000
# A table without headings that is wider than this is taken for a matrix, and not for a waveform.
_MOST_COLUMNS = 12


@dataclass(frozen=True)
class Choices:
    """As `load_map` takes them; None leaves it to the file."""

    x: str | None = None
    y: str | None = None
    signal: str | None = None
    unit: str | None = None
    transpose: str = ""  # "yes" turns a square array
    x_range: tuple[str, ...] | None = None
    y_range: tuple[str, ...] | None = None


class UnreadError(ScenarioError):
    """It lists the `names` of the file's arrays, so that the visitor can choose among them."""

    names: tuple[str, ...] = ()
    needs = ""  # "ranges" for a matrix without voltages


def example() -> Upload:
    path = ASSETS / "examples" / "simulated-map.csv"
    return Upload(path.name, path.read_bytes())


def read_map(content: bytes, choices: Choices, progress: object = None) -> MeasuredMap:
    units = (choices.unit or "").split(",")
    unit = (units[0], units[1]) if len(units) == 2 else choices.unit
    read: dict[str, Any] = {"unit": unit, "transpose": choices.transpose == "yes"}
    try:
        measured = load_map(content, **(vars(choices) | read))
    except ScenarioError as error:
        unread = UnreadError(error.message)
        unread.names = tuple(names_in(content))
        unread.needs = "ranges" if isinstance(error, RangesNeededError) else ""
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
    last = variables[-1]
    if last.values.ndim > 1:
        if len(variables) > 1 or min(last.values.shape) > _MOST_COLUMNS:
            return True
        variables = list(last.columns)
    if len(variables) < 3:
        return False
    with np.errstate(all="ignore"):
        columns = leading_columns(variables)
        return hold_sweeps(variables) or bool(
            scattered_pair(columns, [c.variable for c in columns])
        )
