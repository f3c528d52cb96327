"""Chooses the charge states and time steps on which the current at given points is accurate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats, Ints, OutOfReachError
from physics.driven.maps.batch import AT_REST, Batch, Nodes
from physics.driven.maps.steps import first_cuts, halved, nodes_of
from physics.driven.solver.hops import hops_of
from physics.driven.solver.periodic_state import periodic_state
from physics.driven.solver.reach import MAX_DRIVEN_STATES, TOO_MANY_AT_REST, first_states
from physics.kinetics.states import StateGraph
from physics.model.cycles.cycle import Cycle
from physics.model.devices.lattice import AllStates, LowestStates
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# In electrons: the steps are fine enough if halving them changes the charge by less. The finer
# result is then 3 to 7 times more accurate than that.
_STEP_TOLERANCE = 1.5e-3
# At about one point in a thousand, two meshes agree by chance. So we also ask that the halving
# before changed the charge by at most this many tolerances. A plan with slack does not.
_EARLIER_CHANGE = 16
# A state is added if a hop into it would be taken more often than this for each electron counted.
_LEAK = 1e-4
# For that test, a running pump's noise is weakened to this share. Most hops that it drives are
# undone at once, and the others add to the charge with either sign.
_NOISE_SHARE = 0.1
# A trap can fill up in the end even if it is entered far more rarely than `_LEAK`. So a device with
# traps tries each of these thresholds. It uses the largest whose charge differs from that of the
# smallest by at most `_SAME`.
_TRAP_LEAKS, _SAME = (1e-3, 1e-5, 1e-8, 1e-12), 1e-5
# In k_BT: those trials are made only at a few points this far apart, the scouts. Between them the
# difference can be about e⁴ times as large.
_SCOUT_SPACING = 4.0
# Points share their states and steps while they lie within this share of a cell of the honeycomb.
_GROUP_WIDTH = 0.35
# By the number of islands: a group of up to this many points is not split further. The extra calls
# would cost more time than the fewer states save.
_SMALL_GROUP = {1: 200, 2: 24, 3: 4, 4: 2}
# A group's points × its first time steps (counted as at least 64) may not exceed this, which bounds
# the memory.
_GROUP_STEPS = 2**17
# With more states, the driven solver takes the points one by one. It is then quicker, as it keeps
# only a few states in each stage of the cycle.
_MANY_STATES = 64
# One point's matrices must fit in memory together: steps × states² is at most this.
_MAX_ENTRIES = 2_000_000
# The driven solver's slack for such points: it aims at 1e-5 of an electron, and not 1e-9.
_SOLVER_SLACK = 1e4
# If a bias drives more electrons than this through in a period, the tolerances grow in proportion.
_MANY_ELECTRONS = 100
# A direct current below this share of the junctions' ohmic current counts as blockaded.
_BLOCKADED = 1e-9


@dataclass(frozen=True)
class Group:
    """The points `index`, with the states and the time steps that they share.

    Without a graph, they are too large for a batch and go to the driven solver one by one.
    """

    index: Ints
    reference: Floats
    graph: StateGraph | None
    cuts: Floats


class Plan:
    """The current at `points` (2, P), with the states and time steps that it took.

    The `cycle` is played about each point, as its centre; with None the gates rest there. The
    couplings must be defined at every point. `slack` multiplies the tolerances.
    Cotunnelling is left out.

    current: (P,), in electrons per ħ/k_BT. Divide by `device.units.current.size` for amperes.
    effort: about how long one more point like these takes, in seconds on a laptop.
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
        drive = replace(drive, cotunnelling=False)
        self.groups: list[Group] = []
        self.current, self.effort = np.empty(points.shape[1]), 0.0
        if not points.size:
            return
        batch = Batch(pump, drive, points, _reference(pump, drive, points))
        cuts = first_cuts(pump, drive, cycle, slack)
        most = max(1, _GROUP_STEPS // max(len(cuts), 64))
        for index in _neighbours(batch, np.arange(len(batch), dtype=np.int64), most):
            part = batch.part(index)
            try:
                group, charge = self._settled(part, index, cuts)
            except OutOfReachError:
                if cycle is None:
                    raise
                group, charge = Group(index, part.reference, None, cuts), self._one_by_one(part)
            self.groups.append(group)
            self.current[index] = charge / drive.period

    def current_for(self, pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
        """`current` on the same states and steps, and so smooth in all three arguments.

        Nothing checks the error, so make a new plan once the gaps have moved by a few k_BT.
        """
        charge, drive = np.empty(points.shape[1]), replace(drive, cotunnelling=False)
        meshes = {len(group.cuts): group.cuts for group in self.groups}
        nodes = {size: nodes_of(self._cycle, drive, cuts) for size, cuts in meshes.items()}
        for group in self.groups:
            batch = Batch(pump, drive, points[:, group.index], group.reference)
            if group.graph is None:
                charge[group.index] = self._one_by_one(batch)
            else:
                charge[group.index] = batch.solve(group.graph, nodes[len(group.cuts)])[0]
        return charge / drive.period

    def _settled(self, batch: Batch, index: Ints, cuts: Floats) -> tuple[Group, Floats]:
        """Finds the states on the coarsest steps, then halves those until the charge settles."""
        self._check_size(2, len(cuts))
        nodes = nodes_of(self._cycle, batch.drive, cuts)
        batch, graph, charge = self._with_states(batch, nodes)
        earlier = math.inf
        while self._cycle:
            cuts, coarse = halved(cuts), charge
            self._check_size(len(graph), len(cuts))
            charge = batch.solve(graph, nodes_of(self._cycle, batch.drive, cuts))[0]
            allowed = self._slack * _STEP_TOLERANCE * charge_scale(charge)
            change = float((np.abs(charge - coarse) / allowed).max())
            if change <= 1 and (earlier <= _EARLIER_CHANGE or self._slack > 1):
                break
            earlier = change
        states = len(graph)
        self.effort = max(self.effort, len(cuts) * (7e-7 * states + 2e-7 * states**2.3))
        return Group(index, batch.reference, graph, cuts), charge

    def _with_states(self, batch: Batch, nodes: Nodes) -> tuple[Batch, StateGraph, Floats]:
        """Chooses the states, as reach.py describes.

        It returns the batch with one of them as its reference, their graph, and the charge on them.
        """
        lattice, scouts = batch.pump.lattice, _scouts(batch)
        field = batch.part(scouts).field(nodes).reshape(len(batch.reference), -1)
        shift, graph = first_states(lattice, field)
        batch = replace(batch, reference=batch.reference + shift)
        if not isinstance(lattice, AllStates):
            return batch, graph, batch.solve(graph, nodes)[0]
        scouting, trials = batch.part(scouts), []
        for leak in (_LEAK,) if lattice.trap_free else _TRAP_LEAKS:
            graph, charge = self._grown(scouting, graph, nodes, leak)
            trials.append((leak, graph, charge))
        allowed = self._slack * _SAME * self._scale(scouting, charge)
        leak, graph, charge = next(t for t in trials if not np.any(abs(t[2] - charge) > allowed))
        if len(scouts) < len(batch):
            graph, charge = self._grown(batch, graph, nodes, leak)
        return batch, graph, charge

    def _grown(
        self, batch: Batch, graph: StateGraph, nodes: Nodes, leak: float
    ) -> tuple[StateGraph, Floats]:
        """Add the states that are entered more often than `leak`. Also gives the charge."""
        # At a small bias, only about that share of the hops adds to the direct current.
        net = 1 if self._cycle else _driving(batch.pump, batch.drive, batch.centres).clip(1e-100, 1)
        law = batch.drive.law.weakened(_NOISE_SHARE) if self._cycle else batch.drive.law
        while True:
            self._check_size(len(graph), len(nodes.weight) // 2)
            charge, leaving = batch.solve(graph, nodes, leaks_by=law)
            often = leaving * net > self._slack * leak * self._scale(batch, charge)
            if not len(taken := np.flatnonzero(often.any(axis=1))):
                return graph, charge
            graph = hops_of(graph, batch.drive, leaving=True).part(taken).grown_graph()

    def _scale(self, batch: Batch, charge: Floats) -> Floats:
        """What the error of each charge is measured against."""
        if self._cycle:
            return charge_scale(charge)
        least = least_direct_current(batch.pump, batch.drive, batch.centres)
        return np.maximum(np.abs(charge), least * batch.drive.period)

    def _check_size(self, states: int, steps: int) -> None:
        """With a cycle, `__init__` catches this refusal and solves the points one by one."""
        most = _MANY_STATES if self._cycle else MAX_DRIVEN_STATES
        if states > most or steps * max(states, 4) ** 2 > _MAX_ENTRIES:
            raise OutOfReachError(TOO_MANY_AT_REST)

    def _one_by_one(self, batch: Batch) -> Floats:
        assert self._cycle
        drive, charges = batch.drive, []
        for centre in batch.centres.T:
            path = self._cycle.shifted(centre - self._cycle.working_point).pieces()
            state = periodic_state(batch.pump, path, drive, slack=_SOLVER_SLACK, variance=False)
            charges.append(state.charge)
            entries = sum(stage.p.size * stage.chain.size for stage in state.stages)
            self.effort = max(self.effort, 0.05 + 1e-6 * entries)
        return np.array(charges)


def charge_scale(charge: Floats) -> Floats:
    """What a pumped charge's error is measured against: one electron, unless a bias adds many."""
    return np.maximum(1, np.abs(charge) / _MANY_ELECTRONS)


def least_direct_current(pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
    """The direct current that counts as blockaded at each point, in reduced units.

    A smaller current need not be accurate relative to itself, but only relative to this one.
    """
    with np.errstate(divide="ignore"):
        series = 1 / (1 / pump.alpha(points)).sum(axis=0)
    # What leaks below a gap is of interest too, down to the smallest Dynes parameters measured.
    share = _BLOCKADED * np.clip(drive.law.below_gap, 1e-8, 1)
    least = share * 2 * math.pi * series * _driving(pump, drive, points) + 1e-100
    # A closed junction passes exactly nothing, whichever states are kept.
    return np.where(series > 0, least, np.inf)


def _driving(pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
    """The bias in k_BT. Noise drives a current of its own, and counts like a bias of at least 1."""
    return np.maximum(np.abs(pump.bias_at(points, drive)), 0 if drive.law.detailed_balance else 1)


def _reference(pump: Pump, drive: ReducedDrive, points: Floats) -> Floats:
    """Each point's reference state, (M, P).

    Points that are whole cells of the honeycomb apart get references that differ by as many
    electrons. Counted from those, they need the same states.
    """
    delta = pump.gaps.at(points) + drive.gap_shift[:, None]
    if isinstance(pump.lattice, LowestStates):
        return np.zeros_like(delta)
    middle = delta.mean(axis=1, keepdims=True)
    cells = np.rint(np.linalg.solve(pump.lattice.stiffness, middle - delta))
    return pump.lattice.ground(middle) + cells


def _neighbours(batch: Batch, index: Ints, most: int) -> Iterator[Ints]:
    """Split the points into groups that need about the same states, of `most` points at most."""
    field, lattice = batch.part(index).field(AT_REST)[:, 0], batch.pump.lattice
    if isinstance(lattice, AllStates) and len(index) > _SMALL_GROUP.get(len(field), 1):
        cells = field / np.diag(lattice.stiffness)[:, None]
        widest = cells[np.ptp(cells, axis=1).argmax()]
        if np.ptp(widest) > _GROUP_WIDTH:
            low = widest < (widest.min() + widest.max()) / 2
            yield from _neighbours(batch, index[low], most)
            yield from _neighbours(batch, index[~low], most)
            return
    yield from np.array_split(index, math.ceil(len(index) / most))


def _scouts(batch: Batch) -> Ints:
    """A few points that stand for all: none is more than `_SCOUT_SPACING` from one of them."""
    alpha = np.broadcast_to(batch.pump.alpha(batch.centres), (len(batch.reference) + 1, len(batch)))
    # A weak junction slows a hop as a barrier of −ln α does.
    bias = batch.pump.bias.at(batch.centres)
    place = np.vstack([batch.field(AT_REST)[:, 0], np.log(alpha + 1e-300), bias / 2])
    boxes = (place - place.min(axis=1, keepdims=True)) // _SCOUT_SPACING
    # One number for each box sorts several times as fast as its coordinates do.
    sizes = boxes.max(axis=1) + 1
    return np.sort(np.unique(sizes.cumprod() / sizes @ boxes, return_index=True)[1])
