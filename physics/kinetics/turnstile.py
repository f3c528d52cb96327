"""Recognises a turnstile: a cycle whose gates set the pace, while the bias sets the direction.

Its adiabatic charge is 0, since that is for zero bias. Its intended charge is found by following
the charge state through the cycle at zero temperature, taking each hop as soon as it is downhill.
A hop to or from a superconducting lead must gain the lead's gap as well.
"""

import itertools

import numpy as np

from physics.base import Floats
from physics.model.devices.lattice import AllStates, hops
from physics.model.pump import Pump
from physics.model.scenario import Scenario, pump_for, reduced_drive_of

# In k_BT: against heat, a smaller bias cannot decide which way an electron goes.
_LEAST_BIAS = 1.0
# With more hops in a period, the bias drives a direct current or the cycle is far too wide.
_MOST_HOPS = 400
# The cycle is followed as a polygon through this many instants, and through its own corners unless
# it has more than the second number.
_INSTANTS, _MAX_CORNERS = 65, 200
# In k_BT: a hop that has just been taken at no cost must not be taken back.
_ROUNDING = 1e-6


def turnstile_charge(scenario: Scenario, outline: Floats | None = None) -> int:
    """The electrons that the bias takes through in each cycle; 0 unless this is a turnstile.

    A closed `outline`, (axes, n), takes the cycle's place.
    """
    if scenario.at_rest or not scenario.drive:
        return 0
    pump, drive = pump_for(scenario), reduced_drive_of(scenario)
    if not (isinstance(pump.lattice, AllStates) and pump.is_biased(drive)):
        return 0
    points = scenario.cycle.outline(_INSTANTS, _MAX_CORNERS) if outline is None else outline
    delta, bias = pump.gaps.at(points), pump.bias_at(points, drive)
    if np.abs(bias).max() < _LEAST_BIAS:
        return 0
    shift, gap = drive.gap_shift[:, None], drive.law.gap
    count = _downhill_count(pump, delta + shift, bias, gap)
    if pump.bias.varies:
        return count
    # A pump moves the same charge whichever way the bias points.
    if count * drive.bias <= 0 or _downhill_count(pump, delta - shift, -bias, gap) == count:
        return 0
    return count


def _downhill_count(pump: Pump, delta: Floats, bias: Floats, gap: float) -> int:
    """The electrons that enter from the left in the second lap round the gaps `delta` (M, n).

    It is 0 if the hops never end, and if the lap does not end in the state in which it began.
    """
    lattice, islands = pump.lattice, len(delta)
    moves = np.vstack([hops(islands), -hops(islands)])
    junction, sense = np.tile(np.arange(islands + 1), 2), np.repeat([1, -1], islands + 1)
    work = np.isin(junction, [0, islands]) * (np.outer(bias / 2, sense) - gap)
    # `costs` is what each hop would cost at each instant if the state stayed the first ground
    # state. Taking hop k changes all costs by `coupling[k]`, and `added` sums those changes.
    costs = lattice.energies(moves, lattice.field(delta, lattice.ground(delta[:, :1]))).T - work
    coupling, added = moves @ lattice.stiffness @ moves.T, np.zeros(len(moves))
    for _ in range(2):
        taken = []
        for before, after in itertools.pairwise(costs):
            share = 0.0
            while found := _next_hop(before + added, after + added, share):
                hop, share = found
                added = added + coupling[hop]
                taken.append(hop)
                if len(taken) > _MOST_HOPS:
                    return 0
    if moves[taken].sum(axis=0).any():
        return 0
    return int((sense * (junction == 0))[taken].sum())


def _next_hop(before: Floats, after: Floats, share: float) -> tuple[int, float] | None:
    """The next hop to turn downhill along an edge of the cycle, and where it does; else None.

    The hops' costs go linearly from `before` to `after`. Places count from 0 to 1 along the edge,
    and the search starts at `share`.
    """
    now = before + share * (after - before)
    if now.min() < -_ROUNDING:
        return int(now.argmin()), share
    falling = np.flatnonzero(after < -_ROUNDING)
    if not len(falling):
        return None
    zeros = before[falling] / (before - after)[falling]
    return int(falling[zeros.argmin()]), float(zeros.min())
