"""The polygons that the optimiser may try: within its region, the bounds and the slew limit.

The optimiser holds a polygon as a *design*: an array (axes + 1, vertices). The first rows give the
vertices, with each axis running from 0 to 1 across the box of allowed points. The last row gives
each edge's share of the period.
"""

import math

import numpy as np

from physics.base import Bools, Floats
from physics.driven.optimizer.region import SearchRegion
from physics.model.cycles.cycle import Cycle
from physics.model.scenario import Scenario, drive_of, pump_for, ranges_of, view_around
from physics.model.signals import gates_of, signal_of

# No edge is shorter than this share of the period, which any generator can follow.
_SHORTEST = 1e-3


class Limits:
    """The user's limits. Each wall (a, b, c) allows the points with a·x + b·y + c ≥ 0.

    For pulses, a wall has a weight for each gate.
    """

    def __init__(self, scenario: Scenario) -> None:
        device, plane, drive = scenario.device, scenario.axes, drive_of(scenario)
        walls, axes = [], len(plane.axes)
        for name, (low, high) in ranges_of(scenario.limits).items():
            signal = signal_of(device, plane, name)
            floor, ceiling = np.append(np.zeros(axes), low), np.append(np.zeros(axes), high)
            walls += [signal - floor, ceiling - signal]
        self.walls: Floats = np.reshape(walls, (-1, axes + 1))
        signals = np.eye(axes)
        if device.gate_names:
            signals = np.unique(np.vstack([signals, gates_of(device, plane).slope]), axis=0)
        travel = drive.period * (drive.slew or math.inf)
        # A row times a step in the plane is the least share of the period that the step may take.
        self.slowness: Floats = signals[signals.any(axis=1)] / travel

    def _room(self, cycle: Cycle) -> Floats:
        """The distance from each wall, as a share of the cycle's width."""
        spans = np.reshape([cycle.span(wall[:-1]) for wall in self.walls], (-1, 2))
        room: Floats = (spans[:, 0] + self.walls[:, -1]) / (np.ptp(spans, axis=1) + 1e-100)
        return room

    def haste(self, cycle: Cycle) -> float:
        """The fastest change of any signal, as a multiple of the slew limit."""
        pieces = cycle.pieces()
        tangents = pieces.tangent(np.arange(len(pieces))[:, None], np.linspace(0, 1, 65)[None])
        needed = np.abs(np.tensordot(self.slowness, tangents, 1)).max(axis=(0, 2))
        return float((needed / pieces.shares).max())

    def allow(self, cycle: Cycle) -> bool:
        return bool(self.haste(cycle) <= 1 + 1e-9 and np.all(self._room(cycle) >= -1e-9))

    def touched(self, cycle: Cycle) -> Floats:
        return self.walls[self._room(cycle) < 1e-3]


class Space:
    """The designs that stay in the `box`, inside the slanted `walls` and within the slew limit."""

    def __init__(self, limits: Limits, box: Floats, walls: Floats, centre: Floats) -> None:
        self.low, self.high = box.T[:, :, None]
        self.size = self.high - self.low
        self._slowness = limits.slowness * self.size.T
        # The walls that the box does not already stand for, in a design's coordinates
        normals = walls[:, :-1] * self.size.T
        offsets = walls[:, -1:] + walls[:, :-1] @ self.low
        scale = np.linalg.norm(normals, axis=1, keepdims=True)
        self._normals, self._offsets = normals / scale, offsets / scale
        self.centre = np.clip(self.shares(centre[:, None]), 0, 1)
        self._inside = self._deepest() if len(walls) else self.centre

    def shares(self, points: Floats) -> Floats:
        """Points (axes, n) in a design's coordinates, which run from 0 to 1."""
        result: Floats = (points - self.low) / np.where(self.size > 0, self.size, np.inf)
        return result

    def points(self, design: Floats) -> Floats:
        between = self.low * (1 - design[:-1]) + self.high * design[:-1]
        result: Floats = np.where(self.size > 0, between, self.low)
        return result

    def cycle(self, design: Floats, like: Cycle) -> Cycle:
        return like.through(self.points(design).T, design[-1].tolist())

    def _deepest(self) -> Floats:
        """The point furthest from every wall."""
        from scipy.optimize import linprog

        axes = len(self.low)
        normals = np.vstack([self._normals, np.eye(axes), -np.eye(axes)])
        offsets = np.concatenate([self._offsets[:, 0], np.zeros(axes), np.ones(axes)])
        rows = np.column_stack([-normals, np.ones(len(normals))])
        return np.array(linprog(-np.eye(axes + 1)[-1], rows, offsets).x)[:-1, None]

    def feasible(self, design: Floats) -> Floats:
        """A design nearby that keeps every limit.

        Vertices beyond a wall are pulled inside. If the slew limit then needs more than the period,
        the polygon is shrunk. Each edge gets the time that it needs, and a share of what is left.
        """
        points = np.clip(design[:-1], 0, 1)
        if len(self._normals):
            depth = self._normals @ self._inside + self._offsets
            beyond = (-self._normals @ (points - self._inside) / depth).max(axis=0)
            points = self._inside + (points - self._inside) / np.maximum(beyond * (1 + 1e-12), 1)
        wanted = np.maximum(design[-1] / design[-1].sum(), 0)
        needed = np.abs(self._slowness @ (np.roll(points, -1, axis=1) - points)).max(axis=0)
        needed *= 1 + 1e-7
        if (spare := 1 - np.maximum(needed, _SHORTEST).sum()) < 0:
            shrink = (1 - _SHORTEST * np.sum(needed < 2 * _SHORTEST)) / needed.sum()
            while (spare := 1 - np.maximum(shrink * needed, _SHORTEST).sum()) < 0:
                shrink *= 1 + spare - 1e-9
            centre = points.mean(axis=1, keepdims=True)
            points, needed = centre + shrink * (points - centre), shrink * needed
        needed = np.maximum(needed, _SHORTEST)
        extra = np.maximum(wanted - needed, 1e-12)
        return np.vstack([points, needed + spare * extra / extra.sum()])

    def evenly_timed(self, shares: Floats) -> Floats:
        """The feasible design nearest to these points, with equal times for its edges."""
        return self.feasible(np.vstack([shares, np.ones(shares.shape[1])]))

    def ranges(self, count: int) -> tuple[Floats, Floats]:
        """The least and the greatest value of each entry of a flattened design."""
        least = np.repeat([0] * len(self.low) + [_SHORTEST], count)
        return least, np.ones_like(least)

    def inequalities(self, count: int) -> tuple[Floats, Floats]:
        """Rows and offsets: the walls and the slew limit hold if rows · design + offsets ≥ 0."""
        same = np.eye(count)
        rows = [np.kron(np.append(normal, 0), same) for normal in self._normals]
        step, timed = np.roll(same, 1, axis=1) - same, np.eye(len(self.low) + 1)[-1]
        for slowness in self._slowness[self._slowness.any(axis=1)]:
            travel = np.kron(np.append(slowness, 0), step)
            rows += [np.kron(timed, same) + travel, np.kron(timed, same) - travel]
        offsets = np.zeros(len(rows))
        offsets[: len(self._offsets)] = self._offsets[:, 0]
        return np.reshape(rows, (-1, len(timed) * count)), np.repeat(offsets, count)


