"""What a user must know about a fit: where it is doubtful, and which values are assumed."""

from typing import Any

import numpy as np

from physics.adiabatic.charge import pumped_charge
from physics.base import Notice, Weight, term
from physics.files.maps.measured import MeasuredMap
from physics.fitting.evidence import Evidence
from physics.fitting.least_squares import Trial
from physics.model.cycles.plane import Plane
from physics.model.devices.circuit import Circuit
from physics.model.scenario import Scenario

DEFAULT_FREQUENCY = 1e6
_GIVEN = term("the given scenario")


def doubts(
    measured: MeasuredMap,
    scenario: Scenario,
    trial: Trial,
    evidence: Evidence,
    values: dict[str, Any],
    errors: dict[str, Any],
) -> list[Notice]:
    notices = []
    if not all(measured.units[:2]) and np.ptp(measured.x) + np.ptp(measured.y) > 4:
        text = (
            f"x spans {np.ptp(measured.x):.3g} V, so the axes are probably in mV. If so, give that "
            "unit: the gate capacitances and the waveform are a thousand times off."
        )
        notices.append(Notice("axes_probably_mv", Weight.GRAVE, text))
    if evidence.misfit > 0.05:
        text = (
            f"The model leaves structure in the map, {evidence.misfit:.0%} of what it explains. "
            "Compare its lines with the map's; the uncertainties may be too small."
        )
        notices.append(Notice("structure_left", Weight.WARNING, text))
    if scenario.plane != Plane("V_g1", "V_g2"):
        text = (
            "An axis acts on an island as a negative capacitance would, as virtual gates do. So "
            "the plane mixes the circuit's two gates; x and y stay the map's own voltages."
        )
        notices.append(Notice("virtual_gates", Weight.REMARK, text))
    if not trial.model.held.any():
        gates = errors["gate_capacitance"].max() / np.abs(values["gate_capacitance"]).max()
        others = max(
            np.max(errors[name] / np.maximum(values[name], errors[name] + 1e-300))
            for name in ("total_capacitance", "mutual_capacitance")
        )
        if gates > 0.01 or others > 0.05:
            text = (
                f"The map fixes the circuit only loosely: the gate capacitances to {gates:.1%} "
                f"of the largest, and the others to {others:.0%}."
            )
            notices.append(Notice("circuit_loose", Weight.WARNING, text))
    blur = (errors["triple_points"] / [np.ptp(measured.x), np.ptp(measured.y)]).max()
    if blur > 0.005:
        text = f"The least certain triple point is fixed to {blur:.1%} of the map."
        notices.append(Notice("triple_point_loose", Weight.WARNING, text))
    charge = pumped_charge(scenario).charge
    if abs(charge - 1) > 0.01:
        text = (
            f"The cycle pumps {charge:.3f} electrons, not one: the triple points lie only a few "
            "k_BT apart."
        )
        notices.append(Notice("cycle_not_quantised", Weight.WARNING, text))
    return notices


def assumptions(
    circuit: Circuit, like: Scenario | None, given: Circuit, trial: Trial, borrowed: bool
) -> list[Notice]:
    source = _GIVEN if like else "the defaults"
    notices, held = [], trial.model.held
    if held[:2].any():
        which = "either period" if held[:2].all() else f"the period along {'x' if held[0] else 'y'}"
        origin = (
            f"It comes from {_GIVEN}'s gate capacitance"
            if borrowed
            else "The next lines are assumed to lie outside the map"
        )
        text = (
            f"The map shows too few lines to fix {which}. {origin}, so the capacitances and "
            "offsets are guesses. The lines and triple points inside the map are measured."
        )
        notices.append(Notice("period_assumed", Weight.WARNING, text))
    if held[2]:
        text = (
            "The map shows no pair of triple points, so it does not fix the mutual capacitance. "
            "The partner is assumed to lie outside the map."
        )
        notices.append(Notice("mutual_capacitance_assumed", Weight.WARNING, text))
    temperature = f"{1e3 * circuit.temperature:.3g} mK is from {source}"
    if circuit.temperature != given.temperature:
        temperature = (
            f"{1e3 * given.temperature:.3g} mK from {source} is too warm for lines this sharp, "
            f"so {1e3 * circuit.temperature:.3g} mK is used. Check the axes' unit"
        )
    resistances = ", ".join(f"{value / 1e3:.4g}" for value in circuit.resistance)
    ground = f"as in {_GIVEN}" if circuit.ground_capacitance else "as none"
    drive = (
        f"{_GIVEN}'s"
        if like and like.drive and not like.at_rest
        else f"a default {DEFAULT_FREQUENCY / 1e6:g} MHz"
    )
    widths = (
        "The total and mutual capacitances come from the lines' widths, and are inversely "
        f"proportional to the temperature, which a map cannot fix: {temperature}. Whatever else "
        "widens the lines, such as a slow amplifier, makes them too large."
    )
    others = (
        f"A map cannot fix the resistances: {resistances} kΩ are from {source}. "
        f"The drive is {drive}."
    )
    split = (
        "A map cannot split an island's capacitance between its outer junction and the ground. "
        f"The ground's share is taken {ground}."
    )
    return [
        *notices,
        Notice("temperature_assumed", Weight.STANDING, widths)
        if circuit.temperature == given.temperature
        else Notice("temperature_lowered", Weight.WARNING, widths),
        Notice("resistances_assumed", Weight.STANDING, others),
        Notice("ground_assumed", Weight.STANDING, split),
    ]
