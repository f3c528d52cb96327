"""A cycle as people edit it: a shape inside a tilted frame.

Handles, sliders and sweeps all change a sketch, so they cannot disagree. The browser's half is
assets/js/geometry/sketch.js.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from physics.base import Floats, NotApplicableError
from physics.model.cycles.cycle import Ellipse, Polygon, Sines
from physics.model.cycles.plane import Weights
from physics.model.cycles.pulses import Pulses
from physics.model.scenario import Editor, Scenario

Pair = tuple[float, float]

# Sizes and tilts need one scale for both axes. This much α counts as one k_BT, and a voltage is
# counted in mV.
ALPHA_STEP = VOLT_STEP = 1e-3
# With more vertices than this, a handle on each would bury the cycle.
MAX_HANDLES = 40
# A frame thinner than this share of its length stands for a cycle with no width at all.
_FLAT = 2e-9
# The shapes that fill their frame with an ellipse, and have no vertices.
_ROUND = ("ellipse", "sines")
# Each starts where the islands are emptiest, so that an animation begins before the first hop.
_CORNERS = {
    "rectangle": ((1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)),
    "triangle": ((0.0, 1.0), (-1.0, -1.0), (1.0, -1.0)),
}


@dataclass(frozen=True)
class Sketch:
    """A point of the cycle is center + step · rotation(tilt) · half · point."""

    shape: str
    center: Pair
    half: Pair  # the frame's half-sides, in axis steps
    tilt: float
    clockwise: bool
    points: tuple[Pair, ...]  # within the frame, −1 to 1; none for an ellipse or sines
    durations: tuple[float, ...] | None

    @property
    def size(self) -> float:
        return 2 * math.sqrt(self.half[0] * self.half[1])

    @property
    def aspect(self) -> float:
        return self.half[0] / self.half[1]

    @property
    def is_circle(self) -> bool:
        return self.shape in _ROUND and math.isclose(*self.half)

    @property
    def is_flat(self) -> bool:
        return min(self.half) < _FLAT * max(self.half)

    @property
    def is_line(self) -> bool:
        """Whether it is sines that trace a line or a point, and so have no frame to drag."""
        return self.shape == "sines" and min(self.half) < _FLAT * max(*self.half, 1)

    def resized(self, size: float, aspect: float) -> "Sketch":
        return replace(self, half=(size / 2 * math.sqrt(aspect), size / 2 / math.sqrt(aspect)))

    def reversed(self) -> "Sketch":
        points = self.points[:1] + self.points[:0:-1]
        durations = self.durations and self.durations[::-1]
        return replace(self, clockwise=not self.clockwise, points=points, durations=durations)

    def reshaped(self, shape: str) -> "Sketch":
        if shape == self.shape:
            return self
        if shape == "polygon" and 0 < len(self.points) <= MAX_HANDLES:
            return replace(self, shape=shape)
        if shape == "polygon" and self.points:
            kept = np.linspace(0, len(self.points), 16, endpoint=False).astype(int)
            fewer = tuple(self.points[i] for i in kept)
            return replace(self, shape=shape, points=fewer, durations=None)
        hexagon = ((1.0, 0.0), (0.5, 1.0), (-0.5, 1.0), (-1.0, 0.0), (-0.5, -1.0), (0.5, -1.0))
        points = () if shape in _ROUND else _CORNERS.get(shape, hexagon)
        fresh = replace(self, shape=shape, points=points, durations=None, clockwise=False)
        return fresh.reversed() if self.clockwise else fresh


@lru_cache(maxsize=8)
def sketch_of(scenario: Scenario) -> Sketch:
    """The loop as a shape in a frame. Cached, since every control of the cycle asks in turn."""
    cycle, editor, steps = scenario.cycle, scenario.editor, _steps(scenario)
    assert not isinstance(cycle, Pulses)
    tilt = editor.tilt if editor else 0.0
    if isinstance(cycle, Ellipse | Sines):
        radii, tilt = _ellipse_frame(cycle, steps, tilt)
        center = (cycle.center[0], cycle.center[1])
        return Sketch(cycle.key, center, _open(radii), _wrap(tilt), cycle.clockwise, (), None)
    vertices = np.array(cycle.vertices)
    tilt = _along_line((vertices - vertices[0]) / steps, tilt)
    upright = (vertices - vertices[0]) / steps @ _rotation(tilt)
    low, high = upright.min(axis=0), upright.max(axis=0)
    half = _open((high - low) / 2)
    middle = vertices[0] + _rotation(tilt) @ (low + high) / 2 * steps
    points = _pairs(_spread((upright - (low + high) / 2) / half, half))
    shape = "polygon" if len(points) <= MAX_HANDLES else "freehand"
    if editor and editor.shape == "freehand":
        shape = "freehand"
    elif not (editor and editor.shape == "polygon"):
        shape = next((name for name in _CORNERS if _is_shape(points, name)), shape)
    center = _pairs(_tidy(middle[None], max(half) * steps * 10))[0]
    durations = None if cycle.durations is None else tuple(cycle.durations)
    return Sketch(shape, center, half, _wrap(tilt), _runs_clockwise(cycle), points, durations)


def with_sketch(scenario: Scenario, sketch: Sketch) -> Scenario:
    steps = _steps(scenario)
    frame = steps[:, None] * _rotation(sketch.tilt) * sketch.half
    dust = _FLAT * max(sketch.half) if sketch.is_flat else 0
    cycle: Ellipse | Sines | Polygon
    if sketch.shape not in _ROUND:
        points = np.reshape(sketch.points, (-1, 2))
        points = np.where(np.abs(points * sketch.half) < dust, 0, points)
        vertices = points @ frame.T + sketch.center
        cycle = Polygon(_pairs(_tidy(vertices, np.abs(frame).sum(axis=1))), sketch.durations)
    else:
        radii, angle = np.hypot(*frame), sketch.tilt
        if steps[0] != steps[1] and sketch.tilt % 90:
            # Axes of different scale shear a tilted ellipse, which gives it new principal axes.
            radii, angle = _principal_axes(frame)
        if sketch.is_flat:
            radii = np.where(radii < radii.max(), 0, radii)
        short_radii = [_short(radius) for radius in radii]
        cycle = Ellipse(sketch.center, short_radii, angle=angle, clockwise=sketch.clockwise)
        if sketch.shape == "sines":
            cycle = _sines_along(cycle, sketch, scenario)
    return replace(scenario, cycle=cycle, editor=Editor(shape=sketch.shape, tilt=sketch.tilt))


def _sines_along(ellipse: Ellipse, sketch: Sketch, scenario: Scenario) -> Sines:
    """Sines that trace the sketch's `ellipse`.

    A shape sets only the difference of the two phases. So if the scenario has sines already, x
    keeps its phase, and a mere move changes nothing but the offsets.
    """
    old = scenario.cycle
    if isinstance(old, Sines) and sketch == replace(sketch_of(scenario), center=sketch.center):
        return replace(old, offset=sketch.center)
    new = Sines(sketch.center, (0, 0), (0, 0)).with_semi_axes(ellipse.semi_axes)
    phase = np.array(new.phase)
    if isinstance(old, Sines):
        phase = phase - phase[0] + old.phase[0] if all(new.amplitude) else np.array(old.phase)
    phase[1] = 180 - (180 - round(phase[1], 8)) % 360
    amplitude = [float(f"{each:.10g}") for each in new.amplitude]
    return replace(new, amplitude=amplitude, phase=phase.round(8).tolist())


def axis_step(scenario: Scenario, weights: Weights) -> float:
    """The length along an axis that counts as 1 in a cycle's size."""
    if scenario.device.gate_names:
        return VOLT_STEP
    if any(weight and not name.startswith("alpha") for name, weight in weights):
        return 1.0
    return ALPHA_STEP / max(abs(weight) for _, weight in weights)


