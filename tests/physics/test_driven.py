from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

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
    occupation,
    pumped_charge,
    sweep,
)
from physics.driven.results.trace import trace_driven
from physics.kinetics.stability import nearest_triple_point
from physics.model.scenario import pump_for
from tests.physics import counting, dense
from tests.scenarios import GAPS, REFERENCE, THREE_STATES, honeycomb, one_island, square

DRIVEN = [case for case in REFERENCE if "drive" in case["scenario"]]
CIRCUIT = from_json(DRIVEN[-2]["scenario"])
CIRCLE = Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (10, 10)), drive=Drive(omega=0.01))
CHAIN = Device([0.01, 0.02, 0.005, 0.01], [0, 0, 0], states="lowest")
CHAIN_PLANE = Plane({"delta_1": 1, "delta_3": -1}, {"delta_1": 0.5, "delta_2": 1, "delta_3": 0.5})


def driven(scenario, **drive):
    return replace(scenario, drive=Drive(**drive))


@pytest.mark.parametrize("case", DRIVEN, ids=lambda case: case["name"])
def test_the_driven_pump_meets_the_reference(case):
    result, expected = driven_charge(from_json(case["scenario"])), case["expected"]
    assert result.charge == pytest.approx(expected["driven_charge"], abs=1e-9)
    assert result.variance == pytest.approx(expected["variance"], rel=1e-6)
    assert result.error == pytest.approx(
        expected["variance"] + (expected["driven_charge"] - 1) ** 2
    )


@pytest.mark.parametrize(
    ("scenario", "states"),
    [
        (
            driven(one_island(("delta_1", "alpha_0"), order=0), omega=0.03, bias=1.5),
            dense.lowest(1),
        ),
        (
            Scenario(CHAIN, CHAIN_PLANE, Ellipse((1, 0), (7, 6)), drive=Drive(omega=0.1, bias=-1)),
            dense.lowest(3),
        ),
        (
            driven(
                replace(CIRCLE, cycle=Polygon(square(24).vertices, [1e-3, 1, 1e-3, 1])), omega=0.1
            ),
            dense.lowest(2),
        ),
        (driven(CIRCLE, omega=100, bias=3), dense.lowest(2)),
        (
            Scenario(honeycomb(12), GAPS, square(14), drive=Drive(omega=0.6, bias=2)),
            [
                (a, b)
                for a in range(-2, 4)
                for b in range(-2, 4)
                if -2 < a + b < 4 and abs(a - b) < 5
            ],
        ),
    ],
    ids=["one island", "three islands", "short edges", "fast", "all states"],
)
def test_the_driven_pump_meets_the_counting_field(scenario, states):
    charge, variance = counting.by_integration(scenario, states)
    result = driven_charge(scenario)
    assert result.charge == pytest.approx(charge, abs=2e-8)
    assert result.variance == pytest.approx(variance, rel=1e-5)


def test_an_error_below_one_in_a_billion_is_resolved():
    stops = [(23, 50), (-23, 50), (-52, -26), (-26, -52), (50, -23), (50, 23)]
    jumps = Polygon(np.repeat(stops, 2, axis=0), [1, 1e-13] * 6)
    scenario = driven(
        replace(CIRCLE, device=replace(THREE_STATES, alpha=(0.02, 0.02, 0.02)), cycle=jumps),
        omega=0.01,
    )
    charge, variance = counting.by_exponentials(scenario, dense.lowest(2), stops)
    result = driven_charge(scenario)
    assert result.charge == pytest.approx(charge, abs=1e-9)
    assert result.variance == pytest.approx(variance, rel=1e-4)
    assert 1e-11 < result.error < 1e-9


@pytest.mark.parametrize("omega", [1e-8, 1e-12])
@pytest.mark.parametrize("device", [THREE_STATES, honeycomb(15)])
def test_very_slow_driving_gives_the_adiabatic_charge(device, omega):
    scenario = Scenario(
        device, GAPS, Polygon(square(12).vertices, [1, 1e-3, 2, 1]), drive=Drive(omega=omega)
    )
    assert driven_charge(scenario).charge == pytest.approx(
        pumped_charge(scenario).charge, abs=1e-9 + 1000 * omega
    )


