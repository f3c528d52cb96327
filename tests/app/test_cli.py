import json
import tracemalloc

import numpy as np
import pytest

from islandpump.cli import main
from islandpump.files import exports
from physics import from_json
from tests.scenarios import REFERENCE

CASE = REFERENCE[1]


@pytest.fixture
def write(tmp_path):
    def write(**changes):
        path = tmp_path / "scenario.json"
        path.write_text(json.dumps(CASE["scenario"] | changes))
        return str(path)

    return write


def test_charge_prints_both_routes(write, capsys):
    assert main(["charge", write(), "--json"]) == 0
    out, err = capsys.readouterr()
    for key in ("charge", "line_integral"):
        assert json.loads(out)[key] == pytest.approx(CASE["expected"]["charge"], abs=1e-10)
    assert not err
    assert main(["charge", write()]) == 0
    assert capsys.readouterr().out.split()[:2] == ["charge", "0.5396833518"]


def test_warnings_go_to_stderr(write, capsys):
    device = {"alpha": [0.5] * 3, "delta": [0, 0], "states": "lowest"}
    assert main(["charge", write(device=device), "--json"]) == 0
    out, err = capsys.readouterr()
    assert "not reliable" in err
    assert json.loads(out)["charge"] == pytest.approx(CASE["expected"]["charge"])


def test_map_writes_the_density_over_the_view(write, tmp_path):
    source, output = write(view={"x": [-2, 6], "y": [-4, 4]}), tmp_path / "map"
    assert main(["map", source, "-o", str(output), "--size", "5"]) == 0
    with np.load(output) as saved:
        assert sorted(saved) == ["density", "scenario", "version", "x", "y"]
        assert saved["x"].tolist() == [-2, 0, 2, 4, 6]
        assert saved["y"].tolist() == [-4, -2, 0, 2, 4]
        assert saved["density"][2, 1] == pytest.approx(1 / 27, abs=1e-14)
        assert from_json(str(saved["scenario"])).view.x == (-2, 6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["density", "current"])
def test_a_maps_csv_has_every_point_and_is_never_held_whole(write, tmp_path, monkeypatch, name):
    x, y = np.arange(200.0), np.arange(300.0) / 4
    values, output = np.add.outer(y, x) * 1.0000001, tmp_path / "map.csv"

    def computed(*arguments):
        tracemalloc.start()
        return exports.MapGrid(x, y, name, values), []

    monkeypatch.setattr(exports, "map_grid", computed)
    try:
        assert main(["map", write(), "-o", str(output)]) == 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < output.stat().st_size
    table = np.loadtxt(output, delimiter=",", skiprows=2, comments=None).T.reshape(3, 300, 200)
    assert np.array_equal(table[:2], np.meshgrid(x, y))
    assert np.allclose(table[2], values, rtol=1e-13 if name == "density" else 5e-4, atol=0)


def test_an_interrupted_map_leaves_no_half_file(write, tmp_path, monkeypatch):
    def interrupted(*arguments, **options):
        yield b"x,y,density\n"
        raise KeyboardInterrupt

    monkeypatch.setattr(exports, "map_file", interrupted)
    assert main(["map", write(), "--size", "2", "-o", str(tmp_path / "map.csv")]) == 130
    assert not (tmp_path / "map.csv").exists()


def test_bad_input_gives_one_message_and_status_2(write, tmp_path, capsys):
    good = write()
    for arguments, words in [
        (["charge", str(tmp_path / "none.json")], "Cannot read"),
        (["charge", str(tmp_path)], "Cannot read"),
        (["map", good, "-o", str(tmp_path / "no" / "map.npz")], "does not exist"),
        (["map", good, "-o", good], "must not be the scenario file"),
    ]:
        assert main(arguments) == 2
        out, err = capsys.readouterr()
        assert (out, err.count("\n")) == ("", 1)
        assert words in err
    assert main(["charge", write(veiw={})]) == 2
    assert "Did you mean 'view'" in capsys.readouterr().err