def _steps(scenario: Scenario) -> Floats:
    if not scenario.cycle.is_loop:
        raise NotApplicableError("This needs a loop on the map, but the cycle is on gates.")
    return np.array([axis_step(scenario, weights) for weights in scenario.axes.axes])


def _rotation(degrees: float) -> Floats:
    return Ellipse((0, 0), (1, 1), angle=degrees).semi_axes.T


def _wrap(degrees: float) -> float:
    return degrees if -180 <= degrees <= 180 else (degrees + 180) % 360 - 180


def _ellipse_frame(cycle: Ellipse | Sines, steps: Floats, hint: float) -> tuple[Floats, float]:
    if isinstance(cycle, Ellipse) and steps[0] == steps[1]:
        return np.array(cycle.radii) / steps, cycle.angle
    axes = cycle.semi_axes.T / steps[:, None]
    upright = _rotation(hint).T @ axes
    if abs(upright[0] @ upright[1]) <= 1e-9 * np.sum(upright**2):
        return np.linalg.norm(upright, axis=1), hint
    radii, tilt = _principal_axes(axes)
    # An ellipse starts at the tip of its first radius. Sines do not, so their frame stays face up.
    return radii, tilt if isinstance(cycle, Ellipse) else (tilt + 90) % 180 - 90


