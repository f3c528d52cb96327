"""Every result says where its scenario leaves the model, by whichever route it is asked for."""

from dataclasses import replace

import pytest

import physics
from physics import Drive, Ellipse, OutOfReachError, Plane, Scenario
from physics.driven.solver import periodic_state
from tests.physics.test_advice import codes, given
from tests.scenarios import LAB, THREE_STATES

RESULTS = {
    "pumped_charge": physics.pumped_charge,
    "driven_charge": physics.driven_charge,
    "adiabatic trace": physics.trace_cycle,
    "driven trace": lambda s: physics.trace_cycle(s, driven=True),
    "pumped map": lambda s: physics.current_map(s, *s.cycle.center),
    "direct map": lambda s: physics.current_map(s, *s.cycle.center, of="direct"),
    "sweep": lambda s: physics.sweep(s, "bias", [0, 1e-6]),
    "optimize": lambda s: physics.optimize(s, seconds=0),
    "at rest": lambda s: physics.driven_charge(Scenario(s.device)),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_warns_of_strong_coupling_once(name):
    assert codes(RESULTS[name](given("strong_coupling"))).count("strong_coupling") == 1
    assert "strong_coupling" not in codes(RESULTS[name](replace(LAB, drive=Drive(frequency=4e6))))


def test_a_map_is_judged_wherever_it_takes_the_cycle():
    plane, cycle = Plane("delta_1", "alpha_0"), Ellipse((0, 0.01), (5, 0.005))
    scenario = Scenario(THREE_STATES, plane, cycle, drive=Drive(omega=0.01, bias=1))

    def warns(alpha, of):
        return "strong_coupling" in codes(physics.current_map(scenario, 0, [0.01, alpha], of=of))

    assert [warns(0.019, "pumped"), warns(0.022, "pumped")] == [False, True]
    assert [warns(0.022, "direct"), warns(0.026, "direct")] == [False, True]


@pytest.mark.slow
def test_a_sweep_has_the_notices_of_all_its_points_and_says_where_each_applies():
    scenario = given("noisy_sweep")
    found = {n.code: n for n in physics.sweep(scenario, "noise", [0.004, 0, 0.002]).notices}
    assert found["noise_too_strong"].startswith("At noise = 0.002 to 0.004 e/√Hz")
    assert found["error_unresolved"].startswith("At noise = 0 e/√Hz:")


def test_a_sweep_counts_the_points_of_a_notice_that_lie_apart():
    plane, cycle = Plane("delta_1", "alpha_0"), Ellipse((0, 0.01), (5, 0.005))
    scenario = Scenario(THREE_STATES, plane, cycle, drive=Drive(omega=0.01))
    swept = physics.sweep(scenario, "shift", [[0, 0.02], [1, 0], [2, 0.03]])
    assert swept.notices[0].startswith("At 2 of 3 points, such as shift = 2, 0.03: A coupling")


def test_the_adiabatic_charge_says_that_it_ignores_a_bias_or_noise_but_not_a_frequency():
    def notices(**drive):
        return physics.pumped_charge(replace(LAB, drive=Drive(frequency=4e6, **drive))).notices

    assert notices() == ()
    for name, value in {"bias": 1e-5, "noise": 1e-3}.items():
        (notice,) = notices(**{name: value})
        assert notice.code == "drive_ignored"
        assert name in notice


@pytest.mark.slow
def test_a_cold_and_slow_pump_with_noise_is_solved():
    result = physics.driven_charge(given("cold_and_slow"))
    assert "Half the noise" in result.advice
    # The error goes as the noise's power.
    assert float(result.advice.split()[-1].rstrip(".")) == pytest.approx(result.error / 4, rel=0.05)


def test_a_refusal_for_too_many_states_names_the_noise(monkeypatch):
    monkeypatch.setattr(periodic_state._check_size, "__defaults__", (10,))
    with pytest.raises(OutOfReachError, match=r"drive\.noise at 0"):
        physics.driven_charge(replace(LAB, drive=Drive(frequency=4e6, noise=1e-3)))
    with pytest.raises(OutOfReachError, match=r"simpler\.$"):
        physics.driven_charge(replace(LAB, drive=Drive(frequency=4e6)))
