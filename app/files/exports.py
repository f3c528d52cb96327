"""Tables and maps as files. Each that has a heading names the version and the scenario."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from physics import Scenario, Sweep, current_map, density, sample_waveform, to_json
from physics.adiabatic.charge import line_charge
from physics.base import Floats, Notice, ScenarioError, Weight
from physics.driven.results.charge import transport
from physics.files.waveform import signal_names
from physics.kinetics.validity import validity_notices
from physics.model.editing.parameters import unit_of
from physics.model.planar import in_plane, mapped
from physics.model.scenario import view_of

from ..content.resources import version
from ..notation.ascii import spelled_out
from ..notation.axes import axes_of
from . import links

# A spreadsheet's cell holds 32,767 characters.
_LINK_LINE = 30_000


def to_csv(columns: Mapping[str, Floats], scenario: Scenario, *, bare: bool = False) -> str:
    """ASCII, so that every spreadsheet reads it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if not bare:
        origin = f"islandpump {version()} | scenario link #s={links.encode(scenario)}"
        text.writelines(
            f"# {origin[i : i + _LINK_LINE]}\n" for i in range(0, len(origin), _LINK_LINE)
        )
        writer.writerow(" ".join(spelled_out(name).replace(" )", ")").split()) for name in columns)
    for row in np.column_stack(list(columns.values())).tolist():
        writer.writerow(f"{value + 0.0:.14g}" if value == value else "" for value in row)
    return text.getvalue()


def significant(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values.ravel()])


def sweep_columns(result: Sweep) -> dict[str, Floats]:
    """A sweep's results, with only the digits that the solver gets right."""
    return {
        "driven_charge (e)": significant(np.round(result.charge, 8), 9),
        "variance": significant(np.round(result.variance, 13), 5),
        "error": significant(np.round(result.error, 13), 5),
    }


def _gate_headings(scenario: Scenario) -> list[str]:
    units = {name: unit_of(scenario, name) for name in signal_names(scenario, gates=True)}
    return [f"{name} ({unit})" if unit else name for name, unit in units.items()]


def axis_headings(scenario: Scenario) -> list[str]:
    """Names with the scenario file's own units."""
    named = zip(signal_names(scenario), axes_of(scenario), strict=True)
    return [f"{name} ({axis.own_unit})" if axis.own_unit else name for name, axis in named]


def waveform_csv(
    scenario: Scenario, samples: int, bare: bool, *, gates: bool = False
) -> tuple[str, list[Notice]]:
    """The file, of the axes or the real gates, and a notice if so few samples change the result."""
    time, *columns = sample_waveform(scenario, samples, gates=gates).T
    drive = scenario.drive
    unit = scenario.device.units.time.name if drive else "periods"
    headings = _gate_headings(scenario) if gates else axis_headings(scenario)
    signals = dict(zip(headings, columns, strict=True))
    text = to_csv(signals if bare else {f"time ({unit})": time} | signals, scenario, bare=bare)
    # Many samples follow any cycle that the page or the optimiser makes.
    if samples > 20_000:
        return text, []
    played = scenario.cycle.through(sample_waveform(scenario, samples)[:, 1:])
    both = scenario, replace(scenario, cycle=played)
    exact, sampled = map(line_charge, both)
    changes = []
    if abs(sampled - exact) > 1e-6:
        changes.append(f"the charge by {abs(sampled - exact):.1e}")
    if drive:
        # A pump that is too large to solve still has its waveform.
        with suppress(ScenarioError):
            before, after = (transport(s).error for s in both)
            if abs(after - before) > 0.02 * before + 1e-12:
                changes.append(f"the error from {before:.2e} to {after:.2e}")
    notice = f"Only {samples:,} samples change {' and '.join(changes)}. Use more."
    return text, [Notice("few_samples", Weight.WARNING, notice)] if changes else []


def map_grid(
    scenario: Scenario,
    size: int,
    of: str = "density",
    progress: Callable[[float], None] | None = None,
) -> tuple[dict[str, Floats], list[Notice]]:
    """`x`, `y`, and `density[y, x]` or else the "pumped" or "direct" `current[y, x]`."""
    view = view_of(mapped(scenario))
    x, y = (np.linspace(low, high, size) for low, high in (view.x, view.y))
    if of == "density":
        notices = validity_notices(mapped(scenario), "adiabatic", np.array([view.x, view.y]))
        return {"x": x, "y": y, "density": density(scenario, x, y[:, None])}, notices
    kind: Any = of
    result = current_map(scenario, x, y[:, None], of=kind, progress=progress)
    return {"x": x, "y": y, "current": result.current}, [*result.notices]


def map_file(grid: Mapping[str, Floats], scenario: Scenario, *, as_csv: bool) -> Iterator[bytes]:
    """The file in pieces. As one text, the largest map would take gigabytes of memory."""
    if not as_csv:
        arrays: dict[str, Any] = {**grid, "scenario": to_json(scenario), "version": version()}
        file = io.BytesIO()
        np.savez(file, **arrays)
        yield file.getvalue()
        return
    if "density" in grid:
        name, rows = "density (e per unit of both axes)", iter(grid["density"])
    else:
        name = f"current ({scenario.device.units.current.name})"
        rows = (significant(row, 4) for row in grid["current"])
    names, x = [*axis_headings(in_plane(scenario)), name], grid["x"]
    for index, (y, row) in enumerate(zip(grid["y"], rows, strict=True)):
        columns = dict(zip(names, (x, np.full_like(x, y), row), strict=True))
        yield to_csv(columns, scenario, bare=index > 0).encode()
