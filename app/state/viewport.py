"""Keeps the cycle on the map."""

from dataclasses import replace

import numpy as np

from physics import Scenario
from physics.model.scenario import view_around, view_of


def following_cycle(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the map brought along if its cycle has moved out of reach."""
    if not after.cycle.is_loop or after.cycle == before.cycle or _in_view(after):
        return after
    return replace(after, view=view_around(after))


def _in_view(scenario: Scenario) -> bool:
    """Whether enough of the cycle shows to grab it."""
    view, box = view_of(scenario), scenario.cycle.bounding_box()
    low, high = np.transpose([view.x, view.y])
    middle, extent = box.mean(axis=1), np.ptp(box, axis=1)
    return bool(np.all((low <= middle) & (middle <= high) & (extent <= 1.001 * (high - low))))
