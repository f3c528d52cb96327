"""Simulated two-gate maps that share no code with the package.

The states are a fixed box, the conductance comes from the master equation at a small bias, and
the sensor is a Coulomb peak.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.constants import Boltzmann
from scipy.constants import elementary_charge as e


@dataclass
class Sample:
    """A device in SI units, and the window in which it is measured."""

    junctions: np.ndarray
    gates: np.ndarray
    offsets: np.ndarray
    temperature: float
    resistances: np.ndarray
    x: np.ndarray = None
    y: np.ndarray = None

    @property
    def totals(self):
        return self.junctions[:2] + self.junctions[1:] + self.gates.sum(axis=1)

    @property
    def stiffness(self):
        maxwell = np.diag(self.totals) - self.junctions[1] * (1 - np.eye(2))
        return e**2 * np.linalg.inv(maxwell) / (Boltzmann * self.temperature)

    def circuit(self):
        return {
            "resistance": self.resistances.tolist(),
            "capacitance": self.junctions.tolist(),
            "gate_capacitance": self.gates.tolist(),
            "temperature": self.temperature,
            "offset_charge": self.offsets.tolist(),
        }

    def window(self, periods, points, centre=(0.0, 0.0)):
        """So many periods along each axis, round the point with these induced charges."""
        middle = np.linalg.solve(self.gates / e, np.asarray(centre) - self.offsets)
        half = np.asarray(periods) * e / np.diag(self.gates) / 2
        self.x, self.y = map(np.linspace, middle - half, middle + half, points)
        return self

    def induced(self):
        return np.stack(np.meshgrid(self.x, self.y), axis=-1) @ self.gates.T / e + self.offsets

    def triple_points(self, margin=0.0):
        """Those in the window, widened by this share on each side."""
        k, induced = self.stiffness, self.induced().reshape(-1, 2)
        lower = np.linalg.solve(k, np.diag(k) / 2)
        ranges = map(np.arange, np.floor(induced.min(0)) - 2, induced.max(0) + 2)
        charges = [cell + t for cell in itertools.product(*ranges) for t in (lower, 1 - lower)]
        points = np.linalg.solve(self.gates / e, (charges - self.offsets).T).T
        low, high = np.array([[self.x[0], self.y[0]], [self.x[-1], self.y[-1]]])
        return points[(abs(points - (low + high) / 2) <= (0.5 + margin) * (high - low)).all(axis=1)]

    def _energies(self, induced):
        box = np.array(list(itertools.product(range(-1, 3), repeat=2)))
        excess = box - (induced % 1)[..., None, :]
        energy = ((excess @ self.stiffness) * excess).sum(axis=-1) / 2
        return box, energy - energy.min(axis=-1, keepdims=True)

    def charges(self, shift=0.0):
        induced = self.induced() + shift
        box, energy = self._energies(induced)
        weights = np.exp(-energy)
        return np.floor(induced) + weights @ box / weights.sum(axis=-1, keepdims=True)

    def sensor(self, weights=(0.1, 0.05), direct=1.0, position=-0.6, shift=0.0):
        """A peak of height and half width 1; `direct` = 1 lets the gates undo the steps."""
        induced, charges = self.induced(), self.charges(shift)
        potential = (direct * induced - charges) @ np.asarray(weights)
        return 1 / (1 + (potential - potential.mean() + position) ** 2)

    def conductance(self, bias=0.05):
        """The current at this bias (in k_BT), with a highest value of 1."""
        box, energy = self._energies(self.induced().reshape(-1, 2))
        index = {tuple(state): i for i, state in enumerate(box)}
        rates, left = np.zeros((len(energy), 16, 16)), np.zeros((len(energy), 16))
        for junction, hop in enumerate([(1, 0), (-1, 1), (0, -1)]):
            for state, sign in itertools.product(box, (1, -1)):
                i, j = index[tuple(state)], index.get(tuple(state + sign * np.array(hop)))
                if j is not None:
                    cost = np.clip(energy[:, j] - energy[:, i] - sign * bias / 3, -600, 600) + 1e-12
                    rate = cost / np.expm1(cost) * self.resistances[0] / self.resistances[junction]
                    rates[:, j, i] += rate
                    rates[:, i, i] -= rate
                    left[:, i] += sign * rate * (junction == 0)
        rates[:, 0] = 1
        current = (np.linalg.solve(rates, np.eye(16)[0]) * left).sum(axis=1)
        return current.reshape(len(self.y), -1) / current.max()


def pump(temperature=0.04, middle=4e-16):
    """The preset circuit, with cross-talk and offsets."""
    return Sample(
        np.array([4.2e-16, middle, 3.7e-16]),
        np.array([[2.0e-17, 3.5e-18], [4.5e-18, 2.3e-17]]),
        np.array([0.31, 0.74]),
        temperature,
        np.array([3e5, 3e5, 3e5]),
    )


def noisy(values, size, seed=0, drift=0.0):
    """With white noise, and a random walk from row to row."""
    random = np.random.default_rng(seed)
    walk = np.cumsum(random.normal(0, drift, len(values)))[:, None]
    return values + random.normal(0, size, values.shape) + walk
