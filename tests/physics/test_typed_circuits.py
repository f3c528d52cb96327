import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge

import physics
from physics import Circuit, Drive, Ellipse, Plane, Scenario, ScenarioError
from physics.kinetics.fields import conductance
from tests.physics.devices import pump

CIRCUIT = Circuit(**pump().circuit() | {"resistance": [2e5, 5e5, 3e5]})
PLANE = Plane("V_g1", "V_g2")


def typed(**keys):
    data = json.loads(physics.to_json(Scenario(CIRCUIT, PLANE, Ellipse((0, 0), (1e-3, 1e-3)))))
    data["circuit"] = {k: v for k, v in (data["circuit"] | keys).items() if v is not None}
    return physics.from_json(data).device


@pytest.mark.parametrize("islands", [1, 2, 3])
def test_a_typed_maxwell_matrix_is_the_circuit_s(islands):
    matrix = 9e-16 * np.eye(islands) - 3e-16 * (np.eye(islands, k=1) + np.eye(islands, k=-1))
    others = {"resistance": [3e5] * (islands + 1), "temperature": 0.05}
    circuit = Circuit.from_maxwell(matrix, gate_capacitance=[2e-17] * islands, **others)
    np.testing.assert_allclose(circuit.maxwell, matrix)


def test_a_typed_period_adds_one_electron_to_its_island():
    periods = [[0.008, -0.001], [-0.002, 0.007]]
    circuit = typed(
        periods=periods, maxwell=CIRCUIT.maxwell.tolist(), capacitance=None, gate_capacitance=None
    )
    np.testing.assert_allclose(circuit.maxwell, CIRCUIT.maxwell)
    scenario = Scenario(circuit, PLANE, Ellipse((0, 0), (0, 0)))
    added = physics.occupation(scenario, *np.transpose(periods)) - physics.occupation(
        scenario, [0], [0]
    )
    np.testing.assert_allclose(added, np.eye(2), atol=1e-9)
    plain = typed(periods=[0.008, 0.004], gate_capacitance=None)
    np.testing.assert_allclose(plain.gate_capacitance, elementary_charge / np.array([0.008, 0.004]))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"maxwell": [[8e-16, -4e-16], [-4e-16, 8e-16]]}, "but has both"),
        ({"periods": [0.008, 0.008]}, "but has both"),
        ({"maxwell": [[8e-16, 4e-16], [4e-16, 8e-16]], "capacitance": None}, "minus each"),
        ({"maxwell": [[4e-16, -4e-16], [-4e-16, 8e-16]], "capacitance": None}, "at least 4.2"),
        ({"periods": [0.008, 0], "gate_capacitance": None}, "none 0"),
        ({"periods": [[0.008, 0.001], [0, 0.007]], "gate_capacitance": None}, "lowers the other"),
    ],
)
def test_a_wrongly_typed_circuit_names_its_cause(keys, cause):
    with pytest.raises(ScenarioError, match=cause):
        typed(**keys)


def test_the_conductance_is_the_driven_current_over_a_small_bias():
    sample = pump().window((1, 1), (2, 2), (0.5, 0.5))
    for point in sample.triple_points()[:2] + np.array([2e-4, -1e-4]):
        scenario = Scenario(CIRCUIT, PLANE, Ellipse(point, (0, 0)))
        currents = [
            physics.driven_charge(replace(scenario, drive=Drive(frequency=1e6, bias=bias))).current
            for bias in (1e-8, -1e-8)
        ]
        expected = (currents[0] - currents[1]) / 2e-8
        assert conductance(scenario, *point) == pytest.approx(expected, rel=1e-4, abs=0)
