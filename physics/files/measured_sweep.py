"""Reads a measured sweep: a table with a column for each setting, and then one for the current."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight, checks
from physics.files.maps.headings import columns
from physics.files.maps.load import is_binary
from physics.files.maps.measured import MeasuredMap
from physics.files.scenario_file import read_bytes
from physics.files.tables.headings import quantity_of
from physics.files.tables.numbers import WIDEST_TABLE, numbers_of
from physics.files.tables.table import find_table
from physics.files.tables.text import decode

MAX_ROWS = 100_000
_LONGEST_LINE = 2000
# The columns that a fit does not use: row numbers, uncertainties, and what our own tables add.
_SKIPPED = re.compile(
    r"(?i)index|row|n[or]\.?|#|variance|driven_charge|model|residual"
    r"|(I[ _]?)?(err(or)?|sigma|σ|std(ev)?|uncertainty)([ _]?I)?"
)


@dataclass(frozen=True, eq=False)
class MeasuredSweep:
    """A table's columns of numbers, (columns, rows), in the units that its `headings` name."""

    headings: tuple[str, ...]
    columns: Floats
    name: str = ""
    notices: tuple[Notice, ...] = ()

    # Equal tables share their results in a cache.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, MeasuredSweep) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.headings, self.columns.tobytes(), self.name


# A path, a file's bytes, a map, or columns by their headings, as in a pandas DataFrame.
TableSource = str | os.PathLike[str] | bytes | Mapping[str, Any] | MeasuredMap | MeasuredSweep


def load_sweep(source: TableSource, name: str = "") -> MeasuredSweep:
    if isinstance(source, MeasuredSweep):
        return source
    notices: list[Notice] = []
    if isinstance(source, MeasuredMap):
        named, notices = _of_map(source), [*source.notices]
    elif hasattr(source, "items"):
        named = [(str(heading), column) for heading, column in source.items()]
    else:
        named = _of_text(source if isinstance(source, bytes) else read_bytes(source))
    named = [each for each in named if not _SKIPPED.fullmatch(quantity_of(each[0]).name)]
    try:
        values = np.array([np.ravel(column) for _, column in named])
    except ValueError:
        raise ScenarioError("The table's columns must all have the same length.") from None
    if values.dtype.kind not in "fiu" or len(values) < 2:
        raise ScenarioError(
            "The table must have columns of real numbers: one for each setting, and then the "
            "current."
        )
    for (heading, _), column in zip(named, values, strict=True):
        if not np.isfinite(column).any():
            raise ScenarioError(f"The table's column {checks.quote(heading)} holds no numbers.")
    complete = np.isfinite(values).all(axis=0)
    if not 0 < complete.sum() <= MAX_ROWS:
        raise ScenarioError(
            f"The table must have 1 to {MAX_ROWS:,} complete rows, but has {complete.sum():,}."
        )
    if not complete.all():
        text = f"{np.sum(~complete):,} row(s) of the table lack a number, and are left out."
        notices.append(Notice("rows_left_out", Weight.WARNING, text))
    headings = tuple(heading for heading, _ in named)
    return MeasuredSweep(headings, values[:, complete].astype(float), name, tuple(notices))


def _of_text(content: bytes) -> list[tuple[str, Floats]]:
    if is_binary(content):
        raise ScenarioError("A sweep's table must be text, such as CSV. Save it as that first.")
    table = find_table(decode(content), longest=_LONGEST_LINE, gaps=True)
    if len(table.columns) > WIDEST_TABLE:
        raise ScenarioError(
            f"The table has {len(table.columns)} columns, like a matrix. Save a row for each point "
            "instead, with a column for each setting and then the current."
        )
    named = []
    for column in columns(table, np.concatenate(list(numbers_of(table)))):
        if not (column.name.startswith("column ") and _counts_rows(column.values)):
            named.append((_heading(column.name, column.unit), column.values))
    return named


def _counts_rows(values: Floats) -> bool:
    return len(values) > 1 and np.array_equal(values, np.arange(len(values)))


def _of_map(measured: MeasuredMap) -> list[tuple[str, Floats]]:
    headings = map(_heading, measured.names, ("V", "V", measured.units[2]))
    values = (*np.meshgrid(measured.x, measured.y), measured.values)
    return list(zip(headings, values, strict=True))


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
