"""A cycle as samples for a waveform generator, and a generator's file as a cycle."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np

from physics.files.csv_table import Table, read_table
from physics.files.scenario_file import read_bytes
from physics.model.arrays import Floats
from physics.model.checks import ScenarioError, quote
from physics.model.circuit import Circuit
from physics.model.cycle import MAX_VERTICES, Polygon, pieces_of
from physics.model.scenario import Scenario

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_WORDS = {
    "milli": "m",
    "micro": "u",
    "nano": "n",
    "volts": "v",
    "volt": "v",
    "seconds": "s",
    "second": "s",
    "sec": "s",
}
_TIME = re.compile(r"(t|time\w*|zeit|temps|phase|index|sample\w*|[mμunp]?s|sec\w*)")
_UNIT = re.compile(
    r"(.*?)\s*(?:[(\[](.*)[)\]]|(?:/|\sin\s)(.*)|(?:^|[\s_])([kmμunp]?[vs]|\w*volts?))\s*"
)


def sample_waveform(scenario: Scenario, samples: int) -> Floats:
    """One period at evenly spaced times: rows of (time, x, y), without a repeated end point.

    Time is in s for a Circuit with a drive, in ħ/k_BT for a Device with one, else in periods.
    """
    if not 3 <= samples <= MAX_VERTICES:
        raise ScenarioError(f"samples must be from 3 to {MAX_VERTICES:,}, but is {samples:,}.")
    phase, pieces = np.arange(samples) / samples, pieces_of(scenario.cycle)
    period = scenario.drive.period if scenario.drive else 1.0
    return np.column_stack([phase * period, *pieces.point(*pieces.locate(phase))])


def signal_names(scenario: Scenario) -> list[str]:
    """Each axis's parameter, or "x" and "y" where it is a mixture."""
    plane = scenario.plane
    shifted = {name for name, value in plane.origin if value}
    return [
        weights[0][0]
        if len(weights) == 1
        and sorted(plane.slope(weights[0][0])) == [0, 1]
        and weights[0][0] not in shifted
        else letter
        for letter, weights in zip("xy", (plane.x, plane.y), strict=True)
    ]


@dataclass(frozen=True)
class ImportedWaveform:
    scenario: Scenario
    notices: tuple[str, ...]


def load_waveform(scenario: Scenario, source: str | os.PathLike[str] | bytes) -> ImportedWaveform:
    """The scenario with a CSV file's samples, joined by straight lines, as its cycle.

    The file has two signal columns, or the time first. The time sets only the relative
    durations: the frequency stays the scenario's. `source` is a path or the file's bytes.
    """
    table = read_table(source if isinstance(source, bytes) else read_bytes(source), MAX_VERTICES)
    width = table.values.shape[1]
    if width not in (2, 3):
        raise ScenarioError(
            f"A waveform must have two signal columns, or the time and two signals, but has "
            f"{width}. With decimal commas, separate the columns by semicolons or tabs."
        )
    columns = [_split(heading) for heading in table.headings] or [("", "")] * width
    if width == 3 and (timed := [i for i, column in enumerate(columns) if _is_time(*column)]):
        order = [timed[0], *(i for i in range(3) if i != timed[0])]
        table = Table([table.headings[i] for i in order], table.values[:, order], table.lines)
        columns = [columns[i] for i in order]
    for i, (name, unit) in enumerate(columns):
        if (i or width == 2) and _is_time(name, unit):
            raise ScenarioError(
                f"Column {i + 1} is {quote(table.headings[i])}, but a waveform needs two signals, "
                "after the time if it has one."
            )
    points = _signals(scenario, table, columns[-2:])
    closed = len(points) > 1 and np.all(
        np.abs(points[-1] - points[0]) <= 1e-12 * np.ptp(points, axis=0)
    )
    points = points[:-1] if closed else points
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ScenarioError(
            f"A waveform must have at least 3 samples and at most {MAX_VERTICES:,}, "
            f"but has {len(points):,}."
        )
    durations, notices = None, []
    strides = np.hypot(
        *(np.diff(points, axis=0, append=points[:1]) / (np.ptp(points, axis=0) + 1e-300)).T
    )
    if not closed and len(points) > 20 and strides[-1] > 5 * strides[:-1].max():
        notices.append(
            "The last sample lies far from the first, so the file may not hold exactly one "
            "period. A straight jump closes the cycle."
        )
    if width == 3:
        steps = _steps(table, columns[0], closed=bool(closed))
        durations = None if np.ptp(steps) < 1e-6 * steps.mean() else steps.tolist()
        period, drive = steps.sum() * (_factor(columns[0][1], "s") or np.nan), scenario.drive
        if drive and drive.frequency and abs(period * drive.frequency - 1) > 1e-3:
            notices.append(
                f"The file's period means {1 / period:.4g} Hz, but the scenario's "
                f"{drive.frequency:.4g} Hz is used."
            )
    cycle = Polygon(points.tolist(), durations)
    return ImportedWaveform(replace(scenario, cycle=cycle, editor=None), tuple(notices))


