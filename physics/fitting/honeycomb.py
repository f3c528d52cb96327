"""The honeycomb of two islands, as the quantities in which every state's energy is linear.

    E(N)/k_BT = Σ Δ_i N_i + ½ Σ K_ii N_i (N_i − 1) + K_12 N_1 N_2        Δ = gaps + slope · (x, y)

A *crossing* is the pair of triple points at the ends of one line of the middle junction. One
crossing fixes everything but K_11 and K_22, which say where the next crossings are.
"""

import itertools
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, Ints

# What an electron that hops rightwards through each junction does to the islands' charges.
HOPS = np.array([[1, 0], [-1, 1], [0, -1]])
# The three states that meet in a crossing's lower triple point, and in its upper one.
_MEETING = np.array([[[0, 0], [1, 0], [0, 1]], [[1, 1], [1, 0], [0, 1]]])
# The quantities that set the left and the right island's period.
PERIODS = ("k_left", "k_right")
# In k_BT. A K_ii this large puts the next crossing outside any map, so it stands for "not seen".
FAR = 1e5
# In k_BT. Between lines that are all this short, the best cycle loses over 2 % of an electron.
PUMPING_LINE = 14.0
# With virtual gates an outer junction's line may rise, by up to 20° from an axis. This is the
# sine times the cosine of that angle.
_LEAN = 0.32
# Where only spots show, a gate may act on the other island by at most this share of its own.
_MOST_CROSS_TALK = 0.85


@dataclass(frozen=True)
class TriplePoints:
    places: Floats  # rows (x, y)
    cells: Ints  # the state with the fewest electrons at each one's crossing
    upper: Ints  # 0 for the crossing's lower point, 1 for its upper one

    def __len__(self) -> int:
        return len(self.places)

    def only(self, kept: ArrayLike) -> "TriplePoints":
        mask = np.asarray(kept, dtype=bool)
        return TriplePoints(self.places[mask], self.cells[mask], self.upper[mask])

    @property
    def states(self) -> Ints:
        """The three states that meet in each, (points, 3, islands)."""
        return np.asarray(self.cells[:, None] + _MEETING[self.upper])

    @property
    def pairs(self) -> Ints:
        """The indices of the lower and the upper point of each crossing that is here with both."""
        same = (self.cells[:, None] == self.cells).all(axis=2) & (self.upper[:, None] < self.upper)
        return np.argwhere(same)

    @property
    def crossings(self) -> Floats:
        """The places of those pairs, (pairs, 2, 2)."""
        return self.places[self.pairs]


