"""Finds the cycle with the least error at a given frequency."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from physics.base import NotApplicableError, Notice, ScenarioError, Weight, term
from physics.base.errors import NoPumpingCycleError
from physics.base.interrupt import Progress
from physics.base.progress import reporting
from physics.base.summary import Summarised, Summary
from physics.driven.optimizer.loops import LoopSearch
from physics.driven.optimizer.pulses import KEPT_HOLD, PulseSearch
from physics.driven.optimizer.region import SearchRegion
from physics.driven.optimizer.search import drifts
from physics.driven.optimizer.space import Limits, cut_into, space_of
from physics.driven.optimizer.time_limit import TimeLimit
from physics.driven.optimizer.turnstiles import TurnstileSearch
from physics.driven.results.charge import (
    advised,
    beside_cotunnelling,
    explained,
    omits_cotunnelling,
    transport,
)
from physics.driven.results.digits import LEAST_ERROR, error_digits
from physics.driven.results.result import DrivenCharge, current_of, driven_digits
from physics.driven.results.target import intended_charge
from physics.kinetics.validity import validity_notices
from physics.model.cycles.cycle import NO_CYCLE, Cycle
from physics.model.editing.parameters import shifted
from physics.model.scenario import Scenario, ScenarioLike, drive_of, scenario_of

# An accurate solve takes up to as long as this many rough ones. The search leaves time for it.
_ROUGH_SOLVES = 8.0
# We warn if cotunnelling, which the drive leaves out, would raise the error by this factor.
_MUCH_LARGER = 2.0
# We warn that the view held the cycle back if the error falls by this factor beyond it.
_HELD_BACK = 1.02


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimized(Summarised):
    """`scenario` holds the best cycle found. Every number comes from the accurate solver.

    worst_before, worst_after: the largest error as the cycle's centre wanders by `drive.drift`,
        over the middle and the corners of that box; None without a drift.
    """

    scenario: Scenario
    before: DrivenCharge
    after: DrivenCharge
    notices: tuple[Notice, ...]
    worst_before: float | None = None
    worst_after: float | None = None

    def _summary(self) -> Summary:
        columns = []
        for result, worst in ((self.before, self.worst_before), (self.after, self.worst_after)):
            drifting = {} if worst is None else {"worst error with drift": error_digits(worst)}
            columns.append(driven_digits(result) | {"current": current_of(result)} | drifting)
        names = columns[0] | columns[1]
        rows = [(name, *(column.get(name, "unknown") for column in columns)) for name in names]
        title = f"Optimized for a charge of {self.after.target:g} e per cycle"
        return Summary(title, rows, self.notices + self.after.notices, ("", "before", "after"))


@dataclass(frozen=True)
class _Rated:
    """A scenario with its accurate result, and its `worst` error under drift."""

    scenario: Scenario
    result: DrivenCharge
    worst: float


def optimize(
    scenario: ScenarioLike, *, seconds: float = 20.0, progress: Progress | bool | None = None
) -> Optimized:
    """The polygon and timing that pump the intended charge n with the least error.

        error = variance + (Q − n)²

    This is the error per cycle of `driven_charge`, at the drive's frequency and with its
    cotunnelling, noise and bandwidth. Under `drive.drift`, the worst one counts.

    The cycle stays round its triple point, within `scenario.bounds` or else a given view, and
    within `drive.slew`. Pulses stay pulses on the same gates, and ignore the view. They rest where
    the hold time is at least half of the given one. The given cycle comes back if it obeys those
    limits and nothing better is found.

    A loop reaches at most 10 % past the middles of the honeycomb's three cells that meet at its
    triple point, and not beyond 400 k_BT. No edge is shorter than a thousandth of the period.

    If an axis is the bias, the bias stays within the range that the given cycle takes. So of a line
    only the gate's signal is shaped. To shape both, give the "bias" a range in `scenario.bounds`.

    seconds: about the longest that the call takes, unless solving the given cycle takes longer.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is an `Optimized`, with the best `scenario` and a `DrivenCharge` from `before` and
    from `after`.

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> plane, cycle = ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10))
    >>> limits = ip.View(x=(-10, 10), y=(-10, 10))
    >>> pump = ip.Scenario(device, plane, cycle, drive=ip.Drive(omega=0.01), bounds=limits)
    >>> best = ip.optimize(pump)
    >>> best.after.error < best.before.error / 2, round(best.after.charge)
    (True, 1)
    """
    scenario = scenario_of(scenario)
    with reporting(progress, "Optimising") as report:
        return _optimized(scenario, TimeLimit(seconds, report), afresh=True)


def optimize_further(
    scenario: Scenario, *, seconds: float = 20.0, progress: Progress | None = None
) -> Optimized:
    """Goes on with a search that ran out of time, from its best cycle and no other start."""
    return _optimized(scenario, TimeLimit(seconds, progress), afresh=False)


def _optimized(scenario: Scenario, limit: TimeLimit, *, afresh: bool) -> Optimized:
    seconds, drive = limit.seconds, drive_of(scenario)
    if scenario.at_rest:
        raise NotApplicableError(NO_CYCLE)
    with limit.until(math.inf):
        given = _rated(scenario)
    target = given.result.target
    if target == 0:
        raise NotApplicableError(
            "The cycle must pump before it can be optimised, but its intended charge is 0. "
            f"Make it enclose more of a peak, or its pulses higher, or set {term('drive.target')}."
        )
    loops = TurnstileSearch if scenario.bias_on_axis else LoopSearch
    kind = loops if scenario.cycle.is_loop else PulseSearch
    region, limits = kind.region_for(scenario, target), Limits(scenario)
    allowed = limits.allow(scenario.cycle)
    results = [given] if allowed else []
    if space := space_of(scenario, region, limits):
        search = kind(scenario, target, region, space, limit)
        search.run(_ROUGH_SOLVES * (3 if omits_cotunnelling(scenario) else 1), afresh=afresh)
        # Without an allowed cycle to fall back on, a late answer is better than none.
        with limit.until(1.1 * seconds if allowed else math.inf), suppress(ScenarioError):
            found = _with_cycle(scenario, space.cycle(search.best.design, scenario.cycle), target)
            results.append(_rated(found))
    best = min(results, key=lambda rated: rated.worst, default=None)
    if best is None or (abs(best.result.charge - target) > abs(target) / 2):
        raise _nothing_found(scenario, target, limit)
    notices = []
    if not allowed:
        worse = " That is why the result is worse." if best.worst > given.worst else ""
        text = f"The given cycle breaks the bounds or the slew limit.{worse}"
        notices.append(Notice("start_breaks_limits", Weight.REMARK, text))
    elif best is given:
        notices.append(Notice("no_better_cycle", Weight.REMARK, "No better cycle was found."))
    if limit.ran_out:
        text = (
            f"The time limit of {seconds:g} s ran out before the search had settled. More time "
            "may give a better cycle."
        )
        notices.append(Notice("search_out_of_time", Weight.WARNING, text))
    before, after = given.result, best.result
    with limit.until(1.1 * seconds):
        after = beside_cotunnelling(best.scenario, after)
        before = after if best is given else beside_cotunnelling(scenario, before)
    notices += _cotunnelling_warning(scenario, after)
    if before.hold_time and after.hold_time and after.hold_time < KEPT_HOLD * before.hold_time:
        text = (
            "The limits leave the gates no place to rest that holds an electron as long as before."
        )
        notices.append(Notice("hold_time_shorter", Weight.WARNING, text))
    if not scenario.bounds and cut_into(limits.touched(best.scenario.cycle), region.box).any():
        notices += _view_notice(best.scenario, target, region, limit)
    # The cures come last, since the result is complete without them.
    with limit.until(1.1 * seconds):
        after = advised(best.scenario, after)
        before = after if best is given else advised(scenario, before)
    limit.report(1.0)
    drifting = np.any(drive.drift or 0)
    return Optimized(
        scenario=best.scenario,
        before=before,
        after=after,
        notices=(*notices, *validity_notices(best.scenario, "driven")),
        worst_before=given.worst if drifting else None,
        worst_after=best.worst if drifting else None,
    )


def _with_cycle(scenario: Scenario, cycle: Cycle, target: float) -> Scenario:
    """The scenario with a new cycle. Its target is set only if it would otherwise change."""
    changed = replace(scenario, cycle=cycle, editor=None)
    return changed if intended_charge(changed) == target else _with_target(changed, target)


def _with_target(scenario: Scenario, target: float) -> Scenario:
    return replace(scenario, drive=replace(drive_of(scenario), target=target))


def _rated(scenario: Scenario) -> _Rated:
    result = explained(scenario)
    fixed, errors = _with_target(scenario, result.target), [result.error]
    for shift in drifts(scenario)[1:]:
        try:
            errors.append(transport(shifted(fixed, shift)).error)
        except ScenarioError as error:
            raise error.after(f"{term('drive.drift')} moves the cycle too far.") from error
    return _Rated(scenario, result, max(errors))


def _view_notice(
    best: Scenario, target: float, region: SearchRegion, limit: TimeLimit
) -> list[Notice]:
    """Warns if the view's edge held the cycle back, which a short descent beyond it shows."""
    free = replace(best, view=None)
    space, verdict = space_of(free, region, Limits(free)), "may have held it back"
    if space is None:
        return []
    with limit.until(limit.seconds):
        if not LoopSearch(free, target, region, space, limit).improves_by(_HELD_BACK):
            return []
        verdict = "held it back"
    text = (
        f"The cycle reaches the edge of the view, which {verdict}. Zoom out, or set bounds to what "
        "the gates may take."
    )
    return [Notice("held_by_view", Weight.WARNING, text)]


