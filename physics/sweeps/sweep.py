"""The pump over a range of one setting, or over a grid of several."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, ScenarioError, checks
from physics.base.interrupt import Progress
from physics.base.progress import reporting
from physics.driven.results.solving import solve
from physics.driven.results.sweeps import MAX_SWEEP_POINTS, RESULT_FIELDS, Sweep
from physics.driven.results.target import intended_charge
from physics.model.editing.parameters import place_of
from physics.model.editing.settings import Point, Setting, in_order, setting_of, with_settings
from physics.model.scenario import Scenario, ScenarioLike, drive_of, pump_for, scenario_of
from physics.sweeps.following import varied
from physics.sweeps.notices import sweep_notices
from physics.sweeps.points import Outcome, Points, Solved, rows_of, solved

# In k_BT. For a cycle that moves a gap further, finding the intended charge can take seconds.
_WIDE = 2000.0


def sweep(
    scenario: ScenarioLike,
    setting: str | Mapping[str, ArrayLike],
    values: ArrayLike | None = None,
    *,
    follow: bool = False,
    only_current: bool = False,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> Sweep:
    """The charge, variance, error and current of `driven_charge` for each value of a setting.

    setting: "frequency" or "omega", "bias", "bandwidth", "noise" or "temperature"; a parameter such
        as "alpha_0", "E_C" or "V_g1"; the cycle's "size", "amplitude", "phase", "x", "y" or
        "shift"; or any number of the file by its path, such as "cycle.phase[0]" or "leads.gap". A
        mapping from settings to their values gives a grid, with an axis for each, in their order.
    values: an array of any shape, in the scenario's units, so SI for a Circuit. A Device's
        temperature is a multiple of the present one. A shift moves the cycle by (dx, dy), so its
        values have the shape (…, 2); for pulses, (…, gates).
    follow: keep the cycle on its triple point, which moves when the device is changed.
    only_current: leave out the variance and the error, which is quicker.
    executor: any `concurrent.futures` executor; for Dask, give `client.get_executor()`. By default
        the points are solved here, in turn.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `Sweep`, whose arrays have the shape of `values`, less a shift's last axis. A
    point that cannot be solved is NaN, and a notice says why. All errors refer to the same intended
    charge: the scenario's, or the first point's in a sweep over a parameter of the device or
    circuit other than its temperature. A scenario at rest has only a current, and one without a
    drive only its adiabatic charge.

    If two settings overlap, the whole is set before its entry, as "E_C" before "E_CM", and the
    cycle's shape before its size. Direct currents against gates and the bias are solved in batches,
    with the same digits, for one or two islands without cotunnelling. That is far quicker than all
    other points, which are solved one by one.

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
    >>> ip.sweep(pump, {"size": [5, 20], "omega": [1e-4, 1e-2, 1]}).charge.round(1)
    array([[0.5, 0.5, 0. ],
           [1. , 1. , 0.3]])
    """
    scenario = scenario_of(scenario)
    _check_executor(executor)
    follow, only_current = checks.flag("follow", follow), checks.flag("only_current", only_current)
    axes = _axes(scenario, setting, values)
    shape, points = _grid(axes)
    rows = rows_of(points)
    _check_reach(scenario, rows, follow)
    base = with_target(scenario, rows[0], follow=follow)
    with reporting(progress, "Sweeping") as report:
        outcomes = solved(
            base,
            points,
            follow=follow,
            only_current=only_current,
            executor=executor,
            progress=report,
        )
    return replace(swept(base, points, outcomes, shape, follow=follow), axes=axes)


def swept(
    base: Scenario,
    points: Points,
    outcomes: Sequence[Outcome],
    shape: tuple[int, ...] = (-1,),
    *,
    follow: bool = False,
) -> Sweep:
    """The sweep of points that have been solved, perhaps in several calls of `solved`."""
    if isinstance(outcomes[0], ScenarioError) and not any(isinstance(o, Solved) for o in outcomes):
        raise outcomes[0]
    settings = [setting_of(base, name) for name in points]
    target = base.drive.target if base.drive and base.drive.target is not None else math.nan
    results = [outcome if isinstance(outcome, Solved) else Solved() for outcome in outcomes]
    columns = {
        name: np.reshape([getattr(result, name) for result in results], shape)
        for name in RESULT_FIELDS
    }
    values = np.column_stack([np.asarray(column, dtype=float) for column in points.values()])
    is_line = len(settings) == 1 and settings[0].name != "shift"
    return Sweep(
        values=values.reshape(shape if is_line else (*shape, values.shape[1])),
        setting=", ".join(setting.name for setting in settings),
        unit=", ".join(setting.unit for setting in settings),
        axes={name: np.asarray(column, dtype=float) for name, column in points.items()},
        units={setting.name: setting.unit for setting in settings},
        target=target,
        notices=tuple(sweep_notices(base, settings, rows_of(points), outcomes, target, follow)),
        current_unit=base.device.units.current.name,
        accuracies=tuple(result.accuracy for result in results),
        **columns,
    )


def with_target(
    scenario: Scenario, first: Mapping[str, Point], *, follow: bool = False
) -> Scenario:
    """Fix the intended charge, so that it stays while the settings are varied."""
    scenario = replace(scenario, view=None)
    settings = {name: setting_of(scenario, name) for name in first}
    of_drive = [name for name in in_order(first) if settings[name].part == "drive"]
    if scenario.at_rest or not (scenario.drive or of_drive):
        return scenario
    if not scenario.drive:
        # A sweep of the frequency brings its own drive.
        scenario = with_settings(scenario, {of_drive[0]: first[of_drive[0]]})
    example = scenario
    with suppress(ScenarioError):
        of_device = {name: first[name] for name in first if not settings[name].keeps_target}
        example = varied(scenario, of_device, follow=follow)
    return replace(scenario, drive=replace(drive_of(scenario), target=intended_charge(example)))


def distinct_settings(scenario: Scenario, names: Iterable[str]) -> list[Setting]:
    """The settings with these names. Two names for one number are refused."""
    settings: dict[object, Setting] = {}
    for name in names:
        setting = setting_of(scenario, name)
        key: object = setting.name
        with suppress(ScenarioError):
            key = place_of(scenario, setting.axis or name)
        if key in settings:
            raise ScenarioError(
                f"{checks.quote(settings[key].name)} and {checks.quote(name)} are the same "
                "setting. Give it once."
            )
        settings[key] = setting
    return list(settings.values())


def _axes(
    scenario: Scenario, setting: str | Mapping[str, ArrayLike], values: ArrayLike | None
) -> dict[str, Floats]:
    """Each setting's values, under the name that results show."""
    if isinstance(setting, Mapping) != (values is None) or setting == {}:
        raise ScenarioError(
            'Give a setting and its values, as in sweep(scenario, "bias", [0, 1e-5]), or only a '
            'mapping of them, as in sweep(scenario, {"bias": [0, 1e-5], "frequency": [1e6, 1e7]}).'
        )
    given = setting if isinstance(setting, Mapping) else {setting: values}
    axes = {}
    for found, each in zip(distinct_settings(scenario, given), given.values(), strict=True):
        is_shift = found.name == "shift"
        try:
            axes[found.name] = array = np.array(each, dtype=float, ndmin=1 + is_shift)
        except (TypeError, ValueError):
            raise ScenarioError(
                f"The values of {found.name} must be numbers, but are {checks.quote(each)}."
            ) from None
        if is_shift and array.shape[-1] != (count := len(scenario.axes.axes)):
            raise ScenarioError(f"Shifts must have the shape (…, {count}), but have {array.shape}.")
    return axes


