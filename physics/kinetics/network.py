"""Solves Wᵀg = j at many points at once.

With detailed balance this is a resistor network. Each hop is a conductance c, its equilibrium
flow, and a hop through the left junction also holds a battery of one electron:

    Σ_j c_ij (g_j − g_i) = Σ_j s_ij,    s_ij = −s_ji = c_ij × (the battery from i to j)
"""

import itertools
import math
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Protocol

import numpy as np

from physics.base import Floats, Ints
from physics.kinetics.states import StateGraph

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Above this many states, `BandedCholesky` is quicker than `StarMesh`. It needs SciPy, so the static
# site always uses `StarMesh`.
_MANY_STATES = 112 if find_spec("scipy") else math.inf
# In k_BT. A trap of depth d magnifies Cholesky's rounding e^d-fold. One round of iterative
# refinement recovers the accuracy up to about this depth.
_SHALLOW = 20.0

Link = tuple[int, int]


class Network(Protocol):
    def solve(self, edges: Ints, sources: Floats) -> Floats:
        """g, (states, …, P), up to a constant, for sources s (edges, …, P) on the given edges."""


def factorise(graph: StateGraph, conductance: Floats, depth: float) -> Network:
    """The quicker solver that is accurate enough. `depth` is the deepest trap's, in k_BT."""
    if len(graph) > _MANY_STATES and depth < _SHALLOW and conductance.min() >= 0:
        with suppress(np.linalg.LinAlgError):
            return BandedCholesky(graph, conductance, refine=depth > 4)
    return StarMesh(graph, conductance)


@lru_cache(maxsize=256)
def _elimination_order(graph: StateGraph) -> list[tuple[int, list[int]]]:
    """The order in which to remove the states, each with the neighbours that it has by then.

    The state with the fewest goes first, since removing it joins them all. The reference stays.
    """
    neighbours: dict[int, set[int]] = {state: set() for state in range(len(graph))}
    for tail, head in zip(graph.tail.tolist(), graph.head.tolist(), strict=True):
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    remaining = set(neighbours) - {graph.reference}
    order = []
    while remaining:
        state = min(remaining, key=lambda s: len(neighbours[s]))
        remaining.remove(state)
        star = neighbours[state]
        for other in star:
            neighbours[other] = (neighbours[other] | star) - {other, state}
        order.append((state, sorted(star)))
    return order


def _add(table: dict[Link, Floats], link: Link, fresh: Floats) -> None:
    """Add to a link; `fresh` is a temporary that the table may keep and change."""
    if link in table:
        fresh += table[link]
    table[link] = fresh


class StarMesh:
    """Removes one state at a time and joins its neighbours (star–mesh or GTH elimination).

    Conductances are never subtracted, and sources are kept by link instead of being summed at each
    state. So a flow keeps every digit even if it is e^−500 times the others, as the only way out of
    a trap can be.
    """

    def __init__(self, graph: StateGraph, conductance: Floats) -> None:
        self._graph = graph
        self._order = _elimination_order(graph)
        self._steps: list[tuple[Floats, list[Floats]]] = []
        links: dict[Link, Floats] = {}
        tails, heads = graph.tail.tolist(), graph.head.tolist()
        for tail, head, flow in zip(tails, heads, conductance, strict=True):
            link = (min(tail, head), max(tail, head))
            links[link] = links[link] + flow if link in links else flow
        for state, star in self._order:
            arms = [links.pop((min(state, other), max(state, other))) for other in star]
            # A closed junction can leave an unoccupied state without any link.
            total = sum(arms, np.full(conductance.shape[1], 1e-305))
            inverse = 1 / total
            shares = [arm * inverse for arm in arms]
            for a, b in itertools.combinations(range(len(star)), 2):
                _add(links, (star[a], star[b]), shares[a] * arms[b])
            self._steps.append((inverse, shares))

    def solve(self, edges: Ints, sources: Floats) -> Floats:
        graph = self._graph
        links: dict[Link, Floats] = {}
        tails, heads = graph.tail[edges].tolist(), graph.head[edges].tolist()
        for tail, head, source in zip(tails, heads, sources, strict=True):
            _add(links, (min(tail, head), max(tail, head)), source * (1 if tail < head else -1))
        g = np.zeros((len(graph), *sources.shape[1:]))
        for (state, star), (inverse, shares) in zip(self._order, self._steps, strict=True):
            for a, other in enumerate(star):
                arm = links.pop((min(state, other), max(state, other)), None)
                if arm is None:
                    continue
                inward, outward = (arm, -arm) if other < state else (-arm, arm)
                g[state] += inward
                for b, third in enumerate(star):
                    if b < a:
                        _add(links, (third, other), shares[b] * outward)
                    elif b > a:
                        _add(links, (other, third), shares[b] * inward)
            g[state] *= inverse
        for (state, star), (_, shares) in zip(self._order[::-1], self._steps[::-1], strict=True):
            for other, share in zip(star, shares, strict=True):
                if other != graph.reference:
                    g[state] += share * g[other]
        return g


class BandedCholesky:
    """For warm devices with many states: all points form one banded matrix."""

    def __init__(self, graph: StateGraph, conductance: Floats, *, refine: bool) -> None:
        from scipy.linalg import lapack
        from scipy.sparse import csr_array

        self._graph, self._conductance, self._refine = graph, conductance, refine
        edges = np.arange(len(graph.tail))
        signs = np.repeat([1.0, -1.0], len(edges))
        places = np.concatenate([graph.head, graph.tail]), np.tile(edges, 2)
        self._incidence = csr_array((signs, places), shape=(len(graph), len(edges)))
        diagonal = abs(self._incidence) @ conductance * (1 + 1e-15) + 1e-305
        # Earthing the ground state through a conductance like its own fixes g's constant.
        diagonal[graph.reference] *= 2
        first, width = np.minimum(graph.tail, graph.head), np.abs(graph.head - graph.tail)
        band = np.zeros((conductance.shape[1], len(graph), width.max() + 1))
        band[:, :, 0] = diagonal.T
        for part in graph.by_junction:
            band[:, first[part], width[part]] -= conductance[part].T
        self._factor, failed = lapack.dpbtrf(
            band.reshape(-1, band.shape[2]).T, lower=1, overwrite_ab=1
        )
        if failed:
            raise np.linalg.LinAlgError("the network is too weakly connected for Cholesky")

    def solve(self, edges: Ints, sources: Floats) -> Floats:
        graph, points = self._graph, sources.shape[-1]
        applied = sources.reshape(len(edges), -1, points)
        g = self._potentials(self._incidence[:, edges], applied)
        if self._refine:
            flows = self._conductance[:, None] * (g[graph.tail] - g[graph.head])
            flows[edges] += applied
            g += self._potentials(self._incidence, flows)
        return g.reshape(len(graph), *sources.shape[1:])

    def _potentials(self, incidence: "csr_array", flows: Floats) -> Floats:
        """The g that results from these `flows` along the edges that `incidence` has as columns."""
        from scipy.linalg import lapack

        _, count, points = flows.shape
        excess = (incidence @ flows.reshape(len(flows), -1)).reshape(-1, count, points)
        columns = excess.transpose(1, 2, 0).reshape(count, -1).T
        g, _ = lapack.dpbtrs(self._factor, columns, lower=1, overwrite_b=1)
        return np.ascontiguousarray(g.T.reshape(count, points, -1).transpose(2, 0, 1))
