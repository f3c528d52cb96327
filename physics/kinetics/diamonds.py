"""Coulomb diamonds: where in a plane with the bias each charge state is blockaded."""

import numpy as np

from physics.base import Floats
from physics.kinetics.stability import Region, clipped, stability_regions
from physics.model.devices.lattice import LowestStates, hops
from physics.model.pump import Pump
from physics.model.scenario import View


def blockade_regions(pump: Pump, view: View) -> list[Region]:
    """Each state's diamond, whose edges are the thresholds of the hops that leave it.

    With superconducting leads the diamonds overlap, and there the island keeps either state.
    """
    ground = [region.state for region in stability_regions(pump, view)]
    moves = hops(pump.device.islands)
    # A state's diamond can reach into the view though it is nowhere the ground state there.
    states = {tuple((state + move).tolist()) for state in ground for move in (*moves, *-moves)}
    found = (
        clipped(state, view, _thresholds(pump, state).tolist())
        for state in sorted({*ground, *states})
        if _exists(pump, np.array(state))
    )
    return [region for region in found if region]


def _exists(pump: Pump, state: Floats) -> bool:
    return not isinstance(pump.lattice, LowestStates) or (state.min() >= 0 and state.sum() <= 1)


def _thresholds(pump: Pump, state: tuple[int, ...]) -> Floats:
    """A row (a, b, c) for each hop out of the state, which is blocked where a·x + b·y + c > 0."""
    lattice, gaps, islands = pump.lattice, pump.gaps, pump.device.islands
    moves = np.vstack([hops(islands), -hops(islands)])
    at_lead = np.tile(np.isin(np.arange(islands + 1), [0, islands]), 2)
    field = lattice.field(gaps.origin[:, None], np.array(state, dtype=float)[:, None])
    costs = np.hstack([moves @ gaps.slope, lattice.energies(moves, field)])
    # A hop to or from a lead gains half of the bias if it goes rightwards, and must pay the gap.
    half_bias = np.append(pump.bias.slope, pump.bias.origin) / 2
    costs -= np.outer(at_lead * np.repeat([1, -1], islands + 1), half_bias)
    costs[:, -1] += at_lead * pump.law.gap
    return costs[[_exists(pump, state + move) for move in moves]]
