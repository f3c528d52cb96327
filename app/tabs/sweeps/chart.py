"""A sweep as curves or as a map, with what can be read off it, and what a click on it means."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from physics import Scenario
from physics.base import Floats, Ints
from physics.base.constants import elementary_charge
from physics.driven.results.digits import LEAST_ERROR, error_digits
from physics.sweeps.following import varied

from ...charts.chart import Chart, Limits, Plot, Series, limits
from ...files.exports import significant, sweep_columns
from ...files.tables import MOST_PIXELS
from ...notation.messages import page_sentences
from ...notation.units import shown_unit
from .plan import QUANTITIES, SweepPlan
from .scales import SPEEDS, Scale
from .solving import Curve, levels

_LABELS = {"charge": "Q  (e)", "steps": "I / ef", "error": "Error per cycle"}
_IN_DECADES = ("error", "variance")
# The drift that a cycle bears is the one that multiplies its error by this.
_MARGIN_FACTOR = 10
_MOST_STEPS = 12


class PlotLine(NamedTuple):
    """The points of a curve that are drawn as one line, from left to right."""

    label: str
    curve: Curve
    chosen: Ints

    @property
    def x(self) -> Floats:
        return self.curve.run.x[self.chosen]


def lines_of(plan: SweepPlan, curves: list[Curve]) -> list[PlotLine]:
    lines = []
    for curve in curves:
        order, y = np.argsort(curve.run.x, kind="stable"), curve.run.y
        for value in np.unique(y):
            label = plan.second.text(value) if plan.second else curve.run.label
            lines.append(PlotLine(label, curve, order[y[order] == value]))
    return lines


def quantity_of(plan: SweepPlan, curve: Curve, quantity: str) -> tuple[str, Floats]:
    """Its label, and its values in the page's unit."""
    if quantity == "current":
        unit, factor = shown_unit(plan.scenario.device.units.current.name)
        return f"I  ({unit})", curve.values[quantity] * factor
    values = curve.values["charge" if quantity == "steps" else quantity]
    return _LABELS.get(quantity, "Variance per cycle"), values


def sweep_chart(plan: SweepPlan, curves: list[Curve]) -> Chart:
    if plan.as_map:
        (curve,), (quantity,) = curves, plan.quantities
        label, values = quantity_of(plan, curve, quantity)
        if in_decades := quantity in _IN_DECADES:
            label, values = (
                f"log₁₀ of the {label.lower()}",
                np.log10(np.maximum(values, LEAST_ERROR)),
            )
        plot = map_plot(plan, curve, label, values, diverging=not in_decades)
        is_drift = quantity == "error" and [*curve.run.points] == ["x", "y"]
        return chart_of(plan, curves, [plot], _drift_verdict(plan, curve) if is_drift else "")
    lines, words = lines_of(plan, curves), []
    plots = [line_plot(plan, lines, quantity) for quantity in plan.quantities]
    if "error" in plan.quantities and not plan.second and plan.first.name != "shift":
        verdict, best = _least_error(plan.first, lines[0])
        plots[-1] = replace(plots[-1], series=(*plots[-1].series, best))
        words.append(verdict)
    if plan.first.name == "shift":
        words.append("An offset charge acts as such a shift.")
    if plan.quantity == "current" and (step := _step(plan, "current")):
        words.append(f"The dashed steps are multiples of ef = {step:.4g} pA.")
    if plan.second:
        words.append(f"The curves differ in {_lower(plan.second.word)}.")
    return chart_of(plan, curves, plots, *words)


def chart_of(plan: SweepPlan, curves: list[Curve], plots: list[Plot], *words: str) -> Chart:
    first, scenario = plan.first, plan.scenario
    notices = dict.fromkeys(notice for curve in curves for notice in curve.notices)
    settings = " and ".join(_lower(each.word) for each in (first, plan.second) if each)
    label, x = first.label, curves[0].run.x * first.factor
    x_limits = (x.min(), x.max()) if np.ptp(x) else limits(x)
    if plan.as_map:
        label, _, x_limits = _map_axis(first, curves[0].run.x)
    hint = f"The {'dot' if plan.as_map else 'dashed line'} is your scenario, and a click moves it."
    chart = Chart(
        title=f"{QUANTITIES[plan.quantity]} against {settings}",
        caption=" ".join(filter(None, [*words, hint])),
        warning=page_sentences(notices, scenario.device.islands),
        x_label=label,
        x_limits=x_limits,
        log_x=first.log and not plan.as_map,
        plots=tuple(plots),
        columns=_columns(plan, curves),
    )
    return replace(chart, pick=partial(_picked, plan, curves, chart))


