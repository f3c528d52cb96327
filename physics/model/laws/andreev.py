"""Andreev tunnelling: two electrons cross an outer junction at once, as one Cooper pair.

For the pair's cost ε, the charging energy U of the island beside the junction, and the junction's
effective number of channels 𝒩, the rate is (2πα)² F_A(ε)/𝒩, with

    F_A(ε) = (Δ²/16π) ∫ dw f(ε/2 + w) f(ε/2 − w) |a(U + w + iγΔ) + a(U − w + iγΔ)|²
    a(z) = arccos(−z/Δ) / (√(Δ − z) √(Δ + z))

This is Averin and Pekola's form (arXiv:0802.1364) as we recall it. Only the island's temperature
enters, so the pairs keep detailed balance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from physics.base import Floats, Ints
from physics.model.laws.rate_law import RateLaw
from physics.model.laws.superconductor import FERMI_TAIL
from physics.model.laws.table import RateTable, quadrature


@dataclass(frozen=True)
class Andreev(RateLaw):
    """A pair has the rate 2π α² × `rate`. `charging` holds U of the first and the last island."""

    gap: float = 0.0
    dynes: float = 0.0
    channels: float = 1.0
    charging: tuple[float, float] = (0.0, 0.0)
    detailed_balance = True

    def rate(self, cost: Floats, junction: Ints) -> Floats:
        return self._by_side(RateTable.rate, cost, junction)

    def slope(self, cost: Floats, junction: Ints) -> Floats:
        return self._by_side(RateTable.slope, cost, junction)

    def _by_side(
        self, look_up: Callable[[RateTable, Floats], Floats], cost: Floats, junction: Ints
    ) -> Floats:
        left, right = (_table(self.gap, self.dynes, each) for each in self.charging)
        result = look_up(left, cost)
        if right is not left:
            result = np.where(junction == 0, result, look_up(right, cost))
        return result * (2 * math.pi / self.channels)


@lru_cache(maxsize=64)
def _table(gap: float, dynes: float, charging: float) -> RateTable:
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
