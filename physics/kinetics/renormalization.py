"""The paper's Re ϱ(Δ), which shifts and broadens one island's level at first order in α."""

import math

import numpy as np

from physics.base import Complexes, Floats

# B₂, B₄, …, B₁₆, for the asymptotic series of ψ.
BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510)
# The asymptotic series is evaluated at z plus this number, where it gives every digit. The
# recurrence ψ(z + 1) = ψ(z) + 1/z then leads back to z.
_SHIFT = 12


def real_digamma(y: Floats) -> Floats:
    """Re ψ(1 + iy), to every digit. cotunnelling_pair.py has a quicker one, good to 1e-12."""
    far, squared = 1 + _SHIFT + 1j * y, y * y
    inverse = 1 / far
    weights = [bernoulli / (2 * k) for k, bernoulli in enumerate(BERNOULLI, start=1)]
    tail = inverse / 2 + np.polynomial.polynomial.polyval(inverse * inverse, [0, *weights])
    steps = sum(k / (k * k + squared) for k in range(1, _SHIFT + 1))
    return np.log(np.abs(far)) - tail.real - steps


def polygamma(order: int, z: Complexes) -> Complexes:
    """ψ^(order)(z) for order ≥ 1 and Re z > 0."""
    inverse = 1 / (z + _SHIFT)
    tail = math.factorial(order - 1) + math.factorial(order) * inverse / 2
    for k, bernoulli in enumerate(BERNOULLI, start=1):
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
    bracket = [real_digamma(z.imag) - math.log(cutoff / (2 * np.pi))]
    bracket += [(scale**n * polygamma(n, z)).real for n in range(1, derivatives + 1)]
    terms = [2 * (values * bracket[n] + n * bracket[n - 1]) for n in range(derivatives + 1)]
    return [term[where].reshape(delta.shape) for term in terms]


def fermi(delta: Floats) -> tuple[Floats, Floats, Floats]:
    """f(Δ), f′ and f″."""
    # Far from the level an exponential overflows, which rightly gives 0.
    with np.errstate(over="ignore"):
        f, empty = 1 / (1 + np.exp(delta)), 1 / (1 + np.exp(-delta))
    return f, -f * empty, f * empty * (empty - f)
