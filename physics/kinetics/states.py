"""Chooses the charge states that matter at a block of points.

A state matters if it is occupied, or if it lies on a path by which an occupied one relaxes.
With three islands such a path can climb far above every occupied state.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from physics.base import Floats, Ints, OutOfReachError, term
from physics.model.devices.lattice import AllStates, Lattice, LowestStates, crossings, hops

MAX_STATES = 6000


def code_range(islands: int) -> int:
    """The largest charge on an island for which two codes can be added without overflow."""
    return _radix(islands) // 4 - 1


def _radix(islands: int) -> int:
    return 1 << min(15, 62 // islands)


def _places(islands: int) -> Ints:
    """The weight of each island in a code. It needs 64 bits, and a browser's default is 32."""
    return _radix(islands) ** np.arange(islands, dtype=np.int64)


def encode(offsets: Ints) -> Ints:
    """Packs each state's charges into one integer, its code, with one digit for each island.

    A code is linear in the charges, so a hop adds the same number to the code of any state.
    """
    return offsets @ _places(offsets.shape[-1])


def _decode(codes: Iterable[int], islands: int) -> Ints:
    radix, places = _radix(islands), _places(islands)
    shifted = np.fromiter(codes, dtype=np.int64) + (radix // 2) * places.sum()
    result: Ints = shifted[:, None] // places % radix - radix // 2
    return result


def _check_spread(offsets: Ints) -> None:
    if np.abs(offsets).max() > (most := code_range(offsets.shape[1])):
        raise OutOfReachError(
            f"An island's charge must vary by at most {most} electrons in so long a chain. Raise "
            "the charging energies, or shrink the cycle."
        )


class StateGraph:
    """States, as offsets from a reference state, and the hops between them.

    Edge e takes an electron rightwards through `junction[e]`, from state `tail[e]` to `head[e]`.
    With `pairs`, Andreev pairs count as two further junctions, as `crossings` numbers them.
    """

    def __init__(self, codes: tuple[int, ...], islands: int, pairs: bool = False) -> None:
        self.codes = np.array(codes, dtype=np.int64)
        self.offsets = _decode(codes, islands)
        _check_spread(self.offsets)
        self.reference = codes.index(0)
        crossed = crossings(islands, pairs)
        targets = self.find(self.codes + encode(crossed @ hops(islands))[:, None])
        self.junction, self.tail = np.nonzero(targets >= 0)
        self.head = targets[self.junction, self.tail]
        self.by_junction = [np.flatnonzero(self.junction == r) for r in range(len(crossed))]
        self.counted = crossed[self.junction, 0]  # the electrons that enter from the left lead

    @cached_property
    def with_pairs(self) -> "StateGraph":
        return StateGraph(tuple(self.codes.tolist()), self.offsets.shape[1], pairs=True)

    def __len__(self) -> int:
        return len(self.codes)

    def find(self, codes: Ints) -> Ints:
        """The index of each code, or −1."""
        index = np.minimum(np.searchsorted(self.codes, codes), len(self) - 1)
        return np.where(self.codes[index] == codes, index, -1)


_small_graph = lru_cache(maxsize=256)(StateGraph)


def graph_of(codes: Iterable[int], islands: int) -> StateGraph:
    ordered = tuple(sorted(codes))
    return (_small_graph if len(ordered) <= 200 else StateGraph)(ordered, islands)


def graph_with(offsets: Ints) -> StateGraph:
    """The graph of these states, (states, islands). They may repeat, and must include 0."""
    _check_spread(offsets)
    return graph_of(set(encode(offsets).tolist()), offsets.shape[1])


@dataclass(frozen=True)
class Selection:
    """The states that are kept for a block of P points."""

    graph: StateGraph
    reference: Floats  # (M, P) or (M, 1): the state from which the offsets count
    energy: Floats  # (states, P), over the ground state's
    depth: Floats | float  # (P,): the deepest trap in k_BT; a weak junction counts as a barrier


def select(lattice: Lattice, delta: Floats, barrier: Floats, window: float) -> Selection:
    """The states that make the occupations and the flows accurate to e^(−window) of themselves.

    `barrier` is what `Pump.barriers` gives for the junctions.
    """
    islands = len(delta)
    if isinstance(lattice, LowestStates):
        graph = graph_with(lattice.states)
        energy = graph.offsets.astype(float) @ delta
        energy -= energy.min(axis=0)
        return Selection(graph, np.zeros((islands, 1)), energy, np.inf)
    assert isinstance(lattice, AllStates)
    ground = lattice.ground(delta)
    field = lattice.field(delta, ground)
    depth: Floats | float = float(barrier.max())
    if lattice.trap_free and depth < 12:
        graph = graph_of(_flood(lattice, field, {0}, lattice.moves, window + depth), islands)
    else:
        graph, depth = _with_paths(lattice, field, barrier, window)
    return Selection(graph, ground, lattice.energies(graph.offsets, field), depth)


def pass_heights(graph: StateGraph, energy: Floats, barrier: Floats) -> Floats:
    """For each state, the highest energy on its easiest way to the ground state, (states, P).

    It is like the lowest mountain pass out of a valley, and is infinite if the graph has no way. A
    hop through junction r counts as `barrier[r]` higher than the higher of its two states.
    """
    height = np.maximum(energy[graph.tail], energy[graph.head]) + barrier[graph.junction]
    best = np.where(energy == energy.min(axis=0), energy, np.inf)
    # Of several degenerate ground states only the first is the goal.
    best[np.cumsum(np.isfinite(best), axis=0) > 1] = np.inf
    while True:
        before = best.copy()
        for edges in graph.by_junction:
            tail, head, climb = graph.tail[edges], graph.head[edges], height[edges]
            best[head] = np.minimum(best[head], np.maximum(best[tail], climb))
            best[tail] = np.minimum(best[tail], np.maximum(best[head], climb))
        if np.array_equal(before, best):
            return best


def _frontier(codes: Iterable[int], moves: Ints, seen: set[int]) -> list[int]:
    """The states that one move reaches from these, and that are not yet `seen`."""
    steps = encode(moves).tolist()
    return list({code + step for code in codes for step in steps} - seen)


def _flood(
    lattice: Lattice, field: Floats, start: set[int], moves: Ints, level: Floats | float
) -> set[int]:
    """Grow `start` by the moves, through states that lie below `level` at some point."""
    found, seen, fresh = set(start), set(start), list(start)
    while fresh:
        frontier = _frontier(fresh, moves, seen)
        seen.update(frontier)
        low = (lattice.energies(_decode(frontier, len(field)), field) < level).any(axis=1)
        fresh = [frontier[i] for i in np.flatnonzero(low)]
        found.update(fresh)
        _check_count(found)
    return found


def _check_count(codes: set[int]) -> None:
    if len(codes) > MAX_STATES:
        raise OutOfReachError(
            f"{term('device.charging')} must leave at most {MAX_STATES} charge states that matter, "
            "but this device has more. Lower the temperature or raise the charging energies, keep "
            'the mutual ones well below 2 E_C, or set "states": "lowest".'
        )


def _with_paths(
    lattice: AllStates, field: Floats, barrier: Floats, window: float
) -> tuple[StateGraph, Floats]:
    """The occupied states and those on their easiest ways down, and each point's deepest trap.

    A trap's depth is how far an electron must climb from an occupied state to reach the ground
    state.
    """
    islands = len(field)
    moves = np.concatenate([hops(islands), -hops(islands)])
    codes = _flood(lattice, field, {0}, lattice.moves, window)
    while True:
        graph = graph_of(codes, islands)
        energy = lattice.energies(graph.offsets, field)
        height = pass_heights(graph, energy, barrier)
        depth = np.where(energy < window, height - energy, 0).max(axis=0)
        cut_off = np.isinf(depth)
        if cut_off.any():
            # Add the lowest neighbours until some path exists; its pass bounds the best one's.
            frontier = _frontier(codes, moves, codes)
            costs = lattice.energies(_decode(frontier, islands), field[:, cut_off])
            lowest = np.argsort(costs, axis=0)[: 1 + len(codes) // 8]
            codes |= {frontier[i] for i in np.unique(lowest)}
            _check_count(codes)
            continue
        wider = _flood(lattice, field, codes, moves, depth + window)
        if len(wider) == len(codes):
            needed = (height <= depth + window).any(axis=1)
            return graph_of(graph.codes[needed].tolist(), islands), depth
        codes = wider
