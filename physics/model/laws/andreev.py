"""Andreev tunnelling: two electrons cross an outer junction at once, as one Cooper pair.

For the pair's cost ε, the charging energy U of the island beside the junction, and the junction's
effective number of channels 𝒩, the rate is (2πα)² F_A(ε)/𝒩, with

    F_A(ε) = (Δ²/16π) ∫ dw f(ε/2 + w) f(ε/2 − w) |a(U + w + iγΔ) + a(U − w + iγΔ)|²
    a(z) = arccos(−z/Δ) / (√(Δ − z) √(Δ + z))

This is Averin and Pekola's form (arXiv:0802.1364) as we recall it. Only the island's temperature
enters, so the pairs keep detailed balance.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from physics.base import Floats
from physics.model.laws.table import FERMI_TAIL, RateTable, quadrature


@lru_cache(maxsize=64)
def pair_table(gap: float, dynes: float, charging: float) -> RateTable:
    """F_A, for these Δ, γ and U."""
    # At this w, one electron of the pair could stay on the island while the other leaves the lead.
    width, peak = dynes * gap, gap - charging

    def integral(cost: Floats) -> Floats:
        # The integrand is even in w, and the table asks only for costs below 0.
        step = -cost / 2
        end = np.maximum(step, abs(peak)) + FERMI_TAIL
        mark, offset, weight = quadrature([0.0, abs(peak), step, end], min(0.02, width))
        below, above = mark - step[:, None] + offset, mark + step[:, None] + offset
        weight /= (1 + np.exp(below)) * (1 + np.exp(-above))
        total = _amplitude(gap, width, peak - mark - offset)
        total += _amplitude(gap, width, peak + mark + offset)
        result: Floats = (weight * (total.real**2 + total.imag**2)).sum(axis=1)
        return result * gap**2 / (8 * math.pi)

    return RateTable(integral, [-2 * abs(peak), 0])


def _amplitude(gap: float, width: float, below: Floats) -> NDArray[np.complex128]:
    """a(z) at z = Δ − `below` + i `width`. Written with a logarithm, it loses no digits."""
    distance = below - 1j * width
    minus, plus = np.sqrt(distance), np.sqrt(2 * gap - distance)
    turn = minus - 1j * plus
    angle = 1j * np.log((turn.real**2 + turn.imag**2) / (2 * gap)) - 2 * np.angle(turn)
    result: NDArray[np.complex128] = angle / (minus * plus)
    return result
