"""A fit that is not confirmed is proposed, and the user's marks overrule the judge."""

import pickle
import re

import numpy as np
import pytest

from physics import Drive, NoHoneycombError, ScenarioError, driven_charge, fit_map, load_map
from physics.fitting.preparation import prepare
from physics.fitting.search import Search
from tests.app import proposed
from tests.benchmarks import fit as benchmark
from tests.benchmarks.fit import case_of, fit_of, pointed, transposed, verdict_on
from tests.physics.devices import noisy, pump
from tests.physics.test_fit import codes, same_points

# A sensor that weighs both islands alike does not show the middle line.
BLIND = pump().window((0.8, 0.8), (60, 60), (0.5, 0.5))
MAP = load_map(noisy(BLIND.sensor(weights=(0.1, 0.1)), 0.004), x=BLIND.x, y=BLIND.y)


@pytest.mark.slow
def test_a_refusal_carries_its_candidate_and_the_marks_that_accept_it():
    with pytest.raises(NoHoneycombError) as refusal:
        fit_map(MAP, kind="sensor")
    candidate = pickle.loads(pickle.dumps(refusal.value)).candidate
    marks = re.search(r"--near (\S+mV)\.", str(refusal.value))[1].replace("mV", "").split(",")
    accepted = fit_map(MAP, kind="sensor", near=1e-3 * np.array(marks, float))
    for result in (candidate, accepted):
        assert not result.confirmed
        assert "their own three lines" in result.notices[codes(result).index("unconfirmed")]
        same_points(result.triple_points, BLIND.triple_points(), 1e-4)


@pytest.mark.slow
def test_marks_in_either_order_fit_a_mirrored_map():
    mirrored = load_map(MAP.values[:, ::-1], x=-BLIND.x[::-1], y=BLIND.y)
    points = BLIND.triple_points() * [-1, 1]
    for marks in (points, points[::-1]):
        result = fit_map(mirrored, kind="sensor", near=marks + 2e-4)
        same_points(result.triple_points, points, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [benchmark.lock_in, benchmark.sensor, benchmark.warm_spots, benchmark.bias_triangles]
)
def test_rough_marks_find_their_crossing(kind):
    case = pointed(case_of(kind, 1), 1)
    result = fit_map(case.measured, **case.options)
    assert verdict_on(case, result) in ("right", "proposed")
    assert result.confirmed == ("unconfirmed" not in codes(result))


@pytest.mark.slow
def test_marks_on_noise_give_a_fit_there_that_is_not_confirmed():
    marks = np.array([[0.008, 0.008], [0.011, 0.012]])
    result = fit_map(case_of(benchmark.noise, 0).measured, near=marks)
    assert not result.confirmed
    assert np.linalg.norm(result.triple_points - marks, axis=1).max() < 0.0051


@pytest.mark.parametrize(
    ("near", "cause"),
    [
        ([1, 2, 3], "near must hold 4"),
        ([[0, 0], [1, "a"]], "must be a number"),
        (1e3 * BLIND.triple_points(), "must lie on the map"),
        (BLIND.triple_points()[[0, 0]], "two different triple points"),
    ],
)
def test_bad_marks_are_named(near, cause):
    with pytest.raises(ScenarioError, match=cause):
        fit_map(MAP, near=near)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["warm_spots", "curved_flank", "bias_triangles", "coarse_pumped_spots"]
)
def test_ordinary_maps_are_confirmed_with_either_gate_as_x(kind):
    case = case_of(getattr(benchmark, kind), 1)
    result, other = fit_of(case), fit_of(transposed(case))
    assert verdict_on(case, result) == "right"
    assert other.confirmed
    same_points(other.triple_points[:, ::-1], result.triple_points, 1e-6)
    np.testing.assert_allclose(other.model.T, result.model, rtol=0, atol=0.1 * result.residual)
    for name, value in result.values.items():
        assert np.flip(other.values[name]) == pytest.approx(value, rel=1e-3, abs=0)
    assert codes(other) == codes(result)
    assert other.charge_uncertainty == pytest.approx(result.charge_uncertainty, abs=1e-3)


@pytest.mark.slow
def test_only_paired_spots_on_a_floor_are_taken_for_a_pumped_current():
    def looks_pumped(measured):
        return Search(prepare(measured, None).picture, None, None, print).looks_pumped

    for kind in (benchmark.diamonds, benchmark.noise, benchmark.interference, benchmark.sensor):
        assert not any(looks_pumped(case_of(kind, seed).measured) for seed in range(6))
    assert looks_pumped(case_of(benchmark.pumped_spots, 0).measured)
    noise = np.random.default_rng(0).normal(size=(20, 30))
    with pytest.raises(NoHoneycombError, match=r"^No honeycomb found"):
        fit_map(load_map(noise, x_range="8mV,-8mV", y_range="0,7mV"))


