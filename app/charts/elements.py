"""Results as HoloViews objects that hold their real data, in the scenario's own units."""

import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import panel as pn
from bokeh.palettes import interp_palette

from physics import (
    CurrentMap,
    CycleTrace,
    FittedMap,
    FittedSweep,
    MeasuredMap,
    Scenario,
    ScenarioError,
    Sweep,
)
from physics.base import Floats, checks
from physics.driven.results.digits import LEAST_ERROR
from physics.fitting.summary import fit_overlays
from physics.model.drive import TIMING
from physics.model.editing.parameters import axis_names, axis_units
from physics.model.scenario import ScenarioLike, scenario_of

from ..content.resources import shared
from ..files.exports import map_grid
from ..notation.axes import axes_of, density_unit
from ..outputs.offline import EmbedsResources, embed_scripts
from ..outputs.voila import prefer_ipywidgets
from .map_values import map_values

_CHARGE = hv.Dimension("charge", label="Driven charge", unit="e")
_DIAMOND_POINTS = 201
_TIME = hv.Dimension("phase", label="Time", unit="periods")
_ERROR = hv.Dimension("error", label="Error per cycle")
# A grid with up to this many values of one setting is drawn as curves, and else as a picture.
_FEW_CURVES = 6


def plot(
    result: ScenarioLike | CycleTrace | Sweep | CurrentMap | MeasuredMap | FittedMap | FittedSweep,
) -> Any:
    """A HoloViews object, which can be styled, overlaid, sliced and saved as any other.

    A Scenario gives its map as an Image under the cycle as a Path. That is the density, or with the
    bias on an axis the direct current. With pulses, it gives their timeline as a Curve for each
    gate. A CycleTrace gives a Layout of the occupations, the currents and the charge moved, under
    the timeline if there is one. A Sweep gives one of its charge and error, or without an error of
    its charge and current: Curves, a few of them for a narrow grid, or Images for a wider one. A
    MeasuredMap gives an Image over its voltages in V, or a QuadMesh if they are unevenly spaced. A
    FittedMap gives the same under its lines, its triple points and its cycle. A CurrentMap gives an
    Image or a QuadMesh for a grid, a Curve for a line along which x or y changes steadily, and
    otherwise Points.

    A FittedSweep gives a Layout of the table under its model, and of the residual. For a wide grid
    the table, the model and the residual are a picture each.

    A PumpState gives the plot of its present scenario, which does not follow later changes.

    >>> import islandpump as ip
    >>> picture = ip.plot(ip.PumpState())
    >>> [type(layer).__name__ for layer in picture]
    ['Image', 'Path']
    """
    _ready_to_show()
    embed_scripts()
    if isinstance(result, Scenario):
        return _map(result) if result.cycle.is_loop else _pulses(result)
    if isinstance(result, FittedMap) and result.measured:
        return _fitted(result, _measured(result.measured))
    if isinstance(result, FittedSweep):
        return _fitted_sweep(result)
    if isinstance(result, CycleTrace):
        return _trace(result)
    if isinstance(result, Sweep):
        return _sweep(result)
    if isinstance(result, CurrentMap) and result.points and result.made_for:
        return _current(result, *result.points, _axes(result.made_for))
    if isinstance(result, MeasuredMap):
        return _measured(result)
    if hasattr(result, "scenario"):
        return plot(scenario_of(result))
    raise ScenarioError(
        "plot takes a Scenario, a PumpState, a CycleTrace, a Sweep, a CurrentMap, a MeasuredMap or "
        f"a fit, but was given {checks.quote(result)}. To read a file, give load(path) or "
        "load_map(path)."
    )


@cache
def _ready_to_show() -> None:
    """Spares the user `hv.extension`, under which a plot would not work offline."""
    prefer_ipywidgets()
    if hv.Store.current_backend not in hv.Store.renderers:
        hv.Store.set_current_backend("bokeh")
    if "ipykernel" in sys.modules and not hv.extension._loaded:
        hv.Store.set_display_hook("html+js", hv.core.dimension.LabelledData, _display)
        if not pn.extension._loaded:
            pn.extension()


class _PlotOutput(EmbedsResources, pn.Column):
    """A plot at the end of a notebook's cell."""


def _display(element: Any) -> Any:
    pane: Any = _PlotOutput(element)
    return pane._repr_mimebundle_()


def _styled(element: Any, **options: Any) -> Any:
    return element.opts(**options, backend="bokeh")


def _diverging(values: Floats) -> dict[str, Any]:
    limit = float(np.abs(np.nan_to_num(values)).max(initial=0)) or 1.0
    palette = list(interp_palette(shared()["mapColours"]["light"], 255))
    return {"cmap": palette, "clim": (-limit, limit)}


def _image(element: Any, **options: Any) -> Any:
    label = element.vdims[0].pprint_label
    size = {"width": 470, "height": 360, "xformatter": "%.9g", "yformatter": "%.9g"}
    return _styled(element, colorbar=True, clabel=label, tools=["hover"], **size, **options)


