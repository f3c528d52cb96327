"""The islandpump command's arguments. Bad input exits with status 2."""

import argparse
import errno
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from physics import ScenarioError
from physics.model.cycles.shape import MAX_VERTICES

from ..backend.settings import DEFAULT_PORT, Settings, from_environment, variable_of
from ..content.resources import version
from . import commands
from .classroom import class_options, tabulate_class
from .fit import fit, fit_options
from .output import whole_number
from .streams import ReaderLeftError, guarded_streams
from .sweep import sweep, sweep_options

MAX_MAP_SIZE = 4096
_LESSONS = "a folder of further lessons (.toml files)"
_OUT_OF_MEMORY = (
    "There is not enough memory for this. Close other programs, or ask for less: fewer samples, "
    "points or workers, or a smaller cycle."
)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    with guarded_streams():
        try:
            arguments = _parser().parse_args(_scenario_first(words))
            arguments.run(arguments)
        except ScenarioError as error:
            print(f"islandpump: {error}", file=sys.stderr)
            return 2
        except (MemoryError, OSError) as error:
            if isinstance(error, OSError) and error.errno != errno.ENOMEM:
                raise
            print(f"islandpump: {_OUT_OF_MEMORY}", file=sys.stderr)
            return 2
        # A shell gives these statuses to a program that SIGINT or SIGPIPE has ended.
        except KeyboardInterrupt:
            return 130
        except ReaderLeftError:
            return 141
    return 0


def _scenario_first(words: list[str]) -> list[str]:
    """In `charge --cycle WAVE.csv FILE`, the list of waveforms must not take FILE too."""
    if words[0] != "charge":
        return words
    values = [i for i in range(1, len(words)) if not words[i].startswith("-")]
    owners = {i: next((w for w in words[i:0:-1] if w.startswith("-")), "") for i in values}
    if len(values) < 2 or not all(
        flag.startswith("--c") and "=" not in flag for flag in owners.values()
    ):
        return words
    file = max(i for i in values if i - 1 in values or i == values[0])
    return [words[0], words[file], *words[1:file], *words[file + 1 :]]


def _prefix(text: str) -> str:
    """Only a path that browsers send as it is written can match their requests."""
    parts = [part for part in text.split("/") if part]
    if not re.fullmatch(r"([\w/.~@+,=-]|%[0-9A-Fa-f]{2})*", text, re.ASCII) or any(
        unquote(part) in (".", "..") for part in parts
    ):
        raise argparse.ArgumentTypeError(
            f"must be a path such as /pump or /user/j.doe, written as in a URL, but is {text!r}"
        )
    return "".join(f"/{part}" for part in parts)


def _serve_options(serve: argparse.ArgumentParser) -> None:
    serve.epilog = (
        "Each option with a value can also be set in the environment, as ISLANDPUMP_PORT, "
        "ISLANDPUMP_MAX_SESSIONS and so on. Lists are separated by commas."
    )

    def option(flag: str, kind: Any, metavar: str, summary: str, *, many: bool = False) -> None:
        name = flag.removeprefix("--").replace("-", "_")
        preset = from_environment(name)

        def read(text: str) -> Any:
            try:
                return kind(text)
            except argparse.ArgumentTypeError as error:
                origin = f" (set by {variable_of(name)})" if text == preset else ""
                raise argparse.ArgumentTypeError(f"{error}{origin}") from None

        default: Any = preset or getattr(Settings(), name)
        if many:
            parts = map(str.strip, default.split(",")) if default else ()
            default = [kind(part) for part in parts if part]
        action = "append" if many else "store"
        serve.add_argument(
            flag, type=read, metavar=metavar, help=summary, default=default, action=action
        )

    def number(flag: str, low: int, high: int, summary: str, metavar: str = "N") -> None:
        option(flag, whole_number(low, high), metavar, summary)

    serve.add_argument("--no-browser", action="store_true", help="do not open the browser")
    number("--port", 0, 65535, f"default: $PORT, else {DEFAULT_PORT} or any free port")
    option("--address", str, "A", "default: this computer only; 0.0.0.0 serves the network")
    option("--prefix", _prefix, "/PATH", "serve under this path")
    public_name = "the public name, if a proxy rewrites the Host header"
    option("--allow-origin", str, "HOST[:PORT]", public_name, many=True)
    option("--lessons", Path, "DIR", _LESSONS, many=True)
    number("--workers", 1, 60, "processes for long computations (%(default)s)")
    number("--max-sessions", 1, 100_000, "open pages at once (%(default)s)")
    number("--cache-mb", 1, 1_000_000, "the size of the shared cache (%(default)s)")
    number("--time-limit", 1, 86_400, "seconds for one computation (%(default)s)", "S")


