"""Superconducting and hot leads, and Andreev pairs: their rates, and the results with them."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit

import physics
from physics import Device, Drive, Leads, Plane, Polygon, Pulses, Scenario, ScenarioError, Sines
from physics.driven.results.random_hops import random_run
from physics.driven.results.solving import solve
from physics.driven.solver.periodic_state import periodic_state
from physics.model.cycles.pieces import Edges
from physics.model.editing.settings import with_settings
from physics.model.laws.rate_law import OHMIC
from physics.model.scenario import pump_for, reduced_drive_of
from tests.physics import turnstiles
from tests.scenarios import LAB, ROOT

REFERENCES = json.loads((ROOT / "tests" / "reference_hybrid.json").read_text())

TURNSTILE = physics.from_json(REFERENCES[4]["scenario"])
# Its E_C is below the gap, so that pairs are common.
PAIRED = Device([0.004, 0.003], [0], [[11]], leads=Leads(gap=23, dynes=1e-5, channels=20))
# How the law of one island numbers a single electron and a pair through the left junction
LEFT, PAIR = np.array([[0], [2]])


def law(charging=12, **leads):
    return Device([0.01, 0.01], [0], [[charging]], leads=Leads(**leads)).rate_law


def test_the_rates_have_their_reference_values():
    cost, cold = np.array([-30, -23, -10, 0, 10.0]), law(gap=23, channels=2 * math.pi)
    hot = law(gap=23, temperature=2)
    for each, kind, expected in [
        (cold, LEFT, [19.12164, 3.714842, 1.141261e-3, 1.00967e-4, 5.181318e-8]),
        (hot, LEFT, [19.12164, 3.714902, 1.233203e-3, 2.510651e-4, 9.199329e-5]),
        (cold, PAIR, [82.53734, 55.13692, 5.667287, 0.5067435, 2.572944e-4]),
    ]:
        assert each.rate(cost, kind) == pytest.approx(expected, rel=4e-7)


@pytest.mark.parametrize(
    ("gap", "warmth"), [(0.01, 1), (5, 0.1), (23, 1), (23, 3), (100, 1), (3000, 30)]
)
def test_a_sharp_gap_gives_what_quadrature_does(gap, warmth):
    def by_quadrature(cost):
        # With E = Δ cosh θ, the singular density of states drops out.
        def both_sides(angle):
            energy = gap * np.cosh(angle) * np.array([1, -1])
            return energy[0] * expit(-energy / warmth) @ expit(energy - cost)

        beyond = np.add.outer([gap, max(abs(cost), gap)], [0, 1, 10, 50, 50 * max(1, warmth)])
        *points, end = np.unique(np.arccosh(beyond / gap))
        return quad(both_sides, 0, end, points=points, epsabs=0, epsrel=1e-12, limit=500)[0]

    cost = np.array([-1.3 * gap - 5, -gap - 0.3, -gap + 7, -0.4 * gap, 0, 2.2, 31])
    rates = law(gap=gap, dynes=0, temperature=warmth).rate(cost, LEFT)
    assert rates == pytest.approx([by_quadrature(each) for each in cost], rel=1e-9, abs=0)


def test_without_a_gap_the_law_is_the_ohmic_one():
    assert law(gap=0, dynes=0.1, temperature=1, channels=10) is OHMIC
    cost = np.linspace(-300, 300, 1001)
    for nearly in (law(gap=1e-6), law(temperature=1 + 1e-12)):
        assert nearly.rate(cost, LEFT) == pytest.approx(OHMIC.rate(cost, LEFT), rel=1e-9, abs=0)


def test_far_below_the_gap_the_conductances_are_dynes_and_andreevs():
    cost, wide = np.array([-3, 0, 2.0]), law(1e-3, gap=1e4, dynes=1e-5, channels=150)
    ohmic = OHMIC.rate(cost, LEFT)
    assert wide.rate(cost, LEFT) == pytest.approx(1e-5 * ohmic, rel=1e-6)
    # A pair carries 2e and gains 2eV, and so the conductance is R_K/(8𝒩R²).
    assert 4 * wide.rate(cost, PAIR) == pytest.approx(4 * math.pi**2 / (8 * 150) * ohmic, rel=1e-6)


@pytest.mark.parametrize("warmth", [1, 1.7])
def test_the_rates_are_smooth_in_the_cost_the_gap_and_the_temperature(warmth):
    cost, kind = np.tile(np.linspace(-70, 70, 561), (2, 1)), np.array([LEFT, PAIR])

    def changed(step):
        return law(gap=23 * (1 + step), temperature=warmth ** (1 + step), channels=100)

    def by_setting(step):
        return np.log(changed(step).rate(cost, kind) / changed(-step).rate(cost, kind)) / (2 * step)

    assert by_setting(1e-8) == pytest.approx(by_setting(1e-4), abs=1e-3)
    change = changed(0).rate(cost + 1e-3, kind) - changed(0).rate(cost - 1e-3, kind)
    assert changed(0).slope(cost, kind) == pytest.approx(change / 2e-3, rel=1e-5, abs=0)


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_the_reference(case):
    scenario, expected = physics.from_json(case["scenario"]), case["expected"]
    if "charge" in expected:
        assert physics.pumped_charge(scenario).charge == pytest.approx(expected["charge"], abs=1e-8)
        return
    result = physics.driven_charge(scenario)
    assert result.charge == pytest.approx(expected["driven_charge"], abs=1e-9)
    assert result.variance == pytest.approx(expected["variance"], rel=1e-6)
    for x, y, current in expected.get("direct", ()):
        mapped = physics.current_map(scenario, x, y, of="direct").current
        assert mapped == pytest.approx(current, rel=1e-4, abs=0)
        resting = Scenario(scenario.device, Plane(origin={"V_g1": x}), drive=Drive(bias=y))
        assert physics.driven_charge(resting).current == pytest.approx(current, rel=1e-8, abs=0)


def with_leads(device, **changes):
    return replace(device, leads=replace(device.leads, **changes))


def line(device, offset, amplitude, **drive):
    cycle = Sines(offset, amplitude, [0, 40])
    return Scenario(device, Plane("delta_1", "bias"), cycle, drive=Drive(**drive))


TWO_ISLANDS = replace(PAIRED, alpha=[0.004, 0.01, 0.002], delta=[0, 0], charging=[[14, 9], [9, 17]])
UNLIKE_THE_REFERENCE = {
    "pairs behind gate lines": line(PAIRED, [2, -20], [45, 5], omega=0.004, bandwidth=0.01),
    "a sharp gap and cold leads": line(
        with_leads(PAIRED, gap=60, dynes=0, temperature=0.3, channels=None),
        [0, 50],
        [41, 0],
        omega=0.004,
    ),
    "hot normal leads": line(with_leads(PAIRED, gap=0, temperature=3), [1, 4], [15, 0], omega=0.01),
    "two islands": Scenario(
        with_leads(TWO_ISLANDS, temperature=1.5),
        Plane("delta_1", "delta_2"),
        Sines([0, 0], [24, 20], [90, 0]),
        drive=Drive(omega=0.003, bias=9),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", UNLIKE_THE_REFERENCE)
def test_both_driven_solvers_meet_a_dense_one(name):
    scenario = UNLIKE_THE_REFERENCE[name]
    state, pump, drive = solve(scenario), pump_for(scenario), reduced_drive_of(scenario)

    def signals(phase):
        points = state.pieces.point(*state.pieces.locate(phase))
        return pump.gaps.at(points).T, pump.bias_at(points, drive)

    box = [range(-5, 7)] if pump.device.islands == 1 else [range(-2, 4)] * 2
    charge, variance = turnstiles.transport(pump.device, box, signals, drive.period, 150)
    assert state.charge == pytest.approx(charge, abs=5e-5)
    assert state.variance == pytest.approx(variance, rel=1e-3)
    mapped = physics.current_map(scenario, *scenario.cycle.working_point).current
    assert mapped * drive.period == pytest.approx(charge, abs=1e-3)


def test_the_adiabatic_charge_is_the_slow_limit_with_pairs_too():
    device = replace(with_leads(PAIRED, dynes=1e-7, channels=2), charging=[[2]])
    cycle = physics.Ellipse((0, 0.004), (4, 0.003))
    scenario = Scenario(device, Plane("delta_1", "alpha_0"), cycle, drive=Drive(omega=1e-12))
    slow = physics.pumped_charge(scenario)
    assert slow.charge == pytest.approx(solve(scenario).charge, abs=1e-6)
    assert slow.charge == pytest.approx(slow.line_integral, abs=1e-8)
    assert "slow_below_gap" in codes(slow)
    single = replace(scenario, device=with_leads(device, channels=None))
    assert abs(physics.pumped_charge(single).charge - slow.charge) > 0.01
    hot = physics.pumped_charge(replace(scenario, device=with_leads(device, temperature=2)))
    assert hot.charge == slow.charge
    assert "environment_ignored" in codes(hot)


def test_the_hold_time_counts_a_pair_as_two():
    device, bias = with_leads(PAIRED, dynes=1e-12), 40.0
    pulses = Pulses(["delta_1"], [[11], [-11]])
    result = physics.driven_charge(
        Scenario(device, cycle=pulses, drive=Drive(omega=0.01, bias=bias))
    )
    rates = turnstiles.hop_matrices(device, [range(-5, 6)], np.array([[11.0]]), np.array([bias]))
    w = turnstiles.generator(rates)[0]
    once, twice = (sum(count**k * each[0] for count, each in rates.items()) for k in (1, 2))
    p = turnstiles.stationary(w)
    shift = np.linalg.solve(w + w.max(), (once @ p).sum() * p - once @ p)
    assert 1 / result.hold_time == pytest.approx((twice @ p + 2 * once @ shift).sum(), rel=0.01)


@pytest.mark.parametrize(
    ("axis", "values", "bias"), [("bias", [20, 28, 22], 0), ("alpha_0", [3e-3, 5e-3, 2e-3], 23)]
)
def test_the_gradient_and_single_electrons_include_pairs(axis, values, bias):
    cycle = Polygon(list(zip([-25, 0, 27], values, strict=True)))
    scenario = Scenario(PAIRED, Plane("delta_1", axis), cycle, drive=Drive(omega=0.004, bias=bias))
    pump, drive, corners = pump_for(scenario), reduced_drive_of(scenario), cycle.pieces().base
    step = 1e-4 * np.random.default_rng(1).normal(size=corners.shape) * corners
    down, state, up = (
        periodic_state(pump, Edges(corners + k * step, np.ones(3)), drive) for k in (-1, 0, 1)
    )
    change = (up.variance - down.variance) / 2
    assert (state.polygon_gradient(0)[0] * step).sum() == pytest.approx(change, rel=1e-4)
    run = random_run(state, 10_000, seed=1)
    assert (state.chain.hops.crossed[run.hop] == 2).sum() > 100
    assert run.counts.mean() == pytest.approx(state.charge, abs=4 * math.sqrt(state.variance) / 100)


FAST = {"frequency": 1.5e8, "bias": 1.5e-4, "cycle.amplitude[0]": 0.007}


@pytest.mark.parametrize(
    ("changes", "part", "cure"),
    [
        ({}, "leakage", {"leads.dynes": 5e-5}),
        ({"leads.temperature": 0.2}, "quasiparticles", {"leads.temperature": 0.16}),
        ({"leads.dynes": 1e-9, "leads.channels": 1}, "andreev", None),
        (FAST, "backtunnelling", {"frequency": 7.5e7}),
    ],
)
def test_the_budget_names_the_cause_and_the_advice_is_true(changes, part, cure):
    scenario = with_settings(TURNSTILE, changes)
    result = physics.driven_charge(scenario)
    assert getattr(result.budget, part) > result.error / 2
    assert sum(result.budget) == result.error
    if cure:
        cured = with_settings(scenario, cure)
    else:
        smaller = [0.8 * each for each in scenario.device.capacitance]
        cured = replace(scenario, device=replace(scenario.device, capacitance=smaller))
    promised = float(result.advice.split()[-1].rstrip("."))
    assert physics.driven_charge(cured).error == pytest.approx(promised, rel=0.06)


def test_electrons_tunnel_back_only_beyond_the_threshold_of_the_wrong_junction():
    scenario = with_settings(TURNSTILE, FAST)
    result = physics.driven_charge(scenario)
    back = result.budget_by_phase[result.budget._fields.index("backtunnelling")]
    pump, path = pump_for(scenario), scenario.cycle.pieces()
    points = path.point(*path.locate((np.arange(len(back)) + 0.5) / len(back)))
    gain = np.abs(pump.gaps.at(points)[0]) - pump.bias.at(points)[0] / 2
    assert back[gain < pump.law.gap - 5].sum() < 0.01 * back.sum()


def test_a_cycle_too_small_for_the_gap_is_not_blamed_on_the_leak():
    scenario = replace(LAB, device=replace(LAB.device, leads=Leads(gap=2e-4)))
    result = physics.driven_charge(scenario)
    assert abs(result.charge) < 0.01
    assert result.advice.startswith("The leads' gap causes the error")


def codes(result):
    return {notice.code for notice in result.notices}


def test_notices_say_what_is_left_out_and_when_the_error_is_too_good():
    assert codes(physics.driven_charge(TURNSTILE)) == {"turnstile", "leads_limits"}
    clean = with_settings(TURNSTILE, {"leads.dynes": 1e-7})
    assert "below_measured_errors" in codes(physics.driven_charge(clean))
    single = line(with_leads(PAIRED, channels=None), [0, 23], [20, 0], omega=0.004)
    assert "without_andreev" in codes(physics.driven_charge(single))


@pytest.mark.parametrize(
    ("leads", "drive", "words"),
    [
        ({"gap": 200}, {}, "for 200 µeV, write 0.0002"),
        ({"gap": 0.2}, {}, "for 0.2 meV, write 0.0002"),
        ({"gap": -1e-4}, {}, "leads.gap must be 0 or more"),
        ({"gap": None}, {}, "leads.gap must be a number"),
        ({"dynes": 2}, {}, "from 0 to 1"),
        ({"temperature": 150}, {}, "For 150 mK, write 0.15"),
        ({"temperature": 0}, {}, "leads.temperature must be from"),
        ({"channels": 0}, {}, "1 or more"),
        ({"channels": 200, "dynes": 0}, {}, "infinite at 0"),
        ({"gaps": 2e-4}, {}, "circuit.leads has the unknown key 'gaps'"),
        ({"gap": 2e-4}, {"cotunnelling": True}, "normal metals.*leads.gap is not 0"),
        ({"temperature": 0.2}, {"noise": 1e-3}, "normal metals at one temperature"),
    ],
)
def test_refusals_name_their_cause(leads, drive, words):
    data = REFERENCES[0]["scenario"]
    changed = {"circuit": data["circuit"] | {"leads": leads}, "drive": data["drive"] | drive}
    with pytest.raises(ScenarioError, match=words):
        physics.from_json(data | changed)
