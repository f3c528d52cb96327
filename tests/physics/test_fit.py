import time
from dataclasses import replace

import numpy as np
import pytest

import physics
from physics import (
    Circuit,
    Drive,
    NoHoneycombError,
    Plane,
    Pulses,
    Scenario,
    ScenarioError,
    View,
    fit_map,
    load_map,
)
from physics.base.interrupt import InterruptError, watched
from physics.fitting.circuits import Geometry, geometry_of, honeycomb_of, with_geometry
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.judge import misfit
from physics.fitting.least_squares import Allowance, Trial
from physics.fitting.samples import Picture, Sample
from physics.fitting.signals import JUNCTIONS, JoinedPeaks, Model, Peaks, Steps
from physics.model.cycles.cycle import Rest
from tests.benchmarks import fit as benchmark
from tests.benchmarks.fit import Case, capacitance_errors, case_of, fault, scenario_of
from tests.physics.devices import lagging, noisy, pump


def fitted(sample, values, **options):
    measured = load_map(values, x=sample.x, y=sample.y)
    return fit_map(measured, **{"like": scenario_of(sample)} | options)


def cells(**device):
    return pump(**device).window((2.4, 2.1), (80, 70), (30.2, -17.7))


def codes(result):
    return [notice.code for notice in result.notices]


def is_right(sample, result):
    return fault(Case(None, sample), result) == ""


def among(found, expected, tolerance):
    return abs(found[:, None] - expected).max(axis=2).min(axis=1).max() < tolerance


def same_points(found, expected, tolerance):
    assert len(found) == len(expected)
    assert among(found, expected, tolerance)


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
    values = measure(sample)
    result = fitted(sample, values, progress=shares.append)
    errors, allowed, stated = capacitance_errors(sample, result)
    assert result.kind == kind
    assert all(errors < allowed)
    assert 0.2 < max(errors / stated) < 4
    noise = 0.006 if kind == "sensor" else 3e-10
    assert result.residual == pytest.approx(noise, rel=0.2)
    assert 1.48 * np.nanmedian(abs(values - result.model)) == pytest.approx(noise, rel=0.2)
    assert "part_fitted" not in codes(result)
    assert result.charge_uncertainty < 1e-3
    # A point at the very edge cannot show its three lines.
    assert among(sample.triple_points(-0.1), result.triple_points, 1e-4)
    assert among(result.triple_points, sample.triple_points(), 1e-4)
    assert among(result.triple_points, physics.triple_points(result.scenario), 1e-9)
    pumps_one_electron_inside_the_map(result)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.slow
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


def test_the_given_leads_stay_and_the_fit_says_that_it_took_them_for_normal():
    sample = cells()
    like = scenario_of(sample, leads={"gap": 2e-4})
    result = fitted(sample, noisy(sample.sensor(), 0.003), like=like)
    assert result.scenario.device.leads == like.device.leads
    assert "assumes normal ones" in " ".join(result.notices)


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_offset_charge_that_switches_does_not_bend_the_lattice():
    sample = cells()
    shift = np.where(np.arange(70)[:, None, None] > 50, [0.12, 0.04], 0)
    result = fitted(sample, noisy(sample.sensor(shift=shift), 0.004))
    assert is_right(sample, result)
    assert "part_fitted" in codes(result)
    assert result.region.y[1] < sample.y[56]
    assert np.isnan(result.model[sample.y > result.region.y[1] + 1e-9]).all()


@pytest.mark.slow
def test_uneven_cells_are_fitted_where_they_lie():
    sample = replace(pump(), uneven=0.2).window((3, 3), (90, 90), (0.5, 0.5))
    result = fitted(sample, noisy(sample.sensor(), 0.003))
    assert "part_fitted" in codes(result)
    assert is_right(sample, result)
    assert len(result.triple_points) < len(sample.triple_points()) / 2


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        (benchmark.uneven_cells, 5001),
        (benchmark.varying_gain, 200),
        (benchmark.sensor, 1008),
    ],
)
@pytest.mark.slow
def test_a_part_that_holds_only_roughly_is_right_or_refused(kind, seed):
    case = case_of(kind, seed)
    assert benchmark.verdict_on(case, benchmark.fit_of(case)) != "wrong"


@pytest.mark.slow
def test_a_cycle_pumps_beside_a_part_where_an_island_is_empty():
    case = case_of(benchmark.empty_part, 8002)
    assert fault(case, fit_map(case.measured, **case.options)) == ""


