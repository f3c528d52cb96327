"""How the page names a scenario's parameters and axes."""

import re
from dataclasses import dataclass
from functools import lru_cache

from physics import Circuit, Scenario
from physics.model.cycles.plane import Weights
from physics.model.devices.device import coupling_names
from physics.model.editing.parameters import axis_names

ENERGY_UNIT = "k_BT"
# Sizes and tilts need one scale for both axes: this much α counts as one k_BT.
ALPHA_STEP = 1e-3

_PAPER_NAMES = {
    1: {"delta_1": "Δ", "alpha_0": "α_L", "alpha_1": "α_R"},
    2: {"delta_1": "Δ_L", "delta_2": "Δ_R", "alpha_0": "α_L", "alpha_1": "α_M", "alpha_2": "α_R"},
}


@dataclass(frozen=True)
class Axis:
    symbol: str
    unit: str
    step: float  # the length that counts as 1 in a cycle's size
    parameter: str | None  # the parameter that this axis is, if it is exactly one
    definition: str  # what a mixed axis moves
    help: str
    scale: float = 1.0  # from the scenario's unit to the one shown

    @property
    def own_unit(self) -> str:
        """The scenario's, where `unit` is the one shown."""
        return "V" if self.unit == "mV" else self.unit

    @property
    def label(self) -> str:
        name = self.definition or self.symbol
        return f"{name}  ({self.unit})" if self.unit else name


def symbol(parameter: str, islands: int) -> str:
    generic = parameter.replace("delta", "Δ").replace("alpha", "α")
    return _PAPER_NAMES.get(islands, {}).get(parameter, generic)


def in_page_words(message: str, islands: int) -> str:
    """A message about the scenario's fields, with the names that the page gives them."""
    message = re.sub(r"\b(alpha|delta)_\d\b", lambda name: symbol(name[0], islands), message)
    message = message.replace("Set drive.cotunnelling", "Include cotunnelling")
    message = message.replace("device.charging", "the charging matrix")
    message = re.sub(
        r"\b(?:circuit|drive)\.([a-z_]+)(\[\d\])*",
        lambda m: f"the {m[1].replace('_', ' ')}",
        message,
    )
    return re.sub(r"(^|\. )the ", r"\1The ", message)


def explain(name: str, islands: int) -> str:
    kind, index = name.split("_")
    if kind == "V":
        return f"The voltage on gate {index[1:]}. Raising it draws electrons onto its island."
    side = {"L": "left", "M": "middle", "R": "right"}.get(symbol(name, islands)[-1])
    if kind == "alpha":
        junction = f"the {side} junction" if side else f"junction {index}, counted from the left"
        return f"The tunnel coupling of {junction}: the larger, the faster electrons hop."
    island = f"the {side} island" if side else "the island" if islands == 1 else f"island {index}"
    return f"The gap: what it costs to put one more electron on {island}. A gate voltage sets it."


@lru_cache(maxsize=8)
def axes_of(scenario: Scenario) -> tuple[Axis, ...]:
    """x and y; for pulses, one for each gate."""
    named = zip(axis_names(scenario), scenario.axes.axes, strict=True)
    return tuple(_axis(scenario, name, weights) for name, weights in named)


def junction_names(islands: int) -> list[str]:
    return [symbol(name, islands).removeprefix("α_") for name in coupling_names(islands)]


def density_unit(scenario: Scenario) -> str:
    if isinstance(scenario.device, Circuit):
        return "e / mV²"
    energies = sum(bool(axis.unit) for axis in axes_of(scenario))
    return ("e", f"e / {ENERGY_UNIT}", f"e / ({ENERGY_UNIT})²")[energies]


def size_unit(scenario: Scenario) -> str:
    return next((axis.unit for axis in axes_of(scenario) if axis.unit), "10⁻³")


def _axis(scenario: Scenario, name: str, weights: Weights) -> Axis:
    islands = scenario.device.islands
    weights = tuple((name, weight) for name, weight in weights if weight)
    gaps = [abs(weight) for name, weight in weights if name.startswith("delta")]
    unit = ENERGY_UNIT if gaps else ""
    step = 1.0 if gaps else ALPHA_STEP / max(abs(weight) for _, weight in weights)
    scale = 1.0
    if isinstance(scenario.device, Circuit):
        unit, step, scale = "mV", 1e-3, 1e3
    if name not in ("x", "y"):
        return Axis(symbol(name, islands), unit, step, name, "", explain(name, islands), scale)
    terms = " ".join(
        f"{'−' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.3g} '}"
        + symbol(name, islands)
        for name, weight in weights
    )
    terms = terms.removeprefix("+ ")
    meaning = f"A step in {name} moves several parameters at once, in the ratio {terms}."
    return Axis(name, unit, step, None, f"{name}, along {terms}", meaning, scale)
