"""The pump at a finite frequency and bias."""

import math
from dataclasses import replace

from physics.base import Notice, OutOfReachError, Weight, term
from physics.base.interrupt import Progress, unreported
from physics.base.progress import reporting
from physics.driven.results import advice
from physics.driven.results.budget import (
    budget_of,
    evenly,
    part_names,
    scaled_to,
    variance_by_phase,
)
from physics.driven.results.digits import accuracy_of, error_digits
from physics.driven.results.hold import hold_time
from physics.driven.results.notices import NO_TARGET, floor_notices, target_notice
from physics.driven.results.result import DrivenCharge
from physics.driven.results.seen import filter_notice
from physics.driven.results.solving import solve
from physics.driven.results.target import target_of
from physics.driven.solver.solution import PeriodicState
from physics.kinetics.validity import validity_notices
from physics.model.drive import allows_cotunnelling
from physics.model.scenario import Scenario, ScenarioLike, drive_of, scenario_of

# The slack for the error with cotunnelling, which is shown to only two figures.
_ROUGH = 100.0
# For a cycle on the diamonds that is no turnstile, and whose count varies by more than one hit or
# miss could make it.
_STREAMING: advice.Diagnosis = (
    "The cycle itself causes the error: outside the diamonds, the bias drives electrons through at "
    "random. The budget counts that as heat.",
    (),
)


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
    with reporting(progress, "Solving") as report:
        result = unadvised(scenario, lambda share: report(0.7 * share))
        result = advised(scenario, result, lambda share: report(0.7 + 0.3 * share))
        report(1.0)
    return result


def unadvised(scenario: Scenario, progress: Progress = unreported) -> DrivenCharge:
    """All of `driven_charge` but the cure in its advice, which takes further solves."""
    first = 0.4 if omits_cotunnelling(scenario) else 1.0
    result = explained(scenario, lambda share: progress(first * share))
    return beside_cotunnelling(scenario, result, lambda s: progress(first + (1 - first) * s))


def explained(scenario: Scenario, progress: Progress = unreported) -> DrivenCharge:
    """The result with its budget, but without what needs further solves.

    So its advice names the error's cause but no cure, and it lacks the error with cotunnelling.
    """
    state = solve(scenario, progress=progress)
    if scenario.at_rest:
        return _transport(scenario, state, math.nan)
    target, drive = target_of(scenario, state), state.chain.drive
    result, names = _transport(scenario, state, target.charge), part_names(drive.law)
    missed = abs(result.charge - target.charge) > 0.5
    smoothed = filter_notice(scenario, target.charge) if missed else None
    diagnosis: advice.Diagnosis | None
    # In the first two cases no hop is to blame, so the error is spread evenly over the period.
    # A lower frequency cannot cure the first, which therefore counts as heat and not as haste.
    if missed and abs(target.slow - target.charge) > 0.5:
        parts, diagnosis = evenly("heat", names) * result.error, advice.astray(target)
    elif smoothed:
        parts, diagnosis = evenly("haste", names) * result.error, advice.IN_GATE_LINES
    else:
        parts = scaled_to(variance_by_phase(state), result.error, names)
        streams = math.isnan(target.slow) and abs(result.charge) > 0.5 and result.variance > 0.3
        diagnosis = _STREAMING if streams else None
        if names[parts.sum(axis=1).argmax()] in ("leakage", "andreev", "quasiparticles"):
            # If these are all that moves an electron, less of them is no cure.
            held_back = missed and drive.law.gap and abs(result.charge) < abs(target.charge)
            diagnosis = advice.BEHIND_GAP if held_back else None
    budget = budget_of(parts, result.error, names)
    sentence, cures = diagnosis or advice.diagnosis(scenario, budget, target)
    return replace(
        result,
        advice=sentence,
        cures=cures,
        budget=budget,
        budget_by_phase=parts,
        notices=(*result.notices, *filter(None, (smoothed, target_notice(scenario, target)))),
        hold_time=hold_time(scenario, drive) if scenario.cycle.rests else None,
        accuracy=accuracy_of(scenario, drive, result.charge, sum(budget[3:])),
    )


def advised(
    scenario: Scenario, result: DrivenCharge, progress: Progress = unreported
) -> DrivenCharge:
    """Adds a cure to the advice."""
    return replace(result, advice=advice.with_cure(scenario, result, progress))


def omits_cotunnelling(scenario: Scenario) -> bool:
    """Whether the drive leaves cotunnelling out, although it could be computed for this device."""
    return allows_cotunnelling(scenario.device) and not drive_of(scenario).cotunnelling


def beside_cotunnelling(
    scenario: Scenario, result: DrivenCharge, progress: Progress = unreported
) -> DrivenCharge:
    """Add the error that cotunnelling would give, if the drive leaves it out."""
    error, notices = with_cotunnelling(scenario, result.target, progress)
    return replace(result, error_with_cotunnelling=error, notices=result.notices + notices)


def transport(scenario: Scenario) -> DrivenCharge:
    """The numbers alone, for loops: no budget, no advice and no second solve."""
    state, target = solve(scenario), math.nan if scenario.at_rest else drive_of(scenario).target
    return _transport(
        scenario, state, target_of(scenario, state).charge if target is None else target
    )


def _transport(scenario: Scenario, state: PeriodicState, target: float) -> DrivenCharge:
    drive = state.chain.drive
    current = state.charge / drive.period / scenario.device.units.current.size
    charge, variance = state.charge + 0.0, max(state.variance, 0.0)
    if scenario.at_rest:
        charge = variance = math.nan
        current = 0.0 if state.chain.pump.in_equilibrium(drive) else current  # and not its rounding
    notices = validity_notices(scenario, "driven")
    if target == 0 and not scenario.bias_on_axis:
        notices.append(NO_TARGET)
    error = variance + (charge - target) ** 2
    notices += floor_notices(scenario, error, target)
    return DrivenCharge(
        charge=charge,
        variance=variance,
        target=target,
        error=error,
        current=current,
        notices=tuple(notices),
        accuracy=accuracy_of(scenario, drive, charge, error),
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
        error, effect = result.error, f"error is {error_digits(result.error)}"
    text = f"Cotunnelling is left out. With {term('drive.cotunnelling')} on, the {effect}."
    return error, (Notice("without_cotunnelling", Weight.WARNING, text),)
