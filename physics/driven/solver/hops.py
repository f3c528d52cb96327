"""The table of hops between charge states, from which both driven solvers work."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from physics.base import Bools, Floats, Ints
from physics.kinetics.cotunnelling import junction_sets
from physics.kinetics.states import StateGraph, encode, graph_of
from physics.model.devices.lattice import Lattice, crossings, hops
from physics.model.drive import ReducedDrive

# A table is cached if its states × 2^(highest order), a measure of its size, is at most this.
_CACHED_SIZE = 250


@dataclass(frozen=True)
class Hops:
    """Hops out of the states of a `graph`. Each array has an entry for each hop.

    start, end: the indices of the states before and after it. `end` is −1 outside the graph.
    sense: 1 if it moves electrons rightwards, and −1 if leftwards.
    crossed: a row with the electrons that it takes through each junction. Cotunnelling crosses
        several junctions, and an Andreev pair takes two electrons through one.
    """

    graph: StateGraph
    start: Ints
    end: Ints
    sense: Ints
    crossed: Ints

    def __len__(self) -> int:
        return len(self.start)

    def part(self, kept: Bools | Ints) -> "Hops":
        arrays = (self.start, self.end, self.sense, self.crossed)
        return Hops(self.graph, *(each[kept] for each in arrays))

    @cached_property
    def order(self) -> Ints:
        """How many junctions each hop crosses."""
        result: Ints = np.count_nonzero(self.crossed, axis=1)
        return result

    @cached_property
    def junction(self) -> Ints:
        """The leftmost junction that each hop crosses."""
        result: Ints = self.crossed.argmax(axis=1)
        return result

    @cached_property
    def kind(self) -> Ints:
        """The number by which a `RateLaw` knows each hop: see `crossings`."""
        for_pair = self.crossed.shape[1] + (self.junction > 0)
        return np.where(self.crossed.max(axis=1) == 2, for_pair, self.junction)

    @cached_property
    def counted(self) -> Floats:
        """The electrons that each hop takes in from the left lead."""
        return (self.sense * self.crossed[:, 0]).astype(float)

    @cached_property
    def change(self) -> Floats:
        """(hops, islands): what each hop adds to the islands' charges."""
        return (self.sense[:, None] * -np.diff(self.crossed)).astype(float)

    def work(self, bias: Floats) -> Floats:
        """The energy that each hop gains from each bias, (hops, P): half of it at each lead."""
        return np.outer(self.sense * (self.crossed[:, 0] + self.crossed[:, -1]), bias / 2)

    def costs(self, lattice: Lattice, bias: Floats, field: Floats) -> Floats:
        """The energy that each hop costs, (hops, P), in the lattice's `field` (islands, P).

        `bias` comes from `Pump.bias_at`.
        """
        midway = self.graph.offsets[self.start] + self.change / 2
        charging = (self.change @ lattice.stiffness * midway).sum(axis=1)
        result: Floats = self.change @ field
        result += charging[:, None] - self.work(bias)
        return result

    def grown_graph(self) -> StateGraph:
        """The graph, enlarged by the states to which these hops lead."""
        graph = self.graph
        reached = graph.codes[self.start] + encode(self.change.astype(np.int64))
        return graph_of(np.union1d(graph.codes, reached).tolist(), graph.offsets.shape[1])


def hops_of(graph: StateGraph, drive: ReducedDrive, *, leaving: bool = False) -> Hops:
    """The hops between the graph's states, or else those `leaving` it.

    Rightward hops come first, sorted by their order. Within a graph, the second half of the table
    holds the reverse of each hop in the first half.
    """
    highest = graph.offsets.shape[1] + 1 if drive.cotunnelling else 1
    table = _cached if len(graph) << highest <= _CACHED_SIZE else _table
    return table(graph, highest, drive.law.pairs, leaving)


def _table(graph: StateGraph, highest: int, pairs: bool, leaving: bool) -> Hops:
    islands = graph.offsets.shape[1]
    several = [junction_sets(islands + 1, order) for order in range(2, highest + 1)]
    sets = np.vstack([crossings(islands, pairs), *several])
    steps = encode(sets @ hops(islands))[:, None]
    ends = graph.find(graph.codes + np.array([steps, -steps]))  # (sense, set, state)
    way, kind, start = np.nonzero((ends < 0) == leaving)
    # The codes are sorted, and a hop adds the same number to each. So the leftward hops come in
    # the same order as the rightward ones that they reverse.
    return Hops(graph, start, ends[way, kind, start], 1 - 2 * way, sets[kind])


_cached = lru_cache(maxsize=512)(_table)
