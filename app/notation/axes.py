"""How the page names a scenario's parameters and axes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from physics import Scenario
from physics.model.cycles.plane import Weights
from physics.model.devices.device import coupling_names
from physics.model.editing.parameters import axis_names
from physics.model.editing.sketch import axis_step

from .units import ENERGY_UNIT, shown_unit, slider_units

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
    own_unit: str  # the scenario's, where `unit` is the one shown
    scale: float  # from the one to the other

    @property
    def look(self) -> dict[str, Any]:
        """The attributes of a slider that moves along this axis."""
        return slider_units(self.own_unit)

    @property
    def label(self) -> str:
        name = self.definition or self.symbol
        return f"{name}  ({self.unit})" if self.unit else name


def symbol(parameter: str, islands: int) -> str:
    generic = parameter.replace("delta", "Δ").replace("alpha", "α")
    return _PAPER_NAMES.get(islands, {}).get(parameter, generic)


def explain(name: str, islands: int) -> str:
    if name == "bias":
        return "The bias between the leads. A positive one pushes electrons to the right."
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
    units = [axis.unit for axis in axes_of(scenario) if axis.unit]
    if len(units) < 2:
        return " / ".join(["e", *units])
    return f"e / ({units[0]})²" if units[0] == ENERGY_UNIT else f"e / {units[0]}²"


def size_unit(scenario: Scenario) -> str:
    return next((axis.unit for axis in axes_of(scenario) if axis.unit), "10⁻³")


def _axis(scenario: Scenario, name: str, weights: Weights) -> Axis:
    islands = scenario.device.islands
    weights = tuple((name, weight) for name, weight in weights if weight)
    is_energy = any(not name.startswith("alpha") for name, _ in weights)
    own = scenario.device.units.gate or (ENERGY_UNIT if is_energy else "")
    unit, scale = shown_unit(own)
    step = axis_step(scenario, weights)
    if name not in ("x", "y"):
        return Axis(symbol(name, islands), unit, step, name, "", explain(name, islands), own, scale)
    terms = " ".join(
        f"{'−' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.3g} '}"
        + symbol(name, islands)
        for name, weight in weights
    )
    terms = terms.removeprefix("+ ")
    meaning = f"A step in {name} moves several parameters at once, in the ratio {terms}."
    return Axis(name, unit, step, None, f"{name}, along {terms}", meaning, own, scale)
