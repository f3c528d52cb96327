"""What a user must know about a fit: where it is doubtful, and which values are assumed."""

from typing import Any

import numpy as np

from physics.adiabatic.charge import pumped_charge
from physics.files.maps.measured import MeasuredMap
from physics.fitting.evidence import Evidence
from physics.fitting.least_squares import Trial
from physics.model.devices.circuit import Circuit
from physics.model.plane import Plane
from physics.model.scenario import Scenario

DEFAULT_FREQUENCY = 1e6


def doubts(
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
        notices.append(f"The least certain triple point is fixed to {blur:.1%} of the map.")
    charge = pumped_charge(scenario).charge
    if abs(charge - 1) > 0.01:
        notices.append(
            f"The cycle pumps {charge:.3f} electrons, not one: the triple points lie only a few "
            "k_BT apart."
        )
    return notices


def assumptions(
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
    drive = (
        "the given scenario's"
        if like and like.drive and not like.at_rest
        else f"a default {DEFAULT_FREQUENCY / 1e6:g} MHz"
    )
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
