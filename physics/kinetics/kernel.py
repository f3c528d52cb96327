"""The master equation at one point: its states, its kernel W, and the p and g that follow."""

from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats, Ints, Notice, ScenarioError, checks
from physics.base.summary import Summarised, Summary
from physics.kinetics.engine import EXACT_WINDOW, Response
from physics.kinetics.validity import validity_notices
from physics.model.planar import in_plane
from physics.model.pump import Pump
from physics.model.scenario import ScenarioLike, pump_for, scenario_of

# The summary lists at most so many states.
_MOST_LISTED = 6


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Kernel(Summarised):
    """The master equation dp/dt = W p at one point, without a bias.

    states: [state, island], the excess electrons. They are sorted as in the paper, by their number
        and then from left to right.
    energy: of each state above the lowest, in k_BT.
    rates: W[to, from] in k_BT/ħ, also for a circuit. Each column sums to zero.
    p: the Boltzmann probabilities, for which W p = 0.
    g: the electrons that enter from the left lead to fill each state, from Wᵀg = j. Only its
        differences matter. It is 0 in the empty state, or in the ground state if the empty one is
        not listed. The paper's g has the opposite sign.
    notices: where the scenario leaves the model's validity.
    """

    states: Ints
    energy: Floats
    rates: Floats
    p: Floats
    g: Floats
    notices: tuple[Notice, ...] = ()

    def _summary(self) -> Summary:
        listed = likeliest(self, _MOST_LISTED)
        names = [state_name(self.states[i]) for i in listed]
        columns = np.column_stack([self.p, self.g, self.rates[:, listed]])[listed]
        rows = [[n, *(f"{v:z.6g}" for v in row)] for n, row in zip(names, columns, strict=True)]
        which = "" if len(listed) == len(self.p) else f"the {len(listed)} likeliest of "
        title = f"Kernel: {which}{len(self.p)} states, with the rates W in k_BT/ħ"
        heading = ["state", "p", "g", *(f"W from {name}" for name in names)]
        return Summary(title, rows, self.notices, heading)


def kernel(scenario: ScenarioLike, x: float, y: float) -> Kernel:
    """The charge states at one point, the rates between them, and the p and g that follow.

        W p = 0        Wᵀ g = j

    These are the numbers from which `emissivity` and `density` are computed. They are of first
    order in the couplings α, whatever the device's `order`, except for any Andreev pairs. The drive
    plays no part.

    x, y: one point of the scenario's plane, as for `density`.

    At the triple point of two islands with equal junctions, an electron on the left island has come
    from the left lead in two cases of three:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> result = ip.kernel(pump, 0, 0)
    >>> result.states.tolist(), result.g.round(3).tolist()
    ([[0, 0], [1, 0], [0, 1]], [0.0, 0.667, 0.333])
    """
    scenario = in_plane(scenario_of(scenario))
    point = np.array([checks.number("x", x), checks.number("y", y)])
    found, _ = kernel_at(pump_for(scenario), point)
    notices = validity_notices(scenario, "adiabatic", np.column_stack([point, point]))
    return replace(found, notices=tuple(notices))


def kernel_at(pump: Pump, point: Floats) -> tuple[Kernel, Floats]:
    """Also returns ∂p[state, axis], with the renormalization if the device is of order 1."""
    points = point[:, None]
    pump.check_adiabatic()
    pump.check_points(points)
    if not pump.defined(points).all():
        raise ScenarioError(
            "There is no kernel at this point, since a coupling is negative there, or two "
            "junctions are closed."
        )
    # Deep in a blockade only the ground state matters, but its kernel alone would show nothing.
    gaps = pump.gaps.at(points)
    blockade = pump.lattice.excitation(gaps, pump.lattice.ground(gaps)).item()
    return _AtOnePoint(pump, points, EXACT_WINDOW + blockade).kernel()


class _AtOnePoint(Response):
    def kernel(self) -> tuple[Kernel, Floats]:
        graph, energy = self.graph, self._selection.energy[:, 0]
        rates, junction = np.zeros((len(graph), len(graph))), graph.junction
        for to, origin in ((graph.head, graph.tail), (graph.tail, graph.head)):
            each = self._alpha[junction, 0] * self._law.rate(energy[to] - energy[origin], junction)
            # On a single island, both junctions join the same two states.
            np.add.at(rates, (to, origin), 2 * np.pi * each)
        rates -= np.diag(rates.sum(axis=0))
        states = (self.reference.T + graph.offsets).astype(np.int64)
        order = np.lexsort([*states.T, states.sum(axis=1)])
        zero, *_ = [*np.flatnonzero(~states.any(axis=1)), graph.reference]
        found = Kernel(
            states=states[order],
            energy=energy[order],
            rates=rates[np.ix_(order, order)],
            p=self.boltzmann[order, 0],
            g=self.g[order, 0] - self.g[zero, 0],
        )
        return found, self.p_slope[order, :, 0]


def likeliest(found: Kernel, count: int) -> Ints:
    """The indices of so many of its states, in their own order."""
    return np.sort(np.argsort(found.energy, kind="stable")[:count])


def state_name(state: Ints | tuple[int, ...]) -> str:
    return f"({', '.join(map(str, state))})".replace("-", "−")
