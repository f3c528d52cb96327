"""Parameters as functions of a cycle's coordinates, such as the gates that weighted axes mix."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from physics.base import Floats
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.plane import Axes
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device


class Linear:
    """Parameters that are linear in a cycle's coordinates: origin + slope · (x, y).

    `origin` has an entry for each of the `names`, and `slope` has the shape (names, axes). The
    `fixed` values are the device's own, which hold unless the plane sets the parameter.
    """

    def __init__(self, names: list[str], fixed: Sequence[float], plane: Axes) -> None:
        shifts = dict(plane.origin)
        self.names = names
        self.slope = np.array([plane.slope(name) for name in names])
        # A parameter that an axis names starts from 0, whatever value the device gives it.
        starts = dict(zip(names, fixed, strict=True)) | dict.fromkeys(plane.parameters, 0.0)
        self.origin = np.array([shifts.get(name, starts[name]) for name in names])
        self.varies = bool(self.slope.any())

    def add(self, matrix: Floats, source: "Linear") -> None:
        """Add `matrix` times other linear parameters."""
        self.origin = self.origin + matrix @ source.origin
        self.slope = self.slope + matrix @ source.slope
        self.varies = bool(self.slope.any())

    def scaled(self, factor: float) -> "Linear":
        """The same parameters in another unit."""
        result = copy(self)
        result.origin, result.slope = factor * self.origin, factor * self.slope
        return result

    def at(self, points: Floats) -> Floats:
        """Values (parameters, P) at `points` (axes, P)."""
        values: Floats = self.slope @ points
        values += self.origin[:, None]
        return values

    def extremes(self, cycle: Cycle) -> Floats:
        """Each parameter's least and greatest value on the cycle, shape (parameters, 2)."""
        result: Floats = np.array([cycle.span(row) for row in self.slope]) + self.origin[:, None]
        return result


def gates_of(device: Device | Circuit, plane: Axes) -> Linear:
    """The signals that a generator plays.

    They are a circuit's gates, in V, and then any other parameter that an axis names.
    """
    names = list(dict.fromkeys([*device.gate_names, *plane.parameters]))
    return Linear(names, [dict(plane.origin).get(name, 0.0) for name in names], plane)


def signal_of(device: Device | Circuit, plane: Axes, name: str) -> Floats:
    """(a, b, c) such that "x", "y" or a gate has the value a·x + b·y + c.

    For pulses there is a weight for each pulsed gate, and then the constant.
    """
    if name in ("x", "y"):
        return np.array([name == "x", name == "y", 0], dtype=float)
    gates = gates_of(device, plane)
    row = gates.names.index(name)
    return np.append(gates.slope[row], gates.origin[row])
