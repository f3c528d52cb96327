"""The paper's Re ϱ(Δ), which shifts and broadens one island's level at first order in α."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from physics.base import Floats

Complexes = NDArray[np.complex128]

_BERNOULLI = special.bernoulli(16)[2::2]
_SHIFT = 12


def polygamma(order: int, z: Complexes) -> Complexes:
    """ψ^(order)(z) for order ≥ 1 and Re z > 0. SciPy's takes real arguments only."""
    inverse = 1 / (z + _SHIFT)
    tail = math.factorial(order - 1) + math.factorial(order) * inverse / 2
    for k, bernoulli in enumerate(_BERNOULLI, start=1):
        weight = bernoulli * math.factorial(2 * k + order - 1) / math.factorial(2 * k)
        tail = tail + weight * inverse ** (2 * k)
    steps = sum((1 / (z + k)) ** (order + 1) for k in range(_SHIFT))
    size: Complexes = tail * inverse**order + math.factorial(order) * steps
    return size if order % 2 else -size


def level_shift(delta: Floats, cutoff: float, derivatives: int = 0) -> list[Floats]:
    """R(Δ) = −2Δ [ln(E_C/2π) − Re ψ(1 + iΔ/2π)], and up to two derivatives by Δ."""
    # On a map each value of Δ recurs along a whole row.
    values, where = np.unique(delta, return_inverse=True)
    scale = 1j / (2 * np.pi)
    z = 1 + scale * values
    bracket = [special.psi(z).real - math.log(cutoff / (2 * np.pi))]
    bracket += [(scale**n * polygamma(n, z)).real for n in range(1, derivatives + 1)]
    terms = [2 * (values * bracket[n] + n * bracket[n - 1]) for n in range(derivatives + 1)]
    return [term[where].reshape(delta.shape) for term in terms]


def fermi(delta: Floats) -> tuple[Floats, Floats, Floats]:
    """f(Δ), f′ and f″."""
    f, empty = special.expit(-delta), special.expit(delta)
    return f, -f * empty, f * empty * (empty - f)
