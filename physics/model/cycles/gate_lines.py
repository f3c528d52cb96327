"""What the device sees of a cycle: the periodic output of a one-pole low-pass filter.

The output y follows the input x as τ dy/dt = x − y. Times count in periods.
"""

import numpy as np

from physics.base import Floats, Ints
from physics.model.cycles.pieces import Arcs, Edges, Path, sum_by

# In units of τ after a vertex: stretches on each of which e^(−t/τ) is nearly a polynomial.
_SETTLING = np.array([0.0, 2, 5, 10, 18, 30])


def filtered(path: Path, response_time: float) -> Path:
    """`response_time` is τ; at 0 the device sees the path itself."""
    if not response_time:
        return path
    if isinstance(path, Arcs):
        delay = 2 * np.pi * response_time
        first, second = path.first - delay * path.second, path.second + delay * path.first
        return Arcs(path.base[:, 0], first / (1 + delay**2), second / (1 + delay**2))
    assert isinstance(path, Edges)
    return FilteredEdges(path, response_time)


class FilteredEdges(Path):
    """Piece k is the output while the generator plays its edge k."""

    has_corners = True

    def __init__(self, played: Edges, response_time: float) -> None:
        self._played, self._response_time = played, response_time
        self.phase, self.shares = played.phase, played.shares
        self._length = played.shares / response_time  # of each edge, in τ
        # Counting from the mean keeps the digits of a small output.
        mean = (played.base + played.step / 2) @ played.shares[:, None]
        vertices = played.base - mean
        gained = -np.expm1(-self._length) * vertices + _ramp(self._length) * played.step
        output = np.roll(_periodic(self._length, gained), 1, axis=1)
        self.base, self._lag = mean + output, vertices - output

    def offset(self, index: Ints, t: Floats) -> Floats:
        time = self._length[index] * t
        return self._played.offset(index, t) * _ramp(time) - self._lag[:, index] * np.expm1(-time)

    def tangent(self, index: Ints, t: Floats) -> Floats:
        length, step = self._length[index], self._played.step[:, index]
        return self._lag[:, index] * length * np.exp(-length * t) - step * np.expm1(-length * t)

    def settling(self, weights: Floats, negligible: float) -> tuple[Ints, Floats]:
        """Places (piece, t) that resolve the transient after each vertex.

        A transient is left alone once its integral over time, with the `weights` of the axes, is
        negligible.
        """
        size = weights @ np.abs(self._lag - self._played.step / self._length)
        remains = size[:, None] * self._response_time * np.exp(-_SETTLING[:-1])
        t = _SETTLING[1:] / self._length[:, None]
        piece, rank = np.nonzero((t < 0.75) & (remains > negligible))
        return piece, t[piece, rank]

    def pull_back(self, index: Ints, t: Floats, by_point: Floats) -> tuple[Floats, Floats]:
        """As for `Edges`, and so by the vertices and durations that the generator plays."""
        every = np.arange(len(self))
        by_start = sum_by(index, by_point * np.exp(-self._length[index] * t), len(self))
        by_start = _periodic(self._length[::-1], by_start[:, ::-1])[:, ::-1]
        # Each piece's end is one more point: the start of the next.
        index, t = np.append(index, every), np.append(t, np.ones(len(self)))
        by_point = np.hstack([by_point, np.roll(by_start, -1, axis=1)])
        time = self._length[index] * t
        ahead = t * _ramp(time)
        by_vertex = sum_by(index, by_point * (-np.expm1(-time) - ahead), len(self))
        by_vertex += np.roll(sum_by(index, by_point * ahead, len(self)), 1, axis=1)
        stretch = t * self.tangent(index, t) - ahead * self._played.step[:, index]
        return by_vertex, sum_by(index, by_point * stretch, len(self)).sum(axis=0)


def _ramp(time: Floats) -> Floats:
    """1 − (1 − e^(−t))/t: the share of a ramp that the output has followed after t/τ."""
    short, long = np.minimum(time, 0.01), np.maximum(time, 0.01)
    series = np.polyval([-1 / 5040, 1 / 720, -1 / 120, 1 / 24, -1 / 6, 1 / 2, 0], short)
    return np.where(time < 0.01, series, 1 + np.expm1(-long) / long)


def _periodic(length: Floats, gained: Floats) -> Floats:
    """The periodic solution of y[k] = e^(−length[k]) y[k − 1] + gained[k], by doubling."""
    y, elapsed = gained.copy(), length.copy()
    for shift in (2**k for k in range((len(length) - 1).bit_length())):
        y[:, shift:] += np.exp(-elapsed[shift:]) * y[:, :-shift]
        elapsed[shift:] = elapsed[shift:] + elapsed[:-shift]
    result: Floats = y - np.exp(-elapsed) * y[:, -1:] / np.expm1(-elapsed[-1])
    return result
