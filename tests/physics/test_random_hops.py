from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from physics import Drive, Scenario, ScenarioError, driven_charge
from physics.driven.results.random_hops import hops_per_cycle, random_run
from physics.driven.results.solving import solve
from tests.scenarios import GAPS, THREE_STATES, honeycomb, one_island, square

STRONG = honeycomb(10, alpha=(0.05, 0.08, 0.06))
PUMPS = {
    "slow": Scenario(honeycomb(30), GAPS, square(8), drive=Drive(omega=0.02)),
    "too fast": Scenario(THREE_STATES, GAPS, square(20), drive=Drive(omega=0.3)),
    "filtered": Scenario(STRONG, GAPS, square(12), drive=Drive(omega=0.2, bandwidth=0.4, bias=-2)),
    "barrier": replace(one_island(("delta_1", "alpha_0"), order=0), drive=Drive(omega=0.03)),
    "cotunnelling": Scenario(
        STRONG, GAPS, square(12), drive=Drive(omega=0.2, bias=-5, cotunnelling=True)
    ),
}
CYCLES, BLOCK = 24_000, 12


@pytest.mark.parametrize("name", PUMPS)
def test_the_counts_have_the_solvers_mean_and_variance(name):
    exact, state = driven_charge(PUMPS[name]), solve(PUMPS[name])
    run = random_run(state, CYCLES, seed=1, start=0.3)
    assert run.counts.mean() == pytest.approx(
        exact.charge, abs=4 * (exact.variance / CYCLES) ** 0.5
    )
    # The variance is a growth: what the two ends of a block add drops out of the difference.
    summed = np.cumsum(run.counts)
    short, long = (np.var(summed[n:] - summed[:-n]) for n in (3, 3 + BLOCK))
    assert (long - short) / BLOCK == pytest.approx(exact.variance, rel=0.1)
    assert len(run.hop) / CYCLES == pytest.approx(hops_per_cycle(state), rel=0.015)


def test_cotunnelling_happens_as_often_as_it_flows_and_moves_the_mean():
    scenario = PUMPS["cotunnelling"]
    state = solve(scenario)
    run, together = random_run(state, 4000, seed=2), state.chain.hops.order > 1
    expected = 4000 * sum(
        stage.flow[..., stage.chain.hops.order > 1].sum() for stage in state.stages
    )
    assert expected > 500
    assert together[run.hop].sum() == pytest.approx(expected, abs=6 * expected**0.5)
    without = driven_charge(replace(scenario, drive=replace(scenario.drive, cotunnelling=False)))
    assert abs(run.counts.mean() - without.charge) > 6 * (without.variance / 4000) ** 0.5


def test_each_hop_starts_where_the_last_ended_and_the_states_fill_as_the_periodic_one():
    state = solve(PUMPS["too fast"])
    chain, run = state.chain, random_run(state, 5000, seed=3, start=0.6)
    visited = np.append(run.first, chain.hops.end[run.hop])
    assert_array_equal(chain.hops.start[run.hop], visited[:-1])
    assert (np.diff(run.time) > 0).all()
    for phase in (0.1, 0.35, 0.8):
        held = chain.states[visited[np.searchsorted(run.time, np.arange(5000) + phase)]]
        exact = state.sample(np.array([(phase + 0.6) % 1]))[0][:, 0]
        assert_allclose(held.mean(axis=0), exact, atol=0.03)


def test_a_seed_repeats_its_run():
    state = solve(PUMPS["slow"])
    first, again, other = (random_run(state, 20, seed=seed).time.tolist() for seed in (5, 5, 6))
    assert first == again != other


def test_a_cold_slow_pump_moves_one_electron_in_each_cycle():
    cold = Scenario(honeycomb(2000), GAPS, square(1500), drive=Drive(omega=1e-6))
    run = random_run(solve(cold, variance=False), 20, seed=0, start=0.5)
    assert run.counts.tolist() == [1] * 20
    assert len(run.hop) > 20 * 100


def test_nothing_hops_deep_in_the_blockade():
    still = Scenario(THREE_STATES, GAPS, square(4, (900, 900)), drive=Drive(omega=0.01))
    assert random_run(solve(still, variance=False), 3, seed=0).counts.tolist() == [0, 0, 0]


def test_billions_of_hops_are_refused_with_the_cure():
    state = solve(replace(PUMPS["slow"], drive=Drive(omega=1e-11)), variance=False)
    with pytest.raises(ScenarioError, match="Raise the frequency"):
        random_run(state, 1, seed=0)
