"""First guesses: lattices from the map's spectrum, and random ones for a map of few cells."""

import itertools
from functools import cache

import numpy as np
from scipy import fft, ndimage

from physics.base import Floats, Ints, checkpoint
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Model, sound
from physics.fitting.samples import Picture, Sample
from physics.fitting.signals import Peaks, Signal, Steps

# K_12/K_11 and K_12/K_22 of the patterns that are tried.
_SHAPES = ((0.1, 0.1), (0.3, 0.3), (0.5, 0.5), (0.7, 0.7), (0.25, 0.5), (0.5, 0.25))
_CELL = 64
_PHASES = np.array(list(itertools.product(np.arange(6) / 6, repeat=2)))
_MATRICES = np.array(list(itertools.product(range(-3, 4), repeat=4))).reshape(-1, 2, 2)
_CHANGES_OF_BASIS = _MATRICES[np.abs(np.linalg.det(_MATRICES)).round() == 1]
KINDS = (Steps, Peaks)


def plain(kind: type[Signal], honeycomb: Honeycomb) -> Model:
    return Model(kind, honeycomb, np.zeros(3 if issubclass(kind, Peaks) else 0))


def _stiffness(shape: int, scale: float) -> Floats:
    first, second = _SHAPES[shape]
    matrix: Floats = np.array([[1 / first, 1], [1, 1 / second]]) * np.sqrt(first * second) * scale
    return matrix


@cache
def _table(kind: type[Signal], scale: float) -> Floats:
    """The periodic part of each column over one cell, (columns, shapes × cell)."""
    induced = (np.indices((_CELL, _CELL)).reshape(2, -1) + 0.5) / _CELL
    parts = []
    for shape in range(len(_SHAPES)):
        model = plain(kind, Honeycomb.of([0, 0], np.eye(2), _stiffness(shape, scale)))
        columns = kind(model.honeycomb, model.settings, induced).columns
        parts.append(columns - induced if kind is Steps else columns)
    return np.hstack(parts).astype(np.float32)


def screen(
    sample: Sample, charges: Floats, lattices: Floats, shapes: Ints, scale: float, keep: int
) -> list[tuple[float, Model]]:
    """For each kind of signal the `keep` guesses that explain most, with that variance."""
    scores = np.empty((len(KINDS), len(charges)))
    points, target = sample.points.astype(np.float32), sample.target.astype(np.float32)
    for begin in range(0, len(charges), 128):
        checkpoint()
        block = slice(begin, begin + 128)
        induced = (lattices[block] * _CELL).astype(np.float32) @ points
        induced += ((charges[block, :, None] % 1 + 128) * _CELL).astype(np.float32)
        cell = induced.astype(np.int32) & (_CELL - 1)
        index = (shapes[block, None] * _CELL + cell[:, 0]) * _CELL + cell[:, 1]
        for score, kind in zip(scores, KINDS, strict=True):
            score[block], earlier = 0, None
            for table in _table(kind, scale):
                column = sample.clean(table.take(index))
                if earlier is not None:
                    column -= earlier * np.einsum("gp,gp->g", column, earlier)[:, None]
                column /= np.sqrt(np.einsum("gp,gp->g", column, column) + 1e-6)[:, None]
                score[block] += (column @ target) ** 2 / len(target)
                earlier = column
    found = []
    for score, kind in zip(scores, KINDS, strict=True):
        for i in np.argsort(-score)[:keep]:
            honeycomb = Honeycomb.of(charges[i], lattices[i], _stiffness(shapes[i], scale))
            if sound(honeycomb):
                found.append((float(score[i]), plain(kind, honeycomb.centred())))
    return found


def every_phase(lattice: Floats) -> tuple[Floats, Floats, Ints]:
    """Guesses for `screen` with this lattice."""
    shapes = np.repeat(np.arange(4), len(_PHASES))
    return np.tile(_PHASES, (4, 1)), np.broadcast_to(lattice, (len(shapes), 2, 2)), shapes


def random_guesses(
    random: np.random.Generator, count: int, fewest: float, most: float
) -> tuple[Floats, Floats, Ints]:
    """Guesses for `screen` with a crossing in the map, and so many periods along each axis."""
    own = np.exp(random.uniform(np.log(fewest), np.log(most), (count, 2))) / 2
    cross = random.triangular(-0.45, 0.15, 0.75, (count, 2)) * own[:, ::-1]
    lattices = np.stack([own[:, 0], cross[:, 0], cross[:, 1], own[:, 1]], axis=1).reshape(-1, 2, 2)
    charges = 0.5 - (lattices @ random.uniform(-0.8, 0.8, (count, 2, 1)))[:, :, 0]
    return charges, lattices, random.integers(len(_SHAPES), size=count)


