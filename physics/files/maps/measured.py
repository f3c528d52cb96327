"""A measured map: one signal on a grid of two gate voltages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Notice, ScenarioError
from physics.base.digits import voltage_range
from physics.base.summary import Summarised, Summary
from physics.files.maps.picture import Overlay, map_picture

MAX_POINTS = 2048 * 2048
MAX_SIDE = 20_000
_MOST_NAMED = 8


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MeasuredMap(Summarised):
    """What `load_map` returns.

    x, y: rising gate voltages in V, not always evenly spaced. x belongs to the left island.
    values: (y, x); NaN where nothing was measured.
    names: of x, y and the signal, as the file has them.
    units: in which the file holds those three; "" if it does not say.
    axes, signals: what else `load_map` could be asked for in this file, the chosen ones included.
    order_assumed: whether the signal is a square array whose file does not say which side belongs
        to which gate. Then `transpose` turns it, and this stays true.
    """

    x: Floats
    y: Floats
    values: Floats
    names: tuple[str, str, str] = ("x", "y", "signal")
    units: tuple[str, str, str] = ("V", "V", "")
    axes: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    order_assumed: bool = False

    def __post_init__(self) -> None:
        rising = all(
            np.ndim(axis) == 1 and len(axis) > 1 and np.all(np.diff(axis) > 0)
            for axis in (self.x, self.y)
        )
        if not rising or np.shape(self.values) != (len(self.y), len(self.x)):
            raise ScenarioError(
                "A MeasuredMap must have rising x and y, and values of the shape (y, x). "
                "load_map(values, x=x, y=y) puts plain arrays in that order."
            )

    def _summary(self) -> Summary:
        known = self.values[np.isfinite(self.values)]
        span = (
            f"{known.min():z.4g} to {known.max():z.4g} {self.units[2]}" if known.size else "empty"
        )
        rows = {
            "x": f"{self.names[0]}: {voltage_range(*self.x[[0, -1]])}, {len(self.x)} points",
            "y": f"{self.names[1]}: {voltage_range(*self.y[[0, -1]])}, {len(self.y)} points",
            "signal": f"{self.names[2]}: {span}".strip(),
        }
        if missing := self.values.size - known.size:
            rows["missing"] = f"{missing:,} of {self.values.size:,} points"
        if others := [n for n in dict.fromkeys(self.axes + self.signals) if n not in self.names]:
            rows["also in the file"] = ", ".join(others[:_MOST_NAMED]) + ", …" * (
                len(others) > _MOST_NAMED
            )
        return Summary("MeasuredMap", rows.items(), self.notices)

    def _picture(self, overlays: Sequence[Overlay] = ()) -> str:
        return map_picture((self.x, self.y), self.values, self.names, self.units[2], [*overlays])


def check_points(*sides: int) -> None:
    """Refuse a grid of these sides before any memory is spent on it."""
    if max(sides) > MAX_SIDE or np.prod(sides, dtype=float) > MAX_POINTS:
        raise ScenarioError(
            f"The map must have at most 2048 × 2048 points, and {MAX_SIDE:,} along one axis, but "
            f"has {' × '.join(f'{side:,}' for side in sides)}. Save a part of it, or fewer points."
        )


def derivative(measured: MeasuredMap, axis: str = "x") -> Floats:
    """The signal's slope per volt along "x" or "y", which turns a sensor's steps into lines."""
    voltages, index = {"x": (measured.x, 1), "y": (measured.y, 0)}[axis]
    return np.gradient(measured.values, voltages, axis=index)


def level_rows(values: Floats) -> Floats:
    """Remove the jumps from row to row that a drifting sensor leaves.

    A jump is the median difference between two rows, so a line that crosses them is kept.
    """
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    steps = np.diff(values[rows], axis=0)
    steps[~np.isfinite(steps).any(axis=1)] = 0
    offsets = np.zeros(len(values))
    if len(steps):
        offsets[rows[1:]] = np.cumsum(np.nanmedian(steps, axis=1))
    return values - offsets[:, None]
