"""A scenario: the one value behind a file, a share link, a preset and a cache key."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol

import numpy as np

from physics.base import Floats, NotApplicableError, ScenarioError, checks, term
from physics.model.bounds import Bounds, read_range, read_ranges
from physics.model.cycles.cycle import NO_CYCLE, Cycle, Polygon, Rest
from physics.model.cycles.plane import Axes, Plane
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.drive import Drive, ReducedDrive, reduce_drive
from physics.model.pump import Pump, pump_of
from physics.model.signals import gates_of
from physics.model.summary import scenario_summary

SHAPES = ("ellipse", "rectangle", "triangle", "polygon", "freehand", "sines")
# In electrons induced on one island: the most that a circuit's cycle may span, and the most that it
# may drift. Larger values suggest that mV were typed as V.
_MAX_SWING = 50
_MAX_DRIFT = 2


@dataclass(frozen=True)
class View:
    """A rectangle of the plane: (low, high) for each axis, in that axis's unit.

    It is the map's window as a scenario's `view`, and limits the optimiser as its `bounds`.

    >>> import islandpump as ip
    >>> ip.View(x=(0, 0.008), y=(-0.004, 0.004)).y  # in V, for a Circuit's gates
    (-0.004, 0.004)
    """

    x: Sequence[float]
    y: Sequence[float]

    def __post_init__(self) -> None:
        for axis in ("x", "y"):
            checks.store(self, **{axis: read_range(f"view.{axis}", getattr(self, axis))})


@dataclass(frozen=True, kw_only=True)
class Editor:
    """Which handles the page gives the cycle, and their tilt in degrees. No result uses it."""

    shape: str
    tilt: float = 0.0

    def __post_init__(self) -> None:
        checks.store(
            self,
            shape=checks.choice("editor.shape", self.shape, SHAPES),
            tilt=checks.number("editor.tilt", self.tilt),
        )


@dataclass(frozen=True)
class Scenario:
    """A pump and how it is run: all that a result depends on. It is immutable and hashable.

    device: a `Device` in units of k_BT, or a `Circuit` in SI units. The other parts take its units.
    plane: the two parameters that the cycle moves. A cycle that names its own gates needs a plane
        only for its `origin`.
    cycle: an `Ellipse`, `Sines`, a `Polygon` or `Pulses`. Without axes and a cycle the scenario is
        at rest, and only has a direct current under `drive.bias`.
    drive: the frequency, the bias and more. The adiabatic results need none.
    view: the map's window; by default twice the cycle's extent.
    bounds: where the optimiser may put the cycle; by default within a given view.
    editor: which handles the page gives the cycle. No result uses it.

    To change a part, make a new scenario with `dataclasses.replace`, or use a `PumpState`. Each new
    one checks itself, and raises ScenarioError if its parts do not fit together.

    >>> from dataclasses import replace
    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> smaller = replace(pump, cycle=ip.Ellipse((0, 0), (3, 3)))
    >>> [round(ip.pumped_charge(each).charge, 3) for each in (pump, smaller)]
    [0.994, 0.581]
    """

    device: Device | Circuit
    plane: Plane = field(default_factory=Plane)
    cycle: Cycle = field(default_factory=Rest)
    _: KW_ONLY
    drive: Drive | None = None
    view: View | None = None
    # The optimiser's, if they are not the view: a View, or (low, high) by axis or real gate.
    bounds: View | Bounds | Mapping[str, Sequence[float]] | None = None
    editor: Editor | None = None

    def __post_init__(self) -> None:
        parts = {"device": Device | Circuit, "plane": Plane, "cycle": Cycle}
        for name, kind in parts.items():
            if not isinstance(getattr(self, name), kind):
                raise ScenarioError(
                    f"{name} must be one of this package's {name} objects, but is "
                    f"{checks.quote(getattr(self, name))}. Use from_json for plain data."
                )
        for name, part in {"drive": Drive, "view": View}.items():
            if not isinstance(given := getattr(self, name), part | None):
                raise ScenarioError(
                    f"{name} must be a {part.__name__} or None, but is {checks.quote(given)}. "
                    "Use from_json for plain data."
                )
        if not self.cycle.is_loop:
            _check_origin(self.device, self.plane, self.axes.parameters)
        elif self.at_rest == bool(self.plane.x):
            raise ScenarioError(
                "A scenario needs a plane and a cycle together, or for a direct current neither. "
                f"Add {'a cycle' if self.at_rest else 'plane.x and plane.y'}."
            )
        pump = pump_of(self.device, self.axes)
        if self.bias_on_axis:
            _check_bias_axis(self)
        pump.check_bias(self.cycle, "the cycle")
        self._check_volts(pump, self.cycle, "The cycle", _MAX_SWING)
        pump.check_cycle(self.cycle)
        if self.drive:
            reduce_drive(self.device, self.drive, at_rest=self.at_rest)
            self._check_drift(pump, self.drive.drift_along(len(self.axes.axes)))
        if self.bounds is not None:
            checks.store(self, bounds=self._read_bounds())
        for name, window in (("view", self.view), ("bounds", self.bounds)):
            if isinstance(window, View) and self.cycle.is_loop:
                corners = Polygon([(x, y) for x in window.x for y in window.y])
                pump.check_bias(corners, name)
                self._check_volts(pump, corners, name, 4 * _MAX_SWING)
                pump.check_range(corners, name)

    # These two serve notebooks and IPython. The repr stays exact, since a scenario is an input.
    def _repr_html_(self) -> str:
        return scenario_summary(self).html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(scenario_summary(self).text())

    @property
    def at_rest(self) -> bool:
        return isinstance(self.cycle, Rest)

    @property
    def bias_on_axis(self) -> bool:
        """Whether the cycle sets the bias. Such a scenario has no adiabatic results."""
        return "bias" in self.plane.parameters

    @property
    def axes(self) -> Axes:
        """What the cycle's coordinates move."""
        return self.cycle.axes(self.plane)

    @property
    def limits(self) -> object:
        """Where the optimiser must stay: the bounds if there are any, or else a loop's view."""
        return self.bounds or (self.view if self.cycle.is_loop else None)

    def _read_bounds(self) -> View | Bounds:
        given = ranges_of(self.bounds) if isinstance(self.bounds, View) else self.bounds
        letters = ["x", "y"] if self.cycle.is_loop else []
        ranges = read_ranges(given, letters + gates_of(self.device, self.axes).names)
        return View(**ranges) if list(ranges) == ["x", "y"] else Bounds(tuple(ranges.items()))

    def _check_volts(self, pump: Pump, cycle: Cycle, name: str, limit: int) -> None:
        if not self.device.gate_names:
            return
        electrons = np.diff(pump.gaps.extremes(cycle))[:, 0] / np.diag(pump.device.stiffness)
        if electrons.max() > limit:
            raise ScenarioError(
                f"{name} must span at most {limit} electrons on an island, but spans "
                f"{electrons.max():.0f}. That looks like a slip of units: gates are in V, not mV."
            )

    def _check_drift(self, pump: Pump, drift: Floats) -> None:
        if not self.device.gate_names:
            return
        electrons = np.abs(pump.gaps.slope) @ drift / np.diag(pump.device.stiffness)
        if electrons.max() > _MAX_DRIFT:
            raise ScenarioError(
                f"{term('drive.drift')} must move an island's charge by at most {_MAX_DRIFT} "
                f"electrons, but moves it by {electrons.max():.3g}. That looks like a slip of "
                "units: it is in V, not mV."
            )


