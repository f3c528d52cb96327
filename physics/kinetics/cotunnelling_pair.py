"""Cotunnelling through two junctions (Averin and Nazarov), in closed form.

With F(x) = x/(eˣ − 1), single hops that cost E_a and E_b, and both together ε,

    ⨎ dw F(−w) F(ε + w) [1/(E_a + w) + 1/(E_b − ε − w)]² = F(ε) J
    J = Φ′(a) + Φ′(b) − 2 [Φ(a) + Φ(b)]/(a + b),      a = E_a − ε/2,  b = E_b − ε/2
    Φ(m) = (m² − ε²/4) [R(m + ε/2) − R(m − ε/2)]/ε − m,      R(x) = Re ψ(1 + ix/2π)

J is the same for a process and its reverse, so the rates obey detailed balance.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from physics.base import Complexes, Floats
from physics.kinetics.renormalization import BERNOULLI

_BERNOULLI = np.array(BERNOULLI[:6])
_EVEN = 2 * np.arange(1, len(_BERNOULLI) + 1)
# The asymptotic series of ψ holds to 1e-12 once this many poles are taken out.
_POLES = 5
# In k_BT. The formulas divide by ε and by a + b, and lose digits as those near 0. Below these
# values we use that Φ is even in ε, and so flat there, and that J goes as (a + b)².
_LEAST_COST, _LEAST_SUM = 3e-3, 0.1


def pair_strength(a: Floats, b: Floats, cost: Floats) -> Floats:
    """J, which is negative near a resonance. `cost` is ε."""
    both, total, scale = _apart(a, b)
    phi, by_m = _phi(both, cost, slopes=False)
    result: Floats = scale * (by_m[0] + by_m[1] - 2 * (phi[0] + phi[1]) / total)
    return result


def pair_slopes(a: Floats, b: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """∂J/∂a and ∂J/∂ε, at a fixed a + b: the charging energies alone set that sum."""
    both, total, scale = _apart(a, b)
    _, by_m, by_m_m, by_cost, by_m_cost = _phi(both, cost, slopes=True)
    return (
        scale * (by_m_m[0] - by_m_m[1] - 2 * (by_m[0] - by_m[1]) / total),
        scale * np.sign(cost) * (by_m_cost.sum(axis=0) - 2 * by_cost.sum(axis=0) / total),
    )


def _apart(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Moves a and b so that their sum is at least `_LEAST_SUM` in size.

    It returns the moved (a, b), their sum, and the factor that scales J back to the true sum.
    """
    total = a + b
    safe = np.where(np.abs(total) < _LEAST_SUM, _LEAST_SUM, total)
    return np.array([a, b]) + (safe - total) / 2, safe, (total / safe) ** 2


def _phi(m: Floats, cost: Floats, *, slopes: bool) -> list[Floats]:
    """Φ and ∂Φ/∂m at |ε|. With `slopes`, also ∂²Φ/∂m², ∂Φ/∂ε and ∂²Φ/∂m∂ε."""
    cost = np.broadcast_to(np.maximum(np.abs(cost), _LEAST_COST), m.shape)
    results = _by_digamma(m, cost, slopes)
    # Deep in the blockade the closed form is a small difference of large terms.
    far = np.abs(m) > 100 + 5 * cost
    if far.any():
        for result, series in zip(results, _by_series(m[far], cost[far], slopes), strict=True):
            result[far] = series
    return results


def _by_digamma(m: Floats, cost: Floats, slopes: bool) -> list[Floats]:
    """`_phi` from its closed form. `chord[k]` is the difference quotient of R's k-th derivative."""
    ends = np.array([m + cost / 2, m - cost / 2])
    r, product = _digamma(ends, slopes), ends[0] * ends[1]
    chord = [(upper - lower) / cost for upper, lower in r]
    results = [product * chord[0] - m, 2 * m * chord[0] + product * chord[1] - 1]
    if slopes:
        by_cost = [(r[k + 1].mean(axis=0) - chord[k]) / cost for k in (0, 1)]
        results += [
            2 * chord[0] + 4 * m * chord[1] + product * chord[2],
            product * by_cost[0] - cost / 2 * chord[0],
            2 * m * by_cost[0] + product * by_cost[1] - cost / 2 * chord[1],
        ]
    return results


def _digamma(x: Floats, second: bool) -> list[Floats]:
    """R, R′ and, if asked, R″. SciPy has no derivatives of ψ off the real axis."""
    y = x / (2 * math.pi)
    square, shift = y * y, _POLES + 1
    norm = square + shift**2
    w = np.asarray((shift - 1j * y) * (1 / norm), dtype=np.complex128)
    w2 = w * w
    value = np.log(norm) / 2 - w.real / 2 - _series(w2, _BERNOULLI / _EVEN).real
    slope = -(w * (1 + _series(w2, _BERNOULLI))).imag - w2.imag / 2
    squares, cubes = np.zeros_like(y), np.zeros_like(y)
    for k in range(1, shift):
        pole = k / (square + k * k)
        value -= pole
        squares += pole * pole * (1 / k)
        if second:
            cubes += pole * pole * pole * (1 / k**2)
    results = [value, (slope + 2 * y * squares) / (2 * math.pi)]
    if second:
        curvature = (w2 * (1 + w + _series(w2, _BERNOULLI * (_EVEN + 1)))).real
        results.append((curvature + 2 * squares - 8 * square * cubes) / (2 * math.pi) ** 2)
    return results


def _series(z: Complexes, coefficients: Floats) -> Complexes:
    """Σ c_k z^k from k = 1, in place: `polyval` takes twice as long."""
    total: Complexes = coefficients[-1] * z
    for coefficient in coefficients[-2::-1]:
        total += coefficient
        total *= z
    return total


def _far_coefficients(terms: int) -> Floats:
    """c of Φ = Σ c[n, j] (ε/2)^2j / m^(2n + 1), from R = ln x + Σ |B_2k| (2π/x)^2k / 2k."""
    chord = np.diag(1 / (2 * np.arange(terms + 1) + 1))
    for n in range(1, terms + 1):
        for k in range(1, n + 1):
            term = abs(_BERNOULLI[k - 1]) * (2 * math.pi) ** (2 * k) / (2 * k)
            chord[n, n - k] = -term * math.comb(2 * n, 2 * k - 1)
    return chord[1:] - np.roll(chord[:-1], 1, axis=1)


_FAR = _far_coefficients(4)
_ODD = 2 * np.arange(len(_FAR))[:, None] + 1


def _by_series(m: Floats, cost: Floats, slopes: bool) -> list[Floats]:
    """`_phi` from its series in 1/m, for large |m|."""

    def total(coefficients: Floats) -> Floats:
        return np.asarray(polynomial.polyval2d(1 / m**2, cost**2 / 4, coefficients))

    results = [total(_FAR) / m, -total(_FAR * _ODD) / m**2]
    if slopes:
        by_square = _FAR[:, 1:] * np.arange(1, _FAR.shape[1])
        results += [
            total(_FAR * _ODD * (_ODD + 1)) / (m * m * m),
            total(by_square) * cost / (2 * m),
            -total(by_square * _ODD) * cost / (2 * m**2),
        ]
    return results
