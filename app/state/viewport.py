"""Where the map looks. Pulses have no map, so each function here leaves them as they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics import Scenario, View
from physics.model.scenario import open_part, pump_for, view_around, view_of

# Round a cycle that the map widens for, as a share of the cycle's extent
_MARGIN = 0.06


def _looking(scenario: Scenario, where: Callable[[Scenario], View | None]) -> Scenario:
    return replace(scenario, view=where(scenario)) if scenario.cycle.is_loop else scenario


def with_fixed_view(scenario: Scenario) -> Scenario:
    """Without a view of its own, the map would follow the cycle."""
    return scenario if scenario.view else _looking(scenario, view_of)


def with_view(scenario: Scenario, view: View | None) -> Scenario:
    """As much of this view as has no negative coupling; without one, a view round the cycle."""
    return _looking(scenario, lambda s: open_part(pump_for(s), view or view_around(s)))


def following_cycle(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the map brought along if its cycle has moved out of reach."""
    if after.cycle == before.cycle:
        return after
    return _looking(after, lambda s: s.view if _in_view(s) else view_around(s))


def widened(before: Scenario, after: Scenario) -> Scenario:
    """`after`, on the map of `before` made wide enough for its cycle."""

    def wider(scenario: Scenario) -> View:
        view, box = view_of(before), scenario.cycle.bounding_box()
        box += _MARGIN * np.ptp(box, axis=1, keepdims=True) * [-1, 1]
        ends = np.hstack([box, [view.x, view.y]])
        return open_part(pump_for(scenario), View(*((row.min(), row.max()) for row in ends)))

    return _looking(after, wider)


def _in_view(scenario: Scenario) -> bool:
    """Whether enough of the cycle shows to grab it."""
    view, box = view_of(scenario), scenario.cycle.bounding_box()
    low, high = np.transpose([view.x, view.y])
    middle, extent = box.mean(axis=1), np.ptp(box, axis=1)
    return bool(np.all((low <= middle) & (middle <= high) & (extent <= 1.001 * (high - low))))