def _axes(scenario: Scenario) -> list[Any]:
    parts = zip(axis_names(scenario), axes_of(scenario), axis_units(scenario), strict=True)
    return [
        hv.Dimension(name, label=axis.definition or axis.symbol, unit=unit or None)
        for name, axis, unit in parts
    ]


def _on_grid(x: Floats, y: Floats, values: Floats, axes: list[Any], quantity: Any) -> Any:
    steps = np.diff(x), np.diff(y)
    kind = hv.Image if all(np.ptp(step) < 5e-4 * step.min() for step in steps) else hv.QuadMesh
    return kind((x, y, values), axes, quantity)


def _as_grid(x: Floats, y: Floats, values: Floats) -> tuple[Floats, Floats, Floats] | None:
    """The columns, the rows and `values[y, x]`, if these points fill a grid."""
    (columns, column), (rows, row) = (np.unique(v, return_inverse=True) for v in (x, y))
    filled = len(np.unique(row * len(columns) + column))
    if min(len(columns), len(rows)) < 2 or filled < len(columns) * len(rows):
        return None
    grid = np.empty((len(rows), len(columns)))
    grid[row, column] = values
    return columns, rows, grid


def _current(result: CurrentMap, x: Floats, y: Floats, axes: list[Any]) -> Any:
    """The points may have any shape and order, so we look at how they lie."""
    quantity = hv.Dimension("current", label="I", unit=result.unit)
    x, y, values = x.ravel(), y.ravel(), result.current.ravel()
    for along, axis in zip((x, y), axes, strict=True):
        if len(along) > 1 and abs(np.sign(np.diff(along)).sum()) == len(along) - 1:
            curve = hv.Curve((along, values), axis, quantity)
            return _styled(curve, width=500, height=240, tools=["hover"])
    return _surface(np.array([x, y]), values, axes, quantity)


def _map(scenario: Scenario) -> Any:
    axes = _axes(scenario)
    cycle = _styled(hv.Path([scenario.cycle.outline(361).T], axes), color="black", line_width=2)
    if scenario.bias_on_axis:
        grid, _ = map_grid(scenario, _DIAMOND_POINTS, "direct")
        current = hv.Dimension("current", label="I", unit=scenario.device.units.current.name)
        image = hv.Image((grid.x, grid.y, grid.values), axes, current)
        return _image(image, **_diverging(grid.values)) * cycle
    x, y, values, _ = map_values(scenario)
    unit = "e/V²" if "V" in axis_units(scenario) else density_unit(scenario).replace(" ", "")
    image = hv.Image((x, y, values), axes, hv.Dimension("density", label="B", unit=unit))
    return _image(image, **_diverging(values)) * cycle


def _measured(measured: MeasuredMap) -> Any:
    # Any text may name a file's columns, so it is only the label.
    parts = zip(("x", "y", "signal"), measured.names, ("V", "V", measured.units[2]), strict=True)
    *axes, signal = (hv.Dimension(k, label=name or k, unit=unit or None) for k, name, unit in parts)
    return _image(_on_grid(measured.x, measured.y, measured.values, axes, signal), cmap="viridis")


def _fitted(fitted: FittedMap, picture: Any) -> Any:
    """The measured map under the fit's region, lines, triple points and cycle."""
    axes = picture.kdims
    for name, lines, colour, width, dashed in fit_overlays(fitted):
        if len(lines[0]) == 1:
            dots = hv.Points(np.vstack(lines), axes, label=name)
            picture *= _styled(dots, color=colour, size=width)
        else:
            look = {
                "color": colour,
                "line_width": width,
                "line_dash": "dashed" if dashed else "solid",
            }
            picture *= _styled(hv.Path(lines, axes, label=name), **look)
    return _styled(picture, show_legend=False)


def _pulses(scenario: Scenario) -> Any:
    path = scenario.cycle.pieces()
    phase = path.phase if path.has_corners else np.linspace(0, 1, 361)
    signals = path.point(*path.locate(phase))
    return _timeline(phase, signals, axis_names(scenario), axis_units(scenario)[0])


def _timeline(phase: Floats, signals: Floats, names: Sequence[str], unit: str) -> Any:
    value = hv.Dimension("signal", label="Gate voltage" if unit == "V" else "Gap", unit=unit)
    return _against_time(phase, zip(names, signals, strict=True), value, "gate")


def _against_time(phase: Floats, rows: Iterable[tuple[Any, Floats]], value: Any, part: str) -> Any:
    """A curve for each named row. `part` is what the names stand for, such as "gate"."""
    curves = {name: hv.Curve((phase, row), _TIME, value) for name, row in rows}
    return _styled(hv.NdOverlay(curves, part), width=600, height=200, legend_position="right")


def _trace(trace: CycleTrace) -> Any:
    strips = (
        (hv.Dimension("occupation", label="Occupation", unit="e"), "island", 1),
        (hv.Dimension("current", label="Current", unit="e/period"), "junction", 0),
        (hv.Dimension("transferred", label="Charge moved", unit="e"), "junction", 0),
    )
    overlays = []
    if trace.signals is not None:
        overlays.append(_timeline(trace.phase, trace.signals, trace.names, trace.units[0]))
    for quantity, part, first in strips:
        rows = enumerate(getattr(trace, quantity.name), start=first)
        overlays.append(_against_time(trace.phase, rows, quantity, part))
    return hv.Layout(overlays).cols(1)


