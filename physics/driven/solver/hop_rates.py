"""The rates of a table of hops. Both driven solvers take them from here."""

import math
from collections.abc import Callable

import numpy as np

from physics.base import Floats, Ints
from physics.driven.solver.hops import Hops
from physics.model.drive import ReducedDrive
from physics.model.laws.rate_law import OHMIC

# A function of the hops' costs and junctions, such as `RateLaw.rate`.
Formula = Callable[[Floats, Ints], Floats]


def hop_rates(hops: Hops, drive: ReducedDrive, cost: Floats, alpha: Floats) -> Floats:
    """How often per period each hop happens while its first state is occupied, (hops, P).

    cost: (hops, P), from `Hops.costs`.
    alpha: the couplings, (junctions, P), or (junctions, 1) if they are the same at all points.

    A rate of cotunnelling has yet to be multiplied by its strength, which is at most about 1.
    """
    rates = by_order(hops, cost, drive.law.rate, OHMIC.rate)
    rates *= attempts(hops, drive, alpha)
    return rates


def attempts(hops: Hops, drive: ReducedDrive, alpha: Floats) -> Floats:
    """2π × the period × a junction's coupling for each electron that the hop takes through it."""
    product: Floats = np.where(hops.crossed[..., None], np.maximum(alpha, 0), 1).prod(axis=1)
    if drive.law.pairs:
        product[hops.kind > hops.junction] **= 2
    return product * (2 * math.pi * drive.period)


def by_order(hops: Hops, cost: Floats, for_single: Formula, for_several: Formula) -> Floats:
    """Applies `for_single` to the hops through one junction, and `for_several` to the others.

    Single hops follow the drive's law, while cotunnelling always follows the Ohmic one.
    """
    junction, single = hops.kind[:, None], hops.order == 1
    if for_single == for_several or single.all():
        return for_single(cost, junction)
    result = np.empty_like(cost)
    result[single] = for_single(cost[single], junction[single])
    result[~single] = for_several(cost[~single], junction[~single])
    return result
