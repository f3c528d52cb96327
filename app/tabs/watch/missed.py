"""Finds where an electron missed its turn: the gates made a hop due, and moved on without it."""

import numpy as np

from physics.base import Floats
from physics.driven.results.random_hops import Run
from physics.driven.solver.chain import Chain

from ... import wire
from .staircase import BLOCKADE
from .story import PHASE, Story


def missed_turns(chain: Chain, story: Story, run: Run, cycles: int) -> list[list[wire.MissedHop]]:
    """For each of the run's first cycles: when a hop was missed, and the states it would join.

    A turn is the time for which one state is the ground state, and its hop leads there from the
    ground state before it. The hop is due once it would gain more energy than heat supplies.
    """
    lattice, gaps = chain.pump.lattice, story.gaps[:, :-1]
    ground = lattice.ground(gaps)
    # The bias helps a hop over the leads' gap.
    held_back = np.maximum(chain.drive.law.gap - np.abs(story.bias[:-1]) / 2, 0)
    clear = lattice.excitation(gaps, ground) > BLOCKADE + held_back
    starts = np.flatnonzero((ground != np.roll(ground, 1, axis=1)).any(axis=0))
    turns = [(cycle + PHASE[k], k) for cycle in range(cycles) for k in starts]
    # The run begins during the last turn of the cycle before it.
    turns = [(PHASE[k] - 1, k) for k in starts[-1:]] + turns
    single_hops = chain.hops.change[chain.hops.order == 1]
    held = chain.states[np.append(run.first, chain.hops.end[run.hop])]
    missed: list[list[wire.MissedHop]] = [[] for _ in range(cycles)]
    for (begin, first), (end, last), (next_end, _) in zip(
        turns, turns[1:], turns[2:], strict=False
    ):
        before, due = ground[:, first - 1], ground[:, first]
        due_instants = np.flatnonzero(np.roll(clear, -first)[: (last - first) % len(clear)])
        if not (len(due_instants) and (single_hops == due - before).all(axis=1).any()):
            continue
        # The ground state changed at some time since the instant before `begin`.
        times = (begin - PHASE[1], begin + PHASE[due_instants[0]], end, next_end)
        if (time := _time_of_miss(run.time, held, before, due, times)) is not None:
            phase, (old, new) = round(float(time) % 1, 5), np.array([before, due], int).tolist()
            missed[int(time)].append({"phase": phase, "before": old, "due": new})
    return missed


def _time_of_miss(
    hop_times: Floats, held: Floats, before: Floats, due: Floats, times: tuple[float, ...]
) -> float | None:
    """When the islands left the old state by another way, or else when the turn ended.

    held: the state before each hop, and after the last one.
    times: when the turn begins, when its hop is due, when it ends, and when the next turn ends.
    """
    begin, overdue, end, next_end = np.searchsorted(hop_times, times)
    waits = overdue + np.flatnonzero((held[overdue : end + 1] == before).all(axis=1))
    if not len(waits):
        return None
    wait = int(waits[0])
    # A hop that comes during the next turn is late, but not missed.
    if (held[begin : min(wait + 1, next_end) + 1] == due).all(axis=1).any():
        return None
    return float(hop_times[wait]) if wait < end else times[2]
