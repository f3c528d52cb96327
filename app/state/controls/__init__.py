"""Every control that a scenario has."""

from physics import Circuit, Scenario

from ..sketch import sketch_of
from .circuit import circuit_controls
from .cycle import centre_controls, cycle_controls, to_triple_point
from .device import device_controls
from .drive import drive_controls
from .kinds import Button, Choice, Slider


def controls_of(scenario: Scenario) -> dict[str, Slider | Choice | Button]:
    sketch, device = sketch_of(scenario), scenario.device
    found: list[Slider | Choice | Button] = [*centre_controls(scenario, sketch)]
    if isinstance(device, Circuit):
        found += [*circuit_controls(scenario, device), to_triple_point(scenario, sketch)]
    else:
        found += device_controls(scenario, device)
    found += [*cycle_controls(scenario, sketch), *drive_controls(scenario)]
    return {control.key: control for control in found}
