import json

import numpy as np
import pytest

from islandpump.cli import main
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
