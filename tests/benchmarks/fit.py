"""Fits seeded devices and decoys: python -m tests.benchmarks.fit [FIRST_SEED LAST_SEED]."""

import sys
import time
from collections import Counter

import numpy as np
from scipy import ndimage

import physics
from tests.physics import devices


def device(random):
    """Cold enough to pump, with junctions, periods and cross-talk as real samples vary."""
    junctions = 3e-16 * np.exp(random.normal(0, 0.35, 3))
    junctions[1] *= random.choice([0.3, 1, 1, 2])
    own = 2e-17 * np.exp(random.normal(0, 0.5, 2))
    cross = random.uniform(0, 0.4, 2) * own[::-1] * random.choice([0, 1, 1, 1, 1])
    gates = np.array([[own[0], cross[0]], [cross[1], own[1]]])
    resistances = 3e5 * np.exp(random.normal(0, 0.5, 3))
    sample = devices.Sample(junctions, gates, random.random(2), 1.0, resistances)
    sample.temperature = np.diag(sample.stiffness).min() / np.exp(random.uniform(2.9, 4.7))
    periods = random.choice([0.9, 1.5, 2, 2.5, 3.5, 6]) * np.exp(random.normal(0, 0.2, 2))
    centre = random.integers(-40, 40, 2) + random.normal(0.5, 0.08 if periods.min() < 1.2 else 1, 2)
    return sample.window(periods, random.integers(70, 170, 2), centre)


def measurement(seed):
    random = np.random.default_rng(seed)
    sample = device(random)
    if seed % 3 == 0:
        values = devices.noisy(sample.conductance(), random.uniform(0.01, 0.12), seed)
    else:
        weights = random.uniform(0.03, 0.15) * random.permutation([1, random.uniform(0.25, 0.85)])
        direct = 1 + random.uniform(-1, 1) * min(1, 2 / np.ptp(sample.induced(), axis=(0, 1)).max())
        values = sample.sensor(weights, direct, random.choice([-0.6, 0.6]))
        step = 0.6 * weights.min()
        drift = step * random.choice([0, 0.03, 0.1])
        values = devices.noisy(values, step * random.uniform(0.03, 0.5), seed, drift)
        values += random.normal(0, step * random.choice([0, 0.2]), (len(values), 1))
        if random.random() < 0.25:
            values.flat[random.integers(values.size) :] += 2 * step
    if random.random() < 0.3:
        values[random.random(values.shape) < 0.02] = np.nan
        values.flat[int(values.size * random.uniform(0.8, 1)) :] = np.nan
    return sample, values * random.choice([-1e-9, 1e3])


def decoy(seed):
    """Noise, a gradient, a cloud, or one island's steps or peaks."""
    random = np.random.default_rng(seed)
    y, x = np.mgrid[0:1:90j, 0:1:110j]
    charge = random.uniform(1, 7) * (x + random.uniform(0, 1) * y) + random.random()
    # Every other island's lines are bent and unevenly spaced.
    charge += (seed % 2) * (0.3 * np.sin(charge) + 0.15 * y**2)
    gap = random.uniform(15, 60) * (charge % 1 - 0.5)
    cloud = ndimage.gaussian_filter(random.normal(size=x.shape), random.uniform(1, 12))
    steps = np.floor(charge) + 1 / (1 + np.exp(-gap)) - random.uniform(0.7, 1) * charge
    shapes = [0 * x, x + y**2, cloud / cloud.std(), np.tanh(steps), np.cosh(gap / 2.5) ** -2]
    values = devices.noisy(shapes[seed % 5], random.choice([0.01, 0.1]), seed, 0.01 * (seed % 2))
    return physics.load_map(values, x=0.02 * x[0], y=0.02 * y[:, 0])


def judge(sample, fitted):
    """The verdict, and each capacitance's error in units of its stated uncertainty."""
    truth = {
        "gate_capacitance": sample.gates,
        "total_capacitance": sample.totals,
        "mutual_capacitance": sample.junctions[1],
    }
    if any("does not fix" in n or "too few lines" in n for n in fitted.notices):
        span = np.array([np.ptp(sample.x), np.ptp(sample.y)])
        true = sample.triple_points(0.1)
        misses = np.array([min(abs(true - p), key=np.linalg.norm) for p in fitted.triple_points])
        pulls = np.ravel(misses / fitted.uncertainties["triple_points"])
        if (misses / span).max() < 0.02:
            return "one crossing", pulls
        return "loose, and says so" if pulls.max() < 4 else "WRONG", pulls
    errors = {name: abs(fitted.values[name] - value) for name, value in truth.items()}
    pulls = np.hstack([np.ravel(errors[name] / fitted.uncertainties[name]) for name in truth])
    limits = [0.02 * sample.gates.max(), 0.1 * sample.totals, 0.1 * sample.junctions[1]]
    if all(np.all(error < limit) for error, limit in zip(errors.values(), limits, strict=True)):
        return "right", pulls
    return "loose, and says so" if pulls.max() < 4 else "WRONG", pulls


def main(first=300, last=390):
    verdicts, pulls, seconds = Counter(), [], []
    for seed in range(first, last):
        sample, values = measurement(seed)
        plane, cycle = physics.Plane("V_g1", "V_g2"), physics.Ellipse((0, 0), (0, 0))
        like = physics.Scenario(physics.Circuit(**sample.circuit()), plane, cycle)
        began = time.process_time()
        try:
            fitted = physics.fit_map(physics.load_map(values, x=sample.x, y=sample.y), like=like)
            verdict, found = judge(sample, fitted)
            detail = f"misfit {fitted.misfit:.3f}, worst error {max(found, default=0):.1f} σ"
            pulls.extend(found)
        except physics.ScenarioError as error:
            verdict, detail = "refused", str(error)[:90]
        seconds.append(time.process_time() - began)
        verdicts[verdict] += 1
        print(f"{seed:4} {seconds[-1]:4.1f} s  {verdict}: {detail}", flush=True)
    for seed in range(first, first + (last - first) // 3):
        began = time.process_time()
        try:
            physics.fit_map(decoy(seed))
            verdicts["decoy FITTED"] += 1
            print(f"decoy {seed} was fitted")
        except physics.ScenarioError:
            verdicts["decoy refused"] += 1
        seconds.append(time.process_time() - began)
    print(dict(verdicts))
    print(*(f"within {k} σ: {np.mean(np.array(pulls) < k):.1%}" for k in (1, 2, 3)), sep=", ")
    print(f"CPU time: median {np.median(seconds):.1f} s, longest {max(seconds):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
