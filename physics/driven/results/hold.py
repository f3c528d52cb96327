"""How long a pump at rest holds its charge: the mean time until an electron slips through it.

Such a leak can be 1e-30 of the fastest hop's rate, far below what the periodic state resolves. So
we remove the states one at a time from the highest down, and replace the ways through each by
direct links between the others. No rates are subtracted, so no digits are lost. In the end only the
ground state is left, with one link that stands for all round trips from it.
"""

import math
from dataclasses import replace

import numpy as np

from physics.base import Floats, NotApplicableError, ScenarioError, checkpoint, checks
from physics.driven.solver import slips
from physics.driven.solver.chain import Chain
from physics.driven.solver.chain_rates import ChainRates
from physics.model.drive import MAX_NOISE, ReducedDrive, allows_cotunnelling, reduce_drive
from physics.model.scenario import Scenario, ScenarioLike, pump_for, scenario_of

# In e/√Hz: the search for the noise starts here, at a millionth of the typical one.
_LEAST_NOISE = 1e-9


def hold_time(scenario: Scenario, drive: ReducedDrive) -> float:
    """At the cycle's first point. In s for a Circuit, else in ħ/k_BT; infinite without a leak."""
    pump, point = pump_for(scenario), scenario.cycle.pieces().base[:, :1]
    drive = replace(drive, period=1.0, cotunnelling=allows_cotunnelling(scenario.device))
    chain = Chain.starting(pump, drive, point)
    leak = _leak(slips.at_rest(chain, point) if scenario.device.states == "all" else chain, point)
    return 1 / leak / scenario.device.units.time.size if leak > 1e-250 else math.inf


def noise_from_hold_time(scenario: ScenarioLike, measured: float) -> float:
    """The `drive.noise`, in e/√Hz, with which the scenario's pulses have this hold time.

    measured: the mean time until an electron slips through the pump while it rests at the pulses'
        first vertex; in s for a Circuit, else in ħ/k_BT.

    All of the leak that heat and cotunnelling do not explain is put down to charge noise. The
    result has three figures. It is refused if no noise gives that hold time.

    A pump of five junctions that holds its electron for 10 s:

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[4.7e5] * 5, capacitance=[2.2e-16] * 5, gate_capacitance=[4e-17] * 4,
    ...     temperature=0.05,
    ... )
    >>> pulses = circuit.standard_train().pulses()
    >>> pump = ip.Scenario(circuit, cycle=pulses, drive=ip.Drive(frequency=5e6))
    >>> ip.noise_from_hold_time(pump, 10.0)
    0.00137
    """
    # At the top, this import would slow every command's start.
    from scipy.optimize import brentq

    scenario = scenario_of(scenario)
    drive, unit = scenario.drive, scenario.device.units.time.name
    if not scenario.cycle.rests or not drive or scenario.device.states != "all":
        raise NotApplicableError(
            "A hold time needs pulses, at whose first vertex the gates rest, and a drive and all "
            "states."
        )
    if (measured := checks.number("The hold time", measured)) <= 0:
        raise ScenarioError(f"The hold time must be positive, but is {measured:g} {unit}.")

    def held(noise: float) -> float:
        noisy = reduce_drive(scenario.device, replace(drive, noise=noise))
        return min(hold_time(scenario, noisy), 1e300)

    if (longest := held(_LEAST_NOISE)) < measured:
        raise NotApplicableError(
            f"No noise explains a hold time of {measured:g} {unit}: even with next to none, this "
            f"pump holds for only {longest:.2g} {unit}. Check the temperature, the capacitances "
            "and the gates' values at rest."
        )
    if (shortest := held(MAX_NOISE)) > measured:
        raise NotApplicableError(
            f"No noise explains a hold time of {measured:g} {unit}: even with {MAX_NOISE:g} e/√Hz, "
            f"this pump holds for {shortest:.2g} {unit}. The device may be warmer than assumed."
        )
    # The hold time goes nearly as a power of the noise, so logarithms make the search short.
    ends = math.log(_LEAST_NOISE), math.log(MAX_NOISE) - 1e-12
    root = brentq(lambda x: math.log(held(math.exp(x)) / measured), *ends, xtol=1e-4)
    return float(f"{math.exp(root):.3g}")


def _leak(chain: Chain, point: Floats) -> float:
    """The rate of slips in either direction, per ħ/k_BT.

    It is the rate of round trips from the ground state, each weighted by the square of the number
    of electrons that it takes through the pump.
    """
    size, hops, rates = chain.size, chain.hops, ChainRates(chain, point)
    rank = np.argsort(np.argsort(chain.pump.lattice.energies(chain.offsets, rates.field)[:, 0]))
    # From each state to each: the rate, and the mean and the variance of the electrons passed
    links = np.zeros((3, size, size))
    for half in np.split(np.arange(len(hops)), 2):
        where = slice(None), rank[hops.start[half]], rank[hops.end[half]]
        links[where] = _merged(links[where], rates.values[half, 0], hops.counted[half], 0.0)
    # For each unit of time in a state, the time in it and in the removed states that it leads to
    time = np.ones(size)
    for k in range(size - 1, 0, -1):
        checkpoint()
        into, out, (loops, mean, variance) = links[:, :k, k, None], links[:, k, :k], links[:, k, k]
        if (leaving := out[0].sum()) > 0:
            # Now the mean number of round trips from state k before it is left for good
            loops /= leaving
            links[:, :k, :k] = _merged(
                links[:, :k, :k],
                into[0] * (out[0] / leaving),
                into[1] + out[1] + loops * mean,
                into[2] + out[2] + loops * variance + loops * mean * (1 + loops) * mean,
            )
            time[:k] += into[0, :, 0] * time[k] / leaving
    rate, mean, variance = links[:, 0, 0]
    return float(rate * (variance + mean**2) / time[0])


def _merged(links: Floats, rate: Floats, mean: Floats, variance: Floats | float) -> Floats:
    """Joins a further way between two states to the `links` that they already have."""
    total = links[0] + rate
    old, new = (part / np.maximum(total, 1e-300) for part in (links[0], rate))
    apart = mean - links[1]
    # Correcting the likelier way's mean keeps a count of exactly 0 or 1 free of rounding.
    middle = np.where(new > old, mean - old * apart, links[1] + new * apart)
    return np.array([total, middle, old * links[2] + new * variance + old * new * apart**2])
