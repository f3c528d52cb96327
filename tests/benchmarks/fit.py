"""Fits seeded devices and decoys: python -m tests.benchmarks.fit [FIRST_SEED COUNT [KIND…]].

COUNT maps of each kind are fitted: unaided, with the axes exchanged, and from two rough marks.
A device's fit is right if every triple point that it reports
is a true one, its cycle pumps one electron on the true circuit, and its capacitances are right
unless it says that they are guesses. A decoy has no honeycomb, so any fit of it is wrong.
"""

import sys
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage, special
from scipy.constants import Boltzmann
from scipy.constants import elementary_charge as e

import physics
from tests.physics import devices

# A triple point may be off by this share of a period, and the pumped charge by this much.
POINT_ERROR, CHARGE_ERROR = 0.025, 0.05


@dataclass
class Case:
    """A map, the arguments that its owner can give, and the truth; a decoy has no `sample`."""

    measured: physics.MeasuredMap
    sample: devices.Sample | None = None
    options: dict = field(default_factory=dict)
    line_gain: np.ndarray | float = 1.0
    after_jump: tuple | None = None  # the y from which another sample is the truth, and that sample


def _shortest_line(sample):
    """In k_BT, between two triple points."""
    (left, mutual), (_, right) = sample.stiffness
    return min(mutual, left - mutual, right - mutual)


def device(random, periods=(1.5, 2, 2.5, 3.5, 6), points=(70, 170)):
    """Cold enough to pump, with junctions, periods and cross-talk as real samples vary."""
    junctions = 3e-16 * np.exp(random.normal(0, 0.35, 3))
    junctions[1] *= random.choice([0.4, 1, 1, 2])
    own = 2e-17 * np.exp(random.normal(0, 0.5, 2))
    cross = random.uniform(0, 0.4, 2) * own[::-1] * random.choice([0, 1, 1, 1, 1])
    gates = np.array([[own[0], cross[0]], [cross[1], own[1]]])
    resistances = 3e5 * np.exp(random.normal(0, 0.5, 3))
    sample = devices.Sample(junctions, gates, random.random(2), 1.0, resistances)
    sample.temperature = _shortest_line(sample) / random.uniform(12, 35)
    periods = random.choice(periods) * np.exp(random.normal(0, 0.12, 2))
    centre = random.integers(-40, 40, 2) + random.normal(0.5, 0.04 if periods.min() < 1.2 else 1, 2)
    return sample.window(periods, random.integers(*points, 2), centre)


def scenario_of(sample, radii=(0, 0), drive=None, **others):
    circuit = physics.Circuit(**sample.circuit() | others)
    cycle = physics.Ellipse((sample.x.mean(), sample.y.mean()), radii)
    return physics.Scenario(circuit, physics.Plane("V_g1", "V_g2"), cycle, drive=drive)


def _similar(sample, **others):
    """What a lab knows beforehand: the temperature, and the circuit's design values."""
    design = {"resistance": [3e5] * 3, "capacitance": [3e-16] * 3, "gate_capacitance": [2e-17] * 2}
    return scenario_of(sample, **design | others)


def _case(random, sample, values, line_gain=1.0, **options):
    """With an amplifier of any polarity, gain and offset."""
    values = (values / np.nanmax(abs(values)) + random.normal()) * random.choice([-1e-9, 1e3])
    measured = physics.load_map(values, x=sample.x, y=sample.y)
    return Case(measured, sample, {"like": _similar(sample)} | options, line_gain)


def _sensed(random, sample, gain=1.0, lag=0.0, most_noise=0.4, **flaws):
    """A sensor's reading with noise, drift and jumps."""
    weights = random.uniform(0.03, 0.15) * random.permutation([1, random.uniform(0.25, 0.75)])
    direct = 1 + random.uniform(-1, 1) * min(1, 2 / np.ptp(sample.induced(), axis=(0, 1)).max())
    values = gain * sample.sensor(weights, direct, random.choice([-0.6, 0.6]), **flaws)
    step = 0.6 * weights.min()
    noise, drift = step * random.uniform(0.03, most_noise), step * random.choice([0, 0.03, 0.1])
    values = devices.noisy(devices.lagging(values, lag), noise, random.integers(2**32), drift)
    values += random.normal(0, step * random.choice([0, 0.2]), (len(values), 1))
    if random.random() < 0.25:
        values.flat[random.integers(values.size) :] += 2 * step
    return values


