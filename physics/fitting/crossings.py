"""First guesses for a map of lines: places where three lines meet, each with its partner.

From every point, short rays look in all directions for a line that runs along them. Nothing here
needs a lattice, a uniform gain or a flat background.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, checkpoint
from physics.files.maps.measured import level_rows
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.samples import Picture, filled

# Lines may be sharp or broad, and cells small or large, so the map is binned to these sides.
_SIDES = (280, 140, 70, 36)
_DIRECTIONS = 48
_ANGLES = 2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
_UNITS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# In points. A line must show on both halves of a ray, so that one which only crosses it does not
# count. The middle junction's line may be short, and needs only the near half.
_NEAR, _FAR = np.arange(1.5, 6), np.arange(6.0, 11)
# In degrees: where the left, middle and right junction's lines may leave a lower triple point.
# With virtual gates, the outer ones lean a little beyond the axes.
_SECTORS = ((245, 346), (7, 83), (104, 205))
# In degrees. At a smaller angle to the middle line, an outer one could stand in for it.
_APART = 33
# A ray sees no line whose direction differs from its own by more than the angle of this tangent.
_ASKEW = 0.6
# The background's slope is the median over a square of this many points.
_BACKGROUND = 11
# So many triple points of each sort, at each binning, look for a partner.
_TRIED = 12
# A guess gets lines that are about two points wide: this many k_BT from one point to the next.
_SHARPNESS = 1.5


@dataclass(frozen=True)
class CrossingGuess:
    honeycomb: Honeycomb  # with both periods at FAR
    pixel: Floats  # of the binning in which it was seen
    strength: float  # of its faintest line

    def repeats(self, other: "CrossingGuess") -> bool:
        apart = np.abs(self.honeycomb.crossing - other.honeycomb.crossing) / self.pixel
        return bool(apart.max() < 3)


def crossings(picture: Picture, *, ridges: bool) -> list[CrossingGuess]:
    """The clearest of each binning, then the second clearest, and so on.

    The lines are steps in the signal, or else `ridges`.
    """
    binnings = {each.values.shape: each for each in map(picture.at_most, _SIDES)}
    ranked: list[tuple[int, CrossingGuess]] = []
    for binned in binnings.values():
        found = sorted(_Rays(binned, ridges).crossings(), key=lambda each: -each.strength)
        distinct = [each for i, each in enumerate(found) if not any(map(each.repeats, found[:i]))]
        ranked += enumerate(distinct)
    return [guess for _, guess in sorted(ranked, key=lambda pair: (pair[0], -pair[1].strength))]


class _Rays:
    """`_short` and `_long` hold each ray's signed evidence of a line, (directions, y, x)."""

    def __init__(self, picture: Picture, ridges: bool) -> None:
        from scipy import ndimage

        self._picture, self._order = picture, 2 if ridges else 1
        levelled = level_rows(picture.values)
        values = filled(levelled).astype(np.float32)

        def derivative(by_x: int, by_y: int) -> Floats:
            return ndimage.gaussian_filter(values, 1.0, order=(by_y, by_x), mode="nearest")

        # The two parts turn like a vector for a step, and twice as fast for a ridge.
        parts = [derivative(0, 1), -derivative(1, 0)]
        if ridges:
            parts = [derivative(2, 0) - derivative(0, 2), 2 * derivative(1, 1)]
        parts = [part - _running_median(part) for part in parts]
        self._field = np.where(np.isfinite(levelled), parts, 0)
        self._short = np.array([self._along(k, _NEAR) for k in range(_DIRECTIONS)])
        far = np.array([self._along(k, _FAR) for k in range(_DIRECTIONS)])
        weaker = np.minimum(np.abs(far), np.abs(self._short)) * (far * self._short > 0)
        self._long = np.sign(far) * np.minimum(np.abs(far + self._short) / 2, 1.5 * weaker)

    def _along(self, direction: int, distances: Floats) -> Floats:
        from scipy import ndimage

        checkpoint()
        reach = int(distances.max()) + 1
        kernel = np.zeros((1, 2 * reach + 1, 2 * reach + 1))
        columns, rows = np.rint(reach + np.outer(_UNITS[direction], distances)).astype(int)
        np.add.at(kernel[0], (rows, columns), 1 / len(distances))
        means = ndimage.correlate(self._field, kernel, mode="constant")
        return self._aligned(means, direction)

    def _aligned(self, field: Floats, direction: int) -> Floats:
        """What a line in this direction would give of the field, less what it would not."""
        turn = self._order * _ANGLES[direction]
        cos, sin = np.float32(np.cos(turn)), np.float32(np.sin(turn))
        wanted, other = cos * field[0] + sin * field[1], cos * field[1] - sin * field[0]
        return np.asarray(np.sign(wanted) * np.maximum(np.abs(wanted) - np.abs(other) / _ASKEW, 0))

    def crossings(self) -> Iterator[CrossingGuess]:
        from scipy import ndimage

        degrees = np.degrees(_ANGLES)
        left, middles, right = (
            np.flatnonzero((a <= degrees) & (degrees <= b)) for a, b in _SECTORS
        )
        long, short = np.abs(self._long), np.abs(self._short)
        for upper in (0, 1):
            # An upper triple point is a lower one, turned by half a circle.
            turned = np.roll(np.arange(_DIRECTIONS), upper * _DIRECTIONS // 2)
            options = []
            for middle in middles:
                apart = np.abs((degrees - degrees[middle] + 90) % 180 - 90) > _APART
                options.append(
                    (turned[left[apart[left]]], turned[middle], turned[right[apart[right]]])
                )
            scores = np.array(
                [
                    np.min([long[a].max(axis=0), short[m], long[b].max(axis=0)], 0)
                    for a, m, b in options
                ]
            )
            score = scores.max(axis=0)
            rows, columns = np.nonzero((score == ndimage.maximum_filter(score, 5)) & (score > 0))
            for i in np.argsort(-score[rows, columns], kind="stable")[:_TRIED]:
                row, column = rows[i], columns[i]
                a, m, b = options[scores[:, row, column].argmax()]
                here = long[:, row, column]
                directions = [a[here[a].argmax()], m, b[here[b].argmax()]]
                if guess := self._with_partner(np.array([column, row]), directions, upper):
                    yield guess

    def _with_partner(
        self, start: Floats, directions: list[int], upper: int
    ) -> CrossingGuess | None:
        """Follow the middle line to where the two outer lines leave in the opposite directions."""
        left, middle, right = directions
        height, width = self._picture.values.shape
        outer = self._long[[left, right], start[1], start[0]]
        sign = np.sign(self._short[middle, start[1], start[0]])
        best, partner = 0.0, start
        for direction in [(middle + turn) % _DIRECTIONS for turn in range(-2, 3)]:
            path = np.rint(start + np.arange(2, max(height, width))[:, None] * _UNITS[direction])
            path = path[((path >= 0) & (path < [width, height])).all(axis=1)].astype(int)
            columns, rows = path.T
            on_line = sign * self._aligned(self._field[:, rows, columns], direction)
            score = np.cumsum(on_line) / np.arange(1, len(path) + 1)
            for way, own in zip((left, right), outer, strict=True):
                opposite = (way + _DIRECTIONS // 2 + np.arange(-1, 2)[:, None]) % _DIRECTIONS
                there = np.sign(own) * (-1) ** self._order * self._long[opposite, rows, columns]
                score = np.minimum(score, there.max(axis=0))
            if len(path) and score.max() > best:
                best, partner = float(score.max()), path[score.argmax()]
        if not best:
            return None
        points = self._picture.place(np.array([start, partner]))
        honeycomb = self._honeycomb(points[::-1] if upper else points, left, right)
        strength = min(best, float(np.abs(outer).min()))
        return CrossingGuess(honeycomb, self._picture.pixel, strength) if honeycomb else None

    def _honeycomb(self, points: Floats, left: int, right: int) -> Honeycomb | None:
        """With these triple points, and these directions of the outer junctions' lines."""
        pixel = self._picture.pixel
        normals = _UNITS[[left, right], ::-1] * [1, -1] / pixel
        if not (normals @ (points[1] - points[0])).all() or (points[1] <= points[0]).any():
            return None
        unit = Honeycomb.lone(points, normals, 1.0)
        if np.linalg.det(unit.slope) <= 0 or (left - right) % (_DIRECTIONS // 2) == 0:
            return None
        mutual = _SHARPNESS / np.linalg.norm(unit.slope * pixel, axis=1).mean()
        return Honeycomb.lone(points, normals, float(mutual))


def _running_median(values: Floats) -> Floats:
    """From every other point of the square, which is four times as fast."""
    from scipy import ndimage

    footprint = np.zeros((_BACKGROUND, _BACKGROUND), dtype=bool)
    footprint[::2, ::2] = True
    return ndimage.median_filter(values, footprint=footprint, mode="mirror")
