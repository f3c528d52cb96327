"""Gate signals that induce one clean pulse of one electron on each island."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np

from physics.base import Floats, Ints, NotApplicableError
from physics.model.cycles.pulse_train import tidy, train_of
from physics.model.cycles.pulses import Pulses
from physics.model.scenario import Scenario, pump_for

# The largest condition number of the gates' effects on the islands. Beyond it the gates act so much
# alike that they would need a hundred times their usual swing.
_ALIKE = 1e2


def cancel_cross_talk(scenario: Scenario) -> Scenario:
    """The same pulses, corrected so that each acts on its own island alone.

    Their shapes and timing stay. Each island's induced charge then rests at a whole number, and
    changes by exactly one electron during its pulse. For a Device the signals are the gaps.
    """
    cycle = scenario.cycle
    if not isinstance(cycle, Pulses):
        raise NotApplicableError("Cancelling cross-talk needs pulses, but this cycle is a loop.")
    per_signal, at_zero = _induced(scenario, cycle)
    vertices = np.array(cycle.vertices)
    resting = at_zero + per_signal @ vertices[0]
    shapes = _shapes(cycle, per_signal)
    change = (shapes + np.rint(resting) - resting) @ np.linalg.pinv(per_signal).T
    # A signal that no island feels stays as it is at rest.
    vertices = vertices[0] + change
    if np.abs(vertices - cycle.vertices).max() <= 1e-9 * np.abs(vertices).max():
        return scenario
    return replace(scenario, cycle=replace(cycle, vertices=tidy(vertices)))


def _induced(scenario: Scenario, cycle: Pulses) -> tuple[Floats, Floats]:
    """The matrix (islands, signals) and the constant of the charges that the signals induce.

    Those charges are n = K⁻¹(K_ii/2 − Δ), and the gaps Δ are linear in the signals.
    """
    pump = pump_for(scenario)
    device, islands = pump.device, pump.device.islands
    if device.states != "all":
        raise NotApplicableError(
            'Cancelling cross-talk needs "states": "all", since the lowest states know no induced '
            "charge."
        )
    if len(cycle.gates) < islands:
        raise NotApplicableError(
            f"Cancelling cross-talk needs a pulsed gate for each of the {islands} islands, but "
            f"the pulses are on {len(cycle.gates)}. Add the others."
        )
    per_signal = -np.linalg.solve(device.stiffness, pump.gaps.slope)
    sizes = np.linalg.norm(per_signal, axis=1, keepdims=True)
    if sizes.min() <= 1e-9 * sizes.max():
        raise NotApplicableError(
            f"No pulsed gate reaches island {sizes.argmin() + 1}, so its charge cannot be set. "
            "Give it a gate capacitance."
        )
    if np.linalg.cond(per_signal / sizes) > _ALIKE:
        raise NotApplicableError(
            "The gates act on the islands too much alike to set each one's charge alone. Lower "
            "the cross capacitances."
        )
    own = np.diag(device.stiffness) / 2
    return per_signal, np.linalg.solve(device.stiffness, own - pump.gaps.origin)


def _shapes(cycle: Pulses, per_signal: Floats) -> Floats:
    """Each island's pulse at the vertices, (vertices, islands), from 0 to ±1."""
    swing = np.array(cycle.vertices) - cycle.vertices[0]
    islands, gates = np.arange(len(per_signal)), _strongest_pairing(per_signal)
    # An island's pulse can be read from the signal of its own gate, or from its induced charge.
    options = [swing[:, gates] * np.sign(per_signal[islands, gates]), swing @ per_signal.T]
    train = train_of(cycle)
    if train and train.mixing and len(train.mixing) == len(islands):
        # A train that mixes its pulses onto the gates tells us how, so we can undo that.
        reach = train.height * np.array(train.mixing) @ per_signal.T
        order = _strongest_pairing(reach.T)
        levels = swing @ np.linalg.pinv(train.height * np.array(train.mixing))
        options = [levels[:, order] * np.sign(reach[order, islands])]
    heights = [np.abs(option).max(axis=0) for option in options]
    if heights[0].min() <= 1e-9 * heights[0].max():
        raise NotApplicableError(
            f"The gate of island {heights[0].argmin() + 1} has no pulse. Give it one first."
        )
    # If cross-talk was cancelled before, each signal also holds parts of other pulses, and the
    # charges are the cleaner ones. So we take the option with the least area.
    shapes = [option / np.maximum(h, 1e-300) for option, h in zip(options, heights, strict=True)]
    cleanest: Floats = min(reversed(shapes), key=lambda shape: np.abs(shape).sum().round(6))
    return cleanest


def _strongest_pairing(effects: Floats) -> Ints:
    """Gives each row a different column, so that the sizes of the chosen entries sum to most.

    With islands as rows and gates as columns, this finds each island's own gate.
    """
    rows, columns = effects.shape
    pairings = _pairings(rows, columns)
    best: Ints = pairings[np.abs(effects)[np.arange(rows), pairings].sum(axis=1).argmax()]
    return best


@cache
def _pairings(rows: int, columns: int) -> Ints:
    """A pump has so few islands and gates that every pairing can be tried."""
    return np.array(list(itertools.permutations(range(columns), rows)))
