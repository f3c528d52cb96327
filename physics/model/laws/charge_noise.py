"""Tunnelling assisted by the 1/f noise of the islands' offset charges.

With the Ohmic rate F(ε) = ε/(e^ε − 1), a hop through junction r has the rate F(ε) + s_r G(ε):

    s_r = q² Σ_i (K h_r)_i²        G(ε) = ∫₁^∞ dw [F(ε − w) + F(ε + w) − 2 F(ε)] / (2 w³)

The hop changes the islands' charges by h_r, and each offset charge has the spectrum q²/f. This is
Tien and Gordon's photon-assisted tunnelling, to first order in the noise's power.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, legendre

from physics.base import Floats, Ints, Notice, Weight
from physics.model.laws import rates
from physics.model.laws.rate_law import OHMIC, Cause, RateLaw

# In e/√Hz at 1 Hz. One study of aluminium transistors found this at 85 mK.
TYPICAL_NOISE = 1e-3

# We store G as √v times a polynomial in v = c²/(ε² + c²), a form that has G's tail of 1/(4|ε|).
# With this width c, in k_BT, and this degree, the relative error is 5e-10 at every ε.
_WIDTH, _DEGREE = 12.0, 20


class ChargeNoise(RateLaw):
    """The Ohmic law with charge noise. `strength` holds s_r for each junction.

    G is even: noise drives a hop uphill as often as downhill. So detailed balance fails.
    """

    detailed_balance = False
    cause = Cause("noise", "charge noise", "noise")

    def __init__(self, strength: Floats) -> None:
        self.strength = strength

    def rate(self, cost: Floats, junction: Ints) -> Floats:
        return OHMIC.rate(cost, junction) + self.surplus(cost, junction)

    def surplus(self, cost: Floats, junction: Ints) -> Floats:
        return self.strength[junction] * assisted(cost)

    def slope(self, cost: Floats, junction: Ints) -> Floats:
        return OHMIC.slope(cost, junction) + self.strength[junction] * _assisted_slope(cost)

    def weakened(self, share: float) -> RateLaw:
        return ChargeNoise(share * self.strength) if share else OHMIC

    def notices(self) -> list[Notice]:
        if (strength := self.strength.max()) <= 1:
            return []
        text = (
            f"The noise shakes a hop's energy by {math.sqrt(strength):.2g} k_BT, but its first "
            "order holds only up to about 1 k_BT. Its effect is then only a rough estimate."
        )
        return [Notice("noise_too_strong", Weight.WARNING, text)]


def assisted(cost: Floats) -> Floats:
    """G(ε), the shape of the rate that noise adds."""
    v = _WIDTH**2 / (cost * cost + _WIDTH**2)
    return np.sqrt(v) * _horner(_powers(), 2 * v - 1)


def _assisted_slope(cost: Floats) -> Floats:
    v = _WIDTH**2 / (cost * cost + _WIDTH**2)
    powers = _powers()
    value = _horner(powers, 2 * v - 1)
    by_v = 2 * _horner((np.arange(len(powers)) * powers)[1:], 2 * v - 1)
    return -cost * v**1.5 * (value + 2 * v * by_v) / _WIDTH**2


def _horner(coefficients: Floats, x: Floats) -> Floats:
    """A polynomial's values. It works in place, since NumPy's `polyval` takes twice as long."""
    total = np.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


@cache
def _powers() -> Floats:
    """The coefficients of G/√v, in powers of 2v − 1."""

    def scaled(x: Floats) -> Floats:
        v = (x + 1) / 2
        return _integrated(_WIDTH * np.sqrt(1 / v - 1)) / np.sqrt(v)

    return np.array(Chebyshev.interpolate(scaled, _DEGREE).convert(kind=Polynomial).coef, float)


def _integrated(cost: Floats) -> Floats:
    """G from its definition, for ε ≥ 0. Beyond w = ε + 50, F(ε − w) is w − ε and F(ε + w) is 0."""
    nodes, weights = legendre.leggauss(12)
    end = int(cost.max()) + 50
    w = np.arange(1, end)[:, None] + (nodes + 1) / 2
    at, here = cost[:, None, None], rates.bose(cost)
    bend = rates.bose(at - w) + rates.bose(at + w) - 2 * here[:, None, None]
    tail = 1 / (2 * end) - (cost + 2 * here) / (4 * end**2)
    result: Floats = (bend / (2 * w**3) @ weights / 2).sum(axis=1) + tail
    return result
