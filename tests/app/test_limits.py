"""The command on a small machine, on Windows, and through a pipe that lacks our symbols."""

import ast
import errno
import io
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import numpy as np
import pytest

from islandpump.backend.processes import WorkerPool
from islandpump.cli import main
from islandpump.cli.streams import guarded_streams
from islandpump.files.exports import to_csv
from islandpump.notation.ascii import spelled_out
from physics.sweeps import points
from tests.scenarios import LAB, ROOT

CIRCUIT = str(ROOT / "assets" / "presets" / "circuit.json")
SWEEP = ["sweep", CIRCUIT, "--over", "bias", "--from", "0", "--to", "1uV", "--points", "4"]
# Readers look for these in files, and no message holds them.
ONLY_READ = set("\ufeff\u200b\x85\u2028\u2029\ufffd\u2019δ")


def exhaust(*_):
    np.empty(2**60, dtype=np.uint8)


def starve():
    points.transport = exhaust


def assert_out_of_memory(words, capfd):
    assert main(words) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith("islandpump: There is not enough memory")


@pytest.mark.parametrize("fault", [exhaust, OSError(errno.ENOMEM, "Cannot allocate memory")])
@pytest.mark.parametrize("words", [["charge", CIRCUIT], ["waveform", CIRCUIT], SWEEP])
def test_running_out_of_memory_gets_one_message(words, fault, capfd):
    with mock.patch("physics.load", side_effect=fault):
        assert_out_of_memory(words, capfd)


@pytest.mark.slow
def test_so_does_a_worker_that_runs_out(capfd):
    with mock.patch("islandpump.cli.sweep.WorkerPool", return_value=WorkerPool(1, starve)):
        assert_out_of_memory([*SWEEP, "--workers", "2"], capfd)


@pytest.mark.parametrize("command", ["charge", "waveform"])
def test_a_huge_cycle_is_refused(command, capsys):
    assert main([command, str(ROOT / "tests" / "inputs" / "huge_cycle.json")]) == 2
    assert "too long to integrate" in capsys.readouterr().err


@pytest.mark.parametrize(("platform", "started"), [("win32", 61), ("linux", 64)])
def test_a_pool_is_no_larger_than_windows_allows(platform, started):
    with (
        mock.patch("sys.platform", platform),
        mock.patch.object(ProcessPoolExecutor, "__init__", return_value=None) as start,
    ):
        WorkerPool(64)
    assert start.call_args[0][0] == started


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1252", "300 Ω, 2 kΩ, ±5 µV", "300 ohm, 2 kohm, ±5 µV"),
        ("cp1252", "ħΩ = −α, in ħ/k_BT", "hbar Omega = -alpha, in hbar/k_BT"),
        ("ascii", "±5 µV\u00a0…", "+/-5 uV ..."),
        ("cp1252", "Zoë, 李", r"Zoë, \u674e"),
        ("utf-8", "300 Ω in \udcff.json", r"300 Ω in \udcff.json"),
    ],
)
def test_symbols_that_a_pipe_lacks_are_spelled_out(encoding, text, shown):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding)
    with mock.patch("sys.stdout", pipe), guarded_streams():
        print(text, end="")
    assert pipe.buffer.getvalue().decode(encoding) == shown


def strings(path):
    """The file's string literals, without its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
    return "".join(value for value in constants if isinstance(value, str))


def test_every_symbol_in_the_source_has_a_spelling():
    paths = [*ROOT.glob("app/**/*.py"), *ROOT.glob("physics/**/*.py")]
    symbols = set("".join(map(strings, paths))) - ONLY_READ
    assert "Ω" in symbols
    assert {symbol for symbol in symbols if not spelled_out(symbol).isascii()} == set()


def test_headings_keep_their_spelling():
    names = ["ħΩ / k_BT", "time (ħ/k_BT)", "angle (°)", "√η₁ (µV²)", "α (10⁻³)", "−Δ"]
    heading = to_csv(dict.fromkeys(names, np.zeros(1)), LAB).splitlines()[1]
    assert heading == (
        "hbar Omega / k_BT,time (hbar /k_BT),angle (deg),sqrt eta1 (uV^2),alpha (10^-3),-Delta"
    )
