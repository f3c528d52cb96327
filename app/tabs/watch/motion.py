"""One period of the cycle: the frames of the island diagram, and the chart beside it."""

from dataclasses import dataclass

import numpy as np

from physics import CycleTrace, Device, Scenario, trace_cycle
from physics.driven.trace import trace_driven
from physics.kinetics.engine import evaluate
from physics.model.arrays import Floats
from physics.model.pump import Pump
from physics.model.scenario import pump_for

from ...charts.chart import Chart, Plot, Series, limits
from ...notation.digits import right_digits

INSTANTS = 241
# Until the cycle is first played only its start shows, and these are enough to scale that.
STILL_INSTANTS = 17
_ISLANDS = {1: ["on the island"], 2: ["left island", "right island"]}
_JUNCTIONS = {1: ["left", "right"], 2: ["left", "middle", "right"]}
_ZEROTH, _MOVED = "zeroth order", "Charge moved (e)"


@dataclass(frozen=True)
class Level:
    """The cost of an island's electron number `index` + 1, in k_BT over the leads' Fermi level."""

    island: int
    index: int
    energy: Floats


@dataclass(frozen=True)
class Motion:
    trace: CycleTrace
    equilibrium: Floats | None  # (M, n): what a driven pump's occupations lag behind
    current: Floats  # (M + 1, n)
    alpha: Floats  # (M + 1, n)
    levels: tuple[Level, ...]
    reach: float  # the diagram's height above and below the Fermi level, in k_BT
    chart: Chart


def follow_cycle(scenario: Scenario, instants: int = INSTANTS) -> Motion:
    pump, equilibrium = pump_for(scenario), None
    device = pump.device
    if scenario.drive:
        trace = trace_driven(scenario, instants)
        equilibrium = evaluate(pump, np.array([trace.x, trace.y]), lambda r: r.occupation)
    else:
        trace = trace_cycle(scenario, samples=instants)
    points = np.array([trace.x, trace.y])
    # In a cold device a hop can fall between two instants; the mean over a step never misses it.
    mean = np.gradient(trace.transferred, trace.phase, axis=1)
    resolved = (pump.energy_rate @ np.abs(np.diff(points))).max() < 1
    current = trace.current if resolved else mean
    levels = _levels(pump, points, trace.occupation)
    nearest = [
        min(np.abs(v.energy).max() for v in levels if v.island == i) for i in range(device.islands)
    ]
    return Motion(
        trace,
        equilibrium,
        current,
        pump.couplings.at(points),
        levels,
        max(6.0, 1.1 * max(nearest)),
        _chart(device, trace, current, resolved and not scenario.drive, equilibrium),
    )


def _levels(pump: Pump, points: Floats, occupation: Floats) -> tuple[Level, ...]:
    """Each island's levels while the others keep the charges of one central state.

    At the paper's triple point that state is the empty one, and the levels are the gaps.
    """
    device, gaps = pump.device, pump.gaps.at(points)
    if device.states == "lowest":
        return tuple(Level(island, 0, gap) for island, gap in enumerate(gaps))
    visited = np.unique(np.rint(occupation), axis=1).T
    central = visited[np.abs(visited[:, None] - visited).sum(axis=2).max(axis=1).argmin()]
    levels = []
    for island, row in enumerate(device.stiffness):
        first = gaps[island] + row @ central - row[island] * central[island]
        own = int(central[island])
        low = max(own - 4, min(own - 1, int(np.floor(occupation[island].min() + 0.02))))
        high = min(own + 3, max(own, int(np.floor(occupation[island].max() - 0.02))))
        levels += [Level(island, n, first + n * row[island]) for n in range(low, high + 1)]
    return tuple(levels)


def _chart(
    device: Device, trace: CycleTrace, current: Floats, resolved: bool, equilibrium: Floats | None
) -> Chart:
    time, count = trace.phase, device.islands
    islands = _ISLANDS.get(count, [str(i + 1) for i in range(count)])
    junctions = _JUNCTIONS.get(count, [str(r) for r in range(count + 1)])
    occupations = dict(zip(islands, trace.occupation, strict=True))
    currents = dict(zip(junctions, current, strict=True))
    parts = {label: values[0] for label, values in trace.parts.items()}
    if _ZEROTH in parts:
        currents["left, order 0"] = parts.pop(_ZEROTH)
    strips = {
        "Electrons": occupations,
        "Current (e/period)": currents,
        "Left, order 1": parts,
        _MOVED: dict(zip(junctions, trace.transferred, strict=True)),
    }
    plots, columns = [], {"time (periods)": time, "x": trace.x, "y": trace.y}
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
            series.append(
                Series(f"Q = {right_digits(charge[0], 1e-9, 3)}", time[-1:], charge, "marker")
            )
        if curves:
            plots.append(Plot(heading, tuple(series), limits(*(s.y for s in series))))
        columns |= {f"{heading}: {label}": values for label, values in curves.items()}
    return Chart(
        title="One cycle: occupations, currents and the charge moved",
        caption=""
        if resolved
        else f"Each current is a mean over 1/{len(time) // 2} of the period.",
        x_label="time  (periods)",
        x_limits=(0, 1.015),
        plots=tuple(plots),
        columns=columns,
    )
