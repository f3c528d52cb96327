"""The driven pump over a range of one setting."""

from collections.abc import Callable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from physics.driven.charge import DrivenCharge, drive_of, driven_charge, with_target
from physics.model import checks
from physics.model.arrays import Floats
from physics.model.checks import ScenarioError
from physics.model.circuit import Circuit
from physics.model.cycle import Ellipse, Polygon
from physics.model.parameters import axis_units, unit_of
from physics.model.plane import Plane, Weights
from physics.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

MAX_SWEEP_POINTS = 100_000
SETTINGS = ("frequency", "omega", "bias", "temperature", "shift")
_RESULTS = ("charge", "variance", "error", "current")


@dataclass(frozen=True, kw_only=True)
class Sweep:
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
    notices: tuple[str, ...]
    setting: str = ""
    unit: str = ""
    current_unit: str = ""

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each value, under the fields' names. Shifts are `shift_x` and `shift_y`."""
        import pandas as pd

        if self.values.ndim > self.charge.ndim:
            columns = {"shift_x": self.values[..., 0], "shift_y": self.values[..., 1]}
        else:
            columns = {"values": self.values}
        columns |= {name: getattr(self, name) for name in _RESULTS}
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()})


def sweep(
    scenario: Scenario,
    setting: str,
    values: ArrayLike,
    *,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Vary one setting, in the scenario's units, and keep the intended charge.

    setting: "frequency" or "omega", "bias", "temperature" or "shift". A Device's temperature is
        a multiple of the present one. A shift moves the cycle by (dx, dy), so its values have
        the shape (…, 2).
    executor: any `concurrent.futures` executor; by default the points run here, in turn.
    progress: called with the share done. Raising from it cancels the sweep.
    """
    setting = checks.choice("The swept setting", setting, SETTINGS)
    values = np.array(values, dtype=float, ndmin=1 + (setting == "shift"))
    if setting == "shift" and values.shape[-1] != 2:
        raise ScenarioError(f"Shifts must have the shape (…, 2), but have {values.shape}.")
    shape = values.shape[:-1] if setting == "shift" else values.shape
    points = values.reshape(-1, *values.shape[len(shape) :]).tolist() if values.size else []
    if not 0 < len(points) <= MAX_SWEEP_POINTS:
        raise ScenarioError(
            f"A sweep must have 1 to {MAX_SWEEP_POINTS:,} points, but has {len(points):,}."
        )
    base = with_target(replace(scenario, view=None))
    results = _run(base, setting, points, executor, progress or (lambda share: None))
    refusals = [result for result in results if isinstance(result, str)]
    if len(refusals) == len(results):
        raise ScenarioError(refusals[0])
    solved = [result for result in results if not isinstance(result, str)]
    notices = list(max(reversed(solved), key=lambda result: len(result.notices)).notices)
    if refusals:
        notices.append(f"{len(refusals)} point(s) are left out. At the first: {refusals[0]}")
    columns = {
        name: np.reshape([getattr(result, name, np.nan) for result in results], shape)
        for name in _RESULTS
    }
    return Sweep(
        values=values,
        target=solved[0].target,
        notices=tuple(notices),
        setting=setting,
        unit=_unit(scenario, setting),
        current_unit="A" if isinstance(scenario.device, Circuit) else "e k_BT/ħ",
        **columns,
    )


def _unit(scenario: Scenario, setting: str) -> str:
    if setting != "shift":
        return unit_of(scenario, setting)
    x, y = axis_units(scenario)
    return x if x == y else ""


def _run(
    base: Scenario,
    setting: str,
    points: list[float | list[float]],
    executor: Executor | None,
    progress: Callable[[float], None],
) -> list[DrivenCharge | str]:
    if executor is None:
        results = []
        for point in points:
            results.append(_solve(base, setting, point))
            progress(len(results) / len(points))
        return results
    futures = [executor.submit(_solve, base, setting, point) for point in points]
    try:
        for done, _ in enumerate(as_completed(futures), start=1):
            progress(done / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _solve(base: Scenario, setting: str, value: float | list[float]) -> DrivenCharge | str:
    try:
        if isinstance(value, list):
            return driven_charge(shifted(base, value))
        if setting == "temperature":
            return driven_charge(_heated(base, value))
        change: dict[str, Any] = {setting: value}
        return driven_charge(replace(base, drive=replace(drive_of(base), **change)))
    except ScenarioError as error:
        return str(error)


def shifted(scenario: Scenario, shift: ArrayLike) -> Scenario:
    cycle = scenario.cycle
    if isinstance(cycle, Ellipse):
        return replace(scenario, cycle=replace(cycle, center=np.add(cycle.center, shift).tolist()))
    return replace(scenario, cycle=Polygon(np.add(cycle.vertices, shift).tolist(), cycle.durations))


def _heated(scenario: Scenario, temperature: float) -> Scenario:
    device, plane, drive = scenario.device, scenario.plane, drive_of(scenario)
    if isinstance(device, Circuit):
        return replace(scenario, device=replace(device, temperature=temperature))
    if not temperature > 0:
        raise ScenarioError(f"The temperature must be positive, but is {temperature:g}.")

    def cooled(weights: Weights) -> Weights:
        return tuple((k, w / temperature if k.startswith("delta") else w) for k, w in weights)

    # Every energy stays the same in joules, so it shrinks in units of k_BT.
    charging = device.charging and np.divide(device.charging, temperature).tolist()
    return Scenario(
        replace(device, delta=np.divide(device.delta, temperature).tolist(), charging=charging),
        Plane(cooled(plane.x), cooled(plane.y), cooled(plane.origin)),
        scenario.cycle,
        drive=replace(drive, omega=(drive.omega or 0) / temperature, bias=drive.bias / temperature),
    )
