"""The last fit: on the finest points that help, without outliers or what the map cannot fix."""

from dataclasses import replace

import numpy as np

from physics.base import Bools, Floats, Ints, Notice, Weight
from physics.fitting.honeycomb import MEETING, Honeycomb
from physics.fitting.least_squares import Model, Trial, refine, sound
from physics.fitting.samples import Picture, Sample
from physics.fitting.search import richer
from physics.fitting.signals import Peaks

_SIDE = 150
# A bin of this many k_BT widens a line by 0.4 %.
_BIN = 0.6
_OUTLIER = 5.0


def finish(model: Model, picture: Picture, upright: bool) -> tuple[Trial, list[Notice]]:
    rates = np.abs(model.honeycomb.slope).max(axis=0)
    sizes = (
        int(np.clip(_BIN * len(axis) / (2 * rate), 1, max(1, round(len(axis) / _SIDE))))
        for axis, rate in zip((picture.x, picture.y), rates, strict=True)
    )
    sample = Sample(picture.binned(*sizes).thinned(_SIDE), 3, upright=upright)
    trial = refine(model, _reweighted(Trial(model, sample)), 6)
    trial, notices = _after_switch(richer(_without_outliers(trial, sample)))
    if not notices:
        trial = _without_outliers(trial, sample)
    return refine(trial.model, _reweighted(trial), 12, 0.05), notices


def _without_outliers(trial: Trial, whole: Sample) -> Trial:
    """A point on a peak is judged mildly: the model's peak may just lie a little off."""
    trial = Trial(trial.model, _reweighted(Trial(trial.model, whole)))
    scatter = max(1.5 * float(np.median(np.abs(trial.residual))), 0.3 * np.sqrt(trial.variance))
    wild = np.abs(trial.residual) > _OUTLIER * scatter + 0.5 * np.abs(trial.pattern)
    if not 0 < wild.mean() < 0.05:
        return trial
    kept = Trial(trial.model, trial.sample.without(wild))
    return refine(trial.model, _reweighted(kept), 4)


def _reweighted(trial: Trial) -> Sample:
    sample = trial.sample
    return Sample(sample.picture, 3, upright=sample.upright, residual=trial.leftover)


def _after_switch(trial: Trial) -> tuple[Trial, list[Notice]]:
    """If an offset charge jumped between two sweeps, fit only the larger part of the map."""
    sample, slopes = trial.sample, trial.jacobian()
    if len(sample.counts) < 20:
        return trial, []
    # For each sweep, what it would gain to let the gaps differ up to there.
    shift = slopes[:2]
    pull = np.cumsum(np.add.reduceat(shift * trial.residual, sample.starts, axis=1), axis=1).T
    overlap = np.array([np.add.reduceat(row * slopes, sample.starts, axis=1) for row in shift])
    overlap = np.cumsum(overlap, axis=2).transpose(2, 0, 1)
    taken = overlap @ np.linalg.pinv(slopes @ slopes.T, hermitian=True) @ overlap.transpose(0, 2, 1)
    inverse = np.linalg.pinv(overlap[:, :, :2] - taken + 1e-6 * overlap[-1, :, :2])
    gain = np.einsum("ri,rij,rj->r", pull, inverse, pull)[3:-4]
    last = 3 + int(gain.argmax())
    if gain.max() < max(40 * trial.variance, 0.1 * structure(trial) * trial.cost):
        return trial, []
    early = np.arange(len(trial.residual)) < sample.starts[last + 1]
    larger = early if early.mean() > 0.5 else ~early
    part = refine(trial.model, sample.without(~larger), 12)
    rest = Trial(part.model, sample.without(larger))
    moved = refine(part.model, rest.sample, 8)
    # After a true jump the larger part fits cleanly, and the other part does not fit with it.
    if structure(part) > max(0.02, structure(trial) / 3) or rest.cost - moved.cost < gain.max():
        return trial, []
    if np.abs(moved.model.honeycomb.gaps - part.model.honeycomb.gaps).max() < 0.3:
        return trial, []
    side = "lower" if larger is early else "upper"
    text = (
        f"The pattern seems to jump, as when an offset charge switches. Only the {side} "
        f"{larger.mean():.0%} of the slow axis is fitted; the device may now be in the other state."
    )
    return richer(part), [Notice("pattern_jumps", Weight.WARNING, text)]