def _amplified(random, current, most_noise=0.06):
    noise = random.uniform(0.005, most_noise) * abs(current).max()
    return devices.noisy(current, noise, random.integers(2**32), noise * random.choice([0, 0.1]))


def sensor(random):
    sample = device(random)
    return _case(random, sample, _sensed(random, sample))


def one_crossing(random):
    sample = device(random, [0.8], (50, 130))
    return _case(random, sample, _sensed(random, sample))


def lag(random):
    sample = device(random, (0.9, 2, 2.5), (60, 120))
    return _case(random, sample, _sensed(random, sample, lag=random.uniform(0.5, 3)))


def uneven_cells(random):
    sample = device(random, (2, 2.5, 3.5))
    sample.uneven = random.uniform(0.05, 0.2) * random.choice([-1, 1])
    return _case(random, sample, _sensed(random, sample, most_noise=0.25))


def empty_part(random):
    sample = device(random, (2.5, 3.5, 5))
    sample.empties = True
    return _case(random, sample, _sensed(random, sample))


def varying_gain(random):
    sample = device(random, (2, 2.5, 3.5))
    x, y = np.meshgrid(*(np.linspace(-1, 1, len(axis)) for axis in (sample.x, sample.y)))
    across = random.normal(0, 0.8) * x + random.normal(0, 0.8) * y + random.normal(0, 0.5)
    return _case(random, sample, _sensed(random, sample, 1 / (1 + across**2), most_noise=0.2))


def curved_flank(random):
    """A sensor so far down its peak that each electron shrinks the next one's step."""
    sample = device(random, (0.7, 0.8, 0.9), (60, 110))
    weights = random.uniform(0.35, 0.7) * random.permutation([1, random.uniform(0.4, 0.75)])
    values = sample.sensor(weights, random.uniform(0, 0.3), random.choice([-1, 1]) * 1.5)
    return _case(random, sample, devices.noisy(values, 0.01 * np.ptp(values), random.integers(99)))


def charge_jump(random):
    sample = device(random, (2.5, 3.5))
    y, shift = np.quantile(sample.y, random.uniform(0.65, 0.85)), random.uniform(0.08, 0.3, 2)
    values = _sensed(random, sample, shift=(sample.y > y)[:, None, None] * shift)
    after = replace(sample, offsets=sample.offsets + shift)
    return replace(_case(random, sample, values), after_jump=(y, after))


def stopped_sweep(random):
    sample = device(random, (2.5, 3.5))
    values = _sensed(random, sample)
    values[random.random(values.shape) < 0.02] = np.nan
    values.flat[int(values.size * random.uniform(0.5, 0.9)) :] = np.nan
    return _case(random, sample, values)


def scattered(random):
    """Points on no grid, as an adaptive sweep leaves them."""
    sample = device(random, (1.5, 2, 2.5), (200, 240))
    kept = random.choice(sample.x.size * sample.y.size, random.integers(2500, 6000), replace=False)
    x, y, values = (each.flat[kept] for each in (*np.meshgrid(sample.x, sample.y), sample.sensor()))
    x, y = (a + random.normal(0, 1e-4 * np.ptp(a), len(a)) for a in (x, y))
    measured = physics.load_map(values + random.normal(0, 0.002, len(x)), x=x, y=y)
    return Case(measured, sample, {"like": _similar(sample)})


def conductance(random):
    sample = device(random, (0.9, 1.5, 2, 2.5, 3.5))
    return _case(random, sample, _amplified(random, sample.conductance(), 0.1))


def uneven_spots(random):
    sample = device(random, (2, 2.5, 3.5))
    sample.uneven = random.uniform(0.05, 0.2) * random.choice([-1, 1])
    return _case(random, sample, _amplified(random, sample.conductance(), 0.05))


def sloping_spots(random):
    """Peaks of conductance on a floor that tilts by about half of their height."""
    sample = device(random, (0.9, 1.5, 2, 2.5))
    peaks = sample.conductance()
    x, y = np.meshgrid(*(np.linspace(-0.5, 0.5, len(axis)) for axis in (sample.x, sample.y)))
    values = _amplified(random, peaks, 0.05)
    floor = peaks.max() * (random.normal(0, 0.5) * x + random.normal(0, 0.5) * y)
    return _case(random, sample, values + floor)


