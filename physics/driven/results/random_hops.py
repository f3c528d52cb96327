"""Single electrons hopping at random, by the rates of the driven pump.

A state is left when the time integral of its escape rate reaches an exponential random number. That
is exact however the rates vary, and the work grows only with the number of hops. The rates come
from a table, for which the periodic state's time steps are cut into small cells.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Ints, OutOfReachError, checkpoint, in_blocks
from physics.driven.solver.chain_rates import ChainRates
from physics.driven.solver.mesh import Mesh
from physics.driven.solver.solution import PeriodicState

MAX_HOPS_PER_CYCLE = 100_000
# Within one cell, the energies may move by so many k_BT, so many periods may pass, and a coupling
# may change by this share of itself.
_CELL_ENERGY, _CELL_TIME, _CELL_COUPLING = 0.05, 1 / 512, 0.01
# A time step is not cut if it has fewer hops than this in each cycle.
_IDLE = 1e-10
# The largest table, in cells × hops.
_MAX_ENTRIES = 20_000_000


@dataclass(frozen=True)
class Run:
    """Whole cycles, one after the other. Times count in periods from the run's start.

    first: the chain's state at the start.
    time, hop: when each hop happened, and which of the chain's it was.
    counts: the electrons that came in from the left lead in each cycle.
    """

    first: int
    time: Floats
    hop: Ints
    counts: Ints


def hops_per_cycle(state: PeriodicState) -> float:
    """The mean number of hops, including those that are undone at once."""
    return float(state.hops_by_step.sum())


def random_run(state: PeriodicState, cycles: int, *, seed: int, start: float = 0.0) -> Run:
    """A sample of the periodic state. Each cycle begins at the fraction `start` of the period."""
    if (expected := hops_per_cycle(state)) > MAX_HOPS_PER_CYCLE:
        raise OutOfReachError(
            f"Electrons hop about {expected:.0e} times in each cycle, and at most "
            f"{MAX_HOPS_PER_CYCLE} hops can be followed one by one. Raise the frequency."
        )
    chain, rng = state.chain, np.random.default_rng(seed)
    chances = state.start.clip(0)
    first = int(rng.choice(chain.size, p=chances / chances.sum()))
    times, hops = _walk(_RateTable(state), first, start + cycles, rng)
    time, hop = np.array(times) - start, np.array(hops, dtype=np.intp)
    early = int((time < 0).sum())
    if early:
        first = int(chain.hops.end[hop[early - 1]])
    time, hop = time[early:], hop[early:]
    counts = np.bincount(time.astype(np.intp), chain.hops.counted[hop], cycles)
    return Run(first, time, hop, counts.astype(np.int64))


class _RateTable:
    """Each hop's rate per period, constant within each cell of the period."""

    def __init__(self, state: PeriodicState) -> None:
        self.chain, path, mesh = state.chain, state.pieces, _cells(state)
        self.lengths = (mesh.end - mesh.start) * path.shares[mesh.piece]
        self.starts = np.cumsum(self.lengths) - self.lengths
        middles = path.point(mesh.piece, (mesh.start + mesh.end) / 2)
        self.rates = np.empty((len(self.lengths), len(self.chain.hops)))
        for block in in_blocks(len(self.rates), 512):
            self.rates[block] = ChainRates(self.chain, middles[:, block]).values.T


def _cells(state: PeriodicState) -> Mesh:
    mesh, path, pump = state.mesh, state.pieces, state.chain.pump
    ends = [path.point(mesh.piece, t) for t in (mesh.start, mesh.end)]
    before, after = (pump.couplings.at(points) for points in ends)
    needs = [
        np.abs(pump.move_slopes @ (ends[1] - ends[0])).max(axis=0) / _CELL_ENERGY,
        (mesh.end - mesh.start) * path.shares[mesh.piece] / _CELL_TIME,
        (np.abs(after - before) / (after + before + 1e-300)).max(axis=0) / _CELL_COUPLING,
    ]
    busy = np.abs(state.hops_by_step) > _IDLE
    parts = np.where(busy, np.ceil(np.max(needs, axis=0)), 1).clip(1)
    if parts.sum() * len(state.chain.hops) > _MAX_ENTRIES:
        raise OutOfReachError(
            "The cycle is too long, for so many charge states, to follow single electrons. "
            "Make it smaller, or lower the temperature."
        )
    return mesh.divided(parts.astype(np.intp))


class _Exits:
    """The ways out of one state."""

    def __init__(self, table: _RateTable, state: int) -> None:
        hops = np.flatnonzero(table.chain.hops.start == state)
        self.hops, self.ends = hops.tolist(), table.chain.hops.end[hops].tolist()
        self.summed = np.cumsum(table.rates[:, hops], axis=1)
        escape = table.rates[:, hops].sum(axis=1)
        self.escape: list[float] = escape.tolist()
        # The integral of the escape rate up to each cell's start, and over the whole period.
        self.integral: list[float] = np.append(0, np.cumsum(escape * table.lengths)).tolist()


def _walk(
    table: _RateTable, state: int, duration: float, rng: np.random.Generator
) -> tuple[list[float], list[int]]:
    """The times and the hops of one random path from `state`, over `duration` periods."""
    starts, known = table.starts.tolist(), {}
    times: list[float] = []
    hops: list[int] = []
    period, cell, within = 0.0, 0, 0.0
    for wait, choice in _random_pairs(rng):
        if state not in known:
            known[state] = _Exits(table, state)
        exits = known[state]
        integral = exits.integral
        goal = integral[cell] + exits.escape[cell] * within + wait
        if goal >= integral[-1] * (duration + 1):
            break
        periods, goal = divmod(goal, integral[-1])
        period, cell = period + periods, bisect_right(integral, goal) - 1
        within = (goal - integral[cell]) / exits.escape[cell]
        time = period + starts[cell] + within
        if time >= duration:
            break
        summed = exits.summed[cell].tolist()
        way = bisect_right(summed, choice * summed[-1])
        times.append(time)
        hops.append(exits.hops[way])
        state = exits.ends[way]
    return times, hops


def _random_pairs(rng: np.random.Generator) -> Iterator[tuple[float, float]]:
    """An exponential and a uniform number for each hop."""
    while True:
        checkpoint()
        yield from zip(rng.exponential(size=4096).tolist(), rng.random(4096).tolist(), strict=True)
