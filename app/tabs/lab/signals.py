"""Each signal against time: what the generator plays, and what the device sees."""

import numpy as np

from physics import Scenario
from physics.driven.results.seen import seen_path
from physics.model.cycles.pieces import Path
from physics.model.editing.parameters import unit_of
from physics.model.signals import gates_of

from ...charts.chart import Chart, Plot, Series
from ...files.exports import slew_notices
from ...notation.axes import symbol
from ...notation.messages import page_sentences
from ...notation.units import shown_unit
from ..tab import Tab

_INSTANTS = 601
_MAX_CORNERS = 200


def draw(scenario: Scenario) -> Chart:
    drive, played = scenario.drive, scenario.cycle.pieces()
    corners = played.phase if len(played) <= _MAX_CORNERS else np.empty(0)
    phase = np.union1d(np.linspace(0, 1, _INSTANTS), corners)
    paths: dict[str, Path] = {"played": played}
    if drive and drive.bandwidth:
        paths["seen by the device"] = seen_path(scenario)
    gates = gates_of(scenario.device, scenario.axes)
    signals = {name: gates.at(path.point(*path.locate(phase))) for name, path in paths.items()}
    time, x_label = phase, "time  (periods)"
    if drive and drive.frequency:
        time, x_label = phase * drive.period * 1e9, "time  (ns)"
    plots, columns = [], {x_label: time}
    for k in np.flatnonzero(gates.slope.any(axis=1)):
        name = gates.names[k]
        unit, scale = shown_unit(unit_of(scenario, name))
        label = symbol(name, scenario.device.islands) + (f" ({unit})" if unit else "")
        curves = {kind: rows[k] * scale for kind, rows in signals.items()}
        low, high = curves["played"].min(), curves["played"].max()
        margin = 0.1 * (high - low) or 1
        series = [Series(kind if len(curves) > 1 else "", time, y) for kind, y in curves.items()]
        plots.append(Plot(label, tuple(series), (low - margin, high + margin)))
        columns |= {f"{label}: {kind}": y for kind, y in curves.items()}
    return Chart(
        title="The signals over one period",
        caption="" if len(paths) > 1 else "Set a bandwidth to see what the gate lines do to them.",
        warning=page_sentences(slew_notices(scenario), scenario.device.islands),
        x_label=x_label,
        x_limits=(0, time[-1]),
        plots=tuple(plots),
        columns=columns,
    )


TAB = Tab(
    name="signals",
    title="Signals",
    tip="What the generator plays, and what the device sees",
    group="Waveform",
    draw=draw,
)
