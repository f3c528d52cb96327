"""The rates of a chain's hops at some points of the cycle."""

import math
from collections.abc import Iterator

import numpy as np

from physics.driven.chain import Chain
from physics.kinetics import rates
from physics.kinetics.cotunnelling import Processes
from physics.model.arrays import Floats


class HopRates:
    """At `points` (axes, P).

    values: (P, hops), per period.
    energy: (P, states), over the lowest state's.
    bare: the values that a strength of 1 would give.

    For a rough solution, each `stride` neighbouring points may share their cotunnelling strengths.
    """

    def __init__(self, chain: Chain, points: Floats, stride: int = 1) -> None:
        self._chain, self.field = chain, chain.field(points)
        energy = chain.pump.lattice.energies(chain.offsets, self.field)
        self.energy: Floats = (energy - energy.min(axis=0)).T
        self._cost = self.energy[:, chain.end] - self.energy[:, chain.start] - chain.work
        self._alpha = np.maximum(chain.pump.alpha(points), 0).T
        self._thermal = rates.bose(self._cost) * (2 * math.pi * chain.drive.period)
        self.values = self.bare = self._thermal * self._product(self._alpha)
        self._strength = np.ones((1, 1))
        if chain.processes:
            self._signed = np.ones((chain.edges, points.shape[1]))
            count = points.shape[1]
            middles = np.minimum(np.arange(0, count, stride) + stride // 2, count - 1)
            for group, edges in self._groups():
                strength = group.strength(self.field[:, middles])
                self._signed[edges] = strength.repeat(stride, axis=1)[:, :count]
            self._strength = np.tile(np.maximum(self._signed, 0).T, 2)
            self.values = self.bare * self._strength

    def _product(self, alpha: Floats) -> Floats:
        """Π α over each hop's junctions."""
        product: Floats = np.where(self._chain.crossed, alpha[:, None], 1).prod(axis=2)
        return product

    def _groups(self) -> Iterator[tuple[Processes, slice]]:
        orders = self._chain.order[: self._chain.edges]
        for group in self._chain.processes:
            yield group, slice(*np.searchsorted(orders, [group.order, group.order + 1]))

    def strengths(self) -> Iterator[tuple[Processes, slice, Floats]]:
        """Each order of cotunnelling, with its edges and their strengths before the cut at 0."""
        return ((group, edges, self._signed[edges]) for group, edges in self._groups())

    def weighted_slopes(self, weights: Floats) -> Floats:
        """Σ weights × ∂rate/∂axis over the hops, (axes, P), for weights (P, hops)."""
        chain, pump, cost = self._chain, self._chain.pump, self._cost
        by_cost = -self.values * (0.5 + rates.log_slope(cost, rates.downhill(cost)))
        result: Floats = ((weights * by_cost) @ (chain.change @ chain.offsets @ pump.gaps.slope)).T
        for junction in np.flatnonzero(pump.couplings.slope.any(axis=1)):
            others = self._alpha.copy()
            others[:, junction] = 1
            by_alpha = weights * self._thermal * self._strength * self._product(others)
            result += np.outer(
                pump.couplings.slope[junction], by_alpha @ chain.crossed[:, junction]
            )
        for group, edges, strength in self.strengths():
            right, left = np.split(weights * self.bare, 2, axis=1)
            by_strength = np.where(strength > 0, (right + left)[:, edges].T, 0)
            result += (group.slopes(self.field, pump.gaps.slope) * by_strength).sum(axis=1)
        return result