def warm_spots(random):
    """Broad spots on a coarse grid, with little floor between them and often joined by ridges."""
    sample = device(random, (0.8, 1, 1.5, 2), (30, 65))
    sample.temperature *= _shortest_line(sample) / random.uniform(5.5, 9)
    ridges = np.abs(np.gradient(sample.charges(), axis=(0, 1))).sum(axis=(0, 3))
    values = sample.conductance() + random.choice([0, 0.15]) * ridges / ridges.max()
    return _case(random, sample, _amplified(random, values, 0.04))


def _biased(random):
    sample = device(random, (0.9, 1.5, 2, 2.5), (55, 100))
    reach = random.uniform(0.3, 1.2) * _shortest_line(sample) * Boltzmann * sample.temperature / e
    bias = reach * random.choice([-1, 1])
    return sample, bias, _amplified(random, sample.direct(bias), 0.04)


def bias_triangles(random):
    sample, bias, values = _biased(random)
    like = _similar(sample, temperature=sample.temperature * random.uniform(0.5, 2))
    return _case(random, sample, values, bias=bias, like=like)


def bias_not_given(random):
    sample, _, values = _biased(random)
    return _case(random, sample, values)


def _pumped(random, sizes):
    sample = device(random, (0.9, 1.5, 2, 2.5), (45, 75))
    radii = random.uniform(*sizes) * e / np.diag(sample.gates)
    line_gain = random.uniform(0.5, 1, 2)
    values = _amplified(random, sample.pumped(radii), 0.04)
    like = _similar(sample, radii=radii / line_gain, drive=physics.Drive(frequency=4e6))
    return _case(random, sample, values, line_gain, like=like)


def pumped_spots(random):
    return _pumped(random, (0.06, 0.11))


def coarse_pumped_spots(random):
    """A circle of 0.9 mV, at 0.4 mV a point, with 2 % of noise and at 70 mK."""
    sample = replace(devices.pump(0.07), offsets=random.random(2))
    sample.x, sample.y = (4e-4 * np.arange(count) for count in random.integers(30, 50, 2))
    current = sample.pumped([9e-4, 9e-4])
    values = devices.noisy(current, 0.02 * abs(current).max(), random.integers(2**32))
    like = _similar(sample, radii=(9e-4, 9e-4), drive=physics.Drive(frequency=4e6))
    return _case(random, sample, values, like=like)


def pumped_plateaus(random):
    return _pumped(random, (0.13, 0.24))


def lock_in(random):
    """The slope of a sensor that weighs both islands alike, and so misses the middle line."""
    sample = device(random, (0.8, 1.5, 2.5), (50, 110))
    # A modulation that is far narrower than the lines, since a wider one would pass for heat.
    modulated = replace(sample, x=sample.x + 1e-5 * np.ptp(sample.x))
    slope = (modulated.charges() - sample.charges()).sum(axis=2)
    return _case(random, sample, _amplified(random, devices.lagging(slope, random.uniform(0, 2))))


def _decoy(random, draw):
    """`draw` gives values of about 1 from x and y, which run from 0 to 1."""
    y, x = np.meshgrid(*(np.linspace(0, 1, n) for n in random.integers(40, 130, 2)), indexing="ij")
    values = draw(x, y)
    noise = random.choice([0.005, 0.03, 0.1])
    values = devices.noisy(values, noise, random.integers(2**32), noise * random.choice([0, 0.3]))
    options = {"bias": 5e-5} if random.random() < 0.15 else {}
    return Case(physics.load_map(values, x=0.02 * x[0], y=0.02 * y[:, 0]), options=options)


def _island(random, x, y, slant=(0, 1)):
    """One island's steps or peaks. Half of the islands have bent and unevenly spaced lines."""
    charge = random.uniform(1, 7) * (x + random.uniform(*slant) * y) + random.random()
    charge += random.integers(2) * (0.3 * np.sin(charge) + 0.15 * y**2)
    gap = random.uniform(15, 60) * (charge % 1 - 0.5)
    steps = np.floor(charge) + special.expit(gap) - random.uniform(0.7, 1) * charge
    return np.tanh(steps), np.cosh(gap / 2.5) ** -2


