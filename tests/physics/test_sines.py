"""Cycles of sines, against their formula, the ellipse and an independent solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

from physics import (
    Circuit,
    Device,
    Drive,
    Ellipse,
    Plane,
    Scenario,
    ScenarioError,
    Sines,
    driven_charge,
    from_json,
    pumped_charge,
    sample_waveform,
    to_json,
)
from physics.model.planar import in_plane
from tests.scenarios import GAPS, THREE_STATES

CIRCUIT = Circuit(
    resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2, temperature=0.04
)
AT_50_DEGREES = Sines((0.0027, 0.0027), (0.0016, 0.0013), (50, 0))
PUMP = Scenario(CIRCUIT, Plane("V_g1", "V_g2"), AT_50_DEGREES, drive=Drive(frequency=4e6))
ON_GATES = replace(PUMP, plane=Plane(), cycle=replace(AT_50_DEGREES, gates=["V_g1", "V_g2"]))
THREE_GATES = Scenario(
    Device([0.01] * 4, [0, 0, 0], states="lowest"),
    cycle=Sines((2, 1, 2), (12, -9, 11), (120, 180, -120), gates=["delta_1", "delta_2", "delta_3"]),
    drive=Drive(omega=0.003, bandwidth=0.01),
)


@pytest.mark.parametrize("scenario", [PUMP, ON_GATES, THREE_GATES])
def test_the_signals_follow_their_formula_both_ways_and_survive_a_file(scenario):
    sines, turn = scenario.cycle, 2 * np.pi * np.arange(17)[:, None] / 17
    for cycle, angle in ((sines, turn), (sines.backwards(), -turn)):
        expected = sines.offset + sines.amplitude * np.sin(angle + np.radians(sines.phase))
        samples = sample_waveform(replace(scenario, cycle=cycle), 17)[:, 1:]
        assert samples == pytest.approx(expected, abs=1e-13)
    assert from_json(to_json(scenario)) == scenario


@pytest.mark.parametrize("scenario", [PUMP, ON_GATES])
def test_the_driven_charge_matches_an_independent_solver(scenario):
    result = driven_charge(scenario)
    assert result.charge == pytest.approx(0.9463557778011454, abs=1e-8)
    assert result.variance == pytest.approx(0.06275981196040137, rel=1e-5)


def test_a_quarter_period_apart_is_an_upright_ellipse():
    ellipse = pumped_charge(Scenario(THREE_STATES, GAPS, Ellipse((1, -2), (6, 4))))
    sines = pumped_charge(Scenario(THREE_STATES, GAPS, Sines((1, -2), (6, 4), (123, 33))))
    assert sines.cross_checked
    assert sines.charge == pytest.approx(ellipse.charge, abs=1e-10)
    assert sines.weak_pumping == pytest.approx(ellipse.weak_pumping)


@pytest.mark.parametrize(
    ("amplitude", "phase"),
    [
        ((6, 4), (0, 0)),
        ((6, 7), (45, 45)),
        ((60, 7), (17.3, 197.3)),
        ((6, 0), (30, 0)),
        ((0, 0), (90, 0)),
    ],
)
def test_a_line_or_a_point_pumps_nothing_when_slow(amplitude, phase):
    line = Scenario(THREE_STATES, GAPS, Sines((1, 0), amplitude, phase), drive=Drive(omega=1e-9))
    result = pumped_charge(line)
    assert abs(result.charge) < 1e-10
    assert (result.cross_checked, result.notices) == (True, ())
    assert abs(driven_charge(line).charge) < 1e-5


def test_sines_on_two_gates_keep_their_signals_in_a_plane_that_mixes_them():
    mixed = replace(ON_GATES, plane=Plane({"V_g1": 1, "V_g2": 1}, {"V_g1": -1, "V_g2": 2}))
    signals = sample_waveform(in_plane(mixed), 9, gates=True)
    assert signals == pytest.approx(sample_waveform(PUMP, 9))
    assert pumped_charge(mixed).charge == pytest.approx(pumped_charge(PUMP).charge, abs=1e-9)


def test_sines_on_three_gates_are_the_limit_of_their_samples():
    samples = sample_waveform(THREE_GATES, 400)[:, 1:]
    sampled = replace(THREE_GATES, cycle=THREE_GATES.cycle.through(samples))
    for solve in (pumped_charge, driven_charge):
        charge = solve(THREE_GATES).charge
        assert abs(charge) > 0.1
        assert charge == pytest.approx(solve(sampled).charge, abs=1e-4)
    assert math.isnan(pumped_charge(THREE_GATES).weak_pumping)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"phase": [0]}, r"cycle.phase must hold 2 numbers \(for x and y"),
        ({"gates": ["V_g1"]}, r"cycle.offset must hold 1 number \(one for each of cycle.gates"),
        ({"gates": []}, "cycle.gates must name 1 to 8"),
        ({"gates": ["V_g1", "V_g7"]}, "cycle.gates must name gates of this device"),
        ({"amplitude": [1.6, 1.3]}, "gates are in V, not mV"),
    ],
)
def test_faulty_sines_are_refused_with_the_cause(changes, words):
    with pytest.raises(ScenarioError, match=words):
        replace(PUMP, cycle=replace(AT_50_DEGREES, **changes))
