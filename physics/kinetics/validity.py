"""Says where a scenario leaves the range in which the model holds."""

import math
from dataclasses import replace

import numpy as np

from physics.base import Floats, Notice, Weight
from physics.kinetics.states import passes, select
from physics.kinetics.turnstile import turnstile_charge
from physics.model.devices.lattice import AllStates, LowestStates, lattice_of
from physics.model.pump import Pump, pump_of
from physics.model.scenario import Scenario

# At this coupling a junction's resistance is h/e².
STRONG_COUPLING = 1 / (4 * math.pi**2)
# What "≪" is taken to mean in α ln(E_C/2π) ≪ 1 and in max(|Δ|, k_BT) ≪ E_C.
_SMALL = 0.2
# In k_BT: a neglected state this close holds 0.1 %; a barrier this high slows a hop 20,000-fold.
_NEAR = 7.0
_HIGH_BARRIER = 10.0
_SAMPLES = 256


def validity_notices(scenario: Scenario) -> list[Notice]:
    pump = pump_of(scenario.device, scenario.axes)
    path = np.zeros((2, 1)) if scenario.at_rest else scenario.cycle.outline(_SAMPLES + 1, _SAMPLES)
    found = [
        _coupling(scenario, pump),
        _cutoff(scenario, pump),
        _truncation(pump, path),
        _trap(scenario, pump, path),
        *scenario.device.validity_notices(),
    ]
    return [notice for notice in found if notice]


def _coupling(scenario: Scenario, pump: Pump) -> Notice | None:
    device = pump.device
    strongest = pump.couplings.extremes(scenario.cycle)[:, 1]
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


def _cutoff(scenario: Scenario, pump: Pump) -> Notice | None:
    device = pump.device
    if not device.order:
        return None
    cutoff = device.stiffness[0, 0] / 2
    scale = max(np.abs(pump.gaps.extremes(scenario.cycle)).max(), 2.0)
    if scale <= _SMALL * cutoff:
        return None
    return Notice(
        "small_cutoff",
        Weight.WARNING,
        f"The first order needs E_C much larger than |Δ| and k_BT, but E_C is {cutoff:.3g} k_BT. "
        f"This cycle needs at least {scale / _SMALL:.3g} k_BT.",
    )


def _truncation(pump: Pump, path: Floats) -> Notice | None:
    device, lowest = pump.device, pump.lattice
    if not isinstance(lowest, LowestStates) or device.charging is None:
        return None
    full = lattice_of(replace(device, states="all", order=0, correction_only=False))
    assert isinstance(full, AllStates)
    kept = {tuple(state) for state in lowest.states}
    others = np.array(list({tuple(s + move) for s in lowest.states for move in full.moves} - kept))
    field = full.field(pump.gaps.at(path), np.zeros((device.islands, 1)))
    margin = full.energies(others, field).min(axis=0) - full.energies(lowest.states, field).min(0)
    if margin.min() > _NEAR:
        return None
    return Notice(
        "states_left_out",
        Weight.WARNING,
        "On this cycle, charge states beyond the lowest ones are occupied, and this model leaves "
        "them out. Use all states, or raise E_C.",
    )


def _trap(scenario: Scenario, pump: Pump, path: Floats) -> Notice | None:
    lattice = pump.lattice
    trap_free = isinstance(lattice, AllStates) and lattice.trap_free
    if pump.device.islands == 1 or (trap_free and pump.alpha(path).all()):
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
    height = passes(chosen.graph, chosen.energy, np.where(alpha > 0, 0, np.inf))
    barrier = np.where(chosen.energy < 4, height - chosen.energy, 0).max()
    # A turnstile needs its barrier, and its bias lifts the electron over it.
    if not _HIGH_BARRIER < barrier < math.inf or turnstile_charge(scenario):
        return None
    return Notice(
        "trapped_electron",
        Weight.WARNING,
        f"An electron is trapped on this cycle: to follow it, it must climb {barrier:.0f} k_BT. "
        "The adiabatic limit then needs extremely slow driving. In a real device cotunnelling "
        "frees it sooner: the driven pump can include that, but the adiabatic charge does not.",
    )
