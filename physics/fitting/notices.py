"""What a user must know about a fit: where it is doubtful, and which values are assumed."""

from collections.abc import Iterator

import numpy as np

from physics.base import Notice, Weight, term
from physics.base.constants import Boltzmann, elementary_charge
from physics.files.maps.measured import MeasuredMap
from physics.fitting.currents import bias_of
from physics.fitting.finish import Fit
from physics.fitting.honeycomb import PERIODS, PUMPING_LINE
from physics.fitting.known import DEFAULT_FREQUENCY, Known
from physics.fitting.preparation import PreparedMap
from physics.fitting.summary import FittedMap
from physics.model.devices.circuit import Circuit

_GIVEN = term("the given scenario")
# In V. Two gates are not swept over more than this together, so the file was probably in mV.
_WIDEST_SWEEPS = 4.0
# A user is told of a misfit above this, and of standard deviations above these: of a gate
# capacitance as a share of the largest, of another as a share of itself, and of a triple point as
# a share of the map.
_MISFIT, _GATE_ERROR, _ISLAND_ERROR, _POINT_ERROR = 0.05, 0.005, 0.025, 0.005
# In electrons: a cycle's charge may differ from one, or be uncertain, by this much without a word.
_CHARGE_ERROR = 0.01


def unconfirmed(doubt: str) -> Notice:
    text = (
        f"This fit is not confirmed, since {doubt}. Only your eye can tell if its lines are right."
    )
    return Notice("unconfirmed", Weight.WARNING, text)


def about_the_map(
    measured: MeasuredMap, prepared: PreparedMap, fit: Fit, fitted: FittedMap, known: Known
) -> Iterator[Notice]:
    if not all(measured.units[:2]) and np.ptp(measured.x) + np.ptp(measured.y) > _WIDEST_SWEEPS:
        text = (
            f"x spans {np.ptp(measured.x):.3g} V, so the axes are probably in mV. If so, give that "
            "unit: the gate capacitances and the waveform are a thousand times off."
        )
        yield Notice("axes_probably_mv", Weight.GRAVE, text)
    (x0, x1), (y0, y1) = 1e3 * np.array([fitted.region.x, fitted.region.y])
    part = f"x from {x0:.5g} to {x1:.5g} mV and y from {y0:.5g} to {y1:.5g} mV"
    if not fit.box.covers(prepared.picture.box):
        text = (
            f"One honeycomb holds only for {part}, so only that part is fitted. Beyond it the "
            "cells may be uneven or faint, or an offset charge may have jumped."
        )
        yield Notice("part_fitted", Weight.WARNING, text)
    elif known.region:
        yield Notice("region_chosen", Weight.REMARK, f"Only the chosen region is fitted: {part}.")
    if prepared.lag:
        text = (
            f"The {'columns' if prepared.turned else 'rows'} seem to be swept back and forth, "
            f"and each read {abs(prepared.lag):.1f} points late. That lag is removed. If it comes "
            "from a slow amplifier, that also widens the lines."
        )
        yield Notice("lag_removed", Weight.REMARK, text)


def about_the_current(bias: float, fitted: FittedMap, known: Known) -> Iterator[Notice]:
    """`bias` is the fitted one, in k_BT."""
    if fitted.kind == "direct" and not known.bias:
        volts = bias * Boltzmann * _circuit(fitted).temperature / elementary_charge
        text = (
            f"The spots are bias triangles. At the assumed temperature their bias is about "
            f"{1e6 * volts:.3g} µV. Give the true {term('bias')}: the total and mutual "
            "capacitances are off by the same factor."
        )
        yield Notice("bias_not_given", Weight.WARNING, text)
    if known.bias and fitted.kind == "conductance":
        text = (
            "The spots show no triangles, so the bias is too small to fix the energy scale. The "
            "temperature is assumed, as without a bias."
        )
        yield Notice("bias_too_small", Weight.WARNING, text)
    if bias * known.bias < 0:
        text = (
            "The triangles point the other way than this bias would have them, so it is taken "
            "with the opposite sign. Here a positive bias pushes electrons from the island of x "
            "to that of y."
        )
        yield Notice("bias_reversed", Weight.REMARK, text)
    if fitted.kind == "pumped":
        (x, y), (x_error, y_error) = fitted.values["line_gain"], fitted.uncertainties["line_gain"]
        text = (
            f"Of the generator's swing, {x:.2f} ± {x_error:.2f} reaches the gate of x and "
            f"{y:.2f} ± {y_error:.2f} that of y, at this frequency. The cycle and its waveform "
            "are in the generator's volts."
        )
        if not fitted.scenario.plane.origin:
            yield Notice("lines_lossless", Weight.REMARK, text)
        else:
            text += (
                " The scenario's plane holds that loss, so it matches the map's voltages only at "
                "the cycle's centre. Keep the centre where it is."
            )
            yield Notice("line_loss", Weight.WARNING, text)


