"""Cycles of thousands of short edges take short cuts, which must not show in the results."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from islandpump.content.presets import presets
from physics import Drive, Ellipse, Polygon, Scenario, ScenarioError, driven_charge, pumped_charge
from physics.driven.results.solving import solve
from physics.driven.solver import collocation, periodic_state, solution, stage, survey
from physics.model.editing.parameters import with_value
from tests.physics.counting import cumulants
from tests.scenarios import GAPS, THREE_STATES, recorded, warm_three_islands

CIRCUIT = with_value(presets()["circuit"].scenario, "noise", 0)


def by_magnus(scenario, parts=8):
    """Charge and variance of three states, from the fourth-order propagators of parts of edges."""
    start = np.array(scenario.cycle.vertices)
    step = np.roll(start, -1, axis=0) - start
    t = (np.arange(parts)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5) / parts
    gaps = (start[:, None, None] + t[..., None] * step[:, None, None]).reshape(-1, 2, 2)
    energy = np.pad(gaps, ((0, 0), (0, 0), (1, 0)))
    cost = energy[..., :, None] - energy[..., None, :] + np.eye(3)
    duration = 2 * np.pi / scenario.drive.omega / len(gaps)
    rates = 2 * np.pi * 0.01 * duration * cost / np.expm1(cost) * (1 - np.eye(3))
    counted = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 0]])

    def leading(field):
        tilted = rates * np.exp(field * counted) - np.eye(3) * rates.sum(axis=2)[:, :, None]
        a, b = tilted[:, 0], tilted[:, 1]
        period = np.eye(3)
        for each in expm((a + b) / 2 + (b @ a - a @ b) * 3**0.5 / 12):
            period = each @ period
        return np.linalg.eigvals(period).real.max()

    return cumulants(leading, 0.02)


@pytest.mark.parametrize(("omega", "noise"), [(1e-3, 0.01), (0.1, 0.1)])
@pytest.mark.slow
def test_the_driven_charge_meets_a_second_solver(omega, noise):
    circle = Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (10, 10)), drive=Drive(omega=omega))
    scenario = recorded(circle, 2500, noise)
    result, (charge, variance) = driven_charge(scenario), by_magnus(scenario)
    assert result.charge == pytest.approx(charge, abs=2e-7)
    assert result.variance == pytest.approx(variance, rel=1e-5)


def with_spike(scenario):
    """One sample is far off, and reaches states that the rest of the cycle never enters."""
    points = np.array(scenario.cycle.vertices)
    points[301, 0] += 0.7 * np.ptp(points[:, 0])
    return replace(scenario, cycle=scenario.cycle.through(points))


@pytest.mark.parametrize(
    "scenario",
    [
        recorded(CIRCUIT, 2500, 0.02),
        recorded(
            replace(CIRCUIT, drive=replace(CIRCUIT.drive, bandwidth=1e9, bias=2e-5)), 2500, 0.02
        ),
        with_spike(recorded(presets()["five-junctions"].scenario, 600, 0.002)),
    ],
    ids=["cotunnelling", "gate lines and bias", "pulses with a spike"],
)
@pytest.mark.slow
def test_the_short_cuts_do_not_change_the_driven_charge(scenario, monkeypatch):
    quick = solve(scenario)
    monkeypatch.setattr(periodic_state, "_WAVEFORM_SLACK", 1)
    monkeypatch.setattr(survey, "OUTLINE_VERTICES", 10**6)
    monkeypatch.setattr(solution, "_STAGE_STEPS", 10**6)
    monkeypatch.setattr(stage, "_BRIEF", 0)
    careful = solve(scenario)
    assert quick.charge == pytest.approx(careful.charge, abs=1e-7)
    assert quick.variance == pytest.approx(careful.variance, rel=1e-4)


@pytest.mark.parametrize(
    "scenario",
    [
        recorded(CIRCUIT, 5000, 0.001),
        recorded(CIRCUIT, 5000, 0.05),
        recorded(warm_three_islands(), 300, 0.01),
    ],
)
@pytest.mark.slow
def test_the_two_integrals_agree(scenario):
    result = pumped_charge(scenario)
    assert result.cross_checked
    assert result.charge == pytest.approx(result.line_integral, abs=1e-10)


@pytest.mark.slow
def test_steps_that_are_computed_twice_to_save_memory_give_the_same(monkeypatch):
    scenario = recorded(with_value(CIRCUIT, "noise", 1e-3), 2500, 0.01)
    kept = driven_charge(scenario)
    monkeypatch.setattr(collocation, "_KEPT_ENTRIES", 500_000)
    assert driven_charge(scenario) == kept
    assert kept.error == pytest.approx(driven_charge(presets()["circuit"].scenario).error, rel=0.03)


@pytest.mark.slow
def test_a_row_takes_less_than_four_kilobytes():
    scenario = recorded(CIRCUIT, 20_000, 0.01)
    tracemalloc.start()
    try:
        driven_charge(scenario)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4000 * 20_000


@pytest.mark.parametrize("fault", [[0.0, np.nan], [1e31, 0.0], [0.0, True], [0.0], "ab"])
def test_one_faulty_vertex_among_many_is_named(fault):
    with pytest.raises(ScenarioError, match=r"cycle.vertices\[500\]"):
        Polygon([[0.0, 1.0]] * 500 + [fault])
