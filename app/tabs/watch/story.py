"""One period told as whole electrons: the likeliest charge state at each instant."""

from dataclasses import dataclass

import numpy as np

from physics import Scenario
from physics.base import Floats
from physics.driven.results.seen import seen_path
from physics.model.devices.lattice import Lattice, LowestStates
from physics.model.drive import reduce_drive
from physics.model.scenario import pump_for

INSTANTS = 241
PHASE = np.linspace(0, 1, INSTANTS)
# The story begins at most this many instants before its first hop.
_LEAD_IN = 30


@dataclass(frozen=True)
class Story:
    """Rows over the instants of one period, which begins at the cycle's instant `start`.

    point: what the device sees, behind the gate lines.
    gaps: with what the leads' voltages add to them.
    bias: in k_BT.
    """

    start: int
    point: Floats
    gaps: Floats
    alpha: Floats
    states: Floats
    bias: Floats


def story_of(scenario: Scenario, occupation: Floats | None = None) -> Story:
    """A driven pump lags, so it gives its `occupation` at PHASE; else the ground state is shown."""
    pump, path = pump_for(scenario), seen_path(scenario)
    points = path.point(*path.locate(PHASE))
    gaps, bias = pump.gaps.at(points), pump.bias.at(points)
    if scenario.drive:
        drive = reduce_drive(scenario.device, scenario.drive)
        gaps, bias = gaps + drive.gap_shift[:, None], bias + drive.bias
    lattice = pump.lattice
    states = lattice.ground(gaps) if occupation is None else _nearest(lattice, occupation)
    start = _before_first_hop(states[:, :-1])
    rows = (points, gaps, pump.couplings.at(points).clip(0), states, bias)
    point, gaps, alpha, states, bias = (starting_at(start, row) for row in rows)
    return Story(start, point, gaps, alpha, states, bias[0])


def starting_at(start: int, rows: Floats) -> Floats:
    """Periodic rows, whose last instant is the first again, from another instant on."""
    return np.hstack([rows[:, start:-1], rows[:, : start + 1]])


def _nearest(lattice: Lattice, occupation: Floats) -> Floats:
    """The charge state closest to a mean. Of two that share the chance, it is the likelier."""
    if isinstance(lattice, LowestStates):
        return lattice.ground(1 - occupation.sum(axis=0) - occupation)
    stiffness = lattice.stiffness
    return lattice.ground(np.diag(stiffness)[:, None] / 2 - stiffness @ occupation)


def _before_first_hop(states: Floats) -> int:
    """An instant late in the longest stay in an emptiest state."""
    count = states.shape[1]
    ends = np.flatnonzero((states != np.roll(states, -1, axis=1)).any(axis=0))
    if not len(ends):
        return 0
    lengths = (ends - np.roll(ends, 1)) % count
    chosen = np.lexsort((-lengths, states[:, ends].sum(axis=0)))[0]
    return int((ends[chosen] - min(_LEAD_IN, lengths[chosen] // 2)) % count)
