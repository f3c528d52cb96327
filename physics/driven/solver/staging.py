"""Cuts the period into stages, each with only the charge states that it enters.

A long chain enters dozens of states in a period but few at a time, and a step costs about the
square of their number.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.base import Bools, Floats, Ints
from physics.driven.solver.chain import MAX_JOINED, Chain
from physics.driven.solver.mesh import Mesh
from physics.driven.solver.reach import MAX_DRIVEN_STATES

# The period is cut into this many blocks, and each stage is a run of them.
_BLOCKS = 40
# We reckon a stage's cost as steps × states², plus an overhead for setting it up. The overhead is
# the first number, or in a large chain the second number for each of the chain's states.
_OVERHEAD, _OVERHEAD_PER_STATE = 2500, 70


@dataclass(frozen=True)
class Staging:
    """`chain` holds the states of all `chains`. Each stage but the first starts at a (piece, t)."""

    chain: Chain
    chains: list[Chain]
    piece: Ints
    t: Floats

    def split(self, mesh: Mesh, most: int) -> Iterator[tuple[Chain, Mesh]]:
        """Each stage's states and steps, of a mesh that is cut where the stages start.

        A stage of more than `most` steps comes as several.
        """
        cuts = np.searchsorted(mesh.piece + (mesh.start + mesh.end) / 2, self.piece + self.t)
        ends = itertools.pairwise([0, *cuts, len(mesh.piece)])
        for chain, (low, high) in zip(self.chains, ends, strict=True):
            for first in range(low, high, most):
                part = slice(first, min(first + most, high))
                yield chain, Mesh(mesh.piece[part], mesh.start[part], mesh.end[part])


def unstaged(chain: Chain) -> Staging:
    return Staging(chain, [chain], np.empty(0, np.intp), np.empty(0))


def staged(chain: Chain, needed: Bools, mesh: Mesh, most: int = MAX_DRIVEN_STATES) -> Staging:
    """The cheapest stages, if `needed` (steps, states) marks the states that each step enters.

    Short stages have fewer states, but each has an overhead. Dynamic programming over the blocks
    finds the best cuts. A stage of more than `most` states is refused.
    """
    used = needed.any(axis=0)
    chain, needed = chain.with_states(chain.offsets[used], MAX_JOINED), needed[:, used]
    edges = np.unique(np.linspace(0, len(needed), _BLOCKS + 1).astype(int))
    blocks = np.logical_or.reduceat(needed, edges[:-1])
    # For each boundary between blocks: the least cost up to it, and where the last stage starts
    least, start = np.zeros(len(edges)), np.zeros(len(edges), int)
    overhead = max(_OVERHEAD, _OVERHEAD_PER_STATE * chain.size)
    for end in range(1, len(edges)):
        sizes = np.logical_or.accumulate(blocks[:end][::-1])[::-1].sum(axis=1)
        costs = least[:end] + overhead + (edges[end] - edges[:end]) * sizes**2
        least[end], start[end] = costs.min(), costs.argmin()
    cuts = [len(blocks)]
    while cuts[0]:
        cuts.insert(0, int(start[cuts[0]]))
    if len(cuts) == 2:
        return unstaged(chain.with_states(chain.offsets, most))  # which checks their number
    sets = np.logical_or.reduceat(blocks, cuts[:-1])
    first = edges[cuts[1:-1]]
    chains = [chain.with_states(chain.offsets[each], most) for each in sets]
    return Staging(chain, chains, mesh.piece[first], mesh.start[first])
