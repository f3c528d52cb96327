"""The pumped charge as Brouwer's area integral ∬ w B dx dy.

The cycle's bounding box is halved again and again. A rectangle many k_BT wide could hide a
peak, so it is dropped only once it is shown to carry no flux. In a small one, B is replaced by
a polynomial, which is integrated exactly over the part that the cycle winds round.
"""

import numpy as np

from physics.adiabatic.quadrature import Integral, OverBudgetError, between, instalments, lobatto
from physics.adiabatic.warm_area import warm_area
from physics.adiabatic.winding import Overlap
from physics.base import Bools, Floats, checkpoint
from physics.kinetics.blockade import blockaded, single_path
from physics.kinetics.engine import evaluate
from physics.model.cycles.cycle import Cycle
from physics.model.pump import Pump

# The polynomial in a rectangle has this many nodes along each side.
_NODES = 24
# In k_BT: in a rectangle up to this wide, no peak can hide between the nodes.
_WIDEST = 20.0
# In k_BT: at this width a polynomial usually meets the tolerance, even on a peak. A small cycle's
# box is cut this finely at once, which saves the rounds that would fail.
_FIRST_WIDTH = 6.0
# In electrons: the error allowed in each rectangle.
_TOLERANCE = 3e-10
# A first look with fewer nodes still lands within 2 k_BT of any peak.
_GLANCE_NODES = 8
# In electrons: a rectangle is dropped if that first look finds less flux than this.
_NO_FLUX = 1e-12


def area_integral(pump: Pump, cycle: Cycle, max_points: int) -> Integral:
    """Raises OverBudgetError if B would be needed at more than `max_points` points.

    It does so as soon as a sample of the rectangles shows that.
    """
    box = cycle.bounding_box()
    low, high = box[:, :1], box[:, 1:]
    if np.any(high <= low):
        return Integral(0.0, 0.0)
    pieces = cycle.pieces()
    if not pieces.has_corners:
        # A rounded extreme could cut a cap off a tiny ellipse far from the origin.
        low, high = low - np.abs(np.spacing(low)) * (low != 0), high + np.abs(np.spacing(high))
    if whole := warm_area(pump, pieces, np.hstack([low, high]), max_points):
        return whole
    compact = np.all(_widths(pump, low, high) <= _WIDEST)
    if compact:
        while (wide := _widths(pump, low, high) > _FIRST_WIDTH).any():
            low, high = _halve(low, high, wide)
    batch = int(np.clip(4e6 // len(pieces), 40, 1024))
    value = error = spent = 0.0
    waiting = [(low, high, float(max_points))]
    while waiting:
        checkpoint()
        low, high, limit = waiting.pop()
        if low.shape[1] > batch:
            samples = instalments((high - low).prod(axis=0), spent, limit)
            waiting += [(low[:, each], high[:, each], most) for each, most in samples]
            continue
        overlap = Overlap(pieces, low, high)
        widths = _widths(pump, low, high)
        # Halving only the longer side keeps rectangles nearly square in energy.
        split = (widths > _WIDEST) & (widths > widths.max(axis=0) / 2) & overlap.enclosed
        large = np.flatnonzero(split.any(axis=0))
        small = np.flatnonzero(overlap.enclosed & ~split.any(axis=0))
        # `spent` counts values of B. Other work counts as the values that take about as long.
        spent += len(small) * _GLANCE_NODES**2 + len(large) * 20
        if len(small) and not compact:
            values = _sample(pump, low[:, small], high[:, small], _GLANCE_NODES)
            flux = np.abs(values).max(axis=(1, 2)) * (high - low)[:, small].prod(axis=0)
            error += flux[flux < _NO_FLUX].sum()
            small = small[~(flux < _NO_FLUX)]
        spent += len(small) * _NODES**2
        spent += low.shape[1] * len(pieces) / 200
        if spent > limit:
            raise OverBudgetError
        if len(large):
            corners = low[:, large], high[:, large]
            split[:, large[blockaded(pump, *corners) | single_path(pump, *corners)]] = False
        if len(small):
            series, errors = _fit(pump, low[:, small], high[:, small], overlap.crossed[small])
            done = errors.sum(axis=0) < _TOLERANCE
            value += overlap.integrate(small[done], series[done])
            error += errors[:, done].sum()
            # A rectangle that fails is halved along each axis that causes much of its error.
            split[:, small] = ~done & ~(errors < errors.max(axis=0) / 10)
        if (keep := split.any(axis=0)).any():
            waiting.append((*_halve(low[:, keep], high[:, keep], split[:, keep]), limit))
    return Integral(value, float(error))


def _widths(pump: Pump, low: Floats, high: Floats) -> Floats:
    """The sides of each rectangle in k_BT, (2, rectangles)."""
    return pump.energy_rate[:, None] * (high - low)


def _halve(low: Floats, high: Floats, split: Bools) -> tuple[Floats, Floats]:
    """Halve rectangles along the marked axes. Neighbours stay adjacent, as they share states."""
    smallest = np.maximum(1e-13 * np.maximum(np.abs(low), np.abs(high)), 1e-60)
    if np.any(split & (high - low < smallest)):
        raise OverBudgetError
    for axis in (0, 1):
        copies = 1 + split[axis]
        middle = (low[axis] + high[axis])[split[axis]] / 2
        second = np.cumsum(copies)[split[axis]] - 1
        low, high = np.repeat(low, copies, axis=1), np.repeat(high, copies, axis=1)
        split = np.repeat(split, copies, axis=1)
        high[axis, second - 1] = low[axis, second] = middle
    return low, high


def _sample(pump: Pump, low: Floats, high: Floats, size: int) -> Floats:
    """B at the Lobatto nodes, [cell, y, x]."""
    x, y = between(low, high, lobatto(size).nodes)
    nodes = np.array(np.broadcast_arrays(x[:, None, :], y[:, :, None]))
    return evaluate(pump, nodes, lambda response: response.density)


def _fit(pump: Pump, low: Floats, high: Floats, crossed: Bools) -> tuple[Floats, Floats]:
    """Legendre coefficients of B [cell, y, x], and the integral's error due to each axis."""
    rule = lobatto(_NODES)
    values = _sample(pump, low, high, _NODES)
    with np.errstate(all="ignore"):
        series = rule.to_legendre @ values @ rule.to_legendre.T
        size = np.abs(series)
        tails = np.array([size[:, :, -2:].sum(axis=(1, 2)), size[:, -2:, :].sum(axis=(1, 2))])
        # A high Legendre polynomial oscillates, so little of it survives integration.
        errors = tails * (high - low).prod(axis=0) / _NODES
        if not pump.couplings.varies:
            # Over a whole rectangle the rule is exact to twice the degree. That squares the
            # relative error, unless a thin layer at small α spoils the steady decay.
            decay = 100 * tails / (size.max(axis=(1, 2)) + 1e-300)
            errors *= np.where(crossed, 1, np.clip(decay, 1e-3, 1))
    return series, np.nan_to_num(errors, nan=np.inf)
