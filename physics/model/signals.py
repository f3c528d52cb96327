"""The real gates behind a plane, which weighted axes mix."""

import numpy as np

from physics.base.arrays import Floats
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.plane import Axes
from physics.model.pump import Linear


def gates_of(device: Device | Circuit, plane: Axes) -> Linear:
    """Every gate of a circuit, in V; for a device, the parameters that the axes name."""
    names = device.gate_names if isinstance(device, Circuit) else list(plane.parameters)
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
