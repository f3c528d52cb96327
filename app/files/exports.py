"""Tables and maps as files. Each that has a heading names the version and the scenario."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from physics import (
    GeneratorSamples,
    Scenario,
    View,
    current_map,
    density,
    generator_samples,
    sample_waveform,
    to_json,
)
from physics.adiabatic.charge import line_charge
from physics.base import Floats, Notice, ScenarioError, Weight
from physics.driven.optimizer.space import Limits
from physics.driven.results.charge import transport
from physics.files.waveform import signal_names
from physics.kinetics.validity import validity_notices
from physics.model.editing.parameters import unit_of
from physics.model.planar import in_plane, mapped
from physics.model.scenario import view_of

from ..content.resources import version
from ..notation.ascii import spelled_out
from ..notation.axes import axes_of
from ..notation.units import shown_unit
from . import links

# A spreadsheet's cell holds 32,767 characters.
_LINK_LINE = 30_000


@dataclass(frozen=True, eq=False)
class MapGrid:
    """A map's numbers. Its `headings` are needed only if it does not come from a scenario."""

    x: Floats
    y: Floats
    name: str  # "density", "current", "conductance", "signal", "emissivity", "g_1", "N_1", …
    values: Floats  # [y, x], and for the emissivity [axis, y, x]
    headings: tuple[str, ...] = ()


def to_csv(
    columns: Mapping[str, Floats], scenario: Scenario | None, *, bare: bool = False, shown: str = ""
) -> str:
    """ASCII, so that every spreadsheet reads it. `shown` holds the page's words for a link."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if not bare:
        link = f"scenario link #s={links.encode(scenario)}" if scenario else ""
        parts = f"islandpump {version()}", shown and f"shown with {shown}", link
        origin = " | ".join(filter(None, parts))
        text.writelines(
            f"# {origin[i : i + _LINK_LINE]}\n" for i in range(0, len(origin), _LINK_LINE)
        )
        names = (spelled_out(name).replace("( ", "(").replace(" )", ")") for name in columns)
        writer.writerow(" ".join(name.split()) for name in names)
    for row in np.column_stack(list(columns.values())).tolist():
        writer.writerow(f"{value + 0.0:.14g}" if value == value else "" for value in row)
    return text.getvalue()


def significant(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values.ravel()])


def sweep_columns(
    charge: Floats, variance: Floats, error: Floats, driven: bool
) -> dict[str, Floats]:
    """Those of a sweep's results that it has, with only the digits that the solver gets right."""
    columns = {
        f"{'driven_' * driven}charge (e)": significant(np.round(charge, 8), 9),
        "variance": significant(np.round(variance, 13), 5),
        "error": significant(np.round(error, 13), 5),
    }
    return {name: values for name, values in columns.items() if not np.isnan(values).all()}


def _gate_headings(scenario: Scenario) -> list[str]:
    units = {name: unit_of(scenario, name) for name in signal_names(scenario, gates=True)}
    return [f"{name} ({unit})" if unit else name for name, unit in units.items()]


def axis_headings(scenario: Scenario) -> list[str]:
    """Names with the scenario file's own units."""
    named = zip(signal_names(scenario), axes_of(scenario), strict=True)
    return [f"{name} ({axis.own_unit})" if axis.own_unit else name for name, axis in named]


def waveform_csv(
    scenario: Scenario,
    samples: int,
    bare: bool,
    *,
    gates: bool = False,
    span: tuple[int, int] | None = None,
) -> tuple[str, list[Notice]]:
    """The file, of the axes or the real gates, and what its user should know.

    With a `span` it holds a generator's samples: normalised for (−1, 1), and otherwise whole codes.
    """
    time, *columns = sample_waveform(scenario, samples, gates=gates).T
    unit = scenario.device.units.time.name if scenario.drive else "periods"
    headings = _gate_headings(scenario) if gates else axis_headings(scenario)
    notices, comment = [*slew_notices(scenario), *_sampling_notices(scenario, samples)], ""
    if span:
        codes = None if span == (-1, 1) else span
        wave = generator_samples(scenario, samples, gates=gates, codes=codes)
        headings = [f"{name} ({span[0]} to {span[1]})" for name in wave.names]
        columns = [*(wave.samples + 0.0).round(9).T]
        notices.append(_levels_notice(wave))
        comment = "" if bare else f"# {notices[-1]}\n"
    signals = dict(zip(headings, columns, strict=True))
    text = to_csv(signals if bare else {f"time ({unit})": time} | signals, scenario, bare=bare)
    return comment + text, notices


