"""Cycles kept for comparison. Each belongs to the plane or the gates on which it was pinned."""

from physics import Scenario, ScenarioError
from physics.base import checks
from physics.model.cycles.plane import Axes

from ..state.keeping import if_valid
from ..state.sketch import check_drawable

_NAMES = ("pin A", "pin B", "pin C")
MAX_PINS = len(_NAMES)
_MOST_KEPT = 4 * MAX_PINS  # on all planes together


class Pins:
    def __init__(self, pins: list[tuple[str, Scenario]] | None = None) -> None:
        named = {checks.choice("The pin", name, _NAMES): pin for name, pin in pins or []}
        for pin in named.values():
            check_drawable(pin)
        self._pins = list(named.items())

    def within(self, axes: Axes) -> dict[str, Scenario]:
        return {name: pin for name, pin in self._pins if pin.axes == axes}

    def add(self, scenario: Scenario) -> None:
        check_drawable(scenario)
        here = self.within(scenario.axes)
        if any(pin.cycle == scenario.cycle for pin in here.values()):
            raise ScenarioError("This cycle is pinned already. Change it, and pin it again.")
        if len(here) == MAX_PINS:
            raise ScenarioError(f"At most {MAX_PINS} cycles can be pinned. Remove one first.")
        name = next(name for name in _NAMES if name not in here)
        self._pins = [*self._pins, (name, scenario)][-_MOST_KEPT:]

    def carry(self, axes: Axes, scenario: Scenario) -> None:
        """Copy the pins of these axes to the scenario's, where x and y are the same voltages."""
        if not self.within(scenario.axes):
            pins = self.within(axes).items()
            copies = [
                (name, if_valid(scenario, cycle=pin.cycle, editor=pin.editor)) for name, pin in pins
            ]
            self._pins = [*self._pins, *((name, pin) for name, pin in copies if pin)][-_MOST_KEPT:]

    def remove(self, name: object, axes: Axes) -> None:
        self._pins = [(n, pin) for n, pin in self._pins if (n, pin.axes) != (name, axes)]
