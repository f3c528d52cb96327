"""Decides what a map really shows of a fitted honeycomb. Nothing here moves the model.

A good overall fit proves little: a few strong lines can carry a wrong lattice. So each line or
spot of the model is measured again on its own, from all the points round it, none of them clipped.
A triple point counts if it shows its own three lines, or its own spot or triangle. The honeycomb
holds if a whole crossing counts, nothing is missing or out of place, and little else is left.
"""

from dataclasses import dataclass

import numpy as np

from physics.base import Bools, Floats, Ints, checkpoint
from physics.fitting.honeycomb import HOPS, PERIODS, Honeycomb, TriplePoints
from physics.fitting.least_squares import Trial, is_possible
from physics.fitting.samples import filled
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
# A feature may be out of place by the largest of these: k_BT, points, and for a single crossing a
# share of its length, since real lines bend.
_ASTRAY_ENERGY, _ASTRAY_POINTS, _ASTRAY_SHARE = 0.3, 0.25, 0.08
# The structure that may be left, as a share of the model's.
_MISFIT_LINES, _MISFIT_SPOTS = 0.15, 0.08
# Five lines that each show are good evidence, even if real ones differ in their widths.
_MISFIT_ONE_CROSSING = 0.25
# Two spots are little evidence, so a lone pair must match closely.
_MISFIT_LONE_PAIR = 0.05
# Plateaus that overlap look much the same with closer triple points and a larger cycle.
_MISFIT_PUMPED = 0.01
# This misfit halves the merit of a honeycomb that is not confirmed.
_HALVING_MISFIT = 0.03
# Noise has at most this many times the power that the quieter half of the points suggests.
_NOISE_MARGIN = 2.5
# Widening may add this much to the misfit of the part that it began with, and to the whole.
_SPOILED_CORE, _SPOILED_WHOLE = 0.006, 0.015
# And it may move that part's triple points by this share of their distance.
_MOVED = 0.04
# In points. A shorter period may be the alias of another.
_LEAST_PERIOD = 7.0
# The middle line, and a lone crossing's ridges, must cross this many sweeps. A jump of charge
# between two sweeps looks like a line along them.
_LEAST_SWEEPS = 1.5
# Several jumps in a row look like a slanting line. So on a square map, a lone crossing's middle
# line must also leave the sweeps at an angle with this sine.
_LEAST_SLANT = 0.17
# In k_BT. Triple points that are closer have merged, and no cycle can part them.
_LEAST_LINE = 4.0
# A line is measured out to the larger of these on each side: k_BT, and points.
_STRIP_ENERGY, _STRIP_POINTS = 8.0, 6.0
# In k_BT: a ridge is measured only where the third state is this far up.
_CLEAR_OF_PEAKS = 5.0
# A line counts only with this share of the highest. Less may be a flaw of the model's shape.
_FAINTEST = 0.07
# The fewest points from which a line is measured
_LINE_POINTS = 16
# In points: the scale on which noise is measured, since amplifiers correlate neighbouring points.
_NOISE_SCALE = 1.5
# Noise's standard deviation, in units of its median size.
_PER_MEDIAN = 1.48
# In χ²: by so much a richer model must beat a plainer one.
_CLEARLY_BETTER = 25.0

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
    astray: float  # in k_BT: how far it is from the model's place, beyond doubt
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
    missing: bool
    astray: float  # the worst, as a share of what is allowed
    unlike: bool = False  # whether the outer lines differ as no two islands' can


