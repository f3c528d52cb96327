"""A cycle cut into pieces along which x and y each only rise or only fall.

The adiabatic charge is integrated both along the cycle and over its area. Both integrals work on
these pieces, so neither needs to know the cycle's shape. A point is `base + offset(t)`, where t
runs from 0 to 1 along each piece. The two terms are kept apart so that a tiny cycle far from the
origin is not lost in rounding.
"""

from abc import ABC, abstractmethod

import numpy as np

from physics.base import Floats, Ints


class Path(ABC):
    """A cycle as a sequence of smooth pieces of any shape. The driven solvers need no more.

    The methods take a piece's `index` and a place `t` within it, which broadcast against each
    other. The first axis of their results runs over x and y, or over the pulsed gates.
    """

    base: Floats  # (axes, pieces)
    has_corners: bool
    phase: Floats  # (pieces + 1,): the fraction of the period at which each piece starts
    shares: Floats  # (pieces,): the fraction that each takes

    def __len__(self) -> int:
        return int(self.base.shape[1])

    def point(self, index: Ints, t: Floats) -> Floats:
        return self.base[:, index] + self.offset(index, t)

    def locate(self, phase: Floats) -> tuple[Ints, Floats]:
        """The piece, and t within it, at each fraction of the period."""
        index = np.clip(np.searchsorted(self.phase, phase, side="right") - 1, 0, len(self) - 1)
        return index, np.clip((phase - self.phase[index]) / np.diff(self.phase)[index], 0, 1)

    @abstractmethod
    def offset(self, index: Ints, t: Floats) -> Floats: ...

    @abstractmethod
    def tangent(self, index: Ints, t: Floats) -> Floats:
        """d(x, y)/dt."""


class Pieces(Path):
    """A path on each of whose pieces every coordinate only rises or only falls."""

    @abstractmethod
    def reach(self, index: Ints, axis: int, value: Floats) -> Floats:
        """The t at which the coordinate `axis` comes closest to `value` on each piece."""


class Edges(Pieces):
    """Straight pieces between `vertices` (axes, n), each run at a steady speed."""

    has_corners = True

    def __init__(self, vertices: Floats, durations: Floats) -> None:
        self.base = vertices
        self.step = np.roll(vertices, -1, axis=1) - vertices
        elapsed = np.concatenate([[0], np.cumsum(durations)])
        self.phase = elapsed / elapsed[-1]
        self.shares = durations / elapsed[-1]

    def offset(self, index: Ints, t: Floats) -> Floats:
        return self.step[:, index] * t

    def tangent(self, index: Ints, t: Floats) -> Floats:
        return self.step[:, index] * np.ones_like(t)

    def reach(self, index: Ints, axis: int, value: Floats) -> Floats:
        step, distance = self.step[axis, index], value - self.base[axis, index]
        # A piece that does not move along the axis counts as rising.
        level = (distance >= 0).astype(float)
        with np.errstate(over="ignore"):
            t: Floats = np.divide(distance, step, out=level, where=step != 0)
        return np.clip(t, 0, 1)

    def joined(self) -> "Edges":
        """The same path without the vertices at which neither direction nor speed changes."""
        velocity = self.step / self.shares
        bend = np.abs(np.diff(velocity)).max(axis=0)
        kept = np.flatnonzero(np.append(True, bend > 1e-7 * np.abs(velocity).max()))
        fewer = Edges(self.base[:, kept], np.add.reduceat(self.shares, kept))
        miss = np.abs(fewer.point(*fewer.locate(self.phase[:-1])) - self.base).max()
        return fewer if miss <= 1e-10 * np.ptp(self.base, axis=1).max() else self

    def pull_back(self, index: Ints, t: Floats, by_point: Floats) -> tuple[Floats, Floats]:
        """The chain rule from points on the path to the numbers that define the path.

        `by_point` (axes, n) holds some quantity's derivatives by the n points at (`index`, `t`).
        Returns its derivatives by the vertices, and by the logarithms of `shares`. The latter are 0
        here, since a point at a given t does not move when its edge takes longer.
        """
        own, following = (sum_by(index, by_point * w, len(self)) for w in (1 - t, t))
        return own + np.roll(following, 1, axis=1), np.zeros(len(self))


def sum_by(index: Ints, rows: Floats, count: int) -> Floats:
    """For each of `rows`, the sum of its entries on each of `count` pieces, as `index` says."""
    return np.array([np.bincount(index, row, count) for row in rows])


class Arcs(Pieces):
    """The ellipse center + first·cos θ + second·sin θ, cut at the extremes of each coordinate."""

    has_corners = False

    def __init__(self, center: Floats, first: Floats, second: Floats) -> None:
        self.first, self.second = first, second
        self._amplitude, self._peak = np.hypot(first, second), np.arctan2(second, first)
        extremes = [peak % np.pi + turn for peak in self._peak.tolist() for turn in (0, np.pi)]
        # Further cuts at every eighth of a turn keep each arc flat enough for a fixed quadrature
        # rule.
        cuts = [k / 8 for k in range(9)]
        for cut in (angle / (2 * np.pi) for angle in extremes):
            # Signals in phase peak together, and rounding must not put an empty arc between them.
            if min(abs(cut - other) for other in cuts) > 1e-14:
                cuts.append(cut)
        self.phase = np.array(sorted(cuts))
        self.shares = self.phase[1:] - self.phase[:-1]
        self._start, self._sweep = 2 * np.pi * self.phase[:-1], 2 * np.pi * self.shares
        self.base = np.repeat(center[:, None], len(self._start), axis=1)

    def _combine(self, first: Floats, second: Floats) -> Floats:
        return np.multiply.outer(self.first, first) + np.multiply.outer(self.second, second)

    def offset(self, index: Ints, t: Floats) -> Floats:
        angle = self._start[index] + self._sweep[index] * t
        return self._combine(np.cos(angle), np.sin(angle))

    def tangent(self, index: Ints, t: Floats) -> Floats:
        angle = self._start[index] + self._sweep[index] * t
        return self._combine(-np.sin(angle), np.cos(angle)) * self._sweep[index]

    def reach(self, index: Ints, axis: int, value: Floats) -> Floats:
        sweep = self._sweep[index]
        # The coordinate is amplitude · cos(θ − peak). The sign of θ − peak in the arc's middle
        # picks the branch of the arccosine.
        middle = (self._start[index] + sweep / 2 - self._peak[axis] + np.pi) % (2 * np.pi) - np.pi
        cosine = np.clip((value - self.base[axis, index]) / self._amplitude[axis], -1, 1)
        t: Floats = 0.5 + (np.copysign(np.arccos(cosine), middle) - middle) / sweep
        return np.clip(t, 0, 1)
