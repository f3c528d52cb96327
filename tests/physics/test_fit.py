from dataclasses import replace

import numpy as np
import pytest

import physics
from physics import (
    Circuit,
    Drive,
    Ellipse,
    Plane,
    Pulses,
    Scenario,
    ScenarioError,
    fit_map,
    load_map,
)
from physics.base.interrupt import InterruptError, watched
from physics.fitting.circuits import Geometry, geometry_of, with_geometry
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.signals import Flank, Peaks, Ridges, Steps
from physics.model.cycles.cycle import Rest
from tests.benchmarks.fit import decoy, judge
from tests.physics.devices import noisy, pump


def scenario_of(sample, **others):
    circuit = Circuit(**sample.circuit() | others)
    return Scenario(
        circuit, Plane("V_g1", "V_g2"), Ellipse((sample.x.mean(), sample.y.mean()), (0, 0))
    )


def fitted(sample, values, **options):
    measured = load_map(values, x=sample.x, y=sample.y)
    return fit_map(measured, **{"like": scenario_of(sample)} | options)


def cells(**device):
    return pump(**device).window((2.4, 2.1), (80, 70), (30.2, -17.7))


def same_points(found, expected, tolerance):
    assert len(found) == len(expected)
    assert abs(found[:, None] - expected).max(axis=2).min(axis=1).max() < tolerance


def pumps_one_electron_inside_the_map(result):
    scenario = physics.from_json(physics.to_json(result.scenario))
    assert physics.pumped_charge(scenario).charge == pytest.approx(1, abs=2e-3)
    assert scenario.drive.cotunnelling
    path = physics.sample_waveform(scenario, 64)
    for values, (low, high) in zip(path.T[1:], (scenario.view.x, scenario.view.y), strict=True):
        assert low < values.min() < values.max() < high


def drifting_sensor(sample):
    values = -noisy(sample.sensor(direct=1.4), 0.006, drift=0.003)
    values.flat[2000:] += 0.1
    values.flat[[300, 4000]] = 3
    values.flat[-500:] = np.nan
    return values


@pytest.mark.parametrize(
    ("kind", "measure"),
    [("sensor", drifting_sensor), ("conductance", lambda s: 1e-8 * noisy(s.conductance(), 0.03))],
)
def test_the_fit_finds_the_circuit_within_its_uncertainties(kind, measure):
    sample, shares = cells(), []
    result = fitted(sample, measure(sample), progress=shares.append)
    verdict, pulls = judge(sample, result)
    assert (result.kind, verdict) == (kind, "right")
    assert 0.2 < max(pulls) < 4
    assert result.residual == pytest.approx(0.006 if kind == "sensor" else 3e-10, rel=0.2)
    same_points(physics.triple_points(result.scenario), result.triple_points, 1e-9)
    same_points(result.triple_points, sample.triple_points(), 1e-4)
    pumps_one_electron_inside_the_map(result)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_swapping_the_axes_swaps_the_islands():
    sample = cells()
    result = fit_map(load_map(drifting_sensor(sample).T, x=sample.y, y=sample.x))
    np.testing.assert_allclose(result.scenario.device.gates, sample.gates[::-1, ::-1], atol=2e-19)


def test_the_temperature_scales_the_islands_but_not_the_gates():
    sample = cells()
    like = scenario_of(sample, temperature=0.08, ground_capacitance=[4.2e-16, 0])
    like = replace(like, drive=Drive(frequency=3e6))
    result = fitted(sample, noisy(sample.sensor(), 0.003), like=like)
    circuit = result.scenario.device
    np.testing.assert_allclose(np.diag(circuit.maxwell), sample.totals / 2, rtol=0.04)
    np.testing.assert_allclose(circuit.gates, sample.gates, atol=1e-19)
    assert circuit.ground_capacitance == pytest.approx((circuit.capacitance[0], 0), rel=1e-9, abs=0)
    assert result.scenario.drive.frequency == 3e6
    assert "80 mK is from the given scenario" in " ".join(result.notices)


@pytest.mark.parametrize("borrows", [True, False])
def test_one_crossing_fixes_its_triple_points_but_no_period(borrows):
    sample = pump(middle=2e-16).window((0.6, 0.6), (60, 60), (0.5, 0.5))
    like = scenario_of(sample) if borrows else None
    result = fitted(sample, noisy(sample.sensor(), 0.004), like=like)
    same_points(result.triple_points, sample.triple_points(), 5e-5)
    notice = next(notice for notice in result.notices if "either period" in notice)
    assert ("given scenario" in notice) == borrows
    assert np.allclose(result.scenario.device.gates, sample.gates, rtol=0.1, atol=0) == borrows
    assert result.uncertainties["gate_capacitance"].max() > 0.3 * result.scenario.device.gates.max()