def test_only_a_chosen_region_is_fitted():
    sample = cells()
    pair = geometry_of(scenario_of(sample)).triple_points
    ranges = np.transpose([pair.min(axis=0) - 2e-3, pair.max(axis=0) + 2e-3])
    values = noisy(sample.sensor(), 0.001)
    result = fitted(sample, values, region=View(*ranges))
    same_points(result.triple_points, pair, 1e-4)
    assert "region_chosen" in codes(result)
    np.testing.assert_allclose([result.region.x, result.region.y], ranges, atol=3e-4)
    with pytest.raises(NoHoneycombError, match="in the chosen region are too few"):
        fitted(sample, values, region=View((5, 6), (5, 6)))


@pytest.mark.parametrize(("points", "swapped"), [(2, False), (-0.7, True)])
@pytest.mark.slow
def test_the_lag_of_sweeps_that_run_back_and_forth_is_removed(points, swapped):
    sample, order = cells(), slice(None, None, -1 if swapped else 1)
    values = noisy(lagging(sample.sensor(), points), 0.003)
    x, y = (sample.x, sample.y)[order]
    measured = load_map(values.T if swapped else values, x=x, y=y)
    result = fit_map(measured)
    assert among(result.triple_points[:, order], sample.triple_points(), 5e-5)
    assert f"{abs(points):.1f} points late" in result.notices[codes(result).index("lag_removed")]
    assert np.nanstd(measured.values - result.model) < 0.004


@pytest.mark.slow
def test_the_slope_of_a_sensor_s_signal_shows_the_same_triple_points():
    sample = cells()
    slope = np.gradient(sample.charges() @ [1, 0.6], axis=1)
    result = fitted(sample, noisy(slope, 0.01))
    assert among(result.triple_points, sample.triple_points(), 1e-4)
    pumps_one_electron_inside_the_map(result)


@pytest.mark.slow
def test_a_mirrored_map_is_refused_since_the_pump_s_direction_is_open():
    sample = cells()
    with pytest.raises(NoHoneycombError):
        fitted(sample, noisy(sample.sensor(), 0.003)[:, ::-1], kind="sensor")


@pytest.mark.parametrize(
    "kind",
    [
        *(benchmark.clouds, benchmark.one_island, benchmark.lagging_lines, benchmark.pinch_off),
        *(benchmark.diamonds, benchmark.scattered_spots, benchmark.aliased),
    ],
)
@pytest.mark.slow
def test_a_map_without_two_islands_has_no_honeycomb(kind):
    with pytest.raises(NoHoneycombError) as refusal:
        fit_map(case_of(kind, 1).measured)
    assert refusal.value.finding
    assert str(refusal.value).startswith(refusal.value.finding)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        (benchmark.telegraph_noise, 2002),
        (benchmark.mosaic, 2005),
        (benchmark.uncoupled_islands, 2000),
        (benchmark.island_with_jumps, 103),  # The background cancels the model's lines.
        (benchmark.island_with_jumps, 4001),  # Only one island's lines are clear.
        (benchmark.diamonds, 4001),  # The ridges run on through the triple points.
        (benchmark.mosaic, 306),  # Its two islands would move the sensor in opposite directions.
    ],
)
@pytest.mark.slow
def test_five_edges_that_happen_to_meet_are_no_crossing(kind, seed):
    with pytest.raises(NoHoneycombError):
        fit_map(case_of(kind, seed).measured)


def test_thin_lines_that_the_model_lacks_count_as_misfit():
    sample = cells()
    honeycomb, sensed = honeycomb_of(scenario_of(sample)), noisy(sample.sensor(), 0.002)
    rows, columns = np.indices(sensed.shape)

    def misfit_of(values):
        points = Sample(Picture(sample.x, sample.y, values), 5)
        return misfit(Trial(Model(Steps, honeycomb), points, Allowance(0)))

    assert misfit_of(sensed) < 0.01
    assert misfit_of(sensed + 0.2 * (columns == 2 * rows - 20)) > 0.15


@pytest.mark.parametrize(
    ("kind", "seed"),
    [(benchmark.lag, 1000), (benchmark.one_crossing, 2004), (benchmark.conductance, 4006)],
)
@pytest.mark.slow
def test_a_cycle_keeps_clear_of_a_triple_point_just_outside_the_map(kind, seed):
    case = case_of(kind, seed)
    result = fit_map(case.measured, **case.options)
    assert "too small to confirm" in result.notices[codes(result).index("period_assumed")]
    assert benchmark.true_charge(case, result) == pytest.approx(1, abs=0.04)


