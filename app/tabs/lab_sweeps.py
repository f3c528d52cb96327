"""The sweeps behind the lab's plots, over ranges chosen from the scenario."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics import Circuit, Scenario, Sweep, sweep
from physics.driven.charge import drive_of
from physics.model.cycle import bounding_box
from physics.model.drive import reduce_drive
from physics.model.scenario import pump_for

Progress = Callable[[float], None]

POINTS = 41
DRIFT_POINTS = 21


def frequency_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    """From a ten-thousandth of the slowest junction's rate to ten times it."""
    drive = drive_of(scenario)
    name, now = ("frequency", drive.frequency) if drive.frequency else ("omega", drive.omega or 0)
    per_omega = now * reduce_drive(scenario.device, drive).period / (2 * math.pi)
    alpha = pump_for(scenario).couplings.extremes(scenario.cycle)[:, 1]
    rate = 2 * math.pi * alpha[alpha > 0].min() * per_omega
    values = np.geomspace(min(1e-4 * rate, now / 2), max(10 * rate, 2 * now), POINTS)
    coarse = sweep(scenario, name, values, progress=lambda share: progress(0.8 * share))
    # A closer look round the least error finds the best frequency to about 3 %.
    k = int(np.clip(np.nanargmin(coarse.error), 1, POINTS - 2))
    values = np.geomspace(values[k - 1], values[k + 1], 12)[1:-1]
    fine = sweep(scenario, name, values, progress=lambda share: progress(0.8 + 0.2 * share))
    order = np.argsort(np.concatenate([coarse.values, fine.values]))
    fields = ("values", "charge", "variance", "error", "current")
    merged = {f: np.concatenate([getattr(coarse, f), getattr(fine, f)])[order] for f in fields}
    return replace(coarse, **merged)  # type: ignore[arg-type]


def bias_sweep(scenario: Scenario, reach: float, progress: Progress) -> Sweep:
    return sweep(scenario, "bias", np.linspace(-reach, reach, POINTS), progress=progress)


def bias_reach(scenario: Scenario) -> float:
    """A bias that overcomes the cycle's own swing of the gaps."""
    swing = np.diff(pump_for(scenario).gaps.extremes(scenario.cycle)).max()
    unit = reduce_drive(scenario.device, replace(drive_of(scenario), bias=1e-9)).bias / 1e-9
    return float(f"{max(0.6 * swing, 2) / unit:.2g}")


def temperature_of(scenario: Scenario) -> float:
    return scenario.device.temperature if isinstance(scenario.device, Circuit) else 1.0


def temperature_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    values = np.linspace(0.25, 2.5, 19) * temperature_of(scenario)
    return sweep(scenario, "temperature", values, progress=progress)


def drift_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    """Shifts of up to 0.6 of the cycle's extent, indexed [y, x]."""
    reach = 0.6 * np.ptp(bounding_box(scenario.cycle), axis=1)
    grid = np.meshgrid(*(np.linspace(-r, r, DRIFT_POINTS) for r in reach))
    return sweep(scenario, "shift", np.stack(grid, axis=-1), progress=progress)
