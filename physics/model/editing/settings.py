"""Every number of a scenario that a sweep can vary and a fit can free, by its name.

A setting is a parameter of the device or the drive (parameters.py), a number of the cycle or the
plane (cycle_settings.py), or the temperature of a Device, which the file does not hold.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from physics.base import ScenarioError, checks
from physics.model.cycles.plane import Plane, Weights
from physics.model.devices.device import Device
from physics.model.drive import TIMING
from physics.model.editing.cycle_settings import cycle_names, cycle_setting, magnified
from physics.model.editing.fields import value_at, with_values
from physics.model.editing.parameters import Place, place_of, places_of, value_of, with_value
from physics.model.scenario import Scenario

# One value of a setting: a number, or for "shift" a distance along each axis.
Point = float | list[float]

# The settings that span decades, so that a range of them is taken in equal ratios.
_IN_RATIOS = (*TIMING, "noise", "leads.dynes", "leads.channels")
# Settings can overlap, as E_C and E_CM do. They are applied in this order, so that each undoes as
# little as possible of those before it.
_STAGES = (
    r"frequency|omega",  # A drive needs its speed before anything else.
    r"",  # Any setting that is not listed, such as a whole list.
    r"cycle\.phase.*|aspect|tilt",
    r"phase",
    r"size|amplitude",  # They keep the cycle's shape.
    r".*[0-9\]]|E_C[LMR]|x|y",  # One entry of a list.
    r"temperature",  # For a Device, it changes the unit of all other energies.
)
_LABELS = {"omega": "Frequency", "charging": "Charging energy", "leads.dynes": "Dynes parameter"}


class Setting(NamedTuple):
    """One number of a scenario, in the scenario's own units."""

    name: str  # as results show it; a parameter of the device keeps the user's spelling
    unit: str
    value: float
    part: Literal["drive", "cycle", "device"]
    apply: Callable[[Any], Scenario]  # gives the scenario with another value
    title: str = ""  # its label, if that is more than its name in plain words
    axis: str = ""  # if it is the cycle's place along an axis, the name of that axis

    @property
    def in_ratios(self) -> bool:
        return self.name in _IN_RATIOS

    @property
    def label(self) -> str:
        if self.title or self.name.startswith(("V_g", "E_C", "alpha_", "delta_")):
            return self.title or self.name
        words = self.name.removeprefix("cycle.").replace("leads.", "leads' ")
        return (
            _LABELS.get(self.name) or " ".join(re.split(r"[_.\[\]]+", words)).strip().capitalize()
        )

    @property
    def keeps_target(self) -> bool:
        """Whether a sweep of it measures its errors against the scenario's own intended charge.

        That is so if it only changes how the pump is run. A sweep of the device's parameters takes
        the intended charge of its first point instead.
        """
        return self.part != "device" or self.name == "temperature"


def setting_of(scenario: Scenario, name: str) -> Setting:
    """The setting with this name or path. Raises ScenarioError if the scenario has none."""
    device, given = scenario.device, str(name).strip()
    plain = re.sub(r"^(device|circuit|drive)\.", "", given.lower())
    if plain == "temperature" and isinstance(device, Device):
        heat = partial(_heated, scenario, device)
        return Setting(plain, device.units.temperature, 1.0, "device", heat)
    if knob := cycle_setting(scenario, given):

        def apply(value: Point) -> Scenario:
            return knob.apply(value if knob.name == "shift" else checks.number(knob.name, value))

        along = re.fullmatch(r"([xy])|cycle\.(?:offset|center)\[(\d)\]", knob.name)
        axis = scenario.axes.names[int(along[2] or "xy".index(along[1]))] if along else ""
        return Setting(knob.name, knob.unit, knob.value, "cycle", apply, knob.title, axis)
    try:
        place = place_of(scenario, given)
    except ScenarioError:
        place = place_of(scenario, given, cycle_names(scenario))  # to refuse with all the names
    name = plain if place.in_drive or plain == "temperature" else given
    part: Any = "drive" if place.in_drive else "device"
    change = partial(with_value, scenario, name)
    return Setting(name, place.unit, value_of(scenario, name), part, change)


