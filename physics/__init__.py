"""Adiabatic charge pumping through a chain of metallic single-electron islands.

After N. Winkler, M. Governale and J. König, arXiv:0903.2709. Energies are in k_BT, ħ = 1, and
charge counts electrons moved from the left lead to the right.

Wherever a function takes a scenario, it also takes a `PumpState`, or a result with a `scenario`.

The names listed here are the public API. The modules behind them are internal.
"""

from physics.adiabatic.charge import PumpedCharge, pumped_charge
from physics.adiabatic.trace import CycleTrace
from physics.base.errors import NoHoneycombError, OutOfReachError, ScenarioError
from physics.driven.maps.current_map import CurrentMap, current_map
from physics.driven.optimizer.optimize import Optimized, optimize
from physics.driven.results.charge import driven_charge
from physics.driven.results.hold import noise_from_hold_time
from physics.driven.results.result import DrivenCharge
from physics.driven.results.sweeps import Sweep
from physics.driven.results.trace import trace_cycle
from physics.files.maps.load import load_map
from physics.files.maps.measured import MeasuredMap
from physics.files.scenario_file import from_json, load, to_json
from physics.files.waveform import (
    GeneratorSamples,
    ImportedWaveform,
    generator_samples,
    load_waveform,
    sample_waveform,
)
from physics.fitting.fit import fit_map
from physics.fitting.summary import FittedMap
from physics.kinetics.fields import density, emissivity, occupation
from physics.kinetics.kernel import Kernel, kernel
from physics.kinetics.stability import triple_points
from physics.model.cycles.cycle import Ellipse, Polygon, Sines
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulses import Pulses
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.devices.leads import Leads
from physics.model.drive import Drive
from physics.model.scenario import Scenario, View
from physics.sweeps.diamonds import fit_diamonds
from physics.sweeps.fit import fit_sweep
from physics.sweeps.fitted import FittedSweep
from physics.sweeps.sweep import sweep

__all__ = [
    "Circuit",
    "CurrentMap",
    "CycleTrace",
    "Device",
    "Drive",
    "DrivenCharge",
    "Ellipse",
    "FittedMap",
    "FittedSweep",
    "GeneratorSamples",
    "ImportedWaveform",
    "Kernel",
    "Leads",
    "MeasuredMap",
    "NoHoneycombError",
    "Optimized",
    "OutOfReachError",
    "Plane",
    "Polygon",
    "Pulses",
    "PumpedCharge",
    "Scenario",
    "ScenarioError",
    "Sines",
    "Sweep",
    "View",
    "current_map",
    "density",
    "driven_charge",
    "emissivity",
    "fit_diamonds",
    "fit_map",
    "fit_sweep",
    "from_json",
    "generator_samples",
    "kernel",
    "load",
    "load_map",
    "load_waveform",
    "noise_from_hold_time",
    "occupation",
    "optimize",
    "pumped_charge",
    "sample_waveform",
    "sweep",
    "to_json",
    "trace_cycle",
    "triple_points",
]
