"""Between a measured map's voltages and the axes of a scenario that is fitted behind lossy lines.

Such a scenario's axes are in the generator's volts. They are the map's voltages, stretched about
the cycle's centre by 1 over each gate line's gain.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from physics import Ellipse, Scenario, View
from physics.base import Floats
from physics.fitting.circuits import before_lines


@dataclass(frozen=True)
class Stretch:
    """The default stretches nothing."""

    centre: tuple[float, ...] = (0.0, 0.0)
    gains: tuple[float, ...] = (1.0, 1.0)

    def __bool__(self) -> bool:
        return self.gains != (1.0, 1.0)

    @property
    def inverse(self) -> "Stretch":
        return Stretch(self.centre, tuple(1 / gain for gain in self.gains))

    def of_box(self, box: ArrayLike) -> Floats:
        """`box` has a row (low, high) for x and one for y."""
        centre, gains = np.array([self.centre, self.gains])[..., None]
        stretched: Floats = centre + (np.asarray(box) - centre) / gains
        return stretched

    def of_view(self, view: View) -> View:
        return View(*self.of_box([view.x, view.y]).tolist()) if self else view

    def of_lines(self, scenario: Scenario) -> Scenario:
        """A scenario with the same honeycomb on the stretched axes, to start a fit from."""
        if not self:
            return scenario
        plane, point = before_lines(
            scenario.plane, Ellipse(self.centre, (0, 0)), np.array(self.gains)
        )
        return Scenario(scenario.device, plane, point, drive=scenario.drive)
