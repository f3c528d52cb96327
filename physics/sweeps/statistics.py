"""What a fit's slopes and its residual say about it. Nothing here knows of pumps."""

import numpy as np

from physics.base import Floats

# If freeing the other settings makes one this many times more uncertain, then they do the same to
# the model, as far as its numerical slopes can tell.
DEGENERATE = 1000.0
# The noise is judged apart in up to this many ranges of the signal, each with enough points.
_RANGES, _ENOUGH = 8, 20
_FEWEST_FOR_NOISE = 8


def covariance_of(slopes: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """The covariance for `slopes` (points, settings), and each setting's inflation.

    The inflation says how many times more uncertain a setting is because the others are free too.
    """
    count, free = slopes.shape
    sizes = np.linalg.norm(slopes, axis=0)
    unit = slopes / sizes
    inverse = np.linalg.inv(unit.T @ unit + 1e-12 * np.eye(free))
    squares = residual**2 * count / (count - free)
    # The second estimate holds if the noise differs from point to point, as when it grows with the
    # current. The first is steadier if it does not, so each setting gets the larger one.
    even = inverse * squares.mean()
    effects = unit @ inverse
    wider = np.sqrt(np.maximum(1, squares @ effects**2 / (np.diag(even) + 1e-300))) / sizes
    return even * np.outer(wider, wider), np.sqrt(np.diag(inverse))


def noise_of(points: Floats, model: Floats, residual: Floats) -> float:
    """The residual's scatter between neighbours among `points` (settings, n).

    What a wrong model leaves is smooth or confined to some points, so it hardly enters the median
    of the second differences.
    """
    if len(residual) < _FEWEST_FOR_NOISE:
        return np.nan
    estimates = []
    for turn in range(len(points)):
        order = np.lexsort(np.roll(points, turn, axis=0))
        bends = np.abs(np.diff(residual[order], 2))[np.argsort(np.abs(model[order][1:-1]))]
        ranges = np.array_split(bends, np.clip(len(bends) // _ENOUGH, 1, _RANGES))
        estimates.append(np.sqrt(np.mean([np.median(each) ** 2 for each in ranges])))
    # For Gaussian noise of size 1, such a median is 0.6745 √6.
    return float(min(estimates) / (0.6745 * np.sqrt(6)))
