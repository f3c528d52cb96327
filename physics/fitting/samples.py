"""The points that a fit looks at: a map scaled to ±1, binned, blurred or thinned."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from scipy import ndimage

from physics.base import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Picture:
    x: Floats
    y: Floats
    values: Floats  # (y, x), with NaNs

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

    def blurred(self, width_x: float, width_y: float) -> Self:
        known = np.isfinite(self.values)
        sigma = (width_y * len(self.y) / 2, width_x * len(self.x) / 2)
        # The voltages are blurred too, so that a slope stays straight up to the edges.
        y, x = (
            ndimage.gaussian_filter(axis, width, mode="reflect")
            for axis, width in zip((self.y, self.x), sigma, strict=True)
        )
        total, weight = (
            ndimage.gaussian_filter(part, sigma, mode="reflect")
            for part in (np.where(known, self.values, 0), known.astype(float))
        )
        return type(self)(x, y, np.where(weight > 0.5, total / np.maximum(weight, 0.5), np.nan))

    def thinned(self, side: int) -> Self:
        """About side² points, at uneven steps so that no lattice can hide between them."""
        rows = _spread(len(self.y), max(side, side**2 // len(self.x)))
        columns = _spread(len(self.x), max(side, side**2 // len(self.y)))
        return type(self)(self.x[columns], self.y[rows], self.values[np.ix_(rows, columns)])


def _spread(length: int, count: int) -> Ints:
    if count >= length:
        return np.arange(length)
    steps = np.arange(count)
    return np.unique(((steps + (steps**2 * 0.618034) % 1) * length / count).astype(np.int64))


class Sample:
    """A picture's points, and the weighting that makes their noise about white.

    A drifting sensor shifts whole sweeps. So a sweep's mean counts only through its difference
    from the one before, and only as far as those differences are quiet in `residual` (by default,
    in the picture itself). A polynomial background is projected out.
    """

    def __init__(
        self, picture: Picture, degree: int, *, upright: bool, residual: Floats | None = None
    ) -> None:
        self.picture, self.degree, self.upright = picture, degree, upright
        grid, values = np.array(np.meshgrid(picture.x, picture.y)), picture.values
        if upright:
            grid, values = grid.transpose(0, 2, 1), values.T
        swept = np.isfinite(values).any(axis=1)
        self.known = np.isfinite(values[swept])
        self.points: Floats = np.ascontiguousarray(grid[:, swept][:, self.known])
        self.values: Floats = values[swept][self.known]
        self.counts = self.known.sum(axis=1)
        self.starts = np.cumsum(self.counts) - self.counts
        self._noise = noise = self.values if residual is None else residual
        scatter = np.median(np.abs(np.diff(noise))) / 0.954
        jumps = np.diff(self._means(noise)) * np.sqrt(self.counts[1:])
        self._trust = min(0.7, scatter / max(jumps.std(), 1e-300)) if len(jumps) else 0.0
        x, y = (legendre.legvander(axis, degree).T for axis in self.points)
        self.terms = np.array(
            [x[i] * y[j] for i in range(degree + 1) for j in range(degree + 1 - i)]
        )
        self._background = orthonormal(self.weigh(self.terms[1:]))

    def _means(self, values: Floats) -> Floats:
        result: Floats = np.add.reduceat(values, self.starts, axis=-1) / self.counts
        return result

    def weigh(self, values: Floats) -> Floats:
        means = self._means(values)
        shift = means.copy()
        shift[..., 1:] -= self._trust * (means[..., 1:] - means[..., :-1])
        return values - np.repeat(shift.astype(values.dtype), self.counts, axis=-1)

    def weigh_back(self, values: Floats) -> Floats:
        """The transpose of `weigh`."""
        sums = np.add.reduceat(values, self.starts)
        shift = sums + self._trust * np.diff([0, *sums[1:], 0])
        result: Floats = values - np.repeat(shift / self.counts, self.counts)
        return result

    def picture_of(self, values: Floats) -> Picture:
        """With other values at the same points."""
        image = self.picture.values.copy()
        view = image.T if self.upright else image
        view[np.isfinite(view)] = values
        return Picture(self.picture.x, self.picture.y, image)

    def without(self, dropped: Bools) -> "Sample":
        picture = self.picture_of(np.where(dropped, np.nan, self.values))
        return Sample(picture, self.degree, upright=self.upright, residual=self._noise[~dropped])

    def clean(self, values: Floats) -> Floats:
        """Rows of values at the points, weighted and without background."""
        weighted, background = self.weigh(values), self._background.astype(values.dtype, copy=False)
        weighted -= weighted @ background.T @ background
        return weighted

    @cached_property
    def target(self) -> Floats:
        return self.clean(self.values)

    def image(self, values: Floats) -> Floats:
        """Values at the points as (…, sweeps, points of a sweep), with 0 in the gaps."""
        result = np.zeros(values.shape[:-1] + self.known.shape)
        result[..., self.known] = values
        return result


def orthonormal(rows: Floats) -> Floats:
    """Rows that span the same space."""
    size, mixture = np.linalg.eigh(rows @ rows.T)
    kept = size > 1e-11 * size.max()
    result: Floats = (mixture[:, kept] / np.sqrt(size[kept])).T @ rows
    return result
