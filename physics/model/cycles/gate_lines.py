"""What the device sees of a cycle: the periodic output of a one-pole low-pass filter.

The output y follows the input x as τ dy/dt = x − y. Times count in periods.
"""

import numpy as np

from physics.base import Floats, Ints
from physics.model.cycles.pieces import Arcs, Edges, Path, sum_by

# The times after a vertex, in τ, at which its transient is cut into stretches. On each of them,
# e^(−t/τ) is nearly a polynomial.
_SETTLING = np.array([0.0, 2, 5, 10, 18, 30])


def filtered(path: Path, response_time: float) -> Path:
    """The path that the device sees when the generator plays `path`.

    `response_time` is τ. An ellipse stays an ellipse, only smaller and delayed.
    """
    if not response_time:
        return path
    if isinstance(path, Arcs):
        delay = 2 * np.pi * response_time
        first, second = path.first - delay * path.second, path.second + delay * path.first
        return Arcs(path.base[:, 0], first / (1 + delay**2), second / (1 + delay**2))
    assert isinstance(path, Edges)
    return FilteredEdges(path, response_time)


class FilteredEdges(Path):
    """A polygon behind the filter. Piece k is the output while the generator plays its edge k."""

    has_corners = True

    def __init__(self, played: Edges, response_time: float) -> None:
        self._played, self._response_time = played, response_time
        self.phase, self.shares = played.phase, played.shares
        self._length = played.shares / response_time  # of each edge, in τ
        # A slow filter leaves only a small ripple round the mean. Measuring from the mean keeps
        # that ripple from being lost in rounding.
        mean = (played.base + played.step / 2) @ played.shares[:, None]
        vertices = played.base - mean
        # The output at the end of each edge, if it had been 0 at the edge's start.
        gained = -np.expm1(-self._length) * vertices + _ramp(self._length) * played.step
        output = np.roll(_periodic(self._length, gained), 1, axis=1)
        # `_lag` is how far the output is behind the input at each vertex.
        self.base, self._lag = mean + output, vertices - output

    def offset(self, index: Ints, t: Floats) -> Floats:
        time = self._length[index] * t
        return self._played.offset(index, t) * _ramp(time) - self._lag[:, index] * np.expm1(-time)

    def tangent(self, index: Ints, t: Floats) -> Floats:
        length, step = self._length[index], self._played.step[:, index]
        return self._lag[:, index] * length * np.exp(-length * t) - step * np.expm1(-length * t)

    def settling(self, weights: Floats, negligible: float) -> tuple[Ints, Floats]:
        """The places (piece, t) at which to cut the pieces, to follow the transient after a vertex.

        No more cuts are made once the rest of a transient, integrated over time, is below
        `negligible`. `weights` says how much each axis counts in that integral.
        """
        size = weights @ np.abs(self._lag - self._played.step / self._length)
        remains = size[:, None] * self._response_time * np.exp(-_SETTLING[:-1])
        t = _SETTLING[1:] / self._length[:, None]
        piece, rank = np.nonzero((t < 0.75) & (remains > negligible))
        return piece, t[piece, rank]

    def pull_back(self, index: Ints, t: Floats, by_point: Floats) -> tuple[Floats, Floats]:
        """Like `Edges.pull_back`, for points of the output.

        The derivatives are by the vertices and durations that the generator plays.
        """
        every = np.arange(len(self))
        # A point depends on the output at the start of its piece, and that on all earlier pieces.
        # So the derivatives by the starts obey the filter's own recurrence, run backwards.
        by_start = sum_by(index, by_point * np.exp(-self._length[index] * t), len(self))
        by_start = _periodic(self._length[::-1], by_start[:, ::-1])[:, ::-1]
        # Each piece starts where the last one ends, so those ends are treated as further points.
        index, t = np.append(index, every), np.append(t, np.ones(len(self)))
        by_point = np.hstack([by_point, np.roll(by_start, -1, axis=1)])
        time = self._length[index] * t
        ahead = t * _ramp(time)
        by_vertex = sum_by(index, by_point * (-np.expm1(-time) - ahead), len(self))
        by_vertex += np.roll(sum_by(index, by_point * ahead, len(self)), 1, axis=1)
        stretch = t * self.tangent(index, t) - ahead * self._played.step[:, index]
        return by_vertex, sum_by(index, by_point * stretch, len(self)).sum(axis=0)


def _ramp(time: Floats) -> Floats:
    """1 − (1 − e^(−t))/t, where t is the `time` in units of τ.

    If the input ramps up from rest, this is the output as a share of the input. For short times a
    series avoids the loss of digits in the difference.
    """
    short, long = np.minimum(time, 0.01), np.maximum(time, 0.01)
    series = np.polyval([-1 / 5040, 1 / 720, -1 / 120, 1 / 24, -1 / 6, 1 / 2, 0], short)
    return np.where(time < 0.01, series, 1 + np.expm1(-long) / long)


def _periodic(length: Floats, gained: Floats) -> Floats:
    """The periodic solution of y[k] = e^(−length[k]) y[k − 1] + gained[k].

    The loop solves it for a start at 0. Each pass doubles the number of earlier terms that y[k]
    includes, so n terms take only log₂ n passes. Then the decaying term that makes y periodic is
    added.
    """
    y, elapsed = gained.copy(), length.copy()
    for shift in (2**k for k in range((len(length) - 1).bit_length())):
        y[:, shift:] += np.exp(-elapsed[shift:]) * y[:, :-shift]
        elapsed[shift:] = elapsed[shift:] + elapsed[:-shift]
    result: Floats = y - np.exp(-elapsed) * y[:, -1:] / np.expm1(-elapsed[-1])
    return result
