"""What the page's Open, Import and Export buttons do. Each runs off the event loop."""

from dataclasses import replace

from physics import Scenario, ScenarioError, from_json
from physics.base import Notice, Weight, checks
from physics.files.recordings.levels import Levels
from physics.files.waveform import import_files, signal_names
from physics.model.cycles.cycle import thinned
from physics.model.editing.parameters import hides_gates

from . import exports
from .pieces import Upload

KINDS = ("waveform", "bare", "map-npz", "map-csv")
MAX_SCENARIO_BYTES = 1_000_000
MAX_WAVEFORM_BYTES = 12_000_000
# The page sends its whole cycle with every change.
_MAX_SAMPLES = 1000


def _check_size(files: tuple[Upload, ...], limit: int) -> None:
    if sum(len(file.content) for file in files) > limit:
        raise ScenarioError(f"The page takes such files of up to {limit // 10**6} MB.")


def read_scenario(files: tuple[Upload, ...]) -> Scenario:
    if len(files) > 1:
        raise ScenarioError("Give one file at a time.")
    _check_size(files, MAX_SCENARIO_BYTES)
    return from_json(files[0].content)


def read_waveform(
    scenario: Scenario, files: tuple[Upload, ...], levels: Levels | None = None
) -> tuple[Scenario, list[Notice]]:
    _check_size(files, MAX_WAVEFORM_BYTES)
    imported = import_files(
        scenario, [(file.name, file.content) for file in files], levels or Levels()
    )
    cycle, notices = imported.scenario.cycle, list(imported.notices)
    if (count := cycle.vertex_count) > _MAX_SAMPLES:
        cycle, change = thinned(cycle, _MAX_SAMPLES)
        text = (
            f"The page keeps {len(cycle.pieces()):,} of the {count:,} samples, which follow the "
            f"file to {max(change, 1e-10):.0e} of its extent. The command line uses them all."
        )
        notices.append(Notice("samples_thinned", Weight.REMARK, text))
    return replace(imported.scenario, cycle=cycle), notices


def waveform_export(
    scenario: Scenario,
    bare: bool,
    samples: int,
    swept: tuple[str, ...],
    axes: bool,
    span: tuple[int, int] | None = None,
) -> tuple[bytes, list[Notice]]:
    """A waveform has the real gates, unless the lab plays `axes`, or `swept` them in a map."""
    gates = hides_gates(scenario) and not (swept or axes)
    table, notices = exports.waveform_csv(scenario, samples, bare, gates=gates, span=span)
    if gates:
        text = "These are the gates behind x and y. Columns also offers x and y."
        notices.append(Notice("gates_exported", Weight.REMARK, text))
    if swept:
        pairs = zip(signal_names(scenario), swept, strict=True)
        columns = " and ".join(f"{name} is {checks.quote(own)}" for name, own in pairs)
        notices.append(
            Notice(
                "columns_named", Weight.REMARK, f"In the file, {columns}{'' if span else ', in V'}."
            )
        )
    return table.encode(), notices


def map_export(grid: exports.MapGrid, scenario: Scenario | None, as_csv: bool, shown: str) -> bytes:
    return b"".join(exports.map_file(grid, scenario, as_csv=as_csv, shown=shown))