def settings_of(scenario: Scenario) -> list[Setting]:
    """The settings that a menu offers: each once, and only those that this scenario can vary."""
    device, places = scenario.device, places_of(scenario)
    names: dict[Place, str] = {}
    for name, place in places.items():
        names.setdefault(place, name)
    of_drive = [name for name, place in places.items() if place.in_drive]
    if scenario.at_rest:
        of_drive = [name for name in of_drive if name not in TIMING]
    elif not scenario.drive:
        of_drive = [device.speed_name]
    of_device = []
    for place, name in names.items():
        entries = sum(bool(other.entry) and other.field == place.field for other in names)
        # A list of one entry is offered once. All gates together are hardly ever wanted.
        lone = entries == 1 and bool(place.entry) != (place.field in ("V_g", "delta"))
        mirrored = place.field == "charging" and place.entry > place.entry[::-1]
        unset = place.field == "charging" and not entries
        if not (place.in_drive or lone or mirrored or unset or name == "V_g"):
            of_device.append(name)
    every = dict.fromkeys([*of_drive, *cycle_names(scenario), "temperature", *of_device])
    return [setting_of(scenario, name) for name in every]


def with_settings(scenario: Scenario, values: Mapping[str, Point]) -> Scenario:
    """The scenario with new values, whose order does not matter."""
    for name in in_order(values):
        value = values[name]
        scenario = _with_setting(scenario, name, tuple(value) if np.iterable(value) else value)
    return scenario


@lru_cache(maxsize=8)
def _with_setting(scenario: Scenario, name: str, value: object) -> Scenario:
    """Cached, since many points of a grid share their first setting."""
    return setting_of(scenario, name).apply(value)


def in_order(names: Iterable[str]) -> list[str]:
    """The order in which to apply several settings, whatever order they come in."""

    def stage(name: str) -> int:
        plain = name.rpartition("drive.")[2]
        return next((k for k, s in enumerate(_STAGES) if re.fullmatch(s, plain, re.I)), 1)

    return sorted(names, key=lambda name: (stage(name), name))


def scaled(scenario: Scenario, factors: dict[str, float]) -> Scenario:
    """Multiplies settings. A list's name stands for each of its entries."""
    for name, factor in factors.items():
        setting, place = setting_of(scenario, name), places_of(scenario).get(name)
        if setting.part == "device" and place and np.ndim(old := value_at(scenario.device, name)):
            changes = {name: np.multiply(old, factor).tolist()}
            scenario = replace(scenario, device=with_values(scenario.device, changes))
        else:
            scenario = setting.apply(setting.value * factor)
    return scenario


def _heated(scenario: Scenario, device: Device, temperature: float) -> Scenario:
    """A Device's scenario at `temperature` times its present temperature.

    Every energy stays the same in joules, so in units of k_BT it is divided by that factor.
    """
    plane, cycle, drive = scenario.plane, scenario.cycle, scenario.drive
    if not temperature > 0:
        raise ScenarioError(f"The temperature must be positive, but is {temperature:g}.")

    def rescaled_axis(weights: Weights) -> Weights:
        return tuple((k, w if k.startswith("alpha") else w / temperature) for k, w in weights)

    def rescaled(part: Any) -> Any:
        energies = {
            place.field: value_at(part, place.field)
            for place in places_of(scenario).values()
            if place.unit.startswith("k_BT") and place.in_drive == (part is drive)
        }
        shrunk = {
            p: np.divide(value, temperature).tolist() for p, value in energies.items() if value
        }
        return with_values(part, shrunk)

    if not cycle.is_loop:
        # Pulses name their gaps themselves, so they have no weights that could be rescaled.
        cycle = magnified(cycle, 1 / temperature, np.zeros(len(cycle.working_point)))
    return Scenario(
        rescaled(device),
        Plane(rescaled_axis(plane.x), rescaled_axis(plane.y), rescaled_axis(plane.origin)),
        cycle,
        drive=drive and rescaled(drive),
    )
