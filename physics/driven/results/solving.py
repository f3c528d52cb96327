"""Hands a scenario to the driven solver."""

import numpy as np

from physics.base import OutOfReachError, term
from physics.base.interrupt import Progress, unreported
from physics.driven.solver.periodic_state import periodic_state
from physics.driven.solver.reach import TOO_MANY_AT_REST, TooManyStatesError
from physics.driven.solver.solution import PeriodicState
from physics.model.cycles.pieces import Edges
from physics.model.pump import pump_of
from physics.model.scenario import Scenario, drive_of, reduced_drive_of

_RATES_APART = (
    "The direct current is out of reach, since some hops are so much slower than others that "
    "rounding would spoil it. Make the junctions more alike, or free a trapped electron by a "
    "higher temperature or by cotunnelling."
)


def solve(
    scenario: Scenario,
    *,
    variance: bool = True,
    slack: float = 1.0,
    progress: Progress = unreported,
) -> PeriodicState:
    drive = reduced_drive_of(scenario)
    path = Edges(np.zeros((2, 1)), np.ones(1)) if scenario.at_rest else scenario.cycle.pieces()
    pump = pump_of(scenario.device, scenario.axes)
    try:
        return periodic_state(pump, path, drive, slack=slack, variance=variance, progress=progress)
    except OutOfReachError as refusal:
        too_many = isinstance(refusal, TooManyStatesError)
        # The solver's own advice is about a cycle and its frequency.
        text = TOO_MANY_AT_REST if too_many else _RATES_APART
        text = text if scenario.at_rest else refusal.message.marked
        if too_many and drive_of(scenario).noise:
            text += (
                f" The charge noise adds many states, so try it with {term('drive.noise')} at 0."
            )
        raise OutOfReachError(text) from None
