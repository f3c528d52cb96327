"""The adiabatic response of any chain of islands, at blocks of points in the plane.

    Wᵀg = j      A_k = Σ g ∂_k p      B = Σ (∂_x g ∂_y p − ∂_y g ∂_x p)

The sums run over the charge states. p holds their Boltzmann probabilities, W is the matrix of
rates, and j is the net rate at which electrons enter from the left lead in each state. A is the
emissivity and B the density: see fields.py.

At order 1, p gains the paper's renormalization term α R f′ and nothing else changes.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from physics.base import Floats, checkpoint
from physics.kinetics.network import Network, factorise
from physics.kinetics.renormalization import fermi, level_shift
from physics.kinetics.states import Selection, encode, select
from physics.model.laws import rates
from physics.model.laws.rate_law import RateLaw
from physics.model.pump import Pump

# In k_BT: a state is left out if it lies this far above all that matter. e^−30 is 1e-13.
EXACT_WINDOW = 30.0

# This array is freed at once, which makes glibc keep freed memory of up to that size for reuse.
# Otherwise it returns each block's temporary arrays to the system, and getting them back takes up
# to half of the time.
np.empty(24_000_000, dtype=np.uint8)


class Conduction:
    """Given states in equilibrium, and the network of hops between them.

    Arrays run over (states or edges, points). Each quantity is computed when first asked for.
    """

    def __init__(self, selection: Selection, alpha: Floats, law: RateLaw, window: float) -> None:
        self._selection, self._alpha, self._law, self._window = selection, alpha, law, window
        self.graph, self.reference = selection.graph, selection.reference
        if law.pairs:
            self.graph = self.graph.with_pairs
            self._alpha = np.vstack([alpha, alpha[[0, -1]] ** 2])

    @cached_property
    def _weights(self) -> Floats:
        selection = self._selection
        return rates.path_weights(selection.energy, selection.depth + self._window + 10)

    @cached_property
    def boltzmann(self) -> Floats:
        weights = self._weights
        # In a cold device `path_weights` lowers the high levels, which would overstate how often
        # they are occupied.
        if self._selection.energy.max() >= rates.RANGE:
            weights = np.exp(-np.minimum(self._selection.energy, rates.RANGE))
        result: Floats = weights * (1 / weights.sum(axis=0))
        return result

    @property
    def occupation(self) -> Floats:
        """The mean number of electrons on each island in zeroth order, (M, P)."""
        return self.reference + self.graph.offsets.T @ self.boltzmann

    @cached_property
    def _hops(self) -> tuple[Floats, Floats, Floats]:
        """Each edge's cost, its downhill rate, and its equilibrium flow per unit of α."""
        graph, energy, weights = self.graph, self._selection.energy, self._weights
        cost = energy[graph.head] - energy[graph.tail]
        fall = self._law.downhill(cost, graph.junction[:, None])
        return cost, fall, fall * np.minimum(weights[graph.head], weights[graph.tail])

    @cached_property
    def _alpha_scale(self) -> Floats:
        """Only ratios of couplings enter g; dividing by the largest keeps flows in range."""
        result: Floats = 1 / np.maximum(np.abs(self._alpha).max(axis=0), 1e-200)
        return result

    @cached_property
    def _conductance(self) -> Floats:
        """Each hop's equilibrium flow, which is its conductance in the network of network.py."""
        return (self._alpha * self._alpha_scale)[self.graph.junction] * self._hops[2]

    @cached_property
    def _network(self) -> Network:
        return factorise(self.graph, self._conductance, float(np.max(self._selection.depth)))

    @cached_property
    def g(self) -> Floats:
        """The electrons that enter from the left lead to fill a state, up to a constant."""
        left = np.flatnonzero(counted := self.graph.counted)
        return self._network.solve(left, self._conductance[left] * counted[left, None])

    @property
    def island_g(self) -> Floats:
        """For each island, by how much g grows if it gains an electron, (M, P).

        With the lowest states that is one difference of g. With all states it is the mean over
        all pairs that differ by that electron, each weighted by both of its probabilities.
        """
        graph, energy, means = self.graph, self._selection.energy, []
        for gain in encode(np.eye(graph.offsets.shape[1], dtype=np.int64)):
            fuller = graph.find(graph.codes + gain)
            emptier, fuller = np.flatnonzero(fuller >= 0), fuller[fuller >= 0]
            both = energy[emptier] + energy[fuller]
            weights = np.exp(both.min(axis=0) - both)
            means.append(np.average(self.g[fuller] - self.g[emptier], axis=0, weights=weights))
        return np.array(means)

    @property
    def _drop(self) -> Floats:
        """The share of a small bias that falls across each edge."""
        graph = self.graph
        drop: Floats = self.g[graph.head] - self.g[graph.tail] - graph.counted[:, None]
        return drop

    @cached_property
    def heat(self) -> Floats:
        """What each edge gives off under a small bias, per square of that bias, in e²/ħ."""
        scale = 2 * math.pi / self._alpha_scale / self._weights.sum(axis=0)
        result: Floats = self._conductance * self._drop**2 * scale
        return result

    @property
    def conductance(self) -> Floats:
        """dI/dV at zero bias in e²/ħ, which is the heat of all edges together."""
        result: Floats = self.heat.sum(axis=0)
        return result


