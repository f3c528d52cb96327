"""The same kind of pump with another number of islands, or other signals on its gates."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from physics.base import ScenarioError
from physics.model.cycles.cycle import Sines
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulse_train import train_of
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import MAX_ISLANDS, Device
from physics.model.scenario import Scenario


def with_islands(scenario: Scenario, islands: int) -> Scenario:
    """Islands are dropped from the right, or added there as copies of the last one.

    With one or two islands, a loop is kept if it is still valid for the new device. Any other cycle
    is replaced by a train of pulses. Sines stay sines, and become those of such a train.
    """
    if not 1 <= islands <= MAX_ISLANDS:
        raise ScenarioError(f"A pump must have 1 to {MAX_ISLANDS} islands, not {islands}.")
    if islands == scenario.device.islands:
        return scenario
    device = scenario.device.resized(islands)
    if islands <= 2 and scenario.cycle.is_loop:
        with suppress(ScenarioError):
            return replace(scenario, device=device)
    pulsed = with_pulses(scenario, device)
    return with_sines(pulsed) if isinstance(scenario.cycle, Sines) else pulsed


def with_sines(scenario: Scenario) -> Scenario:
    """For a cycle on gates: each signal's mean and fundamental, with the first at the phase 0."""
    path, times = scenario.cycle.pieces(), (np.arange(720) + 0.5) / 720
    signals = path.point(*path.locate(times))
    waves = 2 * signals @ np.exp(-2j * np.pi * times) / len(times)
    # The levels keep four digits, as a generator's dial does.
    digits = 3 - int(np.floor(np.log10(np.abs(signals).max() or 1)))
    offset, amplitude = signals.mean(axis=1).round(digits), np.abs(waves).round(digits)
    phase = np.angle(waves * waves[0].conj(), deg=True).round(1)
    sines = Sines(*np.array([offset, amplitude, phase]).tolist(), gates=scenario.axes.parameters)
    return replace(scenario, cycle=sines)


def with_pulses(scenario: Scenario, device: Device | Circuit | None = None) -> Scenario:
    """The scenario with a standard train of pulses as its cycle, and perhaps another device.

    If the cycle was a train already, its overlap and its time at rest are kept.
    """
    device, drive = device or scenario.device, scenario.drive
    train = device.standard_train()
    if before := train_of(scenario.cycle):
        train = replace(train, overlap=before.overlap, rest=before.rest)
    if drive:
        alike = not scenario.cycle.is_loop and drive.drift is not None
        drift = float(np.max(drive.drift or 0)) if alike else None
        drive = None if scenario.at_rest else replace(drive, target=None, drift=drift)
    return Scenario(device, Plane(), train.pulses(), drive=drive)
