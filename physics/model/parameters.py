"""A scenario's parameters by name: their units."""

from physics.model.circuit import Circuit
from physics.model.plane import Weights
from physics.model.scenario import Scenario


def unit_of(scenario: Scenario, name: str) -> str:
    if isinstance(scenario.device, Circuit):
        return {"frequency": "Hz", "temperature": "K"}.get(name, "V")
    if name.startswith("alpha"):
        return ""
    return {"omega": "k_BT/ħ", "temperature": "times the present"}.get(name, "k_BT")


def axis_names(scenario: Scenario) -> tuple[str, str]:
    """An axis is named after its parameter, or "x" or "y" if it is a weighted one."""

    def name(weights: Weights, otherwise: str) -> str:
        (first, _), *others = weights
        alone = not others and sorted(scenario.plane.slope(first)) == [0, 1]
        return first if alone and not dict(scenario.plane.origin).get(first) else otherwise

    return name(scenario.plane.x, "x"), name(scenario.plane.y, "y")


def hides_gates(scenario: Scenario) -> bool:
    """Whether x and y are not the voltages that a circuit's generator must play."""
    return isinstance(scenario.device, Circuit) and not {"x", "y"}.isdisjoint(axis_names(scenario))


def axis_units(scenario: Scenario) -> tuple[str, str]:
    """An axis has its parameters' unit, if they share one."""

    def unit(weights: Weights) -> str:
        units = {unit_of(scenario, name) for name, _ in weights}
        return units.pop() if len(units) == 1 else ""

    return unit(scenario.plane.x), unit(scenario.plane.y)