class HoldsScenario(Protocol):
    """A `PumpState`, or a result that has a scenario, such as that of `optimize`."""

    @property
    def scenario(self) -> Scenario: ...


ScenarioLike = Scenario | HoldsScenario


def scenario_of(given: object, argument: str = "scenario") -> Scenario:
    """The scenario that a user's argument stands for. Each public function starts with this.

    A state is read only once, so a slider that moves during a long call cannot mix two scenarios.
    """
    scenario = getattr(given, "scenario", given)
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(given, Mapping) or (isinstance(given, str) and given.lstrip().startswith("{")):
        cure = "For JSON or plain data, give islandpump.from_json(data)."
    elif isinstance(given, str | os.PathLike):
        cure = "To read a file, give islandpump.load(path)."
    else:
        cure = "Build one with Scenario(device, plane, cycle), or read a file with load(path)."
    raise ScenarioError(
        f"{argument} must be a Scenario or a PumpState, but is {checks.quote(given)}. {cure}"
    )


def _check_origin(device: Device | Circuit, plane: Plane, gates: Sequence[str]) -> None:
    pump_of(device, plane)  # which checks the plane's names
    for name, value in plane.origin:
        if value and name in gates:
            raise ScenarioError(
                f"plane.origin must not hold {name}, since the cycle gives all of that gate's "
                "value. Add it to the cycle instead."
            )


