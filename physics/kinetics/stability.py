"""The stability diagram: which charge state is the ground state where."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, OutOfReachError, ScenarioError, checks
from physics.model.planar import in_plane
from physics.model.pump import Pump
from physics.model.scenario import ScenarioLike, View, pump_for, scenario_of, view_of

Point = tuple[float, float]
# A polygon's corners, each with the number of the line that its next edge is on; −1 for the frame.
_Outline = list[tuple[Point, int]]

_MOST_REGIONS = 2000


@dataclass(frozen=True)
class Region:
    """The convex part of a view in which `state` is the ground state, or is blockaded."""

    state: tuple[int, ...]
    corners: tuple[Point, ...]  # counter-clockwise
    inner: tuple[bool, ...]  # whether the edge from each corner to the next is a degeneracy line


def stability_regions(pump: Pump, view: View, limit: int = 400) -> list[Region]:
    """The regions of a view; none if there are more than `limit`.

    A state's region is the view, clipped by the line on which each rival state has the same energy.
    The lines that touch the region lead to the neighbours, whose regions are found in turn.
    """
    (left, right), (bottom, top) = view.x, view.y
    lattice, gaps = pump.lattice, pump.gaps
    # Off any line of symmetry, so that the search starts inside a region.
    seed = np.array([[left + 0.4631 * (right - left)], [bottom + 0.5279 * (top - bottom)]])
    waiting = [tuple(int(n) for n in lattice.ground(gaps.at(seed))[:, 0])]
    seen, regions = set(waiting), []
    while waiting:
        state = waiting.pop()
        costs = lattice.rivals(gaps.origin[:, None], np.array(state, dtype=float)[:, None])
        allowed = np.isfinite(costs[:, 0])
        moves = lattice.moves[allowed]
        lines = np.hstack([moves @ gaps.slope, costs[allowed]]).tolist()
        if not (region := clipped(state, view, lines)):
            continue
        regions.append(region)
        if len(regions) > limit:
            return []
        # In a symmetric plane several lines can coincide, and any may lead to the neighbour.
        corners = np.array([(*corner, 1.0) for corner in region.corners]).T
        slack = 1e-9 * (np.abs(lines) @ np.abs(corners)).max(axis=1)
        for move in moves[(lines @ corners).min(axis=1) <= slack].tolist():
            neighbour = tuple(n + step for n, step in zip(state, move, strict=True))
            if neighbour not in seen:
                seen.add(neighbour)
                waiting.append(neighbour)
    return regions


def clipped(state: tuple[int, ...], view: View, lines: list[list[float]]) -> Region | None:
    """The part of the view where a·x + b·y + c ≥ 0 for each line (a, b, c), if there is one."""
    (left, right), (bottom, top) = view.x, view.y
    outline = [(each, -1) for each in [(left, bottom), (right, bottom), (right, top), (left, top)]]
    for number, line in enumerate(lines):
        outline = _clip(outline, line, number)
    inner = tuple(number >= 0 for _, number in outline)
    return Region(state, tuple(each for each, _ in outline), inner) if len(outline) > 2 else None


def degeneracy_lines(
    regions: Sequence[Region], *, shared: bool = True
) -> list[tuple[Point, Point]]:
    """The regions' inner edges. Those of Coulomb diamonds are not `shared` by two regions."""
    return [
        (start, end)
        for region in regions
        for start, end, inner in zip(
            region.corners, region.corners[1:] + region.corners[:1], region.inner, strict=True
        )
        # Both neighbours list an edge, in opposite directions. This keeps one of the two.
        if inner and (not shared or (end[0] - start[0]) + 0.618 * (end[1] - start[1]) > 0)
    ]


def meeting_points(regions: Sequence[Region]) -> list[Point]:
    """The corners where degeneracy lines meet, each once."""
    corners = [
        corner
        for region in regions
        for i, corner in enumerate(region.corners)
        if region.inner[i] and region.inner[i - 1]
    ]
    if not corners:
        return []
    grain = 1e-7 * np.ptp([corner for region in regions for corner in region.corners], axis=0)
    found: list[Point] = []
    for corner in corners:
        if not found or not (np.abs(np.subtract(found, corner)) <= grain).all(axis=1).any():
            found.append(corner)
    return found


def triple_points(scenario: ScenarioLike, view: View | None = None) -> Floats:
    """The points of the plane at which three charge states share the lowest energy.

    A slow cycle round one of them, and many k_BT away from it, pumps one electron. The sign of
    `density` there gives the direction.

    view: where to look. By default it is the scenario's view, or else twice the cycle's extent.

    The result has the shape (n, 2), with a row (x, y) for each point, in the units of the axes. The
    point that is nearest in energy to the cycle's centre comes first.

    With all states, two islands have one at the origin and one at Δ_1 = Δ_2 = −U_12:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01] * 3, delta=[0, 0], charging=[[30, 20], [20, 30]])
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (5, 5)))
    >>> ip.triple_points(pump, ip.View(x=(-30, 10), y=(-30, 10))).round().astype(int)
    array([[  0,   0],
           [-20, -20]])
    """
    scenario = in_plane(scenario_of(scenario))
    if not isinstance(view, View | None):
        raise ScenarioError(
            f"view must be a View, such as View(x=(-5, 5), y=(-5, 5)), but is {checks.quote(view)}."
        )
    pump = pump_for(scenario)
    pump.check_adiabatic()
    regions = stability_regions(pump, view or view_of(scenario), _MOST_REGIONS)
    if not regions:
        raise OutOfReachError(
            f"The view must hold at most {_MOST_REGIONS} charge states to list its triple points. "
            "Give a smaller one."
        )
    points: Floats = np.reshape(meeting_points(regions), (-1, 2)) + 0.0
    distances = np.linalg.norm((points - scenario.cycle.center) @ pump.gaps.slope.T, axis=1)
    return points[np.argsort(distances)]


def nearest_triple_point(pump: Pump, point: Point) -> Point | None:
    """The nearest in energy, if one lies within a cell of the honeycomb."""
    if pump.bias.varies or not pump.energy_rate.all():
        return None
    reach = 1.5 * max(pump.lattice.stiffness.max(), 1) / pump.energy_rate
    view = View(*np.column_stack([point - reach, point + reach]).tolist())
    found = meeting_points(stability_regions(pump, view))
    distances = [np.linalg.norm(pump.gaps.slope @ np.subtract(each, point)) for each in found]
    return found[np.argmin(distances)] if found else None


def _clip(outline: _Outline, line: list[float], number: int) -> _Outline:
    """The part of the outline where a·x + b·y + c ≥ 0. Its new edge gets the line's `number`."""
    a, b, c = line
    values = [a * x + b * y + c for (x, y), _ in outline]
    if min(values, default=0) >= 0:
        return outline
    result = []
    for i, ((x, y), edge) in enumerate(outline):
        following = (i + 1) % len(outline)
        here, there = values[i], values[following]
        if here >= 0:
            result.append(((x, y), edge))
        if (here >= 0) != (there >= 0):
            t, (next_x, next_y) = here / (here - there), outline[following][0]
            crossing = (x + t * (next_x - x), y + t * (next_y - y))
            result.append((crossing, number if here >= 0 else edge))
    return result