def test_virtual_gates_in_millivolts_without_a_unit_still_give_a_scenario():
    sample = pump()
    sample.gates = np.array([[2e-17, -0.8e-17], [-0.9e-17, 2.3e-17]])
    sample.window((1.2, 1.2), (60, 60), (0.5, 0.5))
    result = fit_map(load_map(noisy(sample.sensor(), 0.003), x=1e3 * sample.x, y=1e3 * sample.y))
    same_points(physics.triple_points(result.scenario), 1e3 * sample.triple_points(), 0.06)
    pumps_one_electron_inside_the_map(result)
    assert all(cause in " ".join(result.notices) for cause in ("probably in mV", "virtual gates"))


def test_an_offset_charge_that_switches_does_not_bend_the_lattice():
    sample = cells()
    shift = np.where(np.arange(70)[:, None, None] > 50, [0.12, 0.04], 0)
    result = fitted(sample, noisy(sample.sensor(shift=shift), 0.004))
    assert judge(sample, result)[0] == "right"
    assert "Only the lower" in result.notices[0]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4], ids=["noise", "slope", "cloud", "steps", "peaks"])
def test_a_map_without_two_islands_has_no_honeycomb(seed):
    with pytest.raises(ScenarioError, match=r"^No honeycomb found"):
        fit_map(decoy(seed))


@pytest.mark.parametrize("values", [np.ones((30, 30)), np.eye(30)[:5], np.eye(30)])
def test_an_empty_map_has_no_honeycomb(values):
    with pytest.raises(ScenarioError, match=r"^No honeycomb found"):
        fit_map(load_map(values, x=np.arange(30), y=np.arange(len(values))))


def test_a_roughly_dragged_circuit_is_refined():
    sample = cells()
    true = geometry_of(scenario_of(sample))
    rough = Geometry(
        true.triple_points + np.array([[6e-4, 0], [3e-4, -5e-4]]), true.periods * [[1.08], [0.93]]
    )
    start = with_geometry(scenario_of(sample), rough)
    np.testing.assert_allclose(
        geometry_of(start, rough.triple_points.mean(0)).periods, rough.periods
    )
    np.testing.assert_allclose(
        geometry_of(start, rough.triple_points.mean(0)).triple_points, rough.triple_points
    )
    result = fitted(sample, noisy(sample.sensor(), 0.01), like=None, start=start)
    assert judge(sample, result)[0] == "right"


@pytest.mark.parametrize(
    ("cycle", "drive", "charge"),
    [
        (Rest(), Drive(bias=1e-4), 1),
        (Pulses(["V_g2"], [[0], [1e-3]]), Drive(frequency=1e6, drift=[1e-5], target=-1), -1),
    ],
)
def test_a_similar_circuit_may_be_at_rest_or_pulsed(cycle, drive, charge):
    sample = cells()
    like = Scenario(Circuit(**sample.circuit()), Plane(), cycle, drive=drive)
    values = noisy(sample.sensor(), 0.01)
    result = fitted(sample, values, like=like, start=scenario_of(sample)).scenario
    assert physics.driven_charge(result).charge == pytest.approx(charge, abs=0.05)
    with pytest.raises(ScenarioError, match="to start from must have the map's two voltages"):
        fitted(sample, values, start=like)


def test_the_geometry_holds_the_circuit():
    scenario = scenario_of(cells())
    geometry = geometry_of(scenario)
    assert all(
        abs(cells().triple_points() - p).max(axis=1).min() < 1e-12 for p in geometry.triple_points
    )
    again = with_geometry(scenario, geometry).device
    for name in ("capacitance", "gate_capacitance", "offset_charge"):
        np.testing.assert_allclose(getattr(again, name), getattr(scenario.device, name))
    with pytest.raises(ScenarioError, match="inside the triangle"):
        with_geometry(scenario, replace(geometry, triple_points=geometry.triple_points[::-1]))


@pytest.mark.parametrize(
    ("kind", "settings"),
    [(Steps, []), (Flank, [1, 0.5, -1, -1]), (Peaks, [0.3, 0, -0.3]), (Ridges, [0, 0, 0])],
)
def test_a_signal_has_the_slopes_of_its_differences(kind, settings):
    random = np.random.default_rng(0)
    vector = Honeycomb.of([0.3, 0.1], [[1.2, 0.2], [0.3, 1]], np.array([[20.0, 8], [8, 25]])).vector
    vector, points = np.r_[vector, settings], random.uniform(-1, 1, (2, 200))

    def signal(vector):
        return kind(Honeycomb(vector[:9]), vector[9:], points)

    amplitudes = random.normal(size=len(signal(vector).columns))
    steps = 1e-6 * np.eye(len(vector))
    expected = (
        np.array(
            [amplitudes @ (signal(vector + s).columns - signal(vector - s).columns) for s in steps]
        )
        / 2e-6
    )
    # A flank's columns are rescaled as it moves, which only mixes them.
    known = np.vstack([signal(vector).columns, np.ones(200)]).T
    rest = (signal(vector).slopes(amplitudes) - expected).T
    if kind is Flank:
        rest -= known @ np.linalg.lstsq(known, rest)[0]
    assert abs(rest).max() < 1e-6 * abs(expected).max()


def test_a_fit_can_be_interrupted():
    def stop(_):
        raise InterruptError

    measured = decoy(0)
    with watched(stop), pytest.raises(InterruptError):
        fit_map(measured)
