"""Figs. 6 and 7: the map, and two cuts through it."""

import math

import numpy as np
import param

from physics import Scenario, density
from physics.kinetics.stability import degeneracy_lines, stability_regions
from physics.model.editing.sketch import sketch_of
from physics.model.scenario import pump_for, view_of

from ...charts.chart import Chart, Plot, Series, energy_samples, limits
from ...charts.map_values import map_values
from ...charts.state_labels import state_labels
from ...notation.axes import axes_of, density_unit
from ...notation.units import ENERGY_UNIT
from .figure import Figure, two_islands_and_gates

_PAPER_ANGLE = 45.0
_ANGLE = param.Number(_PAPER_ANGLE, softbounds=(-180, 180), step=1, label="Turn the cuts (°)")


def fig6(scenario: Scenario) -> Chart:
    pump, view, (x_axis, y_axis) = pump_for(scenario), view_of(scenario), axes_of(scenario)
    x, y, values, means = map_values(scenario)
    caption = " Each pixel is its own mean." if means else ""
    path = scenario.cycle.outline(121)
    regions = stability_regions(pump, view)
    lines = degeneracy_lines(regions)
    guides = np.reshape([(*ends, (np.nan, np.nan)) for ends in lines], (-1, 2)).T
    scale = x_axis.scale
    x, y, path, guides = (lengths * scale for lengths in (x, y, path, guides))
    values = values / scale**2
    half_x, half_y = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    label = f"B  ({density_unit(scenario)})"
    boundaries = Series("", guides[0], guides[1], "guide")
    cycle = Series("", path[0], path[1], "outline", arrows=True)
    plot = Plot(
        y_axis.label,
        (boundaries, cycle),
        (y[0] - half_y, y[-1] + half_y),
        image=values,
        image_label=label,
        labels=tuple(([v * scale for v in at], text) for at, text in state_labels(regions, view)),
    )
    grid_x, grid_y = np.meshgrid(x, y)
    return Chart(
        title="Fig. 6: the map of the pumped charge",
        caption=f"B is the charge of a small cycle over its area, the paper's η₃.{caption}",
        x_label=x_axis.label,
        x_limits=(x[0] - half_x, x[-1] + half_x),
        plots=(plot,),
        columns={x_axis.label: grid_x.ravel(), y_axis.label: grid_y.ravel(), label: values.ravel()},
    )


def fig7(scenario: Scenario, angle: float) -> Chart:
    view, (x_axis, y_axis) = view_of(scenario), axes_of(scenario)
    center, angle = np.array(sketch_of(scenario).center), (angle + 180) % 360 - 180
    reach = max(view.x[1] - view.x[0], view.y[1] - view.y[0]) / 2
    along = energy_samples(-reach, reach)
    # On the paper's diagonals, the distance over √2 is the change of Δ_L.
    as_in_paper = angle == _PAPER_ANGLE and not center.any()
    x_label = x_axis.label if as_in_paper else f"distance from the centre / √2  ({ENERGY_UNIT})"
    y_label = f"B  ({density_unit(scenario)})"
    series, columns = [], {x_label: along}
    for turn, sign in ((angle - 90, "−"), (angle, "")):
        direction = math.sqrt(2) * np.array([np.cos(np.radians(turn)), np.sin(np.radians(turn))])
        x, y = center[:, None] + direction[:, None] * along
        label = f"{x_axis.symbol} = {sign}{y_axis.symbol}" if as_in_paper else f"{turn:.0f}°"
        values = density(scenario, x, y)
        series.append(Series(label.replace("-", "−"), along, values, "solid" if sign else "dashed"))
        columns[f"{y_label} along {label}"] = values
    return Chart(
        title="Fig. 7: two cuts through the map",
        caption="The cuts cross at the cycle's centre. Turn them by their knob on the map.",
        x_label=x_label,
        x_limits=(-reach, reach),
        plots=(Plot(y_label, tuple(series), limits(*(s.y for s in series))),),
        columns=columns,
    )


def _two_gaps(scenario: Scenario) -> bool:
    energies = all(axis.unit == ENERGY_UNIT for axis in axes_of(scenario))
    return scenario.cycle.is_loop and energies and not pump_for(scenario).couplings.varies


FIG6 = Figure(
    name="fig6",
    title="Map",
    figure="6",
    tip="The map for two islands, ready to save",
    draw=fig6,
    like_paper=two_islands_and_gates,
)
FIG7 = Figure(
    name="fig7",
    title="Cuts",
    figure="7",
    tip="Two cuts through the map",
    draw=fig7,
    options={"angle": _ANGLE},
    like_paper=two_islands_and_gates,
    fits=_two_gaps,
    needs="a gap on each axis",
)
