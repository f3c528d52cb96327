"""Where the optimiser looks: round the triple point of the user's cycle, whatever the view."""

from dataclasses import dataclass

import numpy as np

from physics.adiabatic.charge import line_charge
from physics.base import Floats
from physics.kinetics.fields import density
from physics.kinetics.stability import meeting_points, nearest_triple_point, stability_regions
from physics.model.pump import Pump
from physics.model.scenario import Scenario, View, pump_for, reduced_drive_of

# In k_BT: how far the search reaches from the triple point. With only the lowest states, no other
# triple point limits it, so it reaches `_OPEN_REACH`, or for a fast drive up to `_MOST_REACH`. It
# goes beyond that only for a cycle that is already larger.
_OPEN_REACH, _MOST_REACH = 100.0, 400.0
# With all states, it reaches this many times as far as the middles of the cells that meet there.
_BEYOND = 1.1
# In electrons: how far beyond its present range a pulsed gate may move an island's charge.
_PULSE_MARGIN = 0.6
# With the lowest states, it reaches the energy at which the slowest hop has this many lifetimes in
# a period. Missed hops are then too rare to be resolved.
_LIFETIMES = 200.0


@dataclass(frozen=True)
class SearchRegion:
    box: Floats  # (axes, 2): low and high; infinite along an axis that moves no energy
    centre: Floats
    sense: int  # 1 if a cycle round the centre must run counter-clockwise, else −1
    own: Floats  # (n, 2): the triple points to stay round
    others: Floats  # (n, 2): those nearby

    def holds(self, points: Floats) -> bool:
        """Whether a polygon (2, n) has not left the user's triple point for another."""
        if not len(self.others) or winding(points, self.own).any():
            return True
        return not winding(points, self.others).any()


def round_triple_point(scenario: Scenario, target: float) -> SearchRegion:
    """The region for a loop: a box round the triple points by which it pumps."""
    pump, middle = pump_for(scenario), np.array(scenario.cycle.center)
    extent, nowhere = np.ptp(scenario.cycle.bounding_box(), axis=1), np.empty((0, 2))
    cell = float(pump.lattice.stiffness.max())
    own = _own_triple_points(scenario, target) if pump.energy_rate.all() else nowhere
    if not len(own):
        with np.errstate(divide="ignore"):
            reach = np.maximum(min(cell / 2 or np.inf, _OPEN_REACH) / pump.energy_rate, extent)
        box = np.column_stack([middle - reach, middle + reach])
        return SearchRegion(box, middle, _sense(scenario, target, own), own, nowhere)
    if cell:
        reach = np.array([_reach(pump, point) for point in own])
        reach = np.minimum(reach, np.maximum(_MOST_REACH / pump.energy_rate, extent))
        # In a warm device the cells are no wider than the peak.
        reach = np.maximum(reach, 3 / pump.energy_rate)
    else:
        # A fast drive needs more energy for its slowest hop to be sure.
        period = reduced_drive_of(scenario).period
        rate = 2 * np.pi * max(pump.alpha(own.T).min(), 1e-100)
        energy = np.clip(_LIFETIMES / (rate * period), _OPEN_REACH, _MOST_REACH)
        reach = np.maximum(energy / pump.energy_rate, extent)
    box = np.column_stack([(own - reach).min(axis=0), (own + reach).max(axis=0)])
    nearby = _triple_points(pump, box)
    apart = np.abs((nearby[:, None] - own) * pump.energy_rate).max(axis=2).min(axis=1) > 1e-3
    return SearchRegion(box, own.mean(axis=0), _sense(scenario, target, own), own, nearby[apart])


def round_pulses(scenario: Scenario, target: float) -> SearchRegion:
    """Each gate's range, widened by what moves an island by about half an electron."""
    pump, box = pump_for(scenario), scenario.cycle.bounding_box()
    if pump.lattice.stiffness.any():
        per_unit = np.abs(np.linalg.solve(pump.lattice.stiffness, pump.gaps.slope)).max(axis=0)
        margin = _PULSE_MARGIN / np.where(per_unit > 0, per_unit, per_unit.max() or 1.0)
    else:
        margin = np.full(len(box), _OPEN_REACH)
    nowhere = np.empty((0, len(box)))
    return SearchRegion(box + np.outer(margin, [-1, 1]), box.mean(axis=1), 1, nowhere, nowhere)


def _sense(scenario: Scenario, target: float, own: Floats) -> int:
    """Which way round pumps the target. Without a triple point, the user's own cycle shows it."""
    cycle = scenario.cycle
    pumped = density(scenario, *own.T).sum() if len(own) else line_charge(scenario) * cycle.area
    return -1 if pumped * target < 0 else 1


def winding(polygon: Floats, points: Floats) -> Floats:
    """How often a polygon (2, n) goes round each of the points (m, 2)."""
    rays = (polygon[0] - points[:, :1]) + 1j * (polygon[1] - points[:, 1:])
    turns: Floats = np.angle(np.roll(rays, -1, axis=1) * rays.conj()).sum(axis=1) / (2 * np.pi)
    return np.rint(turns)


def _own_triple_points(scenario: Scenario, target: float) -> Floats:
    """The triple points by which the cycle pumps its target; if it has none, the nearest one."""
    pump, box = pump_for(scenario), scenario.cycle.bounding_box()
    found = _triple_points(pump, box + np.outer(1 / pump.energy_rate, [-1, 1]))
    turns = winding(scenario.cycle.outline(256, 1000), found)
    found, turns = found[turns != 0], turns[turns != 0]
    if len(found):
        helps = turns * target * density(scenario, *found.T) > 0
        distance = np.linalg.norm((found - scenario.cycle.center) @ pump.gaps.slope.T, axis=1)
        nearest = [i for i in np.argsort(distance.round(6), kind="stable") if helps[i]]
        if helps.any():
            # In a wide cycle, the outer ones cancel against those that pump backwards.
            kept = nearest if helps.all() else nearest[: max(1, round(abs(target)))]
            return np.array(found[kept])
    x, y = scenario.cycle.center
    point = nearest_triple_point(pump, (x, y))
    return np.array([point] if point else []).reshape(-1, 2)


def _triple_points(pump: Pump, box: Floats) -> Floats:
    return np.array(meeting_points(stability_regions(pump, View(*box.tolist())))).reshape(-1, 2)


def _reach(pump: Pump, point: Floats) -> Floats:
    """Along each axis, how far the middles of the cells that meet at the point lie from it."""
    half = 2 * pump.lattice.stiffness.max() / pump.energy_rate
    cells = stability_regions(pump, View(*np.column_stack([point - half, point + half]).tolist()))
    corners = [np.array(cell.corners) for cell in cells]
    touching = [c for c in corners if (np.abs(c - point) < 1e-6 * half).all(axis=1).any()]
    middles = [(c.min(axis=0) + c.max(axis=0)) / 2 for c in touching]
    reach: Floats = _BEYOND * np.abs(middles - point).max(axis=0) if middles else half / 3
    return reach