@pytest.mark.slow
def test_a_lone_crossing_s_cycle_grows_with_the_lines_that_show():
    charges = []
    for periods in (0.5, 0.85):
        sample = pump(middle=2e-16).window((periods, periods), (60, 60), (0.5, 0.5))
        result = fitted(sample, noisy(sample.sensor(), 0.002), like=None)
        charges.append(benchmark.true_charge(Case(None, sample), result))
    assert 0.98 < charges[0] < charges[1] == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_a_device_too_warm_to_pump_still_gets_its_circuit():
    small = pump(0.14).window((0.8, 0.8), (60, 60), (0.5, 0.5))
    large = pump(0.25).window((2.2, 2.2), (60, 60), (0.5, 0.5))
    assert "charge_loose" in codes(fitted(small, noisy(small.conductance(), 0.02)))
    result = fitted(large, noisy(large.conductance(), 0.02))
    np.testing.assert_allclose(result.scenario.device.capacitance, large.junctions, rtol=0.05)
    moved = float(result.notices[codes(result).index("cycle_not_quantised")].split()[4])
    assert moved == pytest.approx(benchmark.true_charge(Case(None, large), result), abs=0.02)
    assert moved < 0.9


def test_sharp_lines_that_the_removal_of_a_lag_widens_leave_the_capacitances_loose():
    case = case_of(benchmark.lag, 3007)
    result = fit_map(case.measured, **case.options)
    errors, allowed, stated = capacitance_errors(case.sample, result)
    assert (errors > allowed).any()
    assert (errors < np.maximum(allowed, 2 * stated)).all()
    assert "circuit_loose" in codes(result)


def test_a_small_uncertainty_is_not_rounded_to_zero_in_a_notice():
    case = case_of(benchmark.lag, 3005)
    result = fit_map(case.measured, **case.options)
    share = result.uncertainties["gate_capacitance"].max() / result.values["gate_capacitance"].max()
    assert share < 0.0005
    [loose] = [notice for notice in result.notices if notice.code == "circuit_loose"]
    assert "gate capacitances to 0.1%" in loose


@pytest.mark.slow
def test_the_result_does_not_depend_on_any_clock(monkeypatch):
    sample = cells()
    values = noisy(sample.sensor(), 0.01)
    first, hours = fitted(sample, values), iter(range(0, 10**9, 3600))
    for name in ("time", "monotonic", "perf_counter", "process_time", "thread_time"):
        monkeypatch.setattr(time, name, lambda: next(hours))
    second = fitted(sample, values)
    monkeypatch.undo()
    assert (second.scenario, second.notices) == (first.scenario, first.notices)
    assert second.charge_uncertainty == first.charge_uncertainty


@pytest.mark.parametrize("values", [np.ones((30, 30)), np.eye(30)[:5], np.eye(30)])
def test_an_empty_map_has_no_honeycomb(values):
    with pytest.raises(ScenarioError, match=r"^No honeycomb found"):
        fit_map(load_map(values, x=np.arange(30), y=np.arange(len(values))))


@pytest.mark.slow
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
    assert is_right(sample, result)
    assert "period_assumed" not in codes(result)


@pytest.mark.slow
def test_refining_does_not_jump_to_a_honeycomb_elsewhere():
    sample = pump().window((0.8, 0.8), (60, 60), (0.5, 0.5))
    true = geometry_of(scenario_of(sample))
    elsewhere = true.triple_points[0] + np.array([[-1.4e-3, 2.8e-3], [-1e-3, 3.2e-3]])
    start = with_geometry(scenario_of(sample), Geometry(elsewhere, true.periods / 2))
    start = replace(start, cycle=replace(start.cycle, center=elsewhere[0]))
    result = fitted(sample, noisy(sample.sensor(), 0.004), start=start)
    assert not result.confirmed
    assert abs(result.triple_points - elsewhere).max() < 1.2e-3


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


@pytest.mark.parametrize("signal", [Steps, Peaks, JoinedPeaks])
def test_a_signal_has_the_slopes_of_its_differences(signal):
    random = np.random.default_rng(0)
    honeycomb = Honeycomb(3, 7, -26, -12, -17, -27, k_left=20, k_right=25, k_mutual=8)
    model = Model(signal, honeycomb, dict(zip(JUNCTIONS, [0.3, 0, -0.3], strict=True)))
    points = random.uniform(-1, 1, (2, 200))
    gains = random.normal(size=(len(signal(model, points).shapes), 1))
    slopes, plane = signal(model, points).slopes(gains), np.vstack([points, np.ones(200)]).T
    for name, value in model.values.items():
        more, less = (signal(model.changed(**{name: value + h}), points) for h in (1e-6, -1e-6))
        rest = slopes[name] - (gains * (more.shapes - less.shapes)).sum(axis=0) / 2e-6
        # A sensor's slopes leave out a plane, which the background takes up.
        rest -= plane @ np.linalg.lstsq(plane, rest, rcond=None)[0] * (signal is Steps)
        assert abs(rest).max() < 1e-6 * abs(slopes[name]).max()


def test_a_fit_can_be_interrupted():
    def stop(_):
        raise InterruptError

    measured = case_of(benchmark.noise, 0).measured
    with watched(stop), pytest.raises(InterruptError):
        fit_map(measured)
