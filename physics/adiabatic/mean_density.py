"""The density averaged over each pixel of a view: the page's map, and its table of fluxes.

There are three methods, and we take the cheapest. If B is smooth over many pixels, one polynomial
covers the view. If the view holds many cells of a periodic honeycomb, one cell is solved and
repeated. Otherwise each pixel gets its flux from flux.py.
"""

import itertools
import math
from functools import lru_cache

import numpy as np
from numpy import fft
from numpy.polynomial import legendre

from physics.adiabatic.flux import cell_fluxes
from physics.adiabatic.quadrature import antiderivative, between, lobatto
from physics.base import Floats
from physics.base.interpolation import bilinear
from physics.kinetics.engine import block_size, evaluate
from physics.model.devices.lattice import AllStates
from physics.model.pump import Pump
from physics.model.scenario import View

# In k_BT: states that lie higher are left out, by the first two methods and by the third. A map
# needs only a few digits, so these are well below `EXACT_WINDOW`.
_SMOOTH_WINDOW = 14.0
_FLUX_WINDOW = 9.0
# A period that needs more nodes than this is never used, as no map has that many pixels.
_LONGEST_PERIOD = 10_000


def mean_density(pump: Pump, view: View, size: int) -> Floats:
    """B averaged over each of size × size cells, indexed [y, x]; NaN where it is undefined."""
    pump.check_adiabatic()
    box = np.array([view.x, view.y])
    x, y = between(box[:, 0], box[:, 1], np.linspace(0, 1, size + 1))
    step = energy_step(pump, view, size)
    nodes, periodic = _smooth_grid(pump, view, size)
    if periodic:
        return _from_one_period(pump, x, y, nodes)
    if nodes:
        return _from_polynomial(pump, box, nodes, size)
    if step < 1e-3:
        # In cells this small differences lose digits, and the centre's value is the mean.
        centres = np.array(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2))
        result = evaluate(pump, centres, lambda response: response.density)
    else:
        result = _from_fluxes(pump, x, y, step)
    if pump.couplings.varies:
        good = pump.defined(np.array(np.meshgrid(x, y)).reshape(2, -1)).reshape(size + 1, -1)
        result[~(good[1:, 1:] & good[1:, :-1] & good[:-1, 1:] & good[:-1, :-1])] = np.nan
    return result


def effort(pump: Pump, view: View, size: int) -> float:
    """About how long `mean_density` takes, in seconds on a laptop."""
    nodes, _ = _smooth_grid(pump, view, size)
    # B takes three solves at a point, and a flux only one.
    solves, window = (3 * nodes**2, _SMOOTH_WINDOW) if nodes else (size**2, _FLUX_WINDOW + 2)
    solves *= 1 + 2 * pump.device.order
    states = max(pump.lattice.count(window), len(pump.lattice.moves) / 2 + 1)
    return float(solves * 3e-8 * states ** (1.2 + pump.device.islands / 7))


def _smooth_grid(pump: Pump, view: View, size: int) -> tuple[int, bool]:
    """Chooses the method: the nodes along each axis, and whether they span one period.

    The nodes are 0 if the pixels' fluxes are cheaper.
    """
    # B has no pole within π k_BT of the real plane, so this degree gives about five digits.
    nodes = 4 * math.ceil(0.5 * energy_step(pump, view, 1) + 3)
    period = _period_nodes(pump)
    if pump.couplings.varies or min(nodes, period) > 0.55 * size:
        return 0, False
    return (nodes, False) if nodes <= min(period + size / 8, 0.55 * size) else (int(period), True)


def energy_step(pump: Pump, view: View, size: int) -> float:
    """The width of a cell in k_BT."""
    return float((pump.energy_rate * np.diff([view.x, view.y])[:, 0]).max() / size)


def widest_step(pump: Pump) -> float:
    """The widest cell, in k_BT, that still resolves the honeycomb."""
    lattice = pump.lattice
    if not isinstance(lattice, AllStates):
        return math.inf
    return float(lattice.curvature(lattice.moves).min()) / 2


