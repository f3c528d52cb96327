"""What the page's Open, Import and Export buttons do. Each runs off the event loop."""

from dataclasses import replace

from physics import Polygon, Scenario, ScenarioError, from_json, load_waveform
from physics.files.thinning import thinned
from physics.model.parameters import hides_gates

from ..backend.jobs import MAP_SIZE
from . import exports
from .pieces import Upload

MAX_SCENARIO_BYTES = 1_000_000
MAX_WAVEFORM_BYTES = 12_000_000
# The page sends its whole cycle with every change.
_MAX_SAMPLES = 1000


def _only(files: tuple[Upload, ...], limit: int) -> bytes:
    if len(files) > 1:
        raise ScenarioError("Give one file at a time.")
    if len(files[0].content) > limit:
        raise ScenarioError(f"The page takes such files of up to {limit // 10**6} MB.")
    return files[0].content


def read_scenario(files: tuple[Upload, ...]) -> Scenario:
    return from_json(_only(files, MAX_SCENARIO_BYTES))


def read_waveform(scenario: Scenario, files: tuple[Upload, ...]) -> tuple[Scenario, list[str]]:
    imported = load_waveform(scenario, _only(files, MAX_WAVEFORM_BYTES))
    cycle, notices = imported.scenario.cycle, list(imported.notices)
    assert isinstance(cycle, Polygon)
    if (count := len(cycle.vertices)) > _MAX_SAMPLES:
        cycle, change = thinned(cycle, _MAX_SAMPLES)
        notices.append(
            f"The page keeps {len(cycle.vertices):,} of the {count:,} samples, which follow the "
            f"file to {max(change, 1e-10):.0e} of its extent. The command line uses them all."
        )
    return replace(imported.scenario, cycle=cycle), notices


def export(scenario: Scenario, kind: str, samples: int) -> tuple[bytes, list[str]]:
    notices: list[str] = []
    if kind in ("waveform", "bare"):
        text, notices = exports.waveform_csv(
            scenario, samples, kind == "bare", gates=hides_gates(scenario)
        )
        content = text.encode()
    else:
        grid = exports.density_grid(scenario, MAP_SIZE)
        content = exports.map_file(grid, scenario, as_csv=kind == "map-csv")
    return content, notices
