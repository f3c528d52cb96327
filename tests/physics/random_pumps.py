"""Seeded random circuits under a drive, from those that pump well to those that do not pump."""

from dataclasses import replace

import numpy as np

from physics import Circuit, Drive, Ellipse, Plane, Pulses, Scenario, View, triple_points
from physics.base.constants import Boltzmann, elementary_charge


def random_pump(seed):
    """In turn a transistor, two pumps of two islands, a turnstile and a pump of three islands."""
    rng = np.random.default_rng(seed)

    def spread(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    kind = seed % 5
    islands = (1, 2, 2, 3, 3)[kind]
    junction, gate = spread(1.5e-16, 6e-16), spread(1e-17, 1e-16)
    circuit = Circuit(
        resistance=spread(1e5, 2e6) * spread(0.6, 1.6, islands + 1),
        capacitance=junction * spread(0.75, 1.3, islands + 1),
        gate_capacitance=[gate] * islands,
        offset_charge=rng.normal(0, 0.03, islands),
        temperature=elementary_charge**2 / junction / Boltzmann / spread(40, 250),
    )
    period, frequency = elementary_charge / gate, spread(1e5, 2e8)
    threshold = elementary_charge / junction
    drive = Drive(
        frequency=frequency,
        bias=rng.choice([0, threshold * rng.normal(0, 0.04)]),
        bandwidth=rng.choice([None, None, frequency * spread(0.5, 30)]),
        cotunnelling=rng.random() < 0.5,
        noise=rng.choice([0, 0, spread(3e-4, 3e-3)]),
    )
    if kind == 0:
        return Scenario(circuit, cycle=Pulses(["V_g1"], [[0], [period]]), drive=drive)
    if kind == 3:
        cycle = Pulses(["V_g2"], [[0], [0], [period], [period]])
        drive = replace(drive, bias=threshold * rng.uniform(0.2, 0.4))
        return Scenario(circuit, cycle=cycle, drive=drive)
    if kind == 4:
        return Scenario(circuit, cycle=circuit.standard_train().pulses(), drive=drive)
    loop = Scenario(circuit, Plane("V_g1", "V_g2"), Ellipse((period / 3,) * 2, (period / 9,) * 2))
    centre = triple_points(loop, View((0, period), (0, period)))[0]
    cycle = Ellipse(centre + rng.normal(0, 0.02 * period, 2), period * spread(0.07, 0.25, 2))
    return replace(loop, cycle=cycle, drive=drive)