def _sweep(sweep: Sweep) -> Any:
    """The charge and its error; or if the sweep has no error, whatever it has."""
    current = hv.Dimension("current", label="I", unit=sweep.current_unit)
    charge = _CHARGE if "current" in sweep.quantities else _CHARGE.clone(label="Adiabatic charge")
    quantities = [each for each in (charge, current) if each.name in sweep.quantities]
    if "error" in sweep.quantities:
        quantities = [_CHARGE, _ERROR]
    axes = []
    for name, unit in sweep.units.items():
        shifts = [
            hv.Dimension(f"shift_{k}", label=f"Shift of {k}", unit=unit or None) for k in "xy"
        ]
        axes += shifts if name == "shift" else [hv.Dimension(name, unit=unit or None)]
    points = sweep.values.reshape(sweep.charge.size, -1).T
    if not len(points) == len(axes) <= 2:
        raise ScenarioError(
            f"plot draws sweeps and shifts of up to two axes, but this has {len(points)}. Sweep "
            "fewer settings, or one gate by its name, or use to_dataframe()."
        )
    as_curves = len(axes) == 1 or (len(sweep.axes) == 2 and min(sweep.charge.shape) <= _FEW_CURVES)
    draw = _curves if as_curves else _surface
    pictures = [draw(points, getattr(sweep, q.name).ravel(), axes, q) for q in quantities]
    return hv.Layout(pictures).cols(1 if as_curves else 2)


def _fitted_sweep(fitted: FittedSweep) -> Any:
    readings = fitted.readings
    axes = [hv.Dimension(name, unit=unit or None) for name, unit in readings.units.items()]
    if len(axes) > 2:
        raise ScenarioError("plot draws fits over up to two settings. For more, use columns().")
    points = np.array([*readings.points.values()])
    signal, model, residual = (
        hv.Dimension(name, unit=readings.unit) for name in (readings.quantity, "model", "residual")
    )
    if len(axes) == 2 and min(len(np.unique(column)) for column in points) > _FEW_CURVES:
        parts = (readings.values, signal), (fitted.model, model), (fitted.residual, residual)
        return hv.Layout([_surface(points, values, axes, name) for values, name in parts]).cols(2)
    order = np.lexsort(points)
    table = _curves(points, readings.values, axes, signal, hv.Scatter)
    line = _curves(points[:, order], fitted.model[order], axes, signal)
    left = _curves(points, fitted.residual, axes, residual, hv.Scatter)
    return hv.Layout([table * line, left]).cols(1)


def _curves(
    points: Floats, values: Floats, axes: list[Any], quantity: Any, kind: Any = hv.Curve
) -> Any:
    """One curve; or for a grid, one for each value of the setting that has fewer."""
    along = int(np.argmax([len(np.unique(column)) for column in points]))
    x, axis = points[along], axes[along]
    look = {"logx": axis.name in TIMING, "width": 500, "height": 240, "tools": ["hover"]}
    if quantity is _ERROR:
        # Whole decades, or Bokeh labels the axis as a linear one.
        least, most = np.log10(np.maximum([np.nanmin(values), np.nanmax(values)], LEAST_ERROR))
        look |= {"logy": True, "ylim": (10 ** (np.floor(least) - 0.3), 10 ** np.ceil(most + 0.3))}
    if len(axes) == 1:
        return _styled(kind((x, values), axis, quantity), **look)
    other = points[1 - along]
    curves = {
        key: _styled(kind((x[other == key], values[other == key]), axis, quantity), **look)
        for key in np.unique(other).tolist()
    }
    return _styled(hv.NdOverlay(curves, axes[1 - along]), width=650, legend_position="right")


def _surface(points: Floats, values: Floats, axes: list[Any], quantity: Any) -> Any:
    look = {"cmap": "viridis", "logz": True} if quantity is _ERROR else _diverging(values)
    log_x, log_y = (axis.name in TIMING for axis in axes)
    look |= {"logx": log_x, "logy": log_y}
    if (grid := _as_grid(points[0], points[1], values)) is None:
        dots = hv.Points((*points, values), axes, quantity)
        return _image(dots, color=quantity.name, size=8, **look)
    if not (log_x or log_y):
        return _image(_on_grid(*grid, axes, quantity), **look)
    x, y = _edges(grid[0], log_x), _edges(grid[1], log_y)
    return _image(hv.QuadMesh((x, y, grid[2]), axes, quantity), **look)


def _edges(centres: Floats, log: bool) -> Floats:
    """The cells' edges. On a logarithmic axis, HoloViews' own could lie below 0."""
    at = np.pad(np.log(centres) if log else centres, 1, "reflect", reflect_type="odd")
    edges: Floats = (at[:-1] + at[1:]) / 2
    return np.exp(edges) if log else edges
