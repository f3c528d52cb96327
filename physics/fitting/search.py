"""Finds one crossing that holds, and widens the region round it as far as one honeycomb holds."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats
from physics.fitting.crossings import CrossingGuess, crossings
from physics.fitting.currents import LINE_GAINS, Direct, Pumped, bias_of
from physics.fitting.honeycomb import PERIODS, Honeycomb
from physics.fitting.judge import Verdict, is_better, judge, misfit, spoils_core
from physics.fitting.least_squares import (
    Allowance,
    Trial,
    is_possible,
    refine,
    refine_from_equal_junctions,
)
from physics.fitting.periods import with_next_lines
from physics.fitting.preparation import LEAST_SIDE
from physics.fitting.samples import Box, Marks, Picture, Sample
from physics.fitting.signals import JoinedPeaks, Model, Peaks, Played, Ridges, Signal
from physics.fitting.spots import SpotGuess, find_spots, lattices

# The work that the search may take: for pumped spots, for other spots, and for lines.
_WORK_FOR_PUMPED, _WORK_FOR_SPOTS, _WORK_FOR_LINES = 14e6, 8e6, 6e6
# So many guesses of each sort are tried, and so many crossings that hold are widened.
_MOST_CROSSINGS, _MOST_LATTICES, _MOST_WIDENED = 16, 5, 3
# The first region reaches beyond a crossing by the larger of these: points of the binning in which
# it was seen, and a share of the distance between its triple points.
_MARGIN_POINTS, _MARGIN_SHARE = 11, 0.5
# Round marks or spots, those are the points of a map that is binned to this side.
_MARKED_SIDE = 70
# A region grows by this factor, until so many in a row have failed.
_GROWTH, _MOST_FAILURES = 1.5, 2
# Guesses are compared and first refined on about this many points squared.
_ROUGH_SIDE, _ROUGH_SIDE_SPOTS = 48, 64
# A pumped current takes far more work, so it gets about this many points on its spots.
_ROUGH_PUMPED_POINTS = 600
# In k_BT: the largest bin of the points that are judged. It widens a line by 3 %.
_BIN = 1.6
# In k_BT. The spots of triple points that are closer than this are warm enough to merge.
_WARM = 8.0
# In k_BT: the biases that are tried for triangles.
_BIASES = (4.0, -4.0, 9.0, -9.0, 20.0, -20.0)
# In k_BT: a smaller bias makes no triangles.
_LEAST_BIAS = 3.0
# In k_BT: the distances between a pair of triple points that are tried for a pumped current.
_PUMPED_MUTUALS = (12.0, 30.0)
# Where two plateaus overlap they cancel, so their triple points are closer and the cycle is larger
# than the spots suggest. These pairs of factors are tried. The first is for spots that heat widens.
_OVERLAPS = ((1.0, 0.7), (1.0, 1.0), (0.8, 1.15), (0.6, 1.25), (0.4, 1.45))
# A sensor's steps also give guesses of a pumped current, and refining one takes seconds. So on a
# map without paired spots, a guess is dropped if its misfit is over this.
_HOPELESS = 0.5
# One pair of spots is fitted on its own if its lattice explains so many.
_LEAST_REPEATED = 4
# A map looks like a pumped current if a lattice explains this share of its spots.
_MOST_SPOTS = 0.6
# Through the user's marks we try crossings with each of these K_12, in k_BT, and with outer lines
# that lean away from the axes by each of these tangents. So many of the best are refined.
_MARKED_ENERGIES, _MARKED_LEANS, _MOST_MARKED = (5.0, 12.0, 30.0), (0.0, 0.35, 0.7), 3
# Those guesses are rough, so their first steps are damped this much.
_FIRST_DAMPING = 0.3
# The periods that a lone crossing leaves open.
_BOTH = frozenset(PERIODS)


@dataclass(frozen=True)
class Candidate:
    trial: Trial
    verdict: Verdict
    box: Box

    @property
    def holds(self) -> bool:
        return not self.verdict.doubt


class Search:
    """Each honeycomb here is counted from the crossing that it began with.

    marks: where the user sees a crossing. Every honeycomb that is tried has its own there.
    guide: the user's lines through those marks, if they have given any.
    """

    def __init__(
        self,
        picture: Picture,
        marks: Marks | None,
        guide: Honeycomb | None,
        report: Callable[[float], None],
    ) -> None:
        self._picture, self._whole, self._marks, self._guide = picture, picture.box, marks, guide
        self._allowance, self._report = Allowance(0), report
        self._spots = find_spots(self._picture)
        self.best: Candidate | None = None  # of those that are not confirmed

    @property
    def has_both_signs(self) -> bool:
        """Whether the map stands out both ways, as a sensor's steps and a pumped current do."""
        return any(each.has_both_signs for each in self._spots)

    @property
    def paired_share(self) -> float:
        """Of spots of both signs on a flat floor, the share that one honeycomb's pairs explain."""
        guesses = [each for each in self._lattices(both_signs=True) if each.spots.has_floor]
        return max((each.merit / len(each.spots.places) for each in guesses), default=0.0)

    @property
    def looks_pumped(self) -> bool:
        return self.paired_share > _MOST_SPOTS

    def proposes(self, signal: type[Signal]) -> bool:
        """Whether the best honeycomb that is not confirmed shows in this signal."""
        return bool(self.best and self.best.trial.model.signal is signal)

    def _sample(self, signal: type[Signal], picture: Picture) -> Sample | None:
        """None if too little of the picture is measured."""
        if (
            min(picture.values.shape) < LEAST_SIDE
            or np.isfinite(picture.values).sum() < LEAST_SIDE**2
        ):
            return None
        return Sample(picture, signal.background_degree, self._marks)

    def _rough(self, signal: type[Signal], box: Box, side: int) -> Sample | None:
        """Binned, so that no line falls between the points, and then thinned to about `side`."""
        picture = self._picture.cropped(box)
        if min(picture.values.shape) < LEAST_SIDE:
            return None
        return self._sample(signal, picture.at_most(2 * side).thinned(side))

    def _trials(self, models: Iterable[Model], sample: Sample) -> list[Trial]:
        """Those that are possible, the best first."""
        allowance, possible = self._allowance, (m for m in models if is_possible(m, sample))
        trials = [Trial(model, sample, allowance) for model in possible if not allowance.is_spent]
        return sorted(trials, key=lambda trial: trial.cost)

    def _best_of(self, models: Iterable[Model], sample: Sample, steps: int) -> Trial | None:
        """The model that suits the sample best, refined."""
        trials = self._trials(models, sample)
        return refine(trials[0], steps, 3) if trials else None

    def _judged(self, model: Model, box: Box) -> Candidate | None:
        picture = self._picture.cropped(box)
        sample = self._sample(
            model.signal, picture.reduced(model.signal.side, model.honeycomb, _BIN)
        )
        if not (sample and is_possible(model, sample)):
            return None
        trial = refine(Trial(model, sample, self._allowance), model.signal.last_steps)
        candidate = Candidate(trial, judge(trial), box)
        if not candidate.holds and box.holds(trial.model.honeycomb.crossing):
            self.best = max(self.best or candidate, candidate, key=lambda each: each.verdict.merit)
        return candidate

    def _attempt(self, model: Model, box: Box, unseen: frozenset[str]) -> Candidate | None:
        """Fit in this box, looking for the next lines wherever a period is still `unseen`."""
        sample = self._rough(model.signal, box, _ROUGH_SIDE)
        trial = sample and self._best_of([model], sample, 3 if unseen else 8)
        if not (trial and box.holds(trial.model.honeycomb.crossing)):
            return None
        return self._judged(with_next_lines(trial, unseen).model, box)

    def _widened(self, first: Candidate, *, vouched: bool = False) -> Candidate:
        """The largest region round the first that holds. If none does, nor does the result."""
        best = core = first

        def grows(box: Box) -> bool:
            nonlocal best, core
            if self._allowance.is_spent:
                return False
            wider = self._attempt(best.trial.model, box.within(self._whole), best.verdict.unseen)
            # A crossing that the user vouches for may grow without being confirmed.
            if not wider or not (wider.holds or (vouched and not best.holds)):
                return False
            if (core.holds or not wider.holds) and spoils_core(wider.trial, core.trial):
                return False
            best, core = wider, core if core.holds or not wider.holds else wider
            return True

        box, failures = first.box, 0
        while failures < _MOST_FAILURES and not box.covers(self._whole):
            box = box.padded(box.size * (_GROWTH - 1) / 2).within(self._whole)
            failures = 0 if grows(box) else failures + 1
        # What stopped it may lie on one side only, as where an offset charge has jumped.
        for share in (1.0, 0.5) if best.holds else ():
            for side in np.eye(4).reshape(4, 2, 2):
                low, high, size = best.box.low, best.box.high, best.box.size
                room = np.array([self._whole.low - low, self._whole.high - high])
                move = np.clip(room, -size, size) * side * share
                if move.any():
                    grows(
                        Box(low + move[0], high + move[1]).padded(np.abs(move).sum(axis=0) * 1e-9)
                    )
        return best

    def for_lines(self, signals: Iterable[type[Signal]]) -> Candidate | None:
        """A sensor's `Steps`, or `Ridges`."""
        self._allowance = Allowance(_WORK_FOR_LINES)
        for signal in signals:
            self._report(0.1)
            guesses = crossings(self._picture, ridges=signal is Ridges)
            near = [
                each for each in guesses if not self._marks or self._marks.allow(each.honeycomb)
            ]
            if found := self._from_crossings(signal, near):
                return found
        return None

    def _round(self, points: Floats, pixel: Floats | None = None) -> Box:
        """The first region in which a crossing is fitted, if it was seen at this binning."""
        pixel = self._picture.at_most(_MARKED_SIDE).pixel if pixel is None else pixel
        distance = np.linalg.norm(np.diff(points, axis=0) / pixel)
        margin = max(_MARGIN_POINTS, _MARGIN_SHARE * distance) * pixel
        return Box(points.min(axis=0), points.max(axis=0)).padded(margin).within(self._whole)

    def at_marks(self, signals: Iterable[type[Signal]], played: Played | None) -> Candidate | None:
        """The crossing at the user's marks that suits the map best, whatever the judge says."""
        assert self._marks
        self._allowance, best = Allowance(_WORK_FOR_SPOTS), None
        points, box = self._marks.points, self._round(self._marks.points)
        # The plainest signal comes first, and a richer one must be clearly better.
        for signal in signals:
            self._report(0.1)
            if not (sample := self._rough(signal, box, _ROUGH_SIDE)):
                continue
            # Currents are costly, so they get only the middle one of the leans.
            leans = _MARKED_LEANS[1:2] if signal in (Direct, Pumped) else _MARKED_LEANS
            honeycombs = [*_through(points, leans), *filter(None, [self._guide])]
            models = _models(signal, honeycombs, _BOTH, played if signal is Pumped else None)
            for trial in self._trials(models, sample)[:_MOST_MARKED]:
                refined = refine(trial, 12, 3, _FIRST_DAMPING)
                best = refined if best is None or _is_preferred(refined, best) else best
        first = self._attempt(best.model, box, _BOTH) if best else None
        self._allowance = Allowance(_WORK_FOR_LINES)
        return first and self._widened(first, vouched=True)

    def _from_crossings(
        self, signal: type[Signal], guesses: list[CrossingGuess]
    ) -> Candidate | None:
        held: list[Candidate] = []
        for guess in guesses[:_MOST_CROSSINGS]:
            points = guess.honeycomb.crossing
            if len(held) == _MOST_WIDENED or self._allowance.is_spent:
                break
            if any(each.box.holds(points) for each in held):
                continue
            self._report(0.05)
            model = Model(signal, guess.honeycomb, held=_BOTH)
            first = self._attempt(model, self._round(points, guess.pixel), _BOTH)
            if first and first.verdict.is_promising and (widest := self._widened(first)).holds:
                held.append(widest)
        return max(held, key=_merit, default=None)

    def _lattices(self, *, both_signs: bool) -> list[SpotGuess]:
        near = self._marks.points.mean(axis=0) if self._marks else np.zeros(2)
        levels = [each for each in self._spots if each.has_both_signs == both_signs]
        guesses = [guess for spots in levels for guess in lattices(spots, self._whole, near)]
        guesses.sort(key=lambda guess: -guess.merit)
        if self._guide and levels:
            own = SpotGuess(self._guide, self._guide.periods, frozenset(), levels[0], 0)
            guesses.insert(1, own)
        return guesses

    def for_spots(self, played: Played | None) -> Candidate | None:
        """The spots of a current that was pumped by `played`, or else peaks or bias triangles."""
        self._allowance = Allowance(_WORK_FOR_PUMPED if played else _WORK_FOR_SPOTS)
        guesses = self._lattices(both_signs=bool(played))[:_MOST_LATTICES]
        regions = [(self._whole, guesses)] if guesses else []
        # In case the cells are uneven, one pair of spots is then fitted alone. Any two spots look
        # like a crossing, so the map must repeat them.
        if guesses and (best := guesses[0]).merit >= _LEAST_REPEATED:
            alone = replace(best, honeycomb=best.honeycomb.without_periods(_BOTH), unseen=_BOTH)
            regions.append((self._round(best.honeycomb.crossing), [alone]))
        for box, own in regions:
            self._report(0.1)
            for trial in self._pumped(own, box, played) if played else self._unpumped(own, box):
                if (candidate := self._judged(trial.model, box)) and candidate.holds:
                    return self._widened(candidate)
        return None

    def _unpumped(self, guesses: list[SpotGuess], box: Box) -> list[Trial]:
        """The best guess's models, the richest first.

        Plain peaks take little work, so they choose the guess that gets richer models. Those have
        so much freedom that they can merge warm spots, so then the plainer ones remain to fall back
        on. Otherwise they must not: plain peaks can imitate a lock-in's bent ridges.
        """
        sample = self._rough(Peaks, box, _ROUGH_SIDE_SPOTS)
        if not sample:
            return []
        plain = []
        for guess in guesses:
            peaks = self._best_of(_models(Peaks, [guess.honeycomb], guess.unseen), sample, 8)
            if peaks and box.holds(peaks.model.honeycomb.crossing):
                plain.append((with_next_lines(peaks, guess.unseen), guess))
        if not plain:
            return []
        peaks, guess = min(plain, key=lambda pair: pair[0].cost)
        # Triangles may be about as large as these peaks, or as the spots of their guess.
        models = _models(Direct, [peaks.model.honeycomb], peaks.model.held)
        models += _models(Direct, [guess.honeycomb], guess.unseen)
        own, triangles = [peaks], self._best_of(models, sample, 10)
        joined = Trial(replace(peaks.model, signal=JoinedPeaks), sample, self._allowance)
        for richer in (triangles, refine_from_equal_junctions(joined, 10, 3)):
            if richer and _is_preferred(richer, own[0]):
                own = [richer, *own] if richer.model.honeycomb.k_mutual < _WARM else [richer]
        return own

    def _pumped(self, guesses: list[SpotGuess], box: Box, played: Played) -> list[Trial]:
        # Only the points on and round the spots take work, in about four times their area.
        spots = guesses[0].spots
        busy = min(1, 4 * len(spots.places) * spots.area / self._whole.size.prod())
        sample = self._rough(Pumped, box, int(np.sqrt(_ROUGH_PUMPED_POINTS / busy)))
        # Each model takes much work, so only the first two guesses get any.
        models = (model for guess in guesses[:2] for model in _plateaus(guess, played))
        best = sample and self._best_of(models, sample, 0)
        if not best or (misfit(best) > _HOPELESS and not self.paired_share):
            return []
        return [with_next_lines(refine_from_equal_junctions(best, 8, 10), best.model.held)]


