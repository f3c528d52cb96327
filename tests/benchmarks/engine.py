"""Times uncached maps and the exact charge against one batched solve in the same run."""

import time
from dataclasses import replace

import numpy as np

from islandpump.backend import jobs
from islandpump.content.presets import OPENING, presets
from physics import View, pumped_charge
from tests.scenarios import GAPS, THREE_STATES, honeycomb, warm_three_islands


def cpu_seconds(works, repeats):
    """The median of each, taking turns so that all meet the same load."""
    times = np.empty((repeats, len(works)))
    for repeat, k in np.ndindex(times.shape):
        start = time.process_time()
        works[k]()
        times[repeat, k] = time.process_time() - start
    return np.median(times, axis=0)


def median_seconds(work, repeats=21):
    times = []
    for repeat in range(repeats):
        start = time.perf_counter()
        work(repeat)
        times.append(time.perf_counter() - start)
    return np.median(times)


def fresh(device, repeat):
    """A device that no cache has seen."""
    charging = device.charging and np.array(device.charging) * (1 + 1e-6 * repeat)
    return replace(device, alpha=np.array(device.alpha) * (1 + 1e-6 * repeat), charging=charging)


def map_of(device, half):
    view = View((-half, half), (-half, half))
    return lambda repeat: jobs.density_map(fresh(device, repeat), GAPS, view, 256)


def main():
    rng = np.random.default_rng(0)
    matrices, vectors = rng.random((65_536, 9, 9)) + 9 * np.eye(9), rng.random((65_536, 9, 1))
    baseline = median_seconds(lambda _: np.linalg.solve(matrices, vectors))
    print(f"{'65,536 solves of 9 × 9':42}{baseline * 1e3:7.1f} ms")
    opening = presets()[OPENING].scenario
    cases = [(f"map, three states, ±{half}", map_of(THREE_STATES, half), 21) for half in (10, 100)]
    cases += [
        (f"map, honeycomb, E_C = {charging}, ±{half}", map_of(honeycomb(charging), half), 21)
        for charging, half in [(30, 10), (12, 36), (2, 10), (30, 100), (200, 500)]
    ]
    cases.append(
        (
            "exact charge, opening cycle",
            lambda repeat: jobs.exact_charge(fresh(opening.device, repeat), GAPS, opening.cycle),
            21,
        )
    )
    warm = warm_three_islands()
    cases.append(
        (
            "exact charge, three warm islands",
            lambda repeat: pumped_charge(replace(warm, device=fresh(warm.device, repeat))),
            5,
        )
    )
    for name, work, repeats in cases:
        seconds = median_seconds(work, repeats)
        print(f"{name:42}{seconds * 1e3:7.1f} ms {seconds / baseline:6.2f} ×")


if __name__ == "__main__":
    main()
