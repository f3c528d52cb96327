"""Integrates a polynomial over the part of a rectangle that a cycle winds round.

With F the polynomial's integral along x from the rectangle's left side, ∬ w B = ∮ F dy. Left
of the rectangle F is 0, and right of it F stays at its last value. So only the pieces inside
need quadrature, and self-crossing cycles need no special care.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import antiderivative, between, gauss
from physics.base import Bools, Floats, Ints
from physics.model.cycles.pieces import Pieces

# This many stretches are integrated together, which bounds the memory.
_CHUNK = 4000


@dataclass(frozen=True)
class Stretches:
    """Parts `start` ≤ t ≤ `end` of pieces, each belonging to one rectangle."""

    cell: Ints
    piece: Ints
    start: Floats
    end: Floats


class Overlap:
    """How a cycle meets rectangles with the corners `low` and `high`, each (2, cells).

    crossed: whether the cycle passes through each rectangle.
    enclosed: whether it does that or winds round the rectangle. The others add nothing.
    """

    def __init__(self, pieces: Pieces, low: Floats, high: Floats) -> None:
        self._pieces, self._low, self._size = pieces, low, high - low
        every = np.arange(len(pieces))
        first, last = (pieces.point(every, np.full(len(pieces), t)) for t in (0.0, 1.0))
        least, most = np.minimum(first, last), np.maximum(first, last)
        near = (most[1] >= low[1, :, None]) & (least[1] <= high[1, :, None])
        cell, piece = np.nonzero(near & (most[0] >= low[0, :, None]))
        bottom, top = (pieces.reach(piece, 1, side[1, cell]) for side in (low, high))
        left, right = (pieces.reach(piece, 0, side[0, cell]) for side in (low, high))
        start, end = np.minimum(bottom, top), np.maximum(bottom, top)

        def within(a: Floats, b: Floats) -> Stretches:
            a, b = np.clip(np.minimum(a, b), start, end), np.clip(np.maximum(a, b), start, end)
            keep = b > a
            return Stretches(cell[keep], piece[keep], a[keep], b[keep])

        rising = pieces.tangent(piece, np.full(len(piece), 0.5))[0] >= 0
        # The stretches inside each rectangle, and those level with it but to its right
        self._inside, self._beyond = within(left, right), within(right, rising.astype(float))
        count = low.shape[1]
        self.crossed: Bools = np.bincount(self._inside.cell, minlength=count) > 0
        beyond = self._beyond
        heights = self._local(beyond, np.stack([beyond.start, beyond.end], axis=-1))[1]
        # The winding number of a rectangle that the cycle does not cross.
        winding = np.bincount(beyond.cell, np.diff(heights)[:, 0] / 2, count)
        self.enclosed: Bools = self.crossed | (np.abs(winding) > 1e-9)

    def _local(self, part: Stretches, t: Floats) -> Floats:
        """Points in their rectangle's coordinates, −1 to 1."""
        shift = self._pieces.base[:, part.piece] - self._low[:, part.cell]
        offset = shift[..., None] + self._pieces.offset(part.piece[:, None], t)
        return np.clip(2 * offset / self._size[:, part.cell, None] - 1, -1, 1)

    def integrate(self, cells: Ints, coefficients: Floats) -> float:
        """Σ ∬ w B over `cells`, B being Legendre series with coefficients [cell, y, x]."""
        degree = coefficients.shape[1] - 1
        slot = np.full(len(self.crossed), -1)
        slot[cells] = np.arange(len(cells))
        lift = antiderivative(degree)
        width, height = self._size[:, cells]
        along_x = coefficients @ lift.T * (width / 2)[:, None, None]
        along_both = along_x.sum(axis=2) @ lift.T * (height / 2)[:, None]
        total = 0.0
        for part in _chunks(self._beyond, slot):
            y = self._local(part, np.stack([part.start, part.end], axis=-1))[1]
            basis = legendre.legvander(y, degree + 1)
            total += np.sum((basis[:, 1] - basis[:, 0]) * along_both[slot[part.cell]])
        for part in _chunks(self._inside, slot):
            ends = self._local(part, np.stack([part.start, part.end], axis=-1))
            nodes, weights = gauss(degree, np.abs(np.diff(ends)).max() / 2)
            t = between(part.start, part.end, nodes)
            x, y = self._local(part, t)
            rows = legendre.legvander(y, degree) @ along_x[slot[part.cell]]
            f = np.einsum("snk,snk->sn", rows, legendre.legvander(x, degree + 1))
            rise = self._pieces.tangent(part.piece[:, None], t)[1]
            total += (f * rise) @ weights @ (part.end - part.start)
        return float(total)


def _chunks(stretches: Stretches, slot: Ints) -> list[Stretches]:
    """The stretches of the rectangles whose `slot` is not −1, a few thousand at a time."""
    wanted = np.flatnonzero(slot[stretches.cell] >= 0)
    parts = (wanted[i : i + _CHUNK] for i in range(0, len(wanted), _CHUNK))
    return [
        Stretches(stretches.cell[p], stretches.piece[p], stretches.start[p], stretches.end[p])
        for p in parts
    ]
