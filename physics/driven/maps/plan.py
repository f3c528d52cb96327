"""Chooses the charge states and time steps on which the current at given points is accurate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.adiabatic.quadrature import between
from physics.base.arrays import Floats, Ints
from physics.base.errors import OutOfReachError
from physics.driven.maps.batch import AT_REST, RULE, Batch, Nodes, single_hops
from physics.driven.solver.reach import MAX_DRIVEN_STATES, TOO_MANY_STATES
from physics.kinetics.states import StateGraph, encode, graph_of
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.gate_lines import FilteredEdges, filtered
from physics.model.devices.lattice import AllStates, LowestStates
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# Halving the steps may change the charge by this much. The finer result is 3 to 7 times better.
_STEP_TOLERANCE = 1.5e-3
# A hop out of the kept states may be taken this often for each electron that is counted.
_LEAK_TOLERANCE = 1e-4
# Where states can trap an electron, even one that is entered this rarely may fill up in the end.
_TRAP_LEAK = 1e-12
# In k_BT. Every rate is smooth on about this scale, so halving such a step shows its error.
_FIRST_STEP = 8.0
_LEAST_STEPS = 8
# In k_BT: a vertex this close to the straight line between its neighbours needs no step of its own.
_STRAIGHT = 0.03
# One point's matrices must fit in memory together: steps × states² is at most this.
_MAX_ENTRIES = 2_500_000
# Points share their states and steps while they lie within this share of a cell of the honeycomb.
_GROUP_WIDTH = 0.35
# A smaller group would cost more in calls than it saves in states.
_SMALL_GROUP = 24
# The states are first sought at so many points of a group, and then confirmed at all.
_SCOUTS = 8
# A direct current below this share of the junctions' ohmic current counts as blockaded.
_BLOCKADED = 1e-6


@dataclass(frozen=True)
class Group:
    """The points `index`, with the states and the time steps that they share."""

    index: Ints
    reference: Floats
    graph: StateGraph
    cuts: Floats  # the fractions of the period at which the steps start, and 1


class Plan:
    """The current at `points` (2, P), with the states and time steps that it took.

    The `cycle` is played about each point, as its centre; with None the gates rest there. The
    couplings must be defined at every point. `slack` multiplies the tolerances.

    current: (P,), in electrons per ħ/k_BT. Divide by `device.units.current.size` for amperes.
    """

    def __init__(
        self,
        pump: Pump,
        drive: ReducedDrive,
        cycle: Cycle | None,
        points: Floats,
        slack: float = 1.0,
    ) -> None:
        self._cycle, self._slack = cycle, slack
        self.groups: list[Group] = []
        self.current = np.empty(points.shape[1])
        batch = Batch(pump, drive, points, _reference(pump, drive, points))
        cuts = first_cuts(pump, drive, cycle, slack)
        for index in _neighbours(batch, np.arange(points.shape[1], dtype=np.int64)):
            group, charge = self._settled(batch.part(index), index, cuts)
            self.groups.append(group)
            self.current[index] = charge / drive.period

    @property
    def effort(self) -> float:
        """About how long one more point like these takes, in seconds on a laptop."""
        states, steps = np.max([(len(g.graph), len(g.cuts)) for g in self.groups], axis=0)
        return float(steps * (2e-7 * states + 4e-8 * states**2.3))

    def current_for(self, pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
        """`current` on the same states and steps, and so smooth in all three arguments.

        Nothing checks the error, so make a new plan once the gaps have moved by a few k_BT.
        """
        result = np.empty(points.shape[1])
        meshes = {len(group.cuts): group.cuts for group in self.groups}
        nodes = {size: _nodes(self._cycle, drive, cuts) for size, cuts in meshes.items()}
        for group in self.groups:
            batch = Batch(pump, drive, points[:, group.index], group.reference)
            result[group.index] = batch.solve(group.graph, nodes[len(group.cuts)])[0]
        return result / drive.period

    def _settled(self, batch: Batch, index: Ints, cuts: Floats) -> tuple[Group, Floats]:
        nodes = _nodes(self._cycle, batch.drive, cuts)
        batch, graph = _ground_states(batch, nodes)
        if len(index) > 2 * _SCOUTS:
            scouts = np.linspace(0, len(index) - 1, _SCOUTS).astype(np.int64)
            graph, _ = self._grown(batch.part(scouts), graph, nodes)
        graph, charge = self._grown(batch, graph, nodes)
        while self._cycle:
            cuts = np.interp(np.arange(2 * len(cuts) - 1) / 2, np.arange(len(cuts)), cuts)
            _check_size(len(graph), len(cuts))
            coarse, charge = charge, batch.solve(graph, _nodes(self._cycle, batch.drive, cuts))[0]
            if np.all(abs(charge - coarse) <= self._slack * _STEP_TOLERANCE * charge_scale(charge)):
                break
        return Group(index, batch.reference, graph, cuts), charge

    def _grown(self, batch: Batch, graph: StateGraph, nodes: Nodes) -> tuple[StateGraph, Floats]:
        """Add the states that would be entered, until there are none. Also gives the charge."""
        lattice, drive = batch.pump.lattice, batch.drive
        if not isinstance(lattice, AllStates):
            return graph, batch.solve(graph, nodes)[0]
        while True:
            _check_size(len(graph), len(nodes.weight) // 2)
            charge, leak = batch.solve(graph, nodes, leaks=True)
            if self._cycle:
                scale = charge_scale(charge)
            else:
                # At a small bias, only that share of the hops goes one way more than the other.
                least = least_direct_current(batch.pump, drive, batch.centres) * drive.period
                scale = np.maximum(np.abs(charge), least) / np.clip(abs(drive.bias), 1e-100, 1)
            rare = self._slack * _LEAK_TOLERANCE if lattice.trap_free else _TRAP_LEAK
            taken = (leak > rare * scale).any(axis=1)
            if not taken.any():
                return graph, charge
            entered = encode(single_hops(graph, leaving=True).after[taken])
            graph = graph_of(np.union1d(graph.codes, entered).tolist(), len(batch.reference))


def charge_scale(charge: Floats) -> Floats:
    """What a pumped charge's error is measured against: one electron, unless a bias adds many."""
    return np.maximum(1, np.abs(charge) / 10)


