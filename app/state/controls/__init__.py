"""Every control, declared once: each is a Parameter of PumpState, and a row of the sidebar."""

from physics import Scenario

from .bounds import BOUNDS
from .circuit import CIRCUIT
from .cycle import CYCLE
from .device import CHARGING, MODEL
from .drive import DRIVE
from .kinds import Binding
from .leads import LEADS
from .point import COUPLINGS, POINT
from .pulses import ISLANDS, PULSES

# Within a group, the sidebar keeps this order.
_DEVICE = ISLANDS | MODEL | LEADS | CIRCUIT | POINT | COUPLINGS | CHARGING
CONTROLS = _DEVICE | PULSES | CYCLE | DRIVE | BOUNDS


def bindings_of(scenario: Scenario) -> dict[str, Binding]:
    """Those of the controls that apply."""
    found = ((name, control.bind(scenario)) for name, control in CONTROLS.items())
    return {name: binding for name, binding in found if binding}
