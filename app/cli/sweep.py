"""islandpump sweep: the pump over a range of one setting or a grid of several, as a table."""

import re
from argparse import ArgumentParser, Namespace
from concurrent.futures import BrokenExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np

import physics
from physics import Scenario, ScenarioError, Sweep
from physics.base import Floats
from physics.driven.results.notices import error_note
from physics.driven.results.sweeps import MAX_SWEEP_POINTS
from physics.model.editing.settings import Setting
from physics.sweeps.following import varied
from physics.sweeps.points import solve_point
from physics.sweeps.sweep import distinct_settings

from ..backend.processes import WorkerPool
from ..files import exports
from ..notation.quantities import read_number
from .output import check_output, progress_line, warn, whole_number, with_flags, write

_POINTS = 40
FOLLOW = "keep the cycle on its triple point as the device changes"


def sweep_options(parser: ArgumentParser) -> None:
    parser.epilog = "For a grid, give --over, --from, --to and --points once for each setting."
    add = parser.add_argument
    add(
        "--over",
        required=True,
        action="append",
        metavar="SETTING",
        help="frequency, bias, temperature, size, amplitude, phase, a parameter such as E_C or "
        "V_g1, a path in the file such as cycle.phase[0] or leads.gap, or shift, which moves the "
        "cycle over a square grid",
    )
    for flag, name in (("--from", "low"), ("--to", "high")):
        add(flag, dest=name, required=True, action="append", metavar="VALUE", help="such as 40mK")
    count = whole_number(1, MAX_SWEEP_POINTS)
    add("--points", type=count, action="append", metavar="N", help=f"default: {_POINTS}")
    add(
        "--scale",
        choices=("linear", "log"),
        action="append",
        help="equal steps or equal ratios (default: ratios for a frequency, bandwidth or noise)",
    )
    add("--follow", action="store_true", help=FOLLOW)
    add("--only-current", action="store_true", help="leave out variance and error, to be quicker")
    add("--workers", type=whole_number(1, 256), default=1, metavar="N", help="processes (1)")
    add("-o", "--output", type=Path, metavar="OUT.csv", help="default: stdout")


def sweep(arguments: Namespace) -> None:
    scenario = physics.load(arguments.file)
    check_output(arguments.output, arguments.file, "scenario file")
    axes, workers = _axes(scenario, arguments), arguments.workers
    choices = {"follow": arguments.follow, "only_current": arguments.only_current}
    if "shift" not in axes:
        # A slip of units shows at an end of the range: refuse it before the long work.
        for end in (0, -1):
            corner = {name: float(values[end]) for name, values in axes.items()}
            solve_point(varied(scenario, corner, follow=arguments.follow), only_current=True)
    pool = WorkerPool(workers) if workers > 1 else nullcontext()
    with pool as executor, progress_line("sweep") as progress:
        try:
            result = physics.sweep(scenario, axes, executor=executor, progress=progress, **choices)
        except BrokenExecutor as error:
            raise ScenarioError(
                "A worker process ended early, perhaps for lack of memory. Use fewer --workers."
            ) from error
    warn(map(with_flags, result.notices))
    if "error" in result.quantities:
        warn([error_note(scenario)])
    write(arguments.output, exports.to_csv(_columns(scenario, result), scenario))


def own_names(scenario: Scenario, names: list[str]) -> list[str]:
    """On the command line, either word for the speed means the one that the scenario has."""
    speed = scenario.device.speed_name
    either = re.compile(r"(?i)\s*(drive\.)?(frequency|omega)\s*")
    return [speed if either.fullmatch(name) else name for name in names]


def _axes(scenario: Scenario, arguments: Namespace) -> dict[str, Floats]:
    count, given = len(arguments.over), []
    for flag, values, shared in (
        ("--from", arguments.low, False),
        ("--to", arguments.high, False),
        ("--points", arguments.points or [_POINTS], True),
        ("--scale", arguments.scale or [""], True),
    ):
        given.append(values * count if shared and len(values) == 1 else values)
        if len(given[-1]) != count:
            raise ScenarioError(
                f"{flag} must be given once for each --over, so {count} time(s), but is given "
                f"{len(values)} time(s)."
            )
    settings = distinct_settings(scenario, own_names(scenario, arguments.over))
    return {
        setting.name: _range(scenario, setting, *rest)
        for setting, *rest in zip(settings, *given, strict=True)
    }


def _range(
    scenario: Scenario, setting: Setting, first: str, last: str, points: int, scale: str
) -> Floats:
    unit = setting.unit.replace("Ω", "ohm").replace("√Hz", "sqrt(Hz)")
    low, high = (
        read_number(flag, text, unit or ("k_BT" if setting.name == "shift" else ""))
        for flag, text in (("--from", first), ("--to", last))
    )
    # The effect of noise or of a Dynes parameter goes as a power of it, but may start from none.
    from_none = min(low, high) <= 0 and not unit.endswith(("Hz", "ħ"))
    in_ratios = scale == "log" if scale else setting.in_ratios and not from_none
    if in_ratios and min(low, high) <= 0:
        what = "--scale log" if scale else "a frequency"
        raise ScenarioError(f"--from and --to must be positive for {what}.")
    values = np.geomspace(low, high, points) if in_ratios else np.linspace(low, high, points)
    if setting.name != "shift":
        return values
    if len(scenario.axes.axes) != 2:
        raise ScenarioError(
            "--over shift makes a grid over two axes, but these pulses have "
            f"{len(scenario.axes.axes)}. Sweep one gate's resting value instead, as in "
            f"--over {scenario.axes.parameters[0]}."
        )
    if points**2 > MAX_SWEEP_POINTS:
        raise ScenarioError(f"--points must be at most {int(MAX_SWEEP_POINTS**0.5)} for a shift.")
    return np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)


def _columns(scenario: Scenario, result: Sweep) -> dict[str, Floats]:
    """A row for each point. In a grid, the last setting changes fastest."""
    headings = []
    for name, unit in result.units.items():
        if name == "shift":
            headings += [f"shift of {axis}" for axis in exports.axis_headings(scenario)]
        else:
            headings.append(f"{name} ({unit})" if unit else name)
    columns = dict(zip(headings, result.values.reshape(result.charge.size, -1).T, strict=True))
    driven = "current" in result.quantities
    columns |= exports.sweep_columns(result.charge, result.variance, result.error, driven)
    if not driven:
        return columns
    return columns | {f"current ({result.current_unit})": exports.significant(result.current, 8)}
