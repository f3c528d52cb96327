"""Splits the error into its causes, and finds where along the cycle each arises.

Every hop adds flow × count_shift² to the variance, as solver/solution.py explains. That term is
shared out in this order:

1. If the rate law names causes of its own, such as noise, each gets two shares: the hops that it
   drives, and the hops out of states that are occupied only because of it.
2. The rest is cotunnelling, if the hop crosses several junctions. Between superconducting leads it
   is backtunnelling, if the hop goes against both the bias and the pumped charge.
3. Otherwise it is heat, as far as the hop's first state would be occupied if the cycle stood still.
4. What remains is haste: the state is occupied only because the electrons lag behind the cycle.
"""

import math
from collections import namedtuple
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from physics.base import Floats, OutOfReachError
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.stage import Stage
from physics.model.laws.rate_law import Cause, RateLaw

# The period is cut into this many equal stretches, to show where the error arises.
STRETCHES = 240
_EDGES = np.linspace(0, 1, STRETCHES + 1)
# In k_BT: a hop goes against the bias if that takes more than this from it.
_AGAINST = 1.0

Names = tuple[str, ...]


class Budget(tuple[float, ...]):
    """The error's parts, as a named tuple. None is negative, and they add up to the error exactly.

    They are `heat`, `haste` and `cotunnelling`, and then those that the leads or the noise bring.
    """

    # Each is 0 unless it is one of the parts.
    noise = backtunnelling = quasiparticles = andreev = leakage = 0.0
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
    back = ["backtunnelling"] if law.gap else []
    return ("heat", "haste", "cotunnelling", *back, *(cause.part for _, cause in causes_of(law)))


def causes_of(law: RateLaw) -> list[tuple[RateLaw, Cause]]:
    """The law with its cause, and then each plainer law that still has one."""
    return [(law, law.cause), *causes_of(law.plain)] if law.cause else []


def variance_by_phase(state: PeriodicState) -> Floats:
    """(parts, STRETCHES): each part of the variance, in equal stretches of the period.

    The law's causes are taken away one after the other, with their rates and with the probability
    that is due to them. Each gets the variance that goes with it.
    """
    stages = state.with_h
    rates, p = [stage.rates for stage in stages], [stage.p for stage in stages]
    remaining = [np.concatenate([stage.variance for stage in stages])]
    removed = [np.zeros(1)] * len(stages)
    for law, _ in causes_of(state.chain.drive.law):
        removed = [so_far + s.surplus(law) for so_far, s in zip(removed, stages, strict=True)]
        rates = [(s.rates - gone).clip(0, s.rates) for gone, s in zip(removed, stages, strict=True)]
        # If only these causes free an electron from some trap, their own hops take all the blame.
        with suppress(OutOfReachError):
            p = list(map(np.minimum, p, state.without(removed)))
        remaining.append(np.concatenate(list(map(_variance, stages, rates, p))))
    common = np.concatenate(list(map(partial(_parts, state.charge), stages, rates, p)), axis=1)
    parts = np.vstack([common, np.maximum(-np.diff(remaining, axis=0), 0)])
    weights = np.concatenate([stage.weights for stage in stages])
    so_far = np.zeros((1 + len(parts), weights.size + 1))
    so_far[0, 1:], so_far[1:, 1:] = weights.cumsum(), parts.reshape(len(parts), -1).cumsum(axis=1)
    phase = so_far[0] / so_far[0, -1]
    at_edges = np.array([np.interp(_EDGES, phase, row) for row in so_far[1:]])
    result: Floats = np.maximum(at_edges[:, 1:] - at_edges[:, :-1], 0)
    return result


def _variance(stage: Stage, rates: Floats, p: Floats) -> Floats:
    """(steps, nodes): the variance of hops at these rates out of this p."""
    result: Floats = (stage.chain.out_of(rates * stage.count_shift**2) * p.clip(0)).sum(axis=2)
    return result


def _parts(charge: float, stage: Stage, rates: Floats, p: Floats) -> Floats:
    """(parts, steps, nodes): that variance, split among the parts that are no law's own cause."""
    hops, p = stage.chain.hops, np.maximum(p, 0)
    kinds = [hops.order > 1]
    if stage.chain.drive.law.gap:
        against = (hops.work(stage.at_nodes.bias).T < -_AGAINST) & (hops.sense * charge < 0)
        kinds.append(against.reshape(rates.shape) if len(against) > 1 else against)
    by_hop, resting = rates * stage.count_shift**2, np.minimum(p, _standing_still(stage, rates))
    others, *by_kind = (stage.chain.out_of(by_hop * kind) for kind in (sum(kinds) == 0, *kinds))
    by_state = np.array([others * resting, others * (p - resting), *(p * each for each in by_kind)])
    return by_state @ np.ones(stage.chain.size)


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
