"""What the page's Open, Import and Export buttons do. Each runs off the event loop."""

import base64
from dataclasses import replace
from typing import Any

from physics import Polygon, Scenario, ScenarioError, from_json, load_waveform
from physics.files.thinning import thinned
from physics.model.parameters import hides_gates

from ..backend.jobs import MAP_SIZE
from . import exports

MAX_SCENARIO_BYTES = 1_000_000
MAX_WAVEFORM_BYTES = 12_000_000
# The page sends its whole cycle with every change.
_MAX_SAMPLES = 1000


def _upload(content: str, limit: int) -> bytes:
    try:
        data = base64.b64decode(content)
    except ValueError as error:
        raise ScenarioError("The upload arrived damaged. Try again.") from error
    if len(data) > limit:
        raise ScenarioError(f"The page takes such files of up to {limit // 10**6} MB.")
    return data


def read_scenario(content: str) -> Scenario:
    return from_json(_upload(content, MAX_SCENARIO_BYTES))


def read_waveform(scenario: Scenario, content: str) -> tuple[Scenario, list[str]]:
    imported = load_waveform(scenario, _upload(content, MAX_WAVEFORM_BYTES))
    cycle, notices = imported.scenario.cycle, list(imported.notices)
    assert isinstance(cycle, Polygon)
    if (count := len(cycle.vertices)) > _MAX_SAMPLES:
        cycle, change = thinned(cycle, _MAX_SAMPLES)
        notices.append(
            f"The page keeps {len(cycle.vertices):,} of the {count:,} samples, which follow the "
            f"file to {max(change, 1e-10):.0e} of its extent. The command line uses them all."
        )
    return replace(imported.scenario, cycle=cycle), notices


def export(scenario: Scenario, kind: str, samples: int) -> dict[str, Any]:
    notices: list[str] = []
    if kind in ("waveform", "bare"):
        text, notices = exports.waveform_csv(
            scenario, samples, kind == "bare", gates=hides_gates(scenario)
        )
        content = text.encode()
    else:
        grid = exports.density_grid(scenario, MAP_SIZE)
        content = exports.map_file(grid, scenario, as_csv=kind == "map-csv")
    return {"content": base64.b64encode(content).decode(), "note": " ".join(notices)}
