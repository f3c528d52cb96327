"""Splits the error into heat, haste and cotunnelling, and finds where along the cycle each arises.

Every hop adds flow × surprise² to the variance. That is cotunnelling if the hop crosses several
junctions. Otherwise it is heat as far as its first state would be occupied if the cycle stood
still, and haste for the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from physics.base import Floats
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.stage import Stage

STRETCHES = 240
_EDGES = np.linspace(0, 1, STRETCHES + 1)


class Budget(NamedTuple):
    """The error's parts. None is negative, and they add up to it exactly."""

    heat: float
    haste: float
    cotunnelling: float


def variance_by_phase(state: PeriodicState) -> Floats:
    """(3, STRETCHES): each part of the variance, in equal stretches of the period."""
    parts = np.concatenate([_parts(stage) for stage in state.with_h], axis=1)
    weights = np.concatenate([stage.weights for stage in state.stages])
    so_far = np.zeros((4, weights.size + 1))
    so_far[0, 1:], so_far[1:, 1:] = weights.cumsum(), parts.reshape(3, -1).cumsum(axis=1)
    phase = so_far[0] / so_far[0, -1]
    at_edges = np.array([np.interp(_EDGES, phase, row) for row in so_far[1:]])
    result: Floats = np.maximum(at_edges[:, 1:] - at_edges[:, :-1], 0)
    return result


def _parts(stage: Stage) -> Floats:
    """(3, steps, nodes)."""
    chain, p = stage.chain, np.maximum(stage.p, 0)
    single = (chain.order == 1)[:, None]
    risk = stage.risk
    by_single, by_several = (risk @ (kind * chain.leaves) for kind in (single, ~single))
    resting = np.minimum(p, _standing_still(stage))
    by_state = np.array([by_single * resting, by_single * (p - resting), by_several * p])
    parts: Floats = by_state @ np.ones(chain.size)
    return parts


def _standing_still(stage: Stage) -> Floats:
    """The stationary state at each node, which a bias draws away from Boltzmann's."""
    chain, result = stage.chain, stage.boltzmann.copy()
    if not chain.drive.bias:
        return result
    for steps in np.array_split(np.arange(len(result)), 1 + result.size * chain.size // 10**6):
        loss = -chain.generator(stage.rates[steps])
        loss /= np.maximum(loss.max(axis=(2, 3), keepdims=True), 1e-300)
        # One very long implicit step, so that an isolated state keeps the matrix regular.
        relaxed = np.linalg.solve(loss + 1e-13 * np.eye(chain.size), result[steps, ..., None])
        result[steps] = np.maximum(relaxed[..., 0] / relaxed.sum(axis=2), 0)
    return result


def scaled_to(parts: Floats, total: float) -> Floats:
    """In proportion; if all are 0, as heat spread evenly."""
    if not parts.any():
        parts = evenly("heat")
    result: Floats = parts / parts.sum() * total
    return result


def evenly(part: str) -> Floats:
    """An error of 1, all of one part and spread over the period."""
    result = np.zeros((3, STRETCHES))
    result[Budget._fields.index(part)] = 1 / STRETCHES
    return result


def budget_of(by_phase: Floats, error: float) -> Budget:
    """Each part is a whole multiple of the error's last bit, so they add up without rounding."""
    bit = math.ulp(error)
    parts = np.floor(by_phase.sum(axis=1) / bit) * bit
    largest = parts.argmax()
    parts[largest] = 0
    parts[largest] = error - parts.sum()
    return Budget(*parts.tolist())