def least_direct_current(pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
    """Below this, a direct current is only held to the same absolute error as this one."""
    with np.errstate(divide="ignore"):
        series = 1 / (1 / pump.alpha(points)).sum(axis=0)
    result: Floats = _BLOCKADED * 2 * math.pi * series * abs(drive.bias) + 1e-100
    return result


def first_cuts(pump: Pump, drive: ReducedDrive, cycle: Cycle | None, slack: float) -> Floats:
    """The coarsest time steps: they start at the cycle's corners, and span a few k_BT each."""
    if cycle is None:
        return np.array([0.0, 1.0])
    path = filtered(cycle.pieces(), drive.response_time)
    phase = path.phase
    if isinstance(path, FilteredEdges):
        piece, t = path.settling(pump.energy_rate, 1e-3 * _STEP_TOLERANCE)
        phase = np.union1d(phase, phase[piece] + t * path.shares[piece])
    points = path.point(*path.locate(phase))
    # A coupling that changes by all of itself counts like a gap that moves by one step.
    strongest = np.maximum(pump.alpha(points).max(axis=1, keepdims=True), 1e-300)
    energies = pump.lattice.moves @ pump.gaps.slope @ points
    values = np.vstack([energies, _FIRST_STEP * pump.alpha(points) / strongest + 0 * phase])
    way = np.append(0, np.abs(np.diff(values)).max(axis=0).cumsum())
    corners = _corners(phase, values, _STRAIGHT * slack**0.5)
    steps = np.maximum(np.diff(way[corners]) / _FIRST_STEP, np.diff(phase[corners]) * _LEAST_STEPS)
    if not path.has_corners:
        corners, steps = corners[[0, -1]], steps.sum(keepdims=True)
    # The error goes as the cube of a step.
    ends = np.append(0, np.ceil(steps / slack ** (1 / 3)).cumsum())
    _check_size(2, int(ends[-1]))
    return np.interp(np.arange(ends[-1] + 1), ends, phase[corners])


def _corners(phase: Floats, values: Floats, tolerance: float) -> Ints:
    """The samples between which `values` (n, samples) are linear in time (Douglas and Peucker)."""
    kept = np.array([0, len(phase) - 1], dtype=np.int64)
    while True:
        miss = np.max(
            [abs(row - np.interp(phase, phase[kept], row[kept])) for row in values], axis=0
        )
        worst = np.repeat(np.maximum.reduceat(miss, kept[:-1]), np.diff(kept))
        found = np.flatnonzero((miss[:-1] == worst) & (worst > tolerance))
        if not len(found):
            return kept
        kept = np.union1d(kept, found)


def _nodes(cycle: Cycle | None, drive: ReducedDrive, cuts: Floats) -> Nodes:
    if cycle is None:
        return AT_REST
    path = filtered(cycle.pieces(), drive.response_time)
    phase = between(cuts[:-1], cuts[1:], RULE.nodes).T.ravel()
    offset = path.point(*path.locate(phase)) - np.array(cycle.working_point)[:, None]
    return Nodes(offset, np.outer(RULE.weights, np.diff(cuts)).ravel())


def _reference(pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
    """Charges, (M, P), that carry every point into the same cell of the honeycomb."""
    delta = pump.gaps.at(points) + drive.gap_shift[:, None]
    if isinstance(pump.lattice, LowestStates):
        return np.zeros_like(delta)
    middle = delta.mean(axis=1, keepdims=True)
    cells = np.rint(np.linalg.solve(pump.lattice.stiffness, middle - delta))
    result: Floats = pump.lattice.ground(middle) + cells
    return result


def _neighbours(batch: Batch, index: Ints) -> Iterator[Ints]:
    """Split the points into groups that need about the same states."""
    field, lattice = batch.part(index).field(AT_REST)[:, 0], batch.pump.lattice
    if isinstance(lattice, AllStates) and len(index) > _SMALL_GROUP:
        cells = field / np.diag(lattice.stiffness)[:, None]
        widest = cells[np.ptp(cells, axis=1).argmax()]
        if np.ptp(widest) > _GROUP_WIDTH:
            low = widest < (widest.min() + widest.max()) / 2
            yield from _neighbours(batch, index[low])
            yield from _neighbours(batch, index[~low])
            return
    yield index


def _ground_states(batch: Batch, nodes: Nodes) -> tuple[Batch, StateGraph]:
    """Each state that is ever the ground state, and the batch counted from one of them."""
    lattice, islands = batch.pump.lattice, len(batch.reference)
    if isinstance(lattice, LowestStates):
        return batch, graph_of(encode(lattice.states).tolist(), islands)
    field = batch.field(nodes).reshape(islands, -1)
    ground = lattice.ground(field + np.diag(lattice.stiffness)[:, None] / 2)
    codes = np.unique(encode((ground - ground[:, :1]).T.astype(np.int64)))
    batch = Batch(batch.pump, batch.drive, batch.centres, batch.reference + ground[:, :1])
    return batch, graph_of(codes.tolist(), islands)


def _check_size(states: int, steps: int) -> None:
    if states > MAX_DRIVEN_STATES:
        raise OutOfReachError(TOO_MANY_STATES)
    if steps * max(states, 4) ** 2 > _MAX_ENTRIES:
        raise OutOfReachError(
            "A map of the pumped current needs too many time steps: the cycle is too long, or has "
            "too many corners, for so many charge states. Make it smaller or simpler."
        )
