"""A second route to pumps between any leads: all states of a box, and matrix exponentials.

It takes only the rate of each kind of hop from the product.
"""

import itertools

import numpy as np
from scipy.linalg import expm


def hop_matrices(device, box, delta, bias):
    """For each count of electrons from the left lead, the rates [point, to, from].

    `delta` is (points, M) and `bias` (points,), in k_BT. `box` has each island's range of charges.
    """
    states, size = list(itertools.product(*box)), device.islands
    n, u, law = np.array(states), np.array(device.charging), device.rate_law
    energy = delta @ n.T - n @ np.diag(u) + np.einsum("si,ij,sj->s", n, np.triu(u), n)
    kinds = [(r, 1) for r in range(size + 1)] + [(0, 2), (size, 2)] * law.pairs
    rates = {count: np.zeros((len(delta), len(n), len(n))) for count in range(-2, 3)}
    for (a, state), (kind, (r, many)), sense in itertools.product(
        enumerate(states), enumerate(kinds), (1, -1)
    ):
        padded = [0, *state, 0]
        padded[r] -= sense * many
        padded[r + 1] += sense * many
        if (target := tuple(padded[1:-1])) in states:
            b = states.index(target)
            cost = energy[:, b] - energy[:, a] - sense * many * bias / 2 * (r in (0, size))
            rate = 2 * np.pi * device.alpha[r] ** many * law.rate(cost, np.array([kind]))
            rates[sense * many * (r == 0)][:, b, a] += rate
    return rates


def generator(rates):
    total = sum(rates.values())
    return total - total.sum(axis=1)[:, None] * np.eye(total.shape[1])


def transport(device, box, signals, period, steps=400):
    """The charge and the variance per cycle. `signals(phase)` gives `delta` and `bias`."""
    coarse, fine = (_on_steps(device, box, signals, period, each) for each in (steps, 2 * steps))
    return (4 * fine - coarse) / 3


def _on_steps(device, box, signals, period, steps):
    """Follows the propagator and its first two derivatives by the counting field."""
    rates = hop_matrices(device, box, *signals((np.arange(steps) + 0.5) / steps))
    w, zero = generator(rates), 0 * rates[0]
    first, second = (sum(count**k * each for count, each in rates.items()) for k in (1, 2))
    size = w.shape[1]
    total = np.eye(3 * size)
    for step in np.block([[w, zero, zero], [first, w, zero], [second, 2 * first, w]]):
        total = expm(step * period / steps) @ total
    whole, once, twice = total[:, :size].reshape(3, size, size)
    loss = np.eye(size) - whole + 1
    p = np.linalg.solve(loss, np.ones(size))
    charge = (once @ p).sum()
    shift = np.linalg.solve(loss, once @ p - charge * p)
    return np.array([charge, (twice @ p).sum() + 2 * (once @ shift).sum() - charge**2])


def stationary(w):
    """The p that the generator leaves unchanged, by an elimination that subtracts nothing."""
    flow, p = w.copy(), np.ones(len(w))
    for k in range(len(w) - 1, 0, -1):
        flow[:k, :k] += np.outer(flow[:k, k], flow[k, :k]) / flow[:k, k].sum()
    for k in range(1, len(w)):
        p[k] = flow[k, :k] @ p[:k] / flow[:k, k].sum()
        p[: k + 1] /= p[: k + 1].sum()
    return p
