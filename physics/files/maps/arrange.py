"""Chooses the axes and the signal among a file's arrays, and makes the map."""

from dataclasses import dataclass, field, replace

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight, term
from physics.base.checks import LARGEST, quote
from physics.base.quantities import VOLTS, is_unit, volt_unit
from physics.files.maps import stopped
from physics.files.maps.columns import Layout, lay_out
from physics.files.maps.grid import Grid, runs_one_way, setpoints_of
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.ranges import Range
from physics.files.maps.sides import Sides, order_notice
from physics.files.maps.variables import NoVoltagesError, Variable, find, listed
from physics.files.tables.numbers import Numbers

PARTS = {"real": np.real, "imag": np.imag, "abs": np.abs, "phase": np.angle}
# If no signal is named, the best is chosen from the first so many.
_MOST_COMPARED = 16


@dataclass(frozen=True)
class Instructions:
    """What the user has told `load_map`. `signal` is the name without its `part`, such as "abs".

    `order_known` says that a square array is certainly z[y, x], so that no notice need warn of it.
    """

    x: str | None
    y: str | None
    signal: str
    part: str
    units: tuple[str | None, str | None]
    ranges: tuple[Range | None, Range | None]
    transpose: bool
    order_known: bool


@dataclass(frozen=True)
class _Roles:
    """Which of a file's arrays are gates and which are signals, and how their points lie."""

    x: Variable
    y: Variable
    layout: Layout
    gates: list[Variable]  # all that could be an axis
    signals: list[Variable]
    has_stopped: bool  # whether the voltages ended in the zeros of a stopped sweep
    # Only for a square signal that could be read either way: the gates of its rows and columns.
    square: tuple[Variable, Variable] | None = None
    replaced: list[Variable] = field(default_factory=list)  # voltages that ranges override


def arrange(variables: list[Variable], main: Variable, choices: Instructions) -> MeasuredMap:
    """The map whose signal is among the `variables` that have the shape of `main`."""
    part, transpose, order_known = choices.part, choices.transpose, choices.order_known
    wanted = find(variables, choices.signal, "signal")
    given = [find(variables, choices.x, "x"), find(variables, choices.y, "y")]
    if any(a and a is b for a, b in zip([*given, wanted], [wanted, *given], strict=True)):
        raise ScenarioError("x, y and the signal must be three different quantities.")
    if any(choices.ranges):
        roles, transpose = _within_ranges(variables, main, given, choices), False
    else:
        roles = _roles(variables, main, wanted, given[0], given[1], transpose)
    if transpose and not roles.square:
        raise ScenarioError(
            f"{term('--transpose')} turns a square array between two lists of voltages, but these "
            "data say where each value lies. To exchange the gates, name the other one as x."
        )
    # Removing the zeros of a stopped sweep makes new arrays, so the signal is found again by name.
    wanted = next((v for v in roles.signals if wanted and v.name == wanted.name), None)
    signals = [v for v in roles.signals if v is wanted or not _counts_up(v.values)] or roles.signals
    if not signals:
        axes = listed([roles.x, roles.y])
        raise ScenarioError(f"The file must hold a signal beside its axes, {axes}.")
    compared = [wanted] if wanted else [v for v in signals if v not in roles.gates] or signals
    chosen, values, notices = _best_signal(compared, part, roles)
    notices += _doubts_about_axes(roles, chosen)
    # A range that was given with its unit keeps that.
    units = [
        (span and span.unit) or unit
        for span, unit in zip(choices.ranges, choices.units, strict=True)
    ]
    x_unit, y_unit = map(_volt_unit, (roles.x, roles.y), units)
    # pandas and xarray number the rows and the columns of a matrix that has no voltages.
    is_numbered = main.dimensions == ("y", "x") and _are_indices(roles.x) and _are_indices(roles.y)
    if is_numbered and not (x_unit or y_unit or all(choices.ranges)):
        raise NoVoltagesError("The axes must be voltages, but only count the rows and columns.")
    if not (x_unit and y_unit):
        text = "The file gives no unit for an axis, so its values are taken as volts."
        notices.append(Notice("unit_assumed", Weight.WARNING, text))
    if roles.square and not order_known:
        rows, columns = roles.square
        notices.append(order_notice(chosen.name, rows.name, columns.name, is_turned=transpose))
    offered = [[v.name, *(f"{v.name}.{p}" for p in PARTS if _is_complex(v))] for v in signals]
    return MeasuredMap(
        x=roles.layout.x * VOLTS[x_unit or "V"],
        y=roles.layout.y * VOLTS[y_unit or "V"],
        values=values,
        names=(roles.x.name, roles.y.name, chosen.name + (part and f".{part}")),
        units=(x_unit, y_unit, "rad" if part == "phase" else chosen.unit),
        axes=tuple(dict.fromkeys(v.name for v in (roles.x, roles.y, *roles.gates))),
        signals=tuple(choice for group in offered for choice in group),
        notices=(*notices, *roles.layout.notices),
        order_assumed=bool(roles.square) and not order_known,
    )


