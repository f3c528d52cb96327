"""The charge and sweep commands on a real drive, and on a scenario at rest."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from islandpump.cli import main
from physics import driven_charge, from_json, sweep, to_json
from tests.scenarios import LAB, ROOT

FORMAT = (ROOT / "docs" / "scenario-format.md").read_text(encoding="utf-8")
AT_REST = from_json(re.search(r"## A direct current.*?```json(.*?)```", FORMAT, re.DOTALL)[1])


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, scenario, *options):
        (tmp_path / "pump.json").write_text(to_json(scenario))
        assert main([command, str(tmp_path / "pump.json"), *options]) == 0
        return capsys.readouterr().out

    return run


def test_charge_gives_the_error_with_cotunnelling_beside_the_one_without(run):
    assert "0.0018  per cycle, for a charge of 1; with cotunnelling 0.0034" in run("charge", LAB)
    plain = json.loads(run("charge", LAB, "--json"))
    real = replace(LAB, drive=replace(LAB.drive, cotunnelling=True))
    full = json.loads(run("charge", real, "--json"))
    assert plain["error_with_cotunnelling"] == pytest.approx(full["error"], rel=1e-4)
    assert sum(full["budget"].values()) == full["error"]
    assert "cotunnelling" in plain["error_note"]
    assert "cotunnelling" not in full["error_note"]


def test_sweep_reads_a_parameters_unit(run):
    options = ["--over", "circuit.resistance[1]", "--from", "100k", "--to", "1MΩ", "--points", "2"]
    heading, *rows = run("sweep", LAB, *options).splitlines()[1:]
    assert heading.startswith("circuit.resistance[1] (ohm),")
    expected = sweep(LAB, "resistance_1", [1e5, 1e6]).charge
    assert np.loadtxt(rows, delimiter=",")[:, 1] == pytest.approx(expected, abs=1e-8)


def test_a_scenario_at_rest_gives_its_current_in_the_shell(run):
    current = driven_charge(AT_REST).current
    assert run("charge", AT_REST).split() == ["current", f"{1e12 * current:.2f}", "pA"]
    options = ["--over", "bias", "--from", "0", "--to", "20uV", "--points", "2"]
    table = run("sweep", AT_REST, *options).splitlines()[1:]
    assert table == ["bias (V),current (A)", "0,0", f"2e-05,{current:.8g}"]
