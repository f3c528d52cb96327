"""The controls of a circuit. Values are in SI units, and indices are those of the file's lists."""

from functools import partial
from typing import Any

import numpy as np

from physics import Circuit, Scenario
from physics.model.cycles.pulses import MAX_GATES
from physics.model.devices.circuit import PLAUSIBLE
from physics.model.devices.device import MAX_ISLANDS
from physics.model.editing.parameters import places_of, value_of, with_value

from ...notation.axes import junction_names
from ...notation.units import slider_units
from .kinds import EVERY_SCREEN, Binding, Control, Slider, only_for, with_device

KELVIN = slider_units("K") | {"likely": (1e-3, 20.0), "softbounds": (0.01, 0.5)}
_RESISTOR: dict[str, Any] = {
    "group": "device",
    **slider_units("Ω"),
    "likely": (1e3, 1e8),
    "softbounds": (3e4, 1e7),
    "log": True,
}
_CAPACITOR: dict[str, Any] = {
    "group": "more",
    **slider_units("F"),
    "likely": PLAUSIBLE["capacitance"][:2],
    "may_be_zero": True,
}
# What the sliders for the entries of each list have in common.
_LOOKS: dict[str, dict[str, Any]] = {
    "resistance": _RESISTOR,
    "capacitance": _CAPACITOR | {"softbounds": (1e-17, 2e-15), "log": True},
    "gate_capacitance": _CAPACITOR | {"softbounds": (0, 1e-16)},
    "ground_capacitance": _CAPACITOR | {"softbounds": (0, 5e-16)},
    "offset_charge": {"group": "more", "unit": "e", "softbounds": (-1, 1)},
}


def _every_resistance(scenario: Scenario, circuit: Circuit) -> Binding | None:
    if circuit.islands <= 2:
        return None
    first = circuit.resistance[0]

    def scale(value: float) -> Scenario:
        scaled = [float(f"{r * value / first:.12g}") for r in circuit.resistance]
        return with_device(scenario, resistance=scaled)

    return Binding(first, scale)


def _name(field: str, index: tuple[int, ...]) -> str:
    return "_".join([field, *map(str, index)])


def _entry(
    field: str, index: tuple[int, ...], scenario: Scenario, circuit: Circuit
) -> Binding | None:
    if (name := _name(field, index)) not in places_of(scenario):
        return None
    binding = Binding(value_of(scenario, name), partial(with_value, scenario, name))
    if letter := {"resistance": "R", "capacitance": "C"}.get(field):
        binding.look["label"] = f"{letter}_{junction_names(circuit.islands)[index[0]]}"
    if field == "resistance" and circuit.islands > 2:
        # So many would push the cycle and the drive off the screen.
        binding.look["group"] = "more"
    return binding


def _slider(field: str, *index: int, **attributes: Any) -> dict[str, Control]:
    """The slider for one entry of a circuit's list, under its name."""
    bind = only_for(Circuit, partial(_entry, field, index))
    return {_name(field, index): Slider(bind, **(_LOOKS[field] | attributes))}


def _parts() -> dict[str, Control]:
    sliders: dict[str, Control] = {}
    for r in range(MAX_ISLANDS + 1):
        doc = "A junction's tunnel resistance. The Circuit tab shows which."
        sliders |= _slider("resistance", r, label=f"R_{r}", doc=doc)
        doc = "A junction's capacitance. The Circuit tab shows which."
        sliders |= _slider("capacitance", r, label=f"C_{r}", doc=doc)
    for i, k in np.ndindex(MAX_ISLANDS, MAX_GATES):
        end = "." if i == k else ": cross-talk."
        doc = f"The capacitance between island {i + 1} and gate {k + 1}{end}"
        sliders |= _slider("gate_capacitance", i, k, label=f"C_g{i + 1}{k + 1}", doc=doc)
    for i in range(MAX_ISLANDS):
        doc = f"The capacitance between island {i + 1} and the ground."
        sliders |= _slider("ground_capacitance", i, label=f"C_0{i + 1}", doc=doc)
        doc = f"The offset charge of island {i + 1}, from stray charges nearby."
        sliders |= _slider("offset_charge", i, label=f"n_0{i + 1}", doc=doc)
    return sliders


CIRCUIT: dict[str, Control] = {
    "temperature": Slider(
        only_for(Circuit, partial(_entry, "temperature", ())),
        label="T",
        screens=EVERY_SCREEN,
        doc="The electrons' temperature, which is often above the fridge's.",
        group="device",
        log=True,
        **KELVIN,
    ),
    "resistance": Slider(
        only_for(Circuit, _every_resistance),
        label="R",
        doc="The first junction's tunnel resistance. It scales all of them together.",
        **_RESISTOR,
    ),
    **_parts(),
}
