"""A second solver: the rate matrix written out in full, in as many digits as it takes."""

import itertools

import mpmath as mp


def _parameters(scenario, x, y):
    device, plane = scenario.device, scenario.plane
    values = {f"delta_{i + 1}": mp.mpf(v) for i, v in enumerate(device.delta)}
    values |= {f"alpha_{r}": mp.mpf(v) for r, v in enumerate(device.alpha)}
    for name in plane.parameters:
        by_x, by_y = plane.slope(name)
        values[name] = dict(plane.origin).get(name, 0) + by_x * x + by_y * y
    return values


def _energy(scenario, values, n):
    size = len(n)
    u = scenario.device.charging or [[0] * size] * size
    own = sum(
        values[f"delta_{i + 1}"] * n[i] + mp.mpf(u[i][i]) * n[i] * (n[i] - 1) for i in range(size)
    )
    return own + sum(
        mp.mpf(u[i][j]) * n[i] * n[j] for i, j in itertools.combinations(range(size), 2)
    )


def _solve(scenario, states, x, y):
    size, values = scenario.device.islands, _parameters(scenario, x, y)
    energies = [_energy(scenario, values, state) for state in states]
    weights = [mp.exp(min(energies) - e) for e in energies]
    transposed, entering = mp.zeros(len(states)), mp.zeros(len(states), 1)
    for (a, state), junction, sense in itertools.product(
        enumerate(states), range(size + 1), (1, -1)
    ):
        padded = [0, *state, 0]
        padded[junction] -= sense
        padded[junction + 1] += sense
        if (target := tuple(padded[1:-1])) in states:
            b = states.index(target)
            cost = energies[b] - energies[a]
            rate = values[f"alpha_{junction}"] * (cost / mp.expm1(cost) if cost else 1)
            transposed[a, b] += rate
            transposed[a, a] -= rate
            entering[a] += sense * rate * (junction == 0)
    transposed[0, :], entering[0] = 0, 0
    transposed[0, 0] = 1
    return mp.lu_solve(transposed, entering), mp.matrix(weights) / sum(weights)


def response(scenario, states, x, y, digits=50):
    """Occupations, emissivity and density at one point, by finite differences."""
    with mp.workdps(digits):
        x, y, step = mp.mpf(x), mp.mpf(y), mp.mpf(10) ** -20
        (g, p), (gx, px), (gy, py) = (
            _solve(scenario, states, x + dx, y + dy) for dx, dy in ((0, 0), (step, 0), (0, step))
        )
        return (
            [float(mp.fdot(p, column)) for column in zip(*states, strict=True)],
            [float(mp.fdot(g, moved - p) / step) for moved in (px, py)],
            float((mp.fdot(gx - g, py - p) - mp.fdot(gy - g, px - p)) / step**2),
        )


def below(scenario, x, y, level):
    """Every state within `level` of the ground state, found by trying them all."""
    values = _parameters(scenario, x, y)
    box = list(itertools.product(range(-6, 7), repeat=scenario.device.islands))
    energies = [_energy(scenario, values, state) for state in box]
    least = min(energies)
    return [state for state, energy in zip(box, energies, strict=True) if energy < least + level]


def lowest(islands):
    return [tuple(int(i == k) for i in range(islands)) for k in range(-1, islands)]
