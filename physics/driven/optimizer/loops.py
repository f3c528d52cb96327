"""The search for a loop: plain circles and triangles first, then free polygons from them.

`sense` is 1 for counter-clockwise, else −1.
"""

import numpy as np

from physics.base import Floats
from physics.driven.optimizer.region import round_triple_point
from physics.driven.optimizer.search import FROM_BEST, FROM_START, CycleSearch, Deadline
from physics.driven.optimizer.space import Space, divided

# Of the polygons that are explored. The last descents use twice as many.
VERTICES = 12
# Iterations for a plain shape, and for the polygon with twice the vertices.
_PLAIN, _DOUBLED = 10, 100
# The most descents with that polygon. Each starts from the best so far.
_RESTARTS = 3


class LoopSearch(CycleSearch):
    region_for = staticmethod(round_triple_point)

    def _own_design(self) -> Floats:
        space, pieces = self._space, self._scenario.cycle.pieces()
        if pieces.has_corners and len(pieces) <= 2 * VERTICES:
            design = np.vstack([space.shares(pieces.base), pieces.shares])
            return space.feasible(divided(design, VERTICES))
        points = pieces.point(*pieces.locate(np.arange(VERTICES) / VERTICES))
        return space.evenly_timed(space.shares(points))

    def _explore(self, deadline: Deadline) -> None:
        # The polygons start from the best circle, the best triangle, the given cycle and the box.
        designs = [self.best.design]
        with deadline(1):
            self._try(self.best.design)
        for i, family in enumerate([_circles, _triangles]):
            shapes, moves = family(self._space, self._region.sense)
            with deadline(0.25 * (i + 1)):
                first = min(map(self._try, shapes), key=lambda found: found.value)
                plain = self._descend(first.design, _PLAIN, (0.07 * i, 0.07 * i + 0.07), moves)
                designs.insert(0, divided(plain.design, VERTICES))
        designs.append(_box(self._space, self._region.sense))
        with deadline(0.75):
            for i, start in enumerate(designs):
                self._descend(start, FROM_START, (0.14 + 0.08 * i, 0.22 + 0.08 * i))
        with deadline(1):
            self._descend(divided(self.best.design, VERTICES), FROM_BEST, (0.46, 0.62))

    def _polish(self) -> None:
        # A restart forgets a misleading estimate of the curvature.
        for i in range(_RESTARTS):
            last, shares = self.best, (0.97 - 0.35 / 2**i, 0.97 - 0.175 / 2**i)
            self._descend(divided(last.design, 2 * VERTICES), _DOUBLED, shares)
            if self.best.value > last.value - 0.02:
                break


def _box(space: Space, sense: int) -> Floats:
    """The largest rectangle."""
    corners = np.array([[1.0, 0, 0, 1], [1, 1, 0, 0]])[:, ::sense]
    return divided(space.evenly_timed(corners), VERTICES)


def _circles(space: Space, sense: int) -> tuple[list[Floats], Floats]:
    """Circles of several sizes, and the moves that change their centre and radii."""
    moves = np.zeros((4, 3, VERTICES))
    moves[0, 0] = moves[1, 1] = 1
    moves[2, 0], moves[3, 1] = _regular(VERTICES, sense)
    shapes = [space.centre + size * _regular(VERTICES, sense) for size in (0.06, 0.12, 0.25, 0.45)]
    return [space.evenly_timed(shape) for shape in shapes], moves


def _triangles(space: Space, sense: int) -> tuple[list[Floats], Floats]:
    """Triangles of several sizes and orientations, and the moves of their corners."""
    shapes = [
        space.centre + size * _regular(3, sense, turn)
        for size in (0.12, 0.3, 0.6)
        for turn in np.radians([15, 45, 75, 105])
    ]
    return [space.evenly_timed(shape) for shape in shapes], np.eye(6, 9).reshape(6, 3, 3)


def _regular(count: int, sense: int, turn: float = 0.0) -> Floats:
    angle = turn + sense * 2 * np.pi * np.arange(count) / count
    return np.array([np.cos(angle), np.sin(angle)])
