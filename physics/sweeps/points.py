"""Solves a scenario at any points of its settings, one by one or in batches."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from physics.adiabatic.charge import unchecked_charge
from physics.base import Notice, ScenarioError
from physics.base.interrupt import Progress, checkpoint, unreported
from physics.driven.results.charge import transport
from physics.driven.results.digits import Accuracy, accuracy_of
from physics.driven.results.solving import solve
from physics.kinetics.validity import validity_notices
from physics.model.editing.settings import Point
from physics.model.scenario import Scenario, reduced_drive_of
from physics.sweeps.direct import batched_names, direct_currents
from physics.sweeps.following import varied

# For each setting, its value at every point. These arrays all have the same length.
Points = Mapping[str, ArrayLike]

# The most points in one batch. It bounds the memory, and the time between reports of progress.
_BATCH = 2**14


class Solved(NamedTuple):
    """One point of a sweep. What was not asked for, or is not defined, is NaN."""

    charge: float = math.nan
    variance: float = math.nan
    error: float = math.nan
    current: float = math.nan
    notices: tuple[Notice, ...] = ()
    accuracy: Accuracy = Accuracy()


Outcome = Solved | ScenarioError


def rows_of(points: Points) -> list[dict[str, Point]]:
    """The values of all settings at each point."""
    columns = [np.asarray(column, dtype=float).tolist() for column in points.values()]
    return [dict(zip(points, row, strict=True)) for row in zip(*columns, strict=True)]


def solved(
    base: Scenario,
    points: Points,
    *,
    follow: bool = False,
    only_current: bool = False,
    executor: Executor | None = None,
    progress: Progress = unreported,
) -> list[Outcome]:
    """Each point's result, or the refusal that says why it has none."""
    rows, batched = rows_of(points), batched_names(base, points)
    # Points share a task if they differ only in what a batch can vary.
    groups: dict[object, list[int]] = defaultdict(list)
    others = [name for name in points if name not in batched]
    for i, row in enumerate(rows):
        groups[(i // _BATCH, *[row[name] for name in others]) if batched else i].append(i)
    task = partial(_solve, base, batched, follow, only_current)
    parts = _run(task, [[rows[i] for i in group] for group in groups.values()], executor, progress)
    found: dict[int, Outcome] = {}
    for group, part in zip(groups.values(), parts, strict=True):
        found.update(zip(group, part, strict=True))
    return [found[i] for i in range(len(rows))]


def _run(
    task: Callable[[list[dict[str, Point]]], list[Outcome]],
    groups: list[list[dict[str, Point]]],
    executor: Executor | None,
    progress: Progress,
) -> list[list[Outcome]]:
    if executor is None:
        results = []
        for group in groups:
            results.append(task(group))
            progress(len(results) / len(groups))
        return results
    futures = [executor.submit(task, group) for group in groups]
    try:
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()  # a worker that ran out of memory ends the sweep at once
            progress(done / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _solve(
    base: Scenario,
    batched: Mapping[str, str],
    follow: bool,
    only_current: bool,
    rows: Sequence[dict[str, Point]],
) -> list[Outcome]:
    # If a batch is refused, its points are taken one by one, so that only the faulty ones are lost.
    with suppress(ScenarioError):
        if len(rows) > 1:
            first = varied(base, rows[0], follow=follow)
            currents, notices = direct_currents(first, batched, rows)
            accuracy = accuracy_of(first, reduced_drive_of(first), math.nan, 0)
            blank = (math.nan,) * 3
            return [Solved(*blank, current, notices, accuracy) for current in currents.tolist()]
    outcomes: list[Outcome] = []
    for row in rows:
        checkpoint()
        try:
            outcomes.append(solve_point(varied(base, row, follow=follow), only_current))
        except ScenarioError as error:
            # Without its traceback, which would keep the solver's arrays alive.
            outcomes.append(type(error)(error.message))
    return outcomes


def solve_point(scenario: Scenario, only_current: bool = False) -> Solved:
    if not (scenario.drive or scenario.at_rest or scenario.bias_on_axis):
        slow = unchecked_charge(scenario)
        return Solved(slow.charge, notices=slow.notices, accuracy=Accuracy(slow.uncertainty))
    if scenario.at_rest or not only_current:
        result = transport(scenario)
        return Solved(*(getattr(result, name) for name in Solved._fields))
    state = solve(scenario, variance=False)
    drive, charge = state.chain.drive, state.charge + 0.0
    return Solved(
        charge,
        current=charge / drive.period / scenario.device.units.current.size,
        notices=tuple(validity_notices(scenario, "driven")),
        accuracy=accuracy_of(scenario, drive, charge, abs(charge - round(charge))),
    )
