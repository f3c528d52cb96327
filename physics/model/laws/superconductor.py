"""Tunnelling to leads that have a superconducting gap, a temperature of their own, or both.

The islands stay normal. The leads have the gap Δ, the Dynes parameter γ, and τ times the islands'
temperature. With f(x) = 1/(eˣ + 1), a hop through an outer junction has the rate

    F_S(ε) = ∫ dE n(E) f(E/τ) f(ε − E)        n(E) = |Re[z/√(z² − Δ²)]|,  z = E + iγΔ

in either direction. The inner junctions keep the Ohmic rate, and andreev.py has that of pairs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from physics.base import Floats, Ints, checks
from physics.model.laws import rates
from physics.model.laws.andreev import pair_table
from physics.model.laws.rate_law import OHMIC, Cause, RateLaw
from physics.model.laws.table import FERMI_TAIL, RateTable, quadrature

# A smaller γ counts as this one, which no experiment could tell from 0. Otherwise the rates below
# a wide gap would underflow, and the adiabatic engine would search very high states for a way out.
_LEAST_DYNES = 1e-60


@dataclass(frozen=True)
class LeadsLaw(RateLaw):
    """The law of a chain of `islands` between such leads.

    warmth: τ.
    channels: 𝒩 for Andreev tunnelling, or 0 without it.
    charging: U of each island beside a lead, which only the pairs need.
    """

    islands: int
    gap: float = 0.0
    dynes: float = 0.0
    warmth: float = 1.0
    channels: float = 0.0
    charging: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        checks.store(self, detailed_balance=self.warmth == 1, pairs=bool(self.channels))

    def rate(self, cost: Floats, junction: Ints) -> Floats:
        return self._by_kind(RateTable.rate, OHMIC.rate, cost, junction)

    def slope(self, cost: Floats, junction: Ints) -> Floats:
        return self._by_kind(RateTable.slope, OHMIC.slope, cost, junction)

    @property
    def cause(self) -> Cause | None:
        if self.warmth != 1:
            words = "the leads' own temperature"
            if self.gap and self.warmth > 1:
                words = "tunnelling of the leads' quasiparticles"
            return Cause("quasiparticles", words, "leads.temperature", 0.8)
        if self.pairs:
            return Cause("andreev", "tunnelling of Andreev pairs", "capacitance", 0.8)
        return Cause("leakage", "leakage below the gap", "leads.dynes") if self.dynes else None

    @property
    def plain(self) -> RateLaw:
        if not self.gap:
            return OHMIC
        if self.warmth != 1:
            return replace(self, warmth=1.0)
        return replace(self, channels=0.0) if self.pairs else replace(self, dynes=0.0)

    def _by_kind(
        self,
        look_up: Callable[[RateTable, Floats], Floats],
        for_inner: Callable[[Floats, Ints], Floats],
        cost: Floats,
        junction: Ints,
    ) -> Floats:
        """Looks each cost up in the table for its kind of hop."""
        last, result = self.islands, np.zeros(cost.shape)
        # The solvers give a junction for each row. Picking whole rows is much quicker.
        by_row = junction.shape == (len(cost), 1)
        kind = junction[:, 0] if by_row else np.broadcast_to(junction, cost.shape)
        outer, inner = (kind == 0) | (kind == last), (kind > 0) & (kind < last)
        result[outer] = look_up(_table(self.gap, self.dynes, self.warmth), cost[outer])
        if last > 1:
            result[inner] = for_inner(cost[inner], kind[inner])
        # One island's two junctions share their table of pairs.
        for side, charging in enumerate(self.charging if self.pairs else ()):
            table = pair_table(self.gap, self.dynes, charging)
            rows = kind > last if last == 1 else kind == last + 1 + side
            result[rows] = look_up(table, cost[rows]) * (2 * math.pi / self.channels)
        return result


@lru_cache(maxsize=64)
def _table(gap: float, dynes: float, warmth: float) -> RateTable:
    width, tail = max(dynes, _LEAST_DYNES) * gap, FERMI_TAIL * max(1, warmth)
    # A peak of the density of states that is narrower than 1e-20 k_BT is as good as sharp.
    finest = min(0.02, warmth, gap or 1, width if width > 1e-20 else 1)

    def integral(cost: Floats) -> Floats:
        ends = np.minimum(cost, -gap) - tail, np.maximum(cost, gap) + tail
        mark, offset, weight = quadrature([*{-gap, 0.0, gap}, cost, *ends], finest)
        energy = mark + offset
        weight /= (1 + np.exp(energy / warmth)) * (1 + np.exp(cost[:, None] - mark - offset))
        if gap:
            square = (mark - gap + offset) * (mark + gap + offset) - width**2
            weight *= _density(np.abs(energy), width, square)
        result: Floats = weight.sum(axis=1)
        return result

    highest = 0 if warmth == 1 else gap + rates.RANGE * max(1, warmth)
    return RateTable(integral, [-gap, 0, gap], highest)


def _density(energy: Floats, width: float, square: Floats) -> Floats:
    """n(E) for E ≥ 0, where `square` is Re(z² − Δ²). Complex numbers would take thrice as long."""
    size = np.sqrt(square**2 + (2 * width * energy) ** 2) + 1e-300
    # The two parts of √(z² − Δ²). Above the gap the larger is the real one.
    larger = np.sqrt((size + np.abs(square)) / 2)
    smaller = width * energy / larger
    above, below = energy * larger + width * smaller, energy * smaller + width * larger
    return np.where(square > 0, above, below) / size
