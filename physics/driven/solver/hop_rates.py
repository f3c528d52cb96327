"""The rates of a chain's hops at some points of the cycle."""

import math
from collections.abc import Iterator

import numpy as np

from physics.base import Floats
from physics.driven.solver.chain import Chain
from physics.kinetics.cotunnelling import Processes
from physics.model.rate_law import OHMIC


class HopRates:
    """At `points` (axes, P).

    values: (P, hops), per period.
    energy: (P, states), over the lowest state's.
    bare: the values that a strength of 1 would give.
    surplus: the part of the values that breaks detailed balance, if the drive's law does.

    For a rough solution, each `stride` neighbouring points may share their cotunnelling strengths.
    """

    def __init__(self, chain: Chain, points: Floats, stride: int = 1) -> None:
        self._chain, self.field = chain, chain.field(points)
        energy = chain.pump.lattice.energies(chain.offsets, self.field)
        self.energy: Floats = (energy - energy.min(axis=0)).T
        self._alpha = np.maximum(chain.pump.alpha(points), 0).T
        per_attempt, surplus = self._by_law()
        attempts = self._attempts(self._alpha)
        self.values = self.bare = per_attempt * attempts
        self.surplus = None if surplus is None else surplus * attempts
        if chain.processes:
            self._signed = np.ones((chain.edges, points.shape[1]))
            count = points.shape[1]
            middles = np.minimum(np.arange(0, count, stride) + stride // 2, count - 1)
            for group, edges in self._groups():
                strength = group.strength(self.field[:, middles])
                self._signed[edges] = strength.repeat(stride, axis=1)[:, :count]
            self.values = self._strengthened(self.bare)

    def _strengthened(self, values: Floats) -> Floats:
        if not self._chain.processes:
            return values
        # A process and its reverse share their strength.
        halves = values.reshape(len(values), 2, -1) * np.maximum(self._signed, 0).T[:, None]
        return halves.reshape(values.shape)

    def _costs(self) -> Floats:
        return self._chain.across(self.energy) - self._chain.work

    def _by_law(self) -> tuple[Floats, Floats | None]:
        """Each hop's rate and surplus, as its law gives them. Cotunnelling's is the Ohmic one."""
        chain, law, cost = self._chain, self._chain.drive.law, self._costs()
        if law is OHMIC:
            return law.rate(cost, chain.junction), None
        single, several = np.flatnonzero(chain.order == 1), np.flatnonzero(chain.order > 1)
        rate, surplus = np.empty_like(cost), np.zeros_like(cost)
        rate[:, several] = OHMIC.rate(cost[:, several], chain.junction[several])
        if law.detailed_balance:
            rate[:, single] = law.rate(cost[:, single], chain.junction[single])
            return rate, None
        parts = law.with_surplus(cost[:, single], chain.junction[single])
        rate[:, single], surplus[:, single] = parts
        return rate, surplus

    def _attempts(self, alpha: Floats) -> Floats:
        """2π times the period and the couplings of the junctions that each hop crosses."""
        chain = self._chain
        product: Floats = np.where(chain.crossed, alpha[:, None], 1).prod(axis=2)
        return product * (2 * math.pi * chain.drive.period)

    def _groups(self) -> Iterator[tuple[Processes, slice]]:
        orders = self._chain.order[: self._chain.edges]
        for group in self._chain.processes:
            yield group, slice(*np.searchsorted(orders, [group.order, group.order + 1]))

    def strengths(self) -> Iterator[tuple[Processes, slice, Floats]]:
        """Each order of cotunnelling, with its edges and their strengths before the cut at 0."""
        return ((group, edges, self._signed[edges]) for group, edges in self._groups())

    def weighted_slopes(self, weights: Floats) -> Floats:
        """Σ weights × ∂rate/∂axis over the hops, (axes, P), for weights (P, hops)."""
        chain, pump, cost = self._chain, self._chain.pump, self._costs()
        slope, single = OHMIC.slope(cost, chain.junction), chain.order == 1
        if chain.drive.law is not OHMIC:
            slope[:, single] = chain.drive.law.slope(cost[:, single], chain.junction[single])
        by_cost = self._strengthened(slope * self._attempts(self._alpha))
        result: Floats = chain.across((chain.offsets @ pump.gaps.slope).T) @ (weights * by_cost).T
        if pump.couplings.varies:
            per_attempt, _ = self._by_law()
            for junction in np.flatnonzero(pump.couplings.slope.any(axis=1)):
                others = self._alpha.copy()
                others[:, junction] = 1
                by_alpha = weights * self._strengthened(per_attempt * self._attempts(others))
                by_coupling = by_alpha @ chain.crossed[:, junction]
                result += np.outer(pump.couplings.slope[junction], by_coupling)
        for group, edges, strength in self.strengths():
            right, left = np.split(weights * self.bare, 2, axis=1)
            by_strength = np.where(strength > 0, (right + left)[:, edges].T, 0)
            result += (group.slopes(self.field, pump.gaps.slope) * by_strength).sum(axis=1)
        return result
