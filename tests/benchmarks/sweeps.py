"""The CPU time of sweeps and their fits, and how often the fit of diamonds is right.

python -m tests.benchmarks.sweeps [DEVICES]
"""

import sys
import time
from pathlib import Path

import numpy as np
import scipy.optimize  # noqa: F401  (so that no time includes its import)

import physics
from islandpump.content.presets import presets
from physics import Circuit, Scenario, ScenarioError
from physics.base.constants import Boltzmann, elementary_charge
from physics.model.editing.settings import with_settings
from tests.physics.transistors import measured_diamonds, wrong_values

BOX = Circuit(
    resistance=[2e5] * 2, capacitance=[2e-16] * 2, gate_capacitance=[2e-17], temperature=0.1
)
# Each kind of measurement differs from the usual one in these ranges or settings.
KINDS = {
    "usual": {},
    "unlike junctions": {"unlike": 6},
    "warm": {"charging": (2.5, 6)},
    "cold": {"charging": (40, 80)},
    "1.1 to 1.5 periods": {"periods": (1.1, 1.5)},
    "6 to 10 periods": {"periods": (6, 10), "points": (151, 31)},
    "bias within the blockade": {"reach": (0.5, 0.9)},
    "bias far beyond it": {"reach": (3, 6), "points": (61, 81)},
    "inverted, with an offset": {"gain": -1, "offset": 0.2},
    "noise of 1 %": {"noise": 0.01},
}
UNITS = [("mV", "mV", "nA"), ("V", "uV", "pA"), ("mV", "V", "A")]


def timed(title, work):
    """The best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    print(f"{title:70}{min(times):6.2f} s", flush=True)


def speeds():
    transistor, bias = Scenario(BOX), np.linspace(-1e-3, 1e-3, 200)
    grid = {"V_g1": np.linspace(-0.01, 0.01, 101), "bias": np.linspace(-5e-4, 5e-4, 101)}
    timed("101 × 101 direct currents of a transistor", lambda: physics.sweep(transistor, grid))
    noise = np.random.default_rng(0).normal(0, 2e-12, len(bias))
    table = {"bias (V)": bias, "I (A)": physics.sweep(transistor, "bias", bias).current + noise}
    start = {"resistance": 2.4e5, "capacitance": 1.6e-16, "temperature": 0.12}
    like = with_settings(transistor, start)
    timed(
        "A fit of three settings to 200 of them",
        lambda: physics.fit_sweep(table, like, free=[*start]),
    )
    turnstile = presets()["hybrid-turnstile"].scenario
    plateaus = {"bias": [1.2e-4, 2e-4, 2.8e-4], "amplitude": np.linspace(0, 0.016, 100)}
    timed(
        "3 × 100 currents of the hybrid turnstile's plateaus",
        lambda: physics.sweep(turnstile, plateaus, only_current=True),
    )
    diamonds = physics.load_map(Path(__file__).parents[1] / "physics/sweeps/diamonds.csv")
    timed("A fit of 61 × 41 diamonds without a start", lambda: physics.fit_diamonds(diamonds))


def drawn(random, unlike=2, charging=(8, 30), periods=(2, 4), reach=(1.2, 2), **measurement):
    """A circuit and its map. `charging` is E_C/k_BT, and `unlike` the junctions' greatest ratio."""

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    capacitance = between(5e-17, 5e-16) * np.array([1, between(1 / unlike, unlike)])
    gate = between(0.01, 0.3) * capacitance.sum()
    energy = elementary_charge**2 / (2 * (capacitance.sum() + gate))
    circuit = Circuit(
        resistance=between(2e5, 2e6) * np.array([1, between(1 / unlike, unlike)]),
        capacitance=capacitance,
        gate_capacitance=[gate],
        offset_charge=[random.uniform(-0.5, 0.5)],
        temperature=energy / Boltzmann / between(*charging),
    )
    return circuit, measured_diamonds(
        circuit,
        random,
        periods=between(*periods),
        reach=between(*reach),
        start=random.uniform(-10, 10),
        units=UNITS[random.integers(len(UNITS))],
        gate_first=bool(random.integers(2)),
        **measurement,
    )


def verdict(circuit, measured):
    try:
        fitted = physics.fit_diamonds(measured)
    except ScenarioError:
        return "refused"
    if not (wrong := wrong_values(fitted, circuit)):
        return "right"
    if "residual_above_noise" in [notice.code for notice in fitted.notices]:
        return "wrong, and said so"
    for name in wrong:
        errors = [e for key, e in fitted.uncertainties.items() if key.split("[")[0] == name]
        off = np.subtract(getattr(fitted.scenario.device, name), getattr(circuit, name))
        if np.any(np.abs(off) > 3 * np.array(errors)):
            return "wrong"
    return "off, but within 3 σ"


def main():
    devices = int(sys.argv[1]) if sys.argv[1:] else 8
    speeds()
    for number, (kind, settings) in enumerate(KINDS.items()):
        seeds = ([number, seed] for seed in range(devices))
        found = [verdict(*drawn(np.random.default_rng(seed), **settings)) for seed in seeds]
        counts = "; ".join(f"{found.count(each)} {each}" for each in sorted(set(found)))
        print(f"{kind:30}{counts}", flush=True)


if __name__ == "__main__":
    main()
