"""A measured table over the model, which is solved at the table's own points."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import param

from physics import Scenario, ScenarioError
from physics.base import Floats, checks
from physics.base.quantities import size_in
from physics.files.measured_sweep import MeasuredSweep
from physics.files.tables.headings import quantity_of
from physics.sweeps.following import can_follow
from physics.sweeps.readings import Readings, guess_over, readings_of

from ... import wire
from ...charts.chart import Chart, Plot, Series, Style, limits
from ...files.exports import significant
from ...files.tables import is_dense
from ...notation.messages import page_sentences
from ...notation.units import shown_unit
from ...state.controls import CONTROLS
from ...state.viewport import without_view
from ..options import Option
from ..tab import Content, Situation, Tab, TabContext
from .chart import chart_of, lines_of, map_plot
from .choices import GROUP
from .plan import OPTIONS, SweepPlan, SweepRun, choice
from .scales import menu, scale_of
from .solving import Curve, solve

AMPLIFIER = {"gain": "Gain", "offset": "Offset"}
COLUMNS = ("over", "second")
_LAYERS = {"data": "The data", "model": "The model", "residual": "The residual"}
_OPTIONS: dict[str, Option] = {
    **{name: param.String(label="A column's setting") for name in COLUMNS},
    "layer": param.Selector(objects=["", *_LAYERS], label="Show"),
    "free": param.String(label="The settings to fit"),
    "direct": param.Boolean(False, label="A direct current, with the gates at rest"),
    "follow": OPTIONS["follow"],
    # The amplifier's, as the last fit found them: measured = gain × model + offset.
    "gain": param.Number(1.0, label="The gain"),
    "offset": param.Number(0.0, label="The offset"),
}
_NO_TABLE = (
    "Drop a table here, and it lies over the model. It needs a column for one setting or two, and "
    "then the current, with units in the headings: bias (µV), I (pA)."
)


def table_of(situation: Situation) -> MeasuredSweep:
    if situation.table is None:
        raise ScenarioError(_NO_TABLE)
    return situation.table


def resting(scenario: Scenario) -> Scenario:
    return CONTROLS["at_rest"].changed(scenario, True)


def modelled(situation: Situation) -> Scenario:
    """The scenario in which the table was measured."""
    scenario = without_view(situation.scenario)
    return resting(scenario) if situation.options["direct"] else scenario


def _guessed(situation: Situation) -> list[str]:
    """Column by column, so that only an unknown heading is asked about."""
    table, scenario = table_of(situation), modelled(situation)
    alone = (replace(table, headings=(each, table.headings[-1])) for each in table.headings[:-1])
    return ["".join(guess_over(each, scenario) or ()) for each in alone]


def _named(situation: Situation) -> list[str]:
    """Each column's setting, as chosen or else as its heading says; empty if neither does."""
    guessed = zip(COLUMNS, _guessed(situation), strict=False)
    return [situation.options[key] or name for key, name in guessed]


def settings_in(situation: Situation) -> list[str]:
    names, headings = _named(situation), table_of(situation).headings
    if size_in(quantity_of(headings[-1]).unit, "A") and not situation.scenario.device.gate_names:
        raise ScenarioError(
            "This table is in amperes, so it needs a circuit, but the device is in units of k_BT. "
            "Choose a circuit among the presets, or open your own."
        )
    if any(quantity_of(heading).is_current for heading in headings[:-1]):
        raise ScenarioError(
            "The table must have one current, in its last column. For several curves, give each "
            "point a row, with a column for the setting in which they differ."
        )
    if "" in names:
        heading = checks.quote(headings[names.index("")])
        raise ScenarioError(f"Choose which setting the column {heading} holds.")
    return names


def _freeable(situation: Situation) -> list[tuple[str, str]]:
    swept, offered = _named(situation), (*menu(modelled(situation)), *AMPLIFIER.items())
    return [(name, word) for name, word in offered if name not in swept]


def freed(situation: Situation) -> list[str]:
    """Those of the ticks that are on the page. Others may be left from an earlier scenario."""
    offered = dict(_freeable(situation))
    return [name for name in situation.options["free"].split(",") if name in offered]


def _may_follow(situation: Situation) -> bool:
    names = {*_named(situation), *freed(situation)} - {"", *AMPLIFIER}
    with suppress(ScenarioError):
        return can_follow(modelled(situation), names)
    return False


def follows(situation: Situation) -> bool:
    return situation.options["follow"] and _may_follow(situation)


def _plan(situation: Situation, readings: Readings) -> SweepPlan:
    scenario, as_map = modelled(situation), is_dense(table_of(situation))
    points = readings.points
    if not as_map:
        # The setting with fewer values tells the curves apart.
        points = dict(sorted(points.items(), key=lambda each: -len(np.unique(each[1]))))
    scales = [scale_of(scenario, name) for name in points]
    first, *second = (replace(s, log=s.log and points[s.name].min() > 0) for s in scales)
    x = points[first.name]
    run = SweepRun("", scenario, points, x, points[second[0].name] if second else np.zeros_like(x))
    return SweepPlan(
        situation.scenario,
        first,
        second[0] if second else None,
        as_map,
        readings.quantity,
        follows(situation),
        (run,),
    )


