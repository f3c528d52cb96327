"""A second route to the cotunnelling rates: the integral itself, and every ordering in turn."""

import itertools
import math

import numpy as np


def bose(x):
    return x / np.expm1(x) if abs(np.max(x)) > 0 else 1.0


def pair_integral(first, second, cost):
    """Hadamard's finite part, as the real part of the integral along Im w = π."""
    w = np.arange(min(0, -cost) - 45, max(0, -cost) + 45, 0.5) + 1j * np.pi
    amplitude = 1 / (first + w) + 1 / (second - cost - w)
    return 0.5 * (bose(-w) * bose(cost + w) * amplitude**2).sum().real


def rate(cost_of, junctions):
    """Over 2π Π α. `cost_of` gives the cost of the hops through some of the junctions."""
    n, cost = len(junctions), cost_of(junctions)
    if n == 1:
        return bose(cost)
    if n == 2:
        return max(0, pair_integral(cost_of(junctions[:1]), cost_of(junctions[1:]), cost))
    total = 0
    for ordering in itertools.permutations(junctions):
        gaps = [max(0, cost_of(ordering[:k]) - k * cost / n) for k in range(1, n)]
        total += math.prod(d / (d * d + 4 * np.pi**2) for d in gaps)
    space = math.prod(cost**2 + (2 * np.pi * k) ** 2 for k in range(1, n))
    return total**2 * bose(cost) * space / math.factorial(2 * n - 1)


def hop_rate(device, bias, state, junctions, sense):
    charging = np.array(device.charging)

    def energy(n):
        return n @ (device.delta - np.diag(charging)) + n @ np.triu(charging) @ n

    def cost_of(some):
        padded = np.pad(state, 1)
        for r in some:
            padded[r : r + 2] += [-sense, sense]
        work = sense * bias / 2 * sum(r in (0, device.islands) for r in some)
        return energy(padded[1:-1]) - energy(state) - work

    return 2 * np.pi * math.prod(device.alpha[r] for r in junctions) * rate(cost_of, junctions)
