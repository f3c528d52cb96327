"""The driven pump under pulses: its stages, its hold time and its limits."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge, hbar

import physics
from physics import Circuit, Drive, Pulses, Scenario, ScenarioError, driven_charge, sweep
from physics.driven.optimizer.search import drifts
from physics.driven.results.charge import transport
from physics.driven.results.hold import hold_time
from physics.driven.results.solving import solve
from physics.driven.solver import periodic_state, staging, survey
from physics.model.drive import reduce_drive
from physics.model.editing.cross_talk import cancel_cross_talk
from physics.model.editing.parameters import shifted, with_value
from tests.scenarios import ROOT

# Without their noise, which test_noise.py covers
FOUR, FIVE, SEVEN = (
    with_value(physics.load(ROOT / "assets" / "presets" / f"{count}-junctions.json"), "noise", 0)
    for count in ("four", "five", "seven")
)


def driven(scenario, **changes):
    return replace(scenario, drive=replace(scenario.drive, **changes))


def held(scenario):
    return hold_time(scenario, reduce_drive(scenario.device, scenario.drive))


@pytest.mark.parametrize(
    "changes",
    [{}, {"frequency": 3e7, "bias": 3e-5}, {"frequency": 1e3}, {"bandwidth": 3e7}],
    ids=["preset", "fast and biased", "slow", "filtered"],
)
@pytest.mark.slow
def test_stages_give_what_one_wider_set_of_states_gives(changes, monkeypatch):
    scenario, phase = driven(FIVE, **changes), np.linspace(0, 1, 23)
    monkeypatch.setattr(periodic_state, "_FEW_STATES", 0)
    state = solve(scenario)
    monkeypatch.setattr(staging, "_OVERHEAD", 1e12)
    monkeypatch.setattr(survey, "rarity", lambda *_: 1e-15)
    whole = solve(scenario)
    assert len(state.stages) > len(whole.stages) == 1
    assert state.charge == pytest.approx(whole.charge, abs=3e-9)
    assert state.variance == pytest.approx(whole.variance, rel=1e-5)
    assert state.sample(phase)[1] == pytest.approx(whole.sample(phase)[1], abs=1e-4)


def test_the_gradient_crosses_the_stages():
    direction = np.random.default_rng(0).normal(size=(5, 4)) * 1e-7
    state = solve(FIVE)
    ahead, behind = (
        solve(replace(FIVE, cycle=replace(FIVE.cycle, vertices=FIVE.cycle.vertices + step)))
        for step in (direction, -direction)
    )
    change = (ahead.variance - behind.variance + 0.5 * (ahead.charge - behind.charge)) / 2
    assert len(state.stages) > 1
    assert (state.polygon_gradient(0.5)[0] * direction.T).sum() == pytest.approx(change, rel=1e-2)


@pytest.mark.parametrize("junctions", [3, 5, 7])
@pytest.mark.parametrize("bias", [0, 2e-6])
def test_the_hold_time_of_equal_cold_junctions_has_its_closed_form(junctions, bias):
    n, capacitance = junctions, 2.2e-16
    circuit = Circuit(
        resistance=[470e3] * n,
        capacitance=[capacitance] * n,
        gate_capacitance=[1e-21] * (n - 1),
        temperature=0.003,
    )
    drive = Drive(frequency=5e6, bias=bias)
    scenario = Scenario(circuit, cycle=circuit.standard_train().pulses(), drive=drive)
    heat = circuit.thermal_energy
    s = n**n / math.factorial(n - 1) * (2 * capacitance * heat / elementary_charge**2) ** (n - 1)
    work = bias * elementary_charge / heat
    both_ways = work / math.tanh(work / 2) if bias else 2
    phase_space = math.prod(work**2 + (2 * math.pi * k) ** 2 for k in range(1, n))
    rate = 2 * math.pi * circuit.reduced.alpha[0] ** n * s**2 * phase_space * both_ways
    expected = hbar / heat * math.factorial(2 * n - 1) / rate
    assert held(scenario) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("rest", [[0, 0, 0], [2e-3, 0, 0], [1e-3, 2e-3, -1e-3]])
def test_the_hold_time_is_that_in_which_the_variance_at_rest_grows_to_one(rest):
    still = replace(
        with_value(FOUR, "temperature", 0.2), cycle=Pulses(FOUR.cycle.gates, [rest] * 2)
    )
    result = driven_charge(still)
    assert result.hold_time == pytest.approx(still.drive.period / result.variance, rel=1e-4)


def test_a_closed_junction_holds_for_ever():
    device = physics.Device([0.01, 0, 0.01], [0, 0], [[30, 30], [30, 30]])
    assert (
        held(Scenario(device, cycle=device.standard_train().pulses(), drive=Drive(omega=1e-3)))
        > 1e25
    )


@pytest.mark.slow
def test_an_error_says_when_it_is_below_the_measured_and_the_resolved():
    crossed, clean = driven_charge(SEVEN), driven_charge(cancel_cross_talk(SEVEN))
    assert crossed.error > 1e-8
    assert crossed.notices == ()
    assert sum(crossed.budget) == crossed.error
    assert clean.hold_time > crossed.hold_time
    measured, resolved = clean.notices
    assert "recalled to have reached" in measured
    assert "resolves" in resolved


def test_reversed_pulses_pump_leftwards_without_a_warning():
    cycle = replace(FOUR.cycle, vertices=FOUR.cycle.vertices[::-1])
    result = driven_charge(replace(FOUR, cycle=cycle))
    assert (result.target, result.notices) == (-1, ())


def test_slow_gate_lines_are_named_as_the_cause():
    result = driven_charge(driven(FOUR, bandwidth=5e5, cotunnelling=False))
    assert "in the gate lines. Twice the bandwidth" in result.advice


def test_a_shift_of_the_gates_is_an_offset_charge():
    shift = np.array([1e-4, -2e-4, 0])
    offsets = FOUR.device.offset_charge + FOUR.device.gates @ shift / elementary_charge
    expected = transport(replace(FOUR, device=replace(FOUR.device, offset_charge=offsets))).error
    result = sweep(FOUR, "shift", [shift])
    assert result.error[0] == pytest.approx(expected, rel=1e-4)
    assert list(result.to_dataframe())[:3] == ["shift_1", "shift_2", "shift_3"]
    assert with_value(FOUR, "V_g2", -2e-4) == shifted(FOUR, [0, -2e-4, 0])


def test_a_device_heats_as_its_circuit_does():
    circuit = cancel_cross_talk(driven(FOUR, noise=1e-3))
    omega = 2 * math.pi * circuit.drive.frequency * hbar / circuit.device.thermal_energy
    reduced = circuit.device.reduced
    drive = Drive(omega=omega, cotunnelling=True, noise=1e-3)
    device = Scenario(reduced, cycle=reduced.standard_train().pulses(), drive=drive)
    warmer = sweep(circuit, "temperature", [1.5 * circuit.device.temperature])
    assert sweep(device, "temperature", [1.5]).error == pytest.approx(warmer.error, rel=1e-4)


def test_a_warm_device_is_refused_before_any_solve(monkeypatch):
    monkeypatch.delattr(periodic_state, "PeriodicState")
    with pytest.raises(ScenarioError, match="Lower the temperature"):
        driven_charge(with_value(SEVEN, "temperature", 0.5))


@pytest.mark.slow
def test_the_optimiser_shapes_pulses_within_each_gates_bounds_and_slew():
    start = driven(FOUR, cotunnelling=False, frequency=4e7, slew=9e5)
    bounds = {"V_g1": [-2e-4, 4.1e-3], "V_g3": [0, 4.005e-3]}
    result = physics.optimize(replace(start, bounds=bounds), seconds=20)
    cycle = result.scenario.cycle
    volts, shares = np.array(cycle.vertices), np.divide(cycle.durations, sum(cycle.durations))
    slew = np.abs(np.roll(volts, -1, axis=0) - volts).max(axis=1) / shares * 4e7
    assert cycle.gates == FOUR.cycle.gates
    assert result.after.error < result.before.error / 2
    assert slew.max() <= 9e5 * (1 + 1e-9)
    for column, (low, high) in zip(volts.T[::2], bounds.values(), strict=True):
        assert low - 1e-15 <= column.min() < column.max() <= high + 1e-15


@pytest.mark.slow
def test_a_drift_is_tried_at_the_corners_that_strain_each_junction():
    scenario = driven(FOUR, drift=[1e-4, 2e-4, 1e-4], cotunnelling=False)
    every = np.array(list(itertools.product((-1, 1), repeat=3))) * scenario.drive.drift
    tried = drifts(scenario)[1:]
    worst = [max(transport(shifted(scenario, s)).error for s in each) for each in (every, tried)]
    assert len(tried) == 6
    assert worst[0] == worst[1]


@pytest.mark.slow
def test_an_edge_through_many_cells_enters_only_the_states_on_its_way():
    cold = with_value(FIVE, "temperature", 0.03)
    cycle = Pulses(["V_g1"], [[0], [0.04]])
    state = solve(replace(cold, cycle=cycle, drive=Drive(frequency=1e5)), slack=1e3)
    assert state.sample(np.array([0.5]))[0][0] == pytest.approx(10, abs=1)
    assert state.chain.size < 100
