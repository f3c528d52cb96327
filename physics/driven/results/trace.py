"""Occupations and currents along one period, adiabatic or driven."""

from dataclasses import replace

import numpy as np

from physics.adiabatic.trace import CycleTrace, played_fields, trace_adiabatic
from physics.base import Notice, ScenarioError, Weight
from physics.driven.results.solving import solve
from physics.kinetics.validity import validity_notices
from physics.model.scenario import Scenario, ScenarioLike, scenario_of

_IGNORED = Notice(
    "drive_ignored",
    Weight.WARNING,
    "This trace is the adiabatic one at zero bias, and ignores the scenario's drive. "
    "For the driven pump, pass driven=True.",
)


def trace_cycle(scenario: ScenarioLike, *, samples: int = 257, driven: bool = False) -> CycleTrace:
    """The islands' occupations and the junctions' currents in the course of one period.

    By default the trace is adiabatic and ignores `scenario.drive`, as a notice then says. The
    current through junction 0 follows from the `emissivity` A, and each island keeps a part of it:

        I_0 = A · dX/dt        I_r = I_(r−1) − d⟨N_r⟩/dt

    At order 1 the currents also hold the paper's broadening term.

    samples: the number of evenly spaced instants, the period's start and end included.
    driven: follow the periodic state under the drive instead. Each current is then the mean between
        the two neighbouring instants.

    The result is a `CycleTrace`. For M islands, its `occupation` has the shape (M, samples). Its
    `current`, in electrons per period, and the electrons `transferred` have (M + 1, samples).

    By the end of the period, the same charge has passed each junction:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> trace = ip.trace_cycle(pump, samples=101)
    >>> trace.occupation.shape, trace.current.shape
    ((2, 101), (3, 101))
    >>> trace.transferred[:, -1].round(4)
    array([0.9945, 0.9945, 0.9945])
    """
    scenario = scenario_of(scenario)
    if samples < 2:
        raise ScenarioError(f"samples must be 2 or more, but is {samples}.")
    if driven:
        return trace_driven(scenario, samples)
    trace = trace_adiabatic(scenario, samples)
    notices = [each for each in validity_notices(scenario) if each.code != _IGNORED.code]
    return replace(trace, notices=(*notices, _IGNORED) if scenario.drive else tuple(notices))


def trace_driven(scenario: Scenario, samples: int) -> CycleTrace:
    phase, played = np.linspace(0, 1, samples), scenario.cycle.pieces()
    state = solve(scenario, variance=False)
    occupation, transferred = state.sample(phase)
    return CycleTrace(
        phase=phase,
        occupation=occupation,
        current=np.gradient(transferred, phase, axis=1),
        transferred=transferred,
        parts={},
        seen=state.pieces.point(*state.pieces.locate(phase)),
        notices=tuple(validity_notices(scenario, "driven")),
        **played_fields(scenario, played.point(*played.locate(phase))),
    )