def _check_bias_axis(scenario: Scenario) -> None:
    if not scenario.cycle.is_loop:
        raise ScenarioError(
            "The plane must not name the bias, since this cycle names its own gates. Give the bias "
            f"as {term('drive.bias')}."
        )
    if scenario.drive and scenario.drive.bias:
        raise ScenarioError(
            f"{term('drive.bias')} must be left out, since an axis of the plane is the bias. To "
            f"work at {scenario.drive.bias:g} {scenario.device.units.bias.name}, move the cycle "
            "there along that axis."
        )


def pump_for(scenario: Scenario) -> Pump:
    if scenario.at_rest:
        raise NotApplicableError(NO_CYCLE)
    return pump_of(scenario.device, scenario.axes)


def drive_of(scenario: Scenario) -> Drive:
    """The scenario's drive. One at rest may lack it, and then gets a drive without a bias."""
    if scenario.drive is None and not scenario.at_rest:
        why = (
            " A cycle that moves the bias has no adiabatic charge. For a direct current, remove "
            "the plane and the cycle."
        )
        raise NotApplicableError(
            'drive must be given for this, such as {"omega": 0.01} for a device or '
            '{"frequency": 4e6} for a circuit.' + (why if scenario.bias_on_axis else "")
        )
    return scenario.drive or Drive()


def reduced_drive_of(scenario: Scenario, *, resting: bool = False) -> ReducedDrive:
    """`resting` says that the cycle is not run. With the bias on an axis, that needs no drive."""
    if resting and scenario.bias_on_axis and not scenario.drive:
        return reduce_drive(scenario.device, Drive(), at_rest=True)
    return reduce_drive(scenario.device, drive_of(scenario), at_rest=scenario.at_rest)


def view_of(scenario: Scenario) -> View:
    """The scenario's view, or else one with the cycle in its middle half."""
    return scenario.view or view_around(scenario)


def ranges_of(window: object) -> dict[str, Sequence[float]]:
    """A scenario's view or bounds, by the name of each axis or gate."""
    if isinstance(window, View):
        return {"x": window.x, "y": window.y}
    return dict(window.ranges) if isinstance(window, Bounds) else {}


def view_around(scenario: Scenario) -> View:
    """A view twice as wide and as high as the cycle, but not so small that it shows nothing."""
    pump = pump_for(scenario)
    ranges = []
    for axis, (low, high) in enumerate(scenario.cycle.bounding_box()):
        rate = pump.energy_rate[axis]
        # An axis that moves a gap reaches at least 5 k_BT to each side, which shows a whole peak.
        # One that moves only couplings reaches at least 0.001 in α.
        least = 5 / rate if rate else 1e-3 / abs(pump.couplings.slope[:, axis]).max()
        middle, half = (low + high) / 2, max(high - low, least)
        ends = [middle - half, middle + half]
        if by_bias := pump.bias.slope[0, axis]:
            # The diamonds' tips belong in the picture, however flat the cycle is.
            tip = 1.1 * (diamond_width(pump) + 2 * pump.law.gap)
            ends += [float(f"{(end - pump.bias.origin[0]) / by_bias:.2g}") for end in (-tip, tip)]
        elif pump.bias.varies and rate:
            ends += [middle + sign * diamond_width(pump) / rate for sign in (-1, 1)]
        ranges.append((min(ends), max(ends)))
    return open_part(pump, View(*ranges))


def diamond_width(pump: Pump) -> float:
    """In k_BT: how much more each further electron costs. The lowest states get a nominal value."""
    return float(pump.lattice.stiffness.max()) or 40.0


def open_part(pump: Pump, view: View) -> View:
    """The view without the part where a coupling would be negative.

    A view is a rectangle, so it is trimmed only where the line α = 0 is parallel to an axis.
    """
    ranges = [list(view.x), list(view.y)]
    for origin, slope in zip(pump.couplings.origin, pump.couplings.slope, strict=True):
        for axis, (low, high) in enumerate(ranges):
            if slope[axis] and not slope[1 - axis]:
                zero, margin = -origin / slope[axis], 1e-3 * (high - low)
                if slope[axis] > 0 and low < zero < high - margin:
                    ranges[axis][0] = zero
                elif slope[axis] < 0 and low + margin < zero < high:
                    ranges[axis][1] = zero
    return View(*ranges)
