"""What an instrument sees of a honeycomb: a sensor's steps, or peaks of conductance.

A signal is a sum of `columns` with free amplitudes. `slopes` gives its derivatives by the nine
numbers of the honeycomb and by the signal's own `settings`.
"""

import itertools

import numpy as np
from numpy.polynomial import chebyshev

from physics.base import Floats
from physics.fitting.honeycomb import Honeycomb
from physics.kinetics import rates
from physics.kinetics.network import StarMesh
from physics.kinetics.states import encode, graph_of

# The nine states round the nearest whole charges; any other lies about K_ii higher.
_GRAPH = graph_of(encode(np.array(list(itertools.product((-1, 0, 1), repeat=2)))).tolist(), 2)
_OFFSETS = _GRAPH.offsets.astype(float)
_PRODUCTS = np.column_stack([_OFFSETS**2, _OFFSETS.prod(axis=1)])
_HEADS, _TAILS = np.eye(len(_GRAPH))[:, _GRAPH.head], np.eye(len(_GRAPH))[:, _GRAPH.tail]
_FLANK_DEGREE = 6


class Signal:
    """The thermal state at `points` (2, P)."""

    name: str
    columns: Floats

    def __init__(self, honeycomb: Honeycomb, settings: Floats, points: Floats) -> None:
        self.points, self.settings = points, settings
        induced = honeycomb.charge[:, None] + honeycomb.lattice @ points
        self.base = np.rint(induced)
        energy = _OFFSETS @ honeycomb.stiffness @ (self.base - induced)
        energy += (_PRODUCTS @ (honeycomb.vector[6:] * [0.5, 0.5, 1]))[:, None]
        energy -= energy.min(axis=0)
        self.energy = np.minimum(energy, 200, out=energy)
        self.p = np.exp(-self.energy)
        self.p *= 1 / self.p.sum(axis=0)
        self.excess = _OFFSETS.T @ self.p
        self.columns = self._columns()

    @property
    def ground(self) -> Floats:
        """The likeliest state, (2, P)."""
        result: Floats = self.base + _OFFSETS[self.energy.argmin(axis=0)].T
        return result

    def _columns(self) -> Floats:
        raise NotImplementedError

    def _response(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        """The derivatives by each state's energy, and by the settings."""
        raise NotImplementedError

    def _mean_response(self, values: Floats) -> Floats:
        """The derivative of a thermal mean by each state's energy."""
        result: Floats = self.p * ((self.p * values).sum(axis=0) - values)
        return result

    def slopes(self, amplitudes: Floats) -> Floats:
        by_energy, by_settings = self._response(amplitudes)
        by_gap, by_product = _OFFSETS.T @ by_energy, _PRODUCTS.T @ by_energy
        by_slope = (by_gap[:, None] * self.points).reshape(4, -1)
        by_own = by_product[:2] / 2 + (self.base - 0.5) * by_gap
        by_mutual = by_product[2] + (self.base * by_gap[::-1]).sum(axis=0)
        return np.vstack([by_gap, by_slope, by_own, by_mutual, by_settings])


class Steps(Signal):
    """A sensor that is linear in the islands' mean charges."""

    name = "sensor"

    def _columns(self) -> Floats:
        return np.asarray(self.base + self.excess)

    def _response(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        return self._mean_response((_OFFSETS @ amplitudes)[:, None]), self.points[:0]


class Flank(Signal):
    """A sensor that is a smooth function of its potential, settings · (N_1, N_2, x, y)."""

    name = "sensor"

    def _columns(self) -> Floats:
        self._sources = np.vstack([self.base + self.excess, self.points])
        potential = self.settings @ self._sources
        self._gain = 2 / max(np.ptp(potential), 1e-12)
        self._potential = (potential - potential.min()) * self._gain - 1
        return np.ascontiguousarray(chebyshev.chebvander(self._potential, _FLANK_DEGREE).T[1:])

    def _response(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        gain = chebyshev.chebval(self._potential, chebyshev.chebder([0, *amplitudes])) * self._gain
        by_energy = self._mean_response((_OFFSETS @ self.settings[:2])[:, None])
        return by_energy * gain, self._sources * gain


class Peaks(Signal):
    """The linear conductance. The settings are the logarithms of the junctions' conductances."""

    name = "conductance"

    def _columns(self) -> Floats:
        graph, left = _GRAPH, _GRAPH.by_junction[0]
        self._cost = self.energy[graph.head] - self.energy[graph.tail]
        self._fall = rates.downhill(self._cost)
        flow = self._fall * np.minimum(self.p[graph.head], self.p[graph.tail])
        flow *= np.exp(self.settings - self.settings.mean())[graph.junction, None]
        g = StarMesh(graph, flow).solve(left, flow[left])
        drop = g[graph.head] - g[graph.tail] - (graph.junction == 0)[:, None]
        self._heat = flow * drop * drop
        return np.asarray(self._heat.sum(axis=0, keepdims=True))

    def _response(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        # The heat is least at the true currents, so their change does not enter.
        total, odd = self.columns[0], rates.log_slope(self._cost, self._fall) * self._heat
        by_energy = (_TAILS - _HEADS) @ odd - (_TAILS + _HEADS) / 2 @ self._heat + self.p * total
        by_junction = np.array([self._heat[edges].sum(axis=0) for edges in _GRAPH.by_junction])
        return amplitudes[0] * by_energy, amplitudes[0] * (by_junction - total / 3)


class Ridges(Peaks):
    """Peaks joined by lines, as cotunnelling gives them, or a lock-in on a gate.

    The lines have the shape of the charges' variances and covariance.
    """

    def _columns(self) -> Floats:
        first, second = self.excess
        spread = _PRODUCTS.T @ self.p - [first * first, second * second, first * second]
        return np.vstack([super()._columns(), spread])

    def _response(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        by_energy, by_settings = super()._response(amplitudes)
        first, second = _OFFSETS.T[:, :, None] - self.excess[:, None]
        a, b, c = amplitudes[1:]
        lines = self._mean_response(a * first * first + b * second * second + c * first * second)
        return by_energy + lines, by_settings