def space_of(scenario: Scenario, region: SearchRegion, limits: Limits) -> Space | None:
    """The part of the region that the limits allow; None if they leave no room.

    A wall along an axis only narrows the box. A slanted one is kept if it cuts into the box.
    """
    couplings = pump_for(scenario).couplings
    # No coupling may turn negative, however the cycle drifts.
    margin = np.abs(couplings.slope) @ drive_of(scenario).drift_along(len(region.box))
    opened = np.column_stack([couplings.slope, couplings.origin - margin])
    walls, box = np.vstack([limits.walls, opened]), region.box.copy()
    if np.any(walls[~walls[:, :-1].any(axis=1), -1] < 0):
        return None
    fallbacks, weights = box, np.count_nonzero(walls[:, :-1], axis=1)
    if not np.isfinite(box).all():
        fallbacks = np.array(list(ranges_of(view_around(scenario)).values()))
    for axis, fallback in enumerate(fallbacks):
        along = walls[(walls[:, axis] != 0) & (weights == 1)]
        ends = -along[:, -1] / along[:, axis]
        low = ends[along[:, axis] > 0].max(initial=box[axis, 0])
        high = ends[along[:, axis] < 0].min(initial=box[axis, 1])
        # A coupling has no scale of its own, so without a limit the cycle's size gives one.
        box[axis] = np.where(np.isfinite([low, high]), [low, high], fallback)
    # An axis that the region holds at one value, such as a turnstile's bias, needs no room.
    free = np.ptp(region.box, axis=1) > 0

    def has_room() -> bool:
        return bool(np.all(np.where(free, box[:, 1] > box[:, 0], box[:, 1] == box[:, 0])))

    if not has_room():
        return None
    slanted = walls[weights > 1]
    slanted = slanted[cut_into(slanted, box)]
    if len(slanted):
        box = _tightened(box, slanted)
    return Space(limits, box, slanted, region.centre) if has_room() else None


def divided(design: Floats, count: int) -> Floats:
    """The same cycle with at least `count` vertices, as evenly shared among its edges as can be."""
    edges = design.shape[1]
    parts = np.full(edges, max(count // edges, 1))
    parts[np.argsort(-design[-1], kind="stable")[: max(count - parts.sum(), 0)]] += 1
    edge = np.repeat(np.arange(edges), parts)
    share = np.concatenate([np.arange(n) / n for n in parts])
    step = np.roll(design[:-1], -1, axis=1) - design[:-1]
    durations = design[-1] / design[-1].sum() / parts
    return np.vstack([design[:-1, edge] + share * step[:, edge], durations[edge]])


def cut_into(walls: Floats, box: Floats) -> Bools:
    """For each wall, whether it cuts into the box."""
    corners = np.clip(box, -1e100, 1e100)
    result: Bools = (walls[:, :-1, None] * corners).min(axis=2).sum(axis=1) + walls[:, -1] < 0
    return result


def _tightened(box: Floats, walls: Floats) -> Floats:
    """The smallest box round what the walls leave of this one; an empty one if that is nothing."""
    from scipy.optimize import linprog

    size = np.ptp(box, axis=1)
    normals, offsets = walls[:, :-1] * size, walls[:, -1] + walls[:, :-1] @ box[:, 0]
    scale = np.abs(normals).max(axis=1)
    rows, most = -normals / scale[:, None], offsets / scale
    shares = np.zeros_like(box)
    for axis, direction in enumerate(np.eye(len(box))):
        for end, sign in enumerate((1, -1)):
            found = linprog(sign * direction, rows, most, bounds=(0, 1))
            shares[axis, end] = found.x[axis] if found.x is not None else 0
    result: Floats = box[:, :1] + size[:, None] * shares
    return result
