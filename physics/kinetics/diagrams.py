"""The diagrams of the instantaneous kernel, from rules 1 to 6 of the paper.

Time runs to the right. The Keldysh contour goes forwards along its upper branch, and back along
the lower one. A tunnelling line joins two vertices. Along the contour, an electron leaves an island
at the line's start, and returns to it at the end. It leaves to the left, as in the paper, except
through the last junction.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from physics.base import Floats
from physics.model.devices.lattice import hops
from physics.model.laws.rate_law import RateLaw

State = tuple[int, ...]


@dataclass(frozen=True)
class TunnellingLine:
    junction: int
    start: int  # vertices are counted in the order of time
    end: int


@dataclass(frozen=True)
class Diagram:
    """branches: for each vertex, 0 if it lies on the upper branch and 1 on the lower.
    states: those on the upper and the lower branch, before each vertex and after the last.
    """

    branches: tuple[int, ...]
    lines: tuple[TunnellingLine, ...]
    states: tuple[tuple[State, State], ...]

    @property
    def sign(self) -> int:
        """Rule 5: the prefactor is −i times this."""
        return -1 if sum(self.branches) % 2 else 1

    def runs_forwards(self, line: TunnellingLine) -> bool:
        """Rule 4: a line gives α⁻(ω) if it runs forwards along the contour, and else α⁺(ω)."""
        start, end = (
            (self.branches[v], -v if self.branches[v] else v) for v in (line.start, line.end)
        )
        return start < end

    def resolvent(self, vertex: int, energy: Mapping[State, float]) -> tuple[float, list[int]]:
        """Rule 2: the time after this vertex gives 1/ΔE, with ΔE = gap + Σ sign · ω + i0.

        Returns that gap, and the sign of each line's ω: +1 if it runs to the left, −1 if to the
        right, and 0 if it is not there at that time.
        """
        upper, lower = self.states[vertex + 1]
        signs = [(line.end <= vertex) - (line.start <= vertex) for line in self.lines]
        return energy[lower] - energy[upper], signs


def diagrams(
    to: State, origin: State, states: Collection[State], junctions: Collection[int], order: int = 1
) -> Iterator[Diagram]:
    """Rules 1 and 3: all with `order` lines that lead from `origin` to `to` through `states`.

    Rule 5's sign for lines that cross is left out. They cannot cross at order 1, nor on one island
    with two states.
    """
    entering = hops(len(origin)).copy()
    entering[-1] *= -1
    for pairs, chosen, branches in itertools.product(
        _pairings(order),
        itertools.product(junctions, repeat=order),
        itertools.product((0, 1), repeat=2 * order),
    ):
        lines = tuple(
            TunnellingLine(junction, *pair) for junction, pair in zip(chosen, pairs, strict=True)
        )
        changes = np.zeros((2 * order + 1, 2, len(origin)), dtype=int)
        for line in lines:
            for vertex, way in ((line.start, -1), (line.end, 1)):
                # On the lower branch, the contour runs against time.
                branch = branches[vertex]
                changes[vertex + 1, branch] = (-way if branch else way) * entering[line.junction]
        course = tuple((tuple(a), tuple(b)) for a, b in (origin + changes.cumsum(axis=0)).tolist())
        if course[-1] == (to, to) and all(each in states for pair in course for each in pair):
            yield Diagram(branches, lines, course)


def _pairings(order: int) -> list[list[tuple[int, int]]]:
    """The ways to join the vertices by directed lines, so that every vertical cut meets one."""
    found = []
    for vertices in itertools.permutations(range(2 * order)):
        pairs = list(zip(vertices[::2], vertices[1::2], strict=True))
        is_irreducible = all(
            any(min(pair) <= cut < max(pair) for pair in pairs) for cut in range(2 * order - 1)
        )
        if is_irreducible and pairs == sorted(pairs, key=min):
            found.append(pairs)
    return found


def first_order_value(
    diagram: Diagram, energy: Mapping[State, float], alpha: Floats, law: RateLaw
) -> tuple[float, float]:
    """Rule 6 for one line: the ω at the resolvent's pole, and the diagram's real part in k_BT/ħ.

    The imaginary part is a principal value, and cancels that of the diagram's mirror image.
    """
    (line,), (gap, (way,)) = diagram.lines, diagram.resolvent(0, energy)
    pole = -way * gap
    # α⁺(ω) is the rate law at the cost ω, and α⁻(ω) = α⁺(−ω).
    cost = np.array([-pole if diagram.runs_forwards(line) else pole])
    weight = alpha[line.junction] * law.rate(cost, np.array([line.junction]))[0]
    return pole, float(-diagram.sign * np.pi * weight)
