"""The density over a scenario's view, for a picture that stands alone."""

import numpy as np

from physics import Scenario, density
from physics.adiabatic.mean_density import energy_step, mean_density
from physics.base import Floats
from physics.model.planar import mapped
from physics.model.scenario import pump_for, view_of

_POINTS = 161


def map_values(scenario: Scenario) -> tuple[Floats, Floats, Floats, bool]:
    """x, y and B[y, x]; and whether B is each pixel's mean, as points would miss the peaks."""
    scenario = mapped(scenario)
    pump, view = pump_for(scenario), view_of(scenario)
    if energy_step(pump, view, _POINTS) < 1:
        x, y = (np.linspace(low, high, _POINTS) for low, high in (view.x, view.y))
        return x, y, density(scenario, x, y[:, None]), False
    x, y = (np.linspace(low, high, 2 * _POINTS + 1)[1::2] for low, high in (view.x, view.y))
    return x, y, mean_density(pump, view, _POINTS), True