def _are_indices(axis: Variable) -> bool:
    return np.array_equal(axis.values, np.arange(axis.values.size))


def _doubts_about_axes(roles: _Roles, signal: Variable) -> list[Notice]:
    """Warns of the file's voltages that are not used, and of values that have none."""
    notices = []
    for axis in (roles.x, roles.y):
        gaps = np.flatnonzero(~(np.abs(axis.values) < LARGEST))
        if gaps.size and isinstance(roles.layout, Grid) and roles.layout.loses(signal.values):
            text = (
                f"Entry {gaps[0] + 1} of {quote(axis.name)} is no voltage, so what was measured "
                f"there is left out. It has {gaps.size} of those."
            )
            notices.append(Notice("voltages_missing", Weight.WARNING, text))
    if roles.replaced:
        text = f"The ranges are used as the voltages, and not the file's {listed(roles.replaced)}."
        notices.append(Notice("voltages_replaced", Weight.WARNING, text))
    return notices


def _is_complex(variable: Variable) -> bool:
    return bool(np.iscomplexobj(variable.values) and np.nan_to_num(variable.values.imag).any())


def _counts_up(values: Numbers) -> bool:
    """Whether the values only rise, as those of a time or a row number do."""
    return values.ndim == 1 and bool((values.real[1:] > values.real[:-1]).all())


def _roles(
    variables: list[Variable],
    main: Variable,
    signal: Variable | None,
    x: Variable | None,
    y: Variable | None,
    transpose: bool,
) -> _Roles:
    """Finds the gates of the array `main`, which is the named signal or else the largest array.

    A gate's voltages come either as a list, which runs along one side of the signal, or as a mesh,
    which has the signal's shape and a voltage for every point. A table's columns count as meshes.
    """
    shape = main.values.shape
    arrays = [v for v in variables if v.values.shape == shape]
    lists = [v for v in variables if v.values.ndim == 1 and len(v.values) in shape]
    if len(shape) == 1 or not lists or (x in arrays and y in arrays):
        return _among_columns(arrays, signal, x, y)
    sides = Sides(main, arrays, lists)
    names_a_mesh = x in arrays or y in arrays
    if not names_a_mesh and (sides.have_lists or len(arrays) == 1 or len(shape) > 2):
        signals = [v for v in arrays if v.dimensions == main.dimensions]
        return _along_sides(sides, signals, x, y, transpose)
    # One gate may have a mesh and the other a list, as nested loops often save them. The list is
    # then spread into a mesh too.
    needs_lists = len(arrays) < 3 or not sides.have_lists or x in lists or y in lists
    meshes = sides.as_meshes() if needs_lists and len(shape) == 2 else {}
    x, y = (meshes.get(v, v) if v else None for v in (x, y))
    roles = _among_columns([*meshes.values(), *arrays], signal, x, y)
    spread = {mesh.name for mesh in meshes.values()}
    return replace(roles, signals=[v for v in roles.signals if v.name not in spread])


def _within_ranges(
    variables: list[Variable], main: Variable, given: list[Variable | None], choices: Instructions
) -> _Roles:
    """For a matrix z[y, x] with a range for one side or both. Any other side needs its list."""
    if main.values.ndim != 2:
        raise ScenarioError(
            f"{term('--x-range')} and {term('--y-range')} are for a matrix without voltages, but "
            "these data are no matrix. Leave them out."
        )
    shape, names = main.values.shape, main.dimensions or ("y", "x")
    signals = [v for v in variables if v.values.shape == shape]
    lists = [v for v in variables if v.values.ndim == 1 and len(v.values) in shape]
    axes, own = [], []
    places = (0, 1) if choices.transpose else (1, 0)
    for letter, side, span, axis in zip("xy", places, choices.ranges, given, strict=True):
        if span:
            voltages = np.linspace(span.first, span.last, shape[side])
            axis = Variable(letter, voltages, span.unit, (names[side],))
            own.append(axis)
        axes.append(axis)
    sides = Sides(replace(main, dimensions=names), signals, [*own, *lists])
    roles = _along_sides(sides, signals, axes[0], axes[1], transpose=False)
    unused = [v for v in lists if v not in (roles.x, roles.y) and not _are_indices(v)]
    return replace(roles, gates=[], replaced=[v for v in unused if runs_one_way(v.values)])


