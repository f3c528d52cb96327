"""The time steps of a driven pump."""

from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Ints


@dataclass(frozen=True)
class Mesh:
    """The time steps, in order. Each is the part `start` ≤ t ≤ `end` of one `piece` of the cycle.

    Along each piece, t runs from 0 to 1.
    """

    piece: Ints
    start: Floats
    end: Floats

    @staticmethod
    def whole(pieces: int) -> "Mesh":
        """One step for each piece."""
        return Mesh(np.arange(pieces), np.zeros(pieces), np.ones(pieces))

    def divided(self, parts: Ints, crowding: Floats | None = None) -> "Mesh":
        """Cuts each step into its number of `parts`, which are equal unless it has a `crowding`.

        With a crowding of c > 0 they grow geometrically, about e^c-fold from the step's start to
        its end. With c < 0 they shrink.
        """
        owner = np.repeat(np.arange(len(parts)), parts)
        rank = np.arange(len(owner)) - (np.cumsum(parts) - parts)[owner]
        shares = np.array([rank, rank + 1]) / parts[owner]
        if crowding is not None:
            c = crowding[owner] + 1e-9
            shares = np.expm1(c * shares) / np.expm1(c)
        cuts = self.start[owner] * (1 - shares) + self.end[owner] * shares
        return Mesh(self.piece[owner], cuts[0], cuts[1])

    def cut(self, piece: Ints, t: Floats) -> "Mesh":
        """With further steps that start at these places."""
        if not len(piece):
            return self
        piece, start = np.append(self.piece, piece), np.append(self.start, t)
        order = np.lexsort((start, piece))
        piece, start = piece[order], start[order]
        end = np.where(np.diff(piece, append=-1) == 0, np.roll(start, -1), 1.0)
        kept = end > start
        return Mesh(piece[kept], start[kept], end[kept])
