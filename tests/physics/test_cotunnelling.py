import json
import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from physics import (
    Circuit,
    Device,
    Drive,
    Ellipse,
    Plane,
    Polygon,
    Scenario,
    ScenarioError,
    driven_charge,
    from_json,
)
from physics.driven.results.trace import trace_driven
from physics.driven.solver import periodic_state as refinement
from physics.driven.solver.chain import Chain
from physics.driven.solver.chain_rates import ChainRates
from physics.driven.solver.hops import hops_of
from physics.driven.solver.periodic_state import periodic_state
from physics.driven.solver.slips import partway
from physics.driven.solver.staging import unstaged
from physics.kinetics.cotunnelling_pair import pair_slopes, pair_strength
from physics.model.cycles.pieces import Edges
from physics.model.drive import reduce_drive
from physics.model.scenario import pump_for
from tests.physics import cotunnelling
from tests.scenarios import GAPS, ROOT, honeycomb, square

CASES = json.loads((ROOT / "tests" / "reference_real.json").read_text())
CIRCLE, JUMPS, _, BIASED, BLOCKADE = (from_json(case["scenario"]) for case in CASES[:5])
THREE = Device([0.01, 0.02, 0.005, 0.01], [0, 0, 0], [[45, 60, 30], [60, 60, 60], [30, 60, 45]])
THREE_PLANE = Plane({"delta_1": 1, "delta_3": -1}, {"delta_1": 0.5, "delta_2": 1, "delta_3": 0.5})


def solved(scenario, pieces=None, **options):
    drive = reduce_drive(scenario.device, scenario.drive)
    return periodic_state(pump_for(scenario), pieces or scenario.cycle.pieces(), drive, **options)


def resting(device, bias):
    """The ground state and its neighbours at a device's own gaps, and the rates per ħ/k_BT."""
    drive = Drive(omega=2 * np.pi, bias=bias, cotunnelling=True)
    scenario = Scenario(device, Plane("delta_1", "alpha_0"), Ellipse((0, 1), (0, 0)))
    point = np.array([[device.delta[0]], [device.alpha[0]]])
    chain = Chain.starting(pump_for(scenario), reduce_drive(device, drive), point)
    chain = chain.with_states(partway(device.islands))
    return chain, ChainRates(chain, point)


def strength(first, second, cost):
    return pair_strength(*np.array([[first - cost / 2], [second - cost / 2], [cost]], float))[0]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_real_drive_meets_the_reference(case):
    result = driven_charge(from_json(case["scenario"]))
    assert result.charge == pytest.approx(case["expected"]["driven_charge"], abs=5e-9)
    assert result.variance == pytest.approx(case["expected"]["variance"], rel=1e-5)


def test_the_closed_form_for_two_junctions_is_the_finite_part_integral():
    rng = np.random.default_rng(0)
    draws = rng.normal(size=(300, 3)) * 10 ** rng.uniform(-1, [3.5, 3.5, 2], (300, 3))
    special = [(30, 50, 0), (0, 40, 1e-9), (99, 101, 1e-3), (20, -15, 5), (20, -14.99, 5)]
    for first, second, cost in [*draws, *special]:
        expected = cotunnelling.pair_integral(first, second, cost) / cotunnelling.bose(cost)
        floor = 1e-7 if abs(first + second - cost) < 0.1 else 1e-11
        assert strength(first, second, cost) == pytest.approx(expected, rel=1e-6, abs=floor)
    rate = 2 * np.pi * strength(60, 80, -5) * cotunnelling.bose(-5)
    assert rate == pytest.approx(0.269868546098, rel=1e-10)


@pytest.mark.parametrize("cost", [0, -5, 40])
def test_deep_in_the_blockade_two_junctions_follow_the_textbook_rate(cost):
    expected = (1 / 3e6 + 1 / 5e6) ** 2 * (cost**2 + 4 * np.pi**2) / 6
    assert strength(3e6, 5e6, cost) == pytest.approx(expected, rel=1e-4, abs=0)


def test_the_slopes_for_two_junctions_meet_finite_differences():
    a, b, cost = np.array([(3, 27, -9), (-4, 50, 2), (400, 900, 30), (20, 700, -1)], float).T
    by_a = pair_strength(a + 0.005, b - 0.005, cost) - pair_strength(a - 0.005, b + 0.005, cost)
    by_cost = pair_strength(a, b, cost + 0.005) - pair_strength(a, b, cost - 0.005)
    assert_allclose(pair_slopes(a, b, cost), [100 * by_a, 100 * by_cost], rtol=1e-4)


@pytest.mark.parametrize("islands", [1, 2, 3, 4])
def test_every_rate_meets_the_sum_over_orderings_and_detailed_balance(islands):
    rng = np.random.default_rng(islands)
    circuit = Circuit(
        resistance=rng.uniform(1e5, 1e6, islands + 1),
        capacitance=rng.uniform(2e-16, 6e-16, islands + 1),
        gate_capacitance=[5e-17] * islands,
        offset_charge=rng.uniform(0, 0.4, islands),
        temperature=0.1,
    )
    chain, hops = resting(circuit.reduced, bias=3)
    assert set(chain.hops.order) == set(range(1, islands + 2))
    for order in set(chain.hops.order):
        for k in rng.choice(np.flatnonzero(chain.hops.order == order), 10):
            junctions = tuple(np.flatnonzero(chain.hops.crossed[k]))
            state = chain.states[chain.hops.start[k]]
            sense = chain.hops.sense[k]
            expected = cotunnelling.hop_rate(circuit.reduced, 3, state, junctions, sense)
            assert hops.values[k, 0] == pytest.approx(expected, rel=1e-7, abs=0)
    energy = chain.pump.lattice.energies(chain.offsets, hops.field)[chain.hops.start, 0]
    flow = hops.values[:, 0] * np.exp(-energy - chain.hops.work(np.array([3.0]))[:, 0] / 2)
    assert_allclose(*np.split(flow, 2), rtol=1e-10)


