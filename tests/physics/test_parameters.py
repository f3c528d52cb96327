from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import physics
from physics import Circuit, Device, Drive, Plane, Scenario, ScenarioError, driven_charge, sweep
from physics.model.editing.parameters import unit_of, value_of, with_value
from tests.physics.cotunnelling import bose
from tests.scenarios import GAPS, LAB, honeycomb, square

DEVICE = Scenario(honeycomb(30, 20), GAPS, square(16), drive=Drive(omega=0.01))
BOX = Circuit(
    resistance=[2e5, 3e5], capacitance=[2e-16, 3e-16], gate_capacitance=[2e-17], temperature=0.02
)
E, K = 1.602176634e-19, 1.380649e-23


@pytest.mark.parametrize(
    ("scenario", "names", "value", "unit", "changed"),
    [
        (DEVICE, "alpha_1 device.alpha[1]", 0.02, "", {"alpha": (0.01, 0.02, 0.01)}),
        (DEVICE, "alpha", 0.02, "", {"alpha": [0.02] * 3}),
        (DEVICE, "E_C e_c charging", 60, "k_BT", {"charging": [[60, 40], [40, 60]]}),
        (DEVICE, "E_CM charging_12 charging[1][0]", 5, "k_BT", {"charging": [[30, 5], [5, 30]]}),
        (DEVICE, "charging_11 E_CL", 40, "k_BT", {"charging": [[40, 20], [20, 30]]}),
        (LAB, "resistance_1 circuit.resistance[1]", 1e5, "Ω", {"resistance": [3e5, 1e5, 3e5]}),
        (LAB, "resistance", 1e5, "Ω", {"resistance": [1e5] * 3}),
        (LAB, "offset_charge_0 offset_charge[0]", 0.1, "e", {"offset_charge": [0.1, 0]}),
        (LAB, "ground_capacitance_1", 1e-17, "F", {"ground_capacitance": [0, 1e-17]}),
        (
            LAB,
            "gate_capacitance_0_1",
            1e-18,
            "F",
            {"gate_capacitance": [[2e-17, 1e-18], [0, 2e-17]]},
        ),
        (LAB, "gate_capacitance[1]", 1e-17, "F", {"gate_capacitance": [2e-17, 1e-17]}),
        (LAB, "temperature circuit.temperature", 0.1, "K", {"temperature": 0.1}),
    ],
)
def test_a_parameter_answers_to_the_pages_name_and_the_files(scenario, names, value, unit, changed):
    expected = replace(scenario, device=replace(scenario.device, **changed))
    for name in names.split():
        assert with_value(scenario, name, value) == expected
        assert (value_of(expected, name), unit_of(scenario, name)) == (value, unit)
    assert sweep(scenario, name, [value]).error == pytest.approx(driven_charge(expected).error)


def test_a_parameter_on_an_axis_moves_the_working_point_and_no_other_parameter():
    assert with_value(DEVICE, "delta_2", 3) == replace(DEVICE, cycle=square(16, (0, 3)))
    mixed = replace(
        DEVICE, plane=Plane({"delta_1": 1, "delta_2": 1}, {"delta_1": -1, "delta_2": 1})
    )
    moved = with_value(replace(mixed, cycle=square(16, (1, 2))), "delta[0]", 5)
    assert (value_of(moved, "delta_1"), value_of(moved, "delta_2")) == (5, 3)


def test_a_gates_voltage_acts_as_an_offset_charge():
    by_gate = sweep(LAB, "V_g1", [LAB.cycle.center[0] + 0.02 * E / 2e-17])
    assert_allclose(by_gate.error, sweep(LAB, "offset_charge_0", [0.02]).error, rtol=1e-6)


@pytest.mark.parametrize("name", ["resistance_3", "resistence_0", "E_C", "V_g3", ""])
def test_an_unknown_parameter_is_refused_with_the_known_ones(name):
    with pytest.raises(ScenarioError, match=r"has no parameter.*Known: resistance, resistance_0"):
        sweep(LAB, name, [1])


def test_heating_a_device_keeps_its_bandwidth_over_its_frequency():
    drive = Drive(omega=0.01, bandwidth=0.02, cotunnelling=True)
    halved = Scenario(
        honeycomb(15, 10), GAPS, square(8), drive=replace(drive, omega=0.005, bandwidth=0.01)
    )
    heated = sweep(replace(DEVICE, drive=drive), "temperature", [2])
    assert heated.charge == pytest.approx(driven_charge(halved).charge)


def test_one_island_at_rest_carries_the_orthodox_current():
    gaps, bias = np.array([-3.0, 0.5, 9]), 4.0
    scenario = Scenario(Device([0.01, 0.003], [0], [[500]]), drive=Drive(bias=bias))
    in_left, out_left = 0.01 * bose(gaps - bias / 2), 0.01 * bose(bias / 2 - gaps)
    in_right, out_right = 0.003 * bose(gaps + bias / 2), 0.003 * bose(-gaps - bias / 2)
    expected = (in_left * out_right - out_left * in_right) / (
        in_left + out_left + in_right + out_right
    )
    assert_allclose(sweep(scenario, "delta_1", gaps).current, 2 * np.pi * expected, rtol=1e-10)


def test_coulomb_oscillations_peak_at_half_the_series_conductance():
    scenario = Scenario(BOX, drive=Drive(bias=1e-9))
    current = sweep(scenario, "V_g1", E / 2e-17 * np.array([0.5, 1, 1.5, -7.5])).current
    assert_allclose(current / 1e-9 * 5e5, [0.5, 0, 0.5, 0.5], atol=1e-6)


def test_in_the_blockade_the_direct_current_is_that_of_cotunnelling():
    cold, bias = replace(BOX, temperature=0.002), 2e-6
    result = driven_charge(Scenario(cold, drive=Drive(bias=bias, cotunnelling=True)))
    # Averin and Nazarov's current, with both virtual states at E_C.
    scale = 1.054571817e-34 / (12 * np.pi * E**2 * 2e5 * 3e5) * (4 * 5.2e-16 / E**2) ** 2
    expected = scale * ((E * bias) ** 2 + (2 * np.pi * K * 0.002) ** 2) * bias
    assert result.current == pytest.approx(expected, rel=1e-3, abs=0)
    assert (
        f"current is {expected:.2g} A"
        in driven_charge(Scenario(cold, drive=Drive(bias=bias))).notices[0]
    )


def test_a_scenario_at_rest_survives_its_file():
    for plane in (Plane(), Plane(origin={"V_g1": 4e-3})):
        scenario = Scenario(BOX, plane, drive=Drive(bias=1e-5))
        assert physics.from_json(physics.to_json(scenario)) == scenario
    assert "cycle" not in physics.to_json(scenario)


@pytest.mark.parametrize(
    "call",
    [
        physics.pumped_charge,
        physics.trace_cycle,
        physics.optimize,
        lambda scenario: physics.trace_cycle(scenario, driven=True),
        lambda scenario: physics.density(scenario, 0, 0),
        lambda scenario: physics.occupation(scenario, 0, 0),
        lambda scenario: physics.sample_waveform(scenario, 8),
        lambda scenario: physics.load_waveform(scenario, b"0,0\n1,0\n0,1\n"),
        lambda scenario: sweep(scenario, "shift", [(0, 0)]),
        lambda scenario: sweep(scenario, "frequency", [1e6]),
    ],
)
def test_what_needs_a_cycle_says_so(call):
    with pytest.raises(ScenarioError, match="needs a plane and a cycle"):
        call(Scenario(BOX, drive=Drive(bias=1e-5)))
