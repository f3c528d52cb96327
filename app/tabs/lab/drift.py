"""Error or charge as the cycle's centre moves."""

from dataclasses import replace

import numpy as np
import param

from physics import Scenario, Sweep, sweep
from physics.base import Floats
from physics.driven.results.advice import LEAST_ERROR
from physics.driven.results.sweeps import RESULT_FIELDS

from ...charts.chart import Chart, Plot, Series, limits
from ...files.exports import sweep_columns
from ...notation.axes import axes_of
from ..tab import Content, TabContext
from .cycles import PRESENT, compared
from .sweeps import Progress, caption, columns, error_plot, points, sweep_tab

DRIFT_POINTS = 21
# The drift that a cycle bears is the one that multiplies its error by this.
_MARGIN_FACTOR = 10


def drift_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    """Shifts of up to 0.6 of the cycle's extent, indexed [y, x]."""
    reach = 0.6 * np.ptp(scenario.cycle.bounding_box(), axis=1)
    grid = np.meshgrid(*(np.linspace(-r, r, DRIFT_POINTS) for r in reach))
    return sweep(scenario, "shift", np.stack(grid, axis=-1), progress=progress)


def drift_chart(scenario: Scenario, result: Sweep, *, show_charge: bool) -> Chart:
    axes = axes_of(scenario)
    shifts = result.values * [axis.scale for axis in axes]
    x, y = shifts[0, :, 0], shifts[:, 0, 1]
    labels = [
        f"shift of {axis.symbol}" + (f"  ({axis.unit})" if axis.unit else "") for axis in axes
    ]
    logarithm = np.log10(np.maximum(result.error, LEAST_ERROR))
    middle = len(x) // 2
    margins = [
        f"{axis.symbol} drifts by about ±{_margin(line, values):.2g} {axis.unit}".strip()
        for axis, line, values in zip(
            axes, (x, y), (logarithm[middle], logarithm[:, middle]), strict=True
        )
    ]
    half_x, half_y = (x[1] - x[0]) / 2 or 1, (y[1] - y[0]) / 2 or 1
    plot = Plot(
        labels[1],
        (Series("", np.zeros(1), np.zeros(1), "marker"),),
        (y[0] - half_y, y[-1] + half_y),
        image=result.charge if show_charge else logarithm,
        image_label="Q  (e)" if show_charge else "log₁₀ of the error per cycle",
        diverging=show_charge,
    )
    verdict = f"The error grows less than {_MARGIN_FACTOR}-fold, if {' or '.join(margins)}."
    return Chart(
        title="As the cycle's centre drifts",
        caption=caption(scenario, {"": result}, verdict),
        x_label=labels[0],
        x_limits=(x[0] - half_x, x[-1] + half_x),
        plots=(plot,),
        columns=dict(zip(labels, shifts.reshape(-1, 2).T, strict=True)) | sweep_columns(result),
    )


def offset_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    """Pulses with one gate shifted at a time, by up to a fifth of their height: [gate, shift]."""
    box = scenario.cycle.bounding_box()
    steps = np.linspace(-0.2, 0.2, points(scenario) // 8 * 2 + 3) * np.ptp(box, axis=1).max()
    return sweep(scenario, "shift", np.eye(len(box))[:, None] * steps[:, None], progress=progress)


def offset_chart(scenario: Scenario, result: Sweep, *, show_charge: bool) -> Chart:
    axes = axes_of(scenario)
    shifts, label = result.values[0, :, 0], f"shift of one gate  ({axes[0].unit})"
    by_gate = {}
    for k, axis in enumerate(axes):
        row = {name: getattr(result, name)[k] for name in RESULT_FIELDS}
        by_gate[axis.symbol] = replace(result, values=shifts, **row)
    x = shifts * axes[0].scale
    charges = tuple(Series(name, x, each.charge) for name, each in by_gate.items())
    return Chart(
        title="As one gate drifts",
        caption=caption(scenario, by_gate, "An offset charge acts as such a shift."),
        x_label=label,
        x_limits=(x[0], x[-1]) if x[-1] else (-1, 1),
        plots=(
            Plot("Q (e)", charges, limits(result.charge))
            if show_charge
            else error_plot(by_gate, axes[0].scale),
        ),
        columns=columns(by_gate, label, axes[0].scale),
    )


def _margin(shifts: Floats, logarithm: Floats) -> float:
    """The largest shift, either way, that keeps the error within the factor; within the map."""
    middle, margins = len(shifts) // 2, []
    limit = logarithm[middle] + np.log10(_MARGIN_FACTOR)
    for side in (logarithm[middle:], logarithm[middle::-1]):
        worst = np.maximum.accumulate(np.nan_to_num(side, nan=1e9))
        margins.append(float(np.interp(limit, worst, shifts[middle:])))
    return min(margins)


async def _gather(work: TabContext) -> Content:
    await work.pause()
    if not work.scenario.cycle.is_loop:
        result = await work.run_long(offset_sweep, compared(work)[PRESENT])
        return {"chart": offset_chart(work.scenario, result, **work.options)}
    result = await work.run_long(drift_sweep, compared(work)[PRESENT])
    return {"chart": drift_chart(work.scenario, result, **work.options)}


TAB = sweep_tab(
    name="drift",
    title="Drift",
    tip="Error or charge as the cycle's centre moves",
    gather=_gather,
    options={"show_charge": param.Boolean(False, label="Show the charge instead of the error")},
)
