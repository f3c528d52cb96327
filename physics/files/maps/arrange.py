"""Chooses the axes and the signal among a file's arrays, and makes the map."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from physics.base import Floats, Ints, Notice, ScenarioError, Weight
from physics.base.checks import LARGEST, quote
from physics.base.quantities import VOLTS, is_unit, volt_unit
from physics.files.maps import grid
from physics.files.maps.grid import Grid, Setpoints, setpoints_of
from physics.files.maps.measured import MeasuredMap
from physics.files.maps.variables import Variable, find, listed
from physics.files.tables.numbers import Numbers

_PARTS = {"real": np.real, "imag": np.imag, "abs": np.abs, "phase": np.angle}
_MOST_COMPARED = 16


def arrange(
    variables: list[Variable],
    x: str | None,
    y: str | None,
    signal: str | None,
    units: tuple[str | None, str | None],
) -> MeasuredMap:
    variables = _distinct([_squeezed(v) for v in variables if v.values.size > 1])
    if not variables:
        raise ScenarioError("The file must hold arrays of numbers, but has none.")
    name, _, part = (signal or "").rpartition(".")
    name, part = (name, part) if part in _PARTS else (signal or "", "")
    wanted = find(variables, name, "signal") if name else None
    given = [find(variables, n, role) if n else None for n, role in ((x, "x"), (y, "y"))]
    if any(a and a is b for a, b in zip([*given, wanted], [wanted, *given], strict=True)):
        raise ScenarioError("x, y and the signal must be three different quantities.")
    main = wanted or max(variables, key=lambda v: (v.values.size, v.values.ndim))
    same_shape = [v for v in variables if v.values.shape == main.values.shape]
    lines = [v for v in variables if v.values.ndim == 1 and len(v.values) in main.values.shape]
    if main.values.ndim > 1 and lines and not any(v in same_shape for v in given):
        axes, layout, candidates = _along_dimensions(main, lines, *given)
        signals = [v for v in same_shape if v.dimensions == main.dimensions]
    else:
        axes, layout, candidates = _among_columns(same_shape, wanted, *given)
        signals = [v for v in same_shape if v not in (axes[0].variable, axes[1].variable)]
    signals = [v for v in signals if v is wanted or not _counts_up(v.values)] or signals
    if not signals:
        raise ScenarioError(f"The file must hold a signal beside its axes, {listed(same_shape)}.")
    compared = [wanted] if wanted else [v for v in signals if v not in candidates] or signals
    chosen, values, notices = _best_signal(compared, part, layout)
    (along_x, x_unit), (along_y, y_unit) = map(_volts, axes, units)
    if not (x_unit and y_unit):
        text = "The file gives no unit for an axis, so its values are taken as volts."
        notices.append(Notice("unit_assumed", Weight.WARNING, text))
    choices = [[v.name, *(f"{v.name}.{p}" for p in _PARTS if _is_complex(v))] for v in signals]
    return MeasuredMap(
        x=along_x,
        y=along_y,
        values=values,
        names=(axes[0].variable.name, axes[1].variable.name, chosen.name + (part and f".{part}")),
        units=(x_unit, y_unit, "rad" if part == "phase" else chosen.unit),
        axes=tuple(dict.fromkeys(v.name for v in [*(a.variable for a in axes), *candidates])),
        signals=tuple(choice for group in choices for choice in group),
        notices=tuple(notices),
    )


def _squeezed(variable: Variable) -> Variable:
    sides = zip(variable.dimensions, variable.values.shape, strict=False)
    kept = tuple(name for name, side in sides if side > 1)
    return replace(variable, values=variable.values.squeeze(), dimensions=kept)


def _distinct(variables: list[Variable]) -> list[Variable]:
    seen: Counter[str] = Counter()
    result = []
    for variable in variables:
        seen[variable.name] += 1
        count = seen[variable.name]
        result.append(replace(variable, name=f"{variable.name} {count}") if count > 1 else variable)
    return result


def _is_complex(variable: Variable) -> bool:
    return bool(np.iscomplexobj(variable.values) and np.nan_to_num(variable.values.imag).any())


def _counts_up(values: Numbers) -> bool:
    """As an id or a time does."""
    return values.ndim == 1 and bool((values.real[1:] > values.real[:-1]).all())


def _among_columns(
    same_shape: list[Variable], signal: Variable | None, x: Variable | None, y: Variable | None
) -> tuple[tuple[Setpoints, Setpoints], Grid, list[Variable]]:
    """For arrays that give every point its own voltages."""
    if len(same_shape) < 3 or any(v and v not in same_shape for v in (x, y)):
        raise ScenarioError(
            "The file must hold two gate voltages and a signal of matching sizes, but has only "
            f"{listed(same_shape)}. Save the voltages too."
        )
    columns = {
        v: setpoints_of(v) for v in same_shape if v in (x, y) or not (v is signal or _is_complex(v))
    }
    axes = grid.choose_axes(list(columns.values()), *(columns[v] if v else None for v in (x, y)))
    swept = [variable for variable, column in columns.items() if column.is_swept]
    return axes, Grid(*axes, axes[0].index, axes[1].index), swept


def _along_dimensions(
    main: Variable, lines: list[Variable], x: Variable | None, y: Variable | None
) -> tuple[tuple[Setpoints, Setpoints], Grid, list[Variable]]:
    """For an array with a list of voltages along each of its dimensions."""
    shape = main.values.shape

    def dimensions(line: Variable) -> list[int]:
        named = [i for i, name in enumerate(main.dimensions) if (name,) == line.dimensions]
        fitting = [i for i in named or range(len(shape)) if shape[i] == len(line.values)]
        return fitting if named or not (line.dimensions and main.dimensions) else []

    def preference(line: Variable, letter: str) -> tuple[bool, bool, bool]:
        called = bool(re.search(f"(?i)^v?_?{letter}|[_ ]{letter}$", line.name))
        return bool(volt_unit(line.unit)), (line.alias,) == line.dimensions, called

    lines = [line for line in lines if dimensions(line)]
    if len(shape) > 2 and not (x and y):
        raise grid.third_axis(lines)
    chosen: dict[str, tuple[Variable, int]] = {}
    for letter, line in sorted({"x": x, "y": y}.items(), key=lambda item: item[1] is None):
        taken = [entry for pair in chosen.values() for entry in pair]
        free = [i for i in range(len(shape)) if i not in taken]
        if line is None:
            along = free[-1 if letter == "x" else 0]
            options = [v for v in lines if along in dimensions(v) and v not in taken]
            best = max((preference(v, letter) for v in options), default=None)
            options = [v for v in options if preference(v, letter) == best]
            if len(options) != 1:
                advice = "fit. Name x and y" if options else "fits. Save them too"
                raise ScenarioError(
                    f"The {shape[along]} voltages along {letter} must be in one array, but "
                    f"{listed(options)} {advice}."
                )
            line = options[0]
        places = [i for i in free if line in lines and i in dimensions(line)]
        if not places:
            raise ScenarioError(f"{quote(line.name)} must run along its own side of the signal.")
        chosen[letter] = (line, places[-1 if letter == "x" else 0])
    axes = (setpoints_of(chosen["x"][0]), setpoints_of(chosen["y"][0]))

    def spread(axis: Setpoints, letter: str) -> Ints:
        sides = [-1 if i == chosen[letter][1] else 1 for i in range(len(shape))]
        return np.broadcast_to(axis.index.reshape(sides), shape)

    return axes, Grid(*axes, spread(axes[0], "x"), spread(axes[1], "y")), lines


def _best_signal(
    signals: list[Variable], part: str, layout: Grid
) -> tuple[Variable, Floats, list[Notice]]:
    options = (
        (signal, *layout.mean(_real_values(signal, part))) for signal in signals[:_MOST_COMPARED]
    )
    chosen, values, repeats = max(options, key=lambda option: _structure(option[1]))
    if np.isnan(values).all():
        raise ScenarioError(f"The signal {quote(chosen.name)} must hold numbers, but has none.")
    notices = []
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
    values = signal.values
    if part or not _is_complex(signal):
        return np.asarray(_PARTS[part or "real"](values))  # type: ignore[operator]
    known = values[np.abs(values) < LARGEST].astype(complex)
    turn = np.angle(np.square(known - known.mean()).sum()) / 2 if len(known) else 0
    return np.asarray((values * np.exp(-1j * turn)).real)


def _structure(values: Floats) -> float:
    """How much the steps along a row recur in the next. Noise, drift and slopes give about 0."""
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


def _volts(axis: Setpoints, unit: str | None) -> tuple[Floats, str]:
    variable = axis.variable
    if unit is not None and not volt_unit(str(unit)):
        raise ScenarioError(f"The axes' unit must be V, mV or µV, but is {quote(unit)}.")
    known = volt_unit(unit or variable.unit)
    if not known and is_unit(variable.unit):
        raise ScenarioError(
            f"{quote(variable.name)} must be a gate voltage, but is in {variable.unit}. Choose "
            "other axes, or give their unit."
        )
    return axis.levels * VOLTS[known or "V"], known
