"""islandpump fit: from a measured map to a scenario file."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

import physics
from physics import ScenarioError

from ..notation.fit_summary import fit_summary
from .output import check_output, notices_as_json, progress_line, warn, write


def fit_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP", help="a sweep of two gates: text, netCDF, HDF5 or npz")
    add("-o", "--output", type=Path, required=True, metavar="FITTED.json")
    add("--like", type=Path, metavar="FILE", help="a circuit, for what a map cannot fix")
    add("--start", type=Path, metavar="FILE", help="refine this circuit instead of searching")
    add("--x", metavar="NAME", help="the left island's gate (default: the fast axis)")
    add("--y", metavar="NAME", help="the right island's gate")
    add("--signal", metavar="NAME", help="default: the one with the most structure")
    add("--unit", metavar="UNIT", help="of the axes: V, mV or uV, or one for each, as in mV,V")
    add("--json", action="store_true", help="print JSON")


def fit(arguments: Namespace) -> None:
    for source, kind in ((arguments.map, "map"), (arguments.like, "--like file")):
        check_output(arguments.output, source or arguments.map, kind)
    like, start = (_scenario(arguments, flag) for flag in ("like", "start"))
    unit = tuple(arguments.unit.split(",")) if "," in (arguments.unit or "") else arguments.unit
    measured = physics.load_map(
        arguments.map, x=arguments.x, y=arguments.y, signal=arguments.signal, unit=unit
    )
    warn(measured.notices)
    with progress_line("fit") as progress:
        fitted = physics.fit_map(measured, like=like, start=start, progress=progress)
    warn(fitted.notices)
    write(arguments.output, physics.to_json(fitted.scenario))
    names = dict(zip(("x", "y", "signal"), measured.names, strict=True))
    if arguments.json:
        data = names | {"kind": fitted.kind, "triple_points": fitted.triple_points} | fitted.values
        data |= {key: getattr(fitted, key) for key in ("uncertainties", "residual", "misfit")}
        data |= notices_as_json([*measured.notices, *fitted.notices])
        print(json.dumps(data, indent=2, default=np.ndarray.tolist))
    else:
        lines = names | fit_summary(fitted, measured.units[2])
        print("\n".join(f"{name:20}{text}" for name, text in lines.items()))


def _scenario(arguments: Namespace, flag: str) -> physics.Scenario | None:
    path = getattr(arguments, flag)
    try:
        return physics.load(path) if path else None
    except ScenarioError as refusal:
        raise refusal.after(f"--{flag}:") from refusal
