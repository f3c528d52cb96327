"""Sweeps of any setting, and grids of them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import physics
from physics import (
    Circuit,
    Device,
    Drive,
    Ellipse,
    Leads,
    Plane,
    Scenario,
    ScenarioError,
    Sines,
    driven_charge,
    pumped_charge,
    sweep,
)
from physics.model.editing.resizing import with_islands
from physics.model.editing.settings import setting_of, settings_of, with_settings
from physics.sweeps.following import varied
from tests.scenarios import GAPS, LAB, THREE_STATES, honeycomb, square

CIRCLE = Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (5, 5)), drive=Drive(omega=0.01))
SINES = replace(CIRCLE, cycle=Sines((0, 0), (5, 5), (90, 0)))
SQUARE = replace(CIRCLE, cycle=square(10))
BOX = Circuit(
    resistance=[2e5, 3e5], capacitance=[2e-16, 3e-16], gate_capacitance=[2e-17], temperature=0.1
)
TRANSISTOR = Scenario(BOX, drive=Drive(bias=1e-4))
HYBRID = replace(BOX, leads=Leads(gap=2e-4))
TURNSTILE = Scenario(
    HYBRID,
    Plane("V_g1", "bias"),
    Sines((4e-3, 2e-4), (4e-3, 0), (0, 0)),
    drive=Drive(frequency=3e7),
)
EVERY_KIND = [CIRCLE, SINES, SQUARE, LAB, with_islands(LAB, 3), TRANSISTOR, TURNSTILE]


@pytest.mark.parametrize("scenario", EVERY_KIND)
def test_each_offered_setting_reads_back_what_was_set(scenario):
    offered = settings_of(scenario)
    assert len({setting.label for setting in offered}) == len(offered) > 10
    for setting in offered:
        if setting.unit == "times the present" or setting.name == "noise":
            continue
        unset = {"F": 1e-18, "eV": 1e-4, "V": 1e-5, "Hz": 1e9}.get(setting.unit, 0.1)
        value = 1.1 * setting.value if 0 < abs(setting.value) < np.inf else unset
        if setting.name == "leads.channels" or (setting.name == "tilt" and scenario is SINES):
            continue
        changed = with_settings(scenario, {setting.name: value})
        assert setting_of(changed, setting.name).value == pytest.approx(value, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("scenario", "name", "value", "cycle"),
    [
        (CIRCLE, "size", 6, Ellipse((0, 0), (3, 3))),
        (CIRCLE, "aspect", 4, Ellipse((0, 0), (10, 2.5))),
        (CIRCLE, "clockwise", 1, Ellipse((0, 0), (5, 5), clockwise=True)),
        (CIRCLE, "cycle.radii", 2, Ellipse((0, 0), (2, 2))),
        (CIRCLE, "cycle.center[1]", 2, Ellipse((0, 2), (5, 5))),
        (CIRCLE, "y", 2, Ellipse((0, 2), (5, 5))),
        (CIRCLE, "phase", 30, Sines((0, 0), (5, 5), (90, 60))),
        (SINES, "cycle.phase[0]", 30, Sines((0, 0), (5, 5), (30, 0))),
        (SINES, "amplitude_1", 3, Sines((0, 0), (5, 3), (90, 0))),
        (SQUARE, "amplitude", 10, square(20)),
        (SQUARE, "cycle.durations[1]", 2, replace(square(10), durations=(1, 2, 1, 1))),
        (TURNSTILE, "amplitude", 2e-3, Sines((4e-3, 2e-4), (2e-3, 0), (0, 0))),
        (TURNSTILE, "bias", 4e-4, Sines((4e-3, 4e-4), (4e-3, 0), (0, 0))),
    ],
)
def test_the_cycles_settings(scenario, name, value, cycle):
    assert with_settings(scenario, {name: value}).cycle == cycle


def test_a_weight_and_leads_that_the_file_leaves_out_can_be_set():
    assert with_settings(LAB, {"plane.x.V_g2": 0.1}).plane.x == (("V_g1", 1), ("V_g2", 0.1))
    assert with_settings(TRANSISTOR, {"circuit.leads.gap": 2e-4}).device == HYBRID
    assert setting_of(TURNSTILE, "leads.temperature")[:3] == ("leads.temperature", "K", 0.1)


def test_a_grid_has_an_axis_for_each_setting_in_their_order():
    settings = {"bias": [0, 1, 2], "drive.omega": [0.01, 0.1]}
    grid = sweep(CIRCLE, settings)
    assert grid.charge.shape == grid.error.shape == (3, 2)
    assert grid.units == {"bias": "k_BT", "omega": "k_BT/ħ"}
    point = driven_charge(replace(CIRCLE, drive=Drive(omega=0.1, bias=1, target=grid.target)))
    assert (grid.charge[1, 1], grid.error[1, 1]) == pytest.approx((point.charge, point.error))
    table = grid.to_dataframe()
    assert table.iloc[3].to_dict() == pytest.approx(
        {"bias": 1, "omega": 0.1} | {name: getattr(point, name) for name in table.columns[2:]}
    )
    with ThreadPoolExecutor(2) as executor:
        assert_array_equal(sweep(CIRCLE, settings, executor=executor).error, grid.error)
    quick = sweep(CIRCLE, settings, only_current=True)
    assert_allclose(quick.current, grid.current, rtol=1e-7)
    assert quick.quantities == ["charge", "current"]


def test_without_a_drive_the_charge_is_the_adiabatic_one():
    slow = replace(SINES, drive=None)
    result = sweep(slow, "phase", [-90, 0, 90])
    assert_allclose(result.charge, np.multiply([-1, 0, 1], pumped_charge(slow).charge), atol=1e-8)
    assert result.quantities == ["charge"]
    # A sweep of the speed brings its own drive, whichever setting comes first.
    driven = sweep(slow, {"bias": [0], "omega": [0.01]})
    assert driven.error[0, 0] == pytest.approx(driven_charge(SINES).error)
    with pytest.raises(ScenarioError, match="adiabatic"):
        sweep(replace(TURNSTILE, drive=None), "amplitude", [1e-3])


@pytest.mark.parametrize(
    "values",
    [
        {"E_CM": 10, "E_C": 40},
        {"alpha_0": 0.03, "alpha": 0.02},
        {"size": 4, "phase": 30},
        {"phase": 30, "cycle.phase[0]": 10},
        {"cycle.amplitude[1]": 2, "amplitude": 7},
    ],
    ids=" and ".join,
)
def test_settings_that_overlap_both_hold_in_either_order(values):
    pump = replace(SINES, device=replace(SINES.device, charging=[[30, 20], [20, 30]]))
    changed = with_settings(pump, values)
    assert changed == with_settings(pump, dict(reversed(values.items())))
    for name in values.keys() - {"alpha"}:
        assert setting_of(changed, name).value == pytest.approx(values[name])


@pytest.mark.parametrize("name", ["y", "cycle.offset[1]"])
def test_an_axis_and_the_cycles_place_along_it_are_one_setting(name):
    with pytest.raises(ScenarioError, match="same setting"):
        sweep(TURNSTILE, {"bias": [1e-4], name: [2e-4]})


def test_a_sweep_can_be_made_and_relabelled_by_its_setting_and_unit():
    line = sweep(TRANSISTOR, "bias", [1e-4, 2e-4])
    names = ("values", "charge", "variance", "error", "current", "target", "notices")
    made = physics.Sweep(**{name: getattr(line, name) for name in names})
    assert made.to_dataframe().equals(line.to_dataframe())
    assert "V_sd (µV)" in repr(replace(line, values=1e6 * line.values, setting="V_sd", unit="µV"))


def test_sines_on_two_gates_follow_their_triple_point_as_in_a_plane():
    loop = with_settings(LAB, {"phase": 80})
    cycle = replace(loop.cycle, gates=("V_g1", "V_g2"))
    on_gates = Scenario(LAB.device, Plane(), cycle, drive=LAB.drive)
    moved = [varied(each, {"gate_capacitance": 4e-17}, follow=True) for each in (loop, on_gates)]
    assert moved[0].cycle.offset == moved[1].cycle.offset != cycle.offset


def test_a_cycle_can_follow_its_triple_point():
    capacitances = [1.6e-17, 2e-17, 3.6e-17]
    left = sweep(LAB, "gate_capacitance", [2e-17, 3.6e-17])
    assert left.charge.round().tolist() == [1, -1]
    assert "use follow" in next(n for n in left.notices if n.code == "runs_backwards")
    kept = sweep(LAB, "gate_capacitance", capacitances, follow=True)
    assert kept.charge.round().tolist() == [1, 1, 1]
    # An offset charge only moves the honeycomb, however far, so following undoes it.
    errors = sweep(LAB, "offset_charge[0]", [0, 0.4, 3.7], follow=True).error
    assert_allclose(errors, errors[0], rtol=1e-6)
    moved = varied(LAB, {"capacitance[1]": 2e-16}, follow=True)
    apart = [physics.triple_points(s)[0] - s.cycle.center for s in (LAB, moved)]
    assert_allclose(*apart, atol=1e-12)
    with pytest.raises(ScenarioError, match="near a triple point"):
        sweep(TURNSTILE, "gate_capacitance", [2e-17], follow=True)


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        (TRANSISTOR, {"V_g1": [-3e-3, 0, 4e-3], "bias": [-2e-3, 0, 1e-6, 3e-4]}),
        (replace(TRANSISTOR, device=HYBRID), {"temperature": [0.1, 0.3], "bias": [2e-4, 6e-4]}),
        (Scenario(LAB.device, drive=Drive(bias=5e-5)), {"V_g1": [2e-3, 3e-3], "V_g2": [0, 3e-3]}),
        (
            Scenario(Device([0.01, 0.02], [3], [[9]]), drive=Drive(bias=2, noise=0.01)),
            {"delta[0]": [-4, 1, 7], "temperature": [0.5, 2]},
        ),
        (Scenario(honeycomb(30, 20)), {"temperature": [0.5, 2], "bias": [3, 70]}),
    ],
)
def test_direct_currents_in_a_batch_are_the_driven_solvers(scenario, settings):
    result = sweep(scenario, settings)
    for point, current in zip(result.values.reshape(-1, 2), result.current.flat, strict=True):
        alone = driven_charge(with_settings(scenario, dict(zip(settings, point, strict=True))))
        assert current == pytest.approx(alone.current, rel=1e-7, abs=alone.accuracy.current)


def test_a_batch_loses_only_its_faulty_points():
    result = sweep(TRANSISTOR, "bias", [1e-4, 50, 2e-4])
    assert np.isnan(result.current).tolist() == [False, True, False]
    assert "slip of units" in result.notices[-1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("bias",), "Give a setting and its values"),
        (({},), "Give a setting and its values"),
        (({"bias": [0]}, [1]), "Give a setting and its values"),
        (({"bias": ["a"]},), "must be numbers"),
        (({"bias": [], "omega": [1]},), "1 to 100,000 points, but has 0"),
        (({"bias": np.zeros(400), "omega": np.ones(400)},), "but has 160,000"),
        (({"alpha_0": [0.1], "device.alpha[0]": [0.1]},), "the same setting"),
        (("cycle.radii[2]", [1]), r"The last is cycle.radii\[1\]"),
        (("cycle.radius", [1]), "Did you mean 'cycle.radii'"),
        (("height", [1]), "This cycle has no setting"),
        (("sise", [1]), "Did you mean 'size'"),
        (("size", [-1]), "must be positive"),
    ],
)
def test_a_faulty_request_is_refused_with_its_cause(arguments, words):
    with pytest.raises(ScenarioError, match=words):
        sweep(CIRCLE, *arguments)
