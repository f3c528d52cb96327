"""Simulated measurements of Coulomb diamonds, for the tests and the benchmark of their fit."""

import numpy as np

import physics
from physics.base.constants import elementary_charge

# How far a value may be off to count as right, as a share of itself.
TOLERANCES = {"resistance": 0.05, "capacitance": 0.05, "gate_capacitance": 0.01, "temperature": 0.1}


def measured_diamonds(
    circuit,
    random,
    *,
    periods=2.5,
    reach=1.5,
    points=(61, 41),
    noise=0.002,
    gain=1,
    offset=0.0,
    start=0.0,
    units=("mV", "mV", "nA"),
    gate_first=True,
):
    """The map as read from a table of text.

    `reach` is the largest bias in e/C. `noise` and `offset` are shares of the largest current.
    """
    period = elementary_charge / circuit.gate_capacitance[0]
    gate = period * np.linspace(start, start + periods, points[0])
    bias = np.linspace(-1, 1, points[1]) * reach * elementary_charge / circuit.maxwell[0, 0]
    axes = {"V_g1": gate, "bias": bias} if gate_first else {"bias": bias[::-1], "V_g1": gate}
    table = physics.sweep(physics.Scenario(circuit), axes).to_dataframe()
    current = table["current"]
    current = gain * current + current.max() * random.normal(offset, noise, len(current))
    sizes = {"V": 1, "mV": 1e-3, "uV": 1e-6, "A": 1, "nA": 1e-9, "pA": 1e-12}
    rows = np.column_stack([table["V_g1"], table["bias"], current]) / [sizes[u] for u in units]
    heading = "gate ({}),source ({}),I ({})\n".format(*units)
    text = heading + "".join(f"{g:.7g},{b:.7g},{i:.6g}\n" for g, b, i in rows)
    return physics.load_map(text.encode())


def wrong_values(fitted, circuit):
    """The names of the circuit's values that the fit misses by more than their tolerance."""
    found = fitted.scenario.device
    return [
        name
        for name, share in TOLERANCES.items()
        if not np.allclose(getattr(found, name), getattr(circuit, name), rtol=share, atol=0)
    ]
