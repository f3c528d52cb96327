"""What each command does. Results go to stdout; warnings and progress to stderr."""

import json
import re
from argparse import Namespace
from dataclasses import fields, replace

import numpy as np

import physics
from physics import Scenario, ScenarioError
from physics.base import Notice, Weight
from physics.driven.results.digits import error_digits, hold_time_digits
from physics.driven.results.notices import error_note
from physics.files.recordings.levels import LevelsNeededError
from physics.model.editing.parameters import hides_gates, with_value
from physics.model.scenario import drive_of

from ..backend.settings import Settings, misspelt_variables
from ..files import exports
from ..notation.levels import read_levels, read_range
from ..notation.quantities import read_hold_time, read_number
from .charge_report import charge_report
from .output import check_output, notices_as_json, progress_line, warn, write, write_pieces


def _load_for_output(arguments: Namespace) -> Scenario:
    """The scenario; and a refusal before any long work if its result could not be saved."""
    scenario = physics.load(arguments.file)
    check_output(arguments.output, arguments.file, "scenario file")
    return scenario


def serve(arguments: Namespace) -> None:
    # The web stack takes seconds to import, which the other commands need not wait for.
    from ..web import server

    warn(misspelt_variables())
    server.serve(Settings(**{f.name: getattr(arguments, f.name) for f in fields(Settings)}))


def _listed(text: str) -> list[str]:
    if re.search(r"[1-9],\d", text) and re.search("[vV]", text):
        raise ScenarioError(
            f"The comma in {text!r} is ambiguous. Write decimals with a point, and give each value "
            "its unit."
        )
    return text.split(",") if text else []


def charge(arguments: Namespace) -> None:
    scenario, notices = physics.load(arguments.file), []
    amplitudes, offsets = _listed(arguments.amplitude), _listed(arguments.offset)
    levels = read_levels(amplitudes, offsets, arguments.codes, scenario.device.units.gate)
    if any(levels) and not arguments.cycle:
        raise ScenarioError("--amplitude, --offset and --codes describe a waveform. Add --cycle.")
    if arguments.cycle:
        try:
            imported = physics.load_waveform(scenario, arguments.cycle, **levels._asdict())
        except LevelsNeededError as refusal:
            raise refusal.after("--amplitude and --offset are needed.") from refusal
        except ScenarioError as refusal:
            if len(arguments.cycle) > 1 or scenario.at_rest:
                raise
            raise refusal.after(f"{arguments.cycle[0]}:") from refusal
        scenario, notices = imported.scenario, list(imported.notices)
    if arguments.hold_time:
        measured = read_hold_time("--hold-time", arguments.hold_time, scenario)
        scenario = with_value(scenario, "noise", physics.noise_from_hold_time(scenario, measured))
    report = charge_report(scenario)
    notices += report.notices
    warn(notices)
    if arguments.json:
        print(json.dumps(report.data | notices_as_json(notices), indent=2))
    else:
        print("\n".join(f"{name:15}{text}" for name, text in report.lines.items()))


def density_map(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    kind = arguments.of or ("direct" if scenario.bias_on_axis else "density")
    with progress_line("map") as progress:
        grid, notices = exports.map_grid(scenario, arguments.size, kind, progress)
    if undefined := np.isnan(grid.values).sum():
        text = (
            f"{grid.name} is NaN at {undefined} point(s), where a coupling is negative or two "
            "junctions are closed."
        )
        notices.append(Notice("density_undefined", Weight.REMARK, text))
    warn(notices)
    as_csv = arguments.output.suffix.lower() == ".csv"
    write_pieces(arguments.output, exports.map_file(grid, scenario, as_csv=as_csv))


def figures(arguments: Namespace) -> None:
    from .figures import write_figures

    try:
        print(*write_figures(arguments.output), sep="\n")
    except OSError as error:
        raise ScenarioError(f"Cannot write to {arguments.output}: {error.strerror}.") from error


def site(arguments: Namespace) -> None:
    from ..lessons.reader import load_lessons
    from ..site.build import write_site

    print(write_site(arguments.output, load_lessons(*arguments.lessons)))


def waveform(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    text, notices = exports.waveform_csv(
        scenario,
        arguments.samples,
        arguments.bare,
        gates=arguments.gates,
        span=read_range(arguments.codes),
    )
    if hides_gates(scenario) and not arguments.gates:
        remark = (
            "These are the weighted axes, which after a fit are the map's own voltages. "
            "--gates gives those of the model's gates."
        )
        notices.append(Notice("weighted_axes", Weight.REMARK, remark))
    warn(notices)
    write(arguments.output, text)


def optimize(arguments: Namespace) -> None:
    scenario = _load_for_output(arguments)
    if arguments.slew:
        unit = scenario.device.units.slew
        drive = replace(drive_of(scenario), slew=read_number("--slew", arguments.slew, unit))
        scenario = replace(scenario, drive=drive)
    with progress_line("optimize") as progress:
        result = physics.optimize(scenario, seconds=arguments.seconds, progress=progress)
    warn(dict.fromkeys([*result.after.notices, *result.notices]))
    write(arguments.output, physics.to_json(result.scenario))
    print(f"error before   {error_digits(result.before.error)}")
    print(f"error after    {error_digits(result.after.error)}  per cycle. {error_note(scenario)}")
    for name, each in (("before", result.before), ("after", result.after)):
        if each.hold_time is not None:
            print(f"{f'hold {name}':15}{hold_time_digits(each.hold_time, scenario.device.units)}")
    if result.worst_before is not None and result.worst_after is not None:
        print(f"worst before   {error_digits(result.worst_before)}")
        print(f"worst after    {error_digits(result.worst_after)}  as the centre drifts")
