"""Decides what a map really shows of a fitted honeycomb. Nothing here moves the model.

A good overall fit proves little: a few strong lines can carry a wrong lattice. So each line or
spot of the model is measured again on its own, from all the points round it, none of them clipped.
A triple point counts if it shows its own three lines, or its own spot or triangle. The honeycomb
holds if a whole crossing counts, nothing is missing or out of place, and little else is left.
"""

from dataclasses import dataclass

import numpy as np

from physics.base import Bools, Floats, Ints, checkpoint
from physics.fitting.honeycomb import HOPS, PERIODS, TriplePoints
from physics.fitting.least_squares import Trial
from physics.fitting.signals import Equilibrium, Steps

# In standard deviations: what a line and a spot need to count, and what a crossing's lines or
# spots need together. The search tries so many places that noise reaches about 7.
_LINE_SHOWS, _SPOT_SHOWS, _CROSSING_SHOWS = 3.0, 5.0, 11.0
# And what each half of a line needs, since an edge that breaks off is no line of a honeycomb.
_HALF_SHOWS = 1.5
# Gain and background can cancel a broad line, so that a model has it and the map does not. So an
# outer line's height, with the background put back, must be the model's own within this share.
# The middle line has too little room for that to be measured.
_CANCELLED = 0.3
# A feature speaks against the model only by what exceeds this many standard deviations.
_BENEFIT_OF_DOUBT = 3.0
# A feature is missing if it has less than this share of the typical height of its like.
_MISSING = 0.2
# A line may be out of place by the largest of these: k_BT, points, and for a single crossing a
# share of its length, since real lines bend.
_ASTRAY_ENERGY, _ASTRAY_POINTS, _ASTRAY_SHARE = 0.3, 0.25, 0.08
# This misfit halves the merit of a honeycomb that is not confirmed.
_HALVING_MISFIT = 0.03
# Noise has at most this many times the power that the quieter half of the points suggests.
_NOISE_MARGIN = 2.5
# Widening may add this much to the misfit, in the whole region and in the part that it began with.
# It may move that part's triple points by this share of their distance.
_SPOILED, _MOVED = 0.015, 0.04
# Several jumps of charge in a row look like a slanting line. So on a square map, a lone crossing's
# middle line must leave the sweeps at an angle with this sine.
_LEAST_SLANT = 0.17
# In k_BT. Triple points that are closer have merged, and no cycle can part them.
_LEAST_LINE = 4.0
# A line is measured out to the larger of these on each side: k_BT, and points.
_STRIP_ENERGY, _STRIP_POINTS = 8.0, 6.0
# In k_BT: a ridge is measured only where the third state is this far up.
_CLEAR_OF_PEAKS = 5.0
# In points: the scale on which noise is measured, since amplifiers correlate neighbouring points.
_NOISE_SCALE = 1.5
# Noise's standard deviation, in units of its median size.
_PER_MEDIAN = 1.48
# In χ²: by so much a richer model must beat a plainer one.
_CLEARLY_BETTER = 25.0

_LACKING = "the best honeycomb has lines or spots that the map lacks"

_State = tuple[int, int]


@dataclass(frozen=True)
class Verdict:
    doubt: str  # why the honeycomb does not hold; empty if it does
    shown: TriplePoints
    merit: float  # ranks the honeycombs that are not confirmed, so that the best is proposed
    misfit: float  # the structure of lines that is left, as a share of the model's
    unseen: frozenset[str]  # the periods that the features which count do not fix
    is_promising: bool  # whether enough shows for a larger region to be worth a try


@dataclass(frozen=True)
class _Feature:
    """A line, half of a line, or a spot, as the points round it have it."""

    height: float
    error: float
    astray: float = 0.0  # in k_BT: how far a line is from the model's place, beyond doubt
    is_cancelled: bool = False  # whether the background takes back what the model has here

    def has(self, height: float) -> bool:
        """Whether it may have its share of this typical height, with the same sign."""
        most = np.sign(height) * self.height + _BENEFIT_OF_DOUBT * self.error
        return bool(most > _MISSING * abs(height))


@dataclass(frozen=True)
class _Findings:
    counts: Bools  # for each triple point
    evidence: Floats  # for each triple point: the sum of the squared significances that count
    borders: list[tuple[_State, _State]]  # the states between which a feature counts
    flaw: str  # what the features have against the honeycomb; empty if nothing


