"""The same kind of pump with another number of islands."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.constants import elementary_charge

from physics.base.arrays import Floats, Ints
from physics.base.errors import ScenarioError
from physics.model.cycles.pulse_train import PulseTrain, tidy, train_of
from physics.model.cycles.pulses import Pulses
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import MAX_ISLANDS, Device
from physics.model.plane import Plane
from physics.model.pump import gap_names
from physics.model.scenario import Scenario

# In k_BT, for the lowest states: an electron changes islands well below the leads' level.
_RESTING_GAP, _GAP_PULSE = 20.0, -80.0


def with_islands(scenario: Scenario, islands: int) -> Scenario:
    """Islands are dropped from the right, or added there as copies of the last one.

    A cycle in a plane stays with up to two islands, if the plane does. Any other becomes a train
    of pulses.
    """
    if not 1 <= islands <= MAX_ISLANDS:
        raise ScenarioError(f"A pump must have 1 to {MAX_ISLANDS} islands, not {islands}.")
    if islands == scenario.device.islands:
        return scenario
    device = resized(scenario.device, islands)
    if islands <= 2 and not isinstance(scenario.cycle, Pulses):
        with suppress(ScenarioError):
            return replace(scenario, device=device)
    return with_pulses(scenario, device)


def with_pulses(scenario: Scenario, device: Device | Circuit | None = None) -> Scenario:
    """A standard train as the cycle, with the overlap and rest of the one before, if any."""
    device, drive = device or scenario.device, scenario.drive
    train = standard_train(device)
    if isinstance(scenario.cycle, Pulses) and (before := train_of(scenario.cycle)):
        train = replace(train, overlap=before.overlap, rest=before.rest)
    if drive:
        alike = isinstance(scenario.cycle, Pulses) and drive.drift is not None
        drift = float(np.max(drive.drift or 0)) if alike else None
        drive = None if scenario.at_rest else replace(drive, target=None, drift=drift)
    return Scenario(device, Plane(), train.pulses(), drive=drive)


def standard_train(device: Device | Circuit) -> PulseTrain:
    """One electron on each island in turn. A circuit's cross-talk and offsets stay uncancelled."""
    if isinstance(device, Circuit):
        own = np.diag(device.gates)
        if not own.all():
            raise ScenarioError(
                f"Gate {own.argmin() + 1} must couple to island {own.argmin() + 1} to carry its "
                "pulse. Give it a capacitance."
            )
        heights = elementary_charge / own
        height = float(f"{heights.mean():.4g}")
        mixing = None if np.ptp(own) == 0 else tidy(np.diag(heights / heights.mean()))
        return PulseTrain(device.gate_names[: len(own)], height, mixing=mixing)
    gaps = gap_names(device.islands)
    if device.states == "lowest":
        return PulseTrain(gaps, _GAP_PULSE, resting=[_RESTING_GAP] * len(gaps))
    own = np.diag(device.stiffness)
    mixing = tidy(device.stiffness / own.mean())
    return PulseTrain(gaps, -float(own.mean()), resting=tidy(own / 2), mixing=mixing)


def resized(device: Device | Circuit, islands: int) -> Device | Circuit:
    # The old island that each new one copies, and likewise the junctions: the last stays the last.
    island = np.minimum(np.arange(islands), device.islands - 1)
    junction = np.append(island, device.islands)
    if isinstance(device, Device):
        first_order = bool(device.order) and islands == 1
        return Device(
            np.take(device.alpha, junction).tolist(),
            np.take(device.delta, island).tolist(),
            device.charging and tidy(_charging(device, island)),
            states=device.states,
            order=int(first_order),
            correction_only=device.correction_only and first_order,
        )
    gates = _banded(device.gates, island)
    own = np.diag(gates)
    ground, offsets = device.ground_capacitance, device.offset_charge
    return replace(
        device,
        resistance=np.take(device.resistance, junction).tolist(),
        capacitance=np.take(device.capacitance, junction).tolist(),
        gate_capacitance=(own if np.array_equal(np.diag(own), gates) else gates).tolist(),
        ground_capacitance=ground and np.take(ground, island).tolist(),
        offset_charge=offsets and [*offsets, *[0.0] * islands][:islands],
    )


def _banded(matrix: Floats, island: Ints) -> Floats:
    """A square matrix that keeps the old entries, and continues each diagonal with its last."""
    result = np.zeros((len(island), len(island)))
    for i, k in np.ndindex(result.shape):
        if len(diagonal := np.diagonal(matrix, k - i)):
            result[i, k] = diagonal[min(i, k, len(diagonal) - 1)]
    return result


def _charging(device: Device, island: Ints) -> Floats:
    """Each new island takes its share of its neighbour's potential, as in a chain of capacitors.

    That keeps the matrix positive definite.
    """
    old = device.stiffness
    share = old[-1, -2] / np.sqrt(old[-1, -1] * old[-2, -2]) if len(old) > 1 else 0.5
    damping = share ** (np.arange(len(island)) - island)
    stiffness: Floats = old[np.ix_(island, island)] * np.outer(damping, damping)
    added = np.arange(len(old), len(island))
    stiffness[np.ix_(added, added)] = old[-1, -1] * share ** np.abs(added - added[:, None])
    np.fill_diagonal(stiffness, np.diag(stiffness) / 2)
    return stiffness
