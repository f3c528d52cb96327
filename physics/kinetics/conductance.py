"""The conductance from lead to lead at a vanishing bias."""

import math

from numpy.typing import ArrayLike
from scipy.constants import elementary_charge, hbar

from physics.kinetics.fields import field_at
from physics.model.arrays import Floats
from physics.model.circuit import Circuit
from physics.model.scenario import Scenario


def conductance(scenario: Scenario, x: ArrayLike, y: ArrayLike) -> Floats:
    """dI/dV in lowest order of tunnelling: in S for a Circuit, else in e²/ħ.

    G = 2π Σ c (g_j − g_i − battery)², the heat in the resistor network of `network`.
    `x` and `y` broadcast to the result's shape; NaN as for `density`.
    """
    unit = elementary_charge**2 / hbar if isinstance(scenario.device, Circuit) else 1.0
    return 2 * math.pi * unit * field_at(scenario, x, y, lambda response: response.heat)
