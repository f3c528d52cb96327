"""Finds the map among whatever else a file holds, and asks for its voltages if they are missing."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from physics.base import Notice, ScenarioError, Weight, term
from physics.base.checks import quote
from physics.files.maps.arrange import Instructions, arrange
from physics.files.maps.columns import hold_sweeps
from physics.files.maps.grid import even_step, starts_with_voltages
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.variables import MAX_COLUMNS, NoVoltagesError, Variable, listed, lookup
from physics.files.tables.numbers import WIDEST_TABLE

_MOST_TRIED = 32
# Beside a larger array, one with fewer points than this is taken for a setting, and not for a map.
_FEWEST_POINTS = 64
_STRIP = 10  # A narrow matrix that is this many times as long as it is wide looks like a table.


class RangesNeededError(ScenarioError):
    """The map is a matrix that was saved without its voltages."""


def find_map(variables: list[Variable], choices: Instructions) -> MeasuredMap:
    """The largest map that the arrays make. Arrays of one shape are tried together."""
    variables = _distinct([_squeezed(v) for v in variables if v.values.size > 1])
    if not variables:
        raise ScenarioError(
            "The file must hold arrays of numbers, but has none. MATLAB's tables and cell arrays "
            "are not read, so convert them with table2array or cell2mat."
        )
    ordered = sorted(variables, key=lambda v: (v.values.size, v.values.ndim), reverse=True)
    wanted = lookup(variables, choices.signal)
    tried: dict[Variable, MeasuredMap | ScenarioError] = {}
    for main in [wanted] if wanted else ordered:
        if any(v.values.shape == main.values.shape for v in tried):
            continue
        if tried and (main.values.size < _FEWEST_POINTS or len(tried) == _MOST_TRIED):
            break
        try:
            tried[main] = _map_of(main, variables, choices)
        except ScenarioError as refusal:
            tried[main] = refusal
        if _is_on_a_grid(tried[main]):
            break
    # Three drifting traces can pass for scattered points, so a map on a grid goes before those.
    # Of the refusals, that of a matrix helps more than the news that a longer trace is no map.
    main = max(
        tried,
        key=lambda v: (_is_on_a_grid(tried[v]), isinstance(tried[v], MeasuredMap), is_wide(v)),
    )
    if isinstance(measured := tried[main], ScenarioError):
        raise measured
    notices = [*measured.notices]
    if larger := [v for v in tried if v.values.size > main.values.size]:
        text = (
            f"The map is {quote(measured.names[2])}, since no grid was found for {listed(larger)}."
        )
        notices.append(Notice("larger_passed_over", Weight.WARNING, text))
    others = (v.name for v in ordered if is_wide(v) and v.values.shape != main.values.shape)
    return replace(measured, notices=tuple(notices), signals=(*measured.signals, *others))


def _is_on_a_grid(result: MeasuredMap | ScenarioError) -> bool:
    return isinstance(result, MeasuredMap) and all(
        n.code != "points_resampled" for n in result.notices
    )


def _squeezed(variable: Variable) -> Variable:
    sides = zip(variable.dimensions, variable.values.shape, strict=False)
    kept = tuple(name for name, side in sides if side > 1)
    return replace(variable, values=variable.values.squeeze(), dimensions=kept)


def _distinct(variables: list[Variable]) -> list[Variable]:
    """Numbers the variables that share a name: "V", "V 2", and so on."""
    seen: Counter[str] = Counter()
    result = []
    for variable in variables:
        seen[variable.name] += 1
        count = seen[variable.name]
        result.append(replace(variable, name=f"{variable.name} {count}") if count > 1 else variable)
    return result


def is_wide(variable: Variable) -> bool:
    return variable.values.ndim == 2 and min(variable.values.shape) > WIDEST_TABLE


def columns_of(matrix: Variable) -> list[Variable]:
    """The matrix read as a table, whose longer side counts the points; none if it cannot be one."""
    values = matrix.values.squeeze()
    if values.ndim != 2 or min(values.shape) > MAX_COLUMNS:
        return []
    columns = values.T if len(values) >= len(values.T) else values
    return [*matrix.columns] or [Variable(f"column {n}", c) for n, c in enumerate(columns, 1)]


def _map_of(main: Variable, variables: list[Variable], choices: Instructions) -> MeasuredMap:
    """The map of the array `main`, which may be a table of columns, or a signal itself."""
    table = columns_of(main)
    as_table = replace(choices, signal="") if lookup([main], choices.signal) else choices
    # Names that none of the file's arrays has can only be those of a matrix's parts.
    parts = [n for n in (choices.x, choices.y, choices.signal) if n and not lookup(variables, n)]
    # A few long columns are no signal if ranges are given, or if there is a proper matrix too.
    is_strip = not is_wide(main) and main.values.size > _STRIP * len(table) ** 2 > 0
    has_better = any(choices.ranges) or any(map(is_wide, variables))
    if (is_strip and has_better) or any(lookup(table, n) for n in parts) or hold_sweeps(table):
        return arrange(table, table[0], as_table)
    if main.values.ndim != 2:
        return arrange(variables, main, choices)
    if not (any(choices.ranges) or parts):
        with suppress(NoVoltagesError):
            return arrange(variables, main, choices)
    # Only a narrow table is taken for scattered points. Among the many smooth columns of a matrix,
    # some pair would always pass for the gates.
    if not (is_wide(main) or any(choices.ranges)):
        return arrange(table, table[0], as_table)
    inner, edges = _without_edges(main) if is_wide(main) else (main, [])
    try:
        return arrange([inner, *edges, *(v for v in variables if v is not main)], inner, choices)
    except NoVoltagesError:
        rows, columns = inner.values.shape
        raise RangesNeededError(
            f"{quote(main.name)} is a matrix of {rows} rows and {columns} columns whose voltages "
            "are missing. Give those of its first and last column as "
            f"{term('--x-range')}, and those of its first and last row as {term('--y-range')}."
        ) from None


def _without_edges(matrix: Variable) -> tuple[Variable, list[Variable]]:
    """Splits off a first row or column that holds voltages or indices, and so is no signal."""
    values = matrix.values
    top, left = (
        int(starts_with_voltages(lines) and even_step(lines[0].real.astype(float)) > 0)
        for lines in (values[:, 1:], values[1:].T)
    )
    edges = [Variable("first row", values[0, left:], dimensions=("x",))] * top
    edges += [Variable("first column", values[top:, 0], dimensions=("y",))] * left
    dimensions = ("y", "x") if edges else matrix.dimensions
    return replace(matrix, values=values[top:, left:], dimensions=dimensions), edges
