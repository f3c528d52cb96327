"""The rates of a chain's hops along a cycle, with cotunnelling's strengths, and their slopes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from physics.base import Floats
from physics.driven.solver.chain import Chain
from physics.driven.solver.hop_rates import attempts, by_order, hop_rates
from physics.kinetics.cotunnelling import Processes
from physics.model.laws.rate_law import OHMIC, RateLaw


class ChainRates:
    """The rates at `points` (axes, P). Arrays have the shape (hops, P).

    values: the rates, per period.
    bare: the same before cotunnelling's rates are multiplied by their strengths, which
        kinetics/cotunnelling.py defines.

    Strengths take long to compute. So a rough solution may give a `stride`, and then each run of
    that many points uses the strengths of its middle one.
    """

    def __init__(self, chain: Chain, points: Floats, stride: int = 1) -> None:
        self._chain, self.field, self._alpha = chain, chain.field(points), chain.pump.alpha(points)
        self.bias = chain.pump.bias_at(points, chain.drive)
        self.bare = hop_rates(chain.hops, chain.drive, self._costs(), self._alpha)
        count = points.shape[1]
        middles = np.minimum(np.arange(0, count, stride) + stride // 2, count - 1)
        self._strengths = [
            group.strength(self.potentials[:, middles]).repeat(stride, axis=1)[:, :count]
            for group in chain.processes
        ]
        self.values = self._strengthened(self.bare)

    @cached_property
    def potentials(self) -> Floats:
        """The field with the bias as a further row, as `Processes` takes them."""
        return np.vstack([self.field, np.broadcast_to(self.bias, self.field.shape[1])])

    def _costs(self) -> Floats:
        return self._chain.hops.costs(self._chain.pump.lattice, self.bias, self.field)

    def _strengthened(self, bare: Floats) -> Floats:
        result = bare.copy() if self._strengths else bare
        for _, edges, strength in self.strengths():
            # A process and its reverse share their strength.
            result.reshape(2, self._chain.edges, -1)[:, edges] *= np.maximum(strength, 0)
        return result

    def strengths(self) -> Iterator[tuple[Processes, slice, Floats]]:
        """Each order of cotunnelling, with its rightward hops and their strengths.

        A strength can be negative here, where the rate is 0.
        """
        orders = self._chain.hops.order[: self._chain.edges]
        for group, strength in zip(self._chain.processes, self._strengths, strict=True):
            yield group, slice(*np.searchsorted(orders, [group.order, group.order + 1])), strength

    def surplus(self, law: RateLaw) -> Floats:
        """The part of the rates that this law's cause, such as noise, adds to its plain law."""
        hops, drive = self._chain.hops, self._chain.drive
        surplus = by_order(hops, self._costs(), law.surplus, lambda cost, _: 0 * cost)
        return surplus * attempts(hops, drive, self._alpha)

    def weighted_slopes(self, weights: Floats) -> Floats:
        """Σ weights × ∂rate/∂axis over the hops, (axes, P), for weights (hops, P)."""
        hops, drive, pump = self._chain.hops, self._chain.drive, self._chain.pump
        cost, strong = self._costs(), self._strengthened(weights)
        by_cost = by_order(hops, cost, drive.law.slope, OHMIC.slope)
        by_cost *= attempts(hops, drive, self._alpha)
        cost_slopes = hops.change @ pump.gaps.slope - hops.work(pump.bias.slope[0])
        result: Floats = cost_slopes.T @ (strong * by_cost)
        for junction in np.flatnonzero(pump.couplings.slope.any(axis=1)):
            # A rate is linear in each coupling, so its slope is the rate with that one set to 1.
            # A pair's rate has the coupling's square.
            others = self._alpha.copy()
            others[junction] = 1
            power = hops.crossed[:, junction, None]
            by_power = np.where(power == 2, 2 * self._alpha[junction], power)
            by_alpha = (by_power * strong * hop_rates(hops, drive, cost, others)).sum(axis=0)
            result += np.outer(pump.couplings.slope[junction], by_alpha)
        right, left = np.split(weights * self.bare, 2)
        for group, edges, strength in self.strengths():
            by_strength = np.where(strength > 0, right[edges] + left[edges], 0)
            slopes = group.slopes(self.potentials, np.vstack([pump.gaps.slope, pump.bias.slope]))
            result += (slopes * by_strength).sum(axis=1)
        return result