def _principal_axes(axes: Floats) -> tuple[Floats, float]:
    """The radii and the angle of the ellipse that has the columns of `axes` as semi-diameters."""
    turn, half, _ = np.linalg.svd(axes)
    return half, math.degrees(math.atan2(turn[1, 0], turn[0, 0]))


def _along_line(offsets: Floats, tilt: float) -> float:
    """`tilt`, unless the vertices lie on one line that is askew in that frame."""
    x, y = offsets[np.argmax(np.hypot(*offsets.T))]
    length = math.hypot(x, y)
    on_line = np.abs(offsets @ (y, -x)).max() < 1e-10 * length**2
    askew = np.ptp(offsets @ _rotation(tilt), axis=0).min() > 1e-9 * length
    return math.degrees(math.atan2(y, x)) if on_line and askew else tilt


def _spread(points: Floats, half: Pair) -> Floats:
    """A flat polygon's ways out and back take opposite sides of its frame, so that it can open."""
    if min(half) >= _FLAT * max(half):
        return points
    heading = np.sign(np.round(np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0), 9))
    if half[0] > half[1]:
        return np.column_stack([points[:, 0], -heading[:, 0]])
    return np.column_stack([heading[:, 1], points[:, 1]])


def _open(half: Floats) -> Pair:
    """A frame needs some width, even round a cycle that has none."""
    least = max(1e-9 * half.max(), 1e-30) if half.any() else 1e-9
    return _short(max(half[0], least)), _short(max(half[1], least))


def _short(value: float) -> float:
    return float(f"{value:.12g}")


def _tidy(points: Floats, scale: Floats) -> Floats:
    """Drop the rounding dust of a turn, so that files and links hold short numbers."""
    places = [12 - math.floor(math.log10(max(length, 1e-100))) for length in scale]
    return np.array([[round(x, places[0]), round(y, places[1])] for x, y in points.tolist()])


def _pairs(points: Floats) -> tuple[Pair, ...]:
    return tuple((x, y) for x, y in points.tolist())


def _is_shape(points: tuple[Pair, ...], shape: str) -> bool:
    corners = _CORNERS[shape]
    rounded = [(round(x, 6), round(y, 6)) for x, y in points]
    turns = [list(corners[i:] + corners[:i]) for i in range(len(corners))]
    return rounded in turns or rounded[::-1] in turns


def _runs_clockwise(cycle: Polygon) -> bool:
    points = np.array(cycle.vertices)
    if abs(cycle.area) > 1e-9 * np.ptp(points, axis=0).prod():
        return cycle.area < 0
    # The lobes of a figure of eight cancel: go by the turn at its leftmost vertex.
    k = int(np.lexsort(points.T[::-1])[0])
    return Polygon(points[[k - 1, k, (k + 1) % len(points)]].tolist()).area < 0
