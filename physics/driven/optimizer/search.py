"""The optimiser's descent. loops.py and pulses.py say where it looks, and from where it starts."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, ScenarioError
from physics.driven.optimizer.region import SearchRegion
from physics.driven.optimizer.space import Space
from physics.driven.optimizer.time_limit import TimeLimit
from physics.driven.results.digits import LEAST_ERROR
from physics.driven.solver.periodic_state import periodic_state, slack_for
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.staging import Staging
from physics.model.cycles.cycle import Polygon
from physics.model.cycles.pieces import Edges
from physics.model.editing.parameters import axis_names
from physics.model.scenario import Scenario, drive_of, pump_for, reduced_drive_of

# `with deadline(share):` ends its block once that share of the search's time is used up.
Deadline = Callable[[float], AbstractContextManager[None]]

# Iterations from each start, and from the best of them.
FROM_START, FROM_BEST = 15, 60
# A descent stops once ln(error) falls by less than `_SETTLED` in `_PATIENCE` iterations. With drift
# or noise the error is less well known, and `_ROUGHLY_SETTLED` is enough.
_SETTLED, _ROUGHLY_SETTLED, _PATIENCE = 3e-4, 5e-3, 10
# The same for over two islands with noise, whose rough error is slow to compute and only good to a
# few per cent.
_SETTLED_IN_SLIPS, _PATIENCE_IN_SLIPS = 4e-2, 5
# SLSQP first assumes a curvature of 1. Multiplying the variables by these makes that about right.
_POSITION_SCALE, _DURATION_SCALE = 5.0, 10.0
# The worst error under drift has kinks. So we minimise (Σ error^_NORM)^(1/_NORM) over the shifts,
# which is smooth and only a little larger.
_NORM = 16.0
# The ln(error) that is given to a cycle which is not allowed or cannot be solved.
_REFUSED = 50.0
# A cycle reuses an earlier one's states if no vertex has moved by over `_SAME_PLACE`, in k_BT, and
# no ln(duration) by over `_SAME_TIMING`. The survey keeps enough spare states for that.
_SAME_PLACE, _SAME_TIMING = 3.0, 1.0


@dataclass(frozen=True)
class Found:
    value: float  # ln(error)
    design: Floats


def drifts(scenario: Scenario) -> Floats:
    """The shifts at which the error is checked: first none, then the corners of the drift's box.

    More than two gates have too many corners. We take those that change one junction's energy most:
    all gates to its left go one way, and all to its right the other.
    """
    rank = np.argsort(np.argsort(axis_names(scenario)))
    signs = np.where(rank < np.arange(len(rank))[:, None], -1, 1)
    corners = np.vstack([signs, -signs]) * drive_of(scenario).drift_along(len(rank)) + 0.0
    if scenario.bias_on_axis and not np.ndim(drive_of(scenario).drift or 0):
        # One number is a drift of the offset charge, which acts like the gate and spares the bias.
        corners[:, np.array(scenario.plane.slope("bias")) != 0] = 0
    return np.vstack([np.zeros(len(rank)), np.unique(corners[corners.any(axis=1)], axis=0)])


class CycleSearch(ABC):
    """`best` is always the best design so far, so the search can be cut off at any time."""

    def __init__(
        self,
        scenario: Scenario,
        target: float,
        region: SearchRegion,
        space: Space,
        limit: TimeLimit,
    ) -> None:
        self._scenario, self._target, self._pump = scenario, target, pump_for(scenario)
        self._region, self._space, self._limit = region, space, limit
        self._drive = reduced_drive_of(scenario)
        # The unshifted cycle hardly ever has the worst error, so only the final solve includes it.
        self._drifts = drifts(scenario)
        self._drifts = self._drifts[1:] if len(self._drifts) > 1 else self._drifts
        self._slowest = 0.0  # the seconds that one try has taken at most
        self._surveyed: dict[int, tuple[Edges, Staging]] = {}  # by the corner of the drift's box
        self.best = Found(math.inf, self._own_design())

    def run(self, solves_to_come: float, *, afresh: bool = True) -> None:
        """Searches until it has settled, or its time is up.

        It stops early enough for `solves_to_come` more of its rough solves, but uses at least half
        of the time that is left. Unless it starts `afresh`, it only goes on from the scenario's own
        cycle.
        """
        limit, began = self._limit, self._limit.elapsed

        def deadline(share: float) -> AbstractContextManager[None]:
            """An early round gets only a share of the time, so that the later ones get some too."""
            left = limit.seconds - began
            return limit.until(
                lambda: began + share * max(left - solves_to_come * self._slowest, left / 2)
            )

        if afresh:
            self._explore(deadline)
        with deadline(1):
            self._polish()

    @staticmethod
    @abstractmethod
    def region_for(scenario: Scenario, target: float) -> SearchRegion: ...

    @abstractmethod
    def _own_design(self) -> Floats:
        """The user's cycle, with its corners unless it has too many."""

    @abstractmethod
    def _explore(self, deadline: Deadline) -> None:
        """Descend from each of the starts that suit this kind of cycle."""

    @abstractmethod
    def _polish(self) -> None:
        """Go on from the best design, with more vertices."""

    def improves_by(self, factor: float) -> bool:
        """Whether a short descent from the scenario's own cycle lessens the error so much."""
        goal = self._try(self.best.design).value - math.log(factor)
        return self._descend(self.best.design, FROM_START, (0.97, 0.99), goal=goal).value < goal

    def _try(self, design: Floats) -> Found:
        found = Found(self.objective(design, gradient=False)[0], design)
        self.best = min(self.best, found, key=lambda each: each.value)
        return found

    def objective(self, design: Floats, *, gradient: bool = True) -> tuple[float, Floats]:
        """ln(error), the worst under drift, and its gradient."""
        points, values, began = self._space.points(design), [], self._limit.elapsed
        slopes = np.zeros((len(self._drifts), *design.shape))
        if not self._region.holds(points):
            return _REFUSED, slopes[0]
        try:
            for corner, slope in enumerate(slopes):
                moved = points + self._drifts[corner, :, None]
                if self._pump.couplings.varies:
                    self._pump.check_cycle(Polygon(moved.T.tolist()))
                state = self._solved(Edges(moved, design[-1]), corner)
                error = state.error_about(self._target) + LEAST_ERROR
                values.append(math.log(error))
                if gradient:
                    miss = state.charge - self._target
                    by_vertex, by_duration = state.polygon_gradient(2 * miss)
                    slope[:-1], slope[-1] = by_vertex * self._space.size, by_duration / design[-1]
                    slope /= error
        except ScenarioError:
            return _REFUSED, np.zeros_like(design)
        self._slowest = max(self._slowest, self._limit.elapsed - began)
        weights = np.exp(_NORM * (np.array(values) - max(values)))
        value = max(values) + math.log(weights.sum()) / _NORM
        return value, np.tensordot(weights / weights.sum(), slopes, 1)

    def _solved(self, cycle: Edges, corner: int) -> PeriodicState:
        """A rough solution. It keeps an earlier one's states while the cycle has hardly changed."""
        earlier, staging = self._surveyed.get(corner, (cycle, None))
        if len(earlier) != len(cycle) or (
            self._pump.lengths(cycle.base - earlier.base).max() > _SAME_PLACE
            or np.abs(np.log(cycle.shares / earlier.shares)).max() > _SAME_TIMING
        ):
            staging = None
        slack = slack_for(math.exp(self.best.value))
        state = periodic_state(self._pump, cycle, self._drive, slack=slack, staging=staging)
        if not staging:
            self._surveyed[corner] = cycle, state.staging
        return state

    def _descend(
        self,
        design: Floats,
        iterations: int,
        shares: tuple[float, float],
        moves: Floats | None = None,
        goal: float = -math.inf,
    ) -> Found:
        """Minimises the error from this design, and returns the best one that it meets.

        shares: the progress to report at the start and at the end.
        moves: the only directions in which the design may change. By default every entry is free.
        goal: a ln(error) below which it stops.
        """
        # Here and in space.py: imported at the top, it would slow every command's start by 0.17 s.
        from scipy.optimize import Bounds, LinearConstraint, minimize

        space, count = self._space, design.shape[1]
        design = space.feasible(design)
        start, (least, most) = design.ravel(), space.ranges(count)
        if self._scenario.cycle.rests:
            # The first vertex sets the hold time. The error per cycle does not show that, so the
            # search must not move it.
            first = slice(0, len(start) - count, count)
            least[first] = most[first] = start[first]
        down, up = least - start, most - start
        rows, offsets = space.inequalities(count)
        if moves is None:
            scale = np.repeat([_POSITION_SCALE] * (len(design) - 1) + [_DURATION_SCALE], count)
            basis, bounds = np.diag(1 / scale), Bounds(down * scale, up * scale)
            timed = np.repeat(np.eye(len(design))[-1], count)
            constraints = [LinearConstraint(timed @ basis, 0, 0)]
        else:
            basis, bounds = moves.reshape(len(moves), -1).T / (3 * _POSITION_SCALE), None
            moved = basis.any(axis=1)
            constraints = [LinearConstraint(basis[moved], down[moved], up[moved])]
        if len(rows):
            constraints.append(LinearConstraint(rows @ basis, -offsets - rows @ start, np.inf))
        best, history = Found(math.inf, design), []
        noisy = self._drive.law.weakened(0) is not self._drive.law
        settled = _ROUGHLY_SETTLED if noisy or len(self._drifts) > 1 else _SETTLED
        patience = _PATIENCE
        if noisy and self._pump.device.islands > 2:
            settled, patience = _SETTLED_IN_SLIPS, _PATIENCE_IN_SLIPS

        def objective(variables: Floats) -> tuple[float, Floats]:
            nonlocal best
            tried = np.clip(start + basis @ variables, least, most)
            value, gradient = self.objective(tried.reshape(design.shape))
            if value < best.value and np.all(rows @ tried + offsets > -1e-6):
                best = Found(value, space.feasible(tried.reshape(design.shape)))
                self.best = min(self.best, best, key=lambda each: each.value)
            return value, gradient.ravel() @ basis

        # Before SciPy 1.17, SLSQP gives its callback no value and lets StopIteration through.
        def watch(xk: Floats) -> None:
            history.append(best.value)
            self._limit.report(float(np.interp(len(history), [0, iterations], shares)))
            stalled = len(history) > patience and history[-1 - patience] - best.value < settled
            if stalled or best.value < goal:
                raise StopIteration

        with suppress(StopIteration), warnings.catch_warnings():
            # Older SciPy warns when a step passes a bound by a rounding error.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                objective,
                np.zeros(basis.shape[1]),
                jac=True,
                method="SLSQP",
                bounds=bounds,
                constraints=constraints,
                callback=watch,
                options={"maxiter": iterations, "ftol": 1e-6 if moves is None else 1e-3},
            )
        return best