def _grid(axes: Mapping[str, Floats]) -> tuple[tuple[int, ...], dict[str, Floats]]:
    """The shape of the results, and each setting's value at every point."""
    shapes = [array.shape[:-1] if name == "shift" else array.shape for name, array in axes.items()]
    sizes = [math.prod(shape) for shape in shapes]
    if not 0 < (count := math.prod(sizes)) <= MAX_SWEEP_POINTS:
        raise ScenarioError(
            f"A sweep must have 1 to {MAX_SWEEP_POINTS:,} points, but has {count:,}."
        )
    indices = np.unravel_index(np.arange(count), sizes)
    return sum(shapes, ()), {
        name: array.reshape(-1, *array.shape[len(shape) :])[index]
        for (name, array), shape, index in zip(axes.items(), shapes, indices, strict=True)
    }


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


def _check_reach(scenario: Scenario, rows: Sequence[Mapping[str, Point]], follow: bool) -> None:
    """Refuses a very wide cycle at once if no point of the sweep can be solved.

    Otherwise the user would first wait for its intended charge, only to be refused then.
    """
    if scenario.at_rest or not scenario.drive:
        return
    if np.diff(pump_for(scenario).gaps.extremes(scenario.cycle)).max() < _WIDE:
        return
    refusals = []
    for row in rows:
        try:
            solve(varied(scenario, row, follow=follow), variance=False)
            return
        except ScenarioError as refusal:
            refusals.append(type(refusal)(refusal.message))
    raise refusals[0]
