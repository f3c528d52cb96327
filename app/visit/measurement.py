"""A visitor's measured map, and which scenarios have its axes. It never leaves their session."""

from collections import deque
from dataclasses import dataclass, field, replace
from typing import ClassVar
from weakref import WeakSet

import numpy as np

from physics import Circuit, MeasuredMap, Scenario, ScenarioError
from physics.base import Floats
from physics.fitting.circuits import Geometry, geometry_of, with_geometry
from physics.model.devices.device import MAX_ISLANDS
from physics.model.editing.sketch import sketch_of
from physics.model.scenario import view_of

from ..backend.layers import paper_layers
from ..backend.runner import BusyError
from ..state.sketch import edited, is_loop
from .stretch import Stretch

# For all visitors' maps together. Each also counts its fit's model and a packed picture.
MAX_SERVER_BYTES, _PICTURE_BYTES = 256_000_000, 500_000
# More than Undo can reach.
REMEMBERED = 120
# What can lie under the cycle. "fit" is the fitted signal, and "model" the model's conductance.
MEASURED_LAYERS = ("measurement", "fit", "difference")
_OF_PAPER = tuple(dict.fromkeys([*paper_layers(2), *paper_layers(MAX_ISLANDS)]))
LAYERS = (*MEASURED_LAYERS, "charge", "pumped", "direct", "differential", "model", *_OF_PAPER)


@dataclass(frozen=True)
class FitOutcome:
    """Of a fit. A guess is a circuit that only gives the map its axes, and lines to drag.

    An unconfirmed fit that the visitor did not guide is a guess too, until they accept it.
    """

    report: str  # JSON, for assets/js/measured/report.js
    is_guess: bool
    # One standard deviation of the fitted cycle's charge, and of its triple point's x and y
    errors: tuple[float, ...] = (0.0, 0.0, 0.0)
    stretch: Stretch = field(default_factory=Stretch)
    unconfirmed: bool = False


def has_honeycomb(scenario: Scenario) -> bool:
    return isinstance(scenario.device, Circuit) and scenario.device.islands == 2


def same_lines(start: Scenario, scenario: Scenario) -> bool:
    """Whether the honeycomb lies where it did, whatever the temperature and the cycle are."""
    if not (has_honeycomb(scenario) and is_loop(scenario)):
        return True
    near = start.cycle.center[0], start.cycle.center[1]
    try:
        first, second = (
            np.vstack([*vars(geometry_of(s, near)).values()]) for s in (start, scenario)
        )
    except ScenarioError:
        return False
    return np.allclose(first, second, rtol=0, atol=1e-9 * np.abs(first).max())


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
        self.before: Scenario | None = None  # the last one that came from no map
        self._outcomes: deque[tuple[object, FitOutcome]] = deque(maxlen=REMEMBERED)
        self._planes: deque[object] = deque(maxlen=REMEMBERED)
        self._dragged_at: tuple[float, float] | None = None
        self._all.add(self)

    @property
    def own(self) -> Scenario | None:
        """The visitor's own circuit, if they had one of two islands open before the map."""
        return self.before if self.before and has_honeycomb(self.before) else None

    def packed_model(self) -> bytes:
        """For the browser to keep. Taken from the map's median, it loses no digit that matters."""
        if self.model is None:
            return b""
        return np.asarray(self.model - np.nanmedian(self.map.values), "<f4").tobytes()

    def unpack_model(self, packed: bytes, circuit: object) -> None:
        values = self.map.values
        if len(packed) == 4 * values.size:
            offsets = np.frombuffer(packed, "<f4").astype(float).reshape(values.shape)
            self.model, self.modelled = offsets + np.nanmedian(values), circuit

    def adopt(self, start: Scenario, scenario: Scenario, outcome: FitOutcome) -> None:
        """`start` was made for this map, and `scenario` is what has become of it."""
        self._outcomes.appendleft((start.device, outcome))
        self._planes.extend({start.plane, scenario.plane}.difference(self._planes))
        self._dragged_at = None

    def outcome(self, start: Scenario, scenario: Scenario) -> FitOutcome | None:
        """That of the fit which the scenario began as; None if it has other axes than the map."""
        if not (has_honeycomb(scenario) and is_loop(scenario) and scenario.plane in self._planes):
            return None
        return next((each for device, each in self._outcomes if device == start.device), None)

    def lines(self, scenario: Scenario) -> Geometry:
        """With the crossing that was last dragged, or else the cycle's, if that is in view."""
        view = view_of(scenario)
        low, high = np.transpose([view.x, view.y])
        point = np.array(self._dragged_at or scenario.cycle.center)
        x, y = point if np.all((low <= point) & (point <= high)) else (low + high) / 2
        return geometry_of(scenario, (x, y))

    def with_lines(self, scenario: Scenario, lines: Geometry) -> Scenario:
        """Lines that lean as with virtual gates change the plane, but not its voltages."""
        moved = with_geometry(_carried(scenario, self.lines(scenario), lines), lines)
        self._planes.extend({moved.plane}.difference(self._planes))
        self._dragged_at = tuple(lines.triple_points.mean(axis=0))
        return moved


def _carried(scenario: Scenario, old: Geometry, new: Geometry) -> Scenario:
    """The cycle stays round its triple point, and grows with the distance to that one's partner."""
    sketch = sketch_of(scenario)
    cells = np.rint((sketch.center - old.triple_points) @ np.linalg.inv(old.periods))
    offsets = sketch.center - (old.triple_points + cells @ old.periods)
    k = np.linalg.norm(offsets, axis=1).argmin()
    before, after = (np.linalg.norm(np.diff(each.triple_points, axis=0)) for each in (old, new))
    growth = float(after / before)
    x, y = (new.triple_points[k] + cells[k] @ new.periods + growth * offsets[k]).tolist()
    half = sketch.half[0] * growth, sketch.half[1] * growth
    return edited(scenario, replace(sketch, center=(x, y), half=half))