def judge(trial: Trial) -> Verdict:
    honeycomb, picture = trial.model.honeycomb, trial.sample.picture
    points = honeycomb.triple_points(picture.box.low, picture.box.high)
    has_lines = trial.model.signal.has_lines
    found = (_by_lines if has_lines else _by_spots)(trial, points)
    shown, left = points.only(found.counts), misfit(trial)
    significance = _clearest(points, found.counts * found.evidence)
    if significance < _CROSSING_SHOWS:
        what = "their own three lines" if has_lines else "a spot of their own"
        doubt = f"the map has no pair of triple points that each show {what}"
    elif absurd := _implausible(trial, is_lone=len(shown.crossings) < 2):
        doubt = absurd
    elif found.missing:
        doubt = "the best honeycomb has lines or spots that the map lacks"
    elif found.unlike:
        doubt = "an electron would raise the signal on one island, but lower it on the other"
    elif found.astray > 1:
        doubt = "the map's lines or spots do not lie where one honeycomb would have them"
    elif left > _allowed_misfit(trial, shown):
        doubt = "the best honeycomb leaves much of the map's structure unexplained"
    else:
        doubt = ""
    merit = _clearest(points, found.evidence + 1) / (1 + left / _HALVING_MISFIT)
    unseen, is_promising = _unseen(found.borders), len(found.borders) >= 3
    return Verdict(doubt, shown, merit, left, unseen, is_promising)


def _clearest(points: TriplePoints, evidence: Floats) -> float:
    """The significance of the best crossing whose two triple points both have some evidence."""
    pairs = evidence[points.pairs]
    return float(np.sqrt(pairs[pairs.all(axis=1)].sum(axis=1).max(initial=0)))


def _allowed_misfit(trial: Trial, shown: TriplePoints) -> float:
    signal = trial.model.signal
    if signal.kind == "pumped":
        return _MISFIT_PUMPED
    if signal.has_lines:
        return _MISFIT_LINES if len(shown) > 2 else _MISFIT_ONE_CROSSING
    return _MISFIT_SPOTS if len(shown) > 2 else _MISFIT_LONE_PAIR


def is_too_dense(honeycomb: Honeycomb, pixel: Floats) -> bool:
    return bool(np.linalg.norm(honeycomb.lattice * pixel, axis=1).max() > 1 / _LEAST_PERIOD)


def _implausible(trial: Trial, *, is_lone: bool) -> str:
    honeycomb, pixel = trial.model.honeycomb, trial.sample.picture.pixel
    if is_too_dense(honeycomb, pixel):
        return "its period would be only a few of the map's steps"
    if honeycomb.line_lengths.min() < _LEAST_LINE:
        return "the triple points are too close to be told apart"
    if trial.model.signal.has_lines:
        # The sweeps that each line crosses, within the middle one's length of its triple point.
        middle, *outer = np.abs(honeycomb.directions[1]) * honeycomb.k_mutual / pixel[1]
        slant = abs(honeycomb.directions[1, 0]) / np.linalg.norm(honeycomb.directions[:, 0])
        if middle < _LEAST_SWEEPS or (is_lone and slant < _LEAST_SLANT):
            return "the line between the triple points runs along a sweep, as a jump of charge does"
        if is_lone and trial.model.signal is not Steps and min(outer) < _LEAST_SWEEPS:
            return "a ridge runs along a sweep, as one that a jump of charge has spoiled does"
    if not honeycomb.is_upright or not (trial.model.signal.has_lines or honeycomb.is_unsheared):
        return (
            "two gates would not give the lines these directions, and the cycle may run backwards"
        )
    return ""