def _levels_notice(wave: GeneratorSamples) -> Notice:
    """It also heads the file, so it has no comma or semicolon, which would start a new cell."""
    sentences = []
    for name, own, *levels in zip(wave.names, wave.units, wave.amplitude, wave.offset, strict=True):
        unit, scale = shown_unit(own)
        amplitude, offset, swing = (
            f"{scale * value:.12g} {unit}".strip() for value in (*levels, 2 * levels[0])
        )
        sentences.append(
            f"For {name} dial in the amplitude {amplitude} ({swing} peak to peak) and the offset "
            f"{offset}."
        )
    return Notice("levels_to_dial", Weight.REMARK, " ".join(sentences))


def slew_notices(scenario: Scenario) -> list[Notice]:
    """The limit binds only the optimiser, so any other cycle may break it."""
    if not (scenario.drive and scenario.drive.slew) or scenario.at_rest:
        return []
    haste = Limits(scenario).haste(scenario.cycle)
    # A cycle that was optimised up to the limit, and then rounded for a file, still keeps it.
    if haste <= 1.001:
        return []
    text = (
        f"These signals change {haste:.4g} times as fast as the scenario's slew limit allows. "
        "Slow the cycle down, make it smaller, or optimise it."
    )
    return [Notice("slew_exceeded", Weight.WARNING, text)]


def _sampling_notices(scenario: Scenario, samples: int) -> list[Notice]:
    # Many samples follow any cycle that the page or the optimiser makes.
    if samples > 20_000:
        return []
    played = scenario.cycle.through(sample_waveform(scenario, samples)[:, 1:])
    both = scenario, replace(scenario, cycle=played)
    exact, sampled = (0.0, 0.0) if scenario.bias_on_axis else map(line_charge, both)
    changes = []
    if abs(sampled - exact) > 1e-6:
        changes.append(f"the charge by {abs(sampled - exact):.1e}")
    if scenario.drive:
        # A pump that is too large to solve still has its waveform.
        with suppress(ScenarioError):
            before, after = (transport(s).error for s in both)
            if abs(after - before) > 0.02 * before + 1e-12:
                changes.append(f"the error from {before:.2e} to {after:.2e}")
    notice = f"Only {samples:,} samples change {' and '.join(changes)}. Use more."
    return [Notice("few_samples", Weight.WARNING, notice)] if changes else []


def map_grid(
    scenario: Scenario,
    size: int,
    of: str = "density",
    progress: Callable[[float], None] | None = None,
) -> tuple[MapGrid, list[Notice]]:
    """The density, or else the "pumped" or "direct" current, at points from edge to edge."""
    view = view_of(mapped(scenario))
    x, y = (np.linspace(low, high, size) for low, high in (view.x, view.y))
    if of == "density":
        notices = validity_notices(mapped(scenario), "adiabatic", np.array([view.x, view.y]))
        return MapGrid(x, y, "density", density(scenario, x, y[:, None])), notices
    kind: Any = of
    result = current_map(scenario, x, y[:, None], of=kind, progress=progress)
    return MapGrid(x, y, "current", result.current), [*result.notices]


def pixel_grid(view: View, name: str, values: Floats) -> MapGrid:
    """For a picture that fills the view. Each value belongs to the middle of its pixel."""
    x, y = (
        np.linspace(low, high, 2 * values.shape[-1] + 1)[1::2] for low, high in (view.x, view.y)
    )
    return MapGrid(x, y, name, values)


def map_file(
    grid: MapGrid, scenario: Scenario | None, *, as_csv: bool, shown: str = ""
) -> Iterator[bytes]:
    """The file in pieces. As one text, the largest map would take gigabytes of memory."""
    if not as_csv:
        arrays: dict[str, Any] = {"x": grid.x, "y": grid.y, grid.name: grid.values}
        if scenario:
            arrays["scenario"] = to_json(scenario)
        file = io.BytesIO()
        np.savez(file, **arrays, version=version())
        yield file.getvalue()
        return
    # A measured file may have any names. A separator in one would start a cell of its own.
    names = [re.sub(r"[,;\"\s]", " ", heading) for heading in grid.headings]
    if scenario and not names:
        names = [*axis_headings(in_plane(scenario)), *_headings(scenario, grid.name)]
    for index, y in enumerate(grid.y):
        row = grid.values[..., index, :]
        values = np.atleast_2d(significant(row, 4) if grid.name == "current" else row)
        columns = dict(zip(names, (grid.x, np.full_like(grid.x, y), *values), strict=True))
        yield to_csv(columns, scenario, bare=index > 0, shown=shown).encode()


def _headings(scenario: Scenario, quantity: str) -> list[str]:
    if quantity == "emissivity":
        return [f"emissivity_{axis} (e per unit of {axis})" for axis in "xy"]
    own = scenario.device.units
    units = {
        "density": "e per unit of both axes",
        "current": own.current.name,
        "conductance": own.conductance.name,
    }
    return [f"{quantity} ({units.get(quantity, 'e')})"]