def _is_preferred(richer: Trial, plainer: Trial) -> bool:
    """Triangles that are hardly larger than a peak only stand in for some flaw of its shape."""
    is_faint = richer.model.signal is Direct and abs(bias_of(richer.model)) < _LEAST_BIAS
    return is_better(richer, plainer) and not is_faint


def _through(points: Floats, leans: tuple[float, ...]) -> Iterator[Honeycomb]:
    """Crossings with these triple points, whose lines are broad or sharp, and lean more or less."""
    step = points[1] - points[0]
    # Along each axis the crossing is about as large as that step, unless the step hugs the other.
    size = np.copysign(np.maximum(np.abs(step), np.linalg.norm(step) / 3), step)
    for mutual, left, right in itertools.product(_MARKED_ENERGIES, leans, leans):
        yield Honeycomb.lone(points, np.array([[1, left], [right, 1]]) / size, mutual)


def _models(
    signal: type[Signal],
    honeycombs: list[Honeycomb],
    held: frozenset[str],
    played: Played | None = None,
) -> list[Model]:
    """Each honeycomb without its `held` periods, and for a direct current with each bias."""
    settings = [{"bias": bias} for bias in _BIASES] if signal is Direct else [{}]
    pairs = itertools.product(honeycombs, settings)
    return [Model(signal, each.without_periods(held), own, held, played) for each, own in pairs]


def _plateaus(guess: SpotGuess, played: Played) -> Iterator[Model]:
    """Models whose spots are about as large as the guess's, which the cycle's size sets."""
    extent = played.per_volt @ np.diff(played.cycle.bounding_box())[:, 0]
    gain = np.sqrt(guess.spots.area / (np.pi / 4 * extent.prod()))
    lower, upper = guess.honeycomb.crossing
    for mutual, (closer, larger) in itertools.product(_PUMPED_MUTUALS, _OVERLAPS):
        points = (lower + upper + np.outer([-closer, closer], upper - lower)) / 2
        if own := Honeycomb.through(points, guess.periods, 1.0):
            own = own.cooled(mutual / own.k_mutual).without_periods(guess.unseen)
            settings = dict.fromkeys(LINE_GAINS, np.log(larger * gain))
            yield Model(Pumped, own, settings, guess.unseen, played)


def _merit(candidate: Candidate) -> tuple[int, float]:
    """The most crossings, and then the most central one, since that is what a lab aims at."""
    middles = candidate.verdict.shown.crossings.mean(axis=1)
    return len(middles), -float(np.linalg.norm(middles, axis=1).min())
