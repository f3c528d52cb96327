"""Charge noise, against reference values, the rate's definition and dense matrices."""

import itertools
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.linalg import null_space

from physics import (
    Device,
    Drive,
    Ellipse,
    Scenario,
    ScenarioError,
    current_map,
    driven_charge,
    from_json,
    load,
    noise_from_hold_time,
    optimize,
    sweep,
    to_json,
)
from physics.driven.optimizer.optimize import optimize_further
from physics.driven.results.charge import explained
from physics.driven.results.hold import hold_time
from physics.driven.results.random_hops import random_run
from physics.driven.results.solving import solve
from physics.driven.solver.slips import partway
from physics.driven.solver.solution import PeriodicState
from physics.driven.solver.staging import unstaged
from physics.model.drive import reduce_drive
from physics.model.editing.parameters import with_value
from physics.model.laws.charge_noise import ChargeNoise, assisted
from tests.physics import counting
from tests.scenarios import GAPS, ROOT, THREE_STATES, square

CASES = json.loads((ROOT / "tests/reference_noise.json").read_text(encoding="utf-8"))
CIRCLE, COLD, BIASED, FOUR, FIVE, SEVEN = (from_json(case["scenario"]) for case in CASES)
UNEVEN = Device([0.004, 0.002, 0.003], [0, 0], states="all", charging=[[20, 12], [12, 30]])
result_of = cache(explained)


def codes(result):
    return [notice.code for notice in result.notices]


def by_quadrature(cost):
    def bend(w):
        sides = counting.ohmic(cost - w) + counting.ohmic(min(cost + w, 600))
        return (sides - 2 * counting.ohmic(cost)) / (2 * w**3)

    cuts = [1, 1 + abs(cost), 60 + abs(cost), np.inf]
    return sum(quad(bend, *ends, epsabs=0, epsrel=1e-9)[0] for ends in itertools.pairwise(cuts))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
@pytest.mark.slow
def test_noise_meets_the_reference(case):
    result, expected = result_of(from_json(case["scenario"])), case["expected"]
    if "error" in expected:
        assert result.error == pytest.approx(expected["error"], rel=0.025)
        assert result.hold_time == pytest.approx(expected["hold_time"], rel=0.02)
    else:
        assert result.charge == pytest.approx(expected["driven_charge"], abs=3e-7)
        assert result.variance == pytest.approx(expected["variance"], rel=1e-5)


def test_the_assisted_rate_meets_its_definition_and_its_tail():
    costs = np.array([0, 0.3, 2, 5, -5, 13, 20, 100, 450])
    assert_allclose(assisted(costs), [by_quadrature(cost) for cost in costs], rtol=1e-8)
    assert_allclose(assisted(costs[[0, 3, 6]]), [0.2013394841, 0.07413016844, 0.01271966448], 2e-9)
    assert assisted(np.array([1e7]))[0] == pytest.approx(0.25e-7, rel=1e-8)


def test_the_slope_is_the_rates():
    law, cost, junction = ChargeNoise(np.array([0.3])), np.linspace(-90, 90, 61), np.zeros(61, int)
    change = (law.rate(cost + 1e-4, junction) - law.rate(cost - 1e-4, junction)) / 2e-4
    assert_allclose(law.slope(cost, junction), change, rtol=1e-6)


def test_noise_drives_a_current_without_a_bias():
    point, noise = (6.0, -9.0), 0.01
    scenario = Scenario(UNEVEN, GAPS, square(1), drive=Drive(omega=1, noise=noise))
    stiffness, moves = np.array([[40, 12], [12, 60]]), np.array([[1, 0], [-1, 1], [0, -1]])
    strength = noise**2 * ((moves @ stiffness) ** 2).sum(axis=1)
    w, into, out = counting.generators(
        scenario,
        list(itertools.product(range(-3, 4), repeat=2)),
        *point,
        lambda cost, r: counting.ohmic(cost) + strength[r] * assisted(np.array([cost]))[0],
    )
    p = null_space(w)[:, 0]
    current = ((into - out) @ p).sum() / p.sum()
    assert abs(current) > 1e-6
    resting = Scenario(replace(UNEVEN, delta=point), drive=Drive(noise=noise))
    assert driven_charge(resting).current == pytest.approx(current, rel=1e-6)
    mapped = current_map(scenario, *point, of="direct")
    assert mapped.current == pytest.approx(current, rel=1e-3)
    assert {"no_bias", "noise_alone"} & set(codes(mapped)) == {"noise_alone"}


def test_a_very_slow_pump_keeps_its_digits():
    """What a faint noise adds to the charge goes as its power and as the period."""

    def added(omega, noise):
        cycle = Ellipse((0, 0), (9, 9))
        quiet, noisy = (Drive(omega=omega, noise=each) for each in (0, noise))
        charges = [solve(Scenario(UNEVEN, GAPS, cycle, drive=d)).charge for d in (noisy, quiet)]
        return charges[0] - charges[1]

    assert abs(added(1e-8, 1e-5)) > 1e-3
    assert added(1e-12, 1e-7) == pytest.approx(added(1e-8, 1e-5), abs=1e-7)


