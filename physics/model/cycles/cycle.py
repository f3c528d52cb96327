"""Closed cycles of the pumping parameters. In a plane, counter-clockwise is positive."""

import cmath
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, NotApplicableError, ScenarioError, checks
from physics.base.thinning import corners
from physics.model.cycles.pieces import Arcs
from physics.model.cycles.plane import Axes, GateAxes, Plane
from physics.model.cycles.pulses import Pulses, gate_names
from physics.model.cycles.shape import Shape, StraightEdges

NO_CYCLE = (
    "This needs a plane and a cycle, but the scenario has none. Without them it only has a direct "
    "current: use `islandpump charge` or `sweep`, or in Python driven_charge or sweep."
)


class _Loop(Shape):
    """A cycle in the scenario's plane."""

    def through(self, points: Floats, durations: Sequence[float] | None = None) -> "Polygon":
        """Another loop in the same plane, with straight edges through `points` (n, 2)."""
        return Polygon(points.tolist(), durations)


class _Harmonic(Shape):
    """A cycle whose coordinates are all sine waves of one frequency."""

    @property
    @abstractmethod
    def semi_axes(self) -> Floats:
        """Rows: the offsets from the centre at the start and after a quarter period."""

    def pieces(self) -> Arcs:
        return Arcs(np.array(self.center), *self.semi_axes)

    def _values_along(self, direction: Floats) -> Floats:
        middle, reach = direction @ self.center, math.hypot(*(self.semi_axes @ direction))
        return np.array([middle - reach, middle + reach])


def _turn(degrees: float) -> complex:
    """e^(iφ), in which whole quarter turns are exact.

    Otherwise cos 90° would not be quite 0, and that share of a long radius could swamp a very short
    one.
    """
    quarters, rest = divmod(degrees, 90)
    return 1j ** int(quarters % 4) * cmath.exp(1j * math.radians(rest))


@dataclass(frozen=True)
class Ellipse(_Harmonic, _Loop):
    """An elliptical cycle, as two sine waves make it. At the time t, with the period T, it is at

        center + R(angle) (a cos φ, b sin φ)        φ = 2π t/T

    center: (x, y), in the units of the plane's axes.
    radii: (a, b), in the same units.
    angle: the rotation R turns the first radius from the x axis by so many degrees,
        counter-clockwise in the plane's own coordinates.
    clockwise: run the other way, with φ = −2π t/T. That reverses the adiabatic charge.

    >>> import islandpump as ip
    >>> round(ip.Ellipse(center=(0, 0), radii=(2, 1), clockwise=True).area, 3)  # −π a b
    -6.283
    """

    center: Sequence[float]
    radii: Sequence[float]
    _: KW_ONLY
    angle: float = 0.0
    clockwise: bool = False

    key = "ellipse"

    def __post_init__(self) -> None:
        checks.store(
            self,
            center=checks.pair("cycle.center", self.center),
            radii=checks.pair("cycle.radii", self.radii),
            angle=checks.number("cycle.angle", self.angle),
            clockwise=checks.flag("cycle.clockwise", self.clockwise),
        )
        if min(self.radii) < 0:
            raise ScenarioError(
                f"cycle.radii must be 0 or more, but are {list(self.radii)}. "
                'To reverse the cycle, set "clockwise": true.'
            )

    @property
    def semi_axes(self) -> Floats:
        turn = _turn(self.angle)
        first = self.radii[0] * turn
        second = (-1j if self.clockwise else 1j) * self.radii[1] * turn
        return np.array([[first.real, first.imag], [second.real, second.imag]])

    @property
    def area(self) -> float:
        """The signed area."""
        return math.pi * self.radii[0] * self.radii[1] * (-1 if self.clockwise else 1)

    def backwards(self) -> Self:
        return replace(self, clockwise=not self.clockwise)

    def shifted(self, shift: ArrayLike) -> Self:
        return replace(self, center=np.add(self.center, shift).tolist())


@dataclass(frozen=True)
class Rest(Ellipse):
    """The placeholder in a scenario that has no cycle. Whatever needs its path is refused."""

    center: Sequence[float] = (0.0, 0.0)
    radii: Sequence[float] = (0.0, 0.0)

    def pieces(self) -> Arcs:
        raise NotApplicableError(NO_CYCLE)


