"""The islandpump command. Results go to stdout, warnings to stderr; bad input exits with 2."""

import argparse
import errno
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from app.digits import right_digits
from app.resources import version
from physics import ScenarioError, density, load, pumped_charge, to_json
from physics.scenario import view_of
from physics.validity import validity_notices

DEFAULT_PORT = 5006
MAX_MAP_SIZE = 4096


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe has no Greek letters; that must not hide the message.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    arguments = _parser().parse_args(words)
    try:
        arguments.run(arguments)
    except ScenarioError as error:
        print(f"islandpump: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 12 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {low} to {high}, but is {text!r}"
            )
        return int(text)

    return read


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="islandpump",
        description="Adiabatic charge pumping through metallic islands. "
        "Without a command, serves the dashboard and opens the browser.",
    )
    parser.add_argument("--version", action="version", version=f"islandpump {version()}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], None], summary: str, *, file: bool = True
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        if file:
            sub.add_argument("file", type=Path, metavar="FILE", help="a scenario file (JSON)")
        return sub

    serve = command("serve", _serve, "serve the dashboard", file=False)
    serve.add_argument(
        "--port",
        type=_whole_number(0, 65535),
        metavar="N",
        help=f"default: {DEFAULT_PORT}, or any free port if that is taken",
    )
    serve.add_argument(
        "--address",
        default="127.0.0.1",
        metavar="A",
        help="default: this computer only; 0.0.0.0 serves the network",
    )
    serve.add_argument("--no-browser", action="store_true", help="do not open the browser")
    serve.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the public name, if a proxy in front rewrites the Host header",
    )
    serve.add_argument(
        "--lessons",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="a folder of further lessons (.toml files)",
    )
    charge = command("charge", _charge, "compute the charge that a scenario's cycle pumps")
    charge.add_argument("--json", action="store_true", help="print JSON")
    density_map = command("map", _map, "compute the density over a scenario's view")
    density_map.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.npz")
    density_map.add_argument(
        "--size",
        type=_whole_number(2, MAX_MAP_SIZE),
        default=256,
        metavar="N",
        help="points along each axis (default: 256)",
    )
    figures = command("figures", _figures, "write the paper's figures as CSV and HTML", file=False)
    figures.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    return parser


def _warn(notices: Sequence[str]) -> None:
    for notice in notices:
        print(f"islandpump: warning: {notice}", file=sys.stderr)


def _serve(arguments: argparse.Namespace) -> None:
    # The web stack takes a second to import, which the other commands need not wait for.
    from app.server import serve

    ports = [DEFAULT_PORT, 0] if arguments.port is None else [arguments.port]
    for port in ports:
        try:
            return serve(
                port=port,
                address=arguments.address,
                origins=arguments.allow_origin,
                lesson_folders=arguments.lessons,
                open_browser=not arguments.no_browser,
            )
        except OSError as error:
            if error.errno != errno.EADDRINUSE or port == ports[-1]:
                raise ScenarioError(
                    f"Cannot listen on {arguments.address}, port {port}: {error.strerror}. "
                    "Choose another --port or --address."
                ) from error
    return None


def _charge(arguments: argparse.Namespace) -> None:
    scenario = load(arguments.file)
    result = pumped_charge(scenario)
    notices = list(result.notices)
    if scenario.drive:
        notices.append("drive is not used by this release: the charge is the adiabatic one.")
    _warn(notices)
    if arguments.json:
        weak = result.weak_pumping if np.isfinite(result.weak_pumping) else None
        print(json.dumps(vars(result) | {"weak_pumping": weak, "notices": notices}, indent=2))
        return
    error = result.uncertainty
    print(f"charge         {right_digits(result.charge, error, 10)}  electrons per cycle")
    print(f"line integral  {right_digits(result.line_integral, error, 10)}")
    print(f"weak pumping   {right_digits(result.weak_pumping, error, 6)}  (density x area)")


def _map(arguments: argparse.Namespace) -> None:
    scenario = load(arguments.file)
    output: Path = arguments.output
    if output.exists() and output.samefile(arguments.file):
        raise ScenarioError("-o must not be the scenario file itself. Choose another name.")
    if not output.parent.is_dir():
        raise ScenarioError(f"Cannot write {output}: the folder {output.parent} does not exist.")
    view = view_of(scenario)
    x, y = (np.linspace(low, high, arguments.size) for low, high in (view.x, view.y))
    values = density(scenario, x, y[:, None])
    notices = validity_notices(scenario)
    if undefined := np.isnan(values).sum():
        notices.append(
            f"density is NaN at {undefined} point(s), where a coupling is negative or two "
            "junctions are closed."
        )
    _warn(notices)
    try:
        with output.open("wb") as file:
            np.savez(file, x=x, y=y, density=values, scenario=to_json(scenario), version=version())
    except OSError as error:
        raise ScenarioError(f"Cannot write {output}: {error.strerror}.") from error


def _figures(arguments: argparse.Namespace) -> None:
    from app.figure_files import write_figures

    try:
        print(*write_figures(arguments.output), sep="\n")
    except OSError as error:
        raise ScenarioError(f"Cannot write to {arguments.output}: {error.strerror}.") from error
