"""A cycle with a signal on each of several gates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.base import checks
from physics.base.arrays import Floats
from physics.base.errors import ScenarioError
from physics.model.devices.circuit import MAX_GATES

MAX_VERTICES = 100_000


@dataclass(frozen=True)
class Pulses:
    """A closed polygon in the space of 1 to 8 gates. Its first vertex is where the pump rests.

    gates: a Circuit's "V_g1"…, in V, or a Device's gaps "delta_1"…, in k_BT.
    vertices: rows with a value for each gate.
    durations: the relative time from each vertex to the next; equal by default.
    """

    gates: Sequence[str]
    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None = None

    def __post_init__(self) -> None:
        gates = _gate_names(self.gates)
        rows = checks.items("cycle.vertices", self.vertices, "rows with a value for each gate")
        if not 2 <= len(rows) <= MAX_VERTICES:
            raise ScenarioError(
                f"cycle.vertices must hold 2 to {MAX_VERTICES:,} points, but holds {len(rows):,}."
            )
        why = " (one for each of cycle.gates)"
        checks.store(
            self,
            gates=gates,
            vertices=tuple(
                checks.numbers(f"cycle.vertices[{i}]", row, len(gates), why)
                for i, row in enumerate(rows)
            ),
            durations=read_durations(self.durations, len(rows)),
        )

    @cached_property
    def _points(self) -> Floats:
        return np.array(self.vertices).T

    @property
    def center(self) -> tuple[float, ...]:
        """The middle of each gate's range."""
        return tuple(((self._points.min(axis=1) + self._points.max(axis=1)) / 2).tolist())

    @property
    def area(self) -> float:
        """NaN, as pulses lie in no plane."""
        return np.nan

    def _span(self, direction: Floats) -> tuple[float, float]:
        values = direction @ self._points
        return float(values.min()), float(values.max())


def read_durations(value: object, edges: int) -> tuple[float, ...] | None:
    if value is None:
        return None
    why = " (one for each edge, the closing one too)"
    durations = checks.numbers("cycle.durations", value, edges, why)
    if min(durations) <= 1e-14 * sum(durations):
        raise ScenarioError(
            "cycle.durations must each be positive (over 1e-14 of their sum), "
            f"but one is {min(durations):g}."
        )
    return durations


def _gate_names(value: object) -> tuple[str, ...]:
    words = checks.items("cycle.gates", value, 'names, such as ["V_g1", "V_g2"]')
    if not 1 <= len(words) <= MAX_GATES:
        raise ScenarioError(
            f"cycle.gates must name 1 to {MAX_GATES} gates, but names {len(words)}."
        )
    names: list[str] = []
    for i, word in enumerate(words):
        if not isinstance(word, str):
            raise ScenarioError(
                f'cycle.gates[{i}] must be a name, such as "V_g1", but is {checks.quote(word)}.'
            )
        if (name := checks.parameter_name(word)) in names:
            raise ScenarioError(f"cycle.gates names {checks.quote(name)} twice. Remove one.")
        names.append(name)
    return tuple(names)
