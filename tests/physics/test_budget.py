from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from physics import (
    Circuit,
    Drive,
    Ellipse,
    Plane,
    Polygon,
    Scenario,
    driven_charge,
    pumped_charge,
    sweep,
    trace_cycle,
)
from physics.driven.results.digits import error_digits
from physics.model.editing.parameters import value_of, with_value
from tests.scenarios import GAPS, LAB, THREE_STATES, honeycomb, square


def lab(temperature=0.04, frequency=4e6, offsets=None, **drive):
    device = replace(LAB.device, temperature=temperature, offset_charge=offsets)
    drive = Drive(frequency=frequency, **{"cotunnelling": True} | drive)
    return replace(LAB, device=device, drive=drive)


def scaled(scenario, **factors):
    for name, factor in factors.items():
        scenario = with_value(scenario, name, factor * value_of(scenario, name))
    return scenario


@pytest.mark.parametrize(
    ("scenario", "largest"),
    [
        (lab(frequency=1e4, cotunnelling=False), "heat"),
        (lab(temperature=0.1), "heat"),
        (lab(frequency=1e5, bias=-3e-5, cotunnelling=False), "heat"),
        (lab(frequency=5e7), "haste"),
        (lab(frequency=5e7, bias=1e-5), "haste"),
        (lab(frequency=5e9), "haste"),
        (lab(bandwidth=5e5), "haste"),
        (lab(temperature=0.015, frequency=1e6), "cotunnelling"),
        (lab(temperature=0.015, frequency=1e6, bias=1e-5), "cotunnelling"),
    ],
)
def test_the_budget_adds_up_and_the_advice_names_its_largest_part(scenario, largest):
    result = driven_charge(scenario)
    assert sum(result.budget) == result.error
    assert result.budget_by_phase.min() >= 0
    assert_allclose(result.budget_by_phase.sum(axis=1), result.budget, atol=1e-14 * result.error)
    assert getattr(result.budget, largest) > result.error / 2
    assert result.advice.lower().startswith(largest)
    assert "would lessen it" in result.advice


def test_each_part_scales_as_its_cause():
    slow, slower = (driven_charge(lab(frequency=f)).budget for f in (2e3, 1e3))
    assert slower.heat / slow.heat == pytest.approx(2, rel=0.01)
    assert slower.haste < 1e-3 * slower.heat
    pump = lab(temperature=0.015)
    weaker = driven_charge(scaled(pump, resistance=2, frequency=0.5)).budget.cotunnelling
    assert weaker / driven_charge(pump).budget.cotunnelling == pytest.approx(0.5, rel=0.01)


def test_the_error_arises_where_the_cycle_waits_near_the_triple_point():
    cycle = Polygon([(4, 4), (4, 4), (-40, 20), (-40, -40), (20, -40)], [1, 1, 1, 1, 1])
    result = driven_charge(Scenario(THREE_STATES, GAPS, cycle, drive=Drive(omega=1e-3)))
    waiting, *_ = np.split(result.budget_by_phase[0], 5)
    assert waiting.sum() > 0.8 * result.error


def test_a_drive_without_cotunnelling_is_told_the_error_with_it():
    plain, real = driven_charge(lab(cotunnelling=False)), driven_charge(lab())
    assert plain.charge == pytest.approx(0.9986558, abs=1e-7)
    assert plain.error_with_cotunnelling == pytest.approx(real.error, rel=1e-4)
    assert "the error is 0.0034" in plain.notices[-1]
    assert (real.error_with_cotunnelling, real.notices) == (None, ())
    scan = sweep(lab(cotunnelling=False), "frequency", [1e4, 4e6, 1e8])
    assert scan.notices[-1] == f"At frequency = 4e+06 Hz: {plain.notices[-1]}"


@pytest.mark.parametrize(
    ("error", "text"), [(0.000996, "0.0010"), (7.74e-4, "7.7e-4"), (4.02, "4.0"), (0, "< 1e-12")]
)
def test_an_error_has_error_digits(error, text):
    assert error_digits(error) == text


def test_a_cycle_that_the_gate_lines_shrink_away_is_announced():
    assert "no longer pumps 1" in driven_charge(lab(bandwidth=2e5)).notices[0]
    assert "no longer pumps 1" in sweep(lab(), "bandwidth", [2e5, 1e8]).notices[0]
    assert driven_charge(lab(bandwidth=2e7)).notices == ()


def test_a_reversed_pump_is_announced_but_a_clockwise_one_is_not():
    assert "runs backwards" in driven_charge(lab(offsets=(0.3, 0.3))).notices[0]
    against = driven_charge(lab(offsets=(0.3, 0.3), target=1))
    assert "against the target of 1" in against.notices[0]
    assert "The cycle itself" in against.advice
    clockwise = replace(lab(), cycle=replace(LAB.cycle, clockwise=True))
    swapped = replace(lab(), plane=Plane("V_g2", "V_g1"))
    for scenario in (clockwise, swapped, lab(offsets=(0.3, 0.3), target=-1)):
        result = driven_charge(scenario)
        assert (result.target, result.notices) == (-1, ())


def test_a_scan_keeps_its_first_points_intended_charge():
    scan = sweep(lab(offsets=(0.3, 0.3)), "offset_charge", [0, 0.3])
    assert scan.target == 1
    assert scan.error[1] == pytest.approx(4, abs=0.05)
    assert "runs backwards" in scan.notices[0]


def test_electrons_that_attract_each_other_are_announced():
    scenario = Scenario(honeycomb(30, -15), GAPS, square(8))
    assert "Maxwell" in pumped_charge(scenario).notices[-1]
    apart = Circuit(
        resistance=[3e5] * 3,
        capacitance=[4e-16, 0, 4e-16],
        gate_capacitance=[2e-17] * 2,
        temperature=0.04,
    )
    assert (
        pumped_charge(replace(LAB, device=apart, cycle=Ellipse((0, 0), (1e-4, 1e-4)))).notices == ()
    )


def test_a_trace_says_that_it_ignores_the_drive_and_offers_the_driven_one():
    scenario = lab(bandwidth=4e6)
    assert "driven=True" in trace_cycle(scenario).notices[0]
    assert trace_cycle(replace(scenario, drive=None)).notices == ()
    trace = trace_cycle(scenario, driven=True)
    assert_allclose(trace.transferred[:, -1], driven_charge(scenario).charge, atol=1e-8)
    assert np.ptp(trace.to_dataframe()["seen_x"]) == pytest.approx(np.ptp(trace.x) / 2**0.5)
