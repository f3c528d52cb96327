"""The driven pump over a range of one setting."""

from concurrent.futures import Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, Notice, ScenarioError, Weight, checks, term
from physics.base.digits import current_digits, right_digits
from physics.base.interrupt import Progress
from physics.base.progress import reporting
from physics.base.summary import Summarised, Summary
from physics.driven.results.charge import transport, with_cotunnelling
from physics.driven.results.digits import Accuracy, error_digits
from physics.driven.results.result import DrivenCharge
from physics.driven.results.seen import filter_notice
from physics.driven.results.solving import solve
from physics.driven.results.target import intended_charge
from physics.model.editing.settings import Point, keeps_target, setting_name, setting_unit, varied
from physics.model.scenario import Scenario, ScenarioLike, drive_of, pump_for, scenario_of

if TYPE_CHECKING:
    import pandas as pd

MAX_SWEEP_POINTS = 100_000
RESULT_FIELDS = ("charge", "variance", "error", "current")
# In k_BT. For a cycle that moves a gap further, finding the intended charge can take seconds.
_WIDE = 2000.0
_SHOWN_POINTS = 9


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Summarised):
    """One entry for each value, as in `DrivenCharge`. NaN where a notice says why.

    setting, unit: what was varied, and the unit of `values`.
    current_unit: "A" for a Circuit, else "e k_BT/ħ".
    """

    values: Floats
    charge: Floats
    variance: Floats
    error: Floats
    current: Floats
    target: float
    notices: tuple[Notice, ...]
    setting: str = ""
    unit: str = ""
    current_unit: str = ""
    # Internal: one for each point, which decides the digits that are shown.
    accuracies: tuple[Accuracy, ...] = field(default=(), compare=False)

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each value, under the fields' names.

        Shifts are `shift_x` and `shift_y`, or for other than two gates `shift_1`….
        """
        import pandas as pd

        if self.values.ndim > self.charge.ndim:
            count = self.values.shape[-1]
            names = ["x", "y"] if count == 2 else [str(k + 1) for k in range(count)]
            columns = {f"shift_{name}": self.values[..., k] for k, name in enumerate(names)}
        else:
            columns = {"values": self.values}
        columns |= {name: getattr(self, name) for name in RESULT_FIELDS}
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()})

    def _summary(self) -> Summary:
        """Evenly spread points, and the one with the least error."""
        count, at_rest = self.charge.size, np.isnan(self.target)
        shown = set(np.linspace(0, count - 1, _SHOWN_POINTS).round().astype(int))
        title = f"Sweep of {count:,} point{'s' * (count > 1)}"
        if not at_rest:
            shown.add(np.nan_to_num(self.error, nan=np.inf).argmin())
            title += f", for a charge of {self.target:g}"
        if len(shown) < count:
            title += f"; {len(shown)} are shown, and to_dataframe() gives all"
        setting = self.setting + (self.unit and f" ({self.unit})")
        results = ["current"] if at_rest else ["charge (e)", "error per cycle", "current"]
        rows = []
        for i in sorted(shown):
            accuracy = self.accuracies[i] if self.accuracies else Accuracy()
            charge, error, current = (a.flat[i] for a in (self.charge, self.error, self.current))
            cells = [
                current_digits(current, accuracy.current, self.current_unit, 4 if at_rest else 6)
            ]
            if np.isnan(current):
                cells = ["left out"] * len(results)
            elif not at_rest:
                cells = [right_digits(charge, accuracy.charge, 7), error_digits(error), *cells]
            rows.append([", ".join(f"{v:z.6g}" for v in self.values.reshape(count, -1)[i]), *cells])
        return Summary(title, rows, self.notices, [setting, *results])


def sweep(
    scenario: ScenarioLike,
    setting: str,
    values: ArrayLike,
    *,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> Sweep:
    """The charge, variance, error and current of `driven_charge` for each value of one setting.

    setting: "frequency" or "omega", "bias", "bandwidth", "noise", "temperature", "shift", or a
        parameter of the device or circuit, such as "alpha_0", "E_C", "V_g1" or "offset_charge[0]".
    values: an array of any shape, in the scenario's units, so SI for a Circuit. A Device's
        temperature is a multiple of the present one. A shift moves the cycle by (dx, dy), so its
        values have the shape (…, 2); for pulses, (…, gates).
    executor: any `concurrent.futures` executor; for Dask, give `client.get_executor()`. By default
        the points are solved here, in turn.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `Sweep`, whose arrays have the shape of `values`, less a shift's last axis. A
    point that cannot be solved is NaN, and a notice says why. All errors refer to the same intended
    charge: the scenario's, or the first point's in a sweep over a parameter of the device or
    circuit other than its temperature.

    The error has a minimum, since heat spoils a slow cycle and missed hops spoil a fast one:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> plane, cycle = ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10))
    >>> pump = ip.Scenario(device, plane, cycle, drive=ip.Drive(omega=0.01))
    >>> result = ip.sweep(pump, "omega", [1e-4, 1e-2, 1])
    >>> result.charge.round(2)
    array([0.99, 0.99, 0.26])
    >>> result.error.round(2)
    array([1.72, 0.02, 0.81])
    """
    scenario = scenario_of(scenario)
    _check_executor(executor)
    setting = setting_name(scenario, setting)
    unit = setting_unit(scenario, setting)
    values = np.array(values, dtype=float, ndmin=1 + (setting == "shift"))
    if setting == "shift" and values.shape[-1] != (axes := len(scenario.axes.axes)):
        raise ScenarioError(f"Shifts must have the shape (…, {axes}), but have {values.shape}.")
    shape = values.shape[:-1] if setting == "shift" else values.shape
    points = values.reshape(-1, *values.shape[len(shape) :]).tolist() if values.size else []
    if not 0 < len(points) <= MAX_SWEEP_POINTS:
        raise ScenarioError(
            f"A sweep must have 1 to {MAX_SWEEP_POINTS:,} points, but has {len(points):,}."
        )
    _check_reach(scenario, setting, points)
    base = _with_target(replace(scenario, view=None), setting, points[0])
    with reporting(progress, "Sweeping") as report:
        results = _run(base, setting, points, executor, report)
    refusals = [result for result in results if isinstance(result, ScenarioError)]
    if len(refusals) == len(results):
        raise refusals[0]
    solved = [(p, r) for p, r in zip(points, results, strict=True) if isinstance(r, DrivenCharge)]
    notices = _notices(base, setting, solved)
    if refusals:
        text = f"{len(refusals)} point(s) are left out. At the first: {refusals[0].message.marked}"
        notices.append(Notice("points_left_out", Weight.GRAVE, text))
    columns = {
        name: np.reshape([getattr(result, name, np.nan) for result in results], shape)
        for name in RESULT_FIELDS
    }
    return Sweep(
        values=values,
        target=solved[0][1].target,
        notices=tuple(notices),
        setting=setting,
        unit=unit,
        current_unit=scenario.device.units.current.name,
        accuracies=tuple(getattr(result, "accuracy", Accuracy()) for result in results),
        **columns,
    )


def _check_executor(executor: object) -> None:
    if isinstance(executor, Executor | None):
        return
    # A Dask client has a `submit` too, but its futures are not those of concurrent.futures.
    if hasattr(executor, "get_executor"):
        raise ScenarioError(
            "executor must be a concurrent.futures executor, but is a Dask client. "
            "Give executor=client.get_executor()."
        )
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise ScenarioError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4), but "
            f"is {checks.quote(executor)}."
        )


def _check_reach(scenario: Scenario, setting: str, points: list[Point]) -> None:
    """Refuses a very wide cycle at once if no point of the sweep can be solved.

    Otherwise the user would first wait for its intended charge, only to be refused then.
    """
    if scenario.at_rest or np.diff(pump_for(scenario).gaps.extremes(scenario.cycle)).max() < _WIDE:
        return
    refusals = []
    for point in points:
        try:
            solve(varied(scenario, setting, point), variance=False)
            return
        except ScenarioError as refusal:
            refusals.append(type(refusal)(refusal.message))
    raise refusals[0]


def _with_target(scenario: Scenario, setting: str, first: Point) -> Scenario:
    """Fix the intended charge, so that it stays while the setting is varied."""
    drive, example = drive_of(scenario), scenario
    if scenario.at_rest:
        return scenario
    if not keeps_target(scenario, setting):
        with suppress(ScenarioError):
            example = varied(scenario, setting, first)
    return replace(scenario, drive=replace(drive, target=intended_charge(example)))


def _notices(
    base: Scenario, setting: str, solved: list[tuple[Point, DrivenCharge]]
) -> list[Notice]:
    """The notices of all points, and some that would take too long to find for each.

    The gate lines are checked only at the worst point, and cotunnelling only at the best.
    """
    points, results = zip(*solved, strict=True)
    notices = _gathered(base, setting, solved)
    target, charge = results[0].target, np.array([result.charge for result in results])
    if target == 0 and np.abs(charge).max() > 0.5 and not keeps_target(base, setting):
        text = f"The intended charge is the first point's. For another, set {term('drive.target')}."
        notices.append(Notice("target_of_first_point", Weight.WARNING, text))
    backwards = np.count_nonzero(charge * np.sign(target) < -0.5)
    if backwards and setting not in ("frequency", "omega", "bias"):
        text = f"At {backwards} point(s) the pump runs backwards."
        notices.append(Notice("runs_backwards", Weight.GRAVE, text))
    worst = int(np.argmax(np.abs(charge - target)))
    if abs(charge[worst] - target) > 0.5 and (
        smoothed := filter_notice(varied(base, setting, points[worst]), target)
    ):
        notices.append(smoothed.at(_place(base, setting, points[worst])))
    if base.at_rest:
        # Without a cycle we take the median current. The least is often that at zero bias, where
        # cotunnelling changes nothing.
        best = np.argsort([abs(result.current) for result in results])[len(results) // 2]
    else:
        best = np.argmin([result.error for result in results])
    place = _place(base, setting, points[best])
    _, left_out = with_cotunnelling(varied(base, setting, points[best]), target)
    return notices + [notice.at(place) for notice in left_out]


def _gathered(
    base: Scenario, setting: str, solved: list[tuple[Point, DrivenCharge]]
) -> list[Notice]:
    """One notice for each code that any point has. It says where, unless all points agree."""
    solved = sorted(solved, key=lambda each: each[0])
    by_code: dict[str, dict[int, Notice]] = {}
    for index, (_, result) in enumerate(solved):
        for notice in result.notices:
            by_code.setdefault(notice.code, {})[index] = notice
    notices = []
    for found in by_code.values():
        first, last = min(found), max(found)
        (start, _), (end, _) = solved[first], solved[last]
        alike, place = len(set(found.values())) == 1, _place(base, setting, end)
        if setting != "shift" and 1 < len(found) == last - first + 1:
            place = _place(base, setting, end, start) + ("" if alike else " (figures for the last)")
        elif len(found) > 1:
            place = f"{len(found)} of {len(solved)} points, such as {place}"
        everywhere = alike and len(found) == len(solved)
        notices.append(found[last] if everywhere else found[last].at(place))
    return notices


def _place(scenario: Scenario, setting: str, point: Point, since: Point | None = None) -> str:
    value = ", ".join(f"{entry:.3g}" for entry in np.ravel(point))
    value = value if since is None else f"{since:.3g} to {value}"
    return f"{setting} = {value} {setting_unit(scenario, setting)}".strip()


def _run(
    base: Scenario,
    setting: str,
    points: list[Point],
    executor: Executor | None,
    progress: Progress,
) -> list[DrivenCharge | ScenarioError]:
    if executor is None:
        results = []
        for point in points:
            results.append(_solve(base, setting, point))
            progress(len(results) / len(points))
        return results
    futures = [executor.submit(_solve, base, setting, point) for point in points]
    try:
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()  # a worker that ran out of memory ends the sweep at once
            progress(done / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _solve(base: Scenario, setting: str, point: Point) -> DrivenCharge | ScenarioError:
    try:
        return transport(varied(base, setting, point))
    except ScenarioError as error:
        # Without its traceback, which would keep the solver's arrays alive.
        return type(error)(error.message)
