"""Where the map looks. Each function here leaves a scenario without a map as it is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics import Scenario, View
from physics.base import Floats
from physics.model.scenario import open_part, pump_for, view_around, view_of

# Round a cycle that the map widens for, as a share of the cycle's extent
_MARGIN = 0.06
# A map that follows a slider widens by more, so that it need not be computed anew at each step.
_ROOM = 0.25


def _looking(scenario: Scenario, where: Callable[[Scenario], View | None]) -> Scenario:
    has_map = scenario.cycle.is_loop and not scenario.at_rest
    return replace(scenario, view=where(scenario)) if has_map else scenario


def with_fixed_view(scenario: Scenario) -> Scenario:
    """Without a view of its own, the map would follow the cycle."""
    return scenario if scenario.view else _looking(scenario, view_of)


def with_view(scenario: Scenario, view: View | None) -> Scenario:
    """As much of this view as has no negative coupling; without one, a view round the cycle."""
    return _looking(scenario, lambda s: open_part(pump_for(s), view or view_around(s)))


def without_view(scenario: Scenario) -> Scenario:
    """Without what only says how the map and the cycle's handles are drawn."""
    return replace(scenario, view=None, editor=None)


def following_cycle(before: Scenario, after: Scenario) -> Scenario:
    """`after`, on a map that keeps its cycle in view.

    A visitor who has zoomed in on a part of the cycle keeps that view, as long as it shows the
    cycle's middle and the cycle does not grow.
    """
    if after.bias_on_axis and bool(before.device.rate_law.gap) != bool(after.device.rate_law.gap):
        # A gap moves the diamonds' edges far out.
        return _looking(after, view_around)
    if after.cycle == before.cycle or not after.cycle.is_loop or after.at_rest:
        return after
    if not _shows(after, -0.5):
        return _looking(after, view_around)
    grows = not before.cycle.is_loop or np.any(_extent(after) > 1.001 * _extent(before))
    if _shows(after, _MARGIN) or not (grows or _shows(before, _MARGIN)):
        return after
    return widened(after, after, _ROOM)


def widened(before: Scenario, after: Scenario, margin: float = _MARGIN) -> Scenario:
    """`after`, on the map of `before` made wide enough for its cycle."""
    return _looking(after, lambda scenario: _wider(view_of(before), scenario, margin))


def _wider(view: View, scenario: Scenario, margin: float) -> View:
    """The view with the cycle and a margin added. A margin of -0.5 adds only the cycle's middle."""
    box = scenario.cycle.bounding_box() + margin * np.outer(_extent(scenario), [-1, 1])
    ends = np.hstack([box, [view.x, view.y]])
    return open_part(pump_for(scenario), View(*((row.min(), row.max()) for row in ends)))


def _extent(scenario: Scenario) -> Floats:
    extent: Floats = np.ptp(scenario.cycle.bounding_box(), axis=1)
    return extent


def _shows(scenario: Scenario, margin: float) -> bool:
    """Whether the map holds the cycle with this margin, as far as no coupling is negative."""
    view = view_of(scenario)
    now, needed = (np.array([each.x, each.y]) for each in (view, _wider(view, scenario, margin)))
    return bool(np.all((needed - now) * [-1, 1] <= 1e-9 * np.diff(now)))