def structure(trial: Trial) -> float:
    """The share of the residual's variance that neighbouring points have in common."""
    image = trial.sample.image(trial.residual)
    return max(0.0, float((image[1:] * image[:-1]).sum()) / max(trial.cost, 1e-300))


def visible_states(model: Model, sample: Sample) -> Ints:
    """The charge states whose borders the map shows."""
    if issubclass(model.kind, Peaks):
        _, cells, upper = measured_triple_points(model.honeycomb, sample, 1.0)
        return np.unique((cells[:, None] + MEETING[upper]).reshape(-1, 2), axis=0)
    signal = model.kind(model.honeycomb, model.settings, sample.points)
    states = signal.ground.astype(np.int64)
    codes, first, count = np.unique(
        states[0] * 10_000 + states[1], return_index=True, return_counts=True
    )
    return np.asarray(states.T[first[count > min(0.004, 0.1 / len(codes)) * count.sum()]])


def measured_triple_points(
    honeycomb: Honeycomb, sample: Sample, reach: float
) -> tuple[Floats, Ints, Ints]:
    """`Honeycomb.triple_points` without those in gaps of the map."""
    places, cells, upper = honeycomb.triple_points(reach)
    picture = sample.picture
    column, row = (
        np.minimum(np.searchsorted(axis, place), len(axis) - 1)
        for axis, place in zip((picture.x, picture.y), places.T, strict=True)
    )
    known = np.isfinite(picture.values)
    kept = np.max([known[row - a, column - b] for a in (0, 1) for b in (0, 1)], axis=0)
    return places[kept], cells[kept], upper[kept]


def hold_unseen(trial: Trial, own_gates: Floats | None) -> tuple[Trial, bool]:
    """Give the entries of K that the map does not fix a stated value, and fit the rest again.

    `own_gates` are the lattice's diagonal in a similar device. Also says if they were used.
    """
    model, sample = trial.model, trial.sample
    states = visible_states(model, sample)
    if not len(states):
        return trial, False
    # An entry of K is fixed if no other change can keep these states' energies as they are.
    lowest = states.min(axis=0)
    first, second = (states - lowest).T
    terms = np.array([first**0, first, second, first**2, second**2, first * second], dtype=float)
    unseen = np.diag(terms @ np.linalg.pinv(terms))[3:] < 1 - 1e-6
    if not unseen.any():
        return trial, False
    anchored = model.honeycomb.counted_from(lowest)
    upper = not ((first == 0) & (second == 0)).any()
    for gates in (own_gates, None):
        honeycomb = _completed(anchored, unseen, upper, gates)
        if sound(honeycomb):
            held = refine(replace(model, honeycomb=honeycomb, held=unseen), sample, 8, 0.05)
            if held.cost - trial.cost < max(
                25 * trial.variance, 0.1 * structure(trial) * trial.cost
            ):
                return held, gates is not None
    return Trial(replace(model, held=unseen), sample), False


def _completed(
    honeycomb: Honeycomb, unseen: Bools, upper: bool, own_gates: Floats | None
) -> Honeycomb:
    vector = honeycomb.vector.copy()
    reach = np.abs(honeycomb.gaps) + np.abs(honeycomb.slope).sum(axis=1)
    if unseen[2]:
        vector[8] = reach.min() + 20
        if upper:
            vector[:2] -= vector[8] - honeycomb.vector[8]
    # By default the next lines lie well outside the map.
    own = vector[6:8]
    own[unseen[:2]] = np.maximum(1.5 * reach + vector[8] + 10, 2 * vector[8])[unseen[:2]]
    if own_gates is not None:
        for _ in range(50):
            cross = vector[8] * Honeycomb(vector).lattice[[1, 0], [0, 1]]
            wanted = np.abs(np.diag(honeycomb.slope) + cross) / own_gates
            own[unseen[:2]] = np.maximum(wanted, 1.05 * vector[8])[unseen[:2]]
    return Honeycomb(vector)
