"""Moves a honeycomb onto a sample: Levenberg-Marquardt, with the amplitudes solved exactly.

SciPy's solvers cost several times as much for each of the thousands of small steps of a search.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from physics.base import Bools, Floats, checkpoint
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.samples import Sample
from physics.fitting.signals import Peaks, Signal

LEAST_STIFFNESS = 3.0
MOST_CELLS = 60


@dataclass(frozen=True, eq=False)
class Model:
    kind: type[Signal]
    honeycomb: Honeycomb
    settings: Floats
    held: Bools = field(default_factory=lambda: np.zeros(3, dtype=bool))  # K_11, K_22, K_12

    @property
    def free(self) -> Bools:
        return np.concatenate([np.ones(6, bool), ~self.held, np.ones(len(self.settings), bool)])

    def moved(self, step: Floats) -> Self | None:
        """None if that is no pair of islands."""
        vector = np.concatenate([self.honeycomb.vector, self.settings])
        vector[self.free] += step
        vector[8] = np.clip(vector[8], 0, 0.97 * abs(vector[6:8]).min())
        honeycomb, settings = Honeycomb(vector[:9]), vector[9:]
        if issubclass(self.kind, Peaks):
            settings = np.clip(settings - settings.mean(), -3, 3)
        return replace(self, honeycomb=honeycomb, settings=settings) if sound(honeycomb) else None


def sound(honeycomb: Honeycomb) -> bool:
    first, second, mutual = honeycomb.vector[6:]
    if not (max(LEAST_STIFFNESS, mutual) < min(first, second) and first + second < 1e6):
        return False
    (a, b), (c, d) = lattice = honeycomb.lattice
    distinct = abs(a * d - b * c) > 0.03 * np.hypot(a, b) * np.hypot(c, d)
    return bool(distinct and np.abs(lattice).max() < MOST_CELLS / 2)


class Trial:
    """A model against a sample."""

    def __init__(self, model: Model, sample: Sample) -> None:
        checkpoint()
        self.model, self.sample = model, sample
        self.signal = model.kind(model.honeycomb, model.settings, sample.points)
        self._columns = sample.clean(self.signal.columns)
        gram = self._columns @ self._columns.T
        self._inverse = np.linalg.inv(gram + np.eye(len(gram)) * (1e-11 * gram.trace() + 1e-9))
        self.amplitudes: Floats = self._inverse @ (self._columns @ sample.target)
        self.pattern: Floats = self.amplitudes @ self._columns
        self.residual: Floats = sample.target - self.pattern
        # Unless the map says otherwise, the junctions' resistances agree within a factor of e.
        self.prior = float(issubclass(model.kind, Peaks)) * np.r_[np.zeros(9), model.settings]
        penalty = 1 + self.prior @ self.prior / len(self.residual)
        self.cost = float(self.residual @ self.residual * penalty)

    @property
    def explained(self) -> float:
        """The variance that the model accounts for."""
        return float(self.pattern.var())

    @property
    def variance(self) -> float:
        return max(self.cost / len(self.residual), 1e-12)

    @property
    def leftover(self) -> Floats:
        """The residual without weights or background."""
        result: Floats = self.sample.values - self.amplitudes @ self.signal.columns
        return result

    def jacobian(self) -> Floats:
        slopes = self.sample.clean(self.signal.slopes(self.amplitudes)[self.model.free])
        slopes -= slopes @ self._columns.T @ self._inverse @ self._columns
        return slopes


def refine(model: Model, sample: Sample, steps: int, tolerance: float = 0.3) -> Trial:
    """Stops when a step gains less than `tolerance` in χ²."""
    best, damping = Trial(model, sample), 1e-3
    for _ in range(steps):
        slopes = best.jacobian()
        normal, gradient = slopes @ slopes.T, slopes @ best.residual
        if issubclass(model.kind, Peaks):
            normal[-3:, -3:] += best.variance * np.eye(3)
            gradient -= best.variance * best.prior[model.free]
        # The second term keeps a number that the map does not fix from running away.
        sizes = np.concatenate(
            [np.full(9, best.model.honeycomb.scale), np.ones(len(model.settings))]
        )
        brake = np.diag(np.diag(normal) * 0.1 + (best.cost + 1e-12) / sizes[model.free] ** 2)
        for _ in range(6):
            moved = best.model.moved(np.linalg.solve(normal + damping * brake, gradient))
            if moved and (trial := Trial(moved, sample)).cost < best.cost:
                break
            damping *= 8
        else:
            break
        gain, best = best.cost - trial.cost, trial
        if gain < tolerance * best.variance and damping < 0.1:
            break
        damping = max(damping / 6, 1e-8)
    return best
