"""The points that a fit looks at: a part of the map, binned or thinned, and weighted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from physics.base import Bools, Floats, Ints
from physics.fitting.honeycomb import Honeycomb

# The median size of the difference between two points of white noise, in standard deviations.
_MEDIAN_STEP = 0.954
# The weight of the difference between two sweeps' means, when nothing drifts. At 1/√2 it is as
# noisy as any other point.
_FULL_TRUST = 0.7
# A mixture of polynomials with this share of the largest one's power is rounding.
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class Box:
    """A rectangle of the map, by two corners (x, y)."""

    low: Floats
    high: Floats

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def size(self) -> Floats:
        return self.high - self.low

    def within(self, other: "Box") -> "Box":
        return Box(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def padded(self, margin: Floats) -> "Box":
        return Box(self.low - margin, self.high + margin)

    def holds(self, points: Floats) -> bool:
        return bool(np.all((self.low <= points) & (points <= self.high)))

    def along(self, x: Floats, y: Floats) -> tuple[Bools, Bools]:
        """Which of these columns and rows pass through it."""
        return (self.low[0] <= x) & (x <= self.high[0]), (self.low[1] <= y) & (y <= self.high[1])

    def covers(self, other: "Box") -> bool:
        return self.holds(np.array([other.low, other.high]))


@dataclass(frozen=True, eq=False)
class Marks:
    """Where the user sees a crossing. The fit's own must stay within `reach` of these points."""

    points: Floats  # rows: the lower and the upper triple point
    reach: float

    def allow(self, honeycomb: Honeycomb) -> bool:
        return bool(np.linalg.norm(honeycomb.crossing - self.points, axis=1).max() < self.reach)