def noise(random):
    return _decoy(random, lambda x, y: random.integers(2) * (x + y**2))


def clouds(random):
    def draw(x, y):
        cloud = ndimage.gaussian_filter(random.normal(size=x.shape), random.uniform(1, 12))
        return np.tanh(random.choice([0.3, 3]) * cloud / cloud.std())

    return _decoy(random, draw)


def one_island(random):
    return _decoy(random, lambda x, y: _island(random, x, y)[random.integers(2)])


def island_with_jumps(random):
    def draw(x, y):
        jumps = np.cumsum(random.normal(0, 0.05, len(y)) * (random.random(len(y)) < 0.05))
        return _island(random, x + jumps[:, None], y)[random.integers(2)]

    return _decoy(random, draw)


def lagging_lines(random):
    def draw(x, y):
        across = (x - 0.5 + random.uniform(-0.6, 0.6) * (y - 0.5)) / random.uniform(0.01, 0.05)
        shapes = [np.cosh(across) ** -2, np.tanh(across), *_island(random, x, y)]
        return devices.lagging(shapes[random.integers(4)], random.uniform(0.5, 3))

    return _decoy(random, draw)


def pinch_off(random):
    def draw(x, y):
        first, second = (
            special.expit((a + random.uniform(0, 0.4) * b - random.uniform(0.4, 0.8)) / width)
            for a, b, width in zip((x, y), (y, x), random.uniform(0.005, 0.05, 2), strict=True)
        )
        ripples = 1 + random.choice([0, 0.3]) * np.sin(random.uniform(20, 60) * (x + y))
        return first * second * ripples

    return _decoy(random, draw)


def diamonds(random):
    def draw(x, y):
        bias, lean = random.uniform(1, 3) * (y - 0.5), random.uniform(0.3, 0.7)
        levels = random.uniform(1.5, 5) * x + random.random() - np.arange(-3, 10)[:, None, None]
        width = random.uniform(0.01, 0.04)
        source, drain = (special.expit((levels + k * bias) / width) for k in (lean, lean - 1))
        current = (source - drain).sum(axis=0)
        shown = [current, abs(current), np.gradient(current, axis=0)][random.integers(3)]
        return shown / abs(shown).max()

    return _decoy(random, draw)


def uncoupled_islands(random):
    def draw(x, y):
        first, second = _island(random, x, y, (0, 0.4)), _island(random, y, x, (0, 0.4))
        shapes = [first[0] + 0.6 * second[0], first[1] + second[1], first[1] * second[1]]
        return shapes[random.integers(3)]

    return _decoy(random, draw)


def scattered_spots(random):
    def draw(x, y):
        count, width = random.choice([1, 4, 8, 20]), random.uniform(0.015, 0.05)
        heights = random.uniform(0.5, 1, count) * random.choice([1, random.choice([-1, 1])], count)
        return sum(
            height * np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * width**2))
            for height, (a, b) in zip(heights, random.random((count, 2)), strict=True)
        )

    return _decoy(random, draw)


def interference(random):
    def draw(x, y):
        time = np.arange(x.size).reshape(x.shape)
        hum = np.sin(random.uniform(0.1, 3) * time) + np.sin(random.uniform(0.1, 3) * time)
        waves = np.sin(random.uniform(8, 40) * x) * np.sin(random.uniform(8, 40) * y)
        return [hum, waves][random.integers(2)]

    return _decoy(random, draw)


def telegraph_noise(random):
    def draw(x, y):
        flips = random.random(x.size) < 10 ** random.uniform(-3.3, -1.5)
        background = random.integers(2) * _island(random, x, y)[0]
        return np.cumsum(flips).reshape(x.shape) % 2 + background

    return _decoy(random, draw)


def mosaic(random):
    """Cells of random shapes, whose corners look like triple points."""

    def draw(x, y):
        seeds = random.random((random.integers(3, 15), 2))
        nearest = np.argmin([np.hypot(x - a, y - b) for a, b in seeds], axis=0)
        return ndimage.gaussian_filter(random.random(len(seeds))[nearest], 0.8)

    return _decoy(random, draw)


