"""How sure a fit is: whether there is a honeycomb at all, and the covariance of its numbers."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from physics.base import Floats
from physics.base.errors import NoHoneycombError
from physics.fitting.finish import measured_triple_points
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Trial
from physics.fitting.samples import orthonormal
from physics.fitting.signals import Peaks

LEAST_SIGNIFICANCE = 9.0
POOR_FIT = "the best honeycomb leaves much of the map's structure unexplained"
# Below this K_ii the lines have melted into ripples, and nine states are too few.
_LEAST_STIFFNESS = 5.0
# Between the two islands' lines, with few triple points and with many: a bent stripe has kinks.
_LEAST_ANGLE = {False: 0.15, True: 0.05}
# In k_BT from one point to the next. Beyond it, most peaks fall between the points.
_COARSEST = 12.0
_TILES = 7
_MOST_KNOTS = 400


@dataclass(frozen=True)
class Evidence:
    significance: float  # of what no set of parallel stripes explains, in standard deviations
    misfit: float  # the line-like structure that is left, as a share of the model's
    doubt: str  # why this is no honeycomb; empty if it is one


def weigh(trial: Trial, *, guided: bool) -> Evidence:
    """`guided` says that the user has pointed at the lines."""
    honeycomb = trial.model.honeycomb
    significance = min(_beyond_stripes(trial, normal) for normal in honeycomb.normals)
    count = len(measured_triple_points(honeycomb, trial.sample, 1.0)[0])
    (a, b), (c, d) = honeycomb.slope
    if abs(a * d - b * c) < _LEAST_ANGLE[count >= 8] * np.hypot(a, b) * np.hypot(c, d):
        significance = 0.0
    left = misfit(trial)
    doubt = ""
    if _significance(trial.pattern, trial) < LEAST_SIGNIFICANCE:
        doubt = "no pattern of lines or peaks stands out from the noise"
    elif significance < LEAST_SIGNIFICANCE:
        doubt = "the map shows lines of one direction only, as a single island gives them"
    elif honeycomb.vector[6:8].min() < _LEAST_STIFFNESS:
        doubt = "the map's ripples are too smooth to be the lines of a Coulomb blockade"
    elif issubclass(trial.model.kind, Peaks) and _step(trial) > _COARSEST:
        doubt = "the peaks are narrower than the map's steps"
    elif count < (2 if issubclass(trial.model.kind, Peaks) else 1):
        doubt = "the map shows no crossing of two islands' lines"
    elif left > _allowed_misfit(honeycomb, count, guided):
        doubt = POOR_FIT
    return Evidence(significance, left, doubt)


def _allowed_misfit(honeycomb: Honeycomb, triple_points: int, guided: bool) -> float:
    if guided:
        return 0.6
    # Lines as broad as a tenth of the map can imitate a wandering background.
    if np.abs(honeycomb.normals).sum(axis=1).min() < 20:
        return 0.04
    # A wrong lattice can explain most of a map; one crossing either lies on the lines or does not.
    return 0.6 if triple_points < 4 else 0.15


def _step(trial: Trial) -> float:
    picture = trial.sample.picture
    rates = np.abs(trial.model.honeycomb.slope).max(axis=0)
    return float(np.sqrt(np.prod(rates * 2 / [len(picture.x), len(picture.y)])))


def misfit(trial: Trial) -> float:
    return max(_lines_left(trial), _waves_left(trial))


def _waves_left(trial: Trial) -> float:
    """Sharp peaks in the residual's spectrum tell of a wrong lattice, even under much noise."""
    images = trial.sample.image(np.array([trial.pattern, trial.residual]))
    pattern, residual = np.abs(fft.fft2(images)) ** 2
    along, across = (np.abs(fft.fftfreq(side, 1 / side)) for side in residual.shape[::-1])
    counted = (np.hypot(along, across[:, None]) > 2.5) & (along > 0)
    floor = np.exp(ndimage.uniform_filter(np.log(residual + 1e-300), 7, mode="wrap"))
    # The strongest wave is left out of the measure, since stripes alone would give it.
    waves = pattern[counted & (pattern < 0.3 * pattern.max())].sum()
    return float(residual[counted & (residual > 25 * floor)].sum() / max(waves, 1e-300))


