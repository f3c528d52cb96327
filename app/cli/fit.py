"""islandpump fit: from a measured map or table to a scenario file."""

import json
import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

import physics
from physics import FittedSweep, ScenarioError, View
from physics.base import checks
from physics.fitting.fit import KINDS
from physics.fitting.summary import fit_summary

from ..files import exports
from ..notation.quantities import read_number
from .output import check_output, notices_as_json, progress_line, warn, with_flags, write
from .sweep import FOLLOW, own_names

_KINDS = (*KINDS, "diamonds")
# The flags that say how to read a map's file, and those that only a honeycomb's fit has.
_OF_FILE = ("x", "y", "signal", "unit", "transpose", "x_range", "y_range")
_OF_HONEYCOMB = ("start", "near", "bias", "region")


def fit_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "map",
        type=Path,
        metavar="MAP",
        help="a map in text, netCDF, HDF5, MATLAB or npz; or with --free, a table of text",
    )
    add("-o", "--output", type=Path, metavar="FITTED.json", help="the fitted scenario")
    add(
        "--like",
        type=Path,
        metavar="FILE",
        help="a circuit, for what a map cannot fix; with the cycle and drive of a pumped current. "
        "For a table, the scenario to start from",
    )
    add("--start", type=Path, metavar="FILE", help="refine this circuit instead of searching")
    add(
        "--near",
        metavar="X1,Y1,X2,Y2",
        help="the two triple points of one crossing, as in 13mV,11mV,18mV,14mV; the fit starts "
        "there, and is given even if it is not confirmed",
    )
    add("--bias", metavar="VOLTAGE", help="such as 40uV, if the map is the direct current")
    add("--region", metavar="X0,X1,Y0,Y1", help="fit only this part, as in 40mV,60mV,0,25mV")
    add("--kind", help=f"{', '.join(KINDS)}, which the map tells by default; or diamonds")
    add("--x", metavar="NAME", help="the left island's gate (default: the fast axis)")
    add("--y", metavar="NAME", help="the right island's gate")
    add("--signal", metavar="NAME", help="default: the one with the most structure")
    add("--unit", metavar="UNIT", help="of the axes: V, mV or uV, or one for each, as in mV,V")
    add("--transpose", action="store_true", help="read a square array as z[x, y], not as z[y, x]")
    add("--x-range", metavar="A,B", help="for a matrix z[y, x] without voltages, as in -8mV,8mV")
    add("--y-range", metavar="A,B", help="the voltages of its first and last row")
    add("--json", action="store_true", help="print JSON")
    add = parser.add_argument_group("a table of any sweep").add_argument
    add(
        "--over",
        action="append",
        metavar="SETTING",
        help="once for each column before the current, in their order (default: by the headings)",
    )
    add(
        "--free",
        action="append",
        metavar="P,Q",
        help="the settings to fit, as in resistance,leads.gap; gain and offset are an amplifier's",
    )
    add("--follow", action="store_true", help=FOLLOW)
    add("--residual", type=Path, metavar="OUT.csv", help="write each row's model and residual")


def fit(arguments: Namespace) -> None:
    for source, kind in ((arguments.map, "map"), (arguments.like, "--like file")):
        for output in (arguments.output, arguments.residual):
            check_output(output, source or arguments.map, kind)
    flags: tuple[str, ...]
    if arguments.over or arguments.free:
        run, what, flags = _fit_table, "a table", ("like", "over", "free", "follow", "residual")
    elif arguments.kind and checks.choice("--kind", arguments.kind, _KINDS) == "diamonds":
        run, what, flags = _fit_diamonds, "diamonds", ("kind", "residual", *_OF_FILE)
    else:
        run, what, flags = _fit_map, "a honeycomb", ("kind", "like", *_OF_HONEYCOMB, *_OF_FILE)
    for name, value in vars(arguments).items():
        if value and name not in (*flags, "run", "map", "output", "json"):
            raise ScenarioError(f"--{name.replace('_', '-')} has no use in the fit of {what}.")
    try:
        run(arguments)
    except ScenarioError as refusal:
        raise ScenarioError(with_flags(refusal.message)) from refusal


def _fit_table(arguments: Namespace) -> None:
    if not (like := _scenario(arguments, "like")):
        raise ScenarioError("The fit of a table needs --like FILE, the scenario to start from.")
    over, free = (
        own_names(like, [name for words in given or () for name in words.split(",")])
        for given in (arguments.over, arguments.free)
    )
    with progress_line("fit") as progress:
        fitted = physics.fit_sweep(
            arguments.map, like, over=over, free=free, follow=arguments.follow, progress=progress
        )
    _report(arguments, fitted)


