"""What the lab's sweeps and their plots have in common."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np

from physics import Scenario, Sweep
from physics.base import Floats
from physics.driven.results.digits import LEAST_ERROR

from ...charts.chart import Chart, Plot, Series
from ...files.exports import sweep_columns
from ...notation.messages import page_sentences
from ..tab import Content, Tab, TabContext
from .cycles import compared, is_driven

SweepJob = Callable[..., Sweep]
Sweeps = Mapping[str, Sweep]  # by the cycle's name; the present one comes first

sweep_tab = partial(Tab, group="Sweeps", has_chart=True, applies=is_driven)


def points(scenario: Scenario) -> int:
    """An odd number. A long chain takes up to seconds for each."""
    return {4: 21, 5: 15, 6: 11}.get(scenario.device.islands, 41)


async def sweep_each(
    work: TabContext, cycles: Mapping[str, Scenario], job: SweepJob, *arguments: Hashable
) -> Sweeps:
    await work.pause()
    return {
        name: await work.run_long(job, scenario, *arguments, part=(i, len(cycles)))
        for i, (name, scenario) in enumerate(cycles.items())
    }


def comparing_tab(job: SweepJob, chart: Callable[[Scenario, Sweeps], Chart], **words: Any) -> Tab:
    """A tab that runs `job` for the present cycle and each pinned one, and draws them together."""

    async def gather(work: TabContext) -> Content:
        return {"chart": chart(work.scenario, await sweep_each(work, compared(work), job))}

    return sweep_tab(gather=gather, **words)


def _resolved(error: Floats) -> Floats:
    return np.where(error > LEAST_ERROR, error, np.nan)


def error_plot(sweeps: Sweeps, scale: float, *marks: Series) -> Plot:
    curves = [Series(name, s.values * scale, _resolved(s.error)) for name, s in sweeps.items()]
    every = np.concatenate([np.maximum(s.error, LEAST_ERROR) for s in sweeps.values()])
    low, high = np.nanmin(every), np.nanmax(every)
    y_limits = 10 ** np.floor(np.log10(low / 1.5)), max(min(high, 10), 10 * low) * 2
    return Plot("Error per cycle", (*curves, *marks), y_limits, log=True)


def now_line(x: float, low: float = 1e-14, high: float = 1e9) -> Series:
    """Marks the present value of the setting. By default it spans any plot of errors."""
    return Series("", np.array([x, x]), np.array([low, high]), "guide")


def caption(scenario: Scenario, sweeps: Sweeps, *sentences: str) -> str:
    notices = (notice for each in sweeps.values() for notice in each.notices)
    return " ".join([*sentences, page_sentences(notices, scenario.device.islands)]).strip()


def columns(sweeps: Sweeps, x_label: str, scale: float) -> dict[str, Floats]:
    return {
        f"{name}: {heading}": values
        for name, s in sweeps.items()
        for heading, values in ((x_label, s.values * scale), *sweep_columns(s).items())
    }
