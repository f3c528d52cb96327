"""Grids and fits of tables on the command line, their plots, and their page of the manual."""

import doctest
import io
import json
import shlex
from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import islandpump as ip
from islandpump.cli.arguments import main
from tests.manual import DOCS
from tests.physics.test_sweep_fit import START, table
from tests.physics.test_sweeps import CIRCLE, TRANSISTOR, TURNSTILE
from tests.scenarios import LAB, ROOT


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command beside these scenarios' files, and gives its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    slow = replace(CIRCLE, drive=None)
    for name, scenario in {"lab": LAB, "slow": slow, "start": START, "hybrid": TURNSTILE}.items():
        (tmp_path / f"{name}.json").write_text(ip.to_json(scenario))
    pd.DataFrame(table()).to_csv("iv.csv", index=False)
    return lambda command: (main(shlex.split(command)), *capsys.readouterr())


def read(text):
    return pd.read_csv(io.StringIO(text), comment="#")


def test_a_second_setting_makes_a_grid_whose_last_setting_changes_fastest(run):
    bias = "--over bias --from 150uV --to 0.2mV --points 2"
    gap = "--over leads.gap --from 190ueV --to 0.21meV --points 3"
    rows = read(run(f"sweep hybrid.json {bias} {gap} --only-current")[1])
    assert [*rows] == ["bias (V)", "leads.gap (eV)", "driven_charge (e)", "current (A)"]
    grid = ip.sweep(TURNSTILE, {"bias": [1.5e-4, 2e-4], "leads.gap": [1.9e-4, 2e-4, 2.1e-4]})
    assert_allclose(
        rows.drop(columns=rows.columns[2]), grid.to_dataframe().iloc[:, [0, 1, 5]], 1e-7
    )


def test_without_a_drive_the_table_has_the_adiabatic_charge(run):
    rows = read(run("sweep slow.json --over phase --from -90deg --to 90° --points 3")[1])
    assert [*rows] == ["phase (deg)", "charge (e)"]
    assert_allclose(
        rows["charge (e)"], np.multiply([-1, 0, 1], ip.pumped_charge(CIRCLE).charge), 1e-7
    )
    rows = read(run("sweep slow.json --over size --from 1 --to 100 --points 3 --scale log")[1])
    assert_allclose(rows["size (k_BT)"], [1, 10, 100])


def test_a_sweep_that_leaves_its_triple_point_names_the_flag_that_keeps_it(run):
    command = "sweep lab.json --over gate_capacitance --from 20aF --to 36aF --points 2"
    assert "use --follow" in run(command)[2]
    assert read(run(f"{command} --follow")[1])["driven_charge (e)"].round().tolist() == [1, 1]


def test_a_fit_writes_its_scenario_and_a_residual_that_can_be_fitted_again(run):
    free = "--free resistance,capacitance --free temperature"
    status, out, _ = run(
        f"fit iv.csv --like start.json --over bias {free} -o f.json --residual r.csv"
    )
    assert (status, out.split()[0], out.split()[4]) == (0, "resistance", "kΩ")
    assert_allclose(ip.load("f.json").device.resistance, 2e5, rtol=0.01)
    rows = pd.read_csv("r.csv", comment="#")
    assert_allclose(rows["current (A)"] - rows["model (A)"], rows["residual (A)"], atol=1e-20)
    again = json.loads(run("fit r.csv --like f.json --free resistance,gain --json")[1])
    assert again["uncertainties"] == {"resistance": None, "gain": None}
    assert again["notice_codes"][0] == "cannot_tell_apart"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("sweep lab.json --over size --over bias --from 0 --to 1uV", "once for each --over"),
        ("sweep lab.json --over bias --from 0 --to 1uV --scale log", "positive for --scale log"),
        ("sweep lab.json --over aspect --from 5% --to 1", "must be a number"),
        ("fit iv.csv --free resistance", "needs --like"),
        ("fit iv.csv --like start.json --over bias", "--free must name"),
        ("fit iv.csv --like start.json --over bias,V_g1 --free gain", "each setting of --over"),
        ("fit iv.csv --like start.json --free gain --near 0,0,1,1", "--near has no use"),
        ("fit iv.csv --like start.json --free gain --residual iv.csv", "must not be"),
        ("fit iv.csv --kind diamond", "or 'diamonds'"),
        ("fit iv.csv", "needs -o"),
    ],
)
def test_a_faulty_command_names_its_cause(run, command, words):
    status, out, error = run(command)
    assert (status, out) == (2, "")
    assert words in error


@pytest.mark.slow
def test_plots_show_what_a_sweep_or_a_fit_has():
    def drawn(result):
        hv.render(picture := ip.plot(result), backend="bokeh")
        return picture.values()

    bias, gates = np.linspace(0, 1e-3, 9), np.linspace(0, 8e-3, 7)
    at_rest = ip.sweep(TRANSISTOR, "bias", bias)
    (curve,) = drawn(at_rest)
    assert_allclose(curve["current"], at_rest.current)
    (curves,) = drawn(ip.sweep(TRANSISTOR, {"V_g1": gates[:2], "bias": bias}))
    assert_allclose(curves[0.0]["current"], at_rest.current, atol=1e-20)
    grid = ip.sweep(TRANSISTOR, {"V_g1": gates, "bias": bias})
    (image,) = drawn(grid)
    assert_allclose(image.dimension_values("current", flat=False), grid.current.T)
    fitted = ip.fit_sweep(table(), TRANSISTOR, free="gain")
    assert_allclose(drawn(fitted)[1]["residual"], fitted.residual)
    wide = ip.fit_sweep(grid.to_dataframe().iloc[:, [0, 1, 5]], TRANSISTOR, free="gain")
    assert [type(each) for each in drawn(wide)] == [hv.Image] * 3


def test_the_manuals_examples_print_what_they_show(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile(str(DOCS / "sweeps.md"), False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)
