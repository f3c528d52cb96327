"""A fit in the lab's units: the scenario, its uncertainties, and what the map did not fix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.constants import elementary_charge

from physics.adiabatic.charge import pumped_charge
from physics.files.maps.measured import MeasuredMap
from physics.fitting import circuits
from physics.fitting.evidence import Evidence, covariances
from physics.fitting.finish import measured_triple_points
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Trial
from physics.model.arrays import Floats
from physics.model.checks import ScenarioError
from physics.model.circuit import PLAUSIBLE, Circuit
from physics.model.drive import Drive
from physics.model.plane import Plane
from physics.model.scenario import Scenario, View

_DEFAULT = Circuit(
    resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2, temperature=0.05
)
_FREQUENCY = 1e6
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
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Frame:
    """The volts of the scaled map's origin and of its unit steps, and the unit of its values."""

    middle: Floats
    half: Floats
    signal: float

    def in_volts(self, honeycomb: Honeycomb) -> Honeycomb:
        return honeycomb.seen_from(-self.middle / self.half, 1 / self.half)


@dataclass(frozen=True)
class Fit:
    """A fit in the scaled map's own coordinates."""

    trial: Trial
    evidence: Evidence
    borrowed: bool  # whether a period that the map does not show is the similar device's
    notices: list[str]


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
    places, cells, upper = scaled.triple_points()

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
    places, _, upper = measured_triple_points(scaled, trial.sample, 1.0)
    cycle = circuits.cycle_in(honeycomb, view, frame.middle + frame.half * places, upper)
    circuit, plane = circuits.circuit_of(honeycomb, like_circuit, np.array(cycle.center), slack)
    drive = like.drive if like and like.drive else Drive(frequency=_FREQUENCY)
    scenario = Scenario(circuit, plane, cycle, drive=replace(drive, cotunnelling=True), view=view)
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
            *_doubts(measured, scenario, trial, evidence, values, errors),
            *_assumptions(circuit, like, given, trial, fit.borrowed),
        ),
    )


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


def _doubts(
    measured: MeasuredMap,
    scenario: Scenario,
    trial: Trial,
    evidence: Evidence,
    values: dict[str, Any],
    errors: dict[str, Any],
) -> list[str]:
    notices = []
    if not all(measured.units[:2]) and np.ptp(measured.x) + np.ptp(measured.y) > 4:
        notices.append(
            f"x spans {np.ptp(measured.x):.3g} V, so the axes are probably in mV. If so, give that "
            "unit: the gate capacitances and the waveform are a thousand times off."
        )
    if evidence.misfit > 0.05:
        notices.append(
            f"The model leaves structure in the map, {evidence.misfit:.0%} of what it explains. "
            "Compare its lines with the map's; the uncertainties may be too small."
        )
    if scenario.plane != Plane("V_g1", "V_g2"):
        notices.append(
            "An axis acts on an island as a negative capacitance would, as virtual gates do. So "
            "the plane mixes the circuit's two gates; x and y stay the map's own voltages."
        )
    if not trial.model.held.any():
        gates = errors["gate_capacitance"].max() / np.abs(values["gate_capacitance"]).max()
        others = max(
            np.max(errors[name] / np.maximum(values[name], errors[name] + 1e-300))
            for name in ("total_capacitance", "mutual_capacitance")
        )
        if gates > 0.01 or others > 0.05:
            notices.append(
                f"The map fixes the circuit only loosely: the gate capacitances to {gates:.1%} "
                f"of the largest, and the others to {others:.0%}."
            )
    blur = (errors["triple_points"] / [np.ptp(measured.x), np.ptp(measured.y)]).max()
    if blur > 0.005:
        notices.append(f"The map fixes the triple points only to {blur:.1%} of its width.")
    charge = pumped_charge(scenario).charge
    if abs(charge - 1) > 0.01:
        notices.append(
            f"The cycle pumps {charge:.3f} electrons, not one: the triple points lie only a few "
            "k_BT apart."
        )
    return notices


def _assumptions(
    circuit: Circuit, like: Scenario | None, given: Circuit, trial: Trial, borrowed: bool
) -> list[str]:
    source = "the given scenario" if like else "the defaults"
    notices, held = [], trial.model.held
    if held[:2].any():
        which = "either period" if held[:2].all() else f"the period along {'x' if held[0] else 'y'}"
        origin = (
            "It comes from the given scenario's gate capacitance"
            if borrowed
            else "The next lines are assumed to lie outside the map"
        )
        notices.append(
            f"The map shows too few lines to fix {which}. {origin}, so the capacitances and "
            "offsets are guesses. The lines and triple points inside the map are measured."
        )
    if held[2]:
        notices.append(
            "The map shows no pair of triple points, so it does not fix the mutual capacitance. "
            "The partner is assumed to lie outside the map."
        )
    temperature = f"{1e3 * circuit.temperature:.3g} mK is from {source}"
    if circuit.temperature != given.temperature:
        temperature = (
            f"{1e3 * given.temperature:.3g} mK from {source} is too warm for lines this sharp, "
            f"so {1e3 * circuit.temperature:.3g} mK is used. Check the axes' unit"
        )
    resistances = ", ".join(f"{value / 1e3:.4g}" for value in circuit.resistance)
    ground = "as in the given scenario" if circuit.ground_capacitance else "as none"
    drive = "the given scenario's" if like and like.drive else f"a default {_FREQUENCY / 1e6:g} MHz"
    return [
        *notices,
        "The total and mutual capacitances come from the lines' widths, and are inversely "
        f"proportional to the temperature, which a map cannot fix: {temperature}. Whatever else "
        "widens the lines, such as a slow amplifier, makes them too large.",
        f"A map cannot fix the resistances: {resistances} kΩ are from {source}. "
        f"The drive is {drive}.",
        "A map cannot split an island's capacitance between its outer junction and the ground. "
        f"The ground's share is taken {ground}.",
    ]
