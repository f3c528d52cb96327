"""The charge states that a driven pump can reach, and the hops between them."""

import copy

import numpy as np

from physics.base import Floats, Ints, OutOfReachError
from physics.driven.solver.reach import MAX_DRIVEN_STATES, TOO_MANY_STATES, Moves
from physics.kinetics.cotunnelling import junction_sets, processes_of
from physics.kinetics.states import check_spread, encode, graph_of
from physics.model.devices.lattice import LowestStates
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# In a long chain the search overrates the states so much that growing them by a survey is quicker.
_SEARCHED = 40


class Chain:
    """A set of states for a whole cycle, or for a stage of it.

    `corners` (axes, n) must surround the cycle.

    Each edge is listed twice: first all rightwards, then all leftwards, and in each half single
    hops come before cotunnelling. Hop k leads from `start[k]` to `end[k]` through the `order[k]`
    junctions marked in `crossed[k]`. It moves `counted[k]` electrons in from the left lead, and
    the bias does the `work[k]` on it. A chain that is not `complete` starts from the ground
    states alone, and has to be grown by a survey.
    """

    def __init__(self, pump: Pump, drive: ReducedDrive, corners: Floats) -> None:
        self.pump, self.drive = pump, drive
        islands = pump.device.islands
        self._push = np.zeros(islands + 1)
        self._push[[0, -1]] = drive.bias / 2
        if isinstance(pump.lattice, LowestStates):
            self._reference, self.complete = np.zeros((islands, 1)), True
            self._link(pump.lattice.states)
            return
        delta = pump.gaps.at(corners) + drive.gap_shift[:, None]
        self._reference = pump.lattice.ground(delta.mean(axis=1, keepdims=True))
        self.moves = Moves(pump, drive, self._push, pump.alpha(corners).max(axis=1))
        # Each state that is ever the ground state is a start, also behind a high barrier.
        grounds = np.unique(pump.lattice.ground(delta) - self._reference, axis=1).T
        starts = np.vstack([grounds, np.zeros(islands)]).astype(np.int64)
        most = MAX_DRIVEN_STATES if islands <= 3 else _SEARCHED
        reached = self.moves.reachable(starts, self.field(corners), most)
        self.complete = reached is not None
        self._link(starts if reached is None else reached)

    def with_states(self, offsets: Ints) -> "Chain":
        """The same with other states, given like `self.offsets`."""
        other = copy.copy(self)
        other._reference = self._reference + offsets[0][:, None]
        other._link(offsets - offsets[0])
        return other

    def _link(self, offsets: Ints) -> None:
        pump, drive, islands = self.pump, self.drive, self.pump.device.islands
        check_spread(offsets)
        graph = graph_of(set(encode(offsets).tolist()), islands)
        if len(graph) > MAX_DRIVEN_STATES:
            raise OutOfReachError(TOO_MANY_STATES)
        self.offsets, self.size = graph.offsets, len(graph)
        self.states: Floats = self._reference.T + graph.offsets
        self.processes = processes_of(pump.lattice, graph, self._push) if drive.cotunnelling else []
        tail = np.concatenate([graph.tail, *(group.tail for group in self.processes)])
        head = np.concatenate([graph.head, *(group.head for group in self.processes)])
        single = junction_sets(islands + 1, 1)[graph.junction]
        self.crossed = np.concatenate([single, *(group.crossed for group in self.processes)] * 2)
        self.edges, self.order = len(tail), self.crossed.sum(axis=1)
        self.start, self.end = np.concatenate([tail, head]), np.concatenate([head, tail])
        self.sense = np.repeat([1.0, -1.0], self.edges)
        self.counted = self.sense * self.crossed[:, 0]
        self.work: Floats = self.sense * (self.crossed @ self._push)
        same = np.eye(self.size)
        self.leaves = same[self.start]
        self.change = same[self.end] - self.leaves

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
        matrix[..., same, same] = rates @ np.minimum(self.change, 0)
        return matrix

    def matches(self, other: "Chain") -> Floats:
        """(own states, the other's): 1 where they are the same state, else 0."""
        result: Floats = (self.states[:, None] == other.states).all(axis=2).astype(float)
        return result

    def across(self, values: Floats) -> Floats:
        """What each hop changes a quantity (…, states) by."""
        changes: Floats = values.reshape(-1, self.size) @ self.change.T
        return changes.reshape(*values.shape[:-1], len(self.start))

    def net_share(self) -> Floats:
        """The share of each hop's equilibrium flow that its reverse does not cancel."""
        return -np.expm1(-np.maximum(self.work, 0))
