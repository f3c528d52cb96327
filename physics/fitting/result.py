"""A fit in the lab's units: the scenario, its uncertainties, and what the map did not fix."""

from dataclasses import replace
from typing import Any

import numpy as np

from physics.adiabatic.charge import unchecked_charge
from physics.base import Bools, Floats, ScenarioError
from physics.base.constants import Boltzmann, elementary_charge
from physics.files.maps.measured import MeasuredMap
from physics.fitting import circuits, notices
from physics.fitting.currents import at_zero_bias, bias_of, device_and_plane, line_gains
from physics.fitting.finish import Fit, model_on
from physics.fitting.honeycomb import PUMPING_LINE, Honeycomb, TriplePoints
from physics.fitting.known import Known
from physics.fitting.preparation import PreparedMap
from physics.fitting.signals import Model
from physics.fitting.summary import FittedMap
from physics.fitting.uncertainty import Uncertainty
from physics.model.cycles.cycle import Ellipse
from physics.model.devices.circuit import PLAUSIBLE
from physics.model.scenario import Scenario, View

# Cross-talk that is negative by less than three standard deviations is taken for none, as long as
# that is within these shares of the largest gate capacitance.
_NO_CROSS_TALK = (0.002, 0.01)
# A line's gain this close to 1 changes no cycle's charge, and is not worth a stretched plane.
_LOSSLESS = 0.03
# The largest standard deviation of a triple point that is listed, as a share of a period.
_LOOSEST, _LOOSEST_IF_PUMPED, _LOOSEST_IF_WEAK = 0.01, 0.008, 0.007


class _InLabUnits:
    """Turns the fit's model, or one near it, into SI units and the map's order of the islands."""

    def __init__(self, prepared: PreparedMap, fit: Fit, known: Known) -> None:
        self._prepared, self._known = prepared, known
        model = fit.trial.model
        self.fits_temperature = bool(known.bias) and model.signal.kind == "direct"
        honeycomb = prepared.in_volts(model.honeycomb)
        self._warmest = circuits.highest_temperature(honeycomb)
        gates = np.abs(honeycomb.lattice).max(axis=1) * elementary_charge
        if gates.min() < circuits.LEAST_CAPACITANCE or self._warmest < PLAUSIBLE["temperature"][0]:
            raise ScenarioError(
                f"The honeycomb has a period of {elementary_charge / gates.max():.3g} V, which no "
                "island has. Give the axes' unit."
            )
        if self.fits_temperature and self.temperature(model) > self._warmest:
            raise ScenarioError(
                f"The triangles are too small for a bias of {known.bias:.3g} V: the islands would "
                "have less capacitance than their gates alone. Check its unit, and the axes'."
            )

    def temperature(self, model: Model) -> float:
        if self.fits_temperature:
            return abs(elementary_charge * self._known.bias / (Boltzmann * bias_of(model)))
        return min(self._known.circuit.temperature, self._warmest)

    def bias(self, model: Model) -> float:
        """In k_BT."""
        return self._prepared.rightwards * bias_of(model)

    def gains(self, model: Model) -> Floats:
        return line_gains(model)[self._prepared.order]

    def line_lengths(self, model: Model) -> Floats:
        return model.honeycomb.line_lengths[self._prepared.order]

    def honeycomb(self, model: Model) -> Honeycomb:
        """In volts, and at zero bias."""
        bias, ground = self.bias(model), circuits.ground_share(self._known.circuit)
        volts = bias * Boltzmann * self.temperature(model) / elementary_charge
        return at_zero_bias(self._prepared.in_volts(model.honeycomb), bias, volts, ground)

    def values(self, model: Model) -> dict[str, Any]:
        honeycomb = self.honeycomb(model)
        maxwell = circuits.maxwell_of(honeycomb, self.temperature(model))
        values = {
            "gate_capacitance": honeycomb.lattice * elementary_charge,
            "total_capacitance": np.diag(maxwell),
            "mutual_capacitance": -maxwell[0, 1],
            "offset_charge": honeycomb.charge,
        }
        if self.fits_temperature:
            values["temperature"] = self.temperature(model)
        if model.played:
            values["line_gain"] = self.gains(model)
        return values

    def places(self, model: Model, points: TriplePoints) -> Floats:
        cells = points.cells[:, self._prepared.order]
        return self.honeycomb(model).places_of(replace(points, cells=cells))

    def charge(self, model: Model, cycle: Ellipse, gains: Floats) -> float:
        """What the cycle pumps on this model, if it was made for lines with these gains."""
        centre = np.array(cycle.center)
        honeycomb = self.honeycomb(model).seen_from(centre, self.gains(model) / gains)
        alpha = np.array(self._known.circuit.reduced.alpha)
        try:
            device, plane = device_and_plane(honeycomb, alpha, honeycomb.slope)
            return unchecked_charge(Scenario(device, plane, cycle.shifted(-centre))).charge
        except ScenarioError:
            return 0.0  # This model is no pair of islands.