@dataclass(frozen=True)
class Sines(_Harmonic):
    """A sine wave on each signal, as a generator has it. At the frequency f, signal k is

        offset[k] + amplitude[k] sin(2π f t + phase[k])

    offset, amplitude: a value for x and one for y, in the units of the plane's axes. The amplitude
        is the peak's height above the offset, so half of what generators call peak-to-peak.
    phase: in degrees. (90, 0) runs counter-clockwise. Signals in phase trace a line, which pumps
        nothing when it is slow and has no bias.
    gates: 1 to 8 of a Circuit's "V_g1"…, or of a Device's "delta_1"…. If they are given, the three
        lists hold a value for each of them instead, and the scenario needs no plane.

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> sines = ip.Sines(offset=(0, 0), amplitude=(10, 10), phase=(90, 0))
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), sines)
    >>> round(ip.pumped_charge(pump).charge, 3)
    0.994
    """

    offset: Sequence[float]
    amplitude: Sequence[float]
    phase: Annotated[Sequence[float], "°"]
    _: KW_ONLY
    gates: Sequence[str] | None = None

    key = "sines"

    def __post_init__(self) -> None:
        count, why = 2, " (for x and y, unless cycle.gates names the signals)"
        if self.gates is not None:
            checks.store(self, gates=gate_names(self.gates))
            count, why = len(self.gates), " (one for each of cycle.gates)"
        for name in ("offset", "amplitude", "phase"):
            values = checks.numbers(f"cycle.{name}", getattr(self, name), count, why)
            checks.store(self, **{name: values})

    @property
    def is_loop(self) -> bool:
        return self.gates is None

    @property
    def center(self) -> Sequence[float]:
        return self.offset

    @property
    def semi_axes(self) -> Floats:
        waves = np.multiply(self.amplitude, [_turn(phase) for phase in self.phase])
        return np.array([waves.imag, waves.real])

    @property
    def area(self) -> float:
        """The signed area. It is NaN on gates, which lie in no plane."""
        if self.gates:
            return math.nan
        return math.pi * math.prod(self.amplitude) * _turn(self.phase[0] - self.phase[1]).imag

    @property
    def clockwise(self) -> bool:
        return self.area < 0

    def with_semi_axes(self, semi_axes: ArrayLike) -> Self:
        """The sines with these `semi_axes`. A signal that stands still keeps its phase."""
        start, quarter = np.asarray(semi_axes)
        amplitude = np.hypot(start, quarter)
        phase = np.where(amplitude, np.degrees(np.arctan2(start, quarter)), self.phase)
        return replace(self, amplitude=amplitude.tolist(), phase=phase.tolist())

    def axes(self, plane: Plane) -> Axes:
        return GateAxes(tuple(self.gates), plane.origin) if self.gates else plane

    def backwards(self) -> Self:
        return replace(self, phase=[180 - phase for phase in self.phase])

    def shifted(self, shift: ArrayLike) -> Self:
        return replace(self, offset=np.add(self.offset, shift).tolist())

    def through(
        self, points: Floats, durations: Sequence[float] | None = None
    ) -> "Polygon | Pulses":
        """A cycle of the same signals, with straight edges through `points` (n, signals)."""
        rows = points.tolist()
        return Pulses(self.gates, rows, durations) if self.gates else Polygon(rows, durations)


@dataclass(frozen=True)
class Polygon(StraightEdges, _Loop):
    """A cycle of straight edges, which closes by itself and may cross itself.

    vertices: n ≥ 3 rows of (x, y), in the units of the plane's axes. Counter-clockwise is positive.
    durations: n relative times, equal by default. Edge k runs from vertex k to the next at a steady
        speed, and takes the share durations[k] / sum(durations) of the period.

    The square of side 10 k_BT from the paper's Fig. 8:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> square = ip.Polygon([(5, 5), (-5, 5), (-5, -5), (5, -5)])
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), square)
    >>> round(ip.pumped_charge(pump).charge, 3)
    0.908
    """

    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None = None

    key = "polygon"

    def __post_init__(self) -> None:
        self._store_vertices(3, "[x, y] pairs", 2)

    @cached_property
    def center(self) -> tuple[float, float]:
        """The centroid of the enclosed area.

        In a figure of eight the lobes' areas can cancel, so that the centroid lies far outside or
        does not exist. Then it is the middle of the bounding box.
        """
        x, y = self.points - self.points[:, :1]
        cross = x * np.roll(y, -1) - y * np.roll(x, -1)
        low, high = self.points.min(axis=1), self.points.max(axis=1)
        middle = (low + high) / 2
        if abs(cross.sum()) > 1e-9 * np.abs(cross).sum():
            moments = np.array([cross @ (x + np.roll(x, -1)), cross @ (y + np.roll(y, -1))])
            centroid = self.points[:, 0] + moments / (3 * cross.sum())
            if np.all((low <= centroid) & (centroid <= high)):
                middle = centroid
        return float(middle[0]), float(middle[1])

    @property
    def area(self) -> float:
        """The signed area, each part counted as often as the cycle winds round it."""
        x, y = self.points - self.points[:, :1]
        return float(np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2)


Cycle = Ellipse | Sines | Polygon | Pulses


def thinned(cycle: Cycle, limit: int) -> tuple[Cycle, float]:
    """At most `limit` vertices, and the largest change at any time as a share of the extent."""
    pieces = cycle.pieces()
    points = np.hstack([pieces.base, pieces.base[:, :1]])
    scaled = points / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-300)
    kept, change = corners(pieces.phase, scaled, 1e-10, least=3, most=limit)
    return cycle.through(points[:, kept[:-1]].T, np.diff(pieces.phase[kept]).tolist()), change
