"""What a sweep can vary: any parameter, a shift of the cycle, and a device's temperature."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from physics.base import NotApplicableError, ScenarioError
from physics.model.cycles.cycle import NO_CYCLE
from physics.model.cycles.plane import Plane, Weights
from physics.model.cycles.pulses import Pulses
from physics.model.devices.device import Device
from physics.model.drive import Drive
from physics.model.editing.fields import units_by_path, value_at, with_values
from physics.model.editing.parameters import (
    axis_units,
    drive_units,
    place_of,
    shifted,
    unit_of,
    with_value,
)
from physics.model.scenario import Scenario, drive_of

# One value of a sweep: a number, or a shift of the cycle along each axis.
Point = float | list[float]


def setting_name(scenario: Scenario, setting: str) -> str:
    """The name that results show. A device's parameter keeps the user's spelling."""
    plain = re.sub(r"^(device|circuit|drive|cycle)\.", "", str(setting).strip().lower())
    return plain if keeps_target(scenario, plain) else str(setting).strip()


def keeps_target(scenario: Scenario, setting: str) -> bool:
    """Whether a sweep of this setting measures its errors against the scenario's own target.

    That is so if it only changes how the pump is run. A sweep of the device's parameters takes the
    intended charge of its first point instead.
    """
    return setting in ("temperature", "shift", *units_by_path(scenario.drive or Drive()))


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
    """The scenario at one point of a sweep."""
    if isinstance(point, list):
        return shifted(scenario, point)
    if setting == "temperature" and isinstance(scenario.device, Device):
        return _heated(scenario, scenario.device, point)
    return with_value(scenario, setting, point)


def scaled(scenario: Scenario, factors: dict[str, float]) -> Scenario:
    """Multiplies settings of the device or the drive. A list's name stands for each entry."""
    for setting, factor in factors.items():
        if setting == "temperature" and isinstance(scenario.device, Device):
            scenario = _heated(scenario, scenario.device, factor)
            continue
        place = place_of(scenario, setting)
        name = "drive" if place.in_drive else "device"
        part = getattr(scenario, name)
        values = np.multiply(value_at(part, place.field), factor).tolist()
        scenario = replace(scenario, **{name: with_values(part, {place.field: values})})
    return scenario


def _heated(scenario: Scenario, device: Device, temperature: float) -> Scenario:
    """A Device's scenario at `temperature` times its present temperature.

    Every energy stays the same in joules, so in units of k_BT it is divided by that factor.
    """
    plane, cycle, drive = scenario.plane, scenario.cycle, drive_of(scenario)
    if not temperature > 0:
        raise ScenarioError(f"The temperature must be positive, but is {temperature:g}.")

    def rescaled_gaps(weights: Weights) -> Weights:
        return tuple((k, w / temperature if k.startswith("delta") else w) for k, w in weights)

    def rescaled(part: Any, units: dict[str, str]) -> Any:
        energies = {p: value_at(part, p) for p, unit in units.items() if unit.startswith("k_BT")}
        shrunk = {
            p: np.divide(value, temperature).tolist() for p, value in energies.items() if value
        }
        return with_values(part, shrunk)

    if isinstance(cycle, Pulses):
        cycle = replace(cycle, vertices=np.divide(cycle.vertices, temperature).tolist())
    return Scenario(
        rescaled(device, units_by_path(device)),
        Plane(rescaled_gaps(plane.x), rescaled_gaps(plane.y), rescaled_gaps(plane.origin)),
        cycle,
        drive=rescaled(drive, drive_units(scenario)),
    )
