"""What a user should know about a sweep as a whole."""

from collections.abc import Sequence

import numpy as np

from physics.base import Notice, ScenarioError, Weight, term
from physics.driven.results.charge import with_cotunnelling
from physics.driven.results.seen import filter_notice
from physics.model.editing.settings import Point, Setting
from physics.model.scenario import Scenario
from physics.sweeps.following import can_follow, varied
from physics.sweeps.points import Outcome, Solved

Row = dict[str, Point]


def sweep_notices(
    base: Scenario,
    settings: Sequence[Setting],
    rows: Sequence[Row],
    outcomes: Sequence[Outcome],
    target: float,
    follow: bool,
) -> list[Notice]:
    """The notices of all points, and some that would take too long to find for each.

    The gate lines are checked only at the worst point, and cotunnelling only at the best.
    """
    kept = [i for i, outcome in enumerate(outcomes) if isinstance(outcome, Solved)]
    results = [outcome for outcome in outcomes if isinstance(outcome, Solved)]
    rows = [rows[i] for i in kept]
    notices = _gathered(settings, rows, results)
    charge = np.array([result.charge for result in results])
    keeps_target = all(setting.keeps_target for setting in settings)
    if target == 0 and np.abs(charge).max() > 0.5 and not keeps_target:
        text = f"The intended charge is the first point's. For another, set {term('drive.target')}."
        notices.append(Notice("target_of_first_point", Weight.WARNING, text))
    # A bias or a phase reverses any pump, so whoever sweeps one expects that.
    reversing = ("frequency", "omega", "bias", "phase", "cycle.phase", "clockwise")
    backwards = np.count_nonzero(charge * np.sign(target) < -0.5)
    if backwards and not any(setting.name.startswith(reversing) for setting in settings):
        text = f"At {backwards} point(s) the pump runs backwards."
        if not follow and can_follow(base, rows[0]):
            text += f" To keep the cycle on its triple point, use {term('follow')}."
        notices.append(Notice("runs_backwards", Weight.GRAVE, text))
    worst = int(np.argmax(np.abs(charge - target)))
    if abs(charge[worst] - target) > 0.5 and (
        smoothed := filter_notice(varied(base, rows[worst], follow=follow), target)
    ):
        notices.append(smoothed.at(_place(settings, rows[worst])))
    if not np.isnan(results[0].current):
        notices += _cotunnelling(base, settings, rows, results, target, follow)
    if refusals := [outcome for outcome in outcomes if isinstance(outcome, ScenarioError)]:
        text = f"{len(refusals)} point(s) are left out. At the first: {refusals[0].message.marked}"
        notices.append(Notice("points_left_out", Weight.GRAVE, text))
    return notices


def _cotunnelling(
    base: Scenario,
    settings: Sequence[Setting],
    rows: Sequence[Row],
    results: Sequence[Solved],
    target: float,
    follow: bool,
) -> list[Notice]:
    if base.at_rest:
        # Without a cycle we take the median current. The least is often that at zero bias, where
        # cotunnelling changes nothing.
        best = np.argsort([abs(result.current) for result in results])[len(results) // 2]
    elif np.isnan(results[0].error):
        best = np.argmin([abs(result.charge - target) for result in results])
    else:
        best = np.argmin([result.error for result in results])
    _, left_out = with_cotunnelling(varied(base, rows[best], follow=follow), target)
    return [notice.at(_place(settings, rows[best])) for notice in left_out]


def _gathered(
    settings: Sequence[Setting], rows: Sequence[Row], results: Sequence[Solved]
) -> list[Notice]:
    """One notice for each code that any point has. It says where, unless all points agree."""
    order = sorted(range(len(rows)), key=lambda i: [*rows[i].values()])
    by_code: dict[str, dict[int, Notice]] = {}
    for rank, i in enumerate(order):
        for notice in results[i].notices:
            by_code.setdefault(notice.code, {})[rank] = notice
    is_line = len(settings) == 1 and settings[0].name != "shift"
    notices = []
    for found in by_code.values():
        first, last = min(found), max(found)
        start, end = rows[order[first]], rows[order[last]]
        alike, place = len(set(found.values())) == 1, _place(settings, end)
        if is_line and 1 < len(found) == last - first + 1:
            place = _place(settings, end, start) + ("" if alike else " (figures for the last)")
        elif len(found) > 1:
            place = f"{len(found)} of {len(rows)} points, such as {place}"
        everywhere = alike and len(found) == len(rows)
        notices.append(found[last] if everywhere else found[last].at(place))
    return notices


def _place(settings: Sequence[Setting], row: Row, since: Row | None = None) -> str:
    places = []
    for setting, (name, point) in zip(settings, row.items(), strict=True):
        value = ", ".join(f"{entry:.3g}" for entry in np.ravel(point))
        value = value if since is None else f"{since[name]:.3g} to {value}"
        places.append(f"{setting.name} = {value} {setting.unit}".strip())
    return " and ".join(places)
