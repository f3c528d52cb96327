"""Finds the cycle with the least error at a given frequency."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from physics.driven.charge import (
    LEAST_ERROR,
    DrivenCharge,
    drive_of,
    driven_charge,
    intended_charge,
)
from physics.driven.periodic_state import periodic_state
from physics.model.arrays import Floats
from physics.model.checks import ScenarioError
from physics.model.cycle import Cycle, Ellipse, Polygon, bounding_box, pieces_of
from physics.model.drive import reduce_drive
from physics.model.pieces import Edges
from physics.model.scenario import Scenario, bounds_of, pump_for

_VERTICES = 12
# No edge is shorter than this share of the period, which any generator can follow.
_SHORTEST = 1e-3
# Iterations for each start, for the best of them, and after doubling its vertices.
_ROUNDS = (25, 120, 80)
_RESTARTS = 4
# Scaled variables make SLSQP's first guess of the curvature about right.
_POSITION_SCALE, _DURATION_SCALE = 5.0, 10.0


@dataclass(frozen=True, kw_only=True)
class Optimized:
    """`scenario` holds the best cycle found. Both results come from the accurate solver."""

    scenario: Scenario
    before: DrivenCharge
    after: DrivenCharge
    notices: tuple[str, ...]


def optimize(
    scenario: Scenario, *, seconds: float = 20.0, progress: Callable[[float], None] | None = None
) -> Optimized:
    """The polygon and timing with the least error, keeping the intended charge.

    The cycle stays within `scenario.bounds` or else its view, and within `drive.slew`. The search
    stops after about `seconds`; `progress` is called with the share done. The given cycle comes
    back if it obeys those limits and nothing better is found.
    """
    before = driven_charge(scenario)
    if before.target == 0:
        raise ScenarioError(
            "The cycle must pump before it can be optimised, but its intended charge is 0. "
            "Make it enclose more of a peak, or set drive.target."
        )
    search = _Search(scenario, before.target, seconds, progress or (lambda share: None))
    allowed = search.allows(scenario.cycle)
    results = [(before, scenario)] if allowed else []
    for cycle in search.run():
        try:
            candidate = replace(scenario, cycle=cycle, editor=None)
            if intended_charge(candidate) != before.target:
                candidate = replace(
                    candidate, drive=replace(drive_of(scenario), target=before.target)
                )
            results.append((driven_charge(candidate), candidate))
        except ScenarioError:
            continue
    after, best = min(results, key=lambda result: result[0].error, default=(None, scenario))
    if after is None or abs(after.charge - before.target) > abs(before.target) / 2:
        drive = drive_of(scenario)
        unit = " V/s" if drive.frequency else ""
        raise ScenarioError(
            f"No cycle was found that pumps {before.target:g} within the bounds"
            + (f" and drive.slew of {drive.slew:g}{unit}" if drive.slew else "")
            + " at this frequency. Widen those limits, check their units, or lower the frequency."
        )
    notices = []
    if not allowed:
        worse = " That is why the result is worse." * (after.error > before.error)
        notices.append(f"The given cycle breaks the bounds or the slew limit.{worse}")
    elif best is scenario:
        notices.append("No better cycle was found.")
    return Optimized(scenario=best, before=before, after=after, notices=tuple(notices))


class _Search:
    """A design is one array (3, vertices): x and y as shares of the view, and the durations."""

    def __init__(
        self, scenario: Scenario, target: float, seconds: float, progress: Callable[[float], None]
    ) -> None:
        self._scenario, self._target, self._pump = scenario, target, pump_for(scenario)
        drive, view = drive_of(scenario), bounds_of(scenario)
        self._drive = reduce_drive(scenario.device, drive)
        self._low, self._high = np.transpose([view.x, view.y])[:, :, None]
        # How far x and y can travel in one period, as shares of the view.
        self._reach = drive.period * (drive.slew or math.inf) / (self._high - self._low)
        self._began, self._seconds, self._progress = time.monotonic(), seconds, progress
        self._iterations = 0

    def allows(self, cycle: Cycle) -> bool:
        box = bounding_box(cycle)
        margin = 1e-9 * (self._high - self._low)
        pieces = pieces_of(cycle)
        every = np.arange(len(pieces))[:, None]
        speed = np.abs(pieces.tangent(every, np.linspace(0, 1, 9)[None])).max(axis=2)
        speed = speed / np.diff(pieces.phase) / (self._high - self._low)
        inside = np.all((box >= self._low - margin) & (box <= self._high + margin))
        return bool(inside and np.all(speed <= self._reach * (1 + 1e-9)))

    def run(self) -> Iterator[Polygon]:
        starts = list(self._starts())
        share = 0.4 / len(starts)
        tried = [
            self._descend(start, _ROUNDS[0], share * (i + 1)) for i, start in enumerate(starts)
        ]
        _, design = self._descend(min(tried, key=lambda result: result[0])[1], _ROUNDS[1], 0.75)
        yield self._polygon(design)
        doubled = np.repeat(design, 2, axis=1)
        doubled[:2, 1::2] = (design[:2] + np.roll(design[:2], -1, axis=1)) / 2
        value, design = math.inf, self._feasible(doubled)
        # A restart forgets a misleading estimate of the curvature.
        for _ in range(_RESTARTS):
            last, (value, design) = value, self._descend(design, _ROUNDS[2], 1.0)
            if value > last - 0.02 or time.monotonic() > self._began + self._seconds:
                break
        yield self._polygon(design)
        self._progress(1.0)

    def _starts(self) -> Iterator[Floats]:
        """The given cycle, and the largest circle and square, run the way that pumps rightly."""
        phase = np.arange(_VERTICES) / _VERTICES
        given = pieces_of(self._scenario.cycle)
        own = (given.point(*given.locate(phase)) - self._low) / (self._high - self._low)
        shapes: tuple[Cycle, ...] = (
            Ellipse((0.5, 0.5), (0.5, 0.5)),
            Polygon([(1, 1), (0, 1), (0, 0), (1, 0)]),
        )
        yield self._feasible(np.vstack([own, np.ones(_VERTICES)]))
        for pieces in map(pieces_of, shapes):
            design = self._feasible(
                np.vstack([pieces.point(*pieces.locate(phase)), np.ones(_VERTICES)])
            )
            yield min(design, self._feasible(design[:, ::-1]), key=lambda d: self._objective(d)[0])

    def _feasible(self, design: Floats) -> Floats:
        """The nearest design within the bounds and the slew limit."""
        points = np.clip(design[:2], 0, 1)
        wanted = np.maximum(design[2] / design[2].sum(), 0)
        needed = (np.abs(np.roll(points, -1, axis=1) - points) / self._reach).max(axis=0)
        needed *= 1 + 1e-7
        if (spare := 1 - np.maximum(needed, _SHORTEST).sum()) < 0:
            shrink = (1 - _SHORTEST * len(needed)) / needed.sum()
            centre = points.mean(axis=1, keepdims=True)
            points, needed = centre + shrink * (points - centre), shrink * needed
            spare = 1 - np.maximum(needed, _SHORTEST).sum()
        needed = np.maximum(needed, _SHORTEST)
        extra = np.maximum(wanted - needed, 1e-12)
        return np.vstack([points, needed + spare * extra / extra.sum()])

    def _points(self, design: Floats) -> Floats:
        result: Floats = self._low * (1 - design[:2]) + self._high * design[:2]
        return result

    def _polygon(self, design: Floats) -> Polygon:
        return Polygon(self._points(design).T.tolist(), design[2].tolist())

    def _objective(self, design: Floats) -> tuple[float, Floats]:
        """ln(error) and its gradient."""
        try:
            if self._pump.couplings.varies:
                self._pump.check_cycle(self._polygon(design))
            edges = Edges(self._points(design), design[2])
            state = periodic_state(self._pump, edges, self._drive, slack=1e3)
            miss = state.charge - self._target
            by_point, by_duration = state.gradient(2 * miss)
        except ScenarioError:
            return 50.0, np.zeros_like(design)
        error = max(state.variance, 0) + miss**2 + LEAST_ERROR
        edge, count = state.mesh.piece, design.shape[1]
        gradient = np.empty_like(design)
        for axis, slope in enumerate(by_point * (self._high - self._low)[:, :, None]):
            gradient[axis] = np.bincount(edge, (slope * (1 - state.t)).sum(axis=1), count)
            gradient[axis] += np.roll(np.bincount(edge, (slope * state.t).sum(axis=1), count), 1)
        gradient[2] = np.bincount(edge, by_duration, count) / design[2]
        gradient[2] -= by_duration.sum() / design[2].sum()
        return math.log(error), gradient / error

    def _descend(self, design: Floats, iterations: int, until: float) -> tuple[float, Floats]:
        """The best design seen. It stops early once the share `until` of the time has passed."""
        count = design.shape[1]
        scale = np.repeat([_POSITION_SCALE, _POSITION_SCALE, _DURATION_SCALE], count)
        best = latest = self._objective(design)[0], design

        def objective(variables: Floats) -> tuple[float, Floats]:
            nonlocal latest
            tried = (variables / scale).reshape(3, -1)
            value, gradient = self._objective(tried)
            latest = value, tried
            return value, gradient.ravel() / scale

        # Before SciPy 1.17, SLSQP gives its callback no value and lets StopIteration through.
        def keep(xk: Floats) -> None:
            nonlocal best
            if latest[0] < best[0]:
                best = latest
            self._iterations += 1
            elapsed = (time.monotonic() - self._began) / self._seconds
            self._progress(min(0.99, max(elapsed, self._iterations / (2 * sum(_ROUNDS)))))
            if elapsed > until:
                raise StopIteration

        bounds = [(0, _POSITION_SCALE)] * 2 * count
        bounds += [(_SHORTEST * _DURATION_SCALE, _DURATION_SCALE)] * count
        with suppress(StopIteration), warnings.catch_warnings():
            # Older SciPy warns when a step passes a bound by a rounding error.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                objective,
                design.ravel() * scale,
                jac=True,
                method="SLSQP",
                bounds=bounds,
                constraints=self._constraints(count, scale),
                callback=keep,
                options={"maxiter": iterations, "ftol": 1e-6},
            )
        return best[0], self._feasible(best[1])

    def _constraints(self, count: int, scale: Floats) -> list[LinearConstraint]:
        same, none = np.eye(count), np.zeros((count, count))
        constraints = [LinearConstraint(np.repeat([0, 0, 1], count) / scale, 1, 1)]
        if np.isfinite(self._reach).all():
            step = np.roll(same, 1, axis=1) - same
            x, y = (step / reach for reach in self._reach[:, 0])
            rows = np.block([[x, none, same], [-x, none, same], [none, y, same], [none, -y, same]])
            constraints.append(LinearConstraint(rows / scale, 0, np.inf))
        return constraints