class Response(Conduction):
    """The response at `points` (axes, P). Slopes have an axis for those, after the states'."""

    def __init__(self, pump: Pump, points: Floats, window: float = EXACT_WINDOW) -> None:
        checkpoint()
        self._pump, self._delta, alpha = pump, pump.gaps.at(points), pump.alpha(points)
        selection = select(pump.lattice, self._delta, pump.barriers(alpha), window)
        super().__init__(selection, alpha, pump.law, window)
        self._energy_slope = (self.graph.offsets @ pump.gaps.slope)[:, :, None]

    @cached_property
    def _boltzmann_slope(self) -> Floats:
        p = self.boltzmann
        result: Floats = p[:, None] * (self._energy_slope[:, :, 0].T @ p - self._energy_slope)
        return result

    def _at_order(self, zeroth: Floats, shift: Floats) -> Floats:
        """Adds the first order, which moves this probability from the empty to the full state."""
        correction = np.stack([-shift, shift])
        return correction if self._pump.device.correction_only else zeroth + correction

    @cached_property
    def p(self) -> Floats:
        """The occupation probabilities that take part in pumping."""
        if not self._pump.device.order:
            return self.boltzmann
        (shift,) = level_shift(self._delta[0], self._pump.device.stiffness[0, 0] / 2)
        renormalized = self._alpha.sum(axis=0) * shift * fermi(self._delta[0])[1]
        return self._at_order(self.boltzmann, renormalized)

    @cached_property
    def p_slope(self) -> Floats:
        pump = self._pump
        if not pump.device.order:
            return self._boltzmann_slope
        shift, shift_1 = level_shift(self._delta[0], pump.device.stiffness[0, 0] / 2, 1)
        _, f_1, f_2 = fermi(self._delta[0])
        by_gap = self._alpha.sum(axis=0) * (shift_1 * f_1 + shift * f_2)
        slope = np.outer(pump.gaps.slope[0], by_gap)
        slope += np.outer(pump.couplings.slope.sum(axis=0), shift * f_1)
        return self._at_order(self._boltzmann_slope, slope)

    @cached_property
    def g_slope(self) -> Floats:
        """∂g along each axis. It solves the same network as g, with Wᵀ∂g = ∂j − (∂W)ᵀg."""
        graph, drop, (cost, fall, flow) = self.graph, self._drop, self._hops
        head, tail = self._energy_slope[graph.head], self._energy_slope[graph.tail]
        log_slope = self._law.log_slope(cost, graph.junction[:, None], fall)
        sources = (head - tail) * log_slope[:, None]
        sources += (head + tail) / 2
        sources *= (self._conductance * drop)[:, None]
        if self._pump.couplings.varies:
            by_coupling = self._pump.couplings.slope[:, :, None]
            if self._law.pairs:
                squares = 2 * self._alpha[[0, -3], None] * by_coupling[[0, -1]]
                by_coupling = np.vstack([by_coupling * np.ones(flow.shape[1]), squares])
            sources -= by_coupling[graph.junction] * (flow * drop * self._alpha_scale)[:, None]
        return self._network.solve(np.arange(len(drop)), sources)

    @property
    def occupation_slope(self) -> Floats:
        return np.tensordot(self.graph.offsets.T, self._boltzmann_slope, axes=1)

    @property
    def emissivity(self) -> Floats:
        result: Floats = np.einsum("sp,skp->kp", self.g, self.p_slope)
        return result

    @property
    def density(self) -> Floats:
        g, p = self.g_slope, self.p_slope
        result: Floats = (g[:, 0] * p[:, 1] - g[:, 1] * p[:, 0]).sum(axis=0)
        return result


def is_warm(pump: Pump) -> bool:
    """Whether so many states take part that each point is costly, and the fields are smooth."""
    return pump.lattice.count(EXACT_WINDOW) > 100


def block_size(pump: Pump, window: float = EXACT_WINDOW) -> int:
    """How many points to solve together: enough to hide Python's overhead, within memory."""
    states = pump.lattice.count(window)
    band = states ** (2 - 1 / pump.device.islands)
    # The fewer the hops, the more points stay within the processor's cache.
    most = 17_000 if pump.device.states == "lowest" and states <= 3 else 4400
    return int(max(4, min(4e6 / band, most)))


def evaluate(
    pump: Pump, points: Floats, quantity: Callable[[Response], Floats], window: float = EXACT_WINDOW
) -> Floats:
    """A quantity of the `Response` at `points` (axes, …), computed block by block.

    The points of a block share one set of states, so it is quickest if neighbours follow each
    other.
    """
    pump.check_adiabatic()
    flat = points.reshape(len(points), -1) if points.size else np.ones((len(points), 1))
    count = math.ceil(flat.shape[1] / block_size(pump, window))
    blocks = np.array_split(flat, count, axis=1) if count > 1 else [flat]
    # Outside α ≥ 0 the formulas have poles; callers mask or refine those points.
    with np.errstate(all="ignore"):
        values = np.concatenate([quantity(Response(pump, b, window)) for b in blocks], axis=-1)
    return values[..., : points[0].size].reshape(values.shape[:-1] + points.shape[1:])
