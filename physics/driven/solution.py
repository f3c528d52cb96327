"""The periodic state of a driven pump, its charge and its variance, on a given mesh.

Let h be the number of electrons still to be counted from each state on. A hop then surprises
by r = (its own count) + h(after) − h(before), and the variance per cycle is ∮ Σ flow · r² dt.
That equals the second cumulant of the counting statistics, but has no terms that cancel: a
variance of 1e-12 keeps its digits.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import between
from physics.driven.chain import Chain
from physics.driven.collocation import PeriodicSystem, Radau
from physics.driven.hop_rates import HopRates
from physics.driven.kinks import NO_KINKS, Kinks, find_kinks
from physics.driven.mesh import Mesh
from physics.model.arrays import Floats
from physics.model.gate_lines import FilteredEdges
from physics.model.pieces import Edges, Path

CHARGE_TOLERANCE = 1e-9
_VARIANCE_TOLERANCE = 1e-6  # of itself
# A smaller variance is held to the same absolute error as this one.
_SMALL_VARIANCE = 1e-9


def _before(values: Floats) -> Floats:
    """What each step starts from: the last node of the step before."""
    return values[:, -1].take(np.arange(-1, len(values) - 1), axis=0)


class PeriodicState:
    """Arrays run over (steps, nodes, states or hops). `pieces` is what the device sees.

    `weights` are the nodes' shares of the period, and `rates` include them.
    """

    def __init__(self, chain: Chain, pieces: Path, mesh: Mesh, rule: Radau) -> None:
        self.chain, self.pieces, self.mesh, self.rule = chain, pieces, mesh, rule
        self.t = between(mesh.start, mesh.end, rule.nodes)
        points = pieces.point(mesh.piece[:, None], self.t)
        self.hops = HopRates(chain, points.reshape(len(points), -1))
        lengths = (mesh.end - mesh.start) * np.diff(pieces.phase)[mesh.piece]
        self.weights = (lengths[:, None] * rule.weights)[..., None]
        shape = (*self.t.shape, -1)
        self.rates = self.hops.values.reshape(shape) * self.weights
        self._system = PeriodicSystem(rule, self.rates, chain.generator)
        self.boltzmann = boltzmann = np.exp(-self.hops.energy).reshape(shape)
        boltzmann /= boltzmann.sum(axis=2, keepdims=True)
        # Solving for the lag behind equilibrium keeps the digits of a very slow pump, in which
        # billions of hops to and fro leave one electron.
        steady = self.rates * boltzmann[..., chain.start] * chain.net_share()
        arriving = rule.at_start[:, None] * _before(boltzmann)[:, None]
        lag = self._system.forward(steady @ chain.change - rule.derivative @ boltzmann + arriving)
        self.p = boltzmann + lag
        self._counted = (steady + self.rates * lag[..., chain.start]) @ chain.counted
        self.charge = float(self._counted.sum())

    @cached_property
    def _h(self) -> Floats:
        entering = (self.rates * self.chain.counted) @ self.chain.leaves
        return self._system.backward(entering - self._counted[..., None])

    @cached_property
    def surprise(self) -> Floats:
        surprise: Floats = self.chain.counted + self._h @ self.chain.change.T
        return surprise

    @cached_property
    def flow(self) -> Floats:
        return self.rates * self.p[..., self.chain.start]

    @cached_property
    def variance(self) -> float:
        return float((self.flow * self.surprise**2).sum())

    @cached_property
    def _jump(self) -> Floats:
        """How far each step's polynomial starts from where the step before ended."""
        result: Floats = np.abs(self.rule.at_start @ self.p - _before(self.p))
        return result

    def charge_excess(self) -> tuple[Floats, Floats]:
        """Like `excess`, for the charge alone: h is taken to be as rough as p."""
        errors = (self._jump**2).sum(axis=1)
        return errors / (CHARGE_TOLERANCE * max(1, abs(self.charge))), errors

    def excess(self) -> tuple[Floats, Floats]:
        """Each step's error over the tolerance, and where in the step it sits.

        The second is positive if p is the worse resolved, which happens at a step's start, and
        negative if h is, at its end.
        """
        rule, chain, jump = self.rule, self.chain, self._jump
        centred = self._h - (self._h * self.p).sum(axis=2, keepdims=True)
        rough_h = np.abs(rule.to_legendre[-1] @ centred)
        rough_surprise = np.abs(rule.to_legendre[-1] @ self.surprise)[:, None]
        by_h = (np.abs(self.flow) * rough_surprise**2).sum(axis=(1, 2))
        # The variance's own adjoint is about as rough as the squared surprise.
        mass = (self.rates * self.surprise**2).sum(axis=1) @ chain.leaves
        rough_p = np.abs(rule.to_legendre[-1] @ self.p)
        by_p = (np.minimum(mass, 1) * jump + mass * rough_p).sum(axis=1) * 1e-2
        density = (self.flow * self.surprise**2).sum(axis=2) / rule.weights
        by_quadrature = np.abs(density @ rule.to_legendre[-1]) * 1e-2
        charge = (jump * np.maximum(rough_h, jump)).sum(axis=1)
        excess = np.maximum(
            charge / (CHARGE_TOLERANCE * max(1, abs(self.charge))),
            (by_h + by_p + by_quadrature)
            / (_VARIANCE_TOLERANCE * max(self.variance, _SMALL_VARIANCE)),
        )
        return excess, jump.max(axis=1) - rough_h.max(axis=1)

    def kinks(self, slack: float, *, variance: bool) -> Kinks:
        """Those of the cotunnelling rates, with their errors over `slack` times the tolerance."""
        chain = self.chain
        if not chain.processes:
            return NO_KINKS
        flow = self.hops.bare.reshape(self.rates.shape) * self.weights * self.p[..., chain.start]
        right, left = np.split(flow, 2, axis=2)
        surprise = np.abs(self.surprise[..., : chain.edges]) if variance else 1.0
        worth = np.abs(right - left) * surprise / (CHARGE_TOLERANCE * max(1, abs(self.charge)))
        if variance:
            allowed = _VARIANCE_TOLERANCE * max(self.variance, _SMALL_VARIANCE)
            worth = np.maximum(worth, (right + left) * surprise**2 / allowed)
        return find_kinks(self.hops, self.rule, worth.reshape(-1, chain.edges).T / slack)

    @property
    def stiffness(self) -> Floats:
        """How many lifetimes of its shortest-lived state each step lasts."""
        result: Floats = (self.rates.sum(axis=1) @ self.chain.leaves).max(axis=1)
        return result

    def gradient(self, charge_weight: float) -> tuple[Floats, Floats]:
        """The derivatives of variance + charge_weight × charge.

        By each node's position, (axes, steps, nodes), and by the logarithm of each step's duration.
        """
        chain, surprise, p = self.chain, self.surprise, self.p[..., self.chain.start]
        by_p = self._system.backward((self.rates * surprise**2) @ chain.leaves)
        by_h = self._system.forward((2 * self.flow * surprise) @ chain.change)
        by_rate = p * (surprise * (surprise + charge_weight) + by_p @ chain.change.T)
        by_rate += by_h[..., chain.start] * surprise
        by_point = self.hops.weighted_slopes((by_rate * self.weights).reshape(self.t.size, -1))
        return by_point.reshape(-1, *self.t.shape), (by_rate * self.rates).sum(axis=(1, 2))

    def polygon_gradient(self, charge_weight: float) -> tuple[Floats, Floats]:
        """Like `gradient`, by what the generator plays, with or without the gate lines' filter.

        By the polygon's vertices, (axes, n), and by the logarithm of each edge's duration, (n,).
        The period stays fixed, so the second sums to 0.
        """
        pieces, piece = self.pieces, self.mesh.piece
        assert isinstance(pieces, Edges | FilteredEdges)
        by_point, by_step = self.gradient(charge_weight)
        by_vertex, by_share = pieces.pull_back(
            np.repeat(piece, self.t.shape[1]), self.t.ravel(), by_point.reshape(len(by_point), -1)
        )
        by_share = by_share + np.bincount(piece, by_step, len(pieces))
        return by_vertex, by_share - by_share.sum() * np.diff(pieces.phase)

    def sample(self, phase: Floats) -> tuple[Floats, Floats]:
        """⟨N_i⟩, (M, n), and the charge through each junction so far, (M + 1, n)."""
        mesh, rule, chain, edges = self.mesh, self.rule, self.chain, self.pieces.phase
        starts, ends = (
            edges[mesh.piece] + t * np.diff(edges)[mesh.piece] for t in (mesh.start, mesh.end)
        )
        step = np.clip(np.searchsorted(starts, phase, side="right") - 1, 0, len(starts) - 1)
        position = np.clip(2 * (phase - starts[step]) / (ends - starts)[step] - 1, -1, 1)
        # Collocation's own polynomial passes through the step's start too, and is continuous.
        knots = np.append(-1, 2 * rule.nodes - 1)
        basis = legendre.legvander(position, len(rule.nodes))
        basis = basis @ np.linalg.inv(legendre.legvander(knots, len(rule.nodes)))
        mean = self.p @ chain.states
        mean = np.concatenate([_before(mean)[:, None], mean], axis=1)
        within = np.pad(np.linalg.solve(rule.derivative, self._counted.T).T, ((0, 0), (1, 0)))
        entered = within + (np.cumsum(within[:, -1]) - within[:, -1])[:, None]
        occupation = np.einsum("nk,nki->in", basis, mean[step])
        left = (basis * entered[step]).sum(axis=1)
        stored = occupation - mean[0, 0][:, None]
        return occupation, np.vstack([left, left - stored.cumsum(axis=0)])
