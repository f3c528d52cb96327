"""A visitor's measured map, and which scenarios have its axes. It never leaves their session."""

from collections import deque
from dataclasses import dataclass
from typing import ClassVar
from weakref import WeakSet

from physics import Circuit, MeasuredMap, Scenario
from physics.base.arrays import Floats
from physics.fitting.circuits import Geometry, geometry_of, with_geometry

from ..backend.runner import BusyError

# For all visitors' maps together. Each also counts its fit's model and a packed picture.
MAX_SERVER_BYTES, _PICTURE_BYTES = 256_000_000, 500_000
# More than Undo can reach.
_REMEMBERED = 120
# What can lie under the cycle. "fit" is the fitted signal, and "model" the model's conductance.
MEASURED_LAYERS = ("measurement", "fit", "difference")
LAYERS = (*MEASURED_LAYERS, "charge", "pumped", "direct", "model")


@dataclass(frozen=True)
class Look:
    """What lies under the cycle, and how a measurement is drawn."""

    layer: str = "charge"
    slope: str = ""  # the axis of the derivative
    level: bool = False


@dataclass(frozen=True)
class FitOutcome:
    """Of a fit. A guess is a circuit that only gives the map its axes, and lines to drag."""

    report: str  # JSON, for assets/js/measured/report.js
    is_guess: bool


def has_honeycomb(scenario: Scenario) -> bool:
    return isinstance(scenario.device, Circuit) and scenario.device.islands == 2


class Measurement:
    """`token` is the browser's name for it. `like` gave the last fit what a map cannot fix."""

    _all: ClassVar[WeakSet["Measurement"]] = WeakSet()

    def __init__(self, token: str, measured: MeasuredMap, replaces: "Measurement | None") -> None:
        maps = [measured, *(each.map for each in self._all if each is not replaces)]
        if sum(2 * each.values.nbytes + _PICTURE_BYTES for each in maps) > MAX_SERVER_BYTES:
            raise BusyError(
                f"The server's {MAX_SERVER_BYTES // 10**6} MB for measured maps are taken by "
                "other visitors. Try again later, or use `islandpump fit`."
            )
        self.token = token
        self.map: MeasuredMap = measured
        # The last fit's signal on the map's own points, and the circuit that it found
        self.model: Floats | None = None
        self.modelled: object = None
        self.like: Scenario | None = None
        self.opened_over: Scenario | None = None
        self._outcomes: deque[tuple[object, FitOutcome]] = deque(maxlen=_REMEMBERED)
        self._planes: deque[object] = deque(maxlen=_REMEMBERED)
        self._dragged_at: tuple[float, float] | None = None
        self._all.add(self)

    def adopt(self, start: Scenario, scenario: Scenario, outcome: FitOutcome) -> None:
        """`start` was made for this map, and `scenario` is what has become of it."""
        self._outcomes.appendleft((start.device, outcome))
        self._planes.extend({start.plane, scenario.plane}.difference(self._planes))
        self._dragged_at = None

    def outcome(self, start: Scenario, scenario: Scenario) -> FitOutcome | None:
        """That of the fit which the scenario began as; None if it has other axes than the map."""
        if not (
            has_honeycomb(scenario) and scenario.cycle.is_loop and scenario.plane in self._planes
        ):
            return None
        return next((each for device, each in self._outcomes if device == start.device), None)

    def lines(self, scenario: Scenario) -> Geometry:
        return geometry_of(scenario, self._dragged_at)

    def with_lines(self, scenario: Scenario, lines: Geometry) -> Scenario:
        """Lines that lean as with virtual gates change the plane, but not its voltages."""
        moved = with_geometry(scenario, lines)
        self._planes.extend({moved.plane}.difference(self._planes))
        self._dragged_at = tuple(lines.triple_points.mean(axis=0))
        return moved