@dataclass(frozen=True)
class Honeycomb:
    """All in k_BT. Each island's gap is given at the origin, with its slopes along x and y."""

    left_gap: float
    right_gap: float
    left_by_x: float
    left_by_y: float
    right_by_x: float
    right_by_y: float
    k_left: float  # K_11
    k_right: float  # K_22
    k_mutual: float  # K_12

    @classmethod
    def of(cls, gaps: Floats, slope: Floats, stiffness: Floats) -> Self:
        numbers = [*gaps, *slope.ravel(), *np.diag(stiffness), stiffness[0, 1]]
        return cls(*map(float, numbers))

    @classmethod
    def through(cls, points: Floats, periods: Floats, scale: float) -> Self | None:
        """From a crossing's two triple points, the two period vectors (rows) and √(K_11 K_22).

        None if no two islands have this geometry.
        """
        if abs(np.linalg.det(periods)) <= 1e-9 * np.abs(periods).max(axis=0).prod():
            return None
        lattice = np.linalg.inv(periods.T)
        first, second = lattice @ (points[1] - points[0])
        if not (first > 0 and second > 0 and first + second < 1 - 1e-9):
            return None
        stiffness = np.array([[(1 - second) / first, 1], [1, (1 - first) / second]])
        stiffness *= scale / np.sqrt(np.diag(stiffness).prod())
        slope = -stiffness @ lattice
        return cls.of(-slope @ points[0], slope, stiffness)

    @classmethod
    def lone(cls, points: Floats, normals: Floats, mutual: float) -> Self:
        """One crossing without neighbours, from its triple points and K_12.

        `normals` has a row across the left junction's lines, and one across the right junction's.
        """
        # Both gaps fall by K_12 from the lower triple point to the upper one.
        slope = -mutual * normals / (normals @ (points[1] - points[0]))[:, None]
        return cls.of(-slope @ points[0], slope, np.array([[FAR, mutual], [mutual, FAR]]))

    @cached_property
    def gaps(self) -> Floats:
        return np.array([self.left_gap, self.right_gap])

    @cached_property
    def slope(self) -> Floats:
        return np.array([[self.left_by_x, self.left_by_y], [self.right_by_x, self.right_by_y]])

    @cached_property
    def stiffness(self) -> Floats:
        return np.array([[self.k_left, self.k_mutual], [self.k_mutual, self.k_right]])

    @property
    def normals(self) -> Floats:
        """Rows: the slope of a hop's cost, across the left, middle and right junction's lines."""
        return np.asarray(HOPS @ self.slope)

    @property
    def directions(self) -> Floats:
        """Columns: the step for each k_BT along the middle line and the outer ones, from a lower
        triple point."""
        return np.asarray(np.linalg.solve(self.slope, [[-1, 0, 1], [-1, 1, 0]]), float)

    @property
    def line_lengths(self) -> Floats:
        """In k_BT, from one triple point to the next along each junction's lines."""
        mutual = self.k_mutual
        return np.array([self.k_right - mutual, mutual, self.k_left - mutual])

    @property
    def scale(self) -> float:
        return float(np.sqrt(self.k_left * self.k_right))

    @cached_property
    def charge(self) -> Floats:
        """The induced charges at the origin."""
        return np.asarray(np.linalg.solve(self.stiffness, np.diag(self.stiffness) / 2 - self.gaps))

    @cached_property
    def lattice(self) -> Floats:
        """The induced charges per unit of x and y, (islands, axes)."""
        return np.asarray(np.linalg.solve(self.stiffness, -self.slope))

    @property
    def periods(self) -> Floats:
        """Rows: the steps in the plane that add an electron to the left and the right island."""
        return np.asarray(np.linalg.solve(self.slope, -self.stiffness).T)

    @property
    def crossing(self) -> Floats:
        """Rows: the lower and the upper triple point between the states (0, 0) and (1, 1)."""
        gaps = np.column_stack([self.gaps, self.gaps + self.k_mutual])
        return np.asarray(np.linalg.solve(self.slope, -gaps).T)

    @property
    def is_upright(self) -> bool:
        """Whether its lines have the names that two gates give them.

        Any of the three families of lines could be taken for the middle junction's, and the wrong
        choice reverses the pump. Each gate adds electrons to its own island most, so the middle
        junction's lines are those that come closest to rising at 45°.
        """
        (a, b), (c, d) = -self.slope
        left, middle, right = self.normals.prod(axis=1) / np.square(self.normals).sum(axis=1)
        return bool(min(a, d) > 0 and a * d > b * c and max(middle, -_LEAN) < min(left, right))

    @property
    def is_unsheared(self) -> bool:
        """Whether each gate acts clearly most on its own island, as far as the periods tell.

        Spots do not show which neighbours a line joins. Adding one period to the other keeps every
        triple point, but gives a gate a further 100 % of cross-talk.
        """
        shares = np.abs(self.lattice[[1, 0], [0, 1]] / np.diag(self.lattice))
        return FAR in (self.k_left, self.k_right) or bool(shares.max() < _MOST_CROSS_TALK)

    def cost(self, state: Ints, hop: Ints, points: Floats) -> Floats:
        """The energy that this hop out of this state takes, at `points` (2, P)."""
        middle = self.gaps + self.stiffness @ (state + hop / 2) - np.diag(self.stiffness) / 2
        return np.asarray(hop @ (middle[:, None] + self.slope @ points))

    def cooled(self, factor: float) -> Self:
        """The same pattern, with lines that are sharper by this factor."""
        return self.of(self.gaps * factor, self.slope * factor, self.stiffness * factor)

    def shifted(self, gaps: Floats) -> Self:
        """With these added to its gaps."""
        return self.of(self.gaps + gaps, self.slope, self.stiffness)

    def counted_near(self, point: Floats) -> Self:
        """The same pattern, counted so that `crossing` is the one nearest to this point."""
        around = np.array(list(itertools.product((-1, 0, 1), repeat=2)))
        cells = np.floor(self.charge + self.lattice @ point) + around
        middles = self.crossing.mean(axis=0) + cells @ self.periods
        return self.shifted(self.stiffness @ cells[np.abs(middles - point).max(axis=1).argmin()])

    def seen_from(self, origin: Floats, unit: Floats) -> Self:
        """In the coordinates u for which (x, y) = origin + unit · u."""
        return self.of(self.gaps + self.slope @ origin, self.slope * unit, self.stiffness)

    def in_order(self, order: slice) -> Self:
        """With its islands and its axes in this order. Reversed, it is the mirrored device's."""
        return self.of(self.gaps[order], self.slope[order, order], self.stiffness[order, order])

    def without_periods(self, names: frozenset[str]) -> Self:
        return replace(self, **dict.fromkeys(names, FAR))

    def places_of(self, points: TriplePoints) -> Floats:
        """Where this honeycomb has the triple points that another one of the same cells lists."""
        return np.asarray(self.crossing[points.upper] + points.cells @ self.periods)

    def triple_points(self, low: Floats, high: Floats) -> TriplePoints:
        """Those in the box with these corners."""
        corners = np.array(list(itertools.product(*zip(low, high, strict=True)))).T
        induced = self.charge[:, None] + self.lattice @ corners
        ranges = [np.arange(np.floor(row.min()) - 1, row.max() + 1) for row in induced]
        cells = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 2)
        places = (cells @ self.periods)[:, None] + self.crossing
        cell, upper = np.nonzero(((low <= places) & (places <= high)).all(axis=2))
        return TriplePoints(places[cell, upper], cells[cell].astype(np.int64), upper)


QUANTITIES = tuple(field.name for field in fields(Honeycomb))
