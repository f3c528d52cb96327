"""Gauss–Lobatto rules with an error estimate from the last Legendre coefficients."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from physics.base.arrays import Floats


@dataclass(frozen=True)
class LobattoRule:
    """Nodes on [0, 1]. They include both ends, so a thin layer at α = 0 is seen."""

    nodes: Floats
    weights: Floats
    to_legendre: Floats  # values at the nodes → coefficients on [−1, 1]


@dataclass(frozen=True)
class Integral:
    value: float
    error: float


class OverBudgetError(Exception):
    """An integral did not converge within its allowance of points."""


@cache
def lobatto(size: int) -> LobattoRule:
    # The inner nodes are those of the Gauss–Jacobi(1, 1) rule.
    nodes = np.concatenate([[-1], roots_jacobi(size - 2, 1, 1)[0], [1]])
    to_legendre = np.linalg.inv(legendre.legvander(nodes, size - 1))
    return LobattoRule((nodes + 1) / 2, to_legendre[0], to_legendre)


def between(low: Floats, high: Floats, fractions: Floats) -> Floats:
    """Points on a new last axis; the ends are met exactly."""
    return low[..., None] * (1 - fractions) + high[..., None] * fractions


@cache
def antiderivative(degree: int) -> Floats:
    """Legendre coefficients → those of the integral from −1."""
    return np.asarray(legendre.legint(np.eye(degree + 1), lbnd=-1), dtype=float)
