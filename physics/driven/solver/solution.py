"""The periodic state of a driven pump, its charge and its variance, on a given mesh.

We count the electrons that enter from the left lead. Let h be the number that are still to be
counted, on average, if the pump is in a given state now. A hop shifts the expected final count by

    count_shift = (the electrons that it counts) + h(after) − h(before)

The variance per cycle is ∮ Σ flow × count_shift² dt, summed over the hops. That equals the second
cumulant of the counting statistics. But it has no terms that cancel, so a variance of 1e-12 keeps
its digits.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import between
from physics.base import Floats
from physics.driven.solver.collocation import Generator, PeriodicSystem, Radau
from physics.driven.solver.kinks import NO_KINKS, Kinks
from physics.driven.solver.mesh import Mesh
from physics.driven.solver.stage import Stage, before
from physics.driven.solver.staging import Staging
from physics.model.cycles.gate_lines import FilteredEdges
from physics.model.cycles.pieces import Edges, Path

CHARGE_TOLERANCE = 1e-9  # in electrons, or of itself if the charge is above 1
_VARIANCE_TOLERANCE = 1e-6  # of itself
# A smaller variance is held to the same absolute error as this one.
_SMALL_VARIANCE = 1e-9
# A long mesh is solved in stages of this many steps, which keeps the temporary arrays small.
_STAGE_STEPS = 1000


class PeriodicState:
    """The solution on one mesh.

    `pieces` is the cycle as the device sees it, and `chain` holds the states of all `stages`.
    """

    def __init__(self, staging: Staging, pieces: Path, mesh: Mesh, rule: Radau) -> None:
        self.staging, self.chain = staging, staging.chain
        self.pieces, self.mesh, self.rule = pieces, mesh, rule
        # The survey, whose rule has one node, reads its whole solution from a single stage.
        parts = staging.split(mesh, _STAGE_STEPS if len(rule.nodes) > 1 else len(mesh.piece))
        self.stages = stages = [Stage(chain, pieces, steps, rule) for chain, steps in parts]
        joints = [a.handover(b) for a, b in zip(stages, stages[1:] + stages[:1], strict=True)]
        self._handovers = handovers = [matrix for matrix, _ in joints]
        self._handed = [count for _, count in joints]
        self._system = self._system_of([stage.rates for stage in stages])
        # We solve for the lag p − π behind Boltzmann's state π, which keeps the digits of a slow
        # pump. The lag obeys the master equation with the source W π − dπ/dt.
        sources, self._counted = [], []
        for k, stage in enumerate(stages):
            earlier = before(stage.boltzmann, handovers[k - 1] @ stages[k - 1].boltzmann[-1, -1])
            change = rule.derivative @ stage.boltzmann - rule.at_start[:, None] * earlier[:, None]
            sources.append(stage.steady_gain - change)
        for k, (stage, lag) in enumerate(zip(stages, self._system.forward(sources), strict=True)):
            stage.p = stage.boltzmann + lag
            counted = (stage.rates * lag[..., stage.chain.hops.start]) @ stage.chain.hops.counted
            counted[-1, -1] += self._handed[k] @ stage.p[-1, -1]
            self._counted.append(counted + stage.steady_count)
        for k, stage in enumerate(stages):
            stage.entering = handovers[k - 1] @ stages[k - 1].p[-1, -1]
        self.charge = float(sum(counted.sum() for counted in self._counted))

    def _system_of(self, rates: list[Floats]) -> PeriodicSystem:
        generators: list[Generator] = [stage.chain.generator for stage in self.stages]
        return PeriodicSystem(self.rule, rates, generators, self._handovers)

    def without(self, surpluses: list[Floats]) -> list[Floats]:
        """Each stage's p if its rates lacked a surplus, such as that of noise.

        We solve for the difference from the true p, which keeps its digits where it is small.
        """
        rates, sources = [], []
        for stage, surplus in zip(self.stages, surpluses, strict=True):
            rates.append(stage.rates - surplus)
            sources.append(-stage.chain.gained(surplus * stage.p[..., stage.chain.hops.start]))
        changes = self._system_of(rates).forward(sources)
        return [stage.p + change for stage, change in zip(self.stages, changes, strict=True)]

    @cached_property
    def with_h(self) -> list[Stage]:
        """The stages, after a second solve has given each its `h`."""
        sources = [
            stage.chain.out_of(stage.rates * stage.chain.hops.counted) - counted[..., None]
            for stage, counted in zip(self.stages, self._counted, strict=True)
        ]
        for source, handed in zip(sources, self._handed, strict=True):
            source[-1, -1] += handed
        for stage, h in zip(self.stages, self._system.backward(sources), strict=True):
            stage.h = h
        return self.stages

    @cached_property
    def variance(self) -> float:
        return float(sum(stage.variance.sum() for stage in self.with_h))

    def error_about(self, target: float) -> float:
        """The error per cycle, if `target` is the intended charge."""
        return max(self.variance, 0.0) + (self.charge - target) ** 2

    @property
    def hops_by_step(self) -> Floats:
        """The mean number of hops in each step, including those that are undone at once."""
        return np.concatenate([stage.flow.sum(axis=(1, 2)) for stage in self.stages])

    @property
    def start(self) -> Floats:
        """The probabilities of the whole chain's states as the period starts."""
        last = self.stages[-1]
        result: Floats = self.chain.matches(last.chain) @ last.p[-1, -1]
        return result

    @property
    def _charge_tolerance(self) -> float:
        return CHARGE_TOLERANCE * max(1, abs(self.charge))

    @property
    def _variance_tolerance(self) -> float:
        return _VARIANCE_TOLERANCE * max(self.variance, _SMALL_VARIANCE)

    def charge_excess(self) -> tuple[Floats, Floats]:
        """Like `excess`, for the charge alone. It saves solving for h by assuming p's error."""
        errors = np.concatenate([(stage.jump**2).sum(axis=1) for stage in self.stages])
        return errors / self._charge_tolerance, errors

    def excess(self) -> tuple[Floats, Floats]:
        """Each step's error in units of the tolerance, and its worse end: see `Stage.errors`."""
        charge, variance, side = np.concatenate([stage.errors() for stage in self.with_h], axis=1)
        excess = np.maximum(charge / self._charge_tolerance, variance / self._variance_tolerance)
        return excess, side

    def kinks(self, slack: float, *, variance: bool) -> Kinks:
        """The kinks of the cotunnelling rates, with errors in units of `slack` tolerances."""
        if not self.chain.drive.cotunnelling:
            return NO_KINKS
        allowed = slack * self._variance_tolerance if variance else None
        found, first = [], 0
        for stage in self.stages:
            kinks = stage.kinks(slack * self._charge_tolerance, allowed)
            found.append(kinks._replace(step=kinks.step + first))
            first += len(stage.p)
        return Kinks(*map(np.concatenate, zip(*found, strict=True)))

    @property
    def lifetimes_per_step(self) -> Floats:
        """How many lifetimes of its shortest-lived state each step lasts."""
        escapes = (stage.chain.out_of(stage.rates.sum(axis=1)) for stage in self.stages)
        return np.concatenate([each.max(axis=1) for each in escapes])

    def by_rate(self, charge_weight: float) -> Iterator[Floats]:
        """For each stage, the derivative of variance + charge_weight × charge by its `rates`.

        A rate acts directly, and by changing p and h. One further solve for each of those two gives
        its effect for all rates at once (the adjoint method).
        """
        stages = self.with_h
        all_p = self._system.backward([s.variance_by_state for s in stages])
        all_h = self._system.forward([s.chain.gained(2 * s.flow * s.count_shift) for s in stages])
        for stage, by_p, by_h in zip(stages, all_p, all_h, strict=True):
            chain, shift, p = stage.chain, stage.count_shift, stage.p[..., stage.chain.hops.start]
            direct = p * (shift * (shift + charge_weight) + chain.across(by_p))
            yield direct + by_h[..., chain.hops.start] * shift

    def gradient(self, charge_weight: float) -> tuple[Floats, Floats]:
        """The derivatives of variance + charge_weight × charge.

        The first is by each node's position, (axes, nodes), and the second by the logarithm of each
        step's duration.
        """
        by_point, by_step = [], []
        for stage, by_rate in zip(self.stages, self.by_rate(charge_weight), strict=True):
            weights = (by_rate * stage.weights).reshape(stage.weights.size, -1)
            by_point.append(stage.at_nodes.weighted_slopes(weights.T))
            by_step.append((by_rate * stage.rates).sum(axis=(1, 2)))
        return np.hstack(by_point), np.concatenate(by_step)

    def polygon_gradient(self, charge_weight: float) -> tuple[Floats, Floats]:
        """Like `gradient`, but by the polygon that the generator plays.

        The first derivative is by its vertices, (axes, n), and the second by the logarithm of each
        edge's duration, (n,). The period stays fixed, so the second sums to 0.
        """
        pieces, piece = self.pieces, self.mesh.piece
        assert isinstance(pieces, Edges | FilteredEdges)
        by_point, by_step = self.gradient(charge_weight)
        t = between(self.mesh.start, self.mesh.end, self.rule.nodes)
        by_vertex, by_share = pieces.pull_back(np.repeat(piece, t.shape[1]), t.ravel(), by_point)
        by_share = by_share + np.bincount(piece, by_step, len(pieces))
        return by_vertex, by_share - by_share.sum() * pieces.shares

    def sample(self, phase: Floats) -> tuple[Floats, Floats]:
        """⟨N_i⟩, (M, n), and the charge through each junction so far, (M + 1, n)."""
        mesh, rule, edges = self.mesh, self.rule, self.pieces.phase
        first, length = edges[mesh.piece], np.diff(edges)[mesh.piece]
        starts, ends = first + mesh.start * length, first + mesh.end * length
        step = np.clip(np.searchsorted(starts, phase, side="right") - 1, 0, len(starts) - 1)
        position = np.clip(2 * (phase - starts[step]) / (ends - starts)[step] - 1, -1, 1)
        # Collocation's own polynomial passes through the step's start too, and is continuous.
        knots = np.append(-1, 2 * rule.nodes - 1)
        basis = legendre.legvander(position, len(rule.nodes))
        basis = basis @ np.linalg.inv(legendre.legvander(knots, len(rule.nodes)))
        mean = np.concatenate([stage.p @ stage.chain.states for stage in self.stages])
        mean = np.concatenate([before(mean, mean[-1, -1])[:, None], mean], axis=1)
        counted = np.concatenate(self._counted)
        within = np.pad(np.linalg.solve(rule.derivative, counted.T).T, ((0, 0), (1, 0)))
        entered = within + (np.cumsum(within[:, -1]) - within[:, -1])[:, None]
        occupation = np.einsum("nk,nki->in", basis, mean[step])
        left = (basis * entered[step]).sum(axis=1)
        stored = occupation - mean[0, 0][:, None]
        return occupation, np.vstack([left, left - stored.cumsum(axis=0)])
