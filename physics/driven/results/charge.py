"""The pump at a finite frequency and bias."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from physics.adiabatic.charge import line_charge
from physics.base import Floats, Notice, OutOfReachError, Weight, term
from physics.base.interrupt import Progress, unreported
from physics.base.progress import reporting
from physics.base.summary import Summarised, Summary
from physics.driven.results import advice
from physics.driven.results.budget import (
    Budget,
    NoisyBudget,
    budget_of,
    evenly,
    scaled_to,
    variance_by_phase,
)
from physics.driven.results.digits import Accuracy, accuracy_of, driven_rows
from physics.driven.results.hold import hold_time
from physics.driven.results.seen import filter_notice
from physics.driven.solver.periodic_state import periodic_state
from physics.driven.solver.reach import TOO_MANY_AT_REST, TooManyStatesError
from physics.driven.solver.solution import PeriodicState
from physics.kinetics.turnstile import turnstile_charge
from physics.model.cycles.pieces import Edges
from physics.model.drive import reduce_drive
from physics.model.pump import pump_of
from physics.model.scenario import Scenario, ScenarioLike, drive_of, scenario_of

# The error with cotunnelling is shown to two figures, so its mesh may be coarse.
_ROUGH = 100.0
_RATES_APART = (
    "The direct current is out of reach, since some hops are so much slower than others that "
    "rounding would spoil it. Make the junctions more alike, or free a trapped electron by a "
    "higher temperature or by cotunnelling."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class DrivenCharge(Summarised):
    """The periodic state's transport. Without a cycle only `current` is defined; the rest is NaN.

    charge: electrons moved rightwards per cycle.
    variance: the long-time growth of their variance per cycle.
    target: the intended charge n.
    error: variance + (charge − n)², the chance per cycle of a wrong count while that is small.
    current: e f × charge in A for a Circuit; else in electrons per ħ/k_BT.
    notices: where the drive leaves the model's validity.
    budget: the error's parts `heat`, `haste`, `cotunnelling` and, if the drive has any, `noise`,
        as docs/model.md defines them.
    budget_by_phase: (parts, n), where those parts arise, in n equal stretches of the period.
    advice: a sentence that names the largest part, and what would lessen it.
    error_with_cotunnelling: if the drive leaves cotunnelling out and the device has all states.
    hold_time: for pulses, the mean time until an electron slips through the pump while it rests at
        their first vertex; in s for a Circuit, else in ħ/k_BT. With all states it always includes
        cotunnelling.
    """

    charge: float
    variance: float
    target: float
    error: float
    current: float
    notices: tuple[Notice, ...]
    budget: Budget | NoisyBudget | None = None
    budget_by_phase: Floats | None = field(default=None, compare=False)
    advice: str = ""
    error_with_cotunnelling: float | None = None
    hold_time: float | None = None
    # Internal: it decides which digits are shown.
    accuracy: Accuracy = field(default=Accuracy(), compare=False)

    def _summary(self) -> Summary:
        rows = driven_rows(self) | ({"advice": self.advice} if self.advice else {})
        return Summary("DrivenCharge", rows.items(), self.notices)


def driven_charge(
    scenario: ScenarioLike, *, progress: Progress | bool | None = None
) -> DrivenCharge:
    """The charge per cycle and its error, at the frequency and bias of `scenario.drive`.

    It finds the periodic solution of the master equation for the charge states' probabilities p:

        dp/dt = W(t) p        error = variance + (Q − n)²        I = e f Q

    In W, a hop through junction r that costs the energy ε, in k_BT, has the rate
    2π α_r ε/(e^ε − 1), in k_BT/ħ. The drive may add cotunnelling and charge noise. Q is the mean
    number of electrons moved rightwards per cycle, n the intended number, and f the frequency. The
    variance is what each cycle adds to that of the count, in the long run.

    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `DrivenCharge`. Its `current` is in A for a Circuit, and in e k_BT/ħ for a
    Device. A scenario without a plane and a cycle gives only that, as its direct current.

    This pump runs at 4 MHz, where exactly one electron per cycle would make 6.41e-13 A:

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2,
    ...     temperature=0.04,
    ... )
    >>> plane, cycle = ip.Plane("V_g1", "V_g2"), ip.Ellipse((2.7e-3, 2.7e-3), (1.4e-3, 1.4e-3))
    >>> pump = ip.Scenario(circuit, plane, cycle, drive=ip.Drive(frequency=4e6))
    >>> result = ip.driven_charge(pump)
    >>> print(f"Q = {result.charge:.3f}, error {result.error:.2g}, I = {result.current:.3g} A")
    Q = 0.996, error 0.0051, I = 6.39e-13 A
    """
    scenario = scenario_of(scenario)
    first = 0.4 if omits_cotunnelling(scenario) else 1.0
    with reporting(progress, "Solving") as report:
        result = explained(scenario, lambda share: report(first * share))
        result = beside_cotunnelling(scenario, result, lambda s: report(first + (1 - first) * s))
        report(1.0)
    return result


def explained(scenario: Scenario, progress: Progress = unreported) -> DrivenCharge:
    """`driven_charge` without its second solve."""
    state = solve(scenario, progress=progress)
    if scenario.at_rest:
        return _transport(scenario, state, math.nan)
    (slow, by_bias), target = _slow_charge(scenario), drive_of(scenario).target
    result = _transport(scenario, state, float(round(slow)) if target is None else target)
    miss = result.charge - result.target
    smoothed = filter_notice(scenario, result.target) if abs(miss) > 0.5 else None
    # If the cycle misses its target even when slow, no hop is to blame: spread the error evenly.
    astray = abs(miss) > 0.5 and abs(slow - result.target) > 0.5
    if astray or smoothed:
        count = 3 if state.chain.drive.law.detailed_balance else 4
        # Slowness cannot cure a cycle that is astray, so that counts as heat. It does cure one that
        # only the gate lines spoil, so that counts as haste.
        parts = evenly("heat" if astray else "haste", count) * result.error
    else:
        parts = scaled_to(variance_by_phase(state), result.error)
    budget = budget_of(parts, result.error)
    result = replace(result, accuracy=accuracy_of(scenario, result.charge, budget.noise))
    if astray:
        cure = "change the bias or the pulses" if by_bias else "move, enlarge or reverse it"
        sentence = (
            f"The cycle itself causes the error, as it pumps {slow:z.2f} and not "
            f"{result.target:g} however slowly it runs: {cure}."
        )
    elif smoothed:
        sentence = "Haste causes the error in the gate lines: more bandwidth would lessen it."
    else:
        sentence = advice.advice_for(budget, state.chain.drive, turnstile=by_bias)
    found = (
        smoothed,
        advice.TURNSTILE if by_bias else advice.backwards_notice(scenario, slow, result.target),
    )
    notices = (*result.notices, *filter(None, found))
    if not scenario.cycle.is_loop:
        result = replace(result, hold_time=hold_time(scenario, state.chain.drive))
    return replace(result, budget=budget, budget_by_phase=parts, advice=sentence, notices=notices)


def _slow_charge(scenario: Scenario) -> tuple[float, bool]:
    """What the cycle moves if it gives each hop time, and whether it does so as a turnstile."""
    adiabatic = line_charge(scenario)
    by_bias = 0 if round(adiabatic) else turnstile_charge(scenario)
    return by_bias or adiabatic, bool(by_bias)


def omits_cotunnelling(scenario: Scenario) -> bool:
    return scenario.device.states == "all" and not drive_of(scenario).cotunnelling


def beside_cotunnelling(
    scenario: Scenario, result: DrivenCharge, progress: Progress = unreported
) -> DrivenCharge:
    """Add the error that cotunnelling would give, if the drive leaves it out."""
    error, notices = with_cotunnelling(scenario, result.target, progress)
    return replace(result, error_with_cotunnelling=error, notices=result.notices + notices)


def transport(scenario: Scenario) -> DrivenCharge:
    """The numbers alone, for loops: no budget, no advice and no second solve."""
    return _transport(scenario, solve(scenario), intended_charge(scenario))


def _transport(scenario: Scenario, state: PeriodicState, target: float) -> DrivenCharge:
    drive = state.chain.drive
    current = state.charge / drive.period / scenario.device.units.current.size
    charge, variance = state.charge + 0.0, max(state.variance, 0.0)
    if scenario.at_rest:
        charge = variance = math.nan
        current = 0.0 if drive.in_equilibrium else current  # and not its rounding
    notices = advice.drive_notices(scenario, drive)
    if target == 0:
        notices.append(advice.NO_TARGET)
    error = variance + (charge - target) ** 2
    notices += advice.floor_notices(scenario, error)
    return DrivenCharge(
        charge=charge,
        variance=variance,
        target=target,
        error=error,
        current=current,
        notices=tuple(notices),
        accuracy=accuracy_of(scenario, charge, error),
    )


def with_cotunnelling(
    scenario: Scenario, target: float, progress: Progress = unreported
) -> tuple[float | None, tuple[Notice, ...]]:
    """The error that cotunnelling would give, and its notice, if the drive leaves it out."""
    drive = drive_of(scenario)
    no_current = scenario.at_rest and not (drive.bias or drive.noise)
    if no_current or not omits_cotunnelling(scenario):
        return None, ()
    real = replace(scenario, drive=replace(drive, cotunnelling=True))
    try:
        result = _transport(real, solve(real, slack=_ROUGH, progress=progress), target)
    except OutOfReachError as refusal:
        text = f"Cotunnelling is left out, and its effect is out of reach. {refusal.message.marked}"
        return None, (Notice("cotunnelling_out_of_reach", Weight.WARNING, text),)
    if scenario.at_rest:
        error, effect = None, f"current is {result.current:z.2g} {real.device.units.current.name}"
    else:
        error, effect = result.error, f"error is {advice.error_digits(result.error)}"
    text = f"Cotunnelling is left out. With {term('drive.cotunnelling')} on, the {effect}."
    return error, (Notice("without_cotunnelling", Weight.WARNING, text),)


def solve(
    scenario: Scenario,
    *,
    variance: bool = True,
    slack: float = 1.0,
    progress: Progress = unreported,
) -> PeriodicState:
    drive = reduce_drive(scenario.device, drive_of(scenario), at_rest=scenario.at_rest)
    path = Edges(np.zeros((2, 1)), np.ones(1)) if scenario.at_rest else scenario.cycle.pieces()
    pump = pump_of(scenario.device, scenario.axes)
    try:
        return periodic_state(pump, path, drive, slack=slack, variance=variance, progress=progress)
    except OutOfReachError as refusal:
        if not scenario.at_rest:
            raise
        # The solver's own advice is about a cycle and its frequency.
        too_warm = isinstance(refusal, TooManyStatesError)
        raise OutOfReachError(TOO_MANY_AT_REST if too_warm else _RATES_APART) from None


def intended_charge(scenario: Scenario) -> float:
    if scenario.at_rest:
        return math.nan
    target = drive_of(scenario).target
    return float(round(_slow_charge(scenario)[0])) if target is None else target
