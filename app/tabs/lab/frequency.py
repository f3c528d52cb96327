"""Charge and error against frequency."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from physics import Scenario, Sweep, sweep
from physics.base.interrupt import Progress
from physics.driven.results.digits import LEAST_ERROR, error_digits
from physics.driven.results.sweeps import RESULT_FIELDS
from physics.model.scenario import drive_of, pump_for

from ...charts.chart import Chart, Plot, Series, limits
from ...notation.units import shown
from .sweeps import Sweeps, caption, columns, comparing_tab, error_plot, now_line, points

_TITLE = "Charge and error against frequency"


def frequency_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    """From a ten-thousandth of the slowest junction's rate to ten times it."""
    name, now, count = scenario.device.speed_name, drive_of(scenario).speed, points(scenario)
    alpha = pump_for(scenario).couplings.extremes(scenario.cycle)[:, 1]
    rate = 2 * math.pi * alpha[alpha > 0].min() / scenario.device.units.speed.size
    values = np.geomspace(min(1e-4 * rate, now / 2), max(10 * rate, 2 * now), count)
    coarse = sweep(scenario, name, values, progress=lambda share: progress(0.8 * share))
    # A closer look round the least error finds the best frequency more exactly.
    k = int(np.clip(np.nanargmin(coarse.error), 1, count - 2))
    values = np.geomspace(values[k - 1], values[k + 1], count // 4 + 2)[1:-1]
    fine = sweep(scenario, name, values, progress=lambda share: progress(0.8 + 0.2 * share))
    order = np.argsort(np.concatenate([coarse.values, fine.values]))
    merged: dict[str, Any] = {
        name: np.concatenate([getattr(coarse, name), getattr(fine, name)])[order]
        for name in ("values", *RESULT_FIELDS)
    }
    return replace(coarse, **merged)


def frequency_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    drive, own = drive_of(scenario), next(iter(sweeps.values()))
    _, label, unit, scale = shown(scenario, "speed")
    now, k = drive.speed * scale, int(np.nanargmin(own.error))
    best = Series(
        "best", own.values[[k]] * scale, np.maximum(own.error[[k]], LEAST_ERROR), "marker"
    )
    if own.error[k] <= LEAST_ERROR:
        verdict = f"Round {best.x[0]:.2g} {unit} the error is {error_digits(own.error[k])}."
    elif 0 < k < len(own.values) - 1:
        verdict = f"The error is least at {best.x[0]:.2g} {unit}: {error_digits(own.error[k])}."
    else:
        verdict = "The error has no minimum in this range."
        best = Series("", best.x[:0], best.y[:0], "marker")
    charges = [Series(name, s.values * scale, s.charge) for name, s in sweeps.items()]
    reach = 1.5 * max(1, abs(own.target))
    low, high = limits(*(np.clip(series.y, -reach, reach) for series in charges), own.target or 1)
    return Chart(
        title=_TITLE,
        caption=caption(scenario, sweeps, verdict, "The dashed line is the present frequency."),
        x_label=label,
        x_limits=(own.values[0] * scale, own.values[-1] * scale),
        log_x=True,
        plots=(
            Plot("Q (e)", (*charges, now_line(now, low, high)), (low, high)),
            error_plot(sweeps, scale, now_line(now), best),
        ),
        columns=columns(sweeps, label, scale),
    )


TAB = comparing_tab(
    frequency_sweep, frequency_chart, name="frequency", title="Frequency", tip=_TITLE
)
