"""What an ammeter sees of a honeycomb: bias triangles, or the spots and plateaus of pumping.

Both come from the solver of the product's own current maps. Under a bias, a model's honeycomb has
its triple points in the middles of the triangles, and `at_zero_bias` gives the one at rest.
"""

from typing import ClassVar

import numpy as np

from physics.base import Floats
from physics.driven.maps.plan import Group, Plan
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.signals import JUNCTIONS, Equilibrium, Model, Signal
from physics.model.cycles.plane import Plane
from physics.model.devices.device import Device
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# The settings that hold the logarithm of the share of the generator's amplitude at each gate.
LINE_GAINS = ("x_line", "y_line")
# With this share of the bias added to the gaps, each hop at a triple point gains a third of it.
_CENTRING = np.array([1, -1]) / 6
# In k_BT. Where the third state stays this far above the lowest, the current is below 0.1 %.
_BLOCKADE = 9.0
# The solver's tolerances are widened by this factor, to about 1 % of the largest current.
_SLACK = 20.0
# The step of the finite differences. Every quantity and setting matters on a scale of 1 or more.
_STEP = 1e-4
# The solver's work for each group of points, and for each point, state and time step.
_WORK_PER_GROUP, _WORK_PER_STATE = 4000, 1.7


class _Current(Signal):
    background_degree, slopes_cost = 2, 0.3

    def __init__(self, model: Model, points: Floats) -> None:
        self._model = model
        third = Equilibrium(model, points).lowest(3)[1][2]
        self._flows = third < _BLOCKADE + abs(bias_of(model)) + swing(model)
        self._flows[third.argmin()] = True
        self._points = points[:, self._flows]
        pump, drive, centres = self._setup(model)
        cycle = model.played.cycle if model.played else None
        self._plan = Plan(pump, drive, cycle, centres, _SLACK)
        self.shapes = np.zeros((1, points.shape[1]))
        self.shapes[0, self._flows] = self._plan.current * drive.period
        self.work = points.shape[1] + sum(
            _WORK_PER_GROUP + _WORK_PER_STATE * len(group.index) * len(group.cuts) * _states(group)
            for group in self._plan.groups
        )

    def _setup(self, model: Model) -> tuple[Pump, ReducedDrive, Floats]:
        """The solver's pump and drive, and the points in that pump's plane."""
        # A direct current's gain is free, so its couplings and period only keep the signal near 1.
        bias, alpha, per_volt = bias_of(model), np.full(3, 0.01), np.eye(2)
        period, response_time = 100 / max(abs(bias), 1), 0.0
        if played := model.played:
            # The plane is in the generator's volts, in which the map's points lie farther apart.
            alpha, per_volt = played.alpha, line_gains(model)[:, None] * played.per_volt
            period, response_time = played.drive.period, played.drive.response_time
        couplings = alpha * np.exp([model.values[name] for name in JUNCTIONS])
        pump = Pump(*device_and_plane(model.honeycomb, couplings, model.honeycomb.slope @ per_volt))
        drive = ReducedDrive(period, bias, bias * _CENTRING, response_time=response_time)
        return pump, drive, np.linalg.inv(per_volt) @ self._points

    def slopes(self, gains: Floats) -> dict[str, Floats]:
        model, slopes = self._model, {}
        for name in model.free:
            pump, drive, centres = self._setup(model.changed(**{name: model.values[name] + _STEP}))
            moved = np.zeros(len(self._flows))
            moved[self._flows] = self._plan.current_for(pump, drive, centres) * drive.period
            slopes[name] = gains[0] * (moved - self.shapes[0]) / _STEP
        return slopes


def _states(group: Group) -> int:
    """A group without a graph is solved point by point, as slowly as with very many states."""
    return len(group.graph) if group.graph else 1000


def device_and_plane(honeycomb: Honeycomb, alpha: Floats, slope: Floats) -> tuple[Device, Plane]:
    """The honeycomb in the engine's terms, in a plane along whose axes the gaps have `slope`."""
    charging = honeycomb.stiffness - np.diag(np.diag(honeycomb.stiffness)) / 2
    x, y = ({"delta_1": left, "delta_2": right} for left, right in slope.T)
    origin = {"delta_1": honeycomb.left_gap, "delta_2": honeycomb.right_gap}
    device = Device(alpha=alpha.tolist(), delta=[0, 0], charging=charging.tolist())
    return device, Plane(x, y, origin)


class Direct(_Current):
    """The direct current. The setting "bias" is in k_BT, so fitting it fits the temperature."""

    kind = "direct"
    settings: ClassVar[tuple[str, ...]] = (*JUNCTIONS, "bias")
    gain_degree, side, last_steps = 1, 110, 1


class Pumped(_Current):
    """The current while a cycle plays about each point. Its plateaus all have the same height."""

    kind = "pumped"
    settings: ClassVar[tuple[str, ...]] = (*JUNCTIONS, *LINE_GAINS)
    gain_degree, side, last_steps = 0, 90, 0
    # Plateaus that overlap look much the same with closer triple points and a larger cycle.
    most_misfit = 0.01, 0.01


def line_gains(model: Model) -> Floats:
    return np.exp([model.settings.get(name, 0.0) for name in LINE_GAINS])


def bias_of(model: Model) -> float:
    """In k_BT."""
    return model.played.drive.bias if model.played else model.values.get("bias", 0.0)


def swing(model: Model) -> float:
    """By how many k_BT the played cycle changes the cost of a hop at most, from its centre."""
    played = model.played
    if played is None:
        return 0.0
    normals = model.honeycomb.normals * line_gains(model) @ played.per_volt
    spans = np.array([played.cycle.span(normal) for normal in normals])
    return float(np.abs(spans - (normals @ played.cycle.working_point)[:, None]).max())


def at_zero_bias(honeycomb: Honeycomb, bias: float, volts: float, ground: Floats) -> Honeycomb:
    """The honeycomb, in volts, once a bias of so many k_BT and volts is switched off.

    The leads act on the islands like gates, through the outer junctions. Those have what the
    gates and the middle junction leave of an island's capacitance, less the `ground`'s share.
    """
    to_leads = np.linalg.solve(honeycomb.stiffness, [bias, bias])
    to_leads = (to_leads - np.abs(honeycomb.lattice).sum(axis=1) * volts) * (1 - ground)
    return honeycomb.shifted(bias * _CENTRING - honeycomb.stiffness @ (to_leads * [0.5, -0.5]))