def judge(trial: Trial) -> Verdict:
    honeycomb, picture = trial.model.honeycomb, trial.sample.picture
    points = honeycomb.triple_points(picture.box.low, picture.box.high)
    has_lines = trial.model.signal.has_lines
    found = (_by_lines if has_lines else _by_spots)(trial, points)
    shown, left = points.only(found.counts), misfit(trial)
    of_crossing, of_lattice = trial.model.signal.most_misfit
    significance = _clearest(points, found.counts * found.evidence)
    if significance < _CROSSING_SHOWS:
        what = "their own three lines" if has_lines else "a spot of their own"
        doubt = f"the map has no pair of triple points that each show {what}"
    elif flaw := _implausible(trial, is_lone=len(shown.crossings) < 2) or found.flaw:
        doubt = flaw
    elif left > (of_lattice if len(shown) > 2 else of_crossing):
        doubt = "the best honeycomb leaves much of the map's structure unexplained"
    else:
        doubt = ""
    merit = _clearest(points, found.evidence + 1) / (1 + left / _HALVING_MISFIT)
    return Verdict(doubt, shown, merit, left, _unseen(found.borders), len(found.borders) >= 3)


def _clearest(points: TriplePoints, evidence: Floats) -> float:
    """The significance of the best crossing whose two triple points both have some evidence."""
    pairs = evidence[points.pairs]
    return float(np.sqrt(pairs[pairs.all(axis=1)].sum(axis=1).max(initial=0)))


def _implausible(trial: Trial, *, is_lone: bool) -> str:
    honeycomb = trial.model.honeycomb
    if honeycomb.line_lengths.min() < _LEAST_LINE:
        return "the triple points are too close to be told apart"
    slant = abs(honeycomb.directions[1, 0]) / np.linalg.norm(honeycomb.directions[:, 0])
    if trial.model.signal.has_lines and is_lone and slant < _LEAST_SLANT:
        return "the line between the triple points runs along a sweep, as a jump of charge does"
    if not honeycomb.is_upright:
        return "two gates would not give the lines these directions, so the cycle may run backwards"
    return ""


