"""Says where a scenario leaves the range in which the model holds. Every result asks here."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from physics.base import Floats, Notice, Weight, term
from physics.kinetics.states import pass_heights, select
from physics.kinetics.turnstile import turnstile_charge
from physics.model.cycles.cycle import Cycle, Polygon, Rest
from physics.model.devices.lattice import AllStates, LowestStates, lattice_of
from physics.model.devices.leads import USUAL_CHANNELS
from physics.model.drive import Drive
from physics.model.laws.superconductor import LeadsLaw
from physics.model.pump import Pump, pump_of
from physics.model.scenario import Scenario, reduced_drive_of

# The kinds of result. "direct" is a map of the current with the gates at rest, in which the
# scenario's cycle plays no part.
Result = Literal["adiabatic", "driven", "direct"]

# At this coupling a junction's resistance is h/e².
STRONG_COUPLING = 1 / (4 * math.pi**2)
# What "≪" is taken to mean in α ln(E_C/2π) ≪ 1 and in max(|Δ|, k_BT) ≪ E_C.
_SMALL = 0.2
# In k_BT: a state this far above the ground state holds 0.1 % of the probability.
_NEAR = 7.0
# In k_BT: a barrier this high slows a hop 20,000-fold.
_HIGH_BARRIER = 10.0
# Above this ħΩ/k_BT, the drive's own photons matter.
_PHOTONS = 1.0
# A gap is worth a remark if it slows the hops by more than this factor.
_MUCH_SLOWER = 100.0
# The cycle is checked at about this many points.
_SAMPLES = 256


def validity_notices(
    scenario: Scenario, result: Result = "adiabatic", region: Floats | None = None
) -> list[Notice]:
    """The warnings for one kind of result, anywhere on the cycle or else in a map's `region`.

    A region holds the lowest and the highest value of x, and then those of y.
    """
    pump, cycle = pump_of(scenario.device, scenario.axes), scenario.cycle
    visited = cycle if region is None else Polygon([(x, y) for x in region[0] for y in region[1]])
    found = [
        _coupling(pump, visited),
        _cutoff(pump, visited) if result == "adiabatic" else None,
        _truncation(pump, visited),
        _trap(scenario, pump) if result != "direct" else None,
        *scenario.device.validity_notices(),
        *(_adiabatic(scenario) if result == "adiabatic" else _driven(scenario, result)),
    ]
    return [notice for notice in found if notice]


def side_by_side(adiabatic: Iterable[Notice], driven: Iterable[Notice]) -> list[Notice]:
    """The notices of a report that shows both charges, and so does not ignore the drive."""
    return [each for each in dict.fromkeys((*adiabatic, *driven)) if each.code != "drive_ignored"]


def _path(cycle: Cycle) -> Floats:
    return np.zeros((2, 1)) if isinstance(cycle, Rest) else cycle.outline(_SAMPLES + 1, _SAMPLES)


def _adiabatic(scenario: Scenario) -> Iterator[Notice]:
    law, drive = scenario.device.rate_law, scenario.drive or Drive()
    yield from law.balanced.notices()
    if law.cause and not law.detailed_balance:
        text = (
            f"The adiabatic formulas need detailed balance, so they leave out {law.cause.words}. "
            "Only the driven pump includes that."
        )
        yield Notice("environment_ignored", Weight.WARNING, text)
    if (slowing := 1 / law.balanced.below_gap) > _MUCH_SLOWER:
        text = (
            f"Below the gap, electrons enter and leave about 1e{math.log10(slowing):.0f} times "
            "more slowly than with normal leads. The adiabatic limit needs such slow driving too."
        )
        yield Notice("slow_below_gap", Weight.REMARK, text)
    if ignored := ["bias"] * bool(drive.bias) + ["charge noise"] * bool(drive.noise):
        text = (
            f"This result is adiabatic, and ignores the drive's {' and '.join(ignored)}. The "
            "driven charge and the maps of current do not."
        )
        yield Notice("drive_ignored", Weight.WARNING, text)


def _driven(scenario: Scenario, result: Result) -> Iterator[Notice]:
    drive = reduced_drive_of(scenario, resting=result == "direct")
    if scenario.device.order:
        text = "The driven charge and its error are computed at order 0 only."
        yield Notice("order_0_only", Weight.WARNING, text)
    omega = 2 * math.pi / drive.period
    if result == "driven" and not scenario.at_rest and omega > _PHOTONS:
        text = (
            f"The drive's quantum hf is {omega:.2g} k_BT. Photon-assisted tunnelling then matters, "
            "and this model leaves it out."
        )
        yield Notice("drive_photons", Weight.WARNING, text)
    yield from drive.law.notices()
    if isinstance(drive.law, LeadsLaw):
        yield from _left_out_with_leads(drive.law)


def _left_out_with_leads(law: LeadsLaw) -> Iterator[Notice]:
    text = "With such leads, cotunnelling and charge noise are left out."
    if law.gap:
        text += (
            " The Dynes parameter stands for the noise. Also left out are the islands' own heating "
            "and cooling, and the cotunnelling of a Cooper pair with an electron."
        )
    yield Notice("leads_limits", Weight.STANDING, text)
    if not law.pairs and law.gap > min(law.charging, default=math.inf):
        text = (
            "Andreev tunnelling is left out, but matters where E_C is below the gap, as it is "
            f"here. Set {term('leads.channels')} to include it: {USUAL_CHANNELS:g} is usual."
        )
        yield Notice("without_andreev", Weight.WARNING, text)


def _coupling(pump: Pump, cycle: Cycle) -> Notice | None:
    """Warns if tunnelling is too strong for an expansion in α."""
    device = pump.device
    strongest = pump.couplings.extremes(cycle)[:, 1]
    if strongest.max() > STRONG_COUPLING:
        return Notice(
            "strong_coupling",
            Weight.WARNING,
            f"A coupling reaches α = {strongest.max():.3g}. Above {STRONG_COUPLING:.3f} a "
            "junction's resistance is below h/e², and the expansion in weak tunnelling is "
            "not reliable.",
        )
    if device.charging is not None:
        logarithms = np.log(np.diag(device.charging) / (2 * np.pi))
        size = ((strongest[1:] + strongest[:-1]) * logarithms).max()
        if size > _SMALL:
            return Notice(
                "higher_orders",
                Weight.WARNING,
                f"α ln(E_C/2πk_BT) reaches {size:.2g}, but must be much less than 1. In so cold a "
                "device, higher orders of tunnelling matter.",
            )
    return None


def _cutoff(pump: Pump, cycle: Cycle) -> Notice | None:
    """Warns if E_C is too small for the formulas of first order."""
    device = pump.device
    if not device.order:
        return None
    cutoff = device.stiffness[0, 0] / 2
    scale = max(np.abs(pump.gaps.extremes(cycle)).max(), 2.0)
    if scale <= _SMALL * cutoff:
        return None
    return Notice(
        "small_cutoff",
        Weight.WARNING,
        f"The first order needs E_C much larger than |Δ| and k_BT, but E_C is {cutoff:.3g} k_BT. "
        f"These gaps need at least {scale / _SMALL:.3g} k_BT.",
    )


def _truncation(pump: Pump, cycle: Cycle) -> Notice | None:
    """Warns if only the lowest states are kept, but another would be occupied on the `cycle`."""
    device, lowest = pump.device, pump.lattice
    if not isinstance(lowest, LowestStates) or device.charging is None:
        return None
    full = lattice_of(replace(device, states="all", order=0, correction_only=False))
    assert isinstance(full, AllStates)
    kept = {tuple(state) for state in lowest.states}
    others = np.array(list({tuple(s + move) for s in lowest.states for move in full.moves} - kept))
    field = full.field(pump.gaps.at(_path(cycle)), np.zeros((device.islands, 1)))
    margin = full.energies(others, field).min(axis=0) - full.energies(lowest.states, field).min(0)
    if margin.min() > _NEAR:
        return None
    return Notice(
        "states_left_out",
        Weight.WARNING,
        "Charge states beyond the lowest ones are occupied here, and this model leaves them out. "
        "Use all states, or raise E_C.",
    )


def _trap(scenario: Scenario, pump: Pump) -> Notice | None:
    """Warns if an electron must climb a high barrier to follow the ground state on the cycle."""
    if pump.device.islands == 1:
        return None
    lattice, path = pump.lattice, _path(scenario.cycle)
    trap_free = isinstance(lattice, AllStates) and lattice.trap_free
    if trap_free and pump.alpha(path).all():
        return None
    ground = lattice.ground(pump.gaps.at(path))
    change = np.flatnonzero(np.diff(ground).any(axis=0))[:32]
    if not len(change):
        return None
    # Bisect to the degeneracy, where the electron has to move.
    before, after, state = path[:, change], path[:, change + 1], ground[:, change]
    for _ in range(max(0, math.ceil(math.log2(np.abs(pump.gaps.slope @ (after - before)).max())))):
        middle = (before + after) / 2
        stays = lattice.excitation(pump.gaps.at(middle), state) > 0
        before, after = np.where(stays, middle, before), np.where(stays, after, middle)
    alpha = pump.alpha(before)
    chosen = select(lattice, pump.gaps.at(before), pump.barriers(alpha), 4.0)
    height = pass_heights(chosen.graph, chosen.energy, np.where(alpha > 0, 0, np.inf))
    barrier = np.where(chosen.energy < 4, height - chosen.energy, 0).max()
    # A bias lifts the electron over a part of the barrier. A turnstile works in just that way.
    lift = abs((scenario.drive or Drive()).bias) * scenario.device.units.bias.size
    lift += np.abs(pump.bias.at(before)).min()
    if not _HIGH_BARRIER + lift < barrier < math.inf or turnstile_charge(scenario):
        return None
    return Notice(
        "trapped_electron",
        Weight.WARNING,
        f"An electron is trapped on this cycle: to follow it, it must climb {barrier:.0f} k_BT. "
        "The adiabatic limit then needs extremely slow driving. In a real device cotunnelling "
        "frees it sooner: the driven pump can include that, but the adiabatic charge does not.",
    )
