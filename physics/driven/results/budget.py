"""Splits the error into its causes, and finds where along the cycle each arises.

Every hop adds flow × count_shift² to the variance, as solver/solution.py explains. That term is
shared out in this order:

1. If the rate law names a cause of its own, such as noise, that cause gets two shares: the hops
   that it drives, and the hops out of states that are occupied only because of it.
2. The rest is cotunnelling, if the hop crosses several junctions.
3. Otherwise it is heat, as far as the hop's first state would be occupied if the cycle stood still.
4. What remains is haste: the state is occupied only because the electrons lag behind the cycle.
"""

import math
from collections import namedtuple
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from physics.base import Floats, OutOfReachError
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.stage import Stage
from physics.model.laws.rate_law import RateLaw

# The period is cut into this many equal stretches, to show where the error arises.
STRETCHES = 240
_EDGES = np.linspace(0, 1, STRETCHES + 1)

Names = tuple[str, ...]


class Budget(tuple[float, ...]):
    """The error's parts, as a named tuple. None is negative, and they add up to the error exactly.

    They are `heat`, `haste` and `cotunnelling`, and then the rate law's own cause if it has one.
    """

    noise = 0.0  # unless it is one of the parts
    _fields: Names
    _asdict: Callable[[], dict[str, float]]

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self._fields, tuple(self))


def _named(names: Names, parts: tuple[float, ...]) -> Budget:
    budget: Budget = _budget_class(names)(*parts)
    return budget


@cache
def _budget_class(names: Names) -> type:
    return type("Budget", (namedtuple("Budget", names), Budget), {})


def part_names(law: RateLaw) -> Names:
    return ("heat", "haste", "cotunnelling", *([law.cause.part] if law.cause else []))


def variance_by_phase(state: PeriodicState) -> Floats:
    """(parts, STRETCHES): each part of the variance, in equal stretches of the period."""
    stages = state.with_h
    if state.chain.drive.law.cause:
        each = list(map(_parts_with_cause, stages, _plain_states(state)))
    else:
        each = [_parts(stage, stage.rates, stage.p) for stage in stages]
    parts = np.concatenate(each, axis=1)
    weights = np.concatenate([stage.weights for stage in stages])
    so_far = np.zeros((1 + len(parts), weights.size + 1))
    so_far[0, 1:], so_far[1:, 1:] = weights.cumsum(), parts.reshape(len(parts), -1).cumsum(axis=1)
    phase = so_far[0] / so_far[0, -1]
    at_edges = np.array([np.interp(_EDGES, phase, row) for row in so_far[1:]])
    result: Floats = np.maximum(at_edges[:, 1:] - at_edges[:, :-1], 0)
    return result


def _plain_states(state: PeriodicState) -> list[Floats]:
    """Each stage's p without the law's own cause."""
    try:
        return state.without_surplus()
    except OutOfReachError:
        # Only that cause frees an electron from some trap, so its own hops take all the blame.
        return [stage.p for stage in state.stages]


def _parts_with_cause(stage: Stage, plain: Floats) -> Floats:
    """Like `_parts`, with a fourth row for the law's own cause.

    The first three come from the rates without their surplus, and from p as far as the `plain` p
    has it too. The fourth is the rest of the variance.
    """
    others = _parts(stage, np.maximum(stage.rates - stage.surplus, 0), np.minimum(stage.p, plain))
    return np.vstack([others, np.maximum(stage.variance - others.sum(axis=0), 0)[None]])


def _parts(stage: Stage, rates: Floats, p: Floats) -> Floats:
    """(3, steps, nodes): heat, haste and cotunnelling, for hops at these rates out of this p."""
    chain, p = stage.chain, np.maximum(p, 0)
    single, by_hop = chain.hops.order == 1, rates * stage.count_shift**2
    by_single, by_several = (chain.out_of(by_hop * kind) for kind in (single, ~single))
    resting = np.minimum(p, _standing_still(stage, rates))
    by_state = np.array([by_single * resting, by_single * (p - resting), by_several * p])
    parts: Floats = by_state @ np.ones(chain.size)
    return parts


def _standing_still(stage: Stage, rates: Floats) -> Floats:
    """The probabilities if the cycle stood still at each node: without a bias, Boltzmann's."""
    chain, result = stage.chain, stage.boltzmann.copy()
    if not chain.pump.is_biased(chain.drive):
        return result
    for steps in np.array_split(np.arange(len(result)), 1 + result.size * chain.size // 10**6):
        loss = -chain.generator(rates[steps])
        loss /= np.maximum(loss.max(axis=(2, 3), keepdims=True), 1e-300)
        # Solving W p = 0 fails if a state is cut off. So we let Boltzmann's state relax for one
        # very long implicit time step instead.
        relaxed = np.linalg.solve(loss + 1e-13 * np.eye(chain.size), result[steps, ..., None])
        result[steps] = np.maximum(relaxed[..., 0] / relaxed.sum(axis=2), 0)
    return result


def scaled_to(parts: Floats, total: float, names: Names) -> Floats:
    """The parts, scaled to add up to `total`. If all are 0, it counts as heat."""
    if not parts.any():
        parts = evenly("heat", names)
    result: Floats = parts / parts.sum() * total
    return result


def evenly(part: str, names: Names) -> Floats:
    """An error of 1 that lies all in one part, and is spread evenly over the period."""
    result = np.zeros((len(names), STRETCHES))
    result[names.index(part)] = 1 / STRETCHES
    return result


def budget_of(by_phase: Floats, error: float, names: Names) -> Budget:
    """Sums each part over the period, such that the parts add up to `error` exactly.

    For that, each is rounded to a whole multiple of the error's last bit.
    """
    bit = math.ulp(error)
    parts = np.floor(by_phase.sum(axis=1) / bit) * bit
    largest = parts.argmax()
    parts[largest] = 0
    parts[largest] = error - parts.sum()
    return _named(names, tuple(parts.tolist()))
