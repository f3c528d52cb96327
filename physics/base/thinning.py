"""Finds the few samples of a curve between which it is nearly straight."""

import itertools

import numpy as np

from physics.base.arrays import Floats, Ints

# On a zigzag, each round may split off only one sample, which would take very many rounds. So after
# this many, each stretch that is still too crooked is also cut in half.
_PLAIN_ROUNDS = 40


def corners(
    time: Floats, values: Floats, tolerance: float, *, least: int = 1, most: int | None = None
) -> tuple[Ints, float]:
    """The indices of the samples to keep, and how far any value then is from its straight line.

    `values` has a row for each signal. The curve is first cut into `least` even stretches. Each
    round then splits every stretch at its worst sample (Douglas and Peucker), so corners survive.
    That goes on until the `tolerance` is met, or until there are `most` stretches.
    """
    kept = np.unique(np.linspace(0, len(time) - 1, least + 1).astype(np.int64))
    for done in itertools.count():
        straight = [np.interp(time, time[kept], row[kept]) for row in values]
        miss = np.abs(values - straight).max(axis=0)[:-1]
        miss[kept[:-1]] = 0
        worst = np.maximum.reduceat(miss, kept[:-1]).repeat(np.diff(kept))
        room = (most or len(time)) + 1 - len(kept)
        if worst.max() <= tolerance or room <= 0:
            break
        # If the number of stretches is limited, only the worst ones are split in each round.
        bad = worst > max(tolerance, worst.max() / 2 if most else 0)
        found = np.flatnonzero(bad & (miss == worst))
        found = found[np.unique(np.searchsorted(kept, found), return_index=True)[1]]
        if done >= _PLAIN_ROUNDS and not most:
            found = np.append(found, ((kept[:-1] + kept[1:]) // 2)[bad[kept[:-1]]])
        kept = np.union1d(kept, found[np.argsort(-miss[found])[:room]])
    return kept, float(worst.max())
