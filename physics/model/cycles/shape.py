"""The methods that all cycles share, whatever their shape.

A cycle has one coordinate for each axis: x and y for a loop, or else one for each of its gates.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, ScenarioError, checks
from physics.model.cycles.pieces import Edges, Pieces
from physics.model.cycles.plane import Axes, Plane

MAX_VERTICES = 100_000
# A cycle with more vertices than this counts as a sampled waveform. The time to solve it depends
# mostly on the number of its short edges.
MANY_VERTICES = 2000


class Shape(ABC):
    key: ClassVar[str]  # the value of cycle.shape in a scenario file
    # Whether the pump can wait at the first vertex, which gives it a hold time.
    rests: ClassVar[bool] = False
    center: Any  # a field of an ellipse, and computed for the others

    @abstractmethod
    def pieces(self) -> Pieces:
        """The path in the form that the integrals and the solver take."""

    @abstractmethod
    def backwards(self) -> Self:
        """The same path from the same start, run the other way."""

    @abstractmethod
    def shifted(self, shift: ArrayLike) -> Self: ...

    @abstractmethod
    def _values_along(self, direction: Floats) -> Floats:
        """Values of direction · point on the cycle, among them the least and the greatest."""

    @property
    def is_loop(self) -> bool:
        """Whether it lies in the scenario's plane, and so on its map.

        Any other cycle names its own gates, and has a timeline instead.
        """
        return True

    @property
    def working_point(self) -> Sequence[float]:
        """The point that stands for the cycle when a parameter that it moves needs one value.

        That is the centre, except that for pulses it is the vertex at which the pump rests.
        """
        return tuple(self.center)

    @property
    def vertex_count(self) -> int:
        return 0

    def axes(self, plane: Plane) -> Axes:
        """What the cycle's coordinates move, in a scenario with this plane."""
        return plane

    def span(self, direction: Sequence[float] | Floats) -> tuple[float, float]:
        """The least and the greatest value of direction · point on the cycle."""
        if not any(direction):
            return 0.0, 0.0
        values = self._values_along(np.asarray(direction, dtype=float))
        return float(values.min()), float(values.max())

    def bounding_box(self) -> Floats:
        """A row (least, greatest) for each axis."""
        return np.array([self.span(axis) for axis in np.eye(len(self.working_point))])

    def outline(self, instants: int, max_corners: int = MAX_VERTICES) -> Floats:
        """Points (axes, n) at evenly spaced instants, and at the corners unless there are many."""
        pieces = self.pieces()
        corners = pieces.phase if len(pieces) <= max_corners else np.empty(0)
        return pieces.point(*pieces.locate(np.union1d(corners, np.linspace(0, 1, instants))))


class StraightEdges(Shape):
    """A cycle that runs from each of its vertices to the next at a steady speed."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None

    @cached_property
    def points(self) -> Floats:
        """The vertices as an array (axes, n)."""
        return np.array(self.vertices).T

    @property
    def vertex_count(self) -> int:
        return len(self.vertices)

    def pieces(self) -> Edges:
        return Edges(self.points, np.array(self.durations or np.ones(len(self.vertices))))

    def backwards(self) -> Self:
        vertices, durations = [self.vertices[0], *self.vertices[:0:-1]], self.durations
        return replace(self, vertices=vertices, durations=durations and durations[::-1])

    def shifted(self, shift: ArrayLike) -> Self:
        return replace(self, vertices=np.add(self.vertices, shift).tolist())

    def _values_along(self, direction: Floats) -> Floats:
        return direction @ self.points

    def _store_vertices(self, least: int, what: str, axes: int, why: str = "") -> None:
        """Check `vertices` and `durations`. `what` and `why` describe a vertex in the messages."""
        rows = checks.items("cycle.vertices", self.vertices, what)
        if not least <= len(rows) <= MAX_VERTICES:
            raise ScenarioError(
                f"cycle.vertices must hold {least} to {MAX_VERTICES:,} points, but holds "
                f"{len(rows):,}."
            )
        vertices = _plain_rows(rows, axes) or tuple(
            checks.numbers(f"cycle.vertices[{i}]", row, axes, why) for i, row in enumerate(rows)
        )
        checks.store(self, vertices=vertices, durations=_durations(self.durations, len(rows)))


def _plain_rows(rows: list[Any], length: int) -> tuple[tuple[float, ...], ...] | None:
    """A fast check of a waveform's many rows, which must each hold `length` finite floats.

    Returns None if they do not. The caller then checks them one by one, and names the fault.
    """
    if not set(map(type, rows)) <= {list, tuple} or set(map(len, rows)) != {length}:
        return None
    if set(map(type, itertools.chain.from_iterable(rows))) != {float}:
        return None
    table = np.array(rows) + 0.0  # adding 0.0 turns -0.0 into 0.0, as checks.number does
    fine = np.abs(table).max() <= checks.LARGEST
    return tuple(zip(*table.T.tolist(), strict=True)) if fine else None


def _durations(value: object, edges: int) -> tuple[float, ...] | None:
    if value is None:
        return None
    why = " (one for each edge, the closing one too)"
    durations = checks.numbers("cycle.durations", value, edges, why)
    if min(durations) <= 1e-14 * sum(durations):
        raise ScenarioError(
            "cycle.durations must each be positive (over 1e-14 of their sum), "
            f"but one is {min(durations):g}."
        )
    return durations
