"""The units in which the page shows a scenario's quantities, such as mV for V."""

from typing import Any

ENERGY_UNIT = "k_BT"

# For a unit of the scenario: the one that is shown, and the factor that leads to it.
_SHOWN = {
    "V": ("mV", 1e3),
    "A": ("pA", 1e12),
    "Hz": ("MHz", 1e-6),
    "K": ("mK", 1e3),
    "eV": ("µeV", 1e6),
    "Ω": ("kΩ", 1e-3),
    "F": ("aF", 1e18),
    "S": ("µS", 1e6),
    "V/s": ("V/ms", 1e-3),
}


def shown_unit(unit: str, *, is_bias: bool = False) -> tuple[str, float]:
    """The unit that is shown, and its factor. A bias is far smaller than a gate's voltage."""
    return ("µV", 1e6) if is_bias and unit == "V" else _SHOWN.get(unit, (unit, 1.0))


def with_unit(value: float, unit: str, digits: int = 6) -> str:
    """A value in the scenario's `unit` as the page writes it, such as "4 MHz"."""
    shown, scale = shown_unit(unit)
    return f"{value * scale:.{digits}g} {shown}"


def slider_units(unit: str, *, is_bias: bool = False) -> dict[str, Any]:
    """The result of `shown_unit` as a slider's attributes."""
    shown, scale = shown_unit(unit, is_bias=is_bias)
    return {"unit": unit, "shown_unit": shown, "scale": scale}
