"""Finds where a cotunnelling rate has a kink inside a time step.

These rates are cut off at 0, and a polynomial follows such a corner badly. Halving the step only
lessens the error fourfold, while cutting it at the kink removes the error.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from physics.base import Floats, Ints
from physics.driven.solver.chain_rates import ChainRates
from physics.driven.solver.collocation import Radau

# To find a kink, a step is sampled at this many intervals.
_SAMPLES = 64
# A process is skipped if all that it adds to the result is below this share of the tolerance.
_NEGLIGIBLE = 0.1


class Kinks(NamedTuple):
    step: Ints
    position: Floats  # within the step, from 0 to 1
    excess: Floats  # the error that it causes, over the tolerance


NO_KINKS = Kinks(np.empty(0, np.intp), np.empty(0), np.empty(0))


def find_kinks(rates: ChainRates, rule: Radau, impact: Floats) -> Kinks:
    """The kinks that matter, and the error that each causes.

    `impact`, (edges, P), is how much each hop would add to the result at each node if its strength
    were 1, in units of the tolerance.
    """
    found = [NO_KINKS]
    for group, edges, strength in rates.strengths():
        rows = np.flatnonzero((impact[edges] * np.abs(strength)).sum(axis=1) > _NEGLIGIBLE)
        for block, switch, bend in group.kinks(rates.potentials, strength, rows):
            shape = (-1, impact.shape[1] // len(rule.nodes), len(rule.nodes))
            weight = bend * impact[edges][block]
            found.append(_crossings(rule, switch.reshape(shape), weight.reshape(shape)))
    return Kinks(*map(np.concatenate, zip(*found, strict=True)))


def _crossings(rule: Radau, switch: Floats, weight: Floats) -> Kinks:
    """The places where a switch changes its sign, which `Processes.kinks` explains.

    Both arrays are (switches, steps, nodes). `weight` is the result's change per unit of the
    switch.
    """
    positive = switch > 0
    row, step = np.nonzero((positive != (switch @ rule.at_start > 0)[..., None]).any(axis=2))
    basis = legendre.legvander(np.linspace(-1, 1, _SAMPLES + 1), len(rule.nodes) - 1)
    values = switch[row, step] @ (basis @ rule.to_legendre).T
    which, sample = np.nonzero(np.diff(values > 0))
    low, high = values[which, sample], values[which, sample + 1]
    position = (sample + low / (low - high)) / _SAMPLES
    row, step = row[which], step[which]
    node = np.abs(position[:, None] - rule.nodes).argmin(axis=1)
    # How far the quadrature misses the integral of max(0, t − position). That falls as the kink
    # nears an end of the step.
    spacing, margin = rule.weights[node], np.minimum(position, 1 - position)
    error = np.minimum(spacing**2 / 12, margin * (rule.weights[-1] + margin / 2))
    slope = np.abs(high - low) * _SAMPLES
    return Kinks(step, position, weight[row, step, node] / spacing * slope * error)
