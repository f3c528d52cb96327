"""The intended charge, against which a pump's error is counted."""

import math
from typing import NamedTuple

from physics.adiabatic.charge import line_charge
from physics.base import OutOfReachError
from physics.driven.results.solving import solve
from physics.driven.solver.periodic_state import slack_for
from physics.driven.solver.solution import PeriodicState
from physics.kinetics.turnstile import turnstile_charge
from physics.model.scenario import Scenario, drive_of

# A pump sits on the plateau of n electrons if its error about n is below `_PLATEAU`. If the slow
# cycle pumps another number than n or 0, the error must be below `_CLEAR_PLATEAU`.
_PLATEAU, _CLEAR_PLATEAU = 0.25, 0.1


class Target(NamedTuple):
    """The intended charge, and how it came about."""

    charge: float
    # The adiabatic charge, or for a turnstile what the bias takes through. NaN if there is neither.
    slow: float
    by_bias: bool  # whether it is a turnstile
    on_other_plateau: bool = False  # whether `charge` is the driven pump's plateau, and not `slow`


def target_of(scenario: Scenario, state: PeriodicState | None) -> Target:
    """The user's target, or else the plateau that the `state` is on, or else the slow charge.

    With the bias on an axis only a turnstile has a slow charge. Any other cycle is then measured
    against the whole number that is nearest to what it moves.
    """
    drive, on_axis = drive_of(scenario), scenario.bias_on_axis
    slow = 0.0 if on_axis else line_charge(scenario)
    by_bias = 0 if round(slow) else turnstile_charge(scenario)
    slow, plateau = by_bias or slow, round(state.charge) if state else 0
    if on_axis and not by_bias:
        # Just short of the thresholds, heat still makes a turnstile of it.
        counts = bool(state and plateau and state.error_about(plateau) < _CLEAR_PLATEAU)
        charge = float(plateau) if drive.target is None else drive.target
        return Target(charge, plateau if counts else math.nan, counts)
    if state and plateau not in (0, round(slow)):
        on_it = state.error_about(plateau) < (_CLEAR_PLATEAU if round(slow) else _PLATEAU)
        if on_it and drive.target in (None, plateau):
            # Heat helps a warm turnstile over steps that a cold one could not take.
            turnstile = bool(by_bias or not round(slow)) and plateau * drive.bias > 0
            turnstile |= on_axis and plateau * by_bias > 0
            return Target(float(plateau), slow, turnstile, on_other_plateau=drive.target is None)
    return Target(float(round(slow)) if drive.target is None else drive.target, slow, bool(by_bias))


def intended_charge(scenario: Scenario) -> float:
    """The charge of `target_of`, from a rough solution of its own. NaN for a scenario at rest."""
    if scenario.at_rest:
        return math.nan
    if (given := drive_of(scenario).target) is not None:
        return given
    try:
        return target_of(scenario, solve(scenario, slack=slack_for(_CLEAR_PLATEAU))).charge
    except OutOfReachError:
        return target_of(scenario, None).charge
