"""Splits the error into its causes, and finds where along the cycle each arises.

Every hop adds flow × surprise² to the variance. That is noise as far as noise drives the hop, or
has filled its first state. Of the rest it is cotunnelling if the hop crosses several junctions.
Otherwise it is heat as far as its first state would be occupied if the cycle stood still, and
haste for the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from physics.base import Floats, OutOfReachError
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.stage import Stage

STRETCHES = 240
_EDGES = np.linspace(0, 1, STRETCHES + 1)


class Budget(NamedTuple):
    """The error's parts. None is negative, and they add up to it exactly."""

    heat: float
    haste: float
    cotunnelling: float

    @property
    def noise(self) -> float:
        return 0.0


class NoisyBudget(NamedTuple):
    """The same for a drive with noise, which is a fourth part."""

    heat: float
    haste: float
    cotunnelling: float
    noise: float


def variance_by_phase(state: PeriodicState) -> Floats:
    """(parts, STRETCHES): each part of the variance, in equal stretches of the period."""
    stages = state.with_h
    if state.chain.drive.law.detailed_balance:
        each = [_parts(stage, stage.rates, stage.p) for stage in stages]
    else:
        each = list(map(_parts_with_noise, stages, _quiet_states(state)))
    parts = np.concatenate(each, axis=1)
    weights = np.concatenate([stage.weights for stage in stages])
    so_far = np.zeros((1 + len(parts), weights.size + 1))
    so_far[0, 1:], so_far[1:, 1:] = weights.cumsum(), parts.reshape(len(parts), -1).cumsum(axis=1)
    phase = so_far[0] / so_far[0, -1]
    at_edges = np.array([np.interp(_EDGES, phase, row) for row in so_far[1:]])
    result: Floats = np.maximum(at_edges[:, 1:] - at_edges[:, :-1], 0)
    return result


def _quiet_states(state: PeriodicState) -> list[Floats]:
    """Each stage's p without the noise."""
    try:
        return state.without_surplus()
    except OutOfReachError:
        # Only the noise frees an electron from some trap, so its own hops take all the blame.
        return [stage.p for stage in state.stages]


def _parts_with_noise(stage: Stage, quiet: Floats) -> Floats:
    """(4, steps, nodes)."""
    others = _parts(stage, np.maximum(stage.rates - stage.surplus, 0), np.minimum(stage.p, quiet))
    return np.vstack([others, np.maximum(stage.variance - others.sum(axis=0), 0)[None]])


def _parts(stage: Stage, rates: Floats, p: Floats) -> Floats:
    """(3, steps, nodes): heat, haste and cotunnelling, for hops at these rates out of this p."""
    chain, p = stage.chain, np.maximum(p, 0)
    single, risk = chain.hops.order == 1, rates * stage.surprise**2
    by_single, by_several = (chain.out_of(risk * kind) for kind in (single, ~single))
    resting = np.minimum(p, _standing_still(stage, rates))
    by_state = np.array([by_single * resting, by_single * (p - resting), by_several * p])
    parts: Floats = by_state @ np.ones(chain.size)
    return parts


def _standing_still(stage: Stage, rates: Floats) -> Floats:
    """The stationary state at each node, which a bias draws away from Boltzmann's."""
    chain, result = stage.chain, stage.boltzmann.copy()
    if not chain.drive.bias:
        return result
    for steps in np.array_split(np.arange(len(result)), 1 + result.size * chain.size // 10**6):
        loss = -chain.generator(rates[steps])
        loss /= np.maximum(loss.max(axis=(2, 3), keepdims=True), 1e-300)
        # One very long implicit step, so that an isolated state keeps the matrix regular.
        relaxed = np.linalg.solve(loss + 1e-13 * np.eye(chain.size), result[steps, ..., None])
        result[steps] = np.maximum(relaxed[..., 0] / relaxed.sum(axis=2), 0)
    return result


def scaled_to(parts: Floats, total: float) -> Floats:
    """In proportion; if all are 0, as heat spread evenly."""
    if not parts.any():
        parts = evenly("heat", len(parts))
    result: Floats = parts / parts.sum() * total
    return result


def evenly(part: str, count: int) -> Floats:
    """An error of 1, all in one of `count` parts and spread over the period."""
    result = np.zeros((count, STRETCHES))
    result[Budget._fields.index(part)] = 1 / STRETCHES
    return result


def budget_of(by_phase: Floats, error: float) -> Budget | NoisyBudget:
    """Each part is a whole multiple of the error's last bit, so they add up without rounding."""
    bit = math.ulp(error)
    parts = np.floor(by_phase.sum(axis=1) / bit) * bit
    largest = parts.argmax()
    parts[largest] = 0
    parts[largest] = error - parts.sum()
    return (Budget if len(parts) == 3 else NoisyBudget)(*parts.tolist())