def _from_polynomial(pump: Pump, box: Floats, nodes: int, size: int) -> Floats:
    x, y = between(box[:, 0], box[:, 1], lobatto(nodes).nodes)
    values = evaluate(pump, np.array(np.meshgrid(x, y)), lambda r: r.density, _SMOOTH_WINDOW)
    means = _cell_means(nodes, size)
    return means @ values @ means.T


@lru_cache(maxsize=32)
def _cell_means(nodes: int, size: int) -> Floats:
    """A polynomial's values at the Lobatto nodes → its mean over each cell."""
    edges = legendre.legvander(np.linspace(-1, 1, size + 1), nodes)
    integrals = np.diff(edges, axis=0) @ antiderivative(nodes - 1)
    return integrals @ lobatto(nodes).to_legendre * (size / 2)


def _period_nodes(pump: Pump) -> float:
    """How many nodes resolve one period of the honeycomb; infinite if B is not periodic."""
    lattice = pump.lattice
    if pump.device.islands != 2 or not isinstance(lattice, AllStates):
        return math.inf
    return _fast_length(math.ceil(1.3 * np.abs(lattice.moves @ lattice.stiffness).max()) + 8)


def _fast_length(least: int) -> int:
    """The next length with no prime factor above 11, for which a Fourier transform is quick."""
    if least > _LONGEST_PERIOD:
        return least
    # A number has no larger prime factor exactly if it divides a high power of 2·3·5·7·11.
    return next(n for n in itertools.count(least) if pow(2 * 3 * 5 * 7 * 11, 16, n) == 0)


def _from_one_period(pump: Pump, x: Floats, y: Floats, nodes: int) -> Floats:
    """Solves one cell of the honeycomb, and repeats it over the pixels with the edges x and y.

    Averaging over a pixel multiplies each of B's Fourier coefficients by a sinc. We apply that,
    transform back on a finer grid, and interpolate at the pixels' centres.
    """
    # One more electron on an island is one period along each column of this matrix.
    periods = np.linalg.solve(pump.gaps.slope, pump.lattice.stiffness)
    to_periods = np.linalg.inv(periods)
    grid = np.tensordot(periods, np.indices((nodes, nodes)) / nodes, axes=1)
    values = evaluate(pump, grid, lambda response: response.density, _SMOOTH_WINDOW)
    fine = nodes * (4 if nodes > 64 else 8)
    first = np.arange(nodes) - nodes // 2
    m, n = first[:, None], np.arange((nodes + 1) // 2)
    spectrum = np.zeros((fine, fine // 2 + 1), dtype=complex)
    # Linear interpolation damps each wave by sinc², so we divide by that beforehand.
    weights = (np.sinc(m / fine) * np.sinc(n / fine)) ** -2
    for (by_m, by_n), width in zip(to_periods.T, (x[1] - x[0], y[1] - y[0]), strict=True):
        weights *= np.sinc((m * by_m + n * by_n) * width)
    spectrum[m, n] = fft.rfft2(values, norm="forward")[m, n] * weights
    table = np.pad(fft.irfft2(spectrum, (fine, fine), norm="forward"), (0, 1), mode="wrap")
    centres = np.array(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2))
    where = np.tensordot(to_periods, centres, axes=1)
    return bilinear(table, *(where - np.floor(where)) * fine)


def _from_fluxes(pump: Pump, x: Floats, y: Floats, step: float) -> Floats:
    size = len(x) - 1
    # A node needs g for the states that its neighbours occupy, which lie up to a step higher. And
    # dividing by a small pixel's area magnifies errors. Both call for a wider window.
    window = _FLUX_WINDOW + min(step, widest_step(pump)) + max(0, -math.log(step))
    tiles = math.ceil(size / max(2, math.isqrt(block_size(pump, window)) - 1))
    cuts = list(itertools.pairwise(np.linspace(0, size, tiles + 1).astype(int)))
    result = np.empty((size, size))
    for (top, bottom), (left, right) in itertools.product(cuts, cuts):
        nodes = np.empty((2, bottom - top + 1, right - left + 1))
        nodes[0], nodes[1] = x[left : right + 1], y[top : bottom + 1, None]
        result[top:bottom, left:right] = cell_fluxes(pump, nodes, window)
    result /= (x[1] - x[0]) * (y[1] - y[0])
    return result
