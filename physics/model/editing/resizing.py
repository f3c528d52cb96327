"""The same kind of pump with another number of islands."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from physics.base import ScenarioError
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulse_train import train_of
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import MAX_ISLANDS, Device
from physics.model.scenario import Scenario


def with_islands(scenario: Scenario, islands: int) -> Scenario:
    """Islands are dropped from the right, or added there as copies of the last one.

    With one or two islands, a loop is kept if it is still valid for the new device. Any other cycle
    is replaced by a train of pulses.
    """
    if not 1 <= islands <= MAX_ISLANDS:
        raise ScenarioError(f"A pump must have 1 to {MAX_ISLANDS} islands, not {islands}.")
    if islands == scenario.device.islands:
        return scenario
    device = scenario.device.resized(islands)
    if islands <= 2 and scenario.cycle.is_loop:
        with suppress(ScenarioError):
            return replace(scenario, device=device)
    return with_pulses(scenario, device)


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
