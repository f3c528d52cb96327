"""The area integral of a warm device, from one polynomial over the cycle's whole bounding box.

With many charge states each value of B is costly. But B is then smooth, and has no empty regions
that could be skipped. So one long series needs far fewer points than many short ones.
"""

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import Integral, antiderivative, between, gauss, lobatto
from physics.base import Floats, Ints, in_blocks
from physics.kinetics.engine import evaluate, is_warm
from physics.model.cycles.pieces import Pieces
from physics.model.pump import Pump

# Along each axis. If more are needed, area_integral.py takes over with its small rectangles.
_MOST_NODES = 200
_TOLERANCE = 3e-10  # in electrons
# The error is estimated from this many of the last coefficients along each axis.
_TAIL = 4
# This many of the cycle's pieces are integrated together.
_CHUNK = 200


def warm_area(pump: Pump, pieces: Pieces, box: Floats, max_points: int) -> Integral | None:
    """∬ w B over `box`, (x and y, low and high). None if one polynomial does not serve."""
    # Near a closed junction B has a thin layer, which needs small rectangles.
    if not is_warm(pump) or pump.couplings.varies:
        return None
    sides = box[:, 1] - box[:, 0]
    sizes = np.ceil(16 + 1.6 * pump.energy_rate * sides).astype(np.int64)
    while sizes.max() <= _MOST_NODES and (max_points := max_points - sizes.prod()) >= 0:
        series = _series(pump, box, sizes)
        terms = series * _moments(pieces, box, sizes)
        errors = np.array([tail.sum() for tail in _tails(terms)])
        # If the cycle is the box itself, its high moments are 0, and so is the estimate above. The
        # error then comes from the coefficients at twice the degree, which we extrapolate.
        last = np.array([tail.max() for tail in _tails(series)])
        errors += last**2 / (np.abs(series).max() + 1e-300) * sides.prod()
        if errors.sum() < _TOLERANCE:
            return Integral(float(terms.sum()), float(errors.sum()))
        if not np.isfinite(errors).all():
            break
        # The coefficients fall geometrically from about 1, which tells how many are needed.
        growth = np.log(_TOLERANCE / 20) / np.log(errors.clip(1e-300, 1e-2))
        sizes = np.ceil(sizes * growth.clip(1, 1.6)).astype(np.int64)
    return None


def _tails(terms: Floats) -> tuple[Floats, Floats]:
    return np.abs(terms[:, -_TAIL:]), np.abs(terms[-_TAIL:])


def _series(pump: Pump, box: Floats, sizes: Ints) -> Floats:
    """The Legendre coefficients of B, [y, x]."""
    along_x, along_y = (lobatto(int(size)) for size in sizes)
    x = between(box[0, :1], box[0, 1:], along_x.nodes)[0]
    y = between(box[1, :1], box[1, 1:], along_y.nodes)[0]
    values = evaluate(pump, np.array(np.meshgrid(x, y)), lambda response: response.density)
    return along_y.to_legendre @ values @ along_x.to_legendre.T


def _moments(pieces: Pieces, box: Floats, sizes: Ints) -> Floats:
    """∬ w P_j(y) P_k(x) dx dy, [j, k]: the polynomial's integral along x, taken round the cycle."""
    columns, rows = map(int, sizes)
    sides = box[:, 1] - box[:, 0]
    moments = np.zeros((rows, columns + 1))
    for block in in_blocks(len(pieces), _CHUNK):
        piece = np.arange(block.start, block.stop)[:, None]
        chords = np.diff(pieces.offset(piece, np.array([[0.0, 1.0]]))) / sides[:, None, None]
        nodes, weights = gauss((columns + rows) // 2 + 2, np.abs(chords).max())
        t = nodes[None]
        offset = pieces.base[:, piece] - box[:, :1, None] + pieces.offset(piece, t)
        x, y = 2 * offset.reshape(2, -1) / sides[:, None] - 1
        rise = (pieces.tangent(piece, t)[1] * weights).ravel()
        moments += (legendre.legvander(y, rows - 1).T * rise) @ legendre.legvander(x, columns)
    result: Floats = moments @ antiderivative(columns - 1) * sides[0] / 2
    return result
