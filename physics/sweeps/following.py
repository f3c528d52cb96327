"""Keeps a cycle on its triple point while a sweep changes the device."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from physics.base import Floats, Ints, NotApplicableError
from physics.kinetics.stability import nearest_triple_point
from physics.model.editing.parameters import shifted
from physics.model.editing.settings import Point, setting_of, with_settings
from physics.model.pump import Pump
from physics.model.scenario import Scenario, pump_for

# In k_BT: at a triple point, the states that meet cost less than this.
_DEGENERATE = 1e-6


def varied(scenario: Scenario, values: Mapping[str, Point], *, follow: bool = False) -> Scenario:
    """The scenario at one point of a sweep.

    With `follow`, the cycle moves as far as the triple point that was nearest to it. That is the
    point where the same three charge states meet, however far it has gone.
    """
    changed = with_settings(scenario, values)
    if not follow:
        return changed
    if not (found := _triple_point(scenario)):
        raise NotApplicableError(
            "Only a loop near a triple point can follow it, but this scenario has none. Leave the "
            "cycle where it is."
        )
    before, after = (_meeting(pump_for(each), *found) for each in (scenario, changed))
    return shifted(changed, after - before)


def can_follow(scenario: Scenario, names: Iterable[str]) -> bool:
    """Whether the cycle has a triple point, and one of these settings may move that."""
    moving = any(not setting_of(scenario, name).keeps_target for name in names)
    return moving and _triple_point(scenario) is not None


@lru_cache(maxsize=8)
def _triple_point(scenario: Scenario) -> tuple[Floats, Ints] | None:
    """One of the states that meet at the cycle's triple point, and the moves to the others."""
    cycle = scenario.cycle
    if scenario.at_rest or len(scenario.axes.axes) != 2 or scenario.bias_on_axis:
        return None
    pump = pump_for(scenario)
    if (point := nearest_triple_point(pump, (cycle.center[0], cycle.center[1]))) is None:
        return None
    gaps = pump.gaps.at(np.c_[list(point)])
    state = pump.lattice.ground(gaps)
    return state, np.flatnonzero(pump.lattice.rivals(gaps, state) < _DEGENERATE)


def _meeting(pump: Pump, state: Floats, moves: Ints) -> Floats:
    """The point of the plane at which these moves from `state` cost nothing."""
    costs = pump.lattice.rivals(pump.gaps.origin[:, None], state)[moves, 0]
    point: Floats = np.linalg.lstsq(pump.lattice.moves[moves] @ pump.gaps.slope, -costs)[0]
    return point
