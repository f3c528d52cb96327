"""Matches a measured table to a scenario: which setting each column is, and in what unit."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight, term
from physics.base.checks import quote
from physics.base.quantities import size_in
from physics.files.measured_sweep import MeasuredSweep
from physics.files.tables.headings import quantity_of
from physics.model.editing.settings import Setting, setting_of
from physics.model.scenario import Scenario
from physics.sweeps.sweep import distinct_settings

# What labs call the usual settings. The first pattern that matches a heading's name counts.
_KINDS = {
    "amplitude": r".*amp.*|a|a_?g.*|.*(rf|ac|pp)",
    "bias": r".*bias.*|[vu]_?(b|sd|ds|dc)|[vu]",
    "gate": r".*gate.*|[vu]_?g\d?",
    "frequency": r".*freq.*|f|omega",
    "temperature": r".*temp.*|t",
    "phase": r".*phase.*|phi|φ",
}
# A generator may state a sine's amplitude in these ways.
_AMPLITUDES = {"pp": 0.5, "rms": math.sqrt(2)}
# In A. No tunnel junction passes this much, so a larger bare number is in another unit.
_MOST_CURRENT = 1e-4


@dataclass(frozen=True, eq=False)
class Readings:
    """A table in the scenario's own units.

    points, units: each setting's value in every row, and its unit.
    values: what was measured in every row. It is the `quantity` "current" or "charge", in `unit`.
    """

    points: dict[str, Floats]
    units: dict[str, str]
    values: Floats
    quantity: str
    unit: str
    notices: tuple[Notice, ...]


def guess_over(table: MeasuredSweep, scenario: Scenario) -> tuple[str, ...] | None:
    """The settings that the table's headings name, if they all name one."""
    own = {"frequency": scenario.device.speed_name, "gate": scenario.device.pulsable_names[0]}
    names = []
    for heading in table.headings[:-1]:
        name = quantity_of(heading).name
        kind = _kind_of_name(name)
        for guess in (name, own.get(kind, kind)):
            with suppress(ScenarioError):
                names.append(setting_of(scenario, guess).name)
                break
    return tuple(names) if len(set(names)) == len(table.headings) - 1 else None


def readings_of(
    table: MeasuredSweep, scenario: Scenario, over: Sequence[str], *, amplified: bool = False
) -> Readings:
    """The table, whose columns are the settings `over` and then the current.

    `amplified` says that a gain will be fitted, so that the current may be an amplifier's voltage.
    """
    settings, (*headings, last) = distinct_settings(scenario, over), table.headings
    if len(settings) != len(headings):
        guess = guess_over(table, scenario)
        raise ScenarioError(
            f"The table must have a column for each setting of {term('over')} and then the "
            f"current, so {len(settings) + 1} in all, but has {len(table.headings)}: "
            f"{', '.join(map(quote, table.headings))}."
            + (f" Its headings suggest the settings {' and '.join(guess)}." if guess else "")
        )
    _check_order(settings, table.headings)
    points = {
        setting.name: column * _size(heading, setting)
        for setting, heading, column in zip(settings, headings, table.columns, strict=False)
    }
    if not np.ptp(table.columns[:-1], axis=1).any():
        raise ScenarioError("The table's settings must change from row to row, but they do not.")
    quantity, unit, size = _signal(scenario, last, table.columns[-1], amplified)
    units = {setting.name: setting.unit for setting in settings}
    notices, wanted = [*table.notices], zip(table.headings, [*units.values(), unit], strict=True)
    if bare := [f"{quote(h)} in {own}" for h, own in wanted if own and not quantity_of(h).unit]:
        text = f"Not all headings name a unit, so we take {' and '.join(bare)}."
        notices.append(Notice("unit_assumed", Weight.WARNING, text))
    return Readings(points, units, table.columns[-1] * size, quantity, unit, tuple(notices))


def _kind_of_name(name: str) -> str:
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(words, name.lower())), "")


def _check_order(settings: list[Setting], headings: Sequence[str]) -> None:
    """Most settings are voltages, so only their names show that the columns are mixed up."""
    kinds = [_kind_of_name(setting.axis or setting.name) for setting in settings]
    for i, (setting, kind, heading) in enumerate(zip(settings, kinds, headings, strict=False)):
        found = quantity_of(heading)
        if found.is_current:
            raise ScenarioError(
                f"The current must be the table's last column, but {quote(heading)} is column "
                f"{i + 1}. Move it to the end."
            )
        # A bare V may be any voltage, and a gate's voltage may well mean its amplitude.
        named = "" if len(found.name) < 2 else _kind_of_name(found.name)
        is_elsewhere = found.name != setting.name and found.name in [s.name for s in settings]
        if is_elsewhere or (
            named and kind and named != kind and (named in kinds or "bias" in (named, kind))
        ):
            raise ScenarioError(
                f"Column {i + 1} is headed {quote(heading)}, but {term('over')} has "
                f"{setting.name} in that place. Give the settings in the order of the columns."
            )


def _size(heading: str, setting: Setting) -> float:
    """What turns a column's numbers into the setting's unit."""
    if setting.name == "shift":
        raise ScenarioError("A shift is no single number. Use the settings x and y instead.")
    unit, factor = quantity_of(heading).unit, 1.0
    for ending, share in _AMPLITUDES.items():
        if "amplitude" in setting.name and unit.endswith(f"V{ending}"):
            unit, factor = unit.removesuffix(ending), share
    if (size := size_in(unit or setting.unit, setting.unit)) is None:
        own = f"is in {setting.unit}" if setting.unit else "has no unit"
        raise ScenarioError(
            f"The column {quote(heading)} cannot be {setting.name}, which {own} in this scenario. "
            "Check the settings, their order, and the heading's unit."
        )
    return size * factor


def _signal(
    scenario: Scenario, heading: str, values: Floats, amplified: bool
) -> tuple[str, str, float]:
    """What the last column measures, its unit, and what turns the column's numbers into that."""
    name, unit = quantity_of(heading)
    if unit == "e" or (not unit and name.lower() in ("q", "charge")):
        if scenario.at_rest:
            raise ScenarioError(
                f"The column {quote(heading)} is a charge per cycle, but the scenario has no cycle."
            )
        return "charge", "e", 1.0
    own = scenario.device.units.current.name
    if size := size_in(unit or own, own):
        if not unit and own == "A" and not amplified and np.abs(values).max() > _MOST_CURRENT:
            raise ScenarioError(
                f"The column {quote(heading)} names no unit, and reaches {np.abs(values).max():g}, "
                'which is too much for A. Head it with its unit, as in "I (pA)".'
            )
        return "current", own, size
    if amplified and (size := size_in(unit, "V")):
        return "current", "V", size
    hint = " For an amplifier's voltage, free the gain." if size_in(unit, "V") else ""
    if size_in(unit, "A"):
        hint = " For amperes, the scenario must be a circuit."
    raise ScenarioError(
        f"The table's last column must be the current in {own}, but is {quote(heading)}.{hint}"
    )