def _cotunnelling_warning(scenario: Scenario, after: DrivenCharge) -> list[Notice]:
    real = after.error_with_cotunnelling
    if not omits_cotunnelling(scenario):
        return []
    if real is None:
        text = "The error with cotunnelling was out of reach, and may be far larger."
    elif real < _MUCH_LARGER * after.error + LEAST_ERROR:
        return []
    else:
        text = f"With cotunnelling the error is {error_digits(real)}, far above the one shown."
    text += f" Turn {term('drive.cotunnelling')} on to optimise with it."
    return [Notice("optimised_without_cotunnelling", Weight.WARNING, text)]


def _nothing_found(scenario: Scenario, target: float, limit: TimeLimit) -> NoPumpingCycleError:
    drive, limits = drive_of(scenario), []
    if scenario.limits:
        limits.append("the bounds" if scenario.bounds else "the view")
    if drive.slew:
        unit = scenario.device.units.slew
        limits.append(f"{term('drive.slew')} of {drive.slew:g} {unit}".strip(" "))
    within = f" within {' and '.join(limits)}" if limits else ""
    advice = "Widen those limits, check their units," if limits else "Start from a cycle that does,"
    advice += " or lower the frequency."
    if not scenario.cycle.is_loop and len(scenario.axes.axes) < scenario.device.islands:
        advice += " The pulses are on fewer gates than there are islands, which may be too few."
    if limit.ran_out:
        advice += f" The time limit of {limit.seconds:g} s ran out, too."
    return NoPumpingCycleError(
        f"No cycle was found that pumps {target:g}{within} at this frequency. {advice}"
    )