def doubts(fit: Fit, fitted: FittedMap, charge: float, *, mixes_gates: bool) -> Iterator[Notice]:
    values, errors, view = fitted.values, fitted.uncertainties, fitted.scenario.view
    assert view
    if fitted.misfit > _MISFIT:
        text = (
            f"The model leaves structure in the map, {fitted.misfit:.0%} of what it explains. "
            "Compare its lines with the map's; the uncertainties may be too small."
        )
        yield Notice("structure_left", Weight.WARNING, text)
    if mixes_gates:
        text = (
            "An axis acts on an island as a negative capacitance would, as virtual gates do. So "
            "the plane mixes the circuit's two gates; x and y stay the map's own voltages."
        )
        yield Notice("virtual_gates", Weight.REMARK, text)
    gates = errors["gate_capacitance"].max() / np.abs(values["gate_capacitance"]).max()
    others = max(np.max(errors[n] / values[n]) for n in ("total_capacitance", "mutual_capacitance"))
    if not fit.verdict.unseen and (gates > _GATE_ERROR or others > _ISLAND_ERROR):
        # Neither share may be rounded to zero, which would read as exact.
        gates, others = max(gates, 0.001), max(others, 0.01)
        text = (
            f"The map fixes the circuit only loosely: the gate capacitances to {gates:.1%} "
            f"of the largest, and the others to {others:.0%}."
        )
        yield Notice("circuit_loose", Weight.WARNING, text)
    blur = (errors["triple_points"] / [np.ptp(view.x), np.ptp(view.y)]).max()
    if blur > _POINT_ERROR:
        text = f"The least certain triple point is fixed to {blur:.1%} of the map."
        yield Notice("triple_point_loose", Weight.WARNING, text)
    if abs(charge - 1) > _CHARGE_ERROR:
        text = (
            f"The best cycle pumps {charge:.2f} electrons, not one, if the resistances are as "
            "assumed. It must keep close to its triple point, since the next may be only a few "
            "k_BT away."
        )
        yield Notice("cycle_not_quantised", Weight.WARNING, text)
    if fitted.charge_uncertainty > _CHARGE_ERROR:
        text = (
            f"The map fixes the cycle's charge only to ±{fitted.charge_uncertainty:.2g} electrons."
        )
        yield Notice("charge_loose", Weight.WARNING, text)


def assumptions(
    prepared: PreparedMap, fit: Fit, fitted: FittedMap, known: Known
) -> Iterator[Notice]:
    circuit, source = _circuit(fitted), _GIVEN if known.like else "the defaults"
    if unseen := fit.verdict.unseen:
        axis = "x" if PERIODS[prepared.order][0] in unseen else "y"
        which = "either period" if len(unseen) == 2 else f"the period along {axis}"
        origin = (
            f"It comes from {_GIVEN}'s gate capacitance"
            if fit.borrowed
            else "The next lines are assumed to lie outside the part that is fitted"
        )
        sure = (
            "The bias moves the triangles by an amount that depends on them, which the triple "
            "points' uncertainties include."
            if bias_of(fit.trial.model)
            else "The triple points and their lines are measured."
        )
        text = (
            f"The map shows too few lines to fix {which}. {origin}, so the capacitances and "
            f"offsets are guesses. {sure}"
        )
        mutual = fit.trial.model.honeycomb.k_mutual
        if min(fit.shortest.values()) < mutual + PUMPING_LINE:
            text += (
                f" A pump needs the next triple points at least {PUMPING_LINE:g} k_BT away. The "
                "map is too small to confirm that."
            )
        yield Notice("period_assumed", Weight.WARNING, text)
    yield _energy_scale(fitted, known, source)
    resistances = ", ".join(f"{value / 1e3:.4g}" for value in circuit.resistance)
    drive = f"{_GIVEN}'s" if known.given_drive else f"a default {DEFAULT_FREQUENCY / 1e6:g} MHz"
    text = (
        f"A map cannot fix the resistances: {resistances} kΩ are from {source}. "
        f"The drive is {drive}."
    )
    if circuit.leads:
        text += f" The leads are from {source} too, though the fit itself assumes normal ones."
    yield Notice("resistances_assumed", Weight.STANDING, text)
    ground = f"as in {_GIVEN}" if circuit.ground_capacitance else "as none"
    text = (
        "A map cannot split an island's capacitance between its outer junction and the ground. "
        f"The ground's share is taken {ground}."
    )
    yield Notice("ground_assumed", Weight.STANDING, text)


def _energy_scale(fitted: FittedMap, known: Known, source: str) -> Notice:
    used, given = 1e3 * _circuit(fitted).temperature, 1e3 * known.circuit.temperature
    if "temperature" in fitted.values:
        text = (
            f"The bias fixes the energy scale, and the triangles' edges give {used:.3g} mK. The "
            "bias is taken as split evenly between the leads; another split moves the pattern."
        )
        return Notice("temperature_fitted", Weight.STANDING, text)
    scaling = (
        "The total and mutual capacitances come from the lines' widths, and are inversely "
        "proportional to the temperature, which this map cannot fix:"
    )
    widening = "Whatever else widens the lines, such as a slow amplifier, makes them too large."
    if used == given:
        text = f"{scaling} {used:.3g} mK is from {source}. {widening}"
        return Notice("temperature_assumed", Weight.STANDING, text)
    text = (
        f"{scaling} {given:.3g} mK from {source} is too warm for lines this sharp, so "
        f"{used:.3g} mK is used. Check the axes' unit. {widening}"
    )
    return Notice("temperature_lowered", Weight.WARNING, text)


def _circuit(fitted: FittedMap) -> Circuit:
    assert isinstance(fitted.scenario.device, Circuit)
    return fitted.scenario.device
