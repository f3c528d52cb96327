"""The charge states that a driven pump can reach, and their rates along the cycle."""

import heapq
import math

import numpy as np

from physics.kinetics import rates
from physics.kinetics.states import encode, graph_of
from physics.model.arrays import Floats, Ints
from physics.model.checks import ScenarioError
from physics.model.drive import ReducedDrive
from physics.model.lattice import LowestStates, hops
from physics.model.pump import Pump

MAX_DRIVEN_STATES = 250
# In k_BT: a state that is entered less than once in e^26 periods is left out.
_WINDOW = 26.0


class Chain:
    """One fixed set of states for a whole cycle. `corners` (2, n) must surround the cycle.

    Each edge is listed twice, rightwards and then leftwards: hop k leads from `start[k]` to
    `end[k]` and moves `counted[k]` electrons in from the left lead.
    """

    def __init__(self, pump: Pump, drive: ReducedDrive, corners: Floats) -> None:
        self._pump, self.drive = pump, drive
        islands = pump.device.islands
        self._push = np.zeros(islands + 1)
        self._push[[0, -1]] = drive.bias / 2
        delta = pump.gaps.at(corners) + drive.gap_shift[:, None]
        if isinstance(pump.lattice, LowestStates):
            self._reference, offsets = np.zeros((islands, 1)), pump.lattice.states
        else:
            self._reference = pump.lattice.ground(delta.mean(axis=1, keepdims=True))
            offsets = self._reachable(delta, float(pump.alpha(corners).max()))
        graph = graph_of(encode(offsets).tolist(), islands)
        self._offsets, self.size = graph.offsets, len(graph)
        self.states: Floats = self._reference.T + graph.offsets
        self.start = np.concatenate([graph.tail, graph.head])
        self.end = np.concatenate([graph.head, graph.tail])
        self.junction = np.tile(graph.junction, 2)
        self.sense = np.repeat([1.0, -1.0], len(graph.tail))
        self.counted = self.sense * (self.junction == 0)
        self.leaves = np.eye(self.size)[self.start]
        self.change = np.eye(self.size)[self.end] - self.leaves

    def _reachable(self, delta: Floats, alpha: float) -> Ints:
        """Dijkstra's search, a hop costing its least climb at any time of the cycle.

        A fast pump lags, so it may take each hop at that hop's best moment.
        """
        lattice, islands = self._pump.lattice, len(delta)
        moves = np.concatenate([hops(islands), -hops(islands)])
        field = lattice.field(delta, self._reference)
        least = lattice.energies(moves, field).min(axis=1) - np.concatenate(
            [self._push, -self._push]
        )
        coupling = moves @ lattice.stiffness
        window = _WINDOW + math.log1p(2 * math.pi * alpha * self.drive.period)
        # Each state that is ever the ground state is a start, also behind a high barrier.
        starts = np.unique(lattice.ground(delta) - self._reference, axis=1).T.astype(int)
        waiting = sorted({(0.0, (0,) * islands), *((0.0, tuple(s)) for s in starts.tolist())})
        found: set[tuple[int, ...]] = set()
        while waiting:
            climbed, state = heapq.heappop(waiting)
            if state in found:
                continue
            found.add(state)
            if len(found) > MAX_DRIVEN_STATES:
                raise ScenarioError(
                    f"A driven pump may reach at most {MAX_DRIVEN_STATES} charge states, but this "
                    "one reaches more. Lower the temperature or the bias, or shrink the cycle."
                )
            heights = climbed + np.maximum(least + coupling @ state, 0)
            for height, target in zip(heights.tolist(), (moves + state).tolist(), strict=True):
                if height < window:
                    heapq.heappush(waiting, (height, tuple(target)))
        return np.array(list(found))

    def energies(self, points: Floats) -> Floats:
        """(points, states), over the lowest one's."""
        pump = self._pump
        delta = pump.gaps.at(points) + self.drive.gap_shift[:, None]
        energy = pump.lattice.energies(self._offsets, pump.lattice.field(delta, self._reference))
        result: Floats = (energy - energy.min(axis=0)).T
        return result

    def _costs(self, energy: Floats) -> Floats:
        costs: Floats = energy @ self.change.T - self.sense * self._push[self.junction]
        return costs

    def rates(self, points: Floats, energy: Floats) -> Floats:
        """(points, hops), per period."""
        alpha = np.maximum(self._pump.alpha(points), 0)[self.junction].T
        return rates.bose(self._costs(energy)) * (2 * math.pi * self.drive.period * alpha)

    def rate_slopes(self, points: Floats, energy: Floats) -> Floats:
        """∂rate/∂(x, y), (2, points, hops)."""
        pump, cost = self._pump, self._costs(energy)
        by_cost = -self.rates(points, energy) * (0.5 + rates.log_slope(cost, rates.downhill(cost)))
        by_alpha = rates.bose(cost) * (2 * math.pi * self.drive.period)
        cost_slope = (self.change @ self._offsets @ pump.gaps.slope).T
        alpha_slope = pump.couplings.slope[self.junction].T
        result: Floats = by_cost * cost_slope[:, None] + by_alpha * alpha_slope[:, None]
        return result

    def net_share(self) -> Floats:
        """The share of each hop's equilibrium flow that its reverse does not cancel."""
        share: Floats = -np.expm1(-np.maximum(self.sense * self._push[self.junction], 0))
        return share
