"""Adiabatic charge pumping through a chain of metallic single-electron islands.

After N. Winkler, M. Governale and J. König, arXiv:0903.2709. Energies are in k_BT, ħ = 1, and
charge counts electrons moved from the left lead to the right.

The names listed here are the public API. The modules behind them are internal.
"""

from physics.charge import PumpedCharge, pumped_charge
from physics.checks import ScenarioError
from physics.circuit import Circuit
from physics.cycle import Ellipse, Polygon
from physics.device import Device
from physics.drive import Drive
from physics.driven import DrivenCharge, driven_charge
from physics.fields import density, emissivity, occupation
from physics.optimizer import Optimized, optimize
from physics.plane import Plane
from physics.scenario import Scenario, View
from physics.scenario_file import from_json, load, to_json
from physics.sweeps import Sweep, sweep
from physics.trace import CycleTrace, trace_cycle
from physics.waveform import ImportedWaveform, load_waveform, sample_waveform

__all__ = [
    "Circuit",
    "CycleTrace",
    "Device",
    "Drive",
    "DrivenCharge",
    "Ellipse",
    "ImportedWaveform",
    "Optimized",
    "Plane",
    "Polygon",
    "PumpedCharge",
    "Scenario",
    "ScenarioError",
    "Sweep",
    "View",
    "density",
    "driven_charge",
    "emissivity",
    "from_json",
    "load",
    "load_waveform",
    "occupation",
    "optimize",
    "pumped_charge",
    "sample_waveform",
    "sweep",
    "to_json",
    "trace_cycle",
]