def spectral_lattices(picture: Picture, upright: bool, most: int) -> list[Floats]:
    """Lattices that pairs of the spectrum's peaks span, the likeliest first."""
    waves = _waves(picture, upright)
    pairs = [np.array(pair) for pair in itertools.combinations(waves, 2)]
    lattices = np.array([basis for pair in pairs for basis in _likely_bases(pair, 3)])
    if not len(lattices):
        return []
    # A true lattice has the strongest peaks among its first harmonics.
    orders = np.rint(waves @ np.linalg.inv(lattices))
    miss = np.linalg.norm(orders @ lattices - waves, axis=2)
    tolerance = np.minimum(0.2, np.abs(lattices).max(axis=2).min(axis=1) / 5)[:, None]
    weight = (np.maximum(np.abs(orders).sum(axis=2), 1) * np.arange(1, len(waves) + 1)) ** -0.4
    merit = (np.exp(-((miss / tolerance) ** 2)) * weight).sum(axis=1) * (1.3 - _skew(lattices))
    found: list[Floats] = []
    for lattice in lattices[np.argsort(-merit)]:
        if len(found) < most and all(np.abs(lattice - other).max() > 0.13 for other in found):
            found.append(lattice)
    return found


def related_lattices(lattice: Floats) -> list[Floats]:
    """The same lattice in other bases, and those with half or twice as many cells."""
    doubling = np.array([[[2, 0], [0, 1]], [[1, 0], [0, 2]], [[1, 1], [-1, 1]]])
    others = np.concatenate([doubling, np.linalg.inv(doubling)]) @ lattice
    return [*_likely_bases(lattice, 3), *(b for other in others for b in _likely_bases(other, 1))]


def _skew(lattices: Floats) -> Floats:
    """0 without cross-talk, and about 1 where a gate acts on both islands alike."""
    (a, b), (c, d) = np.moveaxis(lattices, 0, -1)
    cross = np.array([b / d, c / a])
    return np.asarray(np.maximum(cross, -1.5 * cross).sum(axis=0) / 2)


def _likely_bases(lattice: Floats, most: int) -> list[Floats]:
    if abs(np.linalg.det(lattice)) < 0.05:
        return []
    bases = _CHANGES_OF_BASIS @ lattice
    bases = bases[(np.minimum(bases[:, 0, 0], bases[:, 1, 1]) > 0.2) & (np.linalg.det(bases) > 0)]
    skew = _skew(bases)
    return [bases[i] for i in np.argsort(skew)[:most] if skew[i] < 0.95]


def _waves(picture: Picture, upright: bool) -> Floats:
    """The strongest wave vectors, in periods for each unit of x and y."""
    even = [np.linspace(axis[0], axis[-1], len(axis)) for axis in (picture.x, picture.y)]
    columns, rows = (
        np.rint(np.interp(new, old, np.arange(len(old)))).astype(int)
        for new, old in zip(even, (picture.x, picture.y), strict=True)
    )
    values = picture.values[np.ix_(rows, columns)]
    sample = Sample(Picture(even[0], even[1], values), 3, upright=upright)
    image = np.zeros(values.shape)
    view = image.T if upright else image
    view[np.isfinite(values.T if upright else values)] = sample.target
    image *= np.outer(*(np.minimum(2 * np.hanning(side + 2)[1:-1], 1) for side in image.shape))
    shape = [fft.next_fast_len(4 * side) for side in image.shape]
    along_y, along_x = (
        fft.fftfreq(side, axis[1] - axis[0]) for side, axis in zip(shape, even[::-1], strict=True)
    )
    size = np.hypot(along_x, along_y[:, None])
    power = np.abs(fft.fft2(image, shape)) * np.sqrt(np.minimum(size, 3))
    peak = (power == ndimage.maximum_filter(power, 5, mode="wrap")) & (size > 0.35) & (power > 0)
    row, column = np.nonzero(peak & (along_x + 1.001 * along_y[:, None] > 0))
    strongest = np.argsort(-power[row, column])[:40]
    row, column = row[strongest], column[strongest]
    # Sharp peaks have many harmonics of one height, of which the lowest tell most.
    strong = power[row, column] > 0.3 * power[row, column].max(initial=0)
    lowest = np.argsort(np.where(strong, size[row, column], np.inf))[: min(6, strong.sum())]
    kept = np.union1d(np.arange(min(10, len(row))), lowest)
    return np.column_stack([along_x[column[kept]], along_y[row[kept]]])