def _noise_of(trial: Trial) -> float:
    """The white noise that would scatter as much as the leftover does over a few points."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(trial.sample.image(trial.leftover), _NOISE_SCALE)
    scatter = _PER_MEDIAN * np.median(np.abs(trial.sample.at_points(smooth)))
    return float(max(scatter * _NOISE_SCALE * np.sqrt(4 * np.pi), trial.leftover.std(), 1e-9))


def _allowed_astray(trial: Trial, points: TriplePoints) -> float:
    honeycomb = trial.model.honeycomb
    step = np.linalg.norm(honeycomb.slope * trial.sample.picture.pixel, axis=1).max()
    share = _ASTRAY_SHARE if len(points) <= 2 else 0
    return float(max(_ASTRAY_ENERGY, _ASTRAY_POINTS * step, share * honeycomb.k_mutual))


def _regress(columns: Floats, values: Floats, noise: float) -> tuple[Floats, Floats]:
    """The coefficients and their errors. Points that scatter more than `noise` widen those."""
    inverse = np.linalg.inv(columns @ columns.T + 1e-9 * np.eye(len(columns)))
    coefficients = inverse @ (columns @ values)
    scatter = max(noise, float(np.std(values - coefficients @ columns)) if len(values) else 0)
    return coefficients, scatter * np.sqrt(np.abs(np.diag(inverse)))


def _by_lines(trial: Trial, points: TriplePoints) -> _Findings:
    lines = _lines(trial)
    typical = [
        _typical([whole for (_, way), (whole, *_) in lines.items() if way == junction])
        for junction in range(3)
    ]
    # A ridge's shape is 1/4 high, and a step's 1.
    highest = max(map(abs, typical)) if trial.model.signal is Steps else 4 * abs(trial.fitted).max()
    faintest = _FAINTEST * highest
    significance, missing, astray = {}, False, 0.0
    for (state, junction), parts in lines.items():
        whole, sign = parts[0], np.sign(typical[junction])
        complete = all(part.has(typical[junction]) for part in parts)
        # A sensor that weighs both islands alike hardly sees the middle junction's lines.
        missing |= not complete and junction != 1
        is_clear = sign * whole.height > max(_LINE_SHOWS * whole.error, faintest)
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
    astray /= _allowed_astray(trial, points)
    counts = three.min(axis=1) > 0
    # A sensor feels an electron on either island with the same sign. The left junction's hop adds
    # one and the right junction's takes one away, so their steps must be opposite. Only
    # over a whole lattice may the sensor pass its own peak, which turns the signs.
    unlike = trial.model.signal is Steps and typical[0] * typical[2] > 0
    borders = [(a, b) for a, b in significance]
    # One island alone gives one clear line, so only the other two are evidence of a second.
    evidence = np.square(np.sort(three)[:, :2]).sum(axis=1)
    return _Findings(counts, evidence, borders, missing, astray, unlike and bool(_unseen(borders)))


def _borders(states: Ints) -> list[tuple[_State, _State]]:
    a, b, c = ((left, right) for left, right in states.tolist())
    return [(a, b), (b, c), (c, a)]


def _typical(features: list[_Feature]) -> float:
    """The median height, with each feature weighted by how well it is measured."""
    if not features:
        return 0.0
    heights, weights = np.array([(each.height, 1 / each.error) for each in features]).T
    return float(np.quantile(heights, 0.5, weights=weights, method="inverted_cdf"))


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
            cost = _energy(trial, state + hop, index) - _energy(trial, np.array(state), index)
            step = np.linalg.norm(normal * sample.picture.pixel)
            strip = np.abs(cost) < max(_STRIP_ENERGY, _STRIP_POINTS * step)
            if trial.model.signal is not Steps:
                # The flanks of two peaks must not pass for a ridge between them.
                strip &= third[index] > _CLEAR_OF_PEAKS
            index, cost = index[strip], cost[strip]
            # The model's own height is read where no other line is nearer.
            own = (ground[index] + second[index] == 2 * np.array(state) + hop).all(axis=1)
            if len(index) < _LINE_POINTS or min((cost[own] > 0).sum(), (cost[own] < 0).sum()) < 3:
                continue
            along = [-normal[1], normal[0]] @ sample.points[:, index]
            first = along < np.median(along[own])
            lines[state, junction] = [
                _line(trial, junction, index[part], cost[part], own[part], noise)
                for part in (np.ones_like(first), first, ~first)
                if own[part].sum() >= 6 and (part.all() or part.sum() >= _LINE_POINTS)
            ]
    return lines


def _energy(trial: Trial, state: Ints, index: Ints) -> Floats:
    honeycomb = trial.model.honeycomb
    gaps = honeycomb.gaps[:, None] + honeycomb.slope @ trial.sample.points[:, index]
    stiffness = honeycomb.stiffness
    return np.asarray(state @ gaps + (state @ stiffness @ state - state @ np.diag(stiffness)) / 2)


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
        return _Findings(np.zeros(0, dtype=bool), np.zeros(0), [], False, 0.0)
    honeycomb, sample, noise = trial.model.honeycomb, trial.sample, _noise_of(trial)
    picture, shape = sample.picture, trial.signal.shapes[0]
    # Spots just outside the region reach into it, and must not be taken for those inside.
    wider = picture.box.padded(picture.box.size / 4)
    others = honeycomb.triple_points(wider.low, wider.high).places
    tree = spatial.KDTree(others @ honeycomb.normals.T)
    nearest = tree.query(sample.points.T @ honeycomb.normals.T)[1]
    by_y, by_x = np.array(np.gradient(filled(sample.image(shape, np.nan)), picture.y, picture.x))
    by_gaps = np.linalg.inv(honeycomb.slope.T) @ [sample.at_points(by_x), sample.at_points(by_y)]
    spots: dict[int, _Feature] = {}
    for i, own in enumerate(np.ravel(tree.query(points.places @ honeycomb.normals.T)[1])):
        index = np.flatnonzero(nearest == own)
        sizes = np.abs(shape[index])
        if not sizes.any():
            continue
        columns = np.vstack([shape[index], np.ones(len(index)), by_gaps[:, index]])
        (expected, _), _ = _regress(columns[:2], trial.fitted[index], noise)
        height = min(abs(expected) * sizes.max(), np.abs(trial.gains[0, index] * sizes).max())
        if 2 * height < np.abs(trial.fitted[index]).max():
            expected = 0.0  # What is highest here is a ridge or its bend, and not the spot.
        (extra, _), (error, _) = _regress(columns[:2], trial.leftover[index], noise)
        (_, _, *moved), (_, _, *blur) = _regress(columns, trial.leftover[index], noise)
        astray = max(0.0, *(np.abs(moved) - _BENEFIT_OF_DOUBT * np.array(blur)))
        spots[i] = _Feature(expected + extra, error, astray / max(abs(expected), error))
    typical, significance = _typical(list(spots.values())), np.zeros(len(points))
    for i, spot in spots.items():
        significance[i] = np.sign(typical) * spot.height / spot.error * spot.has(typical)
    counts = significance > _SPOT_SHOWS
    borders = [pair for states in points.only(counts).states for pair in _borders(states)]
    missing = not all(spot.has(typical) for spot in spots.values())
    astray = max((spot.astray for i, spot in spots.items() if counts[i]), default=0.0)
    astray /= _allowed_astray(trial, points)
    return _Findings(counts, significance.clip(0) ** 2, borders, missing, astray)


def _unseen(borders: list[tuple[_State, _State]]) -> frozenset[str]:
    """A K_ii is fixed if no other change can keep all these borders where they are.

    That must still be so without any one of them, since a jump of charge can pass for a line.
    """
    if not borders:
        return frozenset(PERIODS)
    left, right = (np.array(borders, dtype=float) - borders[0][0]).T
    terms = np.diff([left**2, right**2, left * right, left, right], axis=1)[:, 0]
    inverse = np.linalg.pinv(terms)
    is_essential = np.diag(inverse @ terms) > 1 - 1e-6
    fixed = np.diag(terms[:, ~is_essential] @ inverse[~is_essential]) > 1 - 1e-6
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
    before = misfit(core)
    if misfit(wider) > before + _SPOILED_WHOLE or not is_possible(wider.model, core.sample):
        return True
    there = Trial(wider.model, core.sample, core.allowance)
    return is_better(core, there) and (
        _moves_crossing(wider, core) or misfit(there) > before + _SPOILED_CORE
    )


def corrects_core(wider: Trial, core: Trial) -> bool:
    """Whether a fit of a larger region has the crossing elsewhere, and suits the core better too.

    The core's own fit was then caught in a false minimum, even if the larger one does not hold.
    """
    if not (_moves_crossing(wider, core) and is_possible(wider.model, core.sample)):
        return False
    return is_better(Trial(wider.model, core.sample, core.allowance), core)


def _moves_crossing(wider: Trial, core: Trial) -> bool:
    old, new = core.model.honeycomb.crossing, wider.model.honeycomb.crossing
    return bool(np.linalg.norm(new - old, axis=1).max() > _MOVED * np.linalg.norm(old[1] - old[0]))


def explains_most(trial: Trial) -> bool:
    """Whether a rough model explains more of the sample's structure than it leaves."""
    return misfit(trial) < 1
