"""The error against temperature."""

import numpy as np

from physics import Scenario, Sweep, sweep

from ...charts.chart import Chart
from ...notation.units import shown
from ..tab import Content, TabContext
from .cycles import compared
from .sweeps import (
    Progress,
    Sweeps,
    caption,
    columns,
    error_plot,
    now_line,
    points,
    sweep_each,
    sweep_tab,
)


def temperature_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    values = np.linspace(0.25, 2.5, min(19, points(scenario))) * scenario.device.temperature
    return sweep(scenario, "temperature", values, progress=progress)


def temperature_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    own = next(iter(sweeps.values()))
    _, label, _, scale = shown(scenario, "temperature")
    now = now_line(scenario.device.temperature * scale, 1e-14, 1e9)
    return Chart(
        title="Error against temperature",
        caption=caption(scenario, sweeps, "The dashed line is the present temperature."),
        x_label=label,
        x_limits=(own.values[0] * scale, own.values[-1] * scale),
        plots=(error_plot(sweeps, scale, now),),
        columns=columns(sweeps, label, scale),
    )


async def _gather(work: TabContext) -> Content:
    sweeps = await sweep_each(work, compared(work), temperature_sweep)
    return {"chart": temperature_chart(work.scenario, sweeps)}


TAB = sweep_tab(
    name="temperature", title="Temperature", tip="Error against temperature", gather=_gather
)
