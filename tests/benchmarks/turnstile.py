"""Times the hybrid turnstile: its tables, and its driven charge beside LSODA."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from physics import driven_charge, load
from physics.driven.results.budget import causes_of
from physics.driven.results.charge import transport
from physics.driven.results.solving import solve
from physics.model.scenario import pump_for, reduced_drive_of
from tests.benchmarks.engine import cpu_seconds
from tests.physics import turnstiles
from tests.scenarios import ROOT

PRESET = load(ROOT / "assets/presets/hybrid-turnstile.json")
ACCURACY = 1e-7
FRESH = itertools.count(1)


def tables(kelvin, leads_kelvin=None):
    """All tables for a gap that is new, those of the budget's plainer laws included."""
    gap = PRESET.device.leads.gap * (1 + 1e-6 * next(FRESH))
    leads = replace(PRESET.device.leads, gap=gap, temperature=leads_kelvin)
    for law, _ in causes_of(replace(PRESET.device, temperature=kelvin, leads=leads).rate_law):
        law.surplus(np.zeros(1), np.zeros(1, int))


def lsoda_on(scenario):
    """The charge by LSODA, as a function of its tolerance. It is given the rates for free."""
    pump, drive, path = pump_for(scenario), reduced_drive_of(scenario), scenario.cycle.pieces()
    phase = np.linspace(0, 1, 4001)
    points = path.point(*path.locate(phase))
    delta, bias = pump.gaps.at(points).T, pump.bias_at(points, drive)
    rates = turnstiles.hop_matrices(pump.device, [range(-1, 3)], delta, bias)
    # A fifth entry counts the electrons.
    matrices = np.zeros((len(phase), 5, 5))
    matrices[:, :4, :4] = turnstiles.generator(rates)
    matrices[:, 4, :4] = sum(count * each.sum(axis=1) for count, each in rates.items())
    spline = CubicSpline(phase, matrices * drive.period, extrapolate="periodic")

    def charge(tolerance):
        """One period to forget the start, and one to count."""
        run = solve_ivp(
            lambda t, y: spline(t) @ y,
            (0, 2),
            [0, 1, 0, 0, 0],
            "LSODA",
            t_eval=[1, 2],
            jac=lambda t, y: spline(t),
            rtol=tolerance,
            atol=tolerance / 100,
        )
        return run.y[4, 1] - run.y[4, 0]

    return charge


def own(tolerance):
    return solve(PRESET, slack=tolerance / 1e-9, variance=False).charge


def at_equal_accuracy(solver, exact):
    """At the loosest tolerance that meets the accuracy, if the next one does too: not by luck."""
    for tolerance in 10.0 ** -np.arange(4, 13):
        if all(abs(solver(t) - exact) < ACCURACY for t in (tolerance, tolerance / 10)):
            return partial(solver, tolerance)
    raise RuntimeError(f"{solver.__name__} did not reach {ACCURACY}")


def main():
    works = [partial(tables, 0.1), partial(tables, 0.01), partial(tables, 0.1, 0.2)]
    usual, cold, hot = 1e3 * cpu_seconds(works, 11)
    print(f"tables for a new gap: {usual:.0f} ms; at 10 mK {cold:.0f} ms; hot leads {hot:.0f} ms")
    numbers, whole = 1e3 * cpu_seconds([partial(f, PRESET) for f in (transport, driven_charge)], 51)
    print(
        f"driven_charge on the preset: {whole:.1f} ms; without budget and advice {numbers:.1f} ms"
    )
    lsoda = lsoda_on(PRESET)
    works = [at_equal_accuracy(solver, lsoda(1e-12)) for solver in (own, lsoda)]
    ours, theirs = 1e3 * cpu_seconds(works, 11)
    print(f"its charge to {ACCURACY}: {ours:.1f} ms; LSODA {theirs:.1f} ms, {theirs / ours:.0f} ×")


if __name__ == "__main__":
    main()