def _noise_of(trial: Trial) -> float:
    """The white noise that would scatter as much as the leftover does over a few points."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(trial.sample.image(trial.leftover), _NOISE_SCALE)
    scatter = _PER_MEDIAN * np.median(np.abs(trial.sample.at_points(smooth)))
    return float(max(scatter * _NOISE_SCALE * np.sqrt(4 * np.pi), trial.leftover.std(), 1e-9))


def _regress(columns: Floats, values: Floats, noise: float) -> tuple[Floats, Floats]:
    """The coefficients and their errors."""
    inverse = np.linalg.inv(columns @ columns.T + 1e-9 * np.eye(len(columns)))
    return inverse @ (columns @ values), noise * np.sqrt(np.abs(np.diag(inverse)))


def _by_lines(trial: Trial, points: TriplePoints) -> _Findings:
    lines = _lines(trial)
    typical = [
        _typical([whole for (_, way), (whole, *_) in lines.items() if way == junction])
        for junction in range(3)
    ]
    significance, missing, astray = {}, False, 0.0
    for (state, junction), parts in lines.items():
        whole, sign = parts[0], np.sign(typical[junction])
        complete = all(part.has(typical[junction]) for part in parts)
        # A sensor that weighs both islands alike hardly sees the middle junction's lines.
        missing |= not complete and junction != 1
        is_clear = sign * whole.height > _LINE_SHOWS * whole.error
        is_unbroken = all(sign * part.height > _HALF_SHOWS * part.error for part in parts)
        if complete and is_clear and is_unbroken and not whole.is_cancelled:
            border = frozenset([state, tuple(state + HOPS[junction])])
            significance[border] = abs(whole.height) / whole.error
            astray = max(astray, *(part.astray for part in parts))
    three = np.array(
        [
            [significance.get(frozenset(border), 0.0) for border in _borders(states)]
            for states in points.states
        ]
    ).reshape(-1, 3)
    borders, honeycomb, flaw = [(a, b) for a, b in significance], trial.model.honeycomb, ""
    step = np.linalg.norm(honeycomb.slope * trial.sample.picture.pixel, axis=1).max()
    bend = _ASTRAY_SHARE * honeycomb.k_mutual if len(points) <= 2 else 0
    if missing:
        flaw = _LACKING
    # A sensor feels an electron on either island with the same sign. The left junction's hop adds
    # one and the right junction's takes one away, so their steps must be opposite. Only
    # over a whole lattice may the sensor pass its own peak, which turns the signs.
    elif trial.model.signal is Steps and typical[0] * typical[2] > 0 and _unseen(borders):
        flaw = "an electron would raise the signal on one island, but lower it on the other"
    elif astray > max(_ASTRAY_ENERGY, _ASTRAY_POINTS * step, bend):
        flaw = "the map's lines do not lie where one honeycomb would have them"
    # One island alone gives one clear line, so only the other two are evidence of a second.
    evidence = np.square(np.sort(three)[:, :2]).sum(axis=1)
    return _Findings(three.min(axis=1) > 0, evidence, borders, flaw)


def _borders(states: Ints) -> list[tuple[_State, _State]]:
    a, b, c = ((left, right) for left, right in states.tolist())
    return [(a, b), (b, c), (c, a)]


def _typical(features: list[_Feature]) -> float:
    return float(np.median([each.height for each in features] or 0))


def _lines(trial: Trial) -> dict[tuple[_State, int], list[_Feature]]:
    """Each line and then its halves, by the state on one side and the junction that leaves it."""
    honeycomb, sample, noise = trial.model.honeycomb, trial.sample, _noise_of(trial)
    (ground, second, _), (_, _, third) = Equilibrium(trial.model, sample.points).lowest(3)
    codes = ground @ [1, 10_000]
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    cells = {(int(ground[part[0], 0]), int(ground[part[0], 1])): part for part in parts}
    lines = {}
    for state, inside in cells.items():
        checkpoint()
        for junction, hop in enumerate(HOPS):
            beyond = cells.get((state[0] + hop[0], state[1] + hop[1]))
            if beyond is None:
                continue
            index, normal = np.concatenate([inside, beyond]), honeycomb.normals[junction]
            cost = honeycomb.cost(np.array(state), hop, sample.points[:, index])
            step = np.linalg.norm(normal * sample.picture.pixel)
            strip = np.abs(cost) < max(_STRIP_ENERGY, _STRIP_POINTS * step)
            if trial.model.signal is not Steps:
                # The flanks of two peaks must not pass for a ridge between them.
                strip &= third[index] > _CLEAR_OF_PEAKS
            index, cost = index[strip], cost[strip]
            # The model's own height is read where no other line is nearer.
            own = (ground[index] + second[index] == 2 * np.array(state) + hop).all(axis=1)
            if min((cost[own] > 0).sum(), (cost[own] < 0).sum()) < 3:
                continue
            along = [-normal[1], normal[0]] @ sample.points[:, index]
            first = along < np.median(along[own])
            lines[state, junction] = [
                _line(trial, junction, index[part], cost[part], own[part], noise)
                for part in (np.ones_like(first), first, ~first)
                if own[part].sum() >= 6
            ]
    return lines


def _line(
    trial: Trial, junction: int, index: Ints, cost: Floats, own: Bools, noise: float
) -> _Feature:
    step = np.tanh(cost / 2) / 2
    ridge = 0.25 - step**2
    shape, shifted = (step, ridge) if trial.model.signal is Steps else (ridge, -2 * step * ridge)
    place = trial.sample.points[:, index]
    columns = np.vstack([shape, np.ones(len(index)), place - place.mean(axis=1, keepdims=True)])
    (expected, *_), _ = _regress(columns[:, own], trial.fitted[index][own], noise)
    (extra, *_), (error, *_) = _regress(columns, trial.leftover[index], noise)
    # To first order, a line that is out of place leaves its own derivative.
    (moved, *_), (blur, *_) = _regress(np.vstack([shifted, columns]), trial.leftover[index], noise)
    astray = max(0.0, abs(moved) - _BENEFIT_OF_DOUBT * blur) / max(abs(expected), error)
    (smooth, *_), _ = _regress(columns[:, own], trial.background[index][own], noise)
    heights = trial.signal.line_heights(trial.gains[:, index], HOPS[junction])
    meant = np.average(heights[own], weights=ridge[own] + 1e-12)
    is_cancelled = junction != 1 and abs(expected + smooth - meant) > _CANCELLED * abs(meant)
    return _Feature(expected + extra, error, astray, is_cancelled)


def _by_spots(trial: Trial, points: TriplePoints) -> _Findings:
    from scipy import spatial

    if not len(points):
        return _Findings(np.zeros(0, dtype=bool), np.zeros(0), [], "")
    normals, noise, spots = trial.model.honeycomb.normals.T, _noise_of(trial), {}
    nearest = spatial.KDTree(points.places @ normals).query(trial.sample.points.T @ normals)[1]
    for i in range(len(points)):
        index = np.flatnonzero(nearest == i)
        shape, fitted = trial.signal.shapes[0, index], trial.fitted[index]
        if not shape.any():
            continue
        columns = np.vstack([shape, np.ones(len(index))])
        (expected, _), _ = _regress(columns, fitted, noise)
        height = min(np.abs(each * shape).max() for each in (expected, trial.gains[0, index]))
        if 2 * height < np.abs(fitted).max():
            expected = 0.0  # What is highest here is a ridge or its bend, and not the spot.
        (extra, _), (error, _) = _regress(columns, trial.leftover[index], noise)
        spots[i] = _Feature(expected + extra, error)
    typical, significance = _typical(list(spots.values())), np.zeros(len(points))
    for i, spot in spots.items():
        significance[i] = np.sign(typical) * spot.height / spot.error * spot.has(typical)
    counts = significance > _SPOT_SHOWS
    borders = [pair for states in points.only(counts).states for pair in _borders(states)]
    flaw = "" if all(spot.has(typical) for spot in spots.values()) else _LACKING
    return _Findings(counts, significance.clip(0) ** 2, borders, flaw)


def _unseen(borders: list[tuple[_State, _State]]) -> frozenset[str]:
    """A K_ii is fixed if no other change can keep all these borders where they are."""
    if not borders:
        return frozenset(PERIODS)
    left, right = (np.array(borders, dtype=float) - borders[0][0]).T
    terms = np.diff([left**2, right**2, left * right, left, right], axis=1)[:, 0]
    fixed = np.diag(terms @ np.linalg.pinv(terms)) > 1 - 1e-6
    return frozenset(name for name, seen in zip(PERIODS, fixed, strict=False) if not seen)


def misfit(trial: Trial) -> float:
    """Compared at the scale of the lines, where a wandering background does not count."""
    from scipy import ndimage

    sample = trial.sample
    steps = np.abs(trial.model.honeycomb.slope * sample.picture.pixel).max(axis=0)[::-1]
    sides = np.array(sample.picture.values.shape)
    width = np.clip(1.5 / steps, 0.8, sides / 20 + 0.8)

    def structure(image: Floats) -> Floats:
        fine, coarse = (ndimage.gaussian_filter(image, k * width) for k in (1, 2.5))
        return np.square(fine - coarse)

    pattern, leftover = sample.image(np.array([sample.levelled(trial.fitted), trial.leftover]))
    # Sweeps in shuffled order have the same noise, but no lines.
    shuffled = np.random.default_rng(0).permutation(leftover)
    shared = np.sum(leftover * np.roll(leftover, 1, axis=0)) / max(np.sum(leftover**2), 1e-300)
    noise = structure(shuffled).sum() * (1 - max(shared, 0))
    # A line that is only a point wide survives the shuffle, but leaves most points quiet.
    quiet = (_PER_MEDIAN * np.median(np.abs(trial.leftover - np.median(trial.leftover)))) ** 2
    noise *= min(1, _NOISE_MARGIN * quiet / max(trial.leftover.var(), 1e-300))
    return max(
        0.0, float((structure(leftover).sum() - noise) / max(structure(pattern).sum(), 1e-300))
    )


def is_better(trial: Trial, other: Trial) -> bool:
    """Whether it suits their common sample better than chance, or a slight flaw, would allow."""
    correlation = (_noise_of(trial) / max(trial.leftover.std(), 1e-9)) ** 2
    return other.cost - trial.cost > _CLEARLY_BETTER * trial.variance * correlation


def spoils_core(wider: Trial, core: Trial) -> bool:
    """Whether a fit of a larger region has bought that by suiting its core less well.

    Where cells are uneven, it would move the lines a little and blur them.
    """
    there = core.with_model(wider.model)
    if not there or max(misfit(wider), misfit(there)) > misfit(core) + _SPOILED:
        return True
    old, new = core.model.honeycomb.crossing, wider.model.honeycomb.crossing
    has_moved = np.linalg.norm(new - old, axis=1).max() > _MOVED * np.linalg.norm(old[1] - old[0])
    return bool(has_moved) and is_better(core, there)
