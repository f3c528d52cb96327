"""Moves a model onto a sample: Levenberg-Marquardt, with the gains solved exactly.

SciPy's solvers cannot be told that a step has left the possible honeycombs, nor count their work.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from physics.base import Floats, checkpoint
from physics.fitting.currents import LINE_GAINS, bias_of, swing
from physics.fitting.honeycomb import QUANTITIES
from physics.fitting.samples import Sample
from physics.fitting.signals import JUNCTIONS, Model

# Unless the map says otherwise, these logarithms are 0 within so much: junctions differ by a
# factor of about e, and a line passes about half to twice what the generator is set to.
_PRIORS = dict.fromkeys(JUNCTIONS, 1.0) | dict.fromkeys(LINE_GAINS, 0.7)
# No step may take a setting beyond so many times its prior.
_FARTHEST = 4.0
# In k_BT. With a shorter line between two triple points, nine states are too few.
_SHORTEST_LINE = 1.0
# In k_BT from one point to the next. Any sharper line looks the same, and the fit would stall.
_SHARPEST = 25.0
# The fewest points in a period. This keeps the work bounded.
DENSEST = 3.0
# The largest bias, and swing of a cycle, as a share of K_ii. Beyond it no blockade is left.
_WIDEST_DRIVE = 1.0


@dataclass
class Allowance:
    """The work that is left, in points of a sensor's signal. No clock enters a fit."""

    left: float

    @property
    def is_spent(self) -> bool:
        return self.left <= 0


def is_possible(model: Model, sample: Sample) -> bool:
    honeycomb, pixel = model.honeycomb, sample.picture.pixel
    return bool(
        honeycomb.line_lengths.min() > _SHORTEST_LINE
        and np.abs(honeycomb.slope * pixel).max() < _SHARPEST
        and (sample.marks is None or sample.marks.allow(honeycomb))
        and np.abs(honeycomb.lattice * pixel).max() < 1 / DENSEST
        and all(abs(model.settings.get(name, 0)) < _FARTHEST * _PRIORS[name] for name in _PRIORS)
        and abs(bias_of(model)) + swing(model)
        < _WIDEST_DRIVE * min(honeycomb.k_left, honeycomb.k_right, np.abs(honeycomb.slope).sum())
    )


class Trial:
    """A model against a sample. `pattern` and `residual` are weighted, and without background."""

    # What a trial costs beyond its points.
    _OVERHEAD = 600

    def __init__(self, model: Model, sample: Sample, allowance: Allowance) -> None:
        checkpoint()
        self.model, self.sample, self.allowance = model, sample, allowance
        self.signal = model.signal(model, sample.points)
        allowance.left -= self.signal.work + self._OVERHEAD
        shapes, terms = self.signal.shapes, sample.polynomials(model.signal.gain_degree)
        self._columns = sample.clean((shapes[:, None] * terms).reshape(-1, terms.shape[1]))
        gram = self._columns @ self._columns.T
        self._inverse = np.linalg.inv(gram + np.eye(len(gram)) * (1e-10 * gram.trace() + 1e-9))
        amplitudes = self._inverse @ (self._columns @ sample.target)
        self.gains: Floats = amplitudes.reshape(len(shapes), -1) @ terms
        self.pattern: Floats = amplitudes @ self._columns
        self.residual: Floats = sample.target - self.pattern
        penalty = sum((model.settings.get(name, 0) / _PRIORS[name]) ** 2 for name in _PRIORS)
        self.cost = float(self.residual @ self.residual * (1 + penalty / len(self.residual)))

    def with_model(self, model: Model) -> "Trial | None":
        """Another model against the same sample, unless that model is impossible."""
        return (
            Trial(model, self.sample, self.allowance) if is_possible(model, self.sample) else None
        )

    @property
    def variance(self) -> float:
        return max(self.cost / len(self.residual), 1e-12)

    @cached_property
    def fitted(self) -> Floats:
        """The model's signal, without weights or background."""
        return np.asarray((self.gains * self.signal.shapes).sum(axis=0))

    @cached_property
    def background(self) -> Floats:
        return self.sample.background(self.sample.values - self.fitted)

    @cached_property
    def leftover(self) -> Floats:
        """What neither the model, the background nor the sweeps' offsets explain."""
        return self.sample.levelled(self.sample.values - self.fitted)

    @cached_property
    def jacobian(self) -> Floats:
        """Rows: how the pattern changes with each free quantity, once the gains have followed."""
        by_name, free = self.signal.slopes(self.gains), self.model.free
        self.allowance.left -= self.signal.work * self.signal.slopes_cost * len(free)
        slopes = self.sample.clean(np.array([by_name[name] for name in free]))
        slopes -= slopes @ self._columns.T @ self._inverse @ self._columns
        return slopes

    @property
    def prior_weights(self) -> Floats:
        """What the priors add to the diagonal of the normal equations."""
        return np.array(
            [self.variance / _PRIORS.get(name, np.inf) ** 2 for name in self.model.free]
        )


def refine(trial: Trial, steps: int, tolerance: float = 1.0, damping: float = 1e-3) -> Trial:
    """Stops when a step gains less than `tolerance` in χ², or when the allowance is spent."""
    free = trial.model.free
    for _ in range(steps):
        if trial.allowance.is_spent:
            break
        values = np.array([trial.model.values[name] for name in free])
        normal = trial.jacobian @ trial.jacobian.T + np.diag(trial.prior_weights)
        gradient = trial.jacobian @ trial.residual - trial.prior_weights * values
        # The second term keeps a quantity that the map does not fix from running away.
        energy = np.abs(trial.model.honeycomb.slope).max()
        sizes = np.array([energy if name in (*QUANTITIES, "bias") else 1.0 for name in free])
        brake = np.diag(0.01 * np.diag(normal) + (trial.cost + 1e-12) / sizes**2)
        for _ in range(6):
            step = np.linalg.solve(normal + damping * brake, gradient)
            model = trial.model.changed(**dict(zip(free, values + step, strict=True)))
            if (moved := trial.with_model(model)) and moved.cost < trial.cost:
                break
            damping *= 10
        else:
            break
        gain, trial = trial.cost - moved.cost, moved
        if gain < tolerance * trial.variance and damping < 0.1:
            break
        damping = max(damping / 6, 1e-8)
    return trial


def refine_from_equal_junctions(trial: Trial, steps: int, tolerance: float) -> Trial:
    """The first half of the steps holds the junctions equal.

    Unequal junctions move a spot off its triple point and hardly change its shape. If they are free
    before all else is in place, the fit can end in a false minimum with both of them wrong. Even
    then, junctions that are unequal the other way round, with the triple point on the spot's other
    side, can look almost the same. So that mirror image is tried too.
    """
    model, sample, allowance = trial.model, trial.sample, trial.allowance
    equal = replace(model.changed(**dict.fromkeys(JUNCTIONS, 0.0)), held=model.held | {*JUNCTIONS})
    placed = refine(Trial(equal, sample, allowance), steps // 2, tolerance).model
    first = refine(Trial(replace(placed, held=model.held), sample, allowance), steps, tolerance)
    opposite = {name: 2 * placed.values[name] - first.model.values[name] for name in model.free}
    mirrored = first.with_model(first.model.changed(**opposite))
    second = refine(mirrored, steps // 2, tolerance) if mirrored else first
    return min(first, second, key=lambda each: each.cost)
