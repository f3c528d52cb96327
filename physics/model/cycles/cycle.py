"""Closed cycles in the plane of the pumping parameters. Counter-clockwise is positive."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from physics.base import checks
from physics.base.arrays import Floats
from physics.base.errors import ScenarioError
from physics.model.cycles.pieces import Arcs, Edges, Pieces
from physics.model.cycles.pulses import MAX_VERTICES as MAX_VERTICES
from physics.model.cycles.pulses import Pulses, read_durations

_FEW_EDGES = 100
NO_CYCLE = (
    "This needs a plane and a cycle, but the scenario has none. Without them it only has a direct "
    "current: use `islandpump charge` or `sweep`, or in Python driven_charge or sweep."
)


@dataclass(frozen=True)
class Ellipse:
    """An ellipse run at a steady phase, from the tip of its first radius.

    `angle` turns the first radius from the x axis, in degrees, in the plane's own coordinates.
    """

    center: Sequence[float]
    radii: Sequence[float]
    _: KW_ONLY
    angle: float = 0.0
    clockwise: bool = False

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

    def _span(self, direction: Floats) -> tuple[float, float]:
        middle, reach = direction @ self.center, math.hypot(*(self.semi_axes @ direction))
        return float(middle - reach), float(middle + reach)


@dataclass(frozen=True)
class Rest(Ellipse):
    """Stands for the cycle of a scenario that has none."""

    center: Sequence[float] = (0.0, 0.0)
    radii: Sequence[float] = (0.0, 0.0)


@dataclass(frozen=True)
class Polygon:
    """A closed polygon; it may cross itself.

    Edge k runs from vertex k to the next at a steady speed, for the relative time
    `durations[k]` (equal by default).
    """

    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None = None

    def __post_init__(self) -> None:
        rows = checks.items("cycle.vertices", self.vertices, "[x, y] pairs")
        if not 3 <= len(rows) <= MAX_VERTICES:
            raise ScenarioError(
                f"cycle.vertices must hold 3 to {MAX_VERTICES:,} points, but holds {len(rows):,}."
            )
        vertices = tuple(checks.pair(f"cycle.vertices[{i}]", row) for i, row in enumerate(rows))
        checks.store(self, vertices=vertices, durations=read_durations(self.durations, len(rows)))

    @cached_property
    def _points(self) -> Floats:
        return np.array(self.vertices).T

    @cached_property
    def center(self) -> tuple[float, float]:
        """The centroid; for a cycle whose lobes cancel, the middle of its bounding box."""
        x, y = self._points - self._points[:, :1]
        cross = x * np.roll(y, -1) - y * np.roll(x, -1)
        low, high = self._points.min(axis=1), self._points.max(axis=1)
        middle = (low + high) / 2
        if abs(cross.sum()) > 1e-9 * np.abs(cross).sum():
            moments = np.array([cross @ (x + np.roll(x, -1)), cross @ (y + np.roll(y, -1))])
            centroid = self._points[:, 0] + moments / (3 * cross.sum())
            if np.all((low <= centroid) & (centroid <= high)):
                middle = centroid
        return float(middle[0]), float(middle[1])

    @property
    def area(self) -> float:
        """The signed area, each part counted as often as the cycle winds round it."""
        x, y = self._points - self._points[:, :1]
        return float(np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2)

    def _span(self, direction: Floats) -> tuple[float, float]:
        values = direction @ self._points
        return float(values.min()), float(values.max())


Cycle = Ellipse | Polygon | Pulses


def span(cycle: Cycle, direction: Sequence[float] | Floats) -> tuple[float, float]:
    """The least and the greatest value of direction · point on the cycle."""
    return cycle._span(np.asarray(direction, dtype=float)) if any(direction) else (0.0, 0.0)


def bounding_box(cycle: Cycle) -> Floats:
    """A row for each axis or pulsed gate: (least, greatest)."""
    return np.array([span(cycle, axis) for axis in np.eye(len(cycle.center))])


def outline(cycle: Cycle, instants: int, max_corners: int = MAX_VERTICES) -> Floats:
    """Points (axes, n) round the cycle: evenly spaced instants, and its corners unless too many."""
    pieces = pieces_of(cycle)
    corners = pieces.phase if len(pieces) <= max_corners else np.empty(0)
    return pieces.point(*pieces.locate(np.union1d(corners, np.linspace(0, 1, instants))))


def pieces_of(cycle: Cycle) -> Pieces:
    if isinstance(cycle, Rest):
        raise ScenarioError(NO_CYCLE)
    if isinstance(cycle, Ellipse):
        first, second = cycle.semi_axes
        return Arcs(np.array(cycle.center), first, second)
    edges = Edges(cycle._points, np.array(cycle.durations or [1.0] * len(cycle.vertices)))
    # Each edge costs a long pump dearly, and most samples of a waveform lie on a straight line.
    return edges.joined() if isinstance(cycle, Pulses) and len(edges) > _FEW_EDGES else edges


def through(like: Cycle, points: Floats, durations: Sequence[float] | None = None) -> Cycle:
    """Straight edges through `points` (n, axes), in the same coordinates as the cycle `like`."""
    if isinstance(like, Pulses):
        return Pulses(like.gates, points.tolist(), durations)
    return Polygon(points.tolist(), durations)


def backwards(cycle: Cycle) -> Cycle:
    """The same path from the same start, run the other way."""
    if isinstance(cycle, Ellipse):
        return replace(cycle, clockwise=not cycle.clockwise)
    vertices = [cycle.vertices[0], *cycle.vertices[:0:-1]]
    return replace(cycle, vertices=vertices, durations=cycle.durations and cycle.durations[::-1])
