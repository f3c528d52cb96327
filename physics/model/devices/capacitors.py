"""The capacitors of a circuit diagram, from a Maxwell matrix or from a honeycomb's periods."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from physics.base import Floats, ScenarioError, checks, term
from physics.base.constants import elementary_charge
from physics.model.devices.device import MAX_ISLANDS


def _square(field: str, value: object) -> Floats:
    rows = checks.items(field, value, "rows")
    if not 1 <= len(rows) <= MAX_ISLANDS:
        raise ScenarioError(f"{field} must have 1 to {MAX_ISLANDS} rows, but has {len(rows)}.")
    why = " (one for each island)"
    return np.array(
        [checks.numbers(f"{field}[{i}]", r, len(rows), why) for i, r in enumerate(rows)]
    )


def of_maxwell(value: object, on_gates: Floats, others: Mapping[str, Any]) -> dict[str, Any]:
    """The fields `capacitance` and `ground_capacitance` of a Circuit with this Maxwell matrix.

    `on_gates` is each island's capacitance to all gates, and `others` holds the Circuit's other
    fields. What these leave of an island's total goes to its lead, or for an inner island to the
    ground.
    """
    if "capacitance" in others:
        raise ScenarioError("circuit must have 'maxwell' or 'capacitance', but has both.")
    matrix = _square("circuit.maxwell", value)
    count, between, rounding = len(matrix), -np.diag(matrix, 1), 1e-9 * np.abs(matrix).max()
    chain = np.diag(np.diag(matrix)) - np.diag(between, 1) - np.diag(between, -1)
    if np.abs(matrix - chain).max() > rounding or np.any(between < 0):
        raise ScenarioError(
            f"{term('circuit.maxwell')} must be symmetric, with minus each junction's capacitance "
            "beside the diagonal and 0 elsewhere."
        )
    given, ground = others.get("ground_capacitance"), np.zeros(count)
    if given is not None:
        ground += checks.numbers("circuit.ground_capacitance", given, count)
    rest = matrix.sum(axis=1) - on_gates - ground
    if rest.min() < -rounding:
        i = int(rest.argmin())
        raise ScenarioError(
            f"{term('circuit.maxwell')}[{i}][{i}] must be at least {matrix[i, i] - rest[i]:g} F, "
            f"the sum of that island's other capacitances, but is {matrix[i, i]:g} F."
        )
    rest[rest < rounding] = 0
    left, right = rest[[0, -1]] / (2 if count == 1 else 1)
    ground[1:-1] += rest[1:-1]
    return {
        "capacitance": [left, *between, right],
        "ground_capacitance": ground if ground.any() else given,
    }


def of_periods(value: object) -> list[float] | list[list[float]]:
    """The field `gate_capacitance` of a Circuit whose honeycomb has these periods in V."""
    field = "circuit.periods"
    rows = checks.items(field, value, "numbers, or of rows")
    nested = bool(rows) and isinstance(rows[0], list | tuple | np.ndarray)
    periods = _square(field, rows if nested else np.diag(checks.numbers(field, rows[:9])))
    if np.linalg.matrix_rank(periods) < len(periods) or np.abs(periods).max() < 1e-9:
        raise ScenarioError(
            f"{term(field)} must be steps in V of different directions, and none 0."
        )
    gates = elementary_charge * np.linalg.inv(periods.T)
    gates[np.abs(gates) < 1e-9 * np.abs(gates).max()] = 0
    if gates.min() < 0:
        raise ScenarioError(
            f"{term(field)} must give positive gate capacitances. With cross-talk, a step that "
            "adds an electron to one island alone raises its own gate and lowers the other, as "
            "in [[0.008, -0.001], [-0.002, 0.007]]."
        )
    result: list[float] | list[list[float]] = (gates if nested else np.diag(gates)).tolist()
    return result
