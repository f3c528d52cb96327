"""The time steps that all points of a map share, since the same cycle is played about each."""

import numpy as np

from physics.adiabatic.quadrature import between
from physics.base import Floats, OutOfReachError
from physics.base.thinning import corners
from physics.driven.maps.batch import AT_REST, RULE, Nodes
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.gate_lines import FilteredEdges, filtered
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# In k_BT: the length of the coarsest steps. Rates are smooth enough on this scale that halving a
# step shows its error.
_FIRST_STEP = 8.0
# Even a tiny cycle gets this many steps, to follow its shape.
_LEAST_STEPS = 8
# In k_BT: a vertex this close to the straight line between its neighbours needs no step of its own.
_STRAIGHT = 0.03
# In k_BT × periods. After each vertex the gate lines settle, and that gets steps of its own
# until the rest of it, integrated over time, is below this.
_SETTLED = 1e-6
# With more steps, a single point would take seconds.
_MAX_STEPS = 200_000


def first_cuts(pump: Pump, drive: ReducedDrive, cycle: Cycle | None, slack: float) -> Floats:
    """The fractions of the period at which the coarsest steps start, and 1."""
    if cycle is None:
        return np.array([0.0, 1.0])
    path = filtered(cycle.pieces(), drive.response_time)
    phase = path.phase
    if isinstance(path, FilteredEdges):
        piece, t = path.settling(pump.energy_rate, _SETTLED)
        phase = np.union1d(phase, phase[piece] + t * path.shares[piece])
    points = path.point(*path.locate(phase))
    # A coupling that changes by all of itself counts like an energy that moves by one step.
    strongest = np.maximum(pump.alpha(points).max(axis=1, keepdims=True), 1e-300)
    couplings = _FIRST_STEP * pump.couplings.slope / strongest
    values = np.vstack([pump.move_slopes, couplings]) @ points
    way = np.append(0, np.abs(np.diff(values)).max(axis=0).cumsum())
    kept = corners(phase, values, _STRAIGHT * slack**0.5)[0] if path.has_corners else [0, -1]
    steps = np.maximum(np.diff(way[kept]) / _FIRST_STEP, np.diff(phase[kept]) * _LEAST_STEPS)
    # The error goes as the cube of a step.
    ends = np.append(0, np.ceil(steps / slack ** (1 / 3)).cumsum())
    if ends[-1] > _MAX_STEPS:
        raise OutOfReachError(
            f"A map of the pumped current may take at most {_MAX_STEPS:,} time steps, but this "
            f"cycle needs {ends[-1]:,.0f}. Make it smaller or simpler, or raise the temperature."
        )
    return np.interp(np.arange(ends[-1] + 1), ends, phase[kept])


def halved(cuts: Floats) -> Floats:
    return np.interp(np.arange(2 * len(cuts) - 1) / 2, np.arange(len(cuts)), cuts)


def nodes_of(cycle: Cycle | None, drive: ReducedDrive, cuts: Floats) -> Nodes:
    if cycle is None:
        return AT_REST
    path = filtered(cycle.pieces(), drive.response_time)
    phase = between(cuts[:-1], cuts[1:], RULE.nodes).T.ravel()
    offset = path.point(*path.locate(phase)) - np.array(cycle.working_point)[:, None]
    return Nodes(offset, np.outer(RULE.weights, np.diff(cuts)).ravel())
