"""Error or charge as the cycle's centre moves."""

from dataclasses import replace

import numpy as np
import param

from physics import CurrentMap, Scenario, Sweep, current_map, sweep
from physics.base import Floats
from physics.base.interrupt import Progress
from physics.driven.results.digits import LEAST_ERROR
from physics.driven.results.sweeps import RESULT_FIELDS
from physics.model.scenario import drive_of

from ...charts.chart import Chart, Plot, Series, limits
from ...files.exports import sweep_columns
from ...notation.axes import axes_of
from ...notation.messages import page_sentences
from ..tab import Content, TabContext
from .cycles import PRESENT, compared
from .sweeps import caption, columns, error_plot, points, sweep_tab

# Along each axis. The error needs a solve at each point, while the charge comes in batches.
DRIFT_POINTS, _CHARGE_POINTS = 21, 61
# The drift that a cycle bears is the one that multiplies its error by this.
_MARGIN_FACTOR = 10


def _shifts(scenario: Scenario, count: int) -> Floats:
    """Up to 0.6 of the cycle's extent, indexed [y, x, axis]."""
    reach = 0.6 * np.ptp(scenario.cycle.bounding_box(), axis=1)
    return np.stack(np.meshgrid(*(np.linspace(-r, r, count) for r in reach)), axis=-1)


def drift_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    return sweep(scenario, "shift", _shifts(scenario, DRIFT_POINTS), progress=progress)


def drift_currents(scenario: Scenario, progress: Progress) -> CurrentMap:
    points = _shifts(scenario, _CHARGE_POINTS) + scenario.cycle.center
    return current_map(scenario, points[..., 0], points[..., 1], progress=progress)


def charge_chart(scenario: Scenario, result: CurrentMap) -> Chart:
    units = scenario.device.units
    period = 2 * np.pi / (drive_of(scenario).speed * units.speed.size)
    charge = result.current * units.current.size * period
    notices = page_sentences(result.notices, scenario.device.islands)
    words = f"Q is good to 0.003 electrons. {notices}".strip()
    table = {"driven_charge (e)": charge.round(3).ravel()}
    return _chart(scenario, charge, "Q  (e)", words, table, diverging=True)


def error_chart(scenario: Scenario, result: Sweep) -> Chart:
    logarithm, middle = np.log10(np.maximum(result.error, LEAST_ERROR)), DRIFT_POINTS // 2
    lines = result.values[0, :, 0], result.values[:, 0, 1]
    margins = [
        f"{axis.symbol} drifts by about ±{axis.scale * _margin(line, values):.2g} {axis.unit}"
        for axis, line, values in zip(
            axes_of(scenario), lines, (logarithm[middle], logarithm[:, middle]), strict=True
        )
    ]
    limit = " or ".join(margin.strip() for margin in margins)
    verdict = f"The error grows less than {_MARGIN_FACTOR}-fold, if {limit}."
    words, label = caption(scenario, {"": result}, verdict), "log₁₀ of the error per cycle"
    return _chart(scenario, logarithm, label, words, sweep_columns(result), diverging=False)


def _chart(
    scenario: Scenario,
    image: Floats,
    label: str,
    words: str,
    table: dict[str, Floats],
    *,
    diverging: bool,
) -> Chart:
    axes = axes_of(scenario)
    shifts = _shifts(scenario, len(image)) * [axis.scale for axis in axes]
    names = [f"shift of {axis.symbol}" + (f"  ({axis.unit})" if axis.unit else "") for axis in axes]
    # The picture reaches half a pixel beyond the outermost shifts.
    x, y = (float(end) * len(image) / (len(image) - 1) or 1.0 for end in shifts[-1, -1])
    centre = Series("", np.zeros(1), np.zeros(1), "marker")
    plot = Plot(names[1], (centre,), (-y, y), image=image, image_label=label, diverging=diverging)
    return Chart(
        title="As the cycle's centre drifts",
        caption=words,
        x_label=names[0],
        x_limits=(-x, x),
        plots=(plot,),
        columns=dict(zip(names, shifts.reshape(-1, 2).T, strict=True)) | table,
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
    scenario = compared(work)[PRESENT]
    if not scenario.cycle.is_loop:
        chart = offset_chart(scenario, await work.run_long(offset_sweep, scenario), **work.options)
    elif work.options["show_charge"]:
        chart = charge_chart(scenario, await work.run_long(drift_currents, scenario))
    else:
        chart = error_chart(scenario, await work.run_long(drift_sweep, scenario))
    return {"chart": chart}


TAB = sweep_tab(
    name="drift",
    title="Drift",
    tip="Error or charge as the cycle's centre moves",
    gather=_gather,
    options={"show_charge": param.Boolean(False, label="Show the charge instead of the error")},
)
