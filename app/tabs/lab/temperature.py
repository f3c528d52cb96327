"""The error against temperature."""

import numpy as np

from physics import Circuit, Scenario, Sweep, sweep

from ...charts.chart import Chart
from ..tab import Content, Tab, Work
from .cycles import compared, is_driven
from .sweeps import Progress, Sweeps, caption, columns, error_plot, now_line, points, sweep_each


def temperature_of(scenario: Scenario) -> float:
    return scenario.device.temperature if isinstance(scenario.device, Circuit) else 1.0


def temperature_sweep(scenario: Scenario, progress: Progress) -> Sweep:
    values = np.linspace(0.25, 2.5, min(19, points(scenario))) * temperature_of(scenario)
    return sweep(scenario, "temperature", values, progress=progress)


def temperature_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    own = next(iter(sweeps.values()))
    scale, label = (
        (1e3, "temperature  (mK)")
        if isinstance(scenario.device, Circuit)
        else (1, "temperature / the present one")
    )
    return Chart(
        title="Error against temperature",
        caption=caption(scenario, sweeps, "The dashed line is the present temperature."),
        x_label=label,
        x_limits=(own.values[0] * scale, own.values[-1] * scale),
        plots=(error_plot(sweeps, scale, now_line(temperature_of(scenario) * scale, 1e-14, 1e9)),),
        columns=columns(sweeps, label, scale),
    )


async def _gather(work: Work) -> Content:
    sweeps = await sweep_each(work, compared(work), temperature_sweep)
    return {"chart": temperature_chart(work.scenario, sweeps)}


TAB = Tab(
    name="temperature",
    title="Temperature",
    tip="Error against temperature",
    group="Sweeps",
    gather=_gather,
    applies=is_driven,
)
