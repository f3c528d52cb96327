"""Adiabatic charge pumping through a chain of metallic single-electron islands.

After N. Winkler, M. Governale and J. König, arXiv:0903.2709. Energies are in k_BT, ħ = 1, and
charge counts electrons moved from the left lead to the right.

The names listed here are the public API. The modules behind them are internal.
"""

from physics.charge import PumpedCharge, pumped_charge
from physics.checks import ScenarioError
from physics.cycle import Ellipse, Polygon
from physics.device import Device
from physics.fields import density, emissivity, occupation
from physics.plane import Plane
from physics.scenario import Scenario, View
from physics.scenario_file import from_json, load, to_json
from physics.trace import CycleTrace, trace_cycle

__all__ = [
    "CycleTrace",
    "Device",
    "Ellipse",
    "Plane",
    "Polygon",
    "PumpedCharge",
    "Scenario",
    "ScenarioError",
    "View",
    "density",
    "emissivity",
    "from_json",
    "load",
    "occupation",
    "pumped_charge",
    "to_json",
    "trace_cycle",
]
