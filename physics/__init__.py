"""Adiabatic charge pumping through a chain of metallic single-electron islands.

After N. Winkler, M. Governale and J. König, arXiv:0903.2709. Energies are in k_BT, ħ = 1, and
charge counts electrons moved from the left lead to the right.

The names listed here are the public API. The modules behind them are internal.
"""

from physics.adiabatic.charge import PumpedCharge, pumped_charge
from physics.adiabatic.trace import CycleTrace
from physics.driven.charge import DrivenCharge, driven_charge
from physics.driven.optimizer import Optimized, optimize
from physics.driven.sweeps import Sweep, sweep
from physics.driven.trace import trace_cycle
from physics.files.maps.load import load_map
from physics.files.maps.measured import MeasuredMap
from physics.files.scenario_file import from_json, load, to_json
from physics.files.waveform import ImportedWaveform, load_waveform, sample_waveform
from physics.fitting.fit import fit_map
from physics.fitting.result import FittedMap
from physics.kinetics.fields import density, emissivity, occupation
from physics.kinetics.stability import triple_points
from physics.model.checks import ScenarioError
from physics.model.circuit import Circuit
from physics.model.cycle import Ellipse, Polygon
from physics.model.device import Device
from physics.model.drive import Drive
from physics.model.plane import Plane
from physics.model.pulses import Pulses
from physics.model.scenario import Scenario, View

__all__ = [
    "Circuit",
    "CycleTrace",
    "Device",
    "Drive",
    "DrivenCharge",
    "Ellipse",
    "FittedMap",
    "ImportedWaveform",
    "MeasuredMap",
    "Optimized",
    "Plane",
    "Polygon",
    "Pulses",
    "PumpedCharge",
    "Scenario",
    "ScenarioError",
    "Sweep",
    "View",
    "density",
    "driven_charge",
    "emissivity",
    "fit_map",
    "from_json",
    "load",
    "load_map",
    "load_waveform",
    "occupation",
    "optimize",
    "pumped_charge",
    "sample_waveform",
    "sweep",
    "to_json",
    "trace_cycle",
    "triple_points",
]