def _among_columns(
    arrays: list[Variable], signal: Variable | None, x: Variable | None, y: Variable | None
) -> _Roles:
    """For arrays that give every point its own voltages."""
    if len(arrays) < 3 or any(v and v not in arrays for v in (x, y)):
        raise NoVoltagesError(
            "The file must hold two gate voltages and a signal of matching sizes, but has only "
            f"{listed(arrays)}. Save the voltages too."
        )
    measured = stopped.without_zero_points(arrays)
    columns = {
        v: setpoints_of(kept)
        for v, kept in zip(arrays, measured, strict=True)
        if v in (x, y) or not (v is signal or _is_complex(v))
    }
    given = [columns[v] if v else None for v in (x, y)]
    axes, layout = lay_out(list(columns.values()), measured, *given)
    along_x, along_y = (axis.variable for axis in axes)
    gates = [column.variable for column in columns.values() if column.is_swept]
    signals = [v for v in measured if v not in (along_x, along_y)]
    return _Roles(along_x, along_y, layout, gates, signals, measured is not arrays)


def _along_sides(
    sides: Sides, signals: list[Variable], x: Variable | None, y: Variable | None, transpose: bool
) -> _Roles:
    """For an array with a list of voltages along each of its sides."""
    (x, x_side), (y, y_side) = sides.choose(x, y)
    square = None
    if sides.may_turn(x, y):
        x_side, y_side = (y_side, x_side) if transpose else (x_side, y_side)
        square = (y, x) if y_side < x_side else (x, y)
    along_x, along_y = (setpoints_of(stopped.without_zero_voltages(v)) for v in (x, y))
    columns, rows = sides.spread(along_x.index, x_side), sides.spread(along_y.index, y_side)
    has_stopped = along_x.variable is not x or along_y.variable is not y
    layout = Grid(along_x, along_y, columns, rows)
    return _Roles(x, y, layout, sides.lists, signals, has_stopped, square)


def _best_signal(
    signals: list[Variable], part: str, roles: _Roles
) -> tuple[Variable, Floats, list[Notice]]:
    """The signal with the most structure, its values on the grid, and notices."""
    measured = map(stopped.without_zero_values, signals[:_MOST_COMPARED])
    options = ((signal, *roles.layout.mean(_real_values(signal, part))) for signal in measured)
    chosen, values, repeats = max(options, key=lambda option: _structure(option[1]))
    if np.isnan(values).all():
        raise ScenarioError(f"The signal {quote(chosen.name)} must hold numbers, but has none.")
    notices = [stopped.STOPPED] if roles.has_stopped or chosen not in signals else []
    if len(signals) > 1:
        text = f"Of {listed(signals)}, {quote(chosen.name)} shows the most structure."
        notices.append(Notice("signal_chosen", Weight.REMARK, text))
    if _is_complex(chosen) and not part:
        text = "The signal is complex; the quadrature that varies most is taken."
        notices.append(Notice("quadrature_chosen", Weight.REMARK, text))
    if repeats > 1:
        text = "Points that were measured more than once are averaged."
        notices.append(Notice("repeats_averaged", Weight.REMARK, text))
    return chosen, values, notices


def _real_values(signal: Variable, part: str) -> Numbers:
    """The named `part` of a complex signal, or by default the quadrature that varies most."""
    values = signal.values
    if part or not _is_complex(signal):
        return np.asarray(PARTS[part or "real"](values))  # type: ignore[operator]
    known = values[np.abs(values) < LARGEST].astype(complex)
    turn = np.angle(np.square(known - known.mean()).sum()) / 2 if len(known) else 0
    return np.asarray((values * np.exp(-1j * turn)).real)


def _structure(values: Floats) -> float:
    """How much a signal looks like a map with lines, from about 0 up to 1.

    This is the correlation between the signal's steps along one row and along the next. A line that
    crosses the rows makes the same step in both, while noise, drift and slopes give about 0. A
    signal that is constant or empty scores below all others.
    """
    if np.isnan(values).all():
        return -2.0
    lag = 1 + values.shape[1] // 40
    steps = values[:, lag:] - values[:, :-lag]
    known = np.isfinite(steps)
    if not known.any():
        return -1.0
    slope = steps[known].mean()
    steps = np.where(known, steps - slope, 0)
    power = np.square(steps).sum() + 1e-3 * slope**2 * steps.size
    return float((steps[1:] * steps[:-1]).sum() / power) if power else -1.0


def _volt_unit(variable: Variable, unit: str | None) -> str:
    """An axis's unit: `unit` if that is given, else the file's, and blank if there is neither."""
    if unit is not None and not volt_unit(str(unit)):
        raise ScenarioError(f"The axes' unit must be V, mV or µV, but is {quote(unit)}.")
    known = volt_unit(unit or variable.unit)
    if not known and is_unit(variable.unit):
        raise ScenarioError(
            f"{quote(variable.name)} must be a gate voltage, but is in {variable.unit}. Choose "
            "other axes, or give their unit."
        )
    return known