def test_a_nearly_shorted_junction_reaches_its_limit_or_is_refused():
    def charge(alpha, omega=0.01):
        device = replace(THREE_STATES, alpha=alpha)
        return driven_charge(Scenario(device, GAPS, square(8), drive=Drive(omega=omega))).charge

    # The distance from the limit goes as 1/α.
    near, nearer = charge((1e4, 1, 1)), charge((1e5, 1, 1))
    assert charge((1e9, 1, 1)) == pytest.approx(nearer + (nearer - near) / 9, abs=1e-8)
    assert abs(charge((0.01, 1e-30, 0.01))) < 1e-9
    for alpha, omega in [((1e12, 1, 1), 0.01), ((1, 1e30, 0), 1), ((1, 1e-12, 1), 1e-12)]:
        with pytest.raises(ScenarioError, match="couplings differ"):
            charge(alpha, omega)


def test_very_fast_driving_follows_the_mean_rates():
    omega, angles = 1e6, np.linspace(0, 2 * np.pi, 400, endpoint=False)
    scenario = driven(CIRCLE, omega=omega, bias=4)
    rates = [
        counting.generators(scenario, dense.lowest(2), 10 * np.cos(a), 10 * np.sin(a))
        for a in angles
    ]
    w, into, out = np.mean(rates, axis=0)
    p = np.linalg.svd(w)[2][-1]
    expected = ((into - out) @ p).sum() / p.sum()
    assert driven_charge(scenario).current == pytest.approx(expected, rel=1e-4)


def test_an_undriven_device_obeys_the_fluctuation_dissipation_theorem():
    still = Scenario(
        honeycomb(8), GAPS, Ellipse((1, -0.5), (0, 0)), drive=Drive(omega=0.01, bias=1e-4)
    )
    result = driven_charge(still)
    assert result.variance == pytest.approx(2 * result.charge / 1e-4, rel=1e-5)
    assert result.charge > 0


def test_order_1_and_photon_energies_are_announced():
    assert (
        "order 0"
        in driven_charge(driven(one_island(("delta_1", "alpha_0")), omega=0.01)).notices[0]
    )
    assert "Photon" in driven_charge(driven(CIRCLE, omega=5)).notices[0]


def test_the_driven_state_lags_behind_equilibrium_and_ends_at_its_charge():
    scenario = driven(CIRCLE, omega=0.1)
    fast, slow = trace_driven(scenario, 201), trace_driven(driven(CIRCLE, omega=1e-7), 201)
    resting = occupation(CIRCLE, fast.x, fast.y)
    assert_allclose(slow.occupation, resting, atol=1e-4)
    assert fast.occupation[0].argmax() > resting[0].argmax() + 3
    assert_allclose(fast.transferred[:, -1], driven_charge(scenario).charge, atol=1e-9)
    assert_allclose(fast.transferred[:, 0], 0, atol=1e-12)


def test_a_single_box_has_the_textbook_charging_energy_and_period():
    circuit = Circuit(
        resistance=[1e6, 1e6],
        capacitance=[1e-16, 2e-16],
        gate_capacitance=[[3e-17, 1e-17]],
        ground_capacitance=[6e-17],
        offset_charge=[0.2],
        temperature=0.1,
    )
    e, kt = 1.602176634e-19, 1.380649e-24
    assert circuit.reduced.charging[0][0] == pytest.approx(e**2 / (2 * 4e-16) / kt)
    assert circuit.reduced.alpha[0] == pytest.approx(25812.807 / (4 * np.pi**2 * 1e6))
    scenario = Scenario(circuit, Plane("V_g1", "V_g2"), square(1e-3))
    assert occupation(scenario, [0.3 * e / 3e-17, 0], [0, 2.3 * e / 1e-17])[0] == pytest.approx(
        [0.5, 2.5]
    )


