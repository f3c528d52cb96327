"""A normal transistor's circuit from its Coulomb diamonds: a start for the fit of a sweep."""

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from physics.base import Ints, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.base.constants import Boltzmann, elementary_charge
from physics.base.interrupt import Progress
from physics.base.progress import reporting
from physics.base.quantities import size_in
from physics.files.maps.measured import MeasuredMap
from physics.files.tables.headings import quantity_of
from physics.model.devices.circuit import Circuit
from physics.model.editing.parameters import shifted
from physics.model.editing.resizing import on_diamonds
from physics.model.editing.settings import setting_of
from physics.model.scenario import Scenario, View
from physics.sweeps.fit import fit_readings, model_of
from physics.sweeps.fitted import FittedSweep
from physics.sweeps.points import solved
from physics.sweeps.readings import Readings

_CAPACITORS = ("capacitance[0]", "capacitance[1]", "gate_capacitance")
_FREE = ("resistance[0]", "resistance[1]", *_CAPACITORS, "offset_charge", "temperature", "offset")
# The start is sought on so many of the points, and the fit is made on at most so many.
_FEW, _MANY = 400, 12_000
# The blockade's widths e/C that are tried, as shares of the largest bias.
_WIDTHS = np.geomspace(0.08, 3, 10)
# Each fit may raise a value by this many strides, or about threefold. On a map that is no
# transistor's, it would otherwise run off to a vast island with very many charge states.
_WITHIN = 6.0


def fit_diamonds(measured: MeasuredMap, *, progress: Progress | bool | None = None) -> FittedSweep:
    """A transistor of normal metals, from its direct current against the gate and the bias.

    measured: from `load_map`, with a current's unit. It should span a period of the gate, and reach
        beyond the blockade. The bias is the axis along which the current grows. A map of over
        12,000 points is thinned to that many.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    It needs no start: the period, the slope at large bias and the blockade's width give one, and
    `fit_sweep` does the rest. The result is a `FittedSweep`. Its values are each junction's
    resistance and capacitance, the gate's capacitance, the offset charge, the temperature and the
    amplifier's offset, and from those "E_C" = e²/2C in eV. Its scenario has the map as its view.

    >>> import numpy as np
    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[1e5, 3e5], capacitance=[2e-16] * 2, gate_capacitance=[2e-17],
    ...     temperature=0.1,
    ... )
    >>> gate, bias = np.linspace(0, 0.016, 31), np.linspace(-6e-4, 6e-4, 21)
    >>> current = ip.sweep(ip.Scenario(circuit), {"bias": bias, "V_g1": gate}).current
    >>> measured = ip.MeasuredMap(x=gate, y=bias, values=current, units=("V", "V", "A"))
    >>> [round(each) for each in ip.fit_diamonds(measured).scenario.device.resistance]
    [100000, 300000]
    """
    if not isinstance(measured, MeasuredMap):
        raise ScenarioError(
            f"measured must be a MeasuredMap, but is {quote(measured)}. Read it with load_map."
        )
    readings = _readings(measured)
    # We fit the offset charge in the map's middle. That at 0 V may be hundreds of periods away, and
    # would then have to follow each change of the period.
    middle = float(readings.points["V_g1"].mean())
    centred = replace(readings, points=readings.points | {"V_g1": readings.points["V_g1"] - middle})
    few, period = _some(centred, _FEW), _period(readings)
    with reporting(progress, "Fitting") as report:
        # Which junction has the greater resistance shows only faintly, so we start from both.
        rough = []
        for circuit in _starts(few, period):
            rough.append(fit_readings(few, Scenario(circuit), _FREE, within=_WITHIN))
            report(len(rough) / 4)
        fitted = fit_readings(
            _some(readings, _MANY),
            min(rough, key=lambda each: each.rms).scenario,
            _FREE,
            progress=lambda share: report((1 + share) / 2),
            within=_WITHIN,
            tie=partial(_from_zero, middle),
        )
    fitted = _told_from_zero(middle, fitted)
    return _with_charging_energy(replace(fitted, scenario=_on_map(fitted.scenario, readings)))