@pytest.mark.parametrize("frequency", [2e6, 3e7])
def test_the_states_left_out_of_a_long_pump_do_not_matter(frequency):
    """Against one stage with every state on the way of a slip, and those that the solver chose."""
    preset = load(ROOT / "assets/presets/five-junctions.json")
    state = solve(replace(preset, drive=Drive(frequency=frequency, noise=1e-3)))
    chain = state.chain
    grounds = {tuple(s.chain.states[k]) for s in state.stages for k in s.p[:, 0].argmax(axis=1)}
    ways = [chain.offsets[chain.index_of(np.array([each]))] + partway(4) for each in grounds]
    whole = chain.with_states(np.vstack([chain.offsets, *ways]))
    assert whole.size > 2 * max(stage.chain.size for stage in state.stages)
    full = PeriodicState(unstaged(whole), state.pieces, state.mesh, state.rule)
    assert state.variance == pytest.approx(full.variance, rel=5e-3)
    assert 1 - state.charge == pytest.approx(1 - full.charge, rel=5e-3)


def test_the_budget_has_noise_as_a_fourth_part_only_with_noise():
    noisy, quiet = result_of(CIRCLE), result_of(with_value(CIRCLE, "noise", 0))
    assert (len(quiet.budget), len(quiet.budget_by_phase), quiet.budget.noise) == (3, 3, 0)
    assert (len(noisy.budget), len(noisy.budget_by_phase)) == (4, 4)
    assert sum(noisy.budget) == noisy.error
    # Noise adds little to this pump, so its part is about what it adds.
    assert noisy.budget.noise == pytest.approx(noisy.error - quiet.error, rel=0.1)
    assert_allclose(noisy.budget[:3], quiet.budget, rtol=0.05)
    assert result_of(FIVE).budget.noise > 0.999 * result_of(FIVE).error
    assert result_of(FIVE).advice.startswith("Charge noise causes 100 %")


def test_a_sweep_over_the_noise_shows_the_error_growing_as_its_square():
    result = sweep(FIVE, "noise", [3e-4, 6e-4])
    assert result.unit == "e/√Hz"
    assert result.error[1] / result.error[0] == pytest.approx(4, rel=0.1)


def test_the_hold_time_of_seven_junctions_falls_as_the_fourth_power():
    drives = (reduce_drive(SEVEN.device, replace(SEVEN.drive, noise=q)) for q in (2e-4, 4e-4))
    longer, shorter = (hold_time(SEVEN, drive) for drive in drives)
    assert longer / shorter == pytest.approx(16, rel=0.05)


def test_a_measured_hold_time_gives_the_noise_back():
    assert noise_from_hold_time(with_value(FIVE, "noise", 0), result_of(FIVE).hold_time) == 1e-3
    refused = {1e20: "next to none", 1e-12: "even with 0.1", -1: "positive", np.nan: "hold time"}
    for measured, cause in refused.items():
        with pytest.raises(ScenarioError, match=cause):
            noise_from_hold_time(FIVE, measured)
    with pytest.raises(ScenarioError, match="needs pulses"):
        noise_from_hold_time(CIRCLE, 1.0)


def test_the_pumped_map_and_single_electrons_have_the_noise():
    scenario = replace(CIRCLE, drive=Drive(frequency=4e6, noise=0.01))
    result = explained(scenario)
    assert abs(result.charge - explained(with_value(scenario, "noise", 0)).charge) > 0.01
    mapped = current_map(scenario, *scenario.cycle.center).current
    assert mapped == pytest.approx(result.current, rel=2e-3)
    counts = random_run(solve(scenario), 20_000, seed=1).counts
    assert counts.mean() == pytest.approx(result.charge, abs=4 * (result.variance / 20_000) ** 0.5)
    assert counts.reshape(-1, 10).sum(axis=1).var() / 10 == pytest.approx(result.variance, rel=0.15)


def test_a_notice_says_where_the_first_order_fails():
    assert "noise_too_strong" not in codes(result_of(CIRCLE))
    assert "noise_too_strong" in codes(explained(with_value(CIRCLE, "noise", 0.02)))


def test_noise_is_refused_where_it_has_no_meaning():
    for noise in (-1e-3, 1, "much", np.nan):
        with pytest.raises(ScenarioError, match=r"drive\.noise"):
            Drive(noise=noise)
    with pytest.raises(ScenarioError, match=r'drive\.noise needs "states": "all"'):
        Scenario(THREE_STATES, GAPS, square(10), drive=Drive(omega=0.01, noise=1e-3))


def test_only_a_drive_with_noise_stores_the_key():
    assert from_json(to_json(CIRCLE)).drive.noise == 1e-3
    assert "noise" not in to_json(with_value(CIRCLE, "noise", 0))


def test_progress_rises_to_one():
    shares = []
    driven_charge(
        replace(FOUR, drive=replace(FOUR.drive, cotunnelling=False)), progress=shares.append
    )
    assert len(set(shares)) > 6
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.slow
def test_the_optimiser_keeps_the_place_of_rest_and_goes_on(monkeypatch):
    for name in ("FROM_START", "FROM_BEST"):
        monkeypatch.setattr(f"physics.driven.optimizer.pulses.{name}", 3)
    pulses = CIRCLE.device.standard_train().pulses()
    first = optimize(Scenario(CIRCLE.device, cycle=pulses, drive=CIRCLE.drive), seconds=600)
    second = optimize_further(first.scenario, seconds=600)
    # What three steps gain depends on SciPy's version.
    assert second.after.error < first.after.error < 0.98 * first.before.error
    assert second.after.hold_time == pytest.approx(first.before.hold_time, rel=1e-6)
    assert second.after.error == pytest.approx(driven_charge(second.scenario).error)