def _split(heading: str) -> tuple[str, str]:
    """A heading's name and unit, in lower case and without punctuation."""
    text = heading.lower().strip()
    found = _UNIT.fullmatch(text) if len(text) < 200 else None
    name, unit = (found[1], found[2] or found[3] or found[4] or "") if found else (text, "")
    for word, short in _WORDS.items():
        unit = unit.replace(word, short)
    return _plain(name), _plain(unit)


def _is_time(name: str, unit: str) -> bool:
    return bool(_TIME.fullmatch(name) or _factor(unit, "s"))


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _factor(unit: str, base: str) -> float | None:
    return _PREFIXES.get(unit[:-1]) if unit.endswith(base) else None


def _signals(scenario: Scenario, table: Table, columns: list[tuple[str, str]]) -> Floats:
    points, headings = table.values[:, -2:].copy(), table.headings[-2:]
    in_lab, wanted = (
        isinstance(scenario.device, Circuit),
        [_plain(n) for n in signal_names(scenario)],
    )
    if in_lab and sum(bool(unit) for _, unit in columns) == 1:
        raise ScenarioError(
            f"Only one of {quote(headings[0])} and {quote(headings[1])} has a unit. Give both one."
        )
    places = []
    for i, (name, unit) in enumerate(columns):
        factor = _factor(unit, "v") if in_lab else 1.0 if unit in ("kbt", "kt", "1") else None
        if unit and not factor:
            units = "V, mV or µV" if in_lab else "k_BT or none, since the scenario has no circuit"
            raise ScenarioError(f"The unit of {quote(headings[i])} must be {units}.")
        points[:, i] *= factor or 1.0
        place = next((k for k in (0, 1) if name in (wanted[k], "xy"[k])), None)
        if place is None and re.fullmatch(r"(vg|delta|alpha)\d", name):
            raise ScenarioError(
                f"The column {quote(headings[i])} is not an axis of this scenario, whose axes are "
                f"{' and '.join(signal_names(scenario))}."
            )
        places.append(place)
    if places[0] is not None and places[0] == places[1]:
        raise ScenarioError(f"Both signal columns are {quote(headings[0])}. Rename one.")
    return points[:, ::-1] if places[0] == 1 or places[1] == 0 else points


def _steps(table: Table, column: tuple[str, str], *, closed: bool) -> Floats:
    if _factor(column[1], "v"):
        raise ScenarioError(
            f"Of three columns the first must be the time, but it is {quote(table.headings[0])}."
        )
    steps = np.diff(table.values[:, 0])
    if (steps <= 0).any():
        row = int(np.argmax(steps <= 0)) + 1
        raise ScenarioError(
            f"Of three columns the first must be the time and must rise, but line "
            f"{table.lines[row]} has {table.values[row, 0]:g} after {table.values[row - 1, 0]:g}."
        )
    # The way back to the first sample takes one usual step.
    return steps if closed else np.append(steps, np.median(steps))
