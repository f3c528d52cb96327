"""A second route to the driven pump: the one-period propagator with a counting field."""

import itertools

import mpmath as mp
import numpy as np
from scipy.integrate import solve_ivp


def ohmic(cost, junction=0):
    return cost / np.expm1(cost) if cost else 1


def generators(scenario, states, x, y, law=ohmic):
    """The rate matrix, and its parts that add and remove an electron at junction 0."""
    device, plane, size = scenario.device, scenario.plane, scenario.device.islands
    values = {f"delta_{i + 1}": v for i, v in enumerate(device.delta)}
    values |= {f"alpha_{r}": v for r, v in enumerate(device.alpha)}
    values |= {name: np.dot(plane.slope(name), (x, y)) for name in plane.parameters}
    n, u = np.array(states), np.array(device.charging or np.zeros((size, size)))
    energy = n @ [values[f"delta_{i + 1}"] for i in range(size)] - n @ np.diag(u)
    energy += np.einsum("si,ij,sj->s", n, np.triu(u), n)
    hops = {count: np.zeros((len(n), len(n))) for count in (-1, 0, 1)}
    for (a, state), r, sense in itertools.product(enumerate(states), range(size + 1), (1, -1)):
        padded = [0, *state, 0]
        padded[r] -= sense
        padded[r + 1] += sense
        if (target := tuple(padded[1:-1])) in states:
            b = states.index(target)
            cost = energy[b] - energy[a] - sense * scenario.drive.bias / 2 * (r in (0, size))
            rate = 2 * np.pi * values[f"alpha_{r}"] * law(cost, r)
            hops[sense * (r == 0)][b, a] += rate
    total = sum(hops.values())
    return total - np.diag(total.sum(axis=0)), hops[1], hops[-1]


def cumulants(leading, step):
    """Mean and variance from the leading eigenvalue as a function of the counting field."""
    values = [mp.log(leading(k * step)) for k in (-2, -1, 0, 1, 2)]
    mean = mp.fdot(values, (1, -8, 0, 8, -1)) / (12 * step)
    return float(mean.real), float((mp.fdot(values, (-1, 16, -30, 16, -1)) / (12 * step**2)).real)


def by_integration(scenario, states, law=ohmic):
    pieces, period, n = scenario.cycle.pieces(), 2 * np.pi / scenario.drive.omega, len(states)
    fields = 0.02 * np.arange(-2, 3)[:, None, None]
    propagators = np.tile(np.eye(n), (5, 1, 1))
    for k, share in enumerate(np.diff(pieces.phase)):

        def change(t, flat, k=k, share=share):
            point = pieces.point(np.array(k), np.array(t))
            w, into, out = generators(scenario, states, *point, law)
            tilted = w + np.expm1(fields) * into + np.expm1(-fields) * out
            return (period * share * tilted @ flat.reshape(5, n, n)).ravel()

        run = solve_ivp(change, (0, 1), propagators.ravel(), "DOP853", rtol=1e-12, atol=1e-14)
        propagators = run.y[:, -1].reshape(5, n, n)
    leading = np.linalg.eigvals(propagators).real.max(axis=1)
    return cumulants(lambda field: leading[round(field / 0.02) + 2], 0.02)


def by_exponentials(scenario, states, stops):
    """Exact for a cycle that jumps between `stops` and rests equally long at each."""
    rest = 2 * np.pi / scenario.drive.omega / len(stops)

    def leading(field):
        total = mp.eye(len(states))
        for stop in stops:
            w, into, out = map(mp.matrix, generators(scenario, states, *stop))
            for k in range(len(states)):
                w[k, k] -= sum(w[:, k])
            total = mp.expm(rest * (w + mp.expm1(field) * into + mp.expm1(-field) * out)) * total
        return max(mp.eig(total, right=False), key=lambda value: value.real)

    with mp.workdps(60):
        return cumulants(leading, mp.mpf(10) ** -8)
