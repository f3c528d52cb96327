"""A rate that is an integral over energy, computed once and then looked up.

Such a rate is some spectrum smeared by a Fermi function. However sharp the spectrum is, the rate's
logarithm is then smooth on the scale of k_BT, and a few polynomials hold it to ten digits. That is
enough for the solvers' tolerances, and for a fit's finite differences.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from physics.base import Floats
from physics.model.laws import rates

# The table's variable is asinh(ε/_WIDTH), in which the rate's long tail takes few panels.
_WIDTH = 10.0
# In k_BT: no hop gains more than this.
_DEEPEST = 1e9
# A panel has this many nodes, and is halved until its polynomial's last terms are below the
# tolerance. It need never be narrower than `_NARROWEST` k_BT.
_NODES, _TOLERANCE, _NARROWEST = 20, 1e-10, 1.0
# In k_BT: the first panels end this far from each of the rate's bends.
_AROUND = np.array([-40, -14, -4, 0, 4, 14, 40])
# Looking up a short polynomial is quicker. So each panel is cut into parts with these many terms.
_PARTS, _TERMS = 32, 6
# In k_BT: this far beyond its step, a Fermi function no longer counts.
FERMI_TAIL = 40.0
# The step of the quadrature. Its error is about e^(−π²/step).
_STEP = 0.36


class RateTable:
    """The rate that `integral` gives for an array of costs.

    bends: the costs at which the rate changes its course.
    highest: the cost from which on the rate is negligible. With 0 the rate keeps detailed balance,
        and exactly so, since the uphill half is then taken from the downhill one.
    """

    def __init__(
        self, integral: Callable[[Floats], Floats], bends: Sequence[float], highest: float = 0.0
    ) -> None:
        self._highest = highest
        cuts = np.append(np.add.outer(bends, _AROUND), [-_DEEPEST, highest]).clip(max=highest)
        edges = np.arcsinh(np.unique(cuts) / _WIDTH)
        nodes, to_last_terms, to_parts = _panel_rule()
        waiting, starts, terms = list(zip(edges[-2::-1], edges[:0:-1], strict=True)), [], []
        while waiting:
            low, high = waiting.pop()
            cost = _WIDTH * np.sinh(low + (high - low) * nodes)
            with np.errstate(over="ignore"):
                values = np.log(integral(cost) + math.exp(-rates.RANGE))
            if np.abs(to_last_terms @ values).max() > _TOLERANCE and np.ptp(cost) > _NARROWEST:
                waiting += [((low + high) / 2, high), (low, (low + high) / 2)]
            else:
                starts.append(np.linspace(low, high, _PARTS, endpoint=False))
                terms.append(to_parts @ values)
        self._starts, self._terms = np.concatenate(starts), np.hstack(terms)
        self._widths = np.diff(self._starts, append=edges[-1])

    def rate(self, cost: Floats) -> Floats:
        logarithm = self._polynomial(self._terms, cost)
        if not self._highest:
            logarithm -= np.maximum(cost, 0)
        return np.exp(np.maximum(logarithm, -rates.RANGE))

    def slope(self, cost: Floats) -> Floats:
        terms = self._terms[1:] * np.arange(1, _TERMS)[:, None] / self._widths
        log_slope = self._polynomial(terms, cost) / np.hypot(_WIDTH, cost)
        if not self._highest:
            log_slope = np.where(cost > 0, -1 - log_slope, log_slope)
        return self.rate(cost) * log_slope

    def _polynomial(self, terms: Floats, cost: Floats) -> Floats:
        within = np.minimum(cost, self._highest) if self._highest else -np.abs(cost)
        place = np.arcsinh(np.maximum(within, -_DEEPEST) / _WIDTH)
        part = self._starts[1:].searchsorted(place)
        place -= self._starts.take(part)
        place /= self._widths.take(part)
        total: Floats = terms[-1].take(part)
        for row in terms[-2::-1]:
            total *= place
            total += row.take(part)
        return total


@cache
def _panel_rule() -> tuple[Floats, Floats, Floats]:
    """A panel's nodes between 0 and 1, and two matrices that act on the values there.

    The first gives the last terms of their Chebyshev series. The second gives the coefficients of
    each part's polynomial, (terms, parts), whose variable also runs from 0 to 1.
    """
    nodes, few = chebyshev.chebpts1(_NODES), (chebyshev.chebpts2(_TERMS) + 1) / 2
    to_series: Floats = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)).astype(float)
    places = 2 * (few[:, None] + np.arange(_PARTS)) / _PARTS - 1
    at_places = chebyshev.chebvander(places, _NODES - 1) @ to_series
    to_powers = np.linalg.inv(np.vander(few, increasing=True))
    return (nodes + 1) / 2, to_series[-2:], np.tensordot(to_powers, at_places, 1)


def quadrature(marks: Sequence[Floats | float], finest: float) -> tuple[Floats, Floats, Floats]:
    """Nodes and weights, (costs, nodes), for an integral from the least mark to the greatest.

    The integrand may be sharp at each mark, down to the width `finest`, or have an integrable
    singularity there. So the nodes crowd towards the marks, evenly in the logarithm of the distance
    and then ever faster. A node comes as its mark and its offset, since their sum would round a
    tiny offset away. The weights come last.
    """
    ends = np.sort(np.broadcast_arrays(*marks), axis=0)[..., None]
    anchors, offsets, weights = [], [], []
    for low, high in itertools.pairwise(ends):
        reach = math.log(max((high - low).max() / finest, 1)) + 2
        even = np.arange(_STEP / 2, reach + 4.2, _STEP)
        speeding = np.exp(even - reach), np.exp(-even - reach)
        share = 1 / (1 + np.exp(even + speeding[0] - speeding[1]))
        offset = (high - low) * share
        anchors += [np.broadcast_to(end, offset.shape) for end in (low, high)]
        offsets += [offset, -offset]
        weights += [offset * (_STEP * (1 - share) * (1 + speeding[0] + speeding[1]))] * 2
    return np.hstack(anchors), np.hstack(offsets), np.hstack(weights)
