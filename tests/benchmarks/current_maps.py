"""Times the maps of the current by CPU time, beside the cost of solving each point alone."""

import time
from dataclasses import replace

import numpy as np

from physics import Circuit, Drive, Ellipse, View, load
from physics.driven.maps.current_map import MapJob
from physics.driven.results.solving import solve
from tests.scenarios import ROOT

CHECKED = 40


def cpu_seconds(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def alone(scenario, of, x, y):
    """The driven solver's current at one point, without the variance."""
    radii = scenario.cycle.radii if of == "pumped" else (0, 0)
    state = solve(replace(scenario, cycle=Ellipse((x, y), radii)), variance=False)
    return state.charge / state.chain.drive.period / scenario.device.units.current.size


def measure(name, scenario, of, size):
    x, y = np.meshgrid(np.linspace(*scenario.view.x, size), np.linspace(*scenario.view.y, size))
    runs = [cpu_seconds(lambda: MapJob(scenario, x, y, of).run().current) for _ in range(3)]
    seconds, current = sorted(runs, key=lambda run: run[0])[1]
    chosen = np.random.default_rng(0).choice(x.size, CHECKED)
    each, exact = cpu_seconds(lambda: [alone(scenario, of, x.flat[k], y.flat[k]) for k in chosen])
    miss = np.abs(current.flat[chosen] - exact).max() / np.abs(current).max()
    print(
        f"{f'{name}, {size}² {of}':36}{seconds:6.2f} s; point by point "
        f"{each / CHECKED * x.size:4.0f} s; off by {miss:.0e} of the largest current"
    )


def main():
    lab = load(ROOT / "assets" / "presets" / "circuit.json")
    skew = Circuit(
        resistance=[3e5] * 3,
        capacitance=[4.2e-16, 4e-16, 3.7e-16],
        gate_capacitance=[[2e-17, 3e-18], [4e-18, 2.4e-17]],
        temperature=0.05,
    )
    wide = replace(lab, device=skew, view=View((-0.012, 0.012), (-0.012, 0.012)))
    for name, scenario in (("lab preset", lab), ("ten cells", wide)):
        measure(name, replace(scenario, drive=Drive(frequency=4e6)), "pumped", 128)
        measure(name, replace(scenario, drive=Drive(frequency=4e6, bias=4e-5)), "direct", 256)
    hybrid = load(ROOT / "assets" / "presets" / "hybrid-turnstile.json")
    measure("hybrid diamonds", hybrid, "direct", 256)
    normal = replace(hybrid, device=replace(hybrid.device, leads=None))
    measure("normal diamonds", normal, "direct", 256)


if __name__ == "__main__":
    main()
