"""Finds where an electron missed its turn: the gates made a hop due, and moved on without it."""

from typing import Any

import numpy as np

from physics.base import Floats
from physics.driven.results.random_hops import Run
from physics.driven.solver.chain import Chain

from .staircase import BLOCKADE
from .story import PHASE, Story


def missed_turns(chain: Chain, story: Story, run: Run, cycles: int) -> list[list[dict[str, Any]]]:
    """For each of the run's first cycles, when a turn ended unused, and the two states of its hop.

    A turn is the time for which one state is the ground state. It is missed if the islands still
    held the ground state before it, and never reached the new one. A hop that comes during the
    next turn is late, but not missed. A turn in which the new state never leads by more than heat
    supplies does not count, since no hop was really due.
    """
    lattice, gaps = chain.pump.lattice, story.gaps[:, :-1]
    ground = lattice.ground(gaps)
    clear = lattice.excitation(gaps, ground) > BLOCKADE
    starts = np.flatnonzero((ground != np.roll(ground, 1, axis=1)).any(axis=0))
    turns = [(cycle + PHASE[k], k) for cycle in range(cycles) for k in starts]
    held = chain.states[np.append(run.first, chain.end[run.hop])]

    def held_between(state: Floats, begin: float, end: float) -> bool:
        low, high = np.searchsorted(run.time, [begin, end])
        return bool((held[low : high + 1] == state).all(axis=1).any())

    missed: list[list[dict[str, Any]]] = [[] for _ in range(cycles)]
    for (begin, first), (end, last), (next_end, _) in zip(
        turns, turns[1:], turns[2:], strict=False
    ):
        before, due = ground[:, first - 1], ground[:, first]
        # The ground state changed at some time since the instant before `begin`.
        had = held_between(before, begin - PHASE[1], end)
        reached = held_between(due, begin - PHASE[1], next_end)
        was_due = np.roll(clear, -first)[: (last - first) % len(clear)].any()
        if was_due and had and not reached:
            states = {"before": before.astype(int).tolist(), "due": due.astype(int).tolist()}
            missed[int(end)].append({"phase": float(PHASE[last]), **states})
    return missed
