"""One period of the cycle, from where its story starts: the means, and their chart."""

from dataclasses import dataclass, replace

import numpy as np

from physics import CycleTrace, Device, Scenario, trace_cycle
from physics.base import Floats
from physics.base.digits import right_digits
from physics.kinetics.engine import evaluate
from physics.model.scenario import pump_for

from ...charts.chart import Chart, Plot, Series, limits
from .story import INSTANTS, Story, starting_at, story_of

_ISLANDS = {1: ["on the island"], 2: ["left island", "right island"]}
_JUNCTIONS = {1: ["left", "right"], 2: ["left", "middle", "right"]}
_ZEROTH, _MOVED = "zeroth order", "Charge moved (e)"


@dataclass(frozen=True)
class Motion:
    story: Story
    trace: CycleTrace
    chart: Chart


def island_names(count: int) -> list[str]:
    return _ISLANDS.get(count, [str(i + 1) for i in range(count)])


def follow_cycle(scenario: Scenario) -> Motion:
    pump, driven = pump_for(scenario), bool(scenario.drive)
    trace = trace_cycle(scenario, samples=INSTANTS, driven=driven)
    story = story_of(scenario, trace.occupation if driven else None)
    trace = _from_instant(story.start, trace)
    # In a cold device a hop can fall between two instants; the mean over a step never misses it.
    resolved = not driven and np.abs(np.diff(story.point)).T.dot(pump.energy_rate).max() < 1
    if not resolved:
        trace = replace(trace, current=np.gradient(trace.transferred, trace.phase, axis=1))
    lags = driven and not scenario.bias_on_axis
    equilibrium = evaluate(pump, story.point, lambda r: r.occupation) if lags else None
    return Motion(story, trace, _chart(pump.device, trace, resolved, equilibrium))


def _from_instant(start: int, trace: CycleTrace) -> CycleTrace:
    x, y = starting_at(start, np.array([trace.x, trace.y]))
    steps = np.roll(np.diff(trace.transferred), -start, axis=1)
    return replace(
        trace,
        x=x,
        y=y,
        signals=None if trace.signals is None else starting_at(start, trace.signals),
        occupation=starting_at(start, trace.occupation),
        current=starting_at(start, trace.current),
        transferred=np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))),
        parts={name: starting_at(start, part) for name, part in trace.parts.items()},
    )


def _chart(device: Device, trace: CycleTrace, resolved: bool, equilibrium: Floats | None) -> Chart:
    time, count = trace.phase, device.islands
    islands = island_names(count)
    junctions = _JUNCTIONS.get(count, [str(r) for r in range(count + 1)])
    occupations = dict(zip(islands, trace.occupation, strict=True))
    currents = dict(zip(junctions, trace.current, strict=True))
    parts = {label: values[0] for label, values in trace.parts.items()}
    if _ZEROTH in parts:
        currents["left, order 0"] = parts.pop(_ZEROTH)
    strips = {
        "Electrons": occupations,
        "Current (e/period)": currents,
        "Left, order 1": parts,
        _MOVED: dict(zip(junctions, trace.transferred, strict=True)),
    }
    plots, columns = [], {"time (periods)": time}
    signals = (trace.x, trace.y) if trace.signals is None else trace.signals
    columns |= dict(zip(trace.names, signals, strict=True))
    for heading, curves in strips.items():
        series = [
            Series(k, time, v, "dashed" if "order" in k else "solid") for k, v in curves.items()
        ]
        if curves is occupations and equilibrium is not None:
            for i, row in enumerate(equilibrium):
                series.append(Series("" if i else "equilibrium", time, row, "guide"))
                columns[f"Electrons in equilibrium: {islands[i]}"] = row
        if heading == _MOVED:
            charge = trace.transferred[0, -1:]
            label = f"Q = {right_digits(charge[0], 1e-9, 3)}"
            series.append(Series(label, time[-1:], charge, "marker"))
        if curves:
            plots.append(Plot(heading, tuple(series), limits(*(s.y for s in series))))
        columns |= {f"{heading}: {label}": values for label, values in curves.items()}
    averaged = f"Each current is a mean over 1/{len(time) // 2} of the period."
    return Chart(
        title="One cycle: occupations, currents and the charge moved",
        caption="" if resolved else averaged,
        x_label="time  (periods)",
        x_limits=(0, 1.015),
        plots=tuple(plots),
        columns=columns,
    )