@pytest.mark.parametrize("junctions", [2, 3, 4, 5])
def test_a_cold_chain_at_rest_leaks_by_the_power_law(junctions):
    circuit = Circuit(
        resistance=[1e5] * junctions,
        capacitance=[1e-18] * junctions,
        gate_capacitance=[0] * (junctions - 1),
        temperature=1e-3,
    )
    bias, energy = 2000.0, 1.602176634e-19**2 / 2e-18 / circuit.thermal_energy
    chain, hops = resting(circuit.reduced, bias)
    total = junctions**junctions / math.factorial(junctions - 1) / energy ** (junctions - 1)
    expected = 2 * np.pi * circuit.reduced.alpha[0] ** junctions * total**2
    expected *= bias ** (2 * junctions - 1) / math.factorial(2 * junctions - 1)
    whole = chain.hops.order == junctions
    leak = (hops.values[:, 0] * chain.hops.counted)[whole & ~chain.states[chain.hops.start].any(1)]
    assert leak.sum() == pytest.approx(expected, rel=2e-3, abs=0)


def test_cotunnelling_obeys_the_fluctuation_dissipation_theorem():
    drive = Drive(omega=1e-4, bias=1e-3, cotunnelling=True)
    result = driven_charge(Scenario(honeycomb(30), GAPS, Ellipse((12, 20), (0, 0)), drive=drive))
    assert result.variance == pytest.approx(2 * result.charge / 1e-3, rel=1e-5)


ROUGH = {
    "cold": replace(JUMPS, device=replace(JUMPS.device, temperature=0.015)),
    "slow": replace(CIRCLE, drive=Drive(frequency=1e4, bias=2e-5, cotunnelling=True)),
    "strong": replace(BIASED, device=honeycomb(24, alpha=(0.02, 0.02, 0.02))),
    "three islands": Scenario(
        THREE, THREE_PLANE, square(24), drive=Drive(omega=0.003, bias=5, cotunnelling=True)
    ),
}


@pytest.mark.parametrize("name", ROUGH)
def test_neither_finer_steps_nor_more_states_change_the_result(name, monkeypatch):
    result = solved(ROUGH[name])
    # Every state that is entered, and all their neighbours, throughout the cycle
    single = replace(result.chain.drive, cotunnelling=False)
    leaving = hops_of(result.chain.graph, single, leaving=True)
    wider = replace(result.chain, graph=leaving.grown_graph())
    monkeypatch.setattr(refinement, "_surveyed", lambda *_: unstaged(wider))
    finer = solved(ROUGH[name], slack=0.01)
    assert finer.chain.size > 1.5 * result.chain.size
    assert result.charge == pytest.approx(finer.charge, abs=1e-8, rel=1e-8)
    assert result.variance == pytest.approx(finer.variance, rel=1e-5)


def test_a_device_with_too_many_states_is_refused():
    with pytest.raises(ScenarioError, match="at most 250 charge states"):
        driven_charge(replace(BIASED, device=honeycomb(0.3)))


def test_cotunnelling_frees_a_trapped_electron():
    device = Device([0.01] * 4, [0, 60, 0], [[300, 300, 150], [300, 450, 300], [150, 300, 300]])
    trapped = Scenario(device, Plane("delta_1", "delta_3"), square(20, (-70, -70)))
    with pytest.raises(ScenarioError, match="trapped"):
        driven_charge(replace(trapped, drive=Drive(omega=1e-3)))
    state = solved(replace(trapped, drive=Drive(omega=1e-7, cotunnelling=True)))
    occupation, _ = state.sample(np.array([0.25, 0.75]))
    assert_allclose(occupation, [[0, 1], [0, 0], [1, 0]], atol=1e-3)


def test_the_same_charge_passes_every_junction():
    trace = trace_driven(BIASED, 65)
    assert_allclose(trace.transferred[:, -1], CASES[3]["expected"]["driven_charge"], atol=1e-8)


@pytest.mark.parametrize("bandwidth", [None, 0.3, 3, 300])
@pytest.mark.parametrize(
    "scenario",
    [
        BIASED,
        ROUGH["three islands"],
        replace(BLOCKADE, cycle=Polygon([(-9, 0.002), (12, 0.001), (8, 0.009), (-7, 0.008)])),
    ],
    ids=["two islands", "three islands", "varying coupling"],
)
def test_the_gradient_by_the_generators_polygon_meets_finite_differences(scenario, bandwidth):
    drive = replace(scenario.drive, bandwidth=bandwidth and bandwidth * scenario.drive.omega)
    scenario, rng = replace(scenario, drive=drive), np.random.default_rng(1)
    vertices, durations = np.transpose(scenario.cycle.vertices), np.array([1, 0.1, 2, 1.5])
    moves = rng.normal(size=(2, 4)) * np.ptp(vertices, axis=1, keepdims=True)
    stretches = rng.normal(size=4)

    def value(step):
        state = solved(
            scenario, Edges(vertices + step * moves, durations * np.exp(step * stretches))
        )
        return state.variance + 0.7 * state.charge

    by_vertex, by_duration = solved(scenario, Edges(vertices, durations)).polygon_gradient(0.7)
    slope = (by_vertex * moves).sum() + by_duration @ stretches
    assert slope == pytest.approx((value(1e-4) - value(-1e-4)) / 2e-4, rel=1e-3)
