"""The pumped charge as the line integral ∮ A · dX of the emissivity."""

import math

import numpy as np

from physics.adiabatic.quadrature import Integral, between, instalments, lobatto
from physics.base import Floats, Ints, OutOfReachError, checkpoint
from physics.kinetics.blockade import blockaded
from physics.kinetics.engine import evaluate, is_warm
from physics.model.cycles.pieces import Pieces
from physics.model.pump import Pump

# A stretch this many k_BT long cannot hide a peak between its nodes.
_WIDEST = 16.0
# In k_BT: a stretch this short usually meets the tolerance. Starting with such stretches saves a
# small cycle several rounds of halving.
_FIRST_WIDTH, _FIRST_WIDTH_IF_WARM = 3.0, 7.0
# In electrons: the error allowed in each stretch.
_TOLERANCE = 1e-11
# A cycle is refused if it needs more stretches than this.
_MAX_STRETCHES = 1.5e6
# At most this many stretches are integrated together.
_CHUNK = 20_000


def line_integral(pump: Pump, pieces: Pieces) -> Integral:
    count = len(pieces)
    parts, error = along(pump, pieces, np.arange(count), np.zeros(count), np.ones(count))
    return Integral(float(parts.sum()), error)


def along(
    pump: Pump, pieces: Pieces, index: Ints, start: Floats, end: Floats
) -> tuple[Floats, float]:
    """∫ A · dX over each stretch `start` ≤ t ≤ `end` of a piece, and the error of their sum.

    `index` gives each stretch's piece. A stretch is halved until its polynomial has converged, or
    until it is shown to lie in the blockade, where A is 0.
    """
    pump.check_adiabatic()
    rule = lobatto(21 if len(index) < 200 else 9)
    totals, error, spent = np.zeros(len(index)), 0.0, 0
    lengths = pump.energy_rate @ np.abs(pieces.offset(index, end) - pieces.offset(index, start))
    spans = np.maximum(end - start, 1e-300)
    width = _FIRST_WIDTH_IF_WARM if is_warm(pump) else _FIRST_WIDTH
    parts = max(1, min(math.ceil(lengths.max() / width), 64 // len(index)))
    cuts = between(start, end, np.arange(parts + 1) / parts)
    owner = np.repeat(np.arange(len(index)), parts)
    waiting = [(owner, cuts[:, :-1].ravel(), cuts[:, 1:].ravel(), _MAX_STRETCHES)]
    while waiting:
        checkpoint()
        owner, start, end, limit = waiting.pop()
        if len(owner) > _CHUNK:
            samples = instalments(lengths[owner] * (end - start) / spans[owner], spent, limit)
            waiting += [(owner[each], start[each], end[each], most) for each, most in samples]
            continue
        spent += len(owner)
        if spent > limit:
            raise OutOfReachError(
                "The cycle must cross fewer charge states: it is too long to integrate. "
                "Make it smaller, and check its units."
            )
        first, last = pieces.point(index[owner], start), pieces.point(index[owner], end)
        split = pump.energy_rate @ np.abs(last - first) > _WIDEST
        ready = np.flatnonzero(~split)
        if split.any():
            split[split] = ~blockaded(pump, first[:, split], last[:, split])
        if len(ready):
            piece, t = index[owner[ready], None], between(start[ready], end[ready], rule.nodes)
            emissivity = evaluate(pump, pieces.point(piece, t), lambda r: r.emissivity)
            terms = emissivity * pieces.tangent(piece, t) * (end - start)[ready, None]
            coefficients = terms.sum(axis=0) @ rule.to_legendre.T
            tail = np.abs(coefficients[:, -2:]).sum(axis=1)
            done = (tail < _TOLERANCE) | ((end - start)[ready] < 1e-14)
            np.add.at(totals, owner[ready[done]], coefficients[done, 0])
            rounding = 1e-15 * np.abs(terms[:, done]).max(axis=(0, 2), initial=0).sum()
            error += tail[done].sum() + rounding
            split[ready[~done]] = True
        if split.any():
            cuts = between(start[split], end[split], np.array([0, 0.5, 1]))
            halves = cuts[:, :2].ravel(), cuts[:, 1:].ravel()
            waiting.append((np.repeat(owner[split], 2), *halves, limit))
    return totals, float(error)