def _readings(measured: MeasuredMap) -> Readings:
    """The map's points, with the gate and the bias told apart, and the current along the bias."""
    unit = measured.units[2] or quantity_of(measured.names[2]).unit
    if not (size := size_in(unit, "A")):
        raise ScenarioError(
            f'The diamonds\' signal must be a current with its unit, as in "I (nA)", but '
            f"{quote(measured.names[2])} {f'is in {quote(unit)}' if unit else 'has none'}."
        )
    known = np.isfinite(measured.values)
    axes = [axis[known] for axis in np.meshgrid(measured.x, measured.y)]
    current = measured.values[known] * size
    if min(len(np.unique(each)) for each in (*axes, current)) < 5:
        raise ScenarioError("The diamonds need a current that varies, at 5 × 5 points or more.")
    growth = [np.corrcoef(axis, current)[0, 1] for axis in axes]
    along = int(np.argmax(np.abs(growth)))
    notices = [*measured.notices]
    if along == 0:
        text = (
            f"The current grows along {quote(measured.names[0])}, so that is taken as the bias, "
            f"and {quote(measured.names[1])} as the gate."
        )
        notices.append(Notice("bias_axis_chosen", Weight.REMARK, text))
    if growth[along] < 0:
        text = (
            "The current runs against the bias, as behind an inverting amplifier, and is negated."
        )
        notices.append(Notice("current_negated", Weight.REMARK, text))
    if len(current) > _MANY:
        text = f"The fit uses {_MANY:,} of the map's {len(current):,} points, chosen at random."
        notices.append(Notice("points_thinned", Weight.REMARK, text))
    points = {"V_g1": axes[1 - along], "bias": axes[along]}
    current = np.copysign(1, growth[along]) * current
    return Readings(points, dict.fromkeys(points, "V"), current, "current", "A", tuple(notices))


def _some(readings: Readings, count: int) -> Readings:
    """At most `count` of the points, the same in every run."""
    rows: Ints = np.sort(np.random.default_rng(0).permutation(len(readings.values))[:count])
    points = {name: values[rows] for name, values in readings.points.items()}
    return replace(readings, points=points, values=readings.values[rows])


def _period(readings: Readings) -> float:
    """The gate's period. Each bias has its own phase, since the diamonds may lean far."""
    (gates, column), (biases, row) = (
        np.unique(each, return_inverse=True) for each in readings.points.values()
    )
    waves, means = np.zeros((len(gates), len(biases))), np.bincount(row, readings.values)
    waves[column, row] = readings.values - (means / np.bincount(row))[row]

    def left_over(periods: float) -> float:
        angle = 2 * np.pi * periods * (gates - gates[0]) / np.ptp(gates)
        terms = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(gates))])
        return float(np.sum((terms @ (np.linalg.pinv(terms) @ waves) - waves) ** 2))

    periods = min(np.arange(0.5, len(gates) / 3, 0.02), key=left_over)
    # A sine explains two points' worth of any noise, and perhaps all of the rounding. A drift does
    # not repeat.
    by_chance = 4 / len(gates) * np.sum(waves**2) + 1e-12 * np.sum(readings.values**2)
    if np.sum(waves**2) - left_over(periods) <= by_chance or periods < 0.55:
        raise ScenarioError(
            "No period of the gate was found, so the fit has no start. Check that the map is a "
            "current against a gate and the bias, and that it spans a period of Coulomb peaks."
        )
    return float(np.ptp(gates) / periods)


