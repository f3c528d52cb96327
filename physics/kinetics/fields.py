"""Occupations, emissivity and density at any points of a scenario's plane."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats
from physics.kinetics.engine import EXACT_WINDOW, Response, evaluate
from physics.kinetics.first_order import occupation_correction
from physics.model.planar import in_plane, mapped
from physics.model.pump import Pump
from physics.model.scenario import Scenario, ScenarioLike, pump_for, scenario_of

# A call for more points counts as a map, and so is refused for a pump with too many islands.
_FEW_POINTS = 1000


def density(scenario: ScenarioLike, x: ArrayLike, y: ArrayLike) -> Floats:
    """The charge that a small counter-clockwise cycle pumps per unit of its area: the map.

        B = ∂_x A_y − ∂_y A_x = Σ_N (∂_x g_N ∂_y p_N − ∂_y g_N ∂_x p_N)

    `emissivity` explains A, g and p. The pump is adiabatic and has no bias, whatever its drive.

    x, y: coordinates in the scenario's plane: in k_BT for a gap, in V for a gate, and plain numbers
        for a coupling. They broadcast together, so a row and a column give `result[y, x]`.

    The result has their shape, and is in electrons per unit of x and per unit of y. It is NaN where
    a coupling is negative or two junctions are closed.

    Two islands with equal junctions have a peak of 1/27 at their triple point:

    >>> import numpy as np
    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> print(f"{27 * ip.density(pump, 0, 0):.6f}")
    1.000000
    >>> x, y = np.linspace(-5, 5, 30), np.linspace(-5, 5, 20)
    >>> ip.density(pump, x, y[:, None]).shape
    (20, 30)
    """
    return _field(*_located(scenario, x, y), lambda response: response.density)


def emissivity(scenario: ScenarioLike, x: ArrayLike, y: ArrayLike) -> Floats:
    """(A_x, A_y): the electrons that enter from the left lead per unit of a slow change of x or y.

        A_k = Σ_N g_N ∂_k p_N        Wᵀ g = j

    Here p_N is the Boltzmann probability of the charge state N, and W is the matrix of tunnelling
    rates in dp/dt = W p. j_N is the net rate at which electrons enter from the left lead in the
    state N. A cycle pumps Q = ∮ A · dX. At order 1, A holds the paper's renormalization term, but
    not the broadening, which adds nothing over a cycle.

    `x` and `y` are as for `density`, and so is the meaning of NaN. The result has the shape (2, …),
    and is in electrons per unit of x and of y.

    At the triple point, raising the left island's gap pushes electrons out into the left lead:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> along_x, along_y = ip.emissivity(pump, 0, 0)
    >>> print(f"{along_x:.4f}")  # −1/9
    -0.1111
    """
    return _field(*_located(scenario, x, y), lambda response: response.emissivity)


def occupation(scenario: ScenarioLike, x: ArrayLike, y: ArrayLike) -> Floats:
    """The mean number of excess electrons on each island, while the gates rest without a bias.

        ⟨N_i⟩ = Σ_N N_i p_N        p_N ∝ exp(−E(N)/k_BT)

    The sum runs over the charge states N, whose energy E(N) is given under `Device`. A device of
    order 1 adds the paper's correction of first order in α.

    `x` and `y` are as for `density`, and so is the meaning of NaN. For M islands the result has the
    shape (M, …).

    At the triple point, three states are equally likely. Lowering a gap fills that island:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> ip.occupation(pump, x=[0, -20], y=0).round(3)  # a row for each island
    array([[0.333, 1.   ],
           [0.333, 0.   ]])
    """
    pump, points = _located(scenario, x, y)
    mean = _field(pump, points, lambda response: response.occupation)
    if pump.device.order:
        mean += occupation_correction(pump, points.reshape(2, -1)).reshape(mean.shape)
    return mean


def conductance(scenario: Scenario, x: ArrayLike, y: ArrayLike) -> Floats:
    """dI/dV at zero bias, in lowest order of tunnelling: in S for a Circuit, else in e²/ħ.

    The shape and NaN are as for `density`.
    """
    reduced = _field(*_located(scenario, x, y), lambda response: response.conductance)
    return reduced / scenario.device.units.conductance.size


def island_g(scenario: Scenario, x: ArrayLike, y: ArrayLike) -> Floats:
    """For each island, the share of one more electron on it that comes from the left lead.

    For two islands with the lowest states, these are minus the paper's g_L and g_R. The shape and
    NaN are as for `occupation`.
    """
    pump, points = _located(scenario, x, y)
    # In the middle of a cell even the next states lie far up, and so do the ways to them.
    window = EXACT_WINDOW + (pump.device.stiffness.max() if pump.device.states == "all" else 0)
    return _field(pump, points, lambda response: response.island_g, window)


def _located(scenario: ScenarioLike, x: ArrayLike, y: ArrayLike) -> tuple[Pump, Floats]:
    """The scenario's pump, and x and y as one array of points (2, …)."""
    scenario = scenario_of(scenario)
    few = np.broadcast(x, y).size <= _FEW_POINTS
    pump = pump_for(in_plane(scenario) if few else mapped(scenario))
    return pump, np.array(np.broadcast_arrays(x, y), dtype=float)


def _field(
    pump: Pump, points: Floats, quantity: Callable[[Response], Floats], window: float = EXACT_WINDOW
) -> Floats:
    """A quantity at `points` (2, …), with NaN where the couplings leave it undefined."""
    flat = points.reshape(2, -1)
    pump.check_points(flat)
    values = evaluate(pump, points, quantity, window)
    return np.where(pump.defined(flat).reshape(points.shape[1:]), values, np.nan)