def aliased(random):
    """A true honeycomb, with cells of only a few points."""
    sample = device(random, [random.uniform(14, 30)], (50, 70))
    values = _sensed(random, sample) if random.integers(2) else sample.conductance()
    return Case(physics.load_map(values, x=sample.x, y=sample.y))


def drive_not_given(random):
    return Case(_pumped(random, (0.06, 0.24)).measured)


DEVICES = (
    *(sensor, one_crossing, lag, uneven_cells, empty_part, varying_gain, charge_jump),
    *(curved_flank, stopped_sweep, scattered, conductance, uneven_spots, sloping_spots),
    *(warm_spots, bias_triangles, bias_not_given),
    *(pumped_spots, coarse_pumped_spots, pumped_plateaus),
)
DECOYS = (
    *(noise, clouds, one_island, island_with_jumps, lagging_lines, pinch_off, diamonds),
    *(uncoupled_islands, scattered_spots, interference, telegraph_noise, mosaic, aliased),
    drive_not_given,
)


def case_of(kind, seed):
    return kind(np.random.default_rng([seed, *kind.__name__.encode()]))


def true_charge(case, fitted):
    """What the fit's waveform pumps on the true circuit, after the lines' loss."""
    volts = physics.sample_waveform(fitted.scenario, 128)[:, 1:]
    middle = volts.mean(axis=0)
    return case.sample.charge_along(middle + case.line_gain * (volts - middle))


def capacitance_errors(sample, fitted):
    """For each capacitance its error, what is allowed, and its stated uncertainty."""
    truth = {
        "gate_capacitance": (sample.gates, 0.02 * sample.gates.max()),
        "total_capacitance": (sample.totals, 0.1 * sample.totals),
        "mutual_capacitance": (sample.junctions[1], 0.1 * sample.junctions[1]),
    }
    rows = [
        np.broadcast_arrays(abs(fitted.values[name] - value), allowed, fitted.uncertainties[name])
        for name, (value, allowed) in truth.items()
    ]
    return np.hstack([np.reshape(row, (3, -1)) for row in rows])


def fault(case, fitted):
    """Why the fit is wrong; empty if it is right."""
    if case.sample is None:
        return f"a decoy has {len(fitted.triple_points)} triple points"
    if case.after_jump and fitted.triple_points[:, 1].mean() > case.after_jump[0]:
        case = replace(case, sample=case.after_jump[1])
    sample, codes = case.sample, {notice.code for notice in fitted.notices}
    steps = (fitted.triple_points[:, None] - sample.triple_points(0.3)) @ sample.gates.T / e
    misses, allowed = abs(steps).max(axis=2).min(axis=1), POINT_ERROR
    if fitted.kind == "direct" and "period_assumed" in codes:
        # The bias moves the triangles by an amount that only the periods fix, and the fit says so.
        stated = fitted.uncertainties["triple_points"] @ sample.gates.T / e
        allowed = np.maximum(allowed, 3 * stated.max(axis=1))
    if (misses > allowed).any():
        return f"a triple point is off by {misses.max():.3f} periods"
    # A fit may say that its cycle pumps less than one electron, or that it is unsure how much. What
    # such a cycle loses depends on the resistances, which no map fixes.
    circuit = replace(fitted.scenario.device, resistance=sample.resistances.tolist())
    own = physics.pumped_charge(replace(fitted.scenario, device=circuit)).charge
    promised = own if "cycle_not_quantised" in codes else 1
    allowed = max(CHARGE_ERROR, 3 * fitted.charge_uncertainty * ("charge_loose" in codes))
    if abs((charge := true_charge(case, fitted)) - promised) > allowed:
        return f"the cycle pumps {charge:.3f}"
    if "period_assumed" in codes or sample.uneven:
        return ""
    errors, allowed, stated = capacitance_errors(sample, fitted)
    if "circuit_loose" in codes:
        allowed = np.maximum(allowed, 4 * stated)
    if (errors > allowed).any():
        return f"a capacitance is off by {(errors / allowed).max():.1f} times what is allowed"
    return ""


