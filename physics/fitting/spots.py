"""First guesses for a map of current: its spots, their pairs, and the lattice that they lie on."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.base import Bools, Floats, checkpoint
from physics.fitting.honeycomb import PERIODS, Honeycomb
from physics.fitting.samples import Box, Picture, filled

# The map is binned to at most this side.
_SIDE = 160
# Spots are outlined at these shares of the highest: a low level finds the faint ones, and a high
# level parts those that touch.
_LEVELS = (0.5, 0.25, 0.75)
# In points: the map is blurred by this much.
_BLUR = 1.2
# In a pumped current, the highest spot of one sign is at least this share of the other's.
_BALANCE = 0.6
# A map has a floor if this share of it stays below this share of the highest spot.
_FLOOR_AREA, _FLOOR_HEIGHT = 0.3, 0.06
# Spots whose x and y are correlated more than this are also tried as pairs that have merged.
_MERGED = 0.15
# More spots than these leave too few points for each.
_MOST_SPOTS = 300
# So many pairs are tried, each with periods to so many of the nearest spots.
_PAIRS, _NEIGHBOURS = 4, 7
# A spot is at a triple point if it is within this share of the distance between a pair.
_MATCH = 0.3
# For a period that the map does not show: those of three equal junctions with some cross-talk, in
# units of the distance within the pair.
_USUAL_PERIODS = np.array([[2.9, -0.8], [-0.8, 2.9]])
# The weights, in a guess's merit, of a spot at the edge and of cross-talk.
_CUT, _CROSS_TALK = 0.5, 0.5
# A period may rise by this much for each unit along its own axis, as with virtual gates.
_LEAN = 0.5
# A spot of conductance has a radius of about this many k_BT.
_RADIUS = 2.0


@dataclass(frozen=True)
class Spots:
    places: Floats  # rows (x, y)
    signs: Floats  # +1 for the sign of the highest spot
    cut: Bools  # whether it touches the edge, so that its middle may lie farther out
    area: float  # of a typical one
    has_floor: bool  # whether much of the map between them is flat

    @property
    def has_both_signs(self) -> bool:
        return bool(self.signs.min() < 0 < self.signs.max())


@dataclass(frozen=True)
class SpotGuess:
    honeycomb: Honeycomb  # with conductance peaks as large as the spots
    periods: Floats  # as rows, with usual ones for those that are unseen
    unseen: frozenset[str]  # the periods for which no spot was found
    spots: Spots
    merit: float


def find_spots(picture: Picture) -> list[Spots]:
    """The spots at each level that has two or more."""
    from scipy import ndimage

    picture = picture.at_most(_SIDE)
    smooth = ndimage.gaussian_filter(_above_floor(picture), _BLUR)
    smooth /= smooth.flat[np.abs(smooth).argmax()] or 1
    has_floor = bool(np.quantile(np.abs(smooth), _FLOOR_AREA) < _FLOOR_HEIGHT)
    # Broad spots leave no floor, so the one that was subtracted may lie halfway up them. Then what
    # stands out to either side may be the spots.
    choices = [(1, -1), (1,), (-1,)] if smooth.min() < -_BALANCE else [(1,)]
    found = []
    for signs, level in itertools.product(choices, _LEVELS):
        blobs = [blob for sign in signs for blob in _blobs(sign * smooth - level, sign)]
        if not 0 < len(blobs) <= _MOST_SPOTS:
            continue
        middles, spreads, leans, own_signs, cut = map(np.array, zip(*blobs, strict=True))
        area = float((np.abs(smooth) > 0.5).sum() * picture.pixel.prod() / len(blobs))
        found.append(Spots(picture.place(middles), own_signs, cut, area, has_floor))
        # A single spot leans against the diagonal. One that leans along it may be a merged pair.
        if len(signs) == 1 and level < _LEVELS[-1] and np.median(leans) > _MERGED:
            halves = picture.place(np.vstack([middles - spreads, middles + spreads]))
            found.append(Spots(halves, np.tile(own_signs, 2), np.tile(cut, 2), area / 2, has_floor))
    return [spots for spots in found if len(spots.places) >= 2]


def _blobs(heights: Floats, sign: int) -> Iterator[tuple[Floats, Floats, float, int, bool]]:
    """Each connected part above 0, with its sign and whether it touches the edge.

    First come the mean and the standard deviation of (column, row), and their correlation.
    """
    from scipy import ndimage

    labels, _ = ndimage.label(heights > 0, np.ones((3, 3)))
    rim = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    for label, (rows, columns) in ndimage.value_indices(labels, ignore_value=0).items():
        index, weights = np.array([columns, rows]), heights[rows, columns]
        spread = np.cov(index, aweights=weights, bias=True) + 1e-9 * np.eye(2)
        deviation = np.sqrt(np.diag(spread))
        middle = np.average(index, axis=1, weights=weights)
        yield middle, deviation, spread[0, 1] / deviation.prod(), sign, label in rim


def _above_floor(picture: Picture) -> Floats:
    """Without the plane that most points lie near, where no current flows."""
    from scipy import ndimage

    values = filled(picture.values)
    smooth = ndimage.gaussian_filter(values, 1.0).ravel()
    floor = np.median(smooth)
    plane = np.column_stack(
        [np.ones(len(smooth)), *map(np.ravel, np.meshgrid(picture.x, picture.y))]
    )
    for _ in range(5):
        near = np.abs(smooth - floor) <= np.percentile(np.abs(smooth - floor), 40)
        floor = plane @ np.linalg.lstsq(plane[near], smooth[near], rcond=None)[0]
    return np.where(np.isfinite(picture.values), values - floor.reshape(values.shape), 0)


def lattices(spots: Spots, box: Box, near: Floats) -> list[SpotGuess]:
    """Honeycombs with their triple points on the spots, the best first.

    Each has its `crossing` on one of the pairs nearest to the point `near`.
    """
    guesses = []
    for lower, upper in pairs(spots, near):
        checkpoint()
        points = spots.places[[lower, upper]]
        usual = _USUAL_PERIODS * np.linalg.norm(points[1] - points[0])
        options = [[*_periods(spots, [lower, upper], axis), None] for axis in (0, 1)]
        for chosen in itertools.product(*options):
            unseen = frozenset(n for n, each in zip(PERIODS, chosen, strict=True) if each is None)
            periods = np.array([u if c is None else c for u, c in zip(usual, chosen, strict=True)])
            if honeycomb := Honeycomb.through(points, periods, 1.0):
                size = np.sqrt(spots.area * abs(np.linalg.det(honeycomb.slope)) / np.pi)
                honeycomb = honeycomb.cooled(_RADIUS / size).without_periods(unseen)
                if (merit := _merit(honeycomb, periods, spots, box)) > 0:
                    guesses.append(SpotGuess(honeycomb, periods, unseen, spots, merit))
    return sorted(guesses, key=lambda guess: -guess.merit)


def pairs(spots: Spots, near: Floats) -> list[tuple[int, int]]:
    """The shortest steps up and to the right between spots, each where it is nearest to `near`."""
    steps = spots.places - spots.places[:, None]
    lengths = np.linalg.norm(steps, axis=2)
    allowed = steps.sum(axis=2) > 0
    if spots.has_both_signs:
        allowed &= spots.signs != spots.signs[:, None]
    lengths = np.where(allowed, lengths, np.inf)
    found = [
        (i, int(j)) for i, row in enumerate(lengths) for j in row.argsort()[:2] if allowed[i, j]
    ]
    distinct: list[tuple[int, int]] = []
    away = np.abs(spots.places - near).sum(axis=1)
    for pair in sorted(found, key=lambda pair: away[list(pair)].sum()):
        if all(np.linalg.norm(steps[pair] - steps[k]) > _MATCH * lengths[pair] for k in distinct):
            distinct.append(pair)
    return sorted(distinct, key=lambda pair: lengths[pair])[:_PAIRS]


def _periods(spots: Spots, pair: list[int], axis: int) -> list[Floats]:
    """Steps along this axis that carry one of the pair onto a spot like it."""
    unit = np.linalg.norm(np.diff(spots.places[pair], axis=0))
    steps = np.vstack(
        [(spots.places - spots.places[i])[spots.signs == spots.signs[i]] for i in pair]
    )
    steps *= np.sign(steps[:, [axis]])
    steps = steps[(steps[:, axis] > _MATCH * unit) & (steps[:, 1 - axis] < _LEAN * steps[:, axis])]
    kept: list[Floats] = []
    for step in steps[np.argsort(np.linalg.norm(steps, axis=1))]:
        if len(kept) < _NEIGHBOURS and all(np.abs(step - k).max() > _MATCH * unit for k in kept):
            kept.append(step)
    return kept


def _merit(honeycomb: Honeycomb, periods: Floats, spots: Spots, box: Box) -> float:
    """The spots that it explains, less those that it wrongly predicts; 0 if it is absurd.

    One lattice of spots can be joined into hexagons in several ways. Of those that two gates can
    give, the one with the least cross-talk gets a little more.
    """
    cells = np.abs(np.linalg.det(honeycomb.lattice)) * box.size.prod()
    if cells > _MOST_SPOTS or not (honeycomb.is_upright and honeycomb.is_unsheared):
        return 0.0
    wider = box.padded(np.full(2, np.sqrt(spots.area)))
    predicted = honeycomb.triple_points(wider.low, wider.high).places
    lower, upper = honeycomb.crossing
    nearest = np.linalg.norm([upper - lower, *(upper - lower - periods)], axis=1).min()
    reach = _MATCH * nearest + spots.cut * np.sqrt(spots.area)
    close = np.linalg.norm(predicted[:, None] - spots.places, axis=2) < reach
    inside = ((box.low < predicted) & (predicted < box.high)).all(axis=1)
    explained = close.any(axis=0) @ np.where(spots.cut, _CUT, 1)
    cross_talk = _CROSS_TALK * (np.abs(periods / np.diag(periods)).sum() - 2)
    return float(explained - (inside & ~close.any(axis=1)).sum() - cross_talk)