@pytest.mark.slow
def test_a_warm_crossing_allows_for_neighbours_outside_the_map():
    def fitted(seed):
        case = case_of(benchmark.warm_spots, seed)
        return case, fit_of(case)

    # This map cannot rule out a close neighbour, which does spoil the cycle.
    case, result = fitted(13)
    assert 0.08 < 1 - benchmark.true_charge(case, result) < 3 * result.charge_uncertainty
    # In this one the neighbours' flanks would shift the crossing by 9 % of a period.
    assert verdict_on(*fitted(34)) in ("right", "proposed")


@pytest.mark.slow
def test_the_stated_errors_cover_what_faint_ridges_do_to_the_energy_scale():
    case = case_of(benchmark.warm_spots, 63)
    errors, _, stated = benchmark.capacitance_errors(case.sample, fit_of(case))
    assert (errors[-3:] < 2 * stated[-3:]).all()


@pytest.mark.slow
def test_the_errors_of_a_partly_fitted_map_cover_the_truth():
    case = case_of(benchmark.empty_part, 10519)
    result = fit_of(case)
    assert "part_fitted" in codes(result)
    assert max(benchmark.deviations(case, result)) < 3


@pytest.mark.slow
def test_the_errors_of_interpolated_points_cover_the_truth():
    cases = [case_of(benchmark.scattered, seed) for seed in range(3)]
    sigmas = [sigma for case in cases for sigma in benchmark.deviations(case, fit_of(case))]
    assert len(sigmas) >= 14
    assert max(sigmas) < 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", [9000, 9001])
def test_bent_ridges_confirm_no_spots_and_claim_no_period(seed):
    result = fit_of(case_of(benchmark.lock_in, seed))
    assert {"unconfirmed", "period_assumed"} <= set(codes(result))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [110, 9101, 9102])
def test_of_uneven_cells_only_the_crossing_that_was_fitted_is_listed(seed):
    case = case_of(benchmark.uneven_cells, seed)
    result = fit_of(case)
    assert (verdict_on(case, result), len(result.triple_points)) == ("right", 2)
    assert "runs_backwards" not in codes(driven_charge(result.scenario))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [(benchmark.warm_spots, 88), (benchmark.warm_spots, 9104), (benchmark.pumped_spots, 9600)],
)
def test_wrongly_unequal_junctions_do_not_shift_the_triple_points(kind, seed):
    case = case_of(kind, seed)
    assert verdict_on(case, fit_of(case)) == "right"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"), [(benchmark.warm_spots, 10105), (benchmark.varying_gain, 9204)]
)
def test_a_loosely_fixed_lone_crossing_is_only_proposed(kind, seed):
    result = fit_of(case_of(kind, seed))
    assert "does not fix a pair" in result.notices[codes(result).index("unconfirmed")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        (benchmark.island_with_jumps, 9404),
        (benchmark.island_with_jumps, 9804),
        (benchmark.pumped_plateaus, 9504),
        (benchmark.pumped_plateaus, 9904),
        (benchmark.lock_in, 9898),
        (benchmark.lock_in, 10122),
        (benchmark.uneven_spots, 19),
        (benchmark.uneven_spots, 34),
        (benchmark.scattered_spots, 10419),
    ],
)
def test_a_close_imitation_of_the_map_is_not_confirmed(kind, seed):
    case = case_of(kind, seed)
    candidate = fit_of(case)
    assert verdict_on(case, candidate) != "wrong"
    assert candidate or not case.sample


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        (benchmark.uneven_spots, 27),  # Only one pair on its own fits.
        (benchmark.sloping_spots, 6),
        (benchmark.pumped_plateaus, 10405),  # The next plateau reaches in from outside.
        (benchmark.pumped_plateaus, 10603),  # They overlap, and leave two crescents.
        (benchmark.pumped_plateaus, 10604),  # Their edges would pass for a sensor's lines.
    ],
)
def test_spots_that_are_no_plain_lattice_are_confirmed(kind, seed):
    case = case_of(kind, seed)
    assert verdict_on(case, fit_of(case)) == "right"


@pytest.mark.slow
def test_a_jump_of_charge_beside_the_marks_is_not_taken_for_the_next_line():
    case = pointed(case_of(benchmark.charge_jump, 9804), 9804)
    assert benchmark.fault(case, fit_of(case)) == ""


def test_a_sensor_that_feels_one_island_nine_times_as_much_is_confirmed():
    values = noisy(BLIND.sensor(weights=(0.09, 0.01)), 5e-4)
    assert fit_map(load_map(values, x=BLIND.x, y=BLIND.y)).confirmed


@pytest.mark.slow
def test_a_sensors_steps_are_not_refined_as_a_pumped_current(monkeypatch):
    refined = []

    def recording(trial, *limits):
        refined.append(trial.model.signal.kind)
        return trial

    monkeypatch.setattr("physics.fitting.search.refine_from_equal_junctions", recording)
    like = benchmark.scenario_of(proposed.SAMPLE, (1e-3, 1e-3), Drive(frequency=4e6))
    with pytest.raises(NoHoneycombError) as refusal:
        fit_map(load_map(proposed.UNCONFIRMED), like=like)
    assert refusal.value.candidate.kind == "sensor"
    assert "pumped" not in refined