def _fit_diamonds(arguments: Namespace) -> None:
    with progress_line("fit") as progress:
        fitted = physics.fit_diamonds(_map(arguments), progress=progress)
    _report(arguments, fitted)


def _report(arguments: Namespace, fitted: FittedSweep) -> None:
    warn(map(with_flags, fitted.notices))
    if arguments.output:
        write(arguments.output, physics.to_json(fitted.scenario))
    if arguments.residual:
        write(arguments.residual, exports.to_csv(fitted.columns(), fitted.scenario))
    if not arguments.json:
        print("\n".join(f"{name:19} {text}" for name, text in fitted.rows().items()))
        return

    def plain(number: float) -> float | None:
        """JSON has no infinity."""
        return number if math.isfinite(number) else None

    uncertainties = {name: plain(each) for name, each in fitted.uncertainties.items()}
    data = {"values": fitted.values, "uncertainties": uncertainties, "units": fitted.units}
    sizes = {"residual": fitted.rms, "noise": plain(fitted.noise), "unit": fitted.readings.unit}
    print(json.dumps({**data, **sizes, **notices_as_json(fitted.notices)}, indent=2))


def _map(arguments: Namespace) -> physics.MeasuredMap:
    choices = {name: getattr(arguments, name) for name in _OF_FILE}
    if "," in (arguments.unit or ""):
        choices["unit"] = tuple(arguments.unit.split(","))
    return physics.load_map(arguments.map, **choices)


def _fit_map(arguments: Namespace) -> None:
    if not arguments.output:
        raise ScenarioError("The fit of a honeycomb needs -o FITTED.json, for its scenario.")
    like, start = (_scenario(arguments, flag) for flag in ("like", "start"))
    bias = None if arguments.bias is None else read_number("--bias", arguments.bias, "V")
    region = None if arguments.region is None else _region(arguments.region)
    near = None if arguments.near is None else _near(arguments.near)
    measured = _map(arguments)
    warn(measured.notices)
    if any("bias" in name.lower() for name in measured.names[:2]):
        warn(
            ["One axis is a bias. For diamonds give --kind diamonds, and for other sweeps --free."]
        )
    with progress_line("fit") as progress:
        fitted = physics.fit_map(
            measured,
            like=like,
            start=start,
            near=near,
            bias=bias,
            region=region,
            kind=arguments.kind,
            progress=progress,
        )
    warn(map(with_flags, fitted.notices))
    write(arguments.output, physics.to_json(fitted.scenario))
    names = dict(zip(("x", "y", "signal"), measured.names, strict=True))
    if arguments.json:
        data = names | {"kind": fitted.kind, "triple_points": fitted.triple_points} | fitted.values
        data |= {key: getattr(fitted, key) for key in ("uncertainties", "residual", "misfit")}
        data |= {"region": vars(fitted.region), "charge_uncertainty": fitted.charge_uncertainty}
        data |= {"confirmed": fitted.confirmed}
        data |= notices_as_json([*measured.notices, *fitted.notices])
        print(json.dumps(data, indent=2, default=np.ndarray.tolist))
    else:
        lines = names | fit_summary(fitted, measured.units[2])
        print("\n".join(f"{name:20}{text}" for name, text in lines.items()))


def _four_voltages(flag: str, text: str, example: str) -> list[float]:
    if len(parts := text.split(",")) != 4:
        raise ScenarioError(
            f"{flag} must be four voltages, as in {example}, but is {checks.quote(text)}."
        )
    return [read_number(flag, part, "V") for part in parts]


def _near(text: str) -> list[tuple[float, float]]:
    x1, y1, x2, y2 = _four_voltages("--near", text, "13mV,11mV,18mV,14mV")
    return [(x1, y1), (x2, y2)]


def _region(text: str) -> View:
    x0, x1, y0, y1 = _four_voltages("--region", text, "40mV,60mV,0,25mV")
    if x0 == x1 or y0 == y1:
        raise ScenarioError(
            f"--region must have a width and a height, but is {checks.quote(text)}."
        )
    return View(sorted((x0, x1)), sorted((y0, y1)))


def _scenario(arguments: Namespace, flag: str) -> physics.Scenario | None:
    path = getattr(arguments, flag)
    try:
        return physics.load(path) if path else None
    except ScenarioError as refusal:
        raise refusal.after(f"--{flag}:") from refusal
