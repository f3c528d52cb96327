"""The charge states that a driven pump can reach, and the hops between them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from physics.base import Bools, Floats, Ints
from physics.driven.solver.hops import Hops, hops_of
from physics.driven.solver.reach import (
    MAX_DRIVEN_STATES,
    TOO_MANY_STATES,
    TooManyStatesError,
    first_states,
)
from physics.kinetics.cotunnelling import Processes, processes_of
from physics.kinetics.states import StateGraph, graph_with
from physics.model.drive import ReducedDrive
from physics.model.laws.rate_law import RateLaw
from physics.model.pump import Pump

# Up to this many hops × states, a matrix product is the quickest way to sum over a state's hops.
_DENSE_ENTRIES = 100_000
# The most states in all stages of a long pump together. Each stage has far fewer.
MAX_JOINED = 2000


@dataclass(frozen=True, eq=False)
class Chain:
    """The charge states that are kept for a cycle or a stage of it, and the hops between them.

    The `graph` gives each state as its difference from the `reference` state, (islands, 1). Making
    a chain of more than `most` states raises TooManyStatesError.
    """

    pump: Pump
    drive: ReducedDrive
    reference: Floats
    graph: StateGraph
    most: int = MAX_DRIVEN_STATES

    def __post_init__(self) -> None:
        if self.size > self.most:
            raise TooManyStatesError(TOO_MANY_STATES)

    @staticmethod
    def starting(pump: Pump, drive: ReducedDrive, points: Floats) -> "Chain":
        """Only the ground states at `points` (axes, n), to which survey.py adds the others."""
        delta = pump.gaps.at(points) + drive.gap_shift[:, None]
        empty = np.zeros((len(delta), 1))
        return Chain(pump, drive, *first_states(pump.lattice, pump.lattice.field(delta, empty)))

    def with_law(self, law: RateLaw) -> "Chain":
        return replace(self, drive=replace(self.drive, law=law))

    def with_states(self, offsets: Ints, most: int = MAX_DRIVEN_STATES) -> "Chain":
        """The same pump on other states, which are given like `self.offsets`."""
        reference = self.reference + offsets[0][:, None]
        return Chain(self.pump, self.drive, reference, graph_with(offsets - offsets[0]), most)

    @property
    def size(self) -> int:
        return len(self.graph)

    @property
    def offsets(self) -> Ints:
        return self.graph.offsets

    @cached_property
    def states(self) -> Floats:
        """(states, islands): the electrons on each island."""
        return self.reference.T + self.offsets

    @cached_property
    def hops(self) -> Hops:
        return hops_of(self.graph, self.drive)

    @property
    def edges(self) -> int:
        """The number of rightward hops. The reverse of hop k is hop k + edges."""
        return len(self.hops) // 2

    @cached_property
    def processes(self) -> list[Processes]:
        """The hops through several junctions, in one group for each order of cotunnelling."""
        if not self.drive.cotunnelling:
            return []
        start, crossed = self.hops.start[: self.edges], self.hops.crossed[: self.edges]
        return processes_of(self.pump.lattice, self.offsets[start], crossed)

    @cached_property
    def moves_on(self) -> Bools:
        """Whether each hop changes the state. Cotunnelling through the whole chain does not."""
        result: Bools = self.hops.start != self.hops.end
        return result

    @cached_property
    def _incidence(self) -> Floats | None:
        """Matrices (hops, states) that mark each hop's start, its end, and their difference."""
        if len(self.hops) * self.size > _DENSE_ENTRIES:
            return None
        leaves, enters = np.eye(self.size)[[self.hops.start, self.hops.end],]
        return np.array([leaves, enters, enters - leaves])

    def field(self, points: Floats) -> Floats:
        """The lattice's field at `points`, (M, P): the part of the energy linear in `offsets`."""
        delta = self.pump.gaps.at(points) + self.drive.gap_shift[:, None]
        return self.pump.lattice.field(delta, self.reference)

    def boltzmann(self, field: Floats) -> Floats:
        """The states' probabilities in equilibrium, (P, states)."""
        energy = self.pump.lattice.energies(self.offsets, field)
        weights = np.exp(energy.min(axis=0) - energy)
        return np.ascontiguousarray((weights / weights.sum(axis=0)).T)

    def generator(self, rates: Floats) -> Floats:
        """The matrices W of dp/dt = W p, (…, states, states), for rates (…, hops)."""
        matrix = np.zeros((*rates.shape[:-1], self.size, self.size))
        (tail, head), same = self.hops.start.reshape(2, -1), np.arange(self.size)
        # No two hops in the same direction join the same two states.
        matrix[..., head, tail] = rates[..., : self.edges]
        matrix[..., tail, head] += rates[..., self.edges :]
        matrix[..., same, same] = -self.out_of(rates * self.moves_on)
        return matrix

    def matches(self, other: "Chain") -> Floats:
        """(own states, the other's): 1 where they are the same state, else 0."""
        result: Floats = (self.states[:, None] == other.states).all(axis=2).astype(float)
        return result

    def marked_in(self, other: "Chain", marks: Bools) -> Bools:
        """Carries a mask (…, own states) over to the other chain's states."""
        return marks @ self.matches(other) > 0

    def index_of(self, states: Floats) -> Ints:
        """Where the chain holds each of these states, which are given like `self.states`."""
        index: Ints = (states[:, None] == self.states).all(axis=2).argmax(axis=1)
        return index

    def across(self, values: Floats) -> Floats:
        """For a quantity (…, states), its value after each hop less that before, (…, hops)."""
        if self._incidence is not None:
            return _times(values, self._incidence[2].T)
        result: Floats = values.take(self.hops.end, axis=-1)
        result -= values.take(self.hops.start, axis=-1)
        return result

    def out_of(self, values: Floats) -> Floats:
        """For each state, the sum of a quantity (…, hops) over the hops that leave it."""
        dense = self._incidence
        return self._sums(values, self.hops.start) if dense is None else _times(values, dense[0])

    def into(self, values: Floats) -> Floats:
        """Likewise over the hops that enter it."""
        dense = self._incidence
        return self._sums(values, self.hops.end) if dense is None else _times(values, dense[1])

    def gained(self, flows: Floats) -> Floats:
        """For flows (…, hops), what flows into each state less what flows out."""
        if self._incidence is not None:
            return _times(flows, self._incidence[2])
        half, (tail, head) = self.edges, self.hops.start.reshape(2, -1)
        net = flows[..., :half] - flows[..., half:]
        net *= self.moves_on[:half]
        return self._sums(net, head) - self._sums(net, tail)

    def _sums(self, values: Floats, states: Ints) -> Floats:
        """Adds each of the values (…, hops) to its hop's entry in `states`."""
        index, rows = states.astype(np.intp), values.reshape(math.prod(values.shape[:-1]), -1)
        sums = np.array([np.bincount(index, row, self.size) for row in rows], dtype=float)
        return sums.reshape(*values.shape[:-1], self.size)


def _times(values: Floats, matrix: Floats) -> Floats:
    """As one product of two matrices, which is quicker than a stack of small ones."""
    *rows, columns = values.shape
    product: Floats = values.reshape(math.prod(rows), columns) @ matrix
    return product.reshape(*rows, matrix.shape[1])
