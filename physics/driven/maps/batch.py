"""The master equation at many points at once, on given charge states and time steps.

The method is the driven solver's Radau collocation, with two nodes in a step. That solver takes one
cycle to nine digits. A map needs fewer digits, but for thousands of cycles. So here the points run
along the last axis of every array, and each NumPy call works on all their small matrices at once.
Nothing in this file assumes detailed balance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats, Ints, in_blocks
from physics.driven.solver.collocation import radau
from physics.driven.solver.hop_rates import hop_rates
from physics.driven.solver.hops import Hops, hops_of
from physics.kinetics.states import StateGraph
from physics.model.drive import ReducedDrive
from physics.model.laws.rate_law import RateLaw
from physics.model.pump import Pump

RULE = radau(2)
# Up to this many states, arithmetic across the points beats LAPACK's call for each matrix.
_FEW_STATES = 14
# Points are solved in blocks of about this many matrix entries, which fit the processor's cache.
_BLOCK_ENTRIES = 150_000
# Stands in for a rate that has underflowed, so that no division is by zero.
_TINY = 1e-300


@dataclass(frozen=True)
class Nodes:
    """The instants at which the rates are taken: two in each time step, or one at rest."""

    offset: Floats  # (axes, nodes): where the gates are, seen from the cycle's centre
    weight: Floats  # (nodes,): the share of the period that each stands for


AT_REST = Nodes(np.zeros((2, 1)), np.ones(1))


@dataclass(frozen=True)
class Batch:
    """One cycle, played about each of the `centres` (axes, P).

    All share one graph of states, but each counts them from its own `reference` state, (M, P).
    """

    pump: Pump
    drive: ReducedDrive
    centres: Floats
    reference: Floats

    def __len__(self) -> int:
        return int(self.centres.shape[1])

    def part(self, index: Ints | slice) -> "Batch":
        return Batch(self.pump, self.drive, self.centres[:, index], self.reference[:, index])

    def field(self, nodes: Nodes) -> Floats:
        """The lattice's field, (M, nodes, P)."""
        gaps = self.pump.gaps
        delta = gaps.at(self.centres) + self.drive.gap_shift[:, None]
        at_centres = self.pump.lattice.field(delta, self.reference)
        result: Floats = at_centres[:, None] + (gaps.slope @ nodes.offset)[:, :, None]
        return result

    def rates(self, hops: Hops, nodes: Nodes, law: RateLaw) -> Floats:
        """(hops, nodes, P), times the time that each node stands for."""
        pump, drive, field = self.pump, replace(self.drive, law=law), self.field(nodes)
        points = (self.centres[:, None] + nodes.offset[:, :, None]).reshape(2, -1)
        cost = hops.costs(pump.lattice, pump.bias_at(points, drive), field.reshape(len(field), -1))
        result = hop_rates(hops, drive, cost, pump.alpha(points)).reshape(-1, *field.shape[1:])
        result *= nodes.weight[:, None]
        return result

    def solve(
        self, graph: StateGraph, nodes: Nodes, *, leaks_by: RateLaw | None = None
    ) -> tuple[Floats, Floats]:
        """The electrons moved rightwards per period, (P,), and the leaks out of the graph.

        The leaks, (hops, P), say how often in a period each hop out of the graph would be taken
        under the law `leaks_by`. Without that law there are none.
        """
        inner, outer = hops_of(graph, self.drive), hops_of(graph, self.drive, leaving=True)
        size, count, left = len(graph), len(self), inner.junction == 0
        # Over a period every junction passes the same charge. We count at the weakest, where the
        # fewest hops to and fro cancel.
        alpha = self.pump.alpha(self.centres).max(axis=1)
        counted = inner.junction == alpha.argmin()
        charge, leak = np.empty(count), np.zeros((len(outer.start) if leaks_by else 0, count))
        block = max(1, _BLOCK_ENTRIES // (size**2 * math.ceil(len(nodes.weight) / 2)))
        for index in in_blocks(count, block):
            part = self.part(index)
            rate = part.rates(inner, nodes, self.drive.law)
            flow = np.zeros((size, size, *rate.shape[1:]))
            # With one island, both junctions join the same two states. An indexed += would keep
            # only one of their rates, so the left junction is entered separately.
            flow[inner.end[left], inner.start[left]] = rate[left]
            flow[inner.end[~left], inner.start[~left]] += rate[~left]
            p = _stationary(flow) if nodes is AT_REST else _periodic(flow)
            passed = (rate[counted] * p[inner.start[counted]]).sum(axis=1)
            charge[index] = (inner.sense * inner.crossed.max(axis=1))[counted] @ passed
            if leaks_by:
                leaving = part.rates(outer, nodes, leaks_by) * np.abs(p)[outer.start]
                leak[:, index] = leaving.sum(axis=1)
        return charge, leak


def _periodic(flow: Floats) -> Floats:
    """The periodic p, (states, nodes, P), for weighted rates `flow[to, from]`.

    The nodes hold the first of each step, and then the second of each, which is the step's end.
    With the generators G, a step that starts from p₀ solves Σ_j d_ij p_j − G_i p_i = a_i p₀.
    """
    (d11, d12), (d21, d22) = RULE.derivative
    a1, a2 = RULE.at_start
    same, steps = np.arange(len(flow)), flow.shape[2] // 2
    first, second = -flow[:, :, :steps], -flow[:, :, steps:]
    first[same, same] = d11 - first.sum(axis=0)
    second[same, same] = d22 - second.sum(axis=0)
    first = _inverse(first)
    second -= d21 * d12 * first
    entering = -d21 * a1 * first
    entering[same, same] += a2
    step = _product(_inverse(second), entering)
    period = step
    while (count := period.shape[2]) > 1:
        pairs = _product(period[:, :, 1::2], period[:, :, : count - 1 : 2])
        period = np.concatenate([pairs, period[:, :, -1:]], axis=2) if count % 2 else pairs
    ends = np.empty((len(flow), steps + 1, flow.shape[3]))
    ends[:, 0] = _stationary(period[:, :, 0].copy())
    for k in range(steps):
        np.einsum("ijp,jp->ip", step[:, :, k], ends[:, k], out=ends[:, k + 1])
    within = np.einsum("ijsp,jsp->isp", first, a1 * ends[:, :-1] - d12 * ends[:, 1:])
    return np.concatenate([within, ends[:, 1:]], axis=1)


def _stationary(flow: Floats) -> Floats:
    """The p that `flow[to, from]` leaves unchanged. It overwrites `flow` and ignores its diagonal.

    One state at a time is removed (GTH elimination). Nothing is subtracted, so traps keep their
    digits.
    """
    p, leaving = np.ones(flow.shape[1:]), np.empty(flow.shape[1:])
    for k in range(len(flow) - 1, 0, -1):
        leaving[k] = flow[:k, k].sum(axis=0) + _TINY
        flow[:k, :k] += (flow[:k, k] / leaving[k])[:, None] * flow[k, :k]
    for k in range(1, len(flow)):
        entering = (flow[k, :k] * p[:k]).sum(axis=0)
        p[:k] *= leaving[k] / (entering + leaving[k])
        p[k] = entering / (entering + leaving[k])
    return p


def _inverse(matrix: Floats) -> Floats:
    """The inverses of matrices (n, n, …), which it may overwrite.

    Their diagonals dominate, so Gauss–Jordan elimination needs no pivoting.
    """
    if len(matrix) > _FEW_STATES:
        return np.asarray(np.linalg.inv(matrix.T).T, dtype=float)
    update = np.empty_like(matrix)
    for k in range(len(matrix)):
        column = matrix[:, k].copy()
        matrix[:, k], matrix[k, k] = 0, 1
        row = matrix[k] / column[k]
        matrix -= np.multiply(column[:, None], row, out=update)
        matrix[k] = row
    return matrix


def _product(left: Floats, right: Floats) -> Floats:
    if len(left) > _FEW_STATES:
        return (np.ascontiguousarray(right.T) @ np.ascontiguousarray(left.T)).T
    result: Floats = np.einsum("ijsp,jksp->iksp", left, right)
    return result
