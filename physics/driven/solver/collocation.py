"""The periodic solution of a linear equation dp/dt = G(t) p + s(t), on a given mesh.

Within each time step p is a polynomial, given by its values at a few nodes (Radau collocation).
This is stable however far the fastest rate exceeds the steps. We write it in its discontinuous
Galerkin form, where a step's polynomial may start with a jump from the end of the step before. The
equation that runs backwards in time then has the same matrices, transposed.

Each step is first solved for every possible start, so all steps can be solved at once. Their
product is the map over one period, whose fixed point is the periodic solution.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import jacobi_nodes
from physics.base import Floats, OutOfReachError, in_blocks

# Steps are solved in batches whose matrices have about this many entries in all.
_BATCH_ENTRIES = 500_000
# Solved steps are kept in memory up to this many numbers. Later stages are solved again when they
# are needed.
_KEPT_ENTRIES = 15_000_000
# Up to this many states, `_multiply_in_pairs` beats a loop over the steps, though it multiplies
# more matrices.
_SMALL = 12


@dataclass(frozen=True)
class Radau:
    """A collocation rule for one step, whose time runs from 0 to 1."""

    nodes: Floats  # on (0, 1]
    weights: Floats
    to_legendre: Floats
    at_start: Floats  # values at the nodes → the polynomial's value at 0
    derivative: Floats  # the weighted derivative, with the jump from the step before

    @property
    def at_end(self) -> Floats:
        last: Floats = np.eye(len(self.nodes))[-1]
        return last


@cache
def radau(size: int) -> Radau:
    nodes = np.append(jacobi_nodes(size - 1, 1, 0), 1)
    to_legendre = np.linalg.inv(legendre.legvander(nodes, size - 1))
    weights, at_start = to_legendre[0], (-1.0) ** np.arange(size) @ to_legendre
    slopes = 2 * legendre.legvander(nodes, size - 2) @ legendre.legder(to_legendre)
    derivative = weights[:, None] * slopes + np.outer(at_start, at_start)
    return Radau((nodes + 1) / 2, weights, to_legendre, at_start, derivative)


Generator = Callable[[Floats], Floats]


class PeriodicSystem:
    """The equation on a mesh, which can be solved for any source s.

    Each list has an entry for each stage, and its arrays run over (steps, nodes, …). Rates and
    sources are already multiplied by the time that their node stands for. A stage's generator makes
    the matrices G from its rates. Its handover is the matrix that takes p to the next stage's
    states.
    """

    def __init__(
        self,
        rule: Radau,
        weighted_rates: list[Floats],
        generators: list[Generator],
        handovers: list[Floats],
    ) -> None:
        self._rule, self._handovers = rule, handovers
        self._stages = list(zip(weighted_rates, generators, strict=True))

    def forward(self, sources: list[Floats]) -> list[Floats]:
        """The periodic solution. Of the many, it is the one whose entries sum to 0 at the start."""
        steps = [
            partial(self._steps, *stage, source, self._rule.at_start, adjoint=False)
            for stage, source in zip(self._stages, sources, strict=True)
        ]
        return _periodic(steps, self._rule.at_end, self._handovers, adjoint=False)

    def backward(self, sources: list[Floats]) -> list[Floats]:
        """The solution of −dh/dt = Gᵀh + s, up to a constant that may grow with time."""
        steps = [
            partial(self._steps, rates[::-1], generate, s[::-1], self._rule.at_end, adjoint=True)
            for (rates, generate), s in zip(self._stages[::-1], sources[::-1], strict=True)
        ]
        back = [self._handovers[k - 1].T for k in reversed(range(len(sources)))]
        return [h[::-1] for h in _periodic(steps, self._rule.at_start, back, adjoint=True)][::-1]

    def _steps(
        self, rates: Floats, generate: Generator, source: Floats, entry: Floats, *, adjoint: bool
    ) -> Floats:
        """Solves each step for any start, as (steps, nodes, n, n + 1).

        A step that starts from the vector v has the values `result[step] @ [*v, 1]` at its nodes.
        """
        count, nodes, n = source.shape
        fixed = self._rule.derivative[:, None, :, None] * np.eye(n)[:, None]
        result = np.empty((count, nodes, n, n + 1))
        result[..., :n], result[..., n] = entry[:, None, None] * np.eye(n), source
        batch, diagonal = max(1, _BATCH_ENTRIES // (nodes * n) ** 2), np.arange(nodes)
        for block in in_blocks(count, batch):
            part = result[block]
            generator = generate(rates[block])
            matrix = np.repeat(fixed[None], len(part), axis=0)
            matrix[:, diagonal, :, diagonal] -= generator.swapaxes(0, 1)
            matrix = matrix.reshape(len(part), nodes * n, -1)
            right = part.reshape(len(part), nodes * n, -1)
            try:
                solution = np.linalg.solve(matrix.mT if adjoint else matrix, right)
            except np.linalg.LinAlgError:
                raise OutOfReachError(
                    "Electrons hop too often in one period for the driven pump to be computed. "
                    "Lower the couplings α, or raise the frequency."
                ) from None
            part[:] = solution.reshape(part.shape)
        return result


def _periodic(
    stages: Sequence[Callable[[], Floats]],
    leaving: Floats,
    handovers: list[Floats],
    *,
    adjoint: bool,
) -> list[Floats]:
    """Finds the start that one period gives back, and from it the values at all nodes.

    Each of `stages` is a function that solves that stage's steps. `leaving` holds the weights that
    turn a step's values at its nodes into the start of the next step.
    """

    def solved(k: int) -> tuple[Floats, Floats]:
        steps = stages[k]()
        return steps, _products(steps, leaving)

    kept, entries = {}, 0
    # The maps from the period's start to the start of each stage, and last to the period's end
    so_far = [np.eye(handovers[-1].shape[0] + 1)]
    for k, handover in enumerate(handovers):
        steps, products = solved(k)
        if (entries := entries + steps.size) < _KEPT_ENTRIES or len(stages) == 1:
            kept[k] = steps, products
        through = products[-1] @ so_far[-1]
        so_far.append(np.concatenate([handover @ through[:-1], through[-1:]]))
    start, solution = _fixed_point(so_far.pop(), adjoint=adjoint), []
    for k, reached in enumerate(so_far):
        steps, products = kept.pop(k) if k in kept else solved(k)
        solution.append(np.einsum("snab,sb->sna", steps, products[:-1] @ (reached @ start)))
    return solution


def _products(steps: Floats, leaving: Floats) -> Floats:
    """The map from a stage's start to the start of each step, and last to the stage's end."""
    count, _, n, _ = steps.shape
    products = np.zeros((count + 1, n + 1, n + 1))
    products[0], products[1:, n, n] = np.eye(n + 1), 1
    np.einsum("n,snab->sab", leaving, steps, out=products[1:, :n])
    if n > _SMALL:
        for k in range(1, count):
            products[k + 1] = products[k + 1] @ products[k]
    else:
        _multiply_in_pairs(products)
    return products


def _multiply_in_pairs(products: Floats) -> None:
    """Multiply each matrix by all earlier ones, in place."""
    if len(products) > 1:
        products[1::2] = products[1::2] @ products[:-1:2]
        _multiply_in_pairs(products[1::2])
        products[2::2] = products[2::2] @ products[1:-1:2]


def _fixed_point(period: Floats, *, adjoint: bool) -> Floats:
    """The vector [*v, 1] that the map over one period leaves unchanged, with Σ v = 0."""
    n = len(period) - 1
    # We need 1 − the map, which is tiny in a fast pump, so subtracting would lose its digits. Since
    # probability is conserved, its diagonal follows from the other entries instead.
    loss, same = -period[:n, :n], np.arange(n)
    loss[same, same] = 0
    loss[same, same] = -loss.sum(axis=1 if adjoint else 0)
    scale = np.abs(loss).max() or 1.0
    # That matrix is singular. A further row and column of ones add the condition Σ v = 0.
    bordered = np.ones((n + 1, n + 1))
    bordered[:n, :n], bordered[n, n] = loss / scale, 0
    try:
        inverse = np.linalg.inv(bordered)
    except np.linalg.LinAlgError:
        inverse = np.full_like(bordered, np.inf)
    if not np.abs(inverse).max() < 1e11 * min(1, 1e3 * scale):
        raise OutOfReachError(
            "This pump has no periodic state in practice: an electron stays trapped for over ten "
            "billion cycles. Lower the frequency, or choose a cycle that lets every island empty."
        )
    return np.append(inverse[:n, :n] @ period[:n, n] / scale, 1)
