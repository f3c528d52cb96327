"""A circuit's Maxwell matrix and its honeycomb's periods, as the Circuit tab lets one type them."""

from dataclasses import replace
from typing import Any

import numpy as np

from physics import Circuit, Scenario, ScenarioError
from physics.base import Floats, checks
from physics.base.constants import elementary_charge
from physics.model.devices.circuit import PLAUSIBLE

from ..notation.messages import page_text
from ..notation.quantities import read_number

# The unit shown, its size, and the range in which a bare number is taken to be in it.
_UNITS = {"maxwell": ("aF", 1e-18, PLAUSIBLE["capacitance"][:2]), "periods": ("mV", 1e-3, (0, 1e9))}


def _matrices(circuit: Circuit) -> dict[str, Floats]:
    """Periods need one gate for each island, and no two that act alike."""
    gates = circuit.gates
    if gates.shape[1] != circuit.islands or np.linalg.matrix_rank(gates) < circuit.islands:
        return {"maxwell": circuit.maxwell}
    return {"maxwell": circuit.maxwell, "periods": elementary_charge * np.linalg.inv(gates).T}


def typed_forms(circuit: Circuit) -> dict[str, list[list[str]]]:
    return {
        name: [[f"{value / _UNITS[name][1] + 0:.6g}" for value in row] for row in matrix]
        for name, matrix in _matrices(circuit).items()
    }


def with_matrix(scenario: Scenario, name: object, rows: object) -> Scenario:
    """An entry whose text is as it was shown keeps all its digits."""
    circuit = scenario.device
    if not isinstance(circuit, Circuit):
        raise ScenarioError("Only a circuit has capacitances to type in.")
    kind = checks.choice("The matrix", name, _matrices(circuit))
    matrix, shown = _matrices(circuit)[kind].copy(), typed_forms(circuit)[kind]
    texts = [checks.items("A row", row, "texts") for row in checks.items("It", rows, "rows")]
    if [len(row) for row in texts] != [len(matrix)] * len(matrix):
        raise ScenarioError(f"The matrix must have {len(matrix)} rows and columns.")
    unit, _, likely = _UNITS[kind]
    for i, k in np.ndindex(matrix.shape):
        if texts[i][k] != shown[i][k]:
            label = f"Row {i + 1}, column {k + 1}"
            matrix[i, k] = read_number(label, str(texts[i][k]), unit, likely)
    try:
        return replace(scenario, device=_with(circuit, kind, matrix))
    except ScenarioError as error:
        raise ScenarioError(page_text(error.message, circuit.islands)) from error


def _with(circuit: Circuit, kind: str, matrix: Floats) -> Circuit:
    others: dict[str, Any] = {
        name: getattr(circuit, name)
        for name in ("resistance", "temperature", "offset_charge", "ground_capacitance", "leads")
    }
    if kind == "periods":
        return Circuit.from_periods(matrix.tolist(), capacitance=circuit.capacitance, **others)
    if ground := circuit.ground_capacitance:
        # An inner island's is what its total leaves.
        outer = (0, circuit.islands - 1)
        others["ground_capacitance"] = [c if i in outer else 0 for i, c in enumerate(ground)]
    return Circuit.from_maxwell(
        matrix.tolist(), gate_capacitance=circuit.gate_capacitance, **others
    )
