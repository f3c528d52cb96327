"""How well a map fixes a model's quantities, and whatever follows from them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from physics.base import Floats
from physics.fitting.honeycomb import PERIODS, QUANTITIES
from physics.fitting.least_squares import Allowance, Trial, refine
from physics.fitting.signals import JUNCTIONS, JoinedPeaks, Model, Peaks

# Binning, and the states left out, bias the energy scale by up to this share.
_SCALE_ERROR = 0.003
# In k_BT: the standard deviation of a thermally broadened line, π/√3.
_LINE_WIDTH = 1.81
# The shares of itself by which a period is uncertain if it is assumed, or fitted to part of a map.
_ASSUMED_ERROR, _PART_ERROR = 0.5, 0.01
# So many models are drawn for a result that is far from linear in the quantities.
_DRAWS = 16


class Uncertainty:
    """Each result takes the larger of two estimates: for white noise, and for the residual's own.

    `smear` is how much interpolation may have widened the lines, in k_BT. The fit takes that for
    heat, so it makes the energy scale uncertain. So does a `misfit`, since lines of another shape
    than the model's have no one right width. `is_whole` is false if only a part was fitted.
    """

    def __init__(self, trial: Trial, smear: float, misfit: float, *, is_whole: bool) -> None:
        self._model, slopes = trial.model, trial.jacobian
        self._free = trial.model.free
        normal = slopes @ slopes.T + np.diag(trial.prior_weights)
        sizes = np.sqrt(np.diag(normal) + 1e-20 * normal.trace() + 1e-100)
        inverse = np.linalg.inv(normal / np.outer(sizes, sizes) + 1e-13 * np.eye(len(sizes)))
        inverse /= np.outer(sizes, sizes)
        prior = np.diag(trial.prior_weights) * trial.variance
        values = self._model.values
        scale = np.array([values[name] * (name in QUANTITIES) for name in self._free])
        # The fitted width includes the smear, so the true one may be narrower by this share.
        widening = 1 - np.sqrt(max(1 - (smear / _LINE_WIDTH) ** 2, 0.1))
        shares = np.array([_SCALE_ERROR, widening, np.sqrt(misfit) / 2, _change_by_ridges(trial)])
        floor = np.outer(scale, scale) * (shares @ shares)
        if not is_whole:
            floor += _uneven_cells(trial.model, inverse)
        self._covariances = np.array(
            [inverse @ (spread + prior) @ inverse + floor for spread in _spreads(slopes, trial)]
        )

    def of(
        self, results: Callable[[Model], dict[str, Any]], *, assumed: bool = True
    ) -> dict[str, Any]:
        """One standard deviation of each result, with or without that of `assumed` periods."""
        model, middle = self._model, results(self._model)
        held = [name for name in PERIODS if name in model.held and assumed]
        steps = {name: 1e-6 * (abs(model.values[name]) + 1) for name in (*self._free, *held)}
        moved = {n: results(model.changed(**{n: model.values[n] + s})) for n, s in steps.items()}
        errors = {}
        for key, value in middle.items():
            slopes = {name: (moved[name][key] - value) / step for name, step in steps.items()}
            free = np.array([slopes[name] for name in self._free])
            variance = np.abs(np.einsum("i...,kij,j...->k...", free, self._covariances, free))
            guessed = sum(
                (slopes[name] * _ASSUMED_ERROR * model.values[name]) ** 2 for name in held
            )
            errors[key] = np.sqrt(variance.max(axis=0) + guessed)
        return errors

    def draws(self) -> Iterator[Model]:
        """Models that the map allows as well. The seed is fixed, so they are always the same."""
        variances = np.einsum("kii->ki", self._covariances)
        widest = self._covariances[(variances / variances[0]).mean(axis=1).argmax()]
        random, values = np.random.default_rng(0), self._model.values
        middle = [values[name] for name in self._free]
        for drawn in random.multivariate_normal(middle, widest, _DRAWS, check_valid="ignore"):
            # The map may rule out nearer lines, so a shorter period is not drawn but sought.
            longer = {
                name: values[name] * np.exp(_ASSUMED_ERROR * abs(random.normal()))
                for name in PERIODS
                if name in self._model.held
            }
            yield self._model.changed(**dict(zip(self._free, drawn, strict=True)), **longer)


def _uneven_cells(model: Model, covariance: Floats) -> Floats:
    """What to add to the covariance of the free quantities if only a part of the map is fitted.

    Its periods may not be the device's. And unequal junctions may only imitate uneven cells, so
    all that they have moved counts as an error.
    """
    values = np.array([model.values[name] for name in model.free])
    own = np.isin(model.free, JUNCTIONS)
    moved = covariance[:, own] @ np.linalg.solve(covariance[own][:, own], values[own])
    periods = values * np.isin(model.free, PERIODS)
    return np.asarray(np.outer(moved, moved) + np.diag((_PART_ERROR * periods) ** 2))


def _change_by_ridges(trial: Trial) -> float:
    """Plain peaks grow wider to cover faint ridges. This is by what share of the energy scale."""
    if trial.model.signal is not Peaks:
        return 0.0
    allowance = Allowance(np.inf)
    joined = refine(Trial(replace(trial.model, signal=JoinedPeaks), trial.sample, allowance), 5)
    before, after = (np.linalg.norm(each.model.honeycomb.slope) for each in (trial, joined))
    return float(after / before - 1)


def _spreads(rows: Floats, trial: Trial) -> list[Floats]:
    """Two estimates of the covariance of rows · noise."""
    from scipy import fft, ndimage

    images, residual = trial.sample.image(rows), trial.sample.image(trial.residual)
    power = ndimage.uniform_filter(np.abs(fft.fft2(residual)) ** 2, 5, mode="wrap")
    waves = (fft.fft2(images) * np.sqrt(np.maximum(power, 0))).reshape(len(rows), -1)
    coloured = (waves @ waves.conj().T).real / (residual.size * len(trial.residual))
    return [rows @ rows.T * trial.variance, coloured]