def _lower(word: str) -> str:
    """For the middle of a sentence. A symbol such as R_L keeps its capital."""
    return word[0].lower() + word[1:] if word[1:2].islower() else word


def line_plot(plan: SweepPlan, lines: list[PlotLine], quantity: str) -> Plot:
    """A dashed line marks the present value, and others the steps of ef."""
    first, series, in_decades = plan.first, [], quantity in _IN_DECADES
    for line in lines:
        label, values = quantity_of(plan, line.curve, quantity)
        x, y = line.x * first.factor, values[line.chosen]
        # Until all points are in, the line joins those that are. A refused point leaves a gap.
        known = line.curve.solved[line.chosen]
        series.append(Series(line.label if len(lines) > 1 else "", x[known], y[known]))
    every, step = np.concatenate([each.y for each in series]), _step(plan, quantity)
    if in_decades:
        seen = np.maximum(every[np.isfinite(every)], LEAST_ERROR)
        low, high = (seen.min(), seen.max()) if len(seen) else (0.1, 1)
        ends = 10 ** np.floor(np.log10(low / 1.5)), max(min(high, 10), 10 * low) * 2
        series = [replace(s, y=np.where(s.y > LEAST_ERROR, s.y, np.nan)) for s in series]
    else:
        reach = (step or quantity == "charge") * (max(1, abs(lines[0].curve.target)) + 1.5)
        ends = limits(np.clip(every, -reach, reach) if plan.on_plateau and reach else every)
    x, y = np.full(2, first.now * first.factor), np.array(ends)
    if step and np.ptp(ends) < _MOST_STEPS * step:
        heights = step * np.arange(np.ceil(ends[0] / step), ends[1] / step)
        across = first.factor * np.array([np.nan, lines[0].x[0], lines[0].x[-1]])
        x, y = np.append(x, np.tile(across, len(heights))), np.append(y, heights.repeat(3))
    return Plot(label, (*series, Series("", x, y, "guide")), ends, log=in_decades)


def _step(plan: SweepPlan, quantity: str) -> float:
    """One electron in each cycle, in the quantity's unit; 0 if it has no such steps."""
    drive, points = plan.scenario.drive, plan.runs[0].points
    if quantity != "current":
        return float(quantity == "steps")
    if plan.scenario.at_rest or not (drive and drive.frequency) or "frequency" in points:
        return 0.0
    return 1e12 * elementary_charge * drive.frequency


def _least_error(scale: Scale, line: PlotLine) -> tuple[str, Series]:
    errors = np.nan_to_num(line.curve.values["error"][line.chosen], nan=np.inf)
    k, nowhere = int(errors.argmin()), Series("", np.empty(0), np.empty(0), "marker")
    if not line.curve.solved.all():
        return "", nowhere
    place, digits = scale.text(line.x[k], 2), np.isfinite(errors[k]) and error_digits(errors[k])
    if not (digits and (0 < k < len(errors) - 1 or errors[k] <= LEAST_ERROR)):
        return "The error has no minimum in this range." * (scale.name in SPEEDS), nowhere
    best = Series(
        "best", line.x[[k]] * scale.factor, np.maximum(errors[[k]], LEAST_ERROR), "marker"
    )
    if errors[k] <= LEAST_ERROR:
        return f"Round {place} the error is {digits}.", best
    return f"The error is least at {place}: {digits}.", best


def _on_map(scale: Scale, values: Floats) -> Floats:
    """A picture's axes are linear, so that of a logarithmic scale counts the decades."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log10(values * scale.factor) if scale.log else values * scale.factor


def _map_axis(scale: Scale, values: Floats) -> tuple[str, Ints, Limits]:
    """Its label, each point's pixel, and its ends, which lie half a pixel beyond the points."""
    places = _on_map(scale, values)
    low, high = places.min(), places.max()
    # Scattered points get fewer pixels, so that most of those hold one.
    count = min(len(np.unique(places)), MOST_PIXELS)
    count = count if count < len(places) / 2 else int(np.sqrt(len(places) / 2)) + 2
    width = (high - low) / max(count - 1, 1) or 1.0
    pixels = np.round((places - low) / width).astype(int)
    label = f"log₁₀ of {_lower(scale.label)}" if scale.log else scale.label
    return label, pixels, (low - width / 2, high + width / 2)


