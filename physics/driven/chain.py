"""The charge states that a driven pump can reach, and the hops between them."""

import heapq
import math

import numpy as np

from physics.kinetics.cotunnelling import junction_sets, processes_of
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
    """One fixed set of states for a whole cycle. `corners` (axes, n) must surround the cycle.

    Each edge is listed twice: first all rightwards, then all leftwards, and in each half single
    hops come before cotunnelling. Hop k leads from `start[k]` to `end[k]` through the `order[k]`
    junctions marked in `crossed[k]`. It moves `counted[k]` electrons in from the left lead, and
    the bias does the `work[k]` on it.
    """

    def __init__(self, pump: Pump, drive: ReducedDrive, corners: Floats) -> None:
        self.pump, self.drive = pump, drive
        islands = pump.device.islands
        self._push = np.zeros(islands + 1)
        self._push[[0, -1]] = drive.bias / 2
        delta = pump.gaps.at(corners) + drive.gap_shift[:, None]
        if isinstance(pump.lattice, LowestStates):
            self._reference, offsets = np.zeros((islands, 1)), pump.lattice.states
        else:
            self._reference = pump.lattice.ground(delta.mean(axis=1, keepdims=True))
            offsets = self._reachable(delta, pump.alpha(corners).max(axis=1))
        graph = graph_of(encode(offsets).tolist(), islands)
        self.offsets, self.size = graph.offsets, len(graph)
        self.states: Floats = self._reference.T + graph.offsets
        self.processes = processes_of(pump.lattice, graph, self._push) if drive.cotunnelling else []
        tail = np.concatenate([graph.tail, *(group.tail for group in self.processes)])
        head = np.concatenate([graph.head, *(group.head for group in self.processes)])
        single = junction_sets(islands + 1, 1)[graph.junction]
        self.crossed = np.vstack([single, *(group.crossed for group in self.processes)] * 2)
        self.edges, self.order = len(tail), self.crossed.sum(axis=1)
        self.start, self.end = np.concatenate([tail, head]), np.concatenate([head, tail])
        self.sense = np.repeat([1.0, -1.0], self.edges)
        self.counted = self.sense * self.crossed[:, 0]
        self.work: Floats = self.sense * (self.crossed @ self._push)
        self.leaves = np.eye(self.size)[self.start]
        self.change = np.eye(self.size)[self.end] - self.leaves

    def _reachable(self, delta: Floats, alpha: Floats) -> Ints:
        """Dijkstra's search, a hop costing its least climb at any time of the cycle.

        A fast pump lags, so it may take each hop at that hop's best moment. Cotunnelling passes
        under any barrier, at the price of its weakness.
        """
        lattice, islands = self.pump.lattice, len(delta)
        orders = range(1, islands + 1 if self.drive.cotunnelling else 2)
        sets = np.vstack([junction_sets(islands + 1, order) for order in orders])
        # Against a single hop, cotunnelling is slowed by about the α of each further junction.
        slowing = sets * -np.log(alpha.clip(1e-300, 1))
        weakness = slowing.sum(axis=1) - np.where(sets, slowing, np.inf).min(axis=1)
        sets, weakness = np.concatenate([sets, -sets]), np.tile(weakness, 2)
        moves = sets @ hops(islands)
        field = lattice.field(delta, self._reference)
        least = lattice.energies(moves, field).min(axis=1) - sets @ self._push
        coupling = moves @ lattice.stiffness
        window = _WINDOW + math.log1p(2 * math.pi * alpha.max() * self.drive.period)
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
            heights = climbed + weakness + np.maximum(least + coupling @ state, 0)
            for height, target in zip(heights.tolist(), (moves + state).tolist(), strict=True):
                if height < window:
                    heapq.heappush(waiting, (height, tuple(target)))
        return np.array(list(found))

    def field(self, points: Floats) -> Floats:
        """The lattice's field, (M, P), from which `offsets` take their energies."""
        delta = self.pump.gaps.at(points) + self.drive.gap_shift[:, None]
        return self.pump.lattice.field(delta, self._reference)

    def generator(self, rates: Floats) -> Floats:
        """The matrices W of dp/dt = W p, (…, states, states), for rates (…, hops)."""
        matrix = np.zeros((*rates.shape[:-1], self.size, self.size))
        tail, head, same = self.start[: self.edges], self.end[: self.edges], np.arange(self.size)
        # No two hops in the same direction join the same two states.
        matrix[..., head, tail] = rates[..., : self.edges]
        matrix[..., tail, head] += rates[..., self.edges :]
        matrix[..., same, same] = 0
        matrix[..., same, same] = -matrix.sum(axis=-2)
        return matrix

    def net_share(self) -> Floats:
        """The share of each hop's equilibrium flow that its reverse does not cancel."""
        share: Floats = -np.expm1(-np.maximum(self.work, 0))
        return share
