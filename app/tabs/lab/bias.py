"""The current against bias."""

from dataclasses import replace

import numpy as np

from physics import Scenario, Sweep, sweep
from physics.base.constants import elementary_charge
from physics.base.interrupt import Progress
from physics.model.scenario import drive_of, pump_for

from ...charts.chart import Chart, Plot, Series
from ...notation.units import shown
from ..tab import Content, TabContext
from .cycles import PRESENT, compared
from .sweeps import Sweeps, caption, points, sweep_each, sweep_tab


def bias_sweep(scenario: Scenario, reach: float, progress: Progress) -> Sweep:
    return sweep(scenario, "bias", np.linspace(-reach, reach, points(scenario)), progress=progress)


def bias_reach(scenario: Scenario) -> float:
    """A bias that overcomes the cycle's own swing of the gaps."""
    swing = np.diff(pump_for(scenario).gaps.extremes(scenario.cycle)).max()
    return float(f"{max(0.6 * swing, 2) / scenario.device.units.bias.size:.2g}")


def bias_chart(scenario: Scenario, sweeps: Sweeps) -> Chart:
    drive, own = drive_of(scenario), next(iter(sweeps.values()))
    _, label, _, scale = shown(scenario, "bias")
    plateau, unit = (
        (1e12 * elementary_charge * drive.frequency, "pA") if drive.frequency else (1.0, "e f")
    )
    x = own.values * scale
    curves = [Series(name, x, s.charge * plateau) for name, s in sweeps.items()]
    guides = Series("", x[[0, -1, 0, 0, -1]], plateau * np.array([1, 1, np.nan, -1, -1]), "guide")
    reach = plateau * (max(1, abs(own.target)) + 1.5)
    level = f" = ±{plateau:.4g} pA" if drive.frequency else ""
    legend = f"The dashed plateaus are ±ef{level}. Electrons flowing right count as positive."
    return Chart(
        title="Current against bias",
        caption=caption(scenario, sweeps, legend),
        x_label=label,
        x_limits=(x[0], x[-1]),
        plots=(Plot(f"I  ({unit})", (*curves, guides), (-reach, reach)),),
        columns={label: x} | {f"{series.label}: I ({unit})": series.y for series in curves},
    )


async def _gather(work: TabContext) -> Content:
    cycles = compared(work)
    cycles["backwards"] = replace(cycles[PRESENT], cycle=work.scenario.cycle.backwards())
    sweeps = await sweep_each(work, cycles, bias_sweep, bias_reach(work.scenario))
    return {"chart": bias_chart(work.scenario, sweeps)}


TAB = sweep_tab(name="bias", title="Bias", tip="Current against bias", gather=_gather)