def _count(low: int, high: int, *, default: int, what: str = "") -> dict[str, Any]:
    """The keywords of an option that takes a whole number."""
    summary = f"{what} (default: {default})" if what else f"default: {default}"
    return {"type": whole_number(low, high), "default": default, "metavar": "N", "help": summary}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="islandpump",
        description="Adiabatic charge pumping through metallic islands. "
        "Without a command, serves the dashboard and opens the browser.",
    )
    parser.add_argument("--version", action="version", version=f"islandpump {version()}")
    choices = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], None], summary: str, *, file: bool = True
    ) -> argparse.ArgumentParser:
        sub = choices.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        # A value such as -20uV would otherwise be taken for an option.
        sub._negative_number_matcher = re.compile(r"-[0-9.,]")
        if file:
            sub.add_argument("file", type=Path, metavar="FILE", help="a scenario file (JSON)")
        return sub

    _serve_options(command("serve", commands.serve, "serve the dashboard", file=False))
    charge = command("charge", commands.charge, "compute the charge that a scenario's cycle pumps")
    charge.add_argument("--json", action="store_true", help="print JSON")
    charge.add_argument(
        "--cycle",
        type=Path,
        nargs="+",
        action="extend",
        metavar="WAVE.csv",
        help="use this waveform as the cycle: one file, or one for each gate",
    )
    for flag, summary in (
        ("--amplitude", "of a waveform from -1 to 1 or in codes, such as 1.4mV or 2.8mVpp"),
        ("--offset", "the same waveform's. For both, give one value, or one for each signal"),
    ):
        charge.add_argument(flag, default="", metavar="A[,B…]", help=summary)
    full = "the generator's least and greatest code"
    charge.add_argument("--codes", default="", metavar="LOW,HIGH", help=f"{full}, if unusual")
    charge.add_argument(
        "--hold-time",
        metavar="TIME",
        help="use the charge noise that explains this measured hold time, such as 10s or 5min",
    )
    density_map = command("map", commands.density_map, "compute a map over a scenario's view")
    add = density_map.add_argument
    add(
        "--of",
        choices=("density", "pumped", "direct"),
        help="the pumped charge per area (default); the current as the cycle's centre moves; or "
        "the direct current (default if an axis is the bias)",
    )
    add("-o", "--output", type=Path, required=True, metavar="OUT.npz", help="or OUT.csv")
    add("--size", **_count(2, MAX_MAP_SIZE, default=256, what="points along each axis"))
    fit_options(command("fit", fit, "fit a scenario to a measured map or table", file=False))
    figures = command(
        "figures", commands.figures, "write the paper's figures as CSV and HTML", file=False
    )
    figures.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    sweep_options(command("sweep", sweep, "compute the pump over a range or a grid, as CSV"))
    optimize = command(
        "optimize", commands.optimize, "find the cycle with the least error round its triple point"
    )
    add = optimize.add_argument
    add("-o", "--output", type=Path, required=True, metavar="BEST.json")
    add("--slew", metavar="VALUE", help="the fastest change of an axis or a gate, such as 50mV/us")
    add("--seconds", **_count(1, 86_400, default=20, what="the time limit"))
    waveform = command("waveform", commands.waveform, "write one period of the cycle as CSV")
    add = waveform.add_argument
    add("-o", "--output", type=Path, metavar="WAVE.csv", help="default: stdout")
    add("--samples", **_count(3, MAX_VERTICES, default=4096))
    add("--bare", action="store_true", help="the signals alone, with no time or heading")
    add("--gates", action="store_true", help="each real gate's voltage, instead of x and y")
    add = waveform.add_mutually_exclusive_group().add_argument
    add("--codes", default="", metavar="LOW,HIGH", help=f"whole codes between {full}")
    add(
        "--normalised",
        "--normalized",
        dest="codes",
        action="store_const",
        const="-1,1",
        help="samples from -1 to 1. With either, the levels to dial in are printed",
    )
    site = command(
        "site", commands.site, "write the page as a static site, which needs no Python", file=False
    )
    add = site.add_argument
    where = "a folder, or NAME.html for the whole site as one file"
    add("-o", "--output", type=Path, required=True, metavar="PATH", help=where)
    add("--lessons", type=Path, action="append", default=[], metavar="FOLDER", help=_LESSONS)
    class_options(command("class", tabulate_class, "make one table of hand-ins", file=False))
    return parser
