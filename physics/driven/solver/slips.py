"""Chooses the states through which an electron slips through a pump by mistake.

A wrong count needs one electron to cross every junction once, in any order. The states on those
ways are far too rare for reach.py to find them, but they set the hold time, and with noise they set
the error of a long pump.

Noise lifts an electron by any energy about equally often, so it enters hundreds of states. Most of
those visits end where they began and change nothing. So we solve roughly on all the states along
the ways of a slip, and keep those on which the error depends.
"""

import numpy as np

from physics.base import Bools, Floats, Ints
from physics.driven.solver.chain import MAX_JOINED, Chain
from physics.driven.solver.reach import is_long
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.stage import Stage
from physics.model.laws.rate_law import OHMIC, RateLaw

# Slips start from each state whose probability exceeds `_FILLED` at some time. The states on their
# ways are kept in the steps in which it exceeds `_HELD`.
_FILLED, _HELD = 0.05, 1e-4
# A state is left out if it changes the noise's part of the variance by less than this share.
_NEGLIGIBLE = 1e-4
# For that test, the noise's part is taken to be at least this share of the whole variance, and at
# least `_LEAST_VARIANCE`.
_LEAST_SHARE, _LEAST_VARIANCE = 1e-2, 1e-13
# Leaving those states out changes the error per cycle by about 1 %. So the time steps need not be
# accurate either, and get this slack.
SLACK = 1e3
# The most states in one stage of the second survey. With seven junctions, the ways of a slip from
# one state pass through 127.
MAX_CANDIDATES = 450
# In s: a solve with slips takes at least about this long. We announce that at its start, so that a
# server can treat it as a long job at once.
LEAST_SECONDS = 0.45
# The first survey uses this share of the noise. That leaves out the states which one step of noise
# enters less than once in 1e10 periods, and those which two steps enter less than once in 1e8.
_NOISE_SHARE = 1e-2
# In k_BT above the ground state, for a pump at rest. A slip may start from any state below
# `_OCCUPIED`, and passes through none above `_HIGHEST`.
_OCCUPIED, _HIGHEST = 12.0, 100.0
# The most states at rest. Beyond that the highest are left out, so the leak is only rough if the
# pump rests outside the blockade.
_MOST_AT_REST = 150


def survey_law(chain: Chain) -> RateLaw:
    """The law for the first survey. In a long pump even weak noise would enter too many states."""
    return chain.drive.law.weakened(0 if is_long(chain.pump.device.islands) else _NOISE_SHARE)


def may_slip(chain: Chain) -> bool:
    """Whether slips need a survey of their own, since the first has weaker noise or none.

    With up to two islands they do not: one hop driven by noise reaches every state on the way.
    """
    return chain.pump.device.islands > 2 and survey_law(chain) is not chain.drive.law


def only_slips(chain: Chain) -> bool:
    """Whether the first survey has no noise at all, so that only slips add states for it."""
    return may_slip(chain) and survey_law(chain).detailed_balance


def partway(islands: int) -> Ints:
    """The changes of charge when some junctions have passed an electron and the others have not."""
    passed = np.arange(2 ** (islands + 1) - 1)[:, None] >> np.arange(islands + 1) & 1
    return passed[:, :-1] - passed[:, 1:]


def at_rest(chain: Chain, point: Floats) -> Chain:
    """The chain of the states on the ways of a slip, while the gates rest at `point` (axes, 1)."""
    lattice, field, islands = chain.pump.lattice, chain.field(point), chain.pump.device.islands
    near = partway(islands)
    # Between hot or superconducting leads, even a high state may be occupied for long.
    plain_leads = chain.pump.device.rate_law is OHMIC
    occupied = near[lattice.energies(near, field)[:, 0] < _OCCUPIED] if plain_leads else near
    states = np.unique((occupied[:, None] + near).reshape(-1, islands), axis=0)
    energy = lattice.energies(states, field)[:, 0]
    from_ground = (states[:, None] == near).all(axis=2).any(axis=1)
    order = np.lexsort((energy, ~from_ground))
    # Without detailed balance, an electron may climb to any height.
    highest = _HIGHEST + abs(chain.drive.bias) if chain.drive.law.detailed_balance else np.inf
    return chain.with_states(states[order[energy[order] < highest][:_MOST_AT_REST]])


def candidates(rough: Stage, needed: Bools) -> tuple[Chain, Bools]:
    """The survey's states together with those on the ways of slips, and when each is needed.

    `needed` marks the survey's states that each step needs, (steps, states). The second result is
    the same for the larger chain.
    """
    # Noise may free an electron that the survey leaves trapped, so the ground states count too.
    chain, p = rough.chain, np.maximum(rough.p, rough.boltzmann)[:, 0]
    filled = np.flatnonzero(p.max(axis=0) > _FILLED)
    ways = chain.offsets[filled, None] + partway(chain.pump.device.islands)
    whole = chain.with_states(np.vstack([chain.offsets[needed.any(axis=0)], *ways]), MAX_JOINED)
    result = chain.marked_in(whole, needed)
    for state, way in zip(filled, ways, strict=True):
        held = p[:, state] > _HELD
        held |= np.roll(held, 1) | np.roll(held, -1)
        result[np.ix_(held, whole.index_of(chain.states[state] + way - way[0]))] = True
    return whole, result


def that_matter(wide: PeriodicState, slack: float) -> Bools:
    """(steps, states of the whole chain): those on which the variance depends, at each step."""
    effects = [
        (stage, by_rate[:, 0]) for stage, by_rate in zip(wide.stages, wide.by_rate(0), strict=True)
    ]
    by_noise = sum((by_rate * stage.surplus()[:, 0]).sum() for stage, by_rate in effects)
    scale = max(abs(by_noise), _LEAST_SHARE * wide.variance, _LEAST_VARIANCE)
    # A state may matter a little in each of many steps.
    least = _NEGLIGIBLE * max(1, slack / SLACK) ** 0.5 * scale * 10 / len(wide.mesh.piece)
    needed = []
    for stage, by_rate in effects:
        chain, rates = stage.chain, stage.rates[:, 0]
        effect = np.abs(by_rate * rates)
        matter = np.maximum(chain.into(effect), chain.out_of(effect)) > least
        needed.append(chain.marked_in(wide.chain, _with_ways_out(stage, matter)))
    return np.concatenate(needed)


def _with_ways_out(stage: Stage, needed: Bools) -> Bools:
    """Adds to each needed state the one that it most likely hops to, lest it become a trap."""
    onward = stage.chain.generator(stage.rates[:, 0]).argmax(axis=1)
    fresh = needed
    while fresh.any():
        step, state = np.nonzero(fresh)
        fresh = np.zeros_like(needed)
        fresh[step, onward[step, state]] = True
        fresh &= ~needed
        needed = needed | fresh
    return needed
