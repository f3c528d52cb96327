"""The units in which the page shows a scenario's quantities, such as mV for V."""

from typing import NamedTuple

from physics import Scenario

ENERGY_UNIT = "k_BT"


class Shown(NamedTuple):
    symbol: str
    label: str  # of a plot's axis
    unit: str
    scale: float = 1.0  # from the scenario's unit to this one


_SHOWN = {
    "device": {
        "speed": Shown("ħΩ", "ħΩ / k_BT", ENERGY_UNIT),
        "bias": Shown("eV", "bias  (k_BT)", ENERGY_UNIT),
        "temperature": Shown("T", "temperature / the present one", ""),
        "current": Shown("I", "I  (e k_BT/ħ)", "e k_BT/ħ"),
        "conductance": Shown("G", "G  (e²/ħ)", "e²/ħ"),
    },
    "circuit": {
        "speed": Shown("f", "frequency  (MHz)", "MHz", 1e-6),
        "bias": Shown("V", "bias  (µV)", "µV", 1e6),
        "temperature": Shown("T", "temperature  (mK)", "mK", 1e3),
        "current": Shown("I", "I  (pA)", "pA", 1e12),
        "conductance": Shown("G", "G  (µS)", "µS", 1e6),
    },
}


def shown(scenario: Scenario, quantity: str) -> Shown:
    """`quantity` is "speed", "bias", "temperature", "current" or "conductance"."""
    return _SHOWN[scenario.device.key][quantity]


def shown_parameter(unit: str) -> tuple[str, float]:
    """The unit shown for a parameter that a cycle moves, and the factor that leads to it."""
    return ("mV", 1e3) if unit == "V" else (unit, 1.0)
