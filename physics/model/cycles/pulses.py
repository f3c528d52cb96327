"""A cycle with a signal on each of several gates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physics.base import Floats, ScenarioError, checks
from physics.model.cycles.pieces import Edges
from physics.model.cycles.plane import GateAxes, Plane
from physics.model.cycles.shape import StraightEdges

MAX_GATES = 8
_FEW_EDGES = 100


@dataclass(frozen=True)
class Pulses(StraightEdges):
    """A closed polygon in the space of 1 to 8 gates. Its first vertex is where the pump rests.

    gates: a Circuit's "V_g1"…, in V, or a Device's gaps "delta_1"…, in k_BT.
    vertices: n ≥ 2 rows with a value for each gate. The gates ramp steadily from each row to the
        next, and from the last back to the first.
    durations: the n ramps' relative times; equal by default.

    Lowering each gap in turn hands one electron along three islands:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01] * 4, delta=[0, 0, 0], states="lowest")
    >>> pulses = ip.Pulses(
    ...     gates=["delta_1", "delta_2", "delta_3"],
    ...     vertices=[(20, 20, 20), (-60, 20, 20), (20, -60, 20), (20, 20, -60)],
    ... )
    >>> round(ip.pumped_charge(ip.Scenario(device, cycle=pulses)).charge, 4)
    1.0
    """

    gates: Sequence[str]
    vertices: Sequence[Sequence[float]]
    durations: Sequence[float] | None = None

    key = "pulses"
    is_loop = False
    rests = True

    def __post_init__(self) -> None:
        checks.store(self, gates=gate_names(self.gates))
        what, why = "rows with a value for each gate", " (one for each of cycle.gates)"
        self._store_vertices(2, what, len(self.gates), why)

    @property
    def center(self) -> tuple[float, ...]:
        """The middle of each gate's range."""
        return tuple(((self.points.min(axis=1) + self.points.max(axis=1)) / 2).tolist())

    @property
    def working_point(self) -> Sequence[float]:
        return self.vertices[0]

    @property
    def area(self) -> float:
        """NaN, as pulses lie in no plane."""
        return np.nan

    def axes(self, plane: Plane) -> GateAxes:
        return GateAxes(tuple(self.gates), plane.origin)

    def pieces(self) -> Edges:
        """A sampled waveform's edges are joined where they lie in line, to save solving time."""
        edges = super().pieces()
        return edges.joined() if len(edges) > _FEW_EDGES else edges

    def through(self, points: Floats, durations: Sequence[float] | None = None) -> "Pulses":
        """Other pulses on the same gates, with straight edges through `points` (n, gates)."""
        return Pulses(self.gates, points.tolist(), durations)


def gate_names(value: object) -> tuple[str, ...]:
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
