"""The honeycomb of two islands: nine numbers in which every state's energy is linear.

    E(N)/k_BT = Σ Δ_i N_i + ½ Σ K_ii N_i (N_i − 1) + K_12 N_1 N_2        Δ = gaps + slope · (x, y)

One crossing fixes all but K_11 and K_22, which say where the next crossings are.
"""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, Ints

_HOPS = np.array([[1.0, 0], [-1, 1], [0, -1]])
_CORNERS = np.array([[-1.0, 1, -1, 1], [-1, -1, 1, 1]])
# The lower and the upper triple point of a crossing: the three states that meet in each.
MEETING = np.array([[[0, 0], [1, 0], [0, 1]], [[1, 1], [1, 0], [0, 1]]])


@dataclass(frozen=True, eq=False)
class Honeycomb:
    vector: Floats  # the gaps, the slope row by row, K_11, K_22, K_12

    @classmethod
    def of(cls, charge: ArrayLike, lattice: ArrayLike, stiffness: Floats) -> Self:
        """From the induced charges n = charge + lattice · (x, y), and K."""
        gaps = np.diag(stiffness) / 2 - stiffness @ np.asarray(charge)
        slope = -stiffness @ np.asarray(lattice)
        return cls(np.concatenate([gaps, slope.ravel(), np.diag(stiffness), stiffness[0, 1:]]))

    @classmethod
    def through(cls, points: Floats, periods: Floats, scale: float) -> Self | None:
        """From a crossing's two triple points, the two period vectors (rows) and √(K_11 K_22).

        None if no two islands have this geometry.
        """
        if abs(np.linalg.det(periods)) <= 1e-9 * np.abs(periods).max(axis=0).prod():
            return None
        lattice = np.linalg.inv(periods.T)
        first, second = lattice @ (points[1] - points[0])
        if not (first > 0 and second > 0 and first + second < 1):
            return None
        stiffness = np.array([[(1 - second) / first, 1], [1, (1 - first) / second]])
        stiffness *= scale / np.sqrt(np.diag(stiffness).prod())
        return cls.of(0.5 - lattice @ points.mean(axis=0), lattice, stiffness)

    @property
    def gaps(self) -> Floats:
        return self.vector[:2]

    @property
    def slope(self) -> Floats:
        return self.vector[2:6].reshape(2, 2)

    @property
    def normals(self) -> Floats:
        """Rows: across the lines of the left, the middle and the right junction."""
        return np.asarray(_HOPS @ self.slope)

    @property
    def stiffness(self) -> Floats:
        first, second, mutual = self.vector[6:]
        return np.array([[first, mutual], [mutual, second]])

    @property
    def scale(self) -> float:
        return float(np.sqrt(self.vector[6] * self.vector[7]))

    @property
    def charge(self) -> Floats:
        """The induced charges at the origin."""
        return np.asarray(np.linalg.solve(self.stiffness, self.vector[6:8] / 2 - self.gaps))

    @property
    def lattice(self) -> Floats:
        """The induced charges per unit of x and y, (islands, axes)."""
        return np.asarray(np.linalg.solve(self.stiffness, -self.slope))

    @property
    def periods(self) -> Floats:
        """Rows: the steps in the plane that add an electron to the left and the right island."""
        return np.asarray(np.linalg.inv(self.lattice).T)

    @property
    def crossing(self) -> Floats:
        """Rows: the lower and the upper triple point between the states (0, 0) and (1, 1)."""
        gaps = np.column_stack([self.gaps, self.gaps + self.vector[8]])
        return np.asarray(np.linalg.solve(self.slope, -gaps).T)

    def counted_from(self, state: ArrayLike) -> Self:
        """The same pattern, with this state called (0, 0)."""
        gaps = self.gaps + self.stiffness @ np.asarray(state)
        return type(self)(np.concatenate([gaps, self.vector[2:]]))

    def centred(self) -> Self:
        """Counted so that `crossing` is the one nearest to the origin."""
        cells = np.floor(self.charge) + np.array(list(itertools.product((-1, 0, 1), repeat=2)))
        middles = self.crossing.mean(axis=0) + cells @ self.periods
        return self.counted_from(cells[np.abs(middles).max(axis=1).argmin()])

    def seen_from(self, origin: Floats, unit: Floats) -> Self:
        """In the coordinates u for which (x, y) = origin + unit · u."""
        gaps, slope = self.gaps + self.slope @ origin, self.slope * unit
        return type(self)(np.concatenate([gaps, slope.ravel(), self.vector[6:]]))

    def triple_points(self, reach: float = 1.0) -> tuple[Floats, Ints, Ints]:
        """Those within ±reach: their places, their cells, and 0 for a lower or 1 for an upper."""
        induced = self.charge[:, None] + self.lattice @ _CORNERS * reach
        ranges = [np.arange(np.floor(row.min()) - 1, row.max() + 1) for row in induced]
        cells = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 2)
        places = (cells @ self.periods)[:, None] + self.crossing
        cell, upper = np.nonzero(np.abs(places).max(axis=2) <= reach)
        return places[cell, upper], cells[cell].astype(np.int64), upper

    def upright(self) -> tuple[Self, list[int], Floats]:
        """Relabelled so that x acts most on the left island and y on the right one.

        The leads and the two islands form a ring, so any of the three families of lines could
        be the middle junction's. Also returns each junction's old number, and the basis below.
        """
        # With ordinary gates only the middle junction's lines rise, whatever the periods.
        rising = self.normals.prod(axis=1) < -0.1 * np.square(self.normals).sum(axis=1)
        options = []
        for order in itertools.permutations(range(3)):
            # Columns: what an electron more on each new island is in the old counting.
            basis = np.column_stack([_HOPS[order[0]], -_HOPS[order[2]]])
            lattice = np.linalg.solve(basis, self.lattice)
            tilt = np.arctan2(np.abs(lattice[[0, 1], [1, 0]]), np.abs(np.diag(lattice))).sum()
            tilt -= np.pi * (rising[order[1]] and rising.sum() == 1)
            options.append((tilt, order, basis * (1 if lattice[0, 0] > 0 else -1)))
        _, order, basis = min(options, key=lambda option: option[0])
        charge, lattice = (np.linalg.solve(basis, part) for part in (self.charge, self.lattice))
        return (
            self.of(charge, lattice, basis.T @ self.stiffness @ basis).centred(),
            list(order),
            basis,
        )