def _chart(situation: Situation, readings: Readings, plan: SweepPlan, curves: list[Curve]) -> Chart:
    (curve,), options = curves, situation.options
    unit, factor = shown_unit(readings.unit)
    data = factor * readings.values
    model = factor * (options["gain"] * curve.values[readings.quantity] + options["offset"])
    layers = {"data": data, "model": model, "residual": data - model}
    if plan.as_map:
        layer = options["layer"] or "data"
        plots = [map_plot(plan, curve, f"the {layer}  ({unit})", layers[layer], diverging=True)]
    else:
        plots = _over_lines(plan, curve, layers, unit)
    left = layers["residual"][np.isfinite(model)]
    words = ["A current needs a drive, or else the gates at rest."]
    if len(left):
        words = [f"The residual is {np.sqrt(np.mean(left**2)):.3g} {unit} rms."]
    if (options["gain"], options["offset"]) != (1, 0):
        words.append(
            f"The model includes a gain of {options['gain']:.5g} and an offset of "
            f"{options['offset'] * factor:.3g} {unit}."
        )
    words.append(page_sentences(readings.notices, plan.scenario.device.islands))
    settings = (each for each in (plan.first, plan.second) if each)
    columns = {each.label: curve.run.points[each.name] * each.factor for each in settings}
    columns |= {f"{name} ({unit})": significant(values, 7) for name, values in layers.items()}
    return replace(chart_of(plan, curves, plots, *words), columns=columns)


def _over_lines(plan: SweepPlan, curve: Curve, layers: dict[str, Floats], unit: str) -> list[Plot]:
    """The residual, above the model's lines with the data as dots."""
    lines, factor = lines_of(plan, [curve]), plan.first.factor

    def series(name: str, style: Style, labels: list[str]) -> Iterator[Series]:
        for line, label in zip(lines, labels, strict=True):
            x, y = line.x * factor, layers[name][line.chosen]
            known = curve.solved[line.chosen] | (name == "data")
            yield Series(label, x[known], y[known], style)

    blank, is_alone = [""] * len(lines), len(lines) == 1
    ends = limits(layers["data"], layers["model"])
    both = (
        *series("model", "solid", ["model"] if is_alone else [line.label for line in lines]),
        *series("data", "dots", ["data"] if is_alone else blank),
        Series("", np.full(2, plan.first.now * factor), np.array(ends), "guide"),
    )
    residual = tuple(series("residual", "dots", blank))
    return [
        Plot(f"Residual  ({unit})", residual, limits(layers["residual"])),
        Plot(f"{plan.quantity.capitalize()}  ({unit})", both, ends),
    ]


def readings_in(situation: Situation) -> Readings:
    names = settings_in(situation)
    is_amplified = "gain" in freed(situation) or situation.options["gain"] != 1
    return readings_of(table_of(situation), modelled(situation), names, amplified=is_amplified)


async def _gather(work: TabContext) -> Content:
    situation, readings = work.situation, readings_in(work.situation)
    draw = partial(_chart, situation, readings)
    return {"chart": await solve(work, _plan(situation, readings), draw)}


def _inputs(situation: Situation) -> list[wire.OptionInput]:
    if (table := situation.table) is None:
        return []
    rows, offered = [], dict(menu(scenario := modelled(situation)))
    columns = zip(COLUMNS, table.headings, _guessed(situation), strict=False)
    for key, heading, usual in columns:
        titles = {usual: scale_of(scenario, usual).word if usual else "Choose…"} | offered
        label = f"{quantity_of(heading).name[:12]} is"
        rows.append(choice(key, titles, usual, situation.options, label))
    if is_dense(table):
        rows.append(choice("layer", _LAYERS, "data", situation.options, "Show"))
    if not situation.scenario.at_rest:
        rows.append({"key": "direct", "label": str(_OPTIONS["direct"].label), "kind": "flag"})
    fold, ticks = "Settings to fit", _freeable(situation)
    rows.append({"key": "free", "label": fold, "kind": "ticks", "choices": ticks, "fold": fold})
    if _may_follow(situation):
        label = str(_OPTIONS["follow"].label)
        rows.append({"key": "follow", "label": label, "kind": "flag", "fold": fold})
    return rows


TAB = Tab(
    name="data",
    title="Data",
    tip="Lay a measured table over the model, and fit the model to it",
    group=GROUP,
    gather=_gather,
    has_chart=True,
    options=_OPTIONS,
    inputs=_inputs,
    applies=lambda scenario: True,
)
