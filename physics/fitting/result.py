"""A fit in the lab's units: the scenario, its uncertainties, and what the map did not fix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.constants import elementary_charge

from physics.base import Floats, Notice, ScenarioError
from physics.files.maps.measured import MeasuredMap
from physics.fitting import circuits
from physics.fitting.evidence import Evidence, covariances
from physics.fitting.finish import measured_triple_points
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Trial
from physics.fitting.notices import DEFAULT_FREQUENCY, assumptions, doubts
from physics.fitting.scaling import Frame
from physics.model.cycles.pulses import Pulses
from physics.model.devices.circuit import PLAUSIBLE, Circuit
from physics.model.drive import Drive
from physics.model.scenario import Scenario, View

_DEFAULT = Circuit(
    resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2, temperature=0.05
)
# Binning, and the states left out, bias the energy scale by up to this share.
_SCALE_ERROR = 0.003


@dataclass(frozen=True, eq=False)
class FittedMap:
    """scenario: the circuit, with the map as its view and a cycle round a triple point.
    kind: "sensor" or "conductance".
    triple_points: rows of (x, y) in V, all those inside the map.
    values: "gate_capacitance" (islands, axes), "total_capacitance" and "mutual_capacitance" in
        F, and "offset_charge" in e.
    uncertainties: one standard deviation of each of `values` at the scenario's temperature, and
        of "triple_points".
    residual: the root mean square of what the model leaves, in the signal's unit.
    misfit: the structure of lines that the model leaves, as a share of what it explains.
    """

    scenario: Scenario
    kind: str
    triple_points: Floats
    values: dict[str, Any]
    uncertainties: dict[str, Any]
    residual: float
    misfit: float
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Fit:
    """A fit in the scaled map's own coordinates."""

    trial: Trial
    evidence: Evidence
    borrowed: bool  # whether a period that the map does not show is the similar device's
    notices: list[Notice]


def describe(measured: MeasuredMap, frame: Frame, fit: Fit, like: Scenario | None) -> FittedMap:
    trial, evidence = fit.trial, fit.evidence
    scaled = trial.model.honeycomb
    honeycomb = frame.in_volts(scaled)
    given = like.device if like and isinstance(like.device, Circuit) else _DEFAULT
    temperature = min(given.temperature, circuits.highest_temperature(honeycomb))
    if np.abs(honeycomb.lattice).max(axis=1).min() * elementary_charge < circuits.LEAST_CAPACITANCE:
        raise _wrong_unit(honeycomb)
    if temperature < PLAUSIBLE["temperature"][0]:
        raise _wrong_unit(honeycomb)
    _, cells, upper = scaled.triple_points()

    def quantities(vector: Floats) -> dict[str, Any]:
        moved = frame.in_volts(Honeycomb(vector))
        maxwell = circuits.maxwell_of(moved, temperature)
        return {
            "gate_capacitance": moved.lattice * elementary_charge,
            "total_capacitance": np.diag(maxwell),
            "mutual_capacitance": -maxwell[0, 1],
            "offset_charge": moved.charge,
            "triple_points": moved.crossing[upper] + cells @ moved.periods,
        }

    values, errors = quantities(scaled.vector), _propagate(quantities, trial)
    points = values.pop("triple_points")
    values["offset_charge"] %= 1
    slack = np.clip(3 * errors["gate_capacitance"] / values["gate_capacitance"].max(), 0.002, 0.01)
    like_circuit = replace(given, temperature=temperature)
    view = View(measured.x[[0, -1]].tolist(), measured.y[[0, -1]].tolist())
    places, _, sides = measured_triple_points(scaled, trial.sample, 1.0)
    cycle = circuits.cycle_in(honeycomb, view, frame.middle + frame.half * places, sides)
    circuit, plane = circuits.circuit_of(honeycomb, like_circuit, np.array(cycle.center), slack)
    drive = _drive_like(like)
    if drive.target is not None and drive.target < 0:
        cycle = replace(cycle, clockwise=not cycle.clockwise)
    scenario = Scenario(circuit, plane, cycle, drive=drive, view=view)
    return FittedMap(
        scenario,
        trial.model.kind.name,
        points,
        values,
        errors,
        float(np.sqrt(trial.variance)) * frame.signal,
        evidence.misfit,
        (
            *fit.notices,
            *doubts(measured, scenario, trial, evidence, values, errors),
            *assumptions(circuit, like, given, trial, fit.borrowed),
        ),
    )


def _drive_like(like: Scenario | None) -> Drive:
    drive = like.drive if like and not like.at_rest else None
    if like is None or drive is None:
        return Drive(frequency=DEFAULT_FREQUENCY, cotunnelling=True)
    if drive.drift is not None and isinstance(like.cycle, Pulses):
        # Pulsed gates need not be the map's x and y, in number or in order.
        drive = replace(drive, drift=float(np.max(drive.drift)))
    return replace(drive, cotunnelling=True)


def _wrong_unit(honeycomb: Honeycomb) -> ScenarioError:
    period = 1 / np.abs(honeycomb.lattice).max()
    return ScenarioError(
        f"The honeycomb has a period of {period:.3g} V, which no island has. Give the axes' unit."
    )


def _propagate(quantities: Callable[[Floats], dict[str, Any]], trial: Trial) -> dict[str, Any]:
    vector = trial.model.honeycomb.vector
    step = 1e-6 * trial.model.honeycomb.scale
    middle, moved = quantities(vector), [quantities(vector + step * unit) for unit in np.eye(9)]
    floor = np.outer(vector, vector) * _SCALE_ERROR**2
    matrices, errors = np.array(covariances(trial)) + floor, {}
    for name, value in middle.items():
        slopes = np.array([other[name] - value for other in moved]) / step
        variances = np.einsum("i...,kij,j...->k...", slopes, matrices, slopes)
        errors[name] = np.sqrt(np.abs(variances).max(axis=0))
    return errors
