"""The periodic solution of a linear equation dp/dt = G(t) p + s(t), on a given mesh.

Radau collocation, in its discontinuous Galerkin form: it is stable however stiff the equation,
all steps are solved in one batch, and its adjoint is the same matrix transposed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from physics.model.arrays import Floats
from physics.model.checks import ScenarioError
from physics.model.interrupt import checkpoint

_BATCH_ENTRIES = 4_000_000


@dataclass(frozen=True)
class Radau:
    nodes: Floats  # on (0, 1]
    weights: Floats
    to_legendre: Floats
    at_start: Floats  # values at the nodes → the polynomial's value at 0
    derivative: Floats  # the weighted derivative, with the jump from the step before


@cache
def radau(size: int) -> Radau:
    nodes = np.append(roots_jacobi(size - 1, 1, 0)[0], 1)
    to_legendre = np.linalg.inv(legendre.legvander(nodes, size - 1))
    weights, at_start = to_legendre[0], (-1.0) ** np.arange(size) @ to_legendre
    slopes = 2 * legendre.legvander(nodes, size - 2) @ legendre.legder(to_legendre)
    derivative = weights[:, None] * slopes + np.outer(at_start, at_start)
    return Radau((nodes + 1) / 2, weights, to_legendre, at_start, derivative)


class PeriodicSystem:
    """Arrays run over (steps, nodes, …). Hop rates and sources include their node's weight.

    `generator` makes the matrices G from the rates.
    """

    def __init__(
        self, rule: Radau, weighted_rates: Floats, generator: Callable[[Floats], Floats]
    ) -> None:
        self._rule, self._rates, self._generator = rule, weighted_rates, generator

    def forward(self, source: Floats) -> Floats:
        """The solution whose entries sum to zero at the start."""
        steps = self._steps(source, self._rule.at_start, adjoint=False)
        return _close(steps, steps[:, -1], adjoint=False)

    def backward(self, source: Floats) -> Floats:
        """The solution of −dh/dt = Gᵀh + s, up to a constant that may grow with time."""
        rule = self._rule
        steps = self._steps(source, np.eye(len(rule.nodes))[-1], adjoint=True)[::-1]
        starts = np.einsum("n,snab->sab", rule.at_start, steps)
        return _close(steps, starts, adjoint=True)[::-1]

    def _steps(self, source: Floats, entry: Floats, *, adjoint: bool) -> Floats:
        """Each step's nodes as an affine function of what enters it, (steps, nodes, n, n + 1)."""
        count, nodes, n = source.shape
        fixed = self._rule.derivative[:, None, :, None] * np.eye(n)[:, None]
        result = np.empty((count, nodes, n, n + 1))
        result[..., :n], result[..., n] = entry[:, None, None] * np.eye(n), source
        batch, diagonal = max(1, _BATCH_ENTRIES // (nodes * n) ** 2), np.arange(nodes)
        for first in range(0, count, batch):
            checkpoint()
            part = result[first : first + batch]
            generator = self._generator(self._rates[first : first + batch])
            matrix = np.repeat(fixed[None], len(part), axis=0)
            matrix[:, diagonal, :, diagonal] -= generator.swapaxes(0, 1)
            matrix = matrix.reshape(len(part), nodes * n, -1)
            right = part.reshape(len(part), nodes * n, -1)
            try:
                solution = np.linalg.solve(matrix.mT if adjoint else matrix, right)
            except np.linalg.LinAlgError:
                raise ScenarioError(
                    "Electrons hop too often in one period for the driven pump to be computed. "
                    "Lower the couplings α, or raise the frequency."
                ) from None
            part[:] = solution.reshape(part.shape)
        return result


def _close(steps: Floats, exits: Floats, *, adjoint: bool) -> Floats:
    """Chain the steps, and find the start that the whole period gives back."""
    count, n = len(steps), steps.shape[2]
    chain = np.zeros((count + 1, n + 1, n + 1))
    chain[0], chain[1:, :n], chain[1:, n, n] = np.eye(n + 1), exits, 1
    # Products of all earlier steps, by doubling.
    for shift in (2**k for k in range(count.bit_length())):
        chain[shift:] = chain[shift:] @ chain[:-shift]
    # In a fast pump one period changes little. Taking the diagonal from the other entries, by the
    # conservation of probability, keeps that little exact.
    loss = -chain[-1, :n, :n]
    np.fill_diagonal(loss, 0)
    np.fill_diagonal(loss, -loss.sum(axis=int(adjoint)))
    scale = np.abs(loss).max() or 1.0
    bordered = np.ones((n + 1, n + 1))
    bordered[:n, :n], bordered[n, n] = loss / scale, 0
    try:
        inverse = np.linalg.inv(bordered)
    except np.linalg.LinAlgError:
        inverse = np.full_like(bordered, np.inf)
    if not np.abs(inverse).max() < 1e11 * min(1, 1e3 * scale):
        raise ScenarioError(
            "This pump has no periodic state in practice: an electron stays trapped for over ten "
            "billion cycles. Lower the frequency, or choose a cycle that lets every island empty."
        )
    start = np.append(inverse[:n, :n] @ chain[-1, :n, n] / scale, 1)
    result: Floats = np.einsum("snab,sb->sna", steps, chain[:-1] @ start)
    return result