@dataclass(frozen=True, eq=False)
class Picture:
    x: Floats
    y: Floats
    values: Floats  # (y, x), with NaNs

    @property
    def box(self) -> Box:
        return Box(np.array([self.x[0], self.y[0]]), np.array([self.x[-1], self.y[-1]]))

    @property
    def pixel(self) -> Floats:
        """The mean step along x and y."""
        return self.box.size / [len(self.x) - 1, len(self.y) - 1]

    def cropped(self, box: Box) -> Self:
        columns, rows = box.along(self.x, self.y)
        return type(self)(self.x[columns], self.y[rows], self.values[np.ix_(rows, columns)])

    def binned(self, columns: int, rows: int) -> Self:
        """The means of blocks of this size."""
        if columns == rows == 1:
            return self
        height, width = len(self.y) // rows, len(self.x) // columns
        blocks = self.values[: height * rows, : width * columns].reshape(height, rows, width, -1)
        known = np.isfinite(blocks)
        count = known.sum(axis=(1, 3))
        total = np.where(known, blocks, 0).sum(axis=(1, 3))
        return type(self)(
            self.x[: width * columns].reshape(width, -1).mean(axis=1),
            self.y[: height * rows].reshape(height, -1).mean(axis=1),
            np.where(2 * count > count.max() / 2, total / np.maximum(count, 1), np.nan),
        )

    def at_most(self, side: int) -> Self:
        return self.binned(-(-len(self.x) // side), -(-len(self.y) // side))

    def reduced(self, side: int, honeycomb: Honeycomb, widest: float) -> Self:
        """About side² points: binned as far as a bin spans at most `widest` k_BT, then thinned."""
        steps = np.abs(honeycomb.slope * self.pixel).max(axis=0)
        wanted = np.maximum(1, np.rint(np.array(self.values.shape[::-1]) / side))
        columns, rows = np.clip(widest / steps, 1, wanted).astype(int)
        return self.binned(columns, rows).thinned(side)

    def thinned(self, side: int) -> Self:
        """About side² points, at uneven steps so that no lattice can hide between them."""
        rows = _spread(len(self.y), max(side, side**2 // len(self.x)))
        columns = _spread(len(self.x), max(side, side**2 // len(self.y)))
        return type(self)(self.x[columns], self.y[rows], self.values[np.ix_(rows, columns)])

    def place(self, index: Floats) -> Floats:
        """Rows of (x, y) for rows of (column, row), which need not be whole."""
        pairs = zip(index.T, (self.x, self.y), strict=True)
        return np.array([np.interp(i, np.arange(len(axis)), axis) for i, axis in pairs]).T


def _spread(length: int, count: int) -> Ints:
    if count >= length:
        return np.arange(length)
    steps, golden = np.arange(count), (np.sqrt(5) - 1) / 2
    return np.unique(((steps + (steps**2 * golden) % 1) * length / count).astype(np.int64))


def filled(values: Floats) -> Floats:
    """With each gap filled from the nearest measured point."""
    from scipy import ndimage

    gaps = ~np.isfinite(values)
    if not gaps.any():
        return values
    nearest = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(np.asarray(nearest))])


class Sample:
    """A picture's measured points, and the weighting that makes their noise about white.

    Each sweep may have an offset of its own, so that slow drift of the sensor is not mistaken for
    a line: a sweep's mean counts only through its difference from the one before, and only as far
    as those differences are quiet in `noise` (by default, in the picture itself). A polynomial
    background of this `degree` is free as well.
    """

    def __init__(
        self, picture: Picture, degree: int, marks: Marks | None = None, noise: Floats | None = None
    ) -> None:
        self.picture, self.degree, self.marks = picture, degree, marks
        grid, values = np.array(np.meshgrid(picture.x, picture.y)), picture.values
        self._known = np.isfinite(values)
        self.points: Floats = np.ascontiguousarray(grid[:, self._known])
        self.values: Floats = values[self._known]
        self._counts = self._known.sum(axis=1)[self._known.any(axis=1)]
        self._starts = np.cumsum(self._counts) - self._counts
        noise = self.values if noise is None else noise
        # The median step between neighbouring points measures the noise, since lines hardly add.
        scatter = np.median(np.abs(np.diff(noise))) / _MEDIAN_STEP
        jumps = np.diff(self._means(noise)) * np.sqrt(self._counts[1:])
        self._trust = min(_FULL_TRUST, scatter / max(jumps.std(), 1e-300)) if len(jumps) else 0.0
        scaled = (self.points.T - picture.box.middle) / (picture.box.size / 2)
        x, y = (legendre.legvander(axis, degree).T for axis in scaled.T)
        self._terms = np.array([x[n - j] * y[j] for n in range(degree + 1) for j in range(n + 1)])
        self._smooth = _orthonormal(self._weighed(self._terms[1:]))

    def polynomials(self, degree: int) -> Floats:
        """Rows: the polynomials in x and y up to this degree, at the points."""
        return self._terms[: (degree + 1) * (degree + 2) // 2]

    def _means(self, values: Floats) -> Floats:
        result: Floats = np.add.reduceat(values, self._starts, axis=-1) / self._counts
        return result

    def _weighed(self, values: Floats) -> Floats:
        means = self._means(values)
        shift = means.copy()
        shift[..., 1:] -= self._trust * (means[..., 1:] - means[..., :-1])
        return values - np.repeat(shift, self._counts, axis=-1)

    def clean(self, values: Floats) -> Floats:
        """Rows of values at the points, weighted and without background."""
        weighted = self._weighed(values)
        weighted -= weighted @ self._smooth.T @ self._smooth
        return weighted

    @cached_property
    def target(self) -> Floats:
        return self.clean(self.values)

    def _centred(self, values: Floats) -> Floats:
        return values - np.repeat(self._means(values), self._counts, axis=-1)

    def background(self, values: Floats) -> Floats:
        """The polynomial that suits `values` best, beside an offset for each sweep."""
        terms = self._centred(self._terms[1:])
        amounts = np.linalg.pinv(terms @ terms.T, _NEGLIGIBLE, hermitian=True) @ (terms @ values)
        return np.asarray(amounts @ self._terms[1:])

    def levelled(self, values: Floats) -> Floats:
        """What is left of `values` without that background and those offsets."""
        return self._centred(values - self.background(values))

    def image(self, values: Floats, gaps: float = 0.0) -> Floats:
        """Values at the points as (…, y, x)."""
        result = np.full(values.shape[:-1] + self._known.shape, gaps)
        result[..., self._known] = values
        return result

    def at_points(self, image: Floats) -> Floats:
        """The reverse of `image`."""
        return np.asarray(image[self._known])


def _orthonormal(rows: Floats) -> Floats:
    """Rows that span the same space."""
    size, mixture = np.linalg.eigh(rows @ rows.T)
    kept = size > _NEGLIGIBLE * size.max()
    result: Floats = (mixture[:, kept] / np.sqrt(size[kept])).T @ rows
    return result
