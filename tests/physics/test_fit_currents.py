"""Fits of the direct and the pumped current, as a simulator with code of its own gives them."""

import pickle

import numpy as np
import pytest

import physics
from physics import Drive, NoHoneycombError, ScenarioError, fit_map, load_map
from tests.benchmarks.fit import (
    Case,
    bias_triangles,
    case_of,
    fault,
    pumped_plateaus,
    pumped_spots,
    scenario_of,
    true_charge,
)
from tests.physics.devices import noisy, pump

pytestmark = pytest.mark.slow

SAMPLE = pump(temperature=0.05).window((1.7, 1.6), (48, 44), (0.9, 0.8))
LINE_GAIN, RADII = np.array([0.6, 0.8]), np.array([1.5e-3, 1.2e-3])


def amplified(current):
    values = -1e9 * (noisy(current, 0.01 * abs(current).max()) + 3e-12)
    return load_map(values, x=SAMPLE.x, y=SAMPLE.y)


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.fixture(scope="module")
def triangles():
    return amplified(SAMPLE.direct(-6e-5))


@pytest.fixture(scope="module")
def plateaus():
    return amplified(SAMPLE.pumped(LINE_GAIN * RADII))


@pytest.mark.parametrize(("bias", "assumed"), [(-6e-5, 0.02), (6e-5, 0.15)])
def test_a_bias_fixes_the_temperature_whatever_was_assumed(triangles, bias, assumed):
    result = fit_map(triangles, bias=bias, like=scenario_of(SAMPLE, temperature=assumed))
    assert result.kind == "direct"
    assert fault(Case(triangles, SAMPLE), result) == ""
    assert result.scenario.device.temperature == pytest.approx(0.05, rel=0.05)
    np.testing.assert_allclose(result.scenario.device.capacitance, SAMPLE.junctions, rtol=0.05)
    assert result.scenario.drive.bias == 0
    assert "temperature_fitted" in codes(result)
    assert ("bias_reversed" in codes(result)) == (bias > 0)


def test_triangles_without_a_bias_get_a_notice_that_names_it(triangles):
    result = fit_map(triangles)
    notice = result.notices[codes(result).index("bias_not_given")]
    assert float(notice.split("about ")[1].split()[0]) == pytest.approx(-60, rel=0.05)
    assert fault(Case(triangles, SAMPLE), result) == ""


def test_a_bias_too_small_for_triangles_fixes_no_temperature():
    result = fit_map(amplified(SAMPLE.direct(1e-7)), bias=1e-7)
    assert (result.kind, result.scenario.device.temperature) == ("conductance", 0.05)
    assert "bias_too_small" in codes(result)


def test_a_pumped_map_gives_the_lines_loss_and_a_cycle_in_the_generator_s_volts(plateaus):
    played = scenario_of(SAMPLE, RADII, Drive(frequency=4e6), capacitance=[3e-16] * 3)
    result = fit_map(plateaus, like=played)
    case = Case(plateaus, SAMPLE, line_gain=LINE_GAIN)
    assert (result.kind, fault(case, result)) == ("pumped", "")
    assert "line_loss" in codes(result)
    np.testing.assert_allclose(result.values["line_gain"], LINE_GAIN, rtol=0.04)
    scenario = physics.from_json(physics.to_json(result.scenario))
    assert physics.pumped_charge(scenario).charge == pytest.approx(1, abs=2e-3)
    assert true_charge(case, result) == pytest.approx(1, abs=5e-3)
    generator, gates = (physics.sample_waveform(scenario, 64, gates=g)[:, 1:] for g in (0, 1))
    np.testing.assert_allclose(
        np.ptp(gates, axis=0) / np.ptp(generator, axis=0), LINE_GAIN, rtol=0.04
    )
    np.testing.assert_allclose(gates.mean(axis=0), generator.mean(axis=0), atol=1e-9)
    assert np.std(plateaus.values - result.model) == pytest.approx(result.residual, rel=0.1)


def test_warm_spots_that_two_sets_of_junctions_explain_leave_the_circuit_loose():
    case = case_of(pumped_plateaus, 5004)
    result = fit_map(case.measured, **case.options)
    assert not fault(case, result)
    assert "circuit_loose" in [notice.code for notice in result.notices]


@pytest.mark.parametrize(
    "seed", [9703, 9500], ids=["a period shows only at the edge", "at rest no pair is on the map"]
)
def test_triangles_at_the_edge_of_the_map_are_confirmed(seed):
    case = case_of(bias_triangles, seed)
    result = fit_map(case.measured, **case.options)
    assert (result.kind, fault(case, result)) == ("direct", "")


def test_spots_are_not_joined_into_sheared_hexagons():
    case = case_of(pumped_spots, 4003)
    assert fault(case, fit_map(case.measured, **case.options)) == ""


@pytest.mark.parametrize(
    ("name", "kind", "needs"),
    [
        ("plateaus", None, "drive"),
        ("plateaus", "pumped", "drive"),
        ("triangles", "direct", "bias"),
        ("triangles", "conductance", "bias"),
    ],
)
def test_a_refusal_says_which_setting_it_needs(name, kind, needs, request):
    with pytest.raises(NoHoneycombError) as refusal:
        fit_map(request.getfixturevalue(name), kind=kind)
    assert pickle.loads(pickle.dumps(refusal.value)).needs == needs


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bias": 40}, "slip of units"),
        ({"bias": "40uV"}, "bias must be a number"),
        ({"bias": 0.06}, "too small for a bias of"),
        ({"bias": 4e-5, "kind": "sensor"}, "for a map of current"),
        ({"kind": "diamonds"}, "kind must be"),
        ({"region": (0, 1, 0, 1)}, "must be a View"),
    ],
)
def test_bad_arguments_are_named(triangles, options, cause):
    with pytest.raises(ScenarioError, match=cause):
        fit_map(triangles, **options)
