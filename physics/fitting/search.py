"""Finds the honeycomb that suits a picture best, from many starts on blurred copies of it."""

import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from physics.base import Floats
from physics.fitting import starts
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Model, Trial, refine, sound
from physics.fitting.samples import Picture, Sample
from physics.fitting.signals import Flank, Peaks, Ridges, Steps

_WIDEST_BLUR = 0.06
_RATIOS = (0.2, 0.28, 0.35, 0.42, 0.5, 0.58, 0.66, 0.75, 0.85, 1.2, 1.5, 2, 3)


class Search:
    """`trials` holds what has been found, the best first, all on one `sample`.

    After `deadline`, in this thread's CPU time, it tries no further alternatives.
    """

    def __init__(self, picture: Picture, upright: bool, deadline: float) -> None:
        self._deadline = deadline
        self._picture, self._upright = picture.at_most(200), upright
        self._blurred: dict[tuple[int, ...], Sample] = {}
        self._random = np.random.default_rng(0)
        self.sample = Sample(picture.at_most(110).thinned(64), 3, upright=upright)
        self.trials: list[Trial] = []

    @property
    def is_late(self) -> bool:
        return bool(self.trials) and time.thread_time() > self._deadline

    def _coarse(self, lattice: Floats) -> Sample:
        """Blurred by about a sixteenth of this lattice's periods."""
        halvings = np.log2(np.maximum(16 * _WIDEST_BLUR * np.abs(lattice).max(axis=0), 1))
        key = tuple(np.rint(halvings).astype(int).tolist())
        if key not in self._blurred:
            picture = self._picture.blurred(*(_WIDEST_BLUR / 2**k for k in key))
            if np.isfinite(picture.values).mean() < 0.1:
                picture = self._picture
            side = 26 if max(key) == 0 else 34
            self._blurred[key] = Sample(picture.thinned(side), 2, upright=self._upright)
        return self._blurred[key]

    def from_spectrum(self) -> None:
        self._from_lattices(starts.spectral_lattices(self._picture, self._upright, 24), 6)

    def from_highlights(self) -> None:
        """Small conductance peaks drown when blurred, unless the noise is cut off first."""
        picture = self._picture
        whole = Sample(picture, 3, upright=self._upright)
        values = whole.target * np.sign(np.sum(whole.target**3))
        other = Search(
            whole.picture_of(np.maximum(values - 2.5 * values.std(), 0)),
            self._upright,
            self._deadline,
        )
        other.from_spectrum()
        if other.trials:
            other.from_neighbours()
            self._keep(
                refine(starts.plain(Peaks, other.trials[0].model.honeycomb), self.sample, 12)
            )

    def _from_lattices(self, lattices: list[Floats], count: int) -> None:
        if not lattices or self.is_late:
            return
        sample = self._coarse(np.median(np.abs(lattices[:8]), axis=0))
        found = [
            entry
            for lattice in lattices
            for entry in starts.screen(sample, *starts.every_phase(lattice), 16, 1)
        ]
        found.sort(key=lambda entry: -entry[0])
        for kind in starts.KINDS:
            self._descend([model for _, model in found if model.kind is kind][:count], sample)

    def from_chance(self) -> None:
        sample = self._coarse(np.zeros((2, 2)))
        for fewest, most, scale, count in ((0.3, 1.0, 45, 1500), (0.7, 2.6, 20, 4000)):
            if self.is_late:
                return
            guesses = starts.random_guesses(self._random, count, fewest, most)
            found = starts.screen(sample, *guesses, scale, 7)
            self._descend([model for _, model in found], sample, 3)

    def from_guess(self, honeycomb: Honeycomb) -> None:
        """The guess as it is, and warmed until its lines reach a misplaced pattern."""
        widths = np.hypot(*honeycomb.slope.T).min() * _WIDEST_BLUR
        warmed = [Honeycomb(honeycomb.vector * k) for k in (14 / honeycomb.scale, 1.5 / widths)]
        for kind in starts.KINDS:
            guesses = [starts.plain(kind, guess) for guess in warmed if sound(guess)]
            self._descend(guesses, self._coarse(honeycomb.lattice))
            self._keep(refine(starts.plain(kind, honeycomb), self.sample, 12, 2))

    def _descend(self, models: Iterable[Model], blurred: Sample, keep: int = 2) -> None:
        """Refine each on a blurred sample, and the best few on the sharp one."""
        rough = [refine(model, blurred, 10, 3) for model in models]
        chosen: list[Trial] = []
        for trial in sorted(rough, key=lambda trial: -trial.explained):
            if len(chosen) < keep and not any(alike(trial.model, c.model) for c in chosen):
                chosen.append(trial)
        for trial in chosen:
            model = trial.model
            if not any(alike(model, known.model) for known in self.trials):
                sharp = refine(model, self.sample, 4, 2)
                if not self.trials or sharp.explained > 0.6 * self.trials[0].explained:
                    self._keep(refine(sharp.model, self.sample, 10, 2))

    def _keep(self, trial: Trial) -> None:
        self.trials = sorted([*self.trials, trial], key=lambda trial: trial.cost)

    def from_neighbours(self) -> None:
        """Try the patterns that share lines or peaks with the best, while one of them is better."""
        for _ in range(3):
            if self.is_late:
                return
            self._keep(richer(self.trials[0]))
            model = self.trials[0].model
            families = (_other_periods(model, 0), _other_periods(model, 1), _regrouped(model))
            for family in (*families, _paired(model)):
                trials = [Trial(other, self.sample) for other in family if sound(other.honeycomb)]
                for trial in sorted(trials, key=lambda trial: trial.cost)[:2]:
                    moved = refine(trial.model, self.sample, 3, 2)
                    if moved.cost < 1.3 * self.trials[0].cost:
                        self._keep(refine(moved.model, self.sample, 8, 1))
            self._from_lattices(starts.related_lattices(model.honeycomb.lattice), 3)
            if alike(self.trials[0].model, model):
                return


