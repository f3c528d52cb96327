"""Solves a plan's points in pieces, the coarse ones first, and draws what is known after each."""

import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from physics import Scenario
from physics.base import Floats, Ints, Notice
from physics.base.interrupt import Progress, unreported
from physics.driven.results.sweeps import RESULT_FIELDS
from physics.model.editing.settings import setting_of
from physics.sweeps.direct import batched_names
from physics.sweeps.following import varied
from physics.sweeps.points import solved
from physics.sweeps.sweep import swept, with_target

from ...charts.chart import Chart
from ..tab import TabContext
from .plan import SweepPlan, SweepRun
from .scales import SPEEDS

# In seconds. A piece that should end within the first time runs among the quick jobs. A chart that
# should be complete within the second is not drawn before that.
_QUICK, _WORTH_SHOWING = 0.15, 0.25
# The points that look more closely round the least error.
_CLOSER = 10

# Each setting's name and its values. As bytes they are a small key for the cache.
Packed = tuple[tuple[str, bytes], ...]


@dataclass
class Curve:
    """A run with the results that are known so far, by the names of `RESULT_FIELDS`."""

    run: SweepRun
    base: Scenario
    values: dict[str, Floats]
    solved: NDArray[np.bool_]
    notices: tuple[Notice, ...] = ()

    @property
    def target(self) -> float:
        return (self.base.drive and self.base.drive.target) or 0.0


def levels(count: int) -> Iterator[Ints]:
    """Ever finer choices among so many places: both ends and the middle, then the quarters, …"""
    for halvings in range(1, max(count - 2, 1).bit_length() + 1):
        yield np.unique(np.linspace(0, count - 1, 2**halvings + 1).round().astype(int))


def _level_of(values: Floats) -> Ints:
    distinct, index = np.unique(values, return_inverse=True)
    level = np.zeros(len(distinct), dtype=int)
    for k, chosen in reversed(list(enumerate(levels(len(distinct))))):
        level[chosen] = k
    return level[index]


def _is_batched(run: SweepRun) -> bool:
    """Direct currents come so quickly that they can follow a moving slider."""
    return bool(batched_names(run.scenario, run.points))


def _pieces(plan: SweepPlan, run: SweepRun) -> list[Ints]:
    """Each is twice as long as the last, up to an eighth of all."""
    level = np.maximum(_level_of(run.x), _level_of(run.y) if plan.as_map else 0)
    order, pieces = np.argsort(level, kind="stable"), []
    size = 64 if _is_batched(run) else 3
    most = max(2 * size, len(order) // 8)
    while len(order):
        pieces.append(order[:size])
        order, size = order[size:], min(2 * size, most)
    return pieces


def _packed(run: SweepRun, chosen: Ints) -> Packed:
    return tuple((name, values[chosen].tobytes()) for name, values in run.points.items())


def _unpacked(points: Packed) -> dict[str, Floats]:
    return {name: np.frombuffer(values) for name, values in points}


def base_of(scenario: Scenario, first: tuple[tuple[str, float], ...]) -> Scenario:
    """With the intended charge fixed at the one that the page shows for the scenario.

    A swept setting of the drive gets its first value. So its slider moves only the dashed line,
    and the curve comes from the cache.
    """
    of_drive = {name: value for name, value in first if setting_of(scenario, name).part == "drive"}
    return varied(with_target(scenario, of_drive), of_drive)


def solve_piece(
    base: Scenario, points: Packed, follow: bool, counts: bool, progress: Progress = unreported
) -> tuple[Floats, bytes]:
    """The numbers, and all else for `notices_of`, which the cache can weigh at once as bytes."""
    outcomes = solved(
        base, _unpacked(points), follow=follow, only_current=not counts, progress=progress
    )
    values = [[getattr(each, name, np.nan) for each in outcomes] for name in RESULT_FIELDS]
    return np.array(values), pickle.dumps(outcomes)


def notices_of(
    base: Scenario, points: Packed, follow: bool, pieces: tuple[bytes, ...]
) -> tuple[Notice, ...]:
    outcomes = [outcome for piece in pieces for outcome in pickle.loads(piece)]
    notices = swept(base, _unpacked(points), outcomes, follow=follow).notices
    return tuple(each for each in notices if each.code != "target_of_first_point")


async def solve(
    work: TabContext, plan: SweepPlan, draw: Callable[[SweepPlan, list[Curve]], Chart]
) -> Chart:
    if not _is_batched(plan.runs[0]):
        await work.pause()
    curves = []
    for run in plan.runs:
        first = tuple((name, float(values[0])) for name, values in run.points.items())
        blank = {name: np.full(len(run.x), np.nan) for name in RESULT_FIELDS}
        base = await work.run(base_of, run.scenario, first)
        curves.append(Curve(run, base, blank, np.zeros(len(run.x), dtype=bool)))
    counts = bool({"error", "variance"} & {*plan.quantities})
    total, done, pace = sum(len(run.x) for run in plan.runs), 0, 0.0
    kept: list[list[tuple[Ints, bytes]]] = [[] for _ in curves]

    async def solve_at(k: int, chosen: Ints) -> None:
        nonlocal done, pace
        curve, start = curves[k], time.monotonic()
        job = curve.base, _packed(curve.run, chosen), plan.follow, counts
        part = done / total, (done + len(chosen)) / total
        if pace * len(chosen) < _QUICK:
            values, outcomes = await work.run(solve_piece, *job)
        else:
            values, outcomes = await work.run_long(solve_piece, *job, part=part)
        for name, row in zip(RESULT_FIELDS, values, strict=True):
            curve.values[name][chosen] = row
        curve.solved[chosen] = True
        kept[k].append((chosen, outcomes))
        done, pace = done + len(chosen), (time.monotonic() - start) / len(chosen)
        if pace * (total - done) > _WORTH_SHOWING:
            await work.show(draw(plan, curves), part[1])

    for pieces in zip(*(_pieces(plan, run) for run in plan.runs), strict=True):
        for k, chosen in enumerate(pieces):
            await solve_at(k, chosen)
    if plan.first.name in SPEEDS and "error" in plan.quantities and not plan.second:
        total += _CLOSER * len(curves)
        for k, curve in enumerate(curves):
            await solve_at(k, _look_closer(plan, curve))
    for curve, parts in zip(curves, kept, strict=True):
        order, outcomes = zip(*parts, strict=True)
        points = _packed(curve.run, np.concatenate(order))
        curve.notices = await work.run(notices_of, curve.base, points, plan.follow, outcomes)
    return draw(plan, curves)


def _look_closer(plan: SweepPlan, curve: Curve) -> Ints:
    """Adds points round the least error, which find the best frequency more exactly."""
    run, count = curve.run, len(curve.run.x)
    least = int(np.nan_to_num(curve.values["error"], nan=np.inf).argmin())
    ends = run.x[max(least - 1, 0)], run.x[min(least + 1, count - 1)]
    x = np.append(run.x, plan.first.spread(*ends, _CLOSER + 2)[1:-1])
    curve.run = replace(run, points={plan.first.name: x}, x=x, y=np.zeros_like(x))
    curve.values = {k: np.append(v, np.full(_CLOSER, np.nan)) for k, v in curve.values.items()}
    curve.solved = np.arange(len(x)) < count
    return np.arange(count, len(x))
