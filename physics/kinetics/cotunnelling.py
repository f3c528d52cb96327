"""Processes in which n ≥ 2 junctions each pass one electron in the same direction at once.

One that costs ε has the rate 2π (Π α) × strength × ε/(e^ε − 1). The strength is the same for a
process and its reverse, and is 1 for a single hop. docs/model.md gives the formulas.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache

import numpy as np

from physics.base import Floats, Ints, in_blocks
from physics.kinetics.cotunnelling_pair import pair_slopes, pair_strength
from physics.model.devices.lattice import Lattice, hops

# The processes are computed in blocks of about this many numbers, which fit the processor's cache.
_BLOCK = 30_000
# But a block has at least this many numbers for each subset of junctions. We loop over the subsets
# in Python, which would otherwise take most of the time.
_LEAST_ROW = 2000
# (2π k_BT)², the square of a resonance's width. An energy denominator d enters as D = d/(d² +
# this), which stays finite at d = 0.
_WIDTH = 4 * math.pi**2

KinkBlock = tuple[Ints, Floats, Floats]  # rows, switch and bend: see Processes.kinks


@cache
def junction_sets(junctions: int, order: int) -> Ints:
    """Every choice of `order` junctions, as a row of zeros and ones."""
    chosen = list(itertools.combinations(range(junctions), order))
    sets: Ints = np.eye(junctions, dtype=np.int64)[chosen].sum(axis=1)
    return sets


class Processes(ABC):
    """Rightward processes that all cross the same number of junctions.

    Process e starts from the state `before[e]`, and crosses the junctions marked in `crossed[e]`.
    The methods take a `field` (islands + 1, P): that of the lattice, and as its last row the bias.
    """

    def __init__(self, lattice: Lattice, before: Ints, crossed: Ints) -> None:
        self.order = order = int(crossed[0].sum())
        single, push = hops(before.shape[1]), np.zeros(crossed.shape[1])
        push[[0, -1]] = 1 / 2
        # A virtual state is reached when only a subset of the junctions has passed its electron.
        # Subset s holds a process's k-th junction if bit k of s is set. Such a state need not be
        # among those that the solver keeps.
        bits = np.arange(2**order)[:, None] >> np.arange(order) & 1
        members = np.nonzero(crossed)[1].reshape(-1, order)
        moves = np.einsum("sk,ekm->sem", bits, single[members])
        charging = (moves @ lattice.stiffness * (before + moves / 2)).sum(axis=2)
        # Each subset's cost is linear in the field. The last axis holds its slopes, and then its
        # constant. `_gaps` holds the same for the energy denominators: see `_blocks`.
        costs = np.dstack([moves, -bits @ push[members].T, charging])
        self._gaps = costs - bits.mean(axis=1)[:, None, None] * costs[-1]
        self._gaps[-1] = costs[-1]
        self._rows = np.arange(len(before))

    def strength(self, field: Floats) -> Floats:
        """(processes, P). Where it is negative, the rate is 0."""
        result = np.empty((len(self._rows), field.shape[1]))
        for rows, gaps in self._blocks(field, self._rows):
            result[rows] = self._strength(gaps)
        return result

    def slopes(self, field: Floats, directions: Floats) -> Floats:
        """∂strength along each of the field's `directions` (M + 1, D), as (D, processes, P)."""
        result = np.empty((directions.shape[1], len(self._rows), field.shape[1]))
        for rows, gaps in self._blocks(field, self._rows):
            moved = self._gaps[:, rows, :-1] @ directions
            result[:, rows] = np.einsum("sep,sed->dep", self._by_gap(gaps), moved)
        return result

    def _blocks(self, field: Floats, rows: Ints) -> Iterator[tuple[Ints, Floats]]:
        """The `gaps`, or energy denominators, (subsets, rows, P), for a few `rows` at a time.

        That of a subset S of k of the n junctions is E_S − ε k/n. The last subset is the whole
        process, and holds its cost ε instead.
        """
        field = np.vstack([field, np.ones(field.shape[1])])
        size = max(1, max(_BLOCK // len(self._gaps), _LEAST_ROW) // field.shape[1])
        for block in in_blocks(len(rows), size):
            yield rows[block], self._gaps[:, rows[block]] @ field

    @abstractmethod
    def kinks(self, field: Floats, strength: Floats, rows: Ints) -> Iterator[KinkBlock]:
        """Says where the strengths of the processes `rows` have kinks, block by block.

        Each block is (rows, switch, bend), the last two of the shape (switches, rows, P). A switch
        is a smooth quantity, and a kink lies where it changes its sign. There the slope of the
        strength jumps by `bend` times the slope of the switch.
        """

    @abstractmethod
    def _strength(self, gaps: Floats) -> Floats: ...

    @abstractmethod
    def _by_gap(self, gaps: Floats) -> Floats:
        """The derivative of the strength by each of the denominators."""


class Pairs(Processes):
    """Two junctions. The rate is cut off at 0, so it has a kink where the strength changes sign."""

    def kinks(self, field: Floats, strength: Floats, rows: Ints) -> Iterator[KinkBlock]:
        switch = strength[None, rows]
        yield rows, switch, np.ones_like(switch)

    def _strength(self, gaps: Floats) -> Floats:
        return pair_strength(*gaps[1:])

    def _by_gap(self, gaps: Floats) -> Floats:
        result = np.zeros_like(gaps)
        result[1], result[3] = pair_slopes(*gaps[1:])
        return result


class Multiples(Processes):
    """Three junctions or more, which share the energy equally (Jensen and Martinis)."""

    def kinks(self, field: Floats, strength: Floats, rows: Ints) -> Iterator[KinkBlock]:
        for block, gaps in self._blocks(field, rows):
            yield block, gaps[1:-1], self._by_factor(gaps)[1][1:-1] / _WIDTH

    def _strength(self, gaps: Floats) -> Floats:
        result: Floats = _orderings(_factors(gaps))[-1] ** 2 * self._phase_space(gaps[-1])
        return result

    def _by_gap(self, gaps: Floats) -> Floats:
        strength, result = self._by_factor(gaps)
        square = gaps**2
        result *= np.where(gaps > 0, (_WIDTH - square) / (_WIDTH + square) ** 2, 0)
        growth = sum(2 * gaps[-1] / (square[-1] + _WIDTH * k**2) for k in range(1, self.order))
        result[-1] = strength * growth
        return result

    def _by_factor(self, gaps: Floats) -> tuple[Floats, Floats]:
        """The strength, and its derivative by each subset's factor D."""
        factors = _factors(gaps)
        # Reversing the subsets' order takes their complements.
        before, after = _orderings(factors), _orderings(factors[::-1])[::-1]
        scaled = before[-1] * self._phase_space(gaps[-1])
        return scaled * before[-1], 2 * scaled * before * after

    def _phase_space(self, cost: Floats) -> Floats:
        """Π (ε² + (2πk)²)/(2n − 1)! over k < n: the ways to share the energy among n junctions."""
        terms = [cost**2 + _WIDTH * k**2 for k in range(1, self.order)]
        result: Floats = np.prod(terms, axis=0) / math.factorial(2 * self.order - 1)
        return result


def processes_of(lattice: Lattice, before: Ints, crossed: Ints) -> list[Processes]:
    """These rightward hops as one group for each order of cotunnelling. Single hops get none."""
    order = crossed.sum(axis=1)
    return [
        (Pairs if n == 2 else Multiples)(lattice, before[order == n], crossed[order == n])
        for n in np.unique(order[order > 1])
    ]


def _factors(gaps: Floats) -> Floats:
    """Each subset's factor D; 0 if its denominator is negative, and 1 for no or all junctions."""
    factors: Floats = np.maximum(gaps, 0) / (gaps**2 + _WIDTH)
    factors[[0, -1]] = 1
    return factors


def _orderings(factors: Floats) -> Floats:
    """For each subset, the amplitude to reach it, summed over all orders of its hops.

    One order's amplitude is the product of the factors of the smaller subsets on the way. Building
    each sum from those of the subsets with one junction less takes n 2ⁿ steps, and not n!.
    """
    sums, onward = np.zeros_like(factors), np.empty_like(factors)
    sums[0] = 1
    for subset in range(len(factors)):
        for bit in range(subset.bit_length()):
            if subset >> bit & 1:
                sums[subset] += onward[subset - (1 << bit)]
        onward[subset] = sums[subset] * factors[subset]
    return sums
