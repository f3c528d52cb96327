"""The controls of a device in reduced units: its model and its charging energies."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from physics import Device, Scenario
from physics.model.devices.device import MAX_ISLANDS
from physics.model.editing.parameters import with_value
from physics.model.laws.rate_law import OHMIC

from ...notation.units import ENERGY_UNIT
from .kinds import EVERY_SCREEN, Binding, Choice, Control, Slider, only_for, with_device

_DEFAULT_CHARGING = 30.0
_DEFAULT_CUTOFF = 100.0
_COLDEST = 2000.0
_CHARGING_DOC = "The charging energy over the temperature: lower means a warmer device."


def _charging_or(device: Device, energy: float) -> object:
    return device.charging or energy * np.ones((device.islands, device.islands))


def _with_model(scenario: Scenario, **changes: Any) -> Scenario:
    """Choosing the lowest states turns off cotunnelling, noise and pairs, which need more."""
    if (leads := scenario.device.leads) and changes["states"] == "lowest":
        changes["leads"] = replace(leads, channels=None)
    if scenario.drive and changes["states"] == "lowest":
        scenario = replace(scenario, drive=replace(scenario.drive, cotunnelling=False, noise=0))
    return with_device(scenario, **changes)


def _order(scenario: Scenario, device: Device) -> Binding | None:
    if device.islands > 1:
        return None

    def apply(order: object) -> Scenario:
        return _with_model(
            scenario,
            order=0 if order == 0 else 1,
            correction_only=order == "correction",
            states="lowest",
            charging=_charging_or(device, _DEFAULT_CUTOFF),
        )

    value = "correction" if device.correction_only else device.order
    normal = device.rate_law is OHMIC
    return Binding(value, apply, disabled="" if normal else "Order 1 needs normal leads.")


def _states(scenario: Scenario, device: Device) -> Binding:
    return Binding(
        device.states,
        lambda states: _with_model(
            scenario, states=states, charging=_charging_or(device, _DEFAULT_CHARGING)
        ),
        titles={"all": "All", "lowest": f"Lowest {device.islands + 1}"},
        disabled="Order 1 has the lowest states only." if device.order else "",
    )


def _charging_matters(device: Device) -> bool:
    return device.states == "all" or device.order == 1


def _charging_range(device: Device) -> tuple[float, float]:
    """Each further island brings more states, so a warm one takes longer."""
    warmest = {1: 2.0, 2: 2.0, 3: 8.0}.get(device.islands, 15.0)
    return 10.0 if device.order else warmest, _COLDEST


def _charging_scale(scenario: Scenario, device: Device) -> Binding | None:
    if device.charging is None:
        return None
    matrix = device.charging

    def scale(value: float) -> Scenario:
        scaled = [[float(f"{u * value / matrix[0][0]:.12g}") for u in row] for row in matrix]
        return with_device(scenario, charging=scaled)

    together = " It scales all charging energies together." if device.islands > 1 else ""
    unused = "E_C does not enter with the lowest states at order 0."
    return Binding(
        matrix[0][0],
        scale,
        doc=_CHARGING_DOC + together,
        softbounds=_charging_range(device),
        disabled="" if _charging_matters(device) else unused,
    )


def _charging_entry(i: int, j: int, scenario: Scenario, device: Device) -> Binding | None:
    if device.charging is None or max(j, 1) >= device.islands:
        return None
    matrix = device.charging

    label = ("E_CL", "E_CM", "E_CR")[i + j] if device.islands == 2 else f"U_{i + 1}{j + 1}"
    mutual_range = 0.0, 1.9 * math.sqrt(matrix[i][i] * matrix[j][j])
    return Binding(
        matrix[i][j],
        partial(with_value, scenario, f"charging_{i + 1}{j + 1}"),
        label=label,
        group="more" if _charging_matters(device) else "",
        softbounds=_charging_range(device) if i == j else mutual_range,
    )


MODEL: dict[str, Control] = {
    "order": Choice(
        only_for(Device, _order),
        label="Order",
        doc="The order in α. Order 1 adds renormalization: tunnelling shifts the level.",
        group="device",
        titles={0: "0", 1: "1", "correction": "Correction"},
    ),
    "states": Choice(
        only_for(Device, _states),
        label="States",
        doc="All charge states that matter, or the paper's: no extra electron, or one.",
        group="device",
        titles={"all": "All", "lowest": "Lowest"},
    ),
}

CHARGING: dict[str, Control] = {
    "E_C": Slider(
        only_for(Device, _charging_scale),
        label="E_C",
        screens=EVERY_SCREEN,
        doc=_CHARGING_DOC,
        group="device",
        unit=ENERGY_UNIT,
        softbounds=(2, _COLDEST),
        log=True,
    )
}
for _i, _j in itertools.combinations_with_replacement(range(MAX_ISLANDS), 2):
    CHARGING["E_CM" if (_i, _j) == (0, 1) else f"charging_{_i + 1}{_j + 1}"] = Slider(
        only_for(Device, partial(_charging_entry, _i, _j)),
        label=f"U_{_i + 1}{_j + 1}",
        doc=f"The charging energy of island {_i + 1} alone."
        if _i == _j
        else f"How strongly electrons on islands {_i + 1} and {_j + 1} repel each other.",
        group="more",
        unit=ENERGY_UNIT,
        softbounds=(0, _COLDEST),
        log=_i == _j,
    )
