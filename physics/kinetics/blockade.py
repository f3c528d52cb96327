"""Finds rectangles of the plane in which the density B vanishes, without sampling them.

Energies are linear in the plane. So if a state lies far above another at all four corners, it does
so throughout. Each function takes two opposite corners, (2, rectangles). For pulses on more or
fewer than two gates, `blockaded` takes the two ends of straight edges instead.
"""

import numpy as np

from physics.base import Bools, Floats
from physics.kinetics.engine import EXACT_WINDOW
from physics.model.devices.lattice import hops
from physics.model.pump import Pump

# In k_BT: a state this far above the occupied ones plays no part.
_MARGIN = EXACT_WINDOW + 3


def _corners(first: Floats, last: Floats) -> list[Floats]:
    if len(first) != 2:
        return [first, last]
    return [np.array([x, y]) for x in (first[0], last[0]) for y in (first[1], last[1])]


def blockaded(pump: Pump, first: Floats, last: Floats) -> Bools:
    """Whether one state holds all the probability. Then A and B vanish."""
    lattice, gaps = pump.lattice, pump.gaps
    state = lattice.ground(gaps.at(first))
    margins = [lattice.excitation(gaps.at(corner), state) for corner in _corners(first, last)]
    result: Bools = np.min(margins, axis=0) > _MARGIN
    return result


def single_path(pump: Pump, first: Floats, last: Floats) -> Bools:
    """Whether two states and the one hop between them are all that matters.

    Then g is constant, and B vanishes even though a degeneracy line crosses the rectangle.
    """
    lattice, gaps, islands = pump.lattice, pump.gaps, pump.device.islands
    centre = gaps.at((first + last) / 2)
    state = lattice.ground(centre)
    # The move to the first excited state. It must be a single hop, through only one junction.
    move = lattice.moves[lattice.rivals(centre, state).argmin(axis=0)].T
    every_hop = hops(islands)[:, :, None]
    used = (every_hop == move).all(axis=1) | (every_hop == -move).all(axis=1)
    result: Bools = used.sum(axis=0) == 1
    # Every other state must lie far above both, and further still if that junction is weak.
    for corner in _corners(first, last):
        alpha, delta = pump.alpha(corner), gaps.at(corner)
        barriers = np.where(alpha > 0, pump.barriers(alpha), np.inf)
        barrier = np.where(used, barriers, 0).sum(axis=0)
        for here, step in ((state, move), (state + move, -move)):
            costs = lattice.rivals(delta, here)
            partner = (lattice.moves[:, :, None] == step).all(axis=1)
            upper = np.maximum(np.where(partner, costs, 0).sum(axis=0), 0)
            result &= np.where(partner, np.inf, costs).min(axis=0) > upper + barrier + _MARGIN
    return result
