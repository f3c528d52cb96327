"""What a sweep can vary: any parameter, a shift of the cycle, and a device's temperature."""

from dataclasses import replace

import numpy as np

from physics.base import NotApplicableError, ScenarioError
from physics.driven.results.charge import drive_of
from physics.model.cycles.cycle import NO_CYCLE
from physics.model.cycles.plane import Plane, Weights
from physics.model.cycles.pulses import Pulses
from physics.model.devices.device import Device
from physics.model.editing.parameters import axis_units, shifted, unit_of, with_value
from physics.model.scenario import Scenario

Point = float | list[float]
# These ask how the scenario's own cycle fares, so they keep its intended charge.
KEEP_TARGET = ("frequency", "omega", "bandwidth", "bias", "noise", "temperature", "shift")


def setting_name(setting: str) -> str:
    """A parameter keeps its spelling; the others take their plain one."""
    plain = str(setting).strip().lower().rpartition(".")[2]
    return plain if plain in KEEP_TARGET else str(setting).strip()


def setting_unit(scenario: Scenario, setting: str) -> str:
    """Raises ScenarioError if the scenario has no such setting."""
    if setting == "shift":
        if scenario.at_rest:
            raise NotApplicableError(NO_CYCLE)
        first, *others = set(axis_units(scenario))
        return "" if others else first
    if setting == "temperature":
        return scenario.device.units.temperature
    return unit_of(scenario, setting)


def varied(scenario: Scenario, setting: str, point: Point) -> Scenario:
    if isinstance(point, list):
        return shifted(scenario, point)
    if setting == "temperature" and isinstance(scenario.device, Device):
        return _heated(scenario, scenario.device, point)
    return with_value(scenario, setting, point)


def _heated(scenario: Scenario, device: Device, temperature: float) -> Scenario:
    plane, cycle, drive = scenario.plane, scenario.cycle, drive_of(scenario)
    if not temperature > 0:
        raise ScenarioError(f"The temperature must be positive, but is {temperature:g}.")

    def cooled(weights: Weights) -> Weights:
        return tuple((k, w / temperature if k.startswith("delta") else w) for k, w in weights)

    # Every energy stays the same in joules, so it shrinks in units of k_BT.
    charging = device.charging and np.divide(device.charging, temperature).tolist()
    if isinstance(cycle, Pulses):
        cycle = replace(cycle, vertices=np.divide(cycle.vertices, temperature).tolist())
    return Scenario(
        replace(device, delta=np.divide(device.delta, temperature).tolist(), charging=charging),
        Plane(cooled(plane.x), cooled(plane.y), cooled(plane.origin)),
        cycle,
        drive=replace(
            drive,
            omega=drive.omega and drive.omega / temperature,
            bandwidth=drive.bandwidth and drive.bandwidth / temperature,
            bias=drive.bias / temperature,
        ),
    )
