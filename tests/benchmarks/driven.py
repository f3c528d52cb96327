"""Times the driven charge beside SciPy's LSODA and QuTiP, each tuned to the same accuracy."""

import math
import tracemalloc
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from physics import Drive, Ellipse, Scenario, driven_charge, load, pumped_charge, sweep
from physics.driven.results.charge import transport
from physics.driven.solver.periodic_state import periodic_state
from physics.model.drive import reduce_drive
from physics.model.scenario import pump_for
from tests.benchmarks.engine import cpu_seconds, median_seconds
from tests.scenarios import GAPS, LAB, ROOT, THREE_STATES, recorded

with warnings.catch_warnings(action="ignore"):
    import qutip

ACCURACY = 1e-7
CIRCLE = Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (10, 10)))
# (from, to): empty is 0, the left island 1 and the right one 2. The first two are counted.
HOPS = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)]


def rate(t, omega, start, end):
    energy = (0, 10 * math.cos(omega * t), 10 * math.sin(omega * t))
    cost = energy[end] - energy[start]
    return 2 * math.pi * 0.01 * (cost / math.expm1(cost) if cost else 1)


def lsoda(omega, tolerance):
    """One period to forget the start, and one to count."""

    def matrix(t, y=None):
        w = np.zeros((4, 4))
        for k, (start, end) in enumerate(HOPS):
            value = rate(t, omega, start, end)
            w[end, start] += value
            w[start, start] -= value
            w[3, start] += value * (1, -1, 0)[min(k, 2)]
        return w

    period = 2 * math.pi / omega
    run = solve_ivp(
        lambda t, y: matrix(t) @ y,
        (0, 2 * period),
        [0.5, 0, 0.5, 0],
        "LSODA",
        t_eval=[period, 2 * period],
        jac=matrix,
        rtol=tolerance,
        atol=tolerance / 100,
    )
    return run.y[3, 1] - run.y[3, 0]


def with_qutip(omega, tolerance):
    """The same with mesolve; a fourth level's population counts the electrons."""
    parts = []
    for k, (start, end) in enumerate(HOPS):
        jump = qutip.lindblad_dissipator(qutip.projection(4, end, start))
        if k < 2:
            jump += (1, -1)[k] * qutip.sprepost(
                qutip.projection(4, 3, start), qutip.projection(4, start, 3)
            )
        parts.append([jump, lambda t, start=start, end=end: rate(t, omega, start, end)])
    period = 2 * math.pi / omega
    options = {
        "rtol": tolerance,
        "atol": tolerance / 100,
        "nsteps": 10**8,
        "normalize_output": False,
    }
    start = qutip.qdiags([0.5, 0, 0.5, 0], 0)
    states = qutip.mesolve(
        qutip.QobjEvo(parts), start, [0, period, 2 * period], options=options
    ).states
    return (states[2][3, 3] - states[1][3, 3]).real


def own(omega, tolerance):
    """The charge alone, as the peers compute it, from the scenario on."""
    scenario = replace(CIRCLE, drive=Drive(omega=omega))
    drive = reduce_drive(scenario.device, scenario.drive)
    pieces = scenario.cycle.pieces()
    return periodic_state(
        pump_for(scenario), pieces, drive, slack=tolerance / 1e-9, variance=False
    ).charge


def seconds_at_equal_accuracy(solver, omega, exact):
    """At the loosest tolerance that meets the accuracy, if the next one does too: not by luck."""
    for tolerance in 10.0 ** -np.arange(5, 13):
        if all(abs(solver(omega, t) - exact) < ACCURACY for t in (tolerance, tolerance / 10)):
            repeats = 51 if solver is own else 3
            return median_seconds(lambda _, t=tolerance: solver(omega, t), repeats)
    raise RuntimeError(f"{solver.__name__} did not reach {ACCURACY} at omega {omega}")


def cotunnelling():
    real = replace(LAB, drive=replace(LAB.drive, cotunnelling=True))
    works = [partial(solver, each) for solver in (transport, driven_charge) for each in (LAB, real)]
    plain, full, told, explained = 1e3 * cpu_seconds(works, 51)
    print(
        f"the lab's circle, numbers alone: {plain:.1f} ms; with cotunnelling {full:.1f} ms; with "
        f"its budget too {explained:.1f} ms, {explained / plain:.1f} ×; without "
        f"cotunnelling, with the budget and the error that it would give: {told:.1f} ms"
    )
    frequencies = np.geomspace(1e5, 1e8, 40)
    plain, full = cpu_seconds([partial(sweep, s, "frequency", frequencies) for s in (LAB, real)], 3)
    print(f"40 frequencies of it: {plain:.2f} s; with cotunnelling {full:.2f} s")


def charge_noise():
    noisy = load(ROOT / "assets/presets/circuit.json")
    quiet = replace(noisy, drive=replace(noisy.drive, noise=0))
    without, full = 1e3 * cpu_seconds([partial(driven_charge, s) for s in (quiet, noisy)], 51)
    print(f"the lab preset: {full:.1f} ms; without noise {without:.1f} ms, {full / without:.2f} ×")


def noisy_waveforms():
    """The peak leaves out Python and its libraries, which need about 100 MB more."""
    real = replace(LAB, drive=replace(LAB.drive, cotunnelling=True))
    for rows, noise in ((41_000, 0.01), (100_000, 0.05)):
        scenario = recorded(real, rows, noise)
        works = [partial(solver, scenario) for solver in (pumped_charge, driven_charge)]
        adiabatic, driven = cpu_seconds(works, 1)
        tracemalloc.start()
        driven_charge(scenario)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"the lab's circle in {rows:,} rows with {noise:.0%} noise: adiabatic {adiabatic:.1f} "
            f"s; driven, with cotunnelling, {driven:.1f} s more and {peak:.0f} MB"
        )


def main():
    for omega in (1e-4, 1e-3, 1e-2, 0.1):
        exact = lsoda(omega, 1e-12)
        ours, first, second = (
            1e3 * seconds_at_equal_accuracy(s, omega, exact) for s in (own, lsoda, with_qutip)
        )
        print(
            f"omega {omega:<7g} {ours:.2f} ms; LSODA {first:.0f} ms, {first / ours:.0f} ×; "
            f"QuTiP {second:.0f} ms, {second / ours:.0f} ×"
        )
    full = median_seconds(lambda _: driven_charge(replace(CIRCLE, drive=Drive(omega=0.01))))
    print(f"driven_charge, with variance and error at full accuracy: {full * 1e3:.1f} ms")
    cotunnelling()
    charge_noise()
    noisy_waveforms()


if __name__ == "__main__":
    main()
