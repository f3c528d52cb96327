"""The pump at a finite frequency and bias."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import elementary_charge

from physics.adiabatic.charge import line_charge
from physics.adiabatic.trace import CycleTrace
from physics.driven.periodic_state import PeriodicState, periodic_state
from physics.model.checks import ScenarioError
from physics.model.cycle import pieces_of
from physics.model.drive import Drive, reduce_drive
from physics.model.parameters import axis_names, axis_units
from physics.model.scenario import Scenario, pump_for

COTUNNELLING = "The error leaves out cotunnelling, so a real device does worse."
_NO_TARGET = (
    "The intended charge is 0, as this cycle pumps less than half an electron. The error then "
    "only says how often one passes."
)
# Below this an error is lost in rounding and in the states left out.
LEAST_ERROR = 1e-12
# ħΩ/k_BT above which the drive's own photons matter.
_PHOTONS = 1.0


@dataclass(frozen=True, kw_only=True)
class DrivenCharge:
    """The periodic state's transport, in lowest order of tunnelling and without cotunnelling.

    charge: electrons moved rightwards per cycle.
    variance: the long-time growth of their variance per cycle.
    target: the intended charge n.
    error: variance + (charge − n)², the chance per cycle of a wrong count while that is small.
    current: e f × charge in A for a Circuit; else in electrons per ħ/k_BT.
    notices: where the drive leaves the model's validity.
    """

    charge: float
    variance: float
    target: float
    error: float
    current: float
    notices: tuple[str, ...]


def driven_charge(scenario: Scenario) -> DrivenCharge:
    """Solve dp/dt = W(t) p for its periodic state under `scenario.drive`."""
    drive, state, target = drive_of(scenario), solve(scenario), intended_charge(scenario)
    variance = max(state.variance, 0.0)
    return DrivenCharge(
        charge=state.charge + 0.0,
        variance=variance,
        target=target,
        error=variance + (state.charge - target) ** 2,
        current=state.charge / drive.period * (elementary_charge if drive.frequency else 1),
        notices=drive_notices(scenario) + (_NO_TARGET,) * (target == 0),
    )


def drive_of(scenario: Scenario) -> Drive:
    if scenario.drive is None:
        raise ScenarioError(
            'drive must be given for this, such as {"omega": 0.01} for a device or '
            '{"frequency": 4e6} for a circuit.'
        )
    return scenario.drive


def drive_notices(scenario: Scenario) -> tuple[str, ...]:
    omega = 2 * math.pi / reduce_drive(scenario.device, drive_of(scenario)).period
    notices = []
    if scenario.device.order:
        notices.append("The driven charge and its error are computed at order 0 only.")
    if omega > _PHOTONS:
        notices.append(
            f"The drive's quantum hf is {omega:.2g} k_BT. Photon-assisted tunnelling then matters, "
            "and this model leaves it out."
        )
    return tuple(notices)


def solve(scenario: Scenario, *, variance: bool = True) -> PeriodicState:
    drive = reduce_drive(scenario.device, drive_of(scenario))
    return periodic_state(pump_for(scenario), pieces_of(scenario.cycle), drive, variance=variance)


def intended_charge(scenario: Scenario) -> float:
    target = drive_of(scenario).target
    if target is not None:
        return target
    return float(round(line_charge(scenario)))


def with_target(scenario: Scenario) -> Scenario:
    """Fix the intended charge, so that it stays while something else is varied."""
    return replace(scenario, drive=replace(drive_of(scenario), target=intended_charge(scenario)))


def trace_driven(scenario: Scenario, samples: int) -> CycleTrace:
    """Like `trace_cycle`, for the periodic state. A current is the mean over its two neighbours."""
    phase, pieces = np.linspace(0, 1, samples), pieces_of(scenario.cycle)
    occupation, transferred = solve(scenario, variance=False).sample(phase)
    x, y = pieces.point(*pieces.locate(phase))
    current = np.gradient(transferred, phase, axis=1)
    return CycleTrace(
        phase=phase,
        x=x,
        y=y,
        occupation=occupation,
        current=current,
        transferred=transferred,
        parts={},
        names=axis_names(scenario),
        units=axis_units(scenario),
    )
