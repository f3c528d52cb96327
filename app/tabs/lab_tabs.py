"""Gathers the sweeps and results that each of the lab's tabs shows."""

from collections.abc import Awaitable, Callable, Hashable
from dataclasses import replace
from typing import Any

from physics import Scenario, ScenarioError, Sweep, driven_charge
from physics.model.cycle import Cycle

from ..charts.chart import Chart
from ..notation.digits import driven_digits
from ..state.sketch import sketch_of, with_sketch
from . import lab_charts, lab_sweeps

SWEEP_TABS = ("frequency", "bias", "temperature", "drift")
LAB_TABS = (*SWEEP_TABS, "pins", "optimise", "files", "circuit")
PRESENT = "this cycle"

Pins = tuple[tuple[str, Cycle], ...]
# Runs the i-th of n sweeps: (i, n, job, *arguments).
RunSweep = Callable[..., Awaitable[Sweep]]


def _cycles(scenario: Scenario, pins: Pins) -> dict[str, Scenario]:
    """Pinned cycles run on the present device and drive, so that only the cycles differ."""
    base = replace(scenario, view=None, editor=None)
    return {PRESENT: base} | {name: replace(base, cycle=cycle) for name, cycle in pins}


async def sweep_chart(
    tab: str, scenario: Scenario, pins: Pins, show_charge: bool, run: RunSweep
) -> Chart:
    cycles = _cycles(scenario, pins)
    if tab == "drift":
        result = await run(0, 1, lab_sweeps.drift_sweep, cycles[PRESENT])
        return lab_charts.drift_chart(scenario, result, show_charge=show_charge)
    job: Callable[..., Sweep]
    extra: tuple[Hashable, ...] = ()
    if tab == "bias":
        cycles["backwards"] = with_sketch(cycles[PRESENT], sketch_of(scenario).reversed())
        job, draw = lab_sweeps.bias_sweep, lab_charts.bias_chart
        extra = (lab_sweeps.bias_reach(scenario),)
    elif tab == "frequency":
        job, draw = lab_sweeps.frequency_sweep, lab_charts.frequency_chart
    else:
        job, draw = lab_sweeps.temperature_sweep, lab_charts.temperature_chart
    sweeps = {
        name: await run(i, len(cycles), job, each, *extra)
        for i, (name, each) in enumerate(cycles.items())
    }
    return draw(scenario, sweeps)


def pin_table(scenario: Scenario, pins: Pins) -> list[dict[str, Any]]:
    rows = []
    for name, cycle in ((PRESENT, scenario.cycle), *pins):
        try:
            each = replace(scenario, cycle=cycle)
            rows.append({"name": name} | driven_digits(driven_charge(each), each))
        except ScenarioError as error:
            rows.append({"name": name, "problem": str(error)})
    return rows
