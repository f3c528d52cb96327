"""Drops the vertices that a polygon or pulses can best do without."""

import heapq
import itertools

import numpy as np

from physics.model.cycles.cycle import Cycle


def thinned(cycle: Cycle, limit: int) -> tuple[Cycle, float]:
    """At most `limit` vertices, and the largest change at any time as a share of the extent.

    Douglas and Peucker's method, taking the worst stretch first, so corners survive.
    """
    pieces = cycle.pieces()
    time, points = pieces.phase, np.hstack([pieces.base, pieces.base[:, :1]])
    scaled = points / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-300)

    def worst(a: int, b: int) -> tuple[float, int, int, int]:
        share = (time[a:b] - time[a]) / (time[b] - time[a])
        line = np.outer(scaled[:, a], 1 - share) + np.outer(scaled[:, b], share)
        errors = np.abs(scaled[:, a:b] - line).max(axis=0)
        return -float(errors.max()), a, a + int(errors.argmax()), b

    count = len(pieces)
    cuts = sorted({0, count // 3, 2 * count // 3, count})
    stretches = sorted(worst(a, b) for a, b in itertools.pairwise(cuts))
    while len(stretches) < limit and -stretches[0][0] > 1e-10:
        _, a, middle, b = heapq.heappop(stretches)
        heapq.heappush(stretches, worst(a, middle))
        heapq.heappush(stretches, worst(middle, b))
    kept = sorted(a for _, a, _, _ in stretches)
    durations = np.diff(time[[*kept, count]])
    return cycle.through(points[:, kept].T, durations.tolist()), -stretches[0][0]
