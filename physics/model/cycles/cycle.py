"""Closed cycles in the plane of the pumping parameters. Counter-clockwise is positive."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, NotApplicableError, ScenarioError, checks
from physics.model.cycles.pieces import Arcs
from physics.model.cycles.pulses import Pulses
from physics.model.cycles.shape import Shape, StraightEdges

NO_CYCLE = (
    "This needs a plane and a cycle, but the scenario has none. Without them it only has a direct "
    "current: use `islandpump charge` or `sweep`, or in Python driven_charge or sweep."
)


class _Loop(Shape):
    """A cycle in the scenario's plane."""

    def through(self, points: Floats, durations: Sequence[float] | None = None) -> "Polygon":
        """Another loop in the same plane, with straight edges through `points` (n, 2)."""
        return Polygon(points.tolist(), durations)


@dataclass(frozen=True)
class Ellipse(_Loop):
    """An ellipse run at a steady phase, from the tip of its first radius.

    `angle` turns the first radius from the x axis, in degrees, in the plane's own coordinates.
    """

    center: Sequence[float]
    radii: Sequence[float]
    _: KW_ONLY
    angle: float = 0.0
    clockwise: bool = False

    key = "ellipse"

    def __post_init__(self) -> None:
        checks.store(
            self,
            center=checks.pair("cycle.center", self.center),
            radii=checks.pair("cycle.radii", self.radii),
            angle=checks.number("cycle.angle", self.angle),
            clockwise=checks.flag("cycle.clockwise", self.clockwise),
        )
        if min(self.radii) < 0:
            raise ScenarioError(
                f"cycle.radii must be 0 or more, but are {list(self.radii)}. "
                'To reverse the cycle, set "clockwise": true.'
            )

    @property
    def semi_axes(self) -> Floats:
        """Rows: the offsets from the centre at the start and after a quarter period."""
        # Whole quarter turns must be exact, or a long radius leaks into a short one.
        quarters, rest = divmod(self.angle, 90)
        turn = 1j ** int(quarters % 4) * cmath.exp(1j * math.radians(rest))
        first = self.radii[0] * turn
        second = (-1j if self.clockwise else 1j) * self.radii[1] * turn
        return np.array([[first.real, first.imag], [second.real, second.imag]])

    @property
    def area(self) -> float:
        """The signed area."""
        return math.pi * self.radii[0] * self.radii[1] * (-1 if self.clockwise else 1)

    def pieces(self) -> Arcs:
        return Arcs(np.array(self.center), *self.semi_axes)

    def backwards(self) -> Self:
        return replace(self, clockwise=not self.clockwise)

    def shifted(self, shift: ArrayLike) -> Self:
        return replace(self, center=np.add(self.center, shift).tolist())

    def _values_along(self, direction: Floats) -> Floats:
        middle, reach = direction @ self.center, math.hypot(*(self.semi_axes @ direction))
        return np.array([middle - reach, middle + reach])


@dataclass(frozen=True)
class Rest(Ellipse):
    """Stands for the cycle of a scenario that has none."""

    center: Sequence[float] = (0.0, 0.0)
    radii: Sequence[float] = (0.0, 0.0)

    def pieces(self) -> Arcs:
        raise NotApplicableError(NO_CYCLE)


@dataclass(frozen=True)
class Polygon(StraightEdges, _Loop):
    """A closed polygon; it may cross itself.

    Edge k runs from vertex k to the next at a steady speed, for the relative time
    `durations[k]` (equal by default).
    """

    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None = None

    key = "polygon"

    def __post_init__(self) -> None:
        self._store_vertices(3, "[x, y] pairs", 2)

    @cached_property
    def center(self) -> tuple[float, float]:
        """The centroid; for a cycle whose lobes cancel, the middle of its bounding box."""
        x, y = self.points - self.points[:, :1]
        cross = x * np.roll(y, -1) - y * np.roll(x, -1)
        low, high = self.points.min(axis=1), self.points.max(axis=1)
        middle = (low + high) / 2
        if abs(cross.sum()) > 1e-9 * np.abs(cross).sum():
            moments = np.array([cross @ (x + np.roll(x, -1)), cross @ (y + np.roll(y, -1))])
            centroid = self.points[:, 0] + moments / (3 * cross.sum())
            if np.all((low <= centroid) & (centroid <= high)):
                middle = centroid
        return float(middle[0]), float(middle[1])

    @property
    def area(self) -> float:
        """The signed area, each part counted as often as the cycle winds round it."""
        x, y = self.points - self.points[:, :1]
        return float(np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2)


Cycle = Ellipse | Polygon | Pulses
