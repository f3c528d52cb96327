"""The Ohmic tunnel rate, in the symmetric form that detailed balance gives it."""

import numpy as np

from physics.base import Floats

# In k_BT: the highest energy whose Boltzmann factor we use. e^(−620) is 1e-269, so it can still be
# multiplied by a small coupling without underflow.
RANGE = 620.0


def bose(cost: Floats) -> Floats:
    """ε/(e^ε − 1): a hop that costs ε has the rate 2π α times this."""
    return downhill(cost) * np.exp(-np.maximum(cost, 0))


def downhill(cost: Floats) -> Floats:
    """|ε|/(1 − e^(−|ε|)): `bose` in the direction that gains energy."""
    gain = np.minimum(-np.abs(cost), -1e-300)
    gain /= np.expm1(gain)
    return gain


def log_slope(cost: Floats, fall: Floats) -> Floats:
    """The odd part of −d ln bose/dε, which is ½ coth(ε/2) − 1/ε. `fall` is `downhill(cost)`."""
    square = cost * cost
    result = cost * (1 / 12 - square * (1 / 720 - square / 30240))
    np.divide(fall - 1 - np.abs(cost) / 2, cost, out=result, where=square > 0.0025)
    return result


def path_weights(energy: Floats, ceiling: Floats | float) -> Floats:
    """Boltzmann factors e^(−E), (states, P), altered in a cold device so that none underflows.

    They serve to find which path an electron takes. That depends only on their ratios, and a ratio
    beyond e^50 is as good as infinite. So we sort each point's levels and narrow the wide gaps
    between them, until all fit within `RANGE`. Levels above `ceiling` carry no flow that matters,
    and are lowered to it.
    """
    if energy.max() < RANGE:
        return np.exp(-energy)
    order = np.argsort(energy, axis=0)
    ladder = np.take_along_axis(np.minimum(energy, ceiling), order, axis=0)
    gaps = np.diff(ladder, axis=0, prepend=0)
    widest = np.full(energy.shape[1], 60.0)
    while (tall := np.minimum(gaps, widest).sum(axis=0) > RANGE).any():
        widest[tall] *= 0.9
    weights = np.empty_like(energy)
    np.put_along_axis(weights, order, np.exp(-np.minimum(gaps, widest).cumsum(axis=0)), axis=0)
    return weights
