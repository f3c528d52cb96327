"""Gauss–Lobatto rules with an error estimate from the last Legendre coefficients."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from physics.base import Floats, Ints

# These three serve `instalments`. Its first sample has at least this many parts.
_FIRST_SAMPLE = 16
# Some parts cost far more than others, so n of them may take 1 + this/√n times their share.
_SCATTER = 6.0
# Multiples of the golden ratio spread evenly, and cannot fall in step with the honeycomb.
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class LobattoRule:
    """Nodes on [0, 1]. They include both ends, so a thin layer at α = 0 is seen."""

    nodes: Floats
    to_legendre: Floats  # values at the nodes → coefficients on [−1, 1]


@dataclass(frozen=True)
class Integral:
    value: float
    error: float


class OverBudgetError(Exception):
    """An integral did not converge within its allowance of points."""


def instalments(sizes: Floats, spent: float, limit: float) -> list[tuple[Ints, float]]:
    """Splits an integral's many parts into samples, so that a hopeless one can be given up early.

    Each sample is spread evenly over the parts, whose `sizes` are given. If the small samples
    already cost clearly more than their share of the work, the whole would exceed the `limit`.

    It returns each sample's indices, and the most that may have been `spent` once it is done. The
    smallest sample comes last, as callers take them from the end of the list.
    """
    order = np.argsort(np.arange(len(sizes)) * _GOLDEN % 1)
    result, end = [], len(order)
    while end:
        start = max(end // 4, _FIRST_SAMPLE) if end > 2 * _FIRST_SAMPLE else 0
        share = max(end / len(order), sizes[order[:end]].sum() / (sizes.sum() or 1))
        allowed = min(1, share * (1 + _SCATTER / math.sqrt(end)))
        # Neighbours stay adjacent, as they share states.
        result.append((np.sort(order[start:end]), spent + allowed * (limit - spent)))
        end = start
    return result


def gauss(degree: int, extent: float) -> tuple[Floats, Floats]:
    """Nodes on [0, 1] and weights, to integrate a series of this degree in x and y along a piece.

    The rule is exact for a straight piece. But one that spans only a small share of the series'
    rectangle, its `extent`, sees a much smoother function, and gets fewer nodes.
    """
    return _gauss(min(degree + 2, 6 + math.ceil(2 * degree * extent)))


@cache
def _gauss(size: int) -> tuple[Floats, Floats]:
    nodes, weights = legendre.leggauss(size)
    return (nodes + 1) / 2, weights / 2


def jacobi_nodes(size: int, a: int, b: int) -> Floats:
    """The nodes of Gauss's rule on [−1, 1] for the weight (1 − x)^a (1 + x)^b, with a + b > 0.

    They are the eigenvalues of the matrix of the Jacobi polynomials' recurrence (Golub and Welsch).
    """
    k = np.arange(size, dtype=float)
    s = 2 * k + a + b
    diagonal = (b**2 - a**2) / (s * (s + 2))
    k, s = k[1:], s[1:]
    below = 2 / s * np.sqrt(k * (k + a) * (k + b) * (k + a + b) / (s**2 - 1))
    return np.asarray(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(below, -1)), dtype=float)


@cache
def lobatto(size: int) -> LobattoRule:
    # The inner nodes are those of the Gauss–Jacobi(1, 1) rule.
    nodes = np.concatenate([[-1], jacobi_nodes(size - 2, 1, 1), [1]])
    to_legendre = np.linalg.inv(legendre.legvander(nodes, size - 1))
    return LobattoRule((nodes + 1) / 2, to_legendre)


def between(low: Floats, high: Floats, fractions: Floats) -> Floats:
    """The points at these `fractions` of the way from `low` to `high`, on a new last axis.

    The fractions 0 and 1 give the ends without rounding.
    """
    return low[..., None] * (1 - fractions) + high[..., None] * fractions


@cache
def antiderivative(degree: int) -> Floats:
    """Legendre coefficients → those of the integral from −1."""
    return np.asarray(legendre.legint(np.eye(degree + 1), lbnd=-1), dtype=float)
