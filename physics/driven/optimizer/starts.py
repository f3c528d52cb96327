"""The designs from which the optimiser sets out. `sense` is 1 for counter-clockwise, else −1."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from physics.base.arrays import Floats
from physics.base.errors import ScenarioError
from physics.driven.optimizer.space import Space
from physics.model.cycles.cycle import Cycle, Polygon
from physics.model.cycles.pulses import Pulses
from physics.model.editing.cross_talk import cancel_cross_talk
from physics.model.scenario import Scenario

VERTICES = 12


def own(space: Space, cycle: Cycle) -> Floats:
    """The user's cycle, with its corners unless it has too many."""
    pieces = cycle.pieces()
    if isinstance(cycle, Pulses):
        count = 4 * len(cycle.gates) + 2
        phase = pieces.phase if len(pieces) <= count else np.linspace(0, 1, count + 1)
        points = pieces.point(*pieces.locate(phase[:-1]))
        return space.feasible(np.vstack([space.shares(points), np.diff(phase)]))
    if isinstance(cycle, Polygon) and len(pieces) <= 2 * VERTICES:
        design = np.vstack([space.shares(pieces.base), pieces.shares])
        return space.feasible(divided(design, VERTICES))
    points = pieces.point(*pieces.locate(np.arange(VERTICES) / VERTICES))
    return _evenly_timed(space, space.shares(points))


def trains(space: Space, scenario: Scenario, target: float) -> Iterator[Floats]:
    """The pulses without cross-talk and offsets, and a standard train towards the target."""
    cycle = scenario.cycle
    assert isinstance(cycle, Pulses)
    plain = replace(scenario, bounds=None, drive=None)
    with suppress(ScenarioError):
        yield own(space, cancel_cross_talk(plain).cycle)
    with suppress(ScenarioError):
        train = scenario.device.standard_train()
        if set(train.gates) == set(cycle.gates):
            standard = replace(plain, cycle=train.pulses())
            if scenario.device.states == "all":
                standard = cancel_cross_talk(standard)
            order = [list(train.gates).index(gate) for gate in cycle.gates]
            points = standard.cycle.pieces().base[order]
            if target < 0:
                points = np.roll(points[:, ::-1], 1, axis=1)
            yield _evenly_timed(space, space.shares(points))


def box(space: Space, sense: int) -> Floats:
    """The largest rectangle."""
    corners = np.array([[1.0, 0, 0, 1], [1, 1, 0, 0]])[:, ::sense]
    return divided(_evenly_timed(space, corners), VERTICES)


def circles(space: Space, sense: int) -> tuple[list[Floats], Floats]:
    """Circles of several sizes, and the moves that change their centre and radii."""
    moves = np.zeros((4, 3, VERTICES))
    moves[0, 0] = moves[1, 1] = 1
    moves[2, 0], moves[3, 1] = _regular(VERTICES, sense)
    shapes = [space.centre + size * _regular(VERTICES, sense) for size in (0.06, 0.12, 0.25, 0.45)]
    return [_evenly_timed(space, shape) for shape in shapes], moves


def triangles(space: Space, sense: int) -> tuple[list[Floats], Floats]:
    """Triangles of several sizes and orientations, and the moves of their corners."""
    shapes = [
        space.centre + size * _regular(3, sense, turn)
        for size in (0.12, 0.3, 0.6)
        for turn in np.radians([15, 45, 75, 105])
    ]
    return [_evenly_timed(space, shape) for shape in shapes], np.eye(6, 9).reshape(6, 3, 3)


def _regular(count: int, sense: int, turn: float = 0.0) -> Floats:
    angle = turn + sense * 2 * np.pi * np.arange(count) / count
    return np.array([np.cos(angle), np.sin(angle)])


def _evenly_timed(space: Space, points: Floats) -> Floats:
    return space.feasible(np.vstack([points, np.ones(points.shape[1])]))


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