def test_three_states_are_equally_likely_at_the_nearest_triple_point():
    point = nearest_triple_point(pump_for(CIRCUIT), (0.002, 0.003))
    assert occupation(CIRCUIT, *point) == pytest.approx([1 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("part", "key", "value", "words"),
    [
        ("circuit", "capacitance", [400] * 3, "slip of units: for 400 aF, write 4e-16"),
        ("circuit", "resistance", [300] * 3, "slip of units: for 300 kΩ"),
        ("circuit", "temperature", 40, "slip of units: for 40 mK"),
        ("circuit", "temperature", 0, "circuit.temperature must be from"),
        ("circuit", "capacitance", [4e-16, -4e-16, 4e-16], r"circuit.capacitance\[1\]"),
        ("circuit", "gate_capacitance", [0, 2e-17], "one axis moves nothing"),
        ("circuit", "gate_capacitance", [[2e-17], [1e-17, 0]], "one for each gate"),
        ("plane", "y", "V_g3", "Known: V_g1, V_g2"),
        ("cycle", "radii", [1.6, 1.6], "slip of units"),
        ("view", "x", [0, 5], "view must span at most 200 electrons"),
        ("bounds", "x", [1, 0], r"bounds\.x must be"),
        ("drive", "bias", 15, "slip of units: for 15 µV"),
        ("drive", "omega", 0.1, "no 'omega' for a circuit"),
    ],
)
def test_a_circuits_likely_slips_are_named(part, key, value, words):
    data = DRIVEN[-2]["scenario"]
    with pytest.raises(ScenarioError, match=words):
        from_json(data | {part: data.get(part, {"y": [0, 0.005]}) | {key: value}})


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
@pytest.mark.slow
def test_a_sweep_gives_the_same_on_any_executor(pool):
    shares = []
    with pool(2) as executor:
        result = sweep(
            CIRCLE, "omega", [1e-5, 0.01, 0.1], executor=executor, progress=shares.append
        )
    assert_allclose(
        result.charge, [case["expected"]["driven_charge"] for case in DRIVEN[:3]], atol=1e-9
    )
    assert shares == pytest.approx([1 / 3, 2 / 3, 1])


def test_heating_a_device_equals_heating_its_circuit():
    pump = pump_for(CIRCUIT)
    x, y = ({f"delta_{i + 1}": w for i, w in enumerate(column)} for column in pump.gaps.slope.T)
    plane = Plane(x, y, dict(zip(("delta_1", "delta_2"), pump.gaps.origin, strict=True)))
    omega = 6.62607015e-34 * 4e6 / (1.380649e-23 * 0.04)
    reduced = Scenario(pump.device, plane, CIRCUIT.cycle, drive=Drive(omega=omega))
    errors = sweep(CIRCUIT, "temperature", [0.02, 0.08]).error
    assert_allclose(sweep(reduced, "temperature", [0.5, 2]).error, errors, rtol=1e-6)
    assert errors[1] > 100 * errors[0]


def test_a_shifted_cycle_keeps_its_target_and_a_refused_point_is_explained():
    result = sweep(CIRCLE, "shift", [(0, 0), (40, 40), (1e9, 0)])
    assert result.error[:2] == pytest.approx([driven_charge(CIRCLE).error, 1])
    assert np.isnan(result.error[2])
    assert "1 point(s) are left out" in result.notices[-1]


def test_raising_from_progress_cancels_a_sweep():
    def cancel(share):
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as executor, pytest.raises(KeyboardInterrupt):
        sweep(CIRCLE, "bias", np.linspace(0, 1, 50), executor=executor, progress=cancel)


def test_the_error_of_a_cycle_that_pumps_nothing_comes_with_a_notice():
    result = driven_charge(replace(CIRCLE, cycle=square(4, (30, 30))))
    assert (result.error < 1e-9, "intended charge is 0" in result.notices[0]) == (True, True)
