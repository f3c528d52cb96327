"""Chooses the charge states that a driven pump reaches, by following the flow of probability.

Both driven solvers start from the states that are the ground state at some time. They solve on
those, find the hops that would lead out of them often enough to matter, add the states at the ends
of those hops, and repeat. slips.py adds the rarer states through which noise makes errors.
"""

import numpy as np

from physics.base import Floats, OutOfReachError
from physics.kinetics.states import StateGraph, graph_with
from physics.model.devices.lattice import Lattice, LowestStates

MAX_DRIVEN_STATES = 250
TOO_MANY_STATES = (
    f"A driven pump may reach at most {MAX_DRIVEN_STATES} charge states, but this one reaches "
    "more. Lower the temperature or the bias, or shrink the cycle."
)
TOO_MANY_AT_REST = (
    f"A direct current may involve at most {MAX_DRIVEN_STATES} charge states, but at this "
    "temperature and bias the device fills more. Lower the temperature or the bias."
)


class TooManyStatesError(OutOfReachError):
    """The device enters more charge states than the driven solver can keep for all its steps."""


def is_long(islands: int) -> bool:
    """Whether a pump could reach too many states to keep, so that the rarest must be left out."""
    return islands > 3


def first_states(lattice: Lattice, field: Floats) -> tuple[Floats, StateGraph]:
    """The states to start from: each one that is the ground state somewhere on a cycle.

    `field`, (islands, P), is the lattice's field along the cycle. The graph counts its states from
    one of them. That state comes first in the result, as its difference (islands, 1) from the state
    to which `field` refers. Of the paper's lowest states, all are kept.
    """
    if isinstance(lattice, LowestStates):
        return np.zeros((len(field), 1)), graph_with(lattice.states)
    ground = lattice.ground(field + np.diag(lattice.stiffness)[:, None] / 2)
    return ground[:, :1], graph_with((ground - ground[:, :1]).T.astype(np.int64))
