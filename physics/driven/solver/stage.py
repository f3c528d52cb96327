"""A run of time steps that share one set of charge states, and the solution on it."""

from functools import cached_property

import numpy as np

from physics.adiabatic.quadrature import between
from physics.base import Floats
from physics.driven.solver.chain import Chain
from physics.driven.solver.chain_rates import ChainRates
from physics.driven.solver.collocation import Radau
from physics.driven.solver.kinks import NO_KINKS, Kinks, find_kinks
from physics.driven.solver.mesh import Mesh
from physics.model.cycles.pieces import Path
from physics.model.laws.rate_law import RateLaw

# A kink's error shrinks with its step's length, and the errors of many kinks largely cancel. So we
# do not look for kinks in a stage of over `_MANY_STEPS` steps that each last less than `_BRIEF`
# periods, as a waveform's samples do.
_MANY_STEPS, _BRIEF = 100, 5e-4


class Stage:
    """A run of steps on one chain. Arrays run over (steps, nodes, states or hops).

    `weights` are the shares of the period that the nodes stand for, and `rates` are multiplied by
    them. Arrays with an entry for each hop are large, so of those only `rates` is always kept.

    `PeriodicState` solves all stages together, and then sets the three arrays below.
    """

    p: Floats  # the probabilities
    entering: Floats  # (states,): the p that the stage before hands over
    h: Floats  # the electrons that are still to be counted, on average, from each state on

    def __init__(self, chain: Chain, pieces: Path, mesh: Mesh, rule: Radau) -> None:
        self.chain, self.rule = chain, rule
        t = between(mesh.start, mesh.end, rule.nodes)
        self._points = pieces.point(mesh.piece[:, None], t)
        lengths = (mesh.end - mesh.start) * pieces.shares[mesh.piece]
        self.weights = (lengths[:, None] * rule.weights)[..., None]
        self.rates = self._weighted(self.at_nodes.values)
        self.boltzmann = chain.boltzmann(self.at_nodes.field).reshape(*t.shape, -1)
        self.steady_gain, self.steady_count = self._steady_flow()
        self._brief = len(t) > _MANY_STEPS and lengths.max() < _BRIEF
        if self._brief:
            del self.at_nodes

    @cached_property
    def at_nodes(self) -> ChainRates:
        return self._new_rates()

    def _new_rates(self) -> ChainRates:
        axes, steps, nodes = self._points.shape
        # The survey has one node in each step. In a long chain, most of its time would go to
        # cotunnelling's strengths, so three steps share them.
        coarse = nodes == 1 and self.chain.pump.device.islands > 4 and steps > 64
        return ChainRates(self.chain, self._points.reshape(axes, -1), 3 if coarse else 1)

    def _weighted(self, rates: Floats) -> Floats:
        """From (hops, all nodes) to this class's layout."""
        return np.multiply(rates.T.reshape(*self._points.shape[1:], -1), self.weights, order="C")

    def surplus(self, law: RateLaw | None = None) -> Floats:
        """What the cause of the drive's law, such as noise, or of another law adds to `rates`."""
        # A stage that has dropped `at_nodes` to save memory must not keep it again.
        rates = vars(self).get("at_nodes") or self._new_rates()
        return self._weighted(rates.surplus(law or self.chain.drive.law))

    def _steady_flow(self) -> tuple[Floats, Floats]:
        """The net flow into each state, and the electrons counted, if p were Boltzmann's.

        Each hop and its reverse would then cancel, but for the bias and the law's surplus. We
        compute only what those two leave. Subtracting the flows instead would spoil a very slow
        pump, in which billions of hops to and fro move one electron.
        """
        chain = self.chain
        if chain.pump.in_equilibrium(chain.drive):
            return np.zeros_like(self.boltzmann), np.zeros(self.boltzmann.shape[:2])
        # The share of each hop's flow that its reverse does not cancel, thanks to the bias
        share = -np.expm1(-np.maximum(chain.hops.work(self.at_nodes.bias).T, 0))
        share = share.reshape(self.rates.shape) if len(share) > 1 else share
        flow = self.rates * share
        if not chain.drive.law.detailed_balance:
            flow += self.surplus() * (1 - share)
        flow *= self.boltzmann[..., chain.hops.start]
        return chain.gained(flow), flow @ chain.hops.counted

    def handover(self, after: "Stage") -> tuple[Floats, Floats]:
        """How p passes on to the stage `after` this one, whose states may differ.

        A state that the next stage lacks is all but empty by then. What it still holds goes to the
        state that the fewest hops reach, so that neither probability nor an electron is lost. The
        results are the matrix that does this, and the electrons counted on each state's way.
        """
        size = self.chain.size
        if after.chain is self.chain:
            return np.eye(size), np.zeros(size)
        # Two states fix how many electrons pass each junction on the way between them, except that
        # one number may be added to all junctions. The median gives the way of fewest hops.
        passed = -(after.chain.states[:, None] - self.chain.states).cumsum(axis=2)
        passed = np.sort(np.pad(passed, ((0, 0), (0, 0), (1, 0))), axis=2)
        count = -passed[..., passed.shape[2] // 2]
        distance = np.abs(passed + count[..., None]).sum(axis=2)
        nearest = (distance - 0.5 * after.boltzmann[0, 0][:, None]).argmin(axis=0)
        return np.eye(after.chain.size)[:, nearest], count[nearest, np.arange(size)]

    @property
    def count_shift(self) -> Floats:
        """How much each hop changes the number of electrons that will have been counted in the end.

        It is 0 for a hop that was bound to happen, or that will surely be undone. It is ±1 for a
        hop that makes the pump miscount. The variance is the sum of its square over all hops.
        """
        chain = self.chain
        return chain.hops.counted + chain.across(self.h)

    @property
    def flow(self) -> Floats:
        """How often each hop happens in a period, in the time that each node stands for."""
        return self.rates * self.p[..., self.chain.hops.start]

    @cached_property
    def variance_by_state(self) -> Floats:
        """What the hops out of each state add to the variance, per unit of its probability."""
        return self.chain.out_of(self.rates * self.count_shift**2)

    @property
    def variance(self) -> Floats:
        """What each node adds to the variance per cycle, (steps, nodes)."""
        result: Floats = np.einsum("snk,snk->sn", self.p, self.variance_by_state)
        return result

    @cached_property
    def jump(self) -> Floats:
        """How far each step's polynomial starts from where the step before ended."""
        return np.abs(self.rule.at_start @ self.p - before(self.p, self.entering))

    def errors(self) -> Floats:
        """Estimates of each step's numerical error, as three rows.

        The first two are the errors of the charge and of the variance. A polynomial's highest term
        stands for what it fails to resolve. The third row says where the step needs refining: at
        its start if it is positive, since p is the worse resolved, and otherwise at its end.
        """
        rule, jump = self.rule, self.jump
        centred = self.h - (self.h * self.p).sum(axis=2, keepdims=True)
        rough_h = np.abs(rule.to_legendre[-1] @ centred)
        rough_shift = self.chain.across(rule.to_legendre[-1] @ self.h)
        by_h = (np.abs(self.flow).sum(axis=1) * rough_shift**2).sum(axis=1)
        # An error of p changes the variance by about this much for each unit of probability.
        sensitivity = self.variance_by_state.sum(axis=1)
        rough_p = np.abs(rule.to_legendre[-1] @ self.p)
        by_p = (np.minimum(sensitivity, 1) * jump + sensitivity * rough_p).sum(axis=1) * 1e-2
        by_quadrature = np.abs(self.variance / rule.weights @ rule.to_legendre[-1]) * 1e-2
        charge = (jump * np.maximum(rough_h, jump)).sum(axis=1)
        side = jump.max(axis=1) - rough_h.max(axis=1)
        return np.array([charge, by_h + by_p + by_quadrature, side])

    def kinks(self, charge_tolerance: float, variance_tolerance: float | None) -> Kinks:
        """The kinks of the cotunnelling rates, with their errors in units of the tolerances."""
        chain = self.chain
        if not chain.processes or self._brief:
            return NO_KINKS
        flow = self._weighted(self.at_nodes.bare) * self.p[..., chain.hops.start]
        right, left = np.split(flow, 2, axis=2)
        count_shift = np.abs(self.count_shift[..., : chain.edges]) if variance_tolerance else 1.0
        impact = np.abs(right - left) * count_shift / charge_tolerance
        if variance_tolerance:
            impact = np.maximum(impact, (right + left) * count_shift**2 / variance_tolerance)
        return find_kinks(self.at_nodes, self.rule, impact.reshape(-1, chain.edges).T)


def before(values: Floats, first: Floats) -> Floats:
    """What each step starts from: the last node of the step before."""
    return np.concatenate([first[None], values[:-1, -1]])