def alike(first: Model, second: Model, *, loosely: bool = False) -> bool:
    """Whether two models put the same triple points in the map, and join them the same way."""
    if first.kind.name != second.kind.name:
        return False
    one, other = first.honeycomb, second.honeycomb
    reach = (0.15 if loosely else 0.06) / max(1, np.abs(one.upright()[0].lattice).max())
    for a, b in ((one, other), (other, one)):
        places, others = a.triple_points(0.92)[0][:20], b.triple_points(1.1)[0]
        if np.any(np.abs(places[:, None] - others).max(axis=2).min(axis=1, initial=9) > reach):
            return False
    # Squaring takes the sign off a line's normal, and doubles the angles.
    turns = np.angle(((one.normals @ [1, 1j])[:, None] / (other.normals @ [1, 1j])) ** 2) / 2
    return bool(np.abs(turns).min(axis=1).max() < (0.4 if loosely else 0.15))


def richer(trial: Trial) -> Trial:
    """With a curved flank, or lines between the peaks, if the map clearly asks for that."""
    model, sample = trial.model, trial.sample
    if model.kind is Steps:
        planes = sample.weigh(sample.points)
        tilt = np.linalg.lstsq(planes.T, sample.weigh(trial.leftover), rcond=None)[0]
        # Drift hides how the slow gate acts on the sensor. Often it just undoes the steps.
        level = -trial.amplitudes @ model.honeycomb.lattice
        slow = 0 if sample.upright else 1
        tilts = [tilt, level, np.where(np.arange(2) == slow, level, tilt)]
        weights = [np.concatenate([trial.amplitudes, option]) for option in tilts]
        options = [
            replace(model, kind=Flank, settings=w / max(np.abs(w).max(), 1e-12)) for w in weights
        ]
    elif model.kind is Peaks:
        options = [replace(model, kind=Ridges)]
    else:
        return trial
    start = min((refine(option, sample, 2) for option in options), key=lambda t: t.cost)
    better = refine(start.model, sample, 12, 1)
    return better if trial.cost - better.cost > 30 * better.variance else trial


def _other_periods(model: Model, island: int) -> Iterator[Model]:
    """The same crossing, with the next line of one island nearer or farther."""
    honeycomb = model.honeycomb.centred()
    cells = honeycomb.triple_points()[1]
    anchors = np.unique(cells, axis=0) if 0 < len(cells) <= 4 else np.zeros((1, 2))
    reach = np.abs(honeycomb.slope[island]).sum()
    for anchor, ratio in itertools.product(anchors[:2], _RATIOS):
        vector = honeycomb.counted_from(anchor).vector
        vector[6 + island] = ratio * min(vector[6 + island], 2 * reach)
        yield replace(model, honeycomb=Honeycomb(vector))


def _regrouped(model: Model) -> Iterator[Model]:
    """The same triple points, joined into other hexagons."""
    honeycomb = model.honeycomb.centred()
    (lower, upper), periods = honeycomb.crossing, honeycomb.periods
    steps = np.array(list(itertools.product((-1, 0, 1), repeat=2)))
    partners = upper + steps @ periods
    for three in itertools.combinations(range(len(steps)), 3):
        if abs(round(np.linalg.det(steps[list(three[1:])] - steps[three[0]]))) == 1:
            first, *rest = partners[list(three)]
            other = Honeycomb.through(np.array([lower, first]), first - rest, honeycomb.scale)
            if other and sound(other) and not alike(replace(model, honeycomb=other), model):
                yield starts.plain(Steps if model.kind is Flank else model.kind, other.upright()[0])


def _paired(model: Model) -> Iterator[Model]:
    """Two peaks as one crossing's triple points, where the model has a whole crossing in each."""
    places = model.honeycomb.triple_points()[0]
    if issubclass(model.kind, Peaks) and len(places) <= 6:
        for lower, upper in itertools.permutations(places, 2):
            if (upper - lower).min() > 0.1:
                periods = 3 * np.diag(upper - lower)
                if other := Honeycomb.through(np.array([lower, upper]), periods, 40):
                    yield starts.plain(Peaks, other)
