"""Reads an uploaded table of a sweep, and tells one from a honeycomb's map and from a waveform."""

import re
from dataclasses import replace

import numpy as np

from physics import MeasuredMap, ScenarioError, load_map
from physics.files.measured_sweep import MeasuredSweep, load_sweep
from physics.files.tables.headings import is_measured_current, quantity_of
from physics.fitting.samples import Picture

from .maps import is_map
from .pieces import Upload
from .transfers import MAX_WAVEFORM_BYTES

# Each curve has a colour of its own, and a map's picture has at most so many pixels along a side.
MOST_CURVES, MOST_PIXELS = 7, 201
# Gates have all sorts of names, so only these words say that a column is something else.
_BIAS = re.compile(r"(?i)bias|\b[vu]_?(sd|ds)\b")
_NO_GATE = re.compile(rf"{_BIAS.pattern}|freq|ampl|temp|phase")


def read_table(file: Upload) -> MeasuredSweep:
    """A map may also come as a matrix, or in a binary format."""
    if len(file.content) > MAX_WAVEFORM_BYTES:
        raise ScenarioError(f"The page takes tables of up to {MAX_WAVEFORM_BYTES // 10**6} MB.")
    try:
        table = load_sweep(file.content, file.name)
    except ScenarioError:
        if not is_map(file.content):
            raise
        return load_sweep(_binned(load_map(file.content)), file.name)
    if len(table.headings) > 3:
        raise ScenarioError(
            "The page takes a column for one setting or two, and then the current, but this table "
            f"has {len(table.headings)} columns."
        )
    return table


def _binned(measured: MeasuredMap) -> MeasuredMap:
    binned = Picture(measured.x, measured.y, measured.values).at_most(MOST_PIXELS)
    return replace(measured, x=binned.x, y=binned.y, values=binned.values)


def table_if_any(file: Upload, among_sweeps: bool) -> MeasuredSweep | None:
    """`among_sweeps` says that it was dropped on their tab, where its signal may have any name."""
    try:
        table = read_table(file)
    except ScenarioError:
        return None
    is_named = any(map(_NO_GATE.search, table.headings))
    if is_measured_current(table.headings):
        return table if is_named or not is_dense(table) else None
    # A turnstile's waveform may have a column for the bias too, but that does not come first.
    first = table.headings[0]
    is_sweep = quantity_of(first).is_current or (among_sweeps and _NO_GATE.search(first))
    return table if is_sweep and is_named else None


def is_dense(table: MeasuredSweep) -> bool:
    """Whether it holds too many curves to tell apart, so that it is drawn as a map."""
    counts = [len(np.unique(column)) for column in table.columns[:-1]]
    return len(counts) == 2 and min(counts) > MOST_CURVES


def diamonds_in(table: MeasuredSweep) -> tuple[str, ...]:
    """Each column's setting, if this is a map against a gate and the bias."""
    kinds = [
        "bias" if _BIAS.search(heading) else "" if _NO_GATE.search(heading) else "V_g1"
        for heading in table.headings[:-1]
    ]
    return tuple(kinds) if sorted(kinds) == ["V_g1", "bias"] and is_dense(table) else ()