def _lines_left(trial: Trial) -> float:
    """Compared at the scale of lines, where a wandering background does not count."""
    sample, rates = trial.sample, np.abs(trial.model.honeycomb.slope).max(axis=0)
    sides = np.array(sample.known.shape)
    width = np.clip(0.75 * sides / rates[:: 1 if sample.upright else -1], 0.8, sides / 20 + 0.8)

    def lines(image: Floats) -> Floats:
        result: Floats = ndimage.gaussian_filter(image, width)
        return result - ndimage.gaussian_filter(image, 2.5 * width)

    pattern, residual = sample.image(np.array([trial.pattern, trial.residual]))
    # Sweeps in shuffled order have the same noise, but no lines.
    shuffled = residual[np.random.default_rng(0).permutation(len(residual))]
    shared = float((residual[1:] * residual[:-1]).sum()) / max(trial.cost, 1e-300)
    noise = np.square(lines(shuffled)).sum() * (1 - max(shared, 0))
    excess = np.square(lines(residual)).sum() - noise
    return max(0.0, float(excess / max(np.square(lines(pattern)).sum(), 1e-300)))


def _beyond_stripes(trial: Trial, normal: Floats) -> float:
    sample = trial.sample
    across = normal @ sample.points
    knots = int(np.clip(np.ptp(across) / 1.5, 20, _MOST_KNOTS))
    position = (across - across.min()) * (knots / np.ptp(across))
    index = np.minimum(position.astype(int), knots - 1)
    share, rest = position - index, trial.pattern.copy()
    weight = np.bincount(index, 1 - share, knots + 1) + np.bincount(index + 1, share, knots + 1)
    # Conjugate gradients remove the best stripes, a broken line in `across`, with no large matrix.
    direction, before = np.zeros(knots + 1), np.inf
    for _ in range(25):
        back = sample.weigh_back(rest)
        pull = np.bincount(index, back * (1 - share), knots + 1)
        pull += np.bincount(index + 1, back * share, knots + 1)
        size = float(pull @ (pull / (weight + 1e-9)))
        if size < 1e-12 * (trial.pattern @ trial.pattern) + 1e-200:
            break
        direction, before = pull / (weight + 1e-9) + size / before * direction, size
        stripes = sample.clean(direction[index] * (1 - share) + direction[index + 1] * share)
        rest -= stripes * (stripes @ rest) / (stripes @ stripes)
    # A trace is left by the broken line's corners, whatever the data.
    if rest @ rest < 1e-3 * (trial.pattern @ trial.pattern):
        return 0.0
    return _significance(rest, trial)


def _significance(pattern: Floats, trial: Trial) -> float:
    variance = max(part[0, 0] for part in _spreads(pattern[None], trial))
    return float(pattern @ trial.sample.target / np.sqrt(variance + 1e-300))


def _spreads(rows: Floats, trial: Trial) -> list[Floats]:
    """The covariance of rows · noise: for white noise, by its spectrum, and by tiles of the map."""
    sample = trial.sample
    images, residual = sample.image(rows), sample.image(trial.residual)
    power = ndimage.uniform_filter(np.abs(fft.fft2(residual)) ** 2, 5, mode="wrap")
    waves = (fft.fft2(images) * np.sqrt(np.maximum(power, 0))).reshape(len(rows), -1)
    tiles = images * residual
    for axis in (1, 2):
        edges = np.unique(np.arange(_TILES) * tiles.shape[axis] // _TILES)
        tiles = np.add.reduceat(tiles, edges, axis=axis)
    tiles = tiles.reshape(len(rows), -1)
    coloured = (waves @ waves.conj().T).real / (residual.size * len(trial.residual))
    return [rows @ rows.T * trial.variance, coloured, tiles @ tiles.T]


def covariances(trial: Trial) -> list[Floats]:
    """Three estimates for the honeycomb's nine numbers; a quantity takes its largest.

    A number that the map does not fix counts as uncertain by its whole size.
    """
    model, slopes = trial.model, trial.jacobian()
    basis = orthonormal(slopes / (np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-300))
    count = int(model.free[:9].sum())
    sizes = np.linalg.norm(slopes, axis=1) + 1e-300
    influence = (np.linalg.pinv(basis @ slopes.T / sizes) / sizes[:, None])[:count]
    free = np.flatnonzero(model.free[:9])
    results = []
    for spread in _spreads(basis, trial):
        matrix = np.diag(np.where(model.free[:9], 0, model.honeycomb.vector**2))
        matrix[np.ix_(free, free)] = influence @ spread @ influence.T
        results.append(matrix)
    return results


def not_found(why: str) -> NoHoneycombError:
    finding = (
        f"No honeycomb found: {why}. Check the axes and the signal, or measure a larger or a "
        "quieter map."
    )
    error = NoHoneycombError(
        f"{finding} If you can see the lines, start from a circuit that lies roughly on them."
    )
    error.finding = finding
    return error