def _is_fixed(fit: Fit, uncertainty: Uncertainty, *, is_whole: bool) -> Bools:
    """Whether each triple point that shows is known well enough within its cell.

    We ask for more where the true error can well exceed the estimate. That is so in a map that one
    honeycomb does not describe whole, and for pumped spots or a lone pair of peaks, which unequal
    junctions shift but hardly deform. For a part or a lone pair, an assumed period goes halfway to
    the shortest that the map allows.
    """
    model, shown = fit.trial.model, fit.verdict.shown
    loosest = _LOOSEST_IF_PUMPED if model.played else _LOOSEST
    if not is_whole or (model.signal.kind == "conductance" and len(shown.pairs) < 2):
        halfway = {
            name: np.sqrt(least * model.values[name]) for name, least in fit.shortest.items()
        }
        model, loosest = model.changed(**halfway), _LOOSEST_IF_WEAK
    lattice = model.honeycomb.lattice
    errors = uncertainty.of(
        lambda each: {"in_cell": each.honeycomb.places_of(shown) @ lattice.T}, assumed=False
    )
    return np.asarray(errors["in_cell"].max(axis=1) < loosest)


def _well_fixed(
    lab: _InLabUnits, fit: Fit, uncertainty: Uncertainty, *, is_whole: bool
) -> TriplePoints:
    """The triple points that show in the map and that it fixes well, in V and at zero bias."""
    shown = fit.verdict.shown
    if not len(shown):
        return shown
    kept = _is_fixed(fit, uncertainty, is_whole=is_whole)
    pairs = shown.pairs[kept[shown.pairs].all(axis=1)]
    if len(pairs) and not is_whole:
        # Where one honeycomb holds in only a part of the map, the cells are probably uneven. The
        # search has kept it true to the crossing that it began with, and it grows worse from there.
        first = pairs[np.abs(shown.cells[pairs[:, 0]]).sum(axis=1).argmin()]
        kept = np.isin(np.arange(len(shown)), first)
    return replace(shown, places=lab.places(fit.trial.model, shown)).only(kept)


def _safe_cycle(
    lab: _InLabUnits, fit: Fit, region: View, shown: TriplePoints, uncertainty: Uncertainty
) -> tuple[Ellipse, float, float]:
    """The cycle, its charge, and that charge's uncertainty.

    An assumed period is a guess, so the cycle is made for the shortest one that the map allows
    and that could still pump. The uncertainty includes the loss if the period is shorter yet.
    """
    model = fit.trial.model
    cramped, gains = model.changed(**fit.shortest), lab.gains(model)
    lines = np.clip(PUMPING_LINE, lab.line_lengths(cramped), lab.line_lengths(model))
    cycle = circuits.cycle_in(lab.honeycomb(model), region, shown, lines)
    charge = lab.charge(model, cycle, gains)
    changes = [lab.charge(each, cycle, gains) - charge for each in uncertainty.draws()]
    lost = lab.charge(cramped, cycle, gains) - charge
    return cycle, charge, float(np.sqrt(np.mean(np.square(changes)) + lost**2))


def describe(
    measured: MeasuredMap, prepared: PreparedMap, fit: Fit, known: Known
) -> tuple[FittedMap, str]:
    """The result, and why it is not confirmed; no reason if it is."""
    model, lab = fit.trial.model, _InLabUnits(prepared, fit, known)
    energy_per_point = np.linalg.norm(model.honeycomb.slope * prepared.picture.pixel, axis=1).max()
    smear, is_whole = prepared.smear * energy_per_point, fit.box.covers(prepared.picture.box)
    uncertainty = Uncertainty(fit.trial, smear, fit.verdict.misfit, is_whole=is_whole)
    values, errors = lab.values(model), uncertainty.of(lab.values)
    honeycomb, region = lab.honeycomb(model), prepared.view_of(fit.box)
    values["offset_charge"] %= 1
    shown, doubt = _well_fixed(lab, fit, uncertainty, is_whole=is_whole), fit.verdict.doubt
    if doubt or not len(shown.crossings):
        doubt = doubt or "the map does not fix a pair of triple points within their cell"
        shown = TriplePoints(honeycomb.crossing, np.zeros((2, 2), int), np.arange(2))
    errors |= uncertainty.of(lambda each: {"triple_points": lab.places(each, shown)})
    cycle, charge, charge_error = _safe_cycle(lab, fit, region, shown, uncertainty)
    slack = 3 * errors["gate_capacitance"] / np.abs(values["gate_capacitance"]).max()
    like = replace(known.circuit, temperature=lab.temperature(model))
    circuit, plane = circuits.circuit_of(
        honeycomb, like, np.array(cycle.center), np.clip(slack, *_NO_CROSS_TALK)
    )
    gains = lab.gains(model)
    drive, mixes_gates = known.drive, plane.names != ("V_g1", "V_g2")
    if drive.target is not None and drive.target < 0:
        cycle = cycle.backwards()
    if np.abs(gains - 1).max() > _LOSSLESS:
        plane, cycle = circuits.before_lines(plane, cycle, gains)
    view = View(measured.x[[0, -1]].tolist(), measured.y[[0, -1]].tolist())
    fitted = FittedMap(
        scenario=Scenario(circuit, plane, cycle, drive=drive, view=view),
        kind=model.signal.kind,
        triple_points=shown.places,
        values=values,
        uncertainties=errors,
        residual=float(np.sqrt(fit.trial.variance)) * prepared.unit,
        misfit=fit.verdict.misfit,
        notices=(),
        region=region,
        model=model_on(measured, prepared, fit),
        charge_uncertainty=charge_error,
        measured=measured,
        confirmed=not doubt,
    )
    said = (
        *([notices.unconfirmed(doubt)] if doubt else []),
        *notices.about_the_map(measured, prepared, fit, fitted, known),
        *notices.about_the_current(lab.bias(model), fitted, known),
        *notices.doubts(fit, fitted, charge, mixes_gates=mixes_gates),
        *notices.assumptions(prepared, fit, fitted, known),
    )
    return replace(fitted, notices=said), doubt
