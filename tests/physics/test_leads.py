"""Superconducting and hot leads, and Andreev pairs: their rates, and the results with them."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit

import physics
from physics import Device, Drive, Leads, Plane, Scenario
from physics.model.laws.rate_law import OHMIC
from tests.scenarios import ROOT

REFERENCES = json.loads((ROOT / "tests" / "reference_hybrid.json").read_text())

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
