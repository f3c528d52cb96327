"""Times the optimiser until it settles, and checks that it keeps a time limit."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from physics import Circuit, Drive, Ellipse, Plane, Scenario, View, load, optimize
from tests.scenarios import GAPS, THREE_STATES, square

ROOT = Path(__file__).parents[2]
LAB = load(ROOT / "assets/presets/circuit.json")
HYBRID = replace(load(ROOT / "assets/presets/hybrid-turnstile.json"), drive=Drive(frequency=1e8))
UNEVEN = Scenario(
    replace(THREE_STATES, alpha=(0.014, 0.006, 0.01)),
    GAPS,
    square(40),
    drive=Drive(omega=0.05),
    view=View((-20, 20), (-20, 20)),
)


def lab(**drive):
    return replace(LAB, drive=replace(LAB.drive, **drive))


def chain(islands):
    """The lab preset made longer, with a wave of gate voltage running along it."""
    junctions, gates = islands + 1, [f"V_g{i + 1}" for i in range(islands)]
    device = Circuit(
        resistance=[3e5] * junctions,
        capacitance=[4e-16] * junctions,
        gate_capacitance=[2e-17] * islands,
        temperature=0.04,
    )
    angles = 2 * np.pi * np.arange(1, junctions) / junctions
    x, y = (dict(zip(gates, wave(angles).round(3), strict=True)) for wave in (np.cos, np.sin))
    plane = Plane(x, y, dict.fromkeys(gates, 8e-3 / junctions))
    return Scenario(device, plane, Ellipse((0, 0), (1.5e-3, 1.5e-3)), drive=Drive(frequency=4e6))


def main():
    for name, scenario in {
        "three states": UNEVEN,
        "lab preset": LAB,
        "without noise": lab(noise=0),
        "with no view": replace(LAB, view=None),
        "with a bandwidth of 20 MHz": lab(bandwidth=2e7),
        "with a drift of 0.2 mV": lab(drift=2e-4),
        "hybrid turnstile at 100 MHz, gate alone": HYBRID,
        "gate alone, at 250 µV": replace(HYBRID, cycle=HYBRID.cycle.shifted([0, 5e-5])),
        "gate and bias": replace(HYBRID, bounds={"bias": (-1e-3, 1e-3)}),
    }.items():
        start = time.process_time()
        result = optimize(scenario, seconds=600)
        seconds = time.process_time() - start
        before, after = result.worst_before, result.worst_after
        before, after = before or result.before.error, after or result.after.error
        print(f"{name}: {before:.2e} to {after:.3e} in {seconds:.1f} s of CPU")
    for islands, limit in ((3, 5), (4, 20)):
        start = time.perf_counter()
        result = optimize(chain(islands), seconds=limit)
        print(
            f"{islands} islands: {result.before.error:.1e} to {result.after.error:.1e} in "
            f"{time.perf_counter() - start:.1f} s, when given {limit} s"
        )


if __name__ == "__main__":
    main()