def _starts(few: Readings, period: float) -> Iterator[Circuit]:
    """The circuit whose blockade is most like the map's, with either resistance the greater."""
    gate, widths = elementary_charge / period, np.abs(few.points["bias"]).max() * _WIDTHS

    def trial(
        left: float, lean: float, charge: float, width: float, warmth: float
    ) -> tuple[float, Circuit]:
        """`left` and `lean` are the left junction's shares of R and C. `warmth` is k_BT/(e²/C)."""
        width = min(width, 0.9 * period)  # since the gate's capacitance is part of the whole
        junctions = elementary_charge / width - gate
        circuit = Circuit(
            resistance=[left * 1e6, (1 - left) * 1e6],
            capacitance=[lean * junctions, (1 - lean) * junctions],
            gate_capacitance=[gate],
            offset_charge=[charge],
            temperature=warmth * width * elementary_charge / Boltzmann,
        )
        return _with_slope(circuit, few)

    def best(*choices: Iterable[float]) -> tuple[float, ...]:
        return min(itertools.product(*choices), key=lambda each: trial(*each)[0])

    *_, width, warmth = best([0.5], [0.5], np.arange(3) / 3, widths, [0.04, 0.2])
    for left in (0.25, 0.75):
        _, lean, charge, *_ = best([left], [0.2, 0.5, 0.8], np.arange(6) / 6, [width], [warmth])
        yield trial(*best([left], [lean], [charge], [width], [0.01, 0.04, 0.2]))[1]


def _with_slope(circuit: Circuit, readings: Readings) -> tuple[float, Circuit]:
    """The misfit and the circuit, once its resistances are scaled to give the measured slope."""
    model = model_of(readings, solved(Scenario(circuit), readings.points))
    (model_squared, both), (_, measured_squared) = np.cov(model, readings.values)
    factor = float(np.clip(both / (model_squared + 1e-100), 1e-6, 100))
    scaled = replace(circuit, resistance=np.divide(circuit.resistance, factor).tolist())
    return measured_squared - 2 * factor * both + factor**2 * model_squared, scaled


def _from_zero(middle: float, scenario: Scenario) -> Scenario:
    """Turns the offset charge at the gate voltage `middle` into that at 0 V, from −0.5 to 0.5."""
    charge, gate = (setting_of(scenario, name) for name in ("offset_charge", "gate_capacitance"))
    return charge.apply(math.remainder(charge.value - gate.value * middle / elementary_charge, 1))


def _told_from_zero(middle: float, fitted: FittedSweep) -> FittedSweep:
    """The same change in the result's numbers, where the period's uncertainty now adds up."""
    charge, gate = _FREE.index("offset_charge"), _FREE.index("gate_capacitance")
    covariance = fitted.covariance.copy()
    for rows in (covariance, covariance.T):
        rows[charge] -= np.nan_to_num(rows[gate], posinf=0) * middle / elementary_charge
    value = setting_of(fitted.scenario, "offset_charge").value
    error = (
        math.inf
        if math.isinf(fitted.uncertainties["offset_charge"])
        else covariance[charge, charge] ** 0.5
    )
    return replace(
        fitted,
        values=fitted.values | {"offset_charge": value},
        uncertainties=fitted.uncertainties | {"offset_charge": float(error)},
        covariance=covariance,
    )


def _on_map(scenario: Scenario, readings: Readings) -> Scenario:
    """The circuit in the plane of its diamonds, with the map as its view if that is allowed."""
    scenario = on_diamonds(scenario)
    gate, bias = ((values.min(), values.max()) for values in readings.points.values())
    period = elementary_charge / setting_of(scenario, "gate_capacitance").value
    apart = period * round((np.mean(gate) - scenario.cycle.center[0]) / period)
    scenario = replace(shifted(scenario, (apart, 0)), view=None)
    with suppress(ScenarioError):
        scenario = replace(scenario, view=View(gate, bias))
    return scenario


def _with_charging_energy(fitted: FittedSweep) -> FittedSweep:
    total = sum(fitted.values[name] for name in _CAPACITORS)
    index = [_FREE.index(name) for name in _CAPACITORS]
    energy = elementary_charge / (2 * total)
    error = energy * float(np.sqrt(fitted.covariance[np.ix_(index, index)].sum())) / total
    return replace(
        fitted,
        values=fitted.values | {"E_C": energy},
        uncertainties=fitted.uncertainties | {"E_C": error},
        units=fitted.units | {"E_C": "eV"},
    )