def map_plot(plan: SweepPlan, curve: Curve, label: str, values: Floats, *, diverging: bool) -> Plot:
    """A pixel that is still to come has the value of the nearest one on a coarser grid."""
    assert plan.second
    _, columns, _ = _map_axis(plan.first, curve.run.x)
    y_label, rows, ends = _map_axis(plan.second, curve.run.y)
    image = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    image[rows, columns] = values
    waiting = np.zeros(image.shape, dtype=bool)
    waiting[rows, columns] = ~curve.solved
    for nodes in reversed(list(zip(*map(levels, image.shape), strict=False))):
        nearest = [
            chosen[np.abs(np.arange(count)[:, None] - chosen).argmin(axis=1)]
            for chosen, count in zip(nodes, image.shape, strict=True)
        ]
        image = np.where(waiting & np.isnan(image), image[np.ix_(*nearest)], image)
    x, y = (_on_map(each, np.array([each.now])) for each in (plan.first, plan.second))
    present = Series("", x, y, "marker")
    return Plot(y_label, (present,), ends, image=image, image_label=label, diverging=diverging)


def _drift_verdict(plan: SweepPlan, curve: Curve) -> str:
    """The largest shift along each axis, either way, that keeps the error within the factor."""
    run, margins = curve.run, []
    logarithm = np.nan_to_num(np.log10(np.maximum(curve.values["error"], LEAST_ERROR)), nan=1e9)
    assert plan.second
    shifts = run.x - plan.first.now, run.y - plan.second.now
    for scale, along, other in zip((plan.first, plan.second), shifts, shifts[::-1], strict=True):
        on_axis = np.abs(other) <= 1e-9 * np.ptp(other)
        along, errors = along[on_axis], logarithm[on_axis]
        if not len(along) or abs(along[middle := np.abs(along).argmin()]) > 1e-9 * np.ptp(along):
            return ""  # The range that was typed misses the present centre.
        limit = errors[middle] + np.log10(_MARGIN_FACTOR)
        margin = min(
            np.interp(limit, np.maximum.accumulate(errors[side]), np.abs(along[side]))
            for side in (slice(middle, None), slice(middle, None, -1))
        )
        margins.append(f"{scale.word} drifts by about ±{scale.text(margin, 2)}")
    return f"The error grows less than {_MARGIN_FACTOR}-fold, if {' or '.join(margins)}."


def _columns(plan: SweepPlan, curves: list[Curve]) -> dict[str, Floats]:
    """Each result that was computed, with only the digits that the solver gets right."""
    columns: dict[str, Floats] = {}
    for curve in curves:
        run, values, driven = curve.run, curve.values, bool(curve.base.drive)
        own = {plan.first.label: run.x * plan.first.factor}
        if plan.second:
            own[plan.second.label] = run.y * plan.second.factor
        label, current = quantity_of(plan, curve, "current")
        own |= sweep_columns(values["charge"], values["variance"], values["error"], driven)
        if np.isfinite(current).any():
            own[label] = significant(current, 6)
        order, start = np.lexsort((run.x, run.y)), f"{run.label}: " * (len(curves) > 1)
        columns |= {start + heading: column[order] for heading, column in own.items()}
    return columns


def _between(ends: Limits, share: float, log: bool) -> float:
    low, high = ends
    return float(low * (high / low) ** share if log else low + share * (high - low))


def _tidy(scale: Scale, shown_value: float, values: Floats) -> float:
    """The setting's value, within the sweep, and with no more digits than a click can mean."""
    size = shown_value if scale.log else np.ptp(values) * scale.factor or 1
    rounded = round(shown_value, 2 - int(np.floor(np.log10(size))))
    return float(np.clip(float(f"{rounded / scale.factor:.12g}"), values.min(), values.max()))


def _picked(
    plan: SweepPlan, curves: list[Curve], chart: Chart, index: int, across: float, up: float
) -> Scenario:
    """Among several lines, the nearest one gives the second setting, or the cycle."""
    plot, first, run = chart.plots[index % len(chart.plots)], plan.first, curves[0].run
    x, y = _between(chart.x_limits, across, chart.log_x), _between(plot.y_limits, up, plot.log)
    if plan.as_map and plan.second:
        places = (first, x, run.x), (plan.second, y, run.y)
        values = {s.name: _tidy(s, 10**at if s.log else at, every) for s, at, every in places}
        return varied(plan.scenario, values, follow=plan.follow)
    lines = lines_of(plan, curves)
    heights = np.array([np.interp(x, s.x, s.y) if len(s.x) else np.nan for s in plot.series])
    distances = np.abs(np.log(heights / y) if plot.log else heights - y)[: len(lines)]
    line = lines[int(np.nan_to_num(distances, nan=np.inf).argmin())]
    run, x = line.curve.run, _tidy(first, x, run.x)
    values = {
        name: float(f"{np.interp(x, line.x, every[line.chosen]):.12g}")
        for name, every in run.points.items()
    }
    scenario = plan.scenario
    if run.scenario.cycle != scenario.cycle and not run.scenario.at_rest:
        scenario = replace(scenario, cycle=run.scenario.cycle, editor=None)
    return varied(scenario, values, follow=plan.follow)
