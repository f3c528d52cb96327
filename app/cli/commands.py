"""What each command does. Results go to stdout; warnings and progress to stderr."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

import physics
from physics import Circuit, Scenario, ScenarioError
from physics.driven.charge import COTUNNELLING, drive_of
from physics.driven.sweeps import MAX_SWEEP_POINTS
from physics.kinetics.validity import validity_notices
from physics.model.parameters import hides_gates

from ..backend.processes import WorkerPool
from ..backend.settings import Settings, misspelt_variables
from ..files import exports
from ..notation.digits import driven_digits, error_digits, right_digits
from ..notation.quantities import read_number


def _warn(notices: Sequence[str]) -> None:
    for notice in notices:
        print(f"islandpump: warning: {notice}", file=sys.stderr)


@contextmanager
def _progress(title: str) -> Iterator[Callable[[float], None]]:
    """One changing line in a terminal; a line each quarter in a log."""
    live, shown = sys.stderr.isatty(), 0

    def show(share: float) -> None:
        nonlocal shown
        if (percent := int(100 * share)) >= shown + (1 if live else 25):
            shown = percent
            print(f"{title}: {percent} %", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(end="\n" * (live and shown > 0), file=sys.stderr)


def _load_for_output(arguments: Namespace) -> Scenario:
    """The scenario; and a refusal before any long work if its result could not be saved."""
    scenario, output = physics.load(arguments.file), arguments.output
    if output and output.exists() and output.samefile(arguments.file):
        raise ScenarioError("-o must not be the scenario file itself. Choose another name.")
    if output and (output.is_dir() or not output.parent.is_dir()):
        why = "it is a folder" if output.is_dir() else f"the folder {output.parent} does not exist"
        raise ScenarioError(f"Cannot write {output}: {why}.")
    return scenario


def _write(output: Path | None, content: str | bytes) -> None:
    if output is None:
        print(content, end="")
        return
    try:
        output.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise ScenarioError(f"Cannot write {output}: {error.strerror}.") from error


def serve(arguments: Namespace) -> None:
    # The web stack takes seconds to import, which the other commands need not wait for.
    from ..web import server

    _warn(misspelt_variables())
    server.serve(Settings(**{f.name: getattr(arguments, f.name) for f in fields(Settings)}))


def charge(arguments: Namespace) -> None:
    scenario, notices = physics.load(arguments.file), []
    if arguments.cycle:
        try:
            imported = physics.load_waveform(scenario, arguments.cycle)
        except ScenarioError as refusal:
            if len(arguments.cycle) > 1:
                raise
            raise ScenarioError(f"{arguments.cycle[0]}: {refusal}") from refusal
        scenario, notices = imported.scenario, list(imported.notices)
    result = physics.pumped_charge(scenario)
    notices += result.notices
    error = result.uncertainty
    data = vars(result) | {
        "weak_pumping": result.weak_pumping if np.isfinite(result.weak_pumping) else None
    }
    lines = {
        "charge": f"{right_digits(result.charge, error, 10)}  electrons per cycle",
        "line integral": right_digits(result.line_integral, error, 10),
        "weak pumping": f"{right_digits(result.weak_pumping, error, 6)}  (density x area)",
    }
    if scenario.drive:
        driven = physics.driven_charge(scenario)
        notices += driven.notices
        data |= {"driven_charge": driven.charge, "error_note": COTUNNELLING}
        data |= {key: getattr(driven, key) for key in ("variance", "error", "target", "current")}
        lines |= driven_digits(driven, scenario)
        lines["error"] += f"  per cycle, for a charge of {driven.target:g}. {COTUNNELLING}"
    _warn(notices)
    if arguments.json:
        print(json.dumps(data | {"notices": notices}, indent=2))
    else:
        print("\n".join(f"{name:15}{text}" for name, text in lines.items()))


def density_map(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    grid, notices = exports.density_grid(scenario, arguments.size), validity_notices(scenario)
    if undefined := np.isnan(grid["density"]).sum():
        notices.append(
            f"density is NaN at {undefined} point(s), where a coupling is negative or two "
            "junctions are closed."
        )
    _warn(notices)
    as_csv = arguments.output.suffix.lower() == ".csv"
    _write(arguments.output, exports.map_file(grid, scenario, as_csv=as_csv))


def figures(arguments: Namespace) -> None:
    from .figures import write_figures

    try:
        print(*write_figures(arguments.output), sep="\n")
    except OSError as error:
        raise ScenarioError(f"Cannot write to {arguments.output}: {error.strerror}.") from error


def waveform(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    text, notices = exports.waveform_csv(
        scenario, arguments.samples, arguments.bare, gates=arguments.gates
    )
    if hides_gates(scenario) and not arguments.gates:
        notices.append("These are the weighted axes. --gates gives the gates' own voltages.")
    _warn(notices)
    _write(arguments.output, text)


def sweep(arguments: Namespace) -> None:
    scenario, setting = _load_for_output(arguments), arguments.over
    in_lab = isinstance(scenario.device, Circuit)
    if setting in ("frequency", "omega"):
        setting = "frequency" if in_lab else "omega"
    units = {"frequency": "Hz", "bias": "V", "temperature": "K", "shift": "V"}
    reduced = {"omega": "k_BT/ħ", "temperature": "times the present"}
    unit = units[setting] if in_lab else reduced.get(setting, "k_BT")
    low, high = (
        read_number(flag, text, unit)
        for flag, text in (("--from", arguments.low), ("--to", arguments.high))
    )
    if (logarithmic := setting in ("frequency", "omega")) and min(low, high) <= 0:
        raise ScenarioError("--from and --to must be positive for a frequency.")
    values = (np.geomspace if logarithmic else np.linspace)(low, high, arguments.points)
    columns = {f"{setting} ({unit})": values}
    if setting == "shift":
        if arguments.points**2 > MAX_SWEEP_POINTS:
            raise ScenarioError(
                f"--points must be at most {int(MAX_SWEEP_POINTS**0.5)} for a shift."
            )
        values = np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)
        columns = {
            f"shift of {name}": v
            for name, v in zip(exports.axis_headings(scenario), values.T, strict=True)
        }
    else:
        # A slip of units shows at an end of the range: refuse it before the long work.
        for end in (low, high):
            physics.sweep(scenario, setting, end)
    workers = arguments.workers
    pool = WorkerPool(workers) if workers > 1 else nullcontext()
    with pool as executor, _progress("sweep") as progress:
        try:
            result = physics.sweep(scenario, setting, values, executor=executor, progress=progress)
        except BrokenExecutor as error:
            raise ScenarioError(
                "A worker process ended early, perhaps for lack of memory. Use fewer --workers."
            ) from error
    _warn([*validity_notices(scenario), *result.notices, COTUNNELLING])
    columns |= exports.sweep_columns(result)
    current = exports.significant(result.current, 8)
    columns["current (A)" if in_lab else "current (e k_BT/ħ)"] = current
    _write(arguments.output, exports.to_csv(columns, scenario))


def optimize(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    if arguments.slew:
        unit = "V/s" if isinstance(scenario.device, Circuit) else ""
        drive = replace(drive_of(scenario), slew=read_number("--slew", arguments.slew, unit))
        scenario = replace(scenario, drive=drive)
    with _progress("optimize") as progress:
        result = physics.optimize(scenario, seconds=arguments.seconds, progress=progress)
    _warn([*validity_notices(result.scenario), *result.after.notices, *result.notices])
    _write(arguments.output, physics.to_json(result.scenario))
    print(f"error before   {error_digits(result.before.error)}")
    print(f"error after    {error_digits(result.after.error)}  per cycle. {COTUNNELLING}")
