"""Scenarios that several tests share.

reference.json holds values from an independent dense solver, good to about 1e-9.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from islandpump.content.presets import presets
from physics import Device, Ellipse, Plane, Polygon, Scenario, from_json, load, sample_waveform

ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())
LAB = from_json(REFERENCE[-2]["scenario"])
# The presets that have a map of the adiabatic charge
LOOPS = [k for k, p in presets().items() if p.scenario.view and not p.scenario.bias_on_axis]
GAPS = Plane("delta_1", "delta_2")
THREE_STATES = Device([0.01, 0.01, 0.01], [0, 0], states="lowest")


def square(side, center=(0, 0)):
    return Polygon(np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * side / 2 + center)


def recorded(scenario, rows, noise):
    """With its cycle as a scope records it: `noise` is a share of each signal's amplitude."""
    points = sample_waveform(scenario, rows)[:, 1:]
    points += np.random.default_rng(1).normal(size=points.shape) * noise * np.ptp(points, 0) / 2
    return replace(scenario, cycle=scenario.cycle.through(points))


def warm_three_islands():
    """The three-island preset with a tenth of its charging energies: some 200 states."""
    scenario = load(ROOT / "assets" / "presets" / "three-islands.json")
    charging = np.array(scenario.device.charging) / 10
    return replace(scenario, device=replace(scenario.device, charging=charging))


def honeycomb(charging, mutual=None, alpha=(0.01, 0.01, 0.01)):
    mutual = charging if mutual is None else mutual
    return Device(alpha, [0, 0], [[charging, mutual], [mutual, charging]])


def one_island(plane, *, order=1, delta=0.0, cutoff=100, alpha=(0.005, 0.005), **options):
    device = Device(alpha, [delta], [[cutoff]], states="lowest", order=order, **options)
    x, y = ((0.5, 3) if name == "delta_1" else (0.006, 0.004) for name in plane)
    return Scenario(device, Plane(*plane), Ellipse((x[0], y[0]), (x[1], y[1])))


def random_scenario(seed, islands, states, coldest=2000):
    """A chain with random capacitances, couplings four decades apart, plane and cycle."""
    rng = np.random.default_rng([seed, islands])
    energy = np.exp(rng.uniform(np.log((2, 3, 15, 60)[islands - 1]), np.log(coldest)))
    junctions = rng.uniform(0.4, 2.5, islands + 1)
    maxwell = np.diag(junctions[1:] + junctions[:-1] + rng.uniform(0.05, 2, islands))
    maxwell -= np.diag(junctions[1:-1], 1) + np.diag(junctions[1:-1], -1)
    stiffness = np.linalg.inv(maxwell)
    stiffness *= 2 * energy / np.diag(stiffness).mean()
    charging = stiffness - np.diag(np.diag(stiffness)) / 2
    alpha = 10 ** rng.uniform(-6, -2, islands + 1)
    device = Device(alpha, rng.normal(size=islands), charging, states=states)
    points = rng.normal(size=(5, 2)) * 6
    if islands == 1 or seed % 3 == 0:
        plane = Plane(f"delta_{rng.integers(islands) + 1}", f"alpha_{rng.integers(islands + 1)}")
        points[:, 1] = rng.uniform(1e-4, 1e-2, 5)
    else:
        plane = Plane(*({f"delta_{i + 1}": rng.normal() for i in range(islands)} for _ in "xy"))
    return Scenario(device, plane, Polygon(points))