def pointed(case, seed):
    """With marks near the most central crossing, each off by about a sixth of its length."""
    sample, random = case.sample, np.random.default_rng(seed)
    points = sample.triple_points(0.3).reshape(-1, 2)
    lower = np.linalg.solve(sample.stiffness, np.diag(sample.stiffness) / 2)
    step = np.linalg.solve(sample.gates / e, 1 - 2 * lower)
    partners = points[np.linalg.norm(points[:, None] + step - points, axis=2).argmin(axis=1)]
    pairs = np.stack([points, partners], axis=1)
    pairs = pairs[np.linalg.norm(partners - points - step, axis=1) < np.linalg.norm(step) / 4]
    low, high = np.transpose([sample.x[[0, -1]], sample.y[[0, -1]]])
    marks = pairs[abs((pairs - (low + high) / 2) / (high - low)).max(axis=(1, 2)).argmin()]
    # A hand misses by about as much across the picture as up it, whatever the axes' ranges.
    miss = np.linalg.norm(step / (high - low)) / 8 * (high - low)
    marks = np.clip(marks + random.normal(0, miss, (2, 2)), low, high)
    return replace(case, options=case.options | {"near": marks})


def transposed(case):
    """The same map with the other gate as x. It serves only to compare the verdicts."""
    measured, options = case.measured, dict(case.options)
    if "bias" in options:
        options["bias"] *= -1
    if like := options.get("like"):
        cycle = replace(like.cycle, center=like.cycle.center[::-1], angle=90, clockwise=True)
        options["like"] = replace(like, cycle=cycle)
    return Case(
        replace(measured, x=measured.y, y=measured.x, values=measured.values.T), options=options
    )


def fit_of(case):
    """The fit, or else the candidate that its refusal carries, or None."""
    try:
        return physics.fit_map(case.measured, **case.options)
    except physics.ScenarioError as refusal:
        return getattr(refusal, "candidate", None)


def verdict_on(case, fitted):
    """Confirmed fits are "right" or "wrong". Others are "proposed" if their crossing is right."""
    if fitted and fitted.confirmed:
        return "wrong" if fault(case, fitted) else "right"
    is_there = fitted and case.sample and not fault(case, fitted).startswith("a triple point")
    return "proposed" if is_there else "refused"


def deviations(case, fitted):
    """The errors of the capacitances that a fit claims to know, in its standard deviations."""
    if "period_assumed" in {notice.code for notice in fitted.notices} or case.sample.uneven:
        return []
    errors, _, stated = capacitance_errors(case.sample, fitted)
    return (errors / stated).tolist()


def main(first=1000, count=10, *names):
    verdicts, times, sigmas, turned = defaultdict(Counter), defaultdict(list), [], Counter()
    for kind in (*DEVICES, lock_in, *DECOYS):
        name = kind.__name__
        for seed in range(int(first), int(first) + int(count)) if name in (names or [name]) else ():
            case = case_of(kind, seed)
            runs = {"lock-in" if kind is lock_in else "devices" if case.sample else "decoys": case}
            if case.sample:
                runs[f"{next(iter(runs))}, with marks"] = pointed(case, seed)
            for row, run in runs.items():
                began = time.process_time()
                fitted = fit_of(run)
                times[row].append(time.process_time() - began)
                verdicts[row][verdict := verdict_on(run, fitted)] += 1
                sigmas += deviations(run, fitted) if (row, verdict) == ("devices", "right") else []
                why = fault(run, fitted) if fitted else ""
                print(f"{name} {seed}, {row}: {verdict}  {why}", flush=True)
                if run is case:
                    other = verdict_on(transposed(case), fit_of(transposed(case))) == "wrong"
                    turned[other == (verdict in ("right", "wrong"))] += 1
    print("\n| Maps | Right | Proposed | Refused | Wrong | Median CPU time | Longest |")
    for row, counts in verdicts.items():
        cells = " | ".join(str(counts[key]) for key in ("right", "proposed", "refused", "wrong"))
        print(f"| {row} | {cells} | {np.median(times[row]):.1f} s | {max(times[row]):.1f} s |")
    print(f"With the axes exchanged, {turned[False]} of {turned.total()} verdicts differ.")
    if sigmas:
        shares = ", ".join(f"{np.mean(np.array(sigmas) < k):.1%}" for k in (1, 2, 3))
        print(f"Of {len(sigmas)} capacitances, {shares} are within 1, 2 and 3 standard deviations.")


if __name__ == "__main__":
    main(*sys.argv[1:])
