"""Finds from a rough solution which states a cycle enters, and when.

This is the driven solver's part of the method in reach.py. The accurate solution costs the cube of
the number of states, so it pays to keep only those that each stage of the cycle needs.
"""

from dataclasses import replace

import numpy as np

from physics.base import Bools, Floats, Ints, checkpoint
from physics.base.thinning import corners
from physics.driven.solver.chain import Chain
from physics.driven.solver.collocation import Radau
from physics.driven.solver.hop_rates import hop_rates
from physics.driven.solver.hops import hops_of
from physics.driven.solver.mesh import Mesh
from physics.driven.solver.reach import MAX_DRIVEN_STATES
from physics.driven.solver.solution import CHARGE_TOLERANCE, PeriodicState
from physics.driven.solver.stage import Stage
from physics.model.cycles.pieces import Edges, Path
from physics.model.pump import Pump

# The survey's rule: one node, in the middle of each step. It keeps probabilities positive. It also
# overrates how far they lag behind the cycle, and so errs towards keeping more states.
IMPLICIT_EULER = Radau(np.array([0.5]), np.ones(1), np.ones((1, 1)), np.ones(1), np.ones((1, 1)))
# A state is always left out if it is entered less often than this in a period. The survey is rough,
# so this lies well below the least error that the solver resolves.
_RARE = 1e-13
# The same without detailed balance, where the survey's own rounding is larger.
_RARE_WITH_SURPLUS = 1e-12
# With more than four islands, a warm cycle enters about this many times as many states as it would
# in equilibrium. `warmed` uses that to refuse it early.
_GROWTH = 1.6
# An outline has at least `OUTLINE_VERTICES`, and strays from its waveform by at most
# `_OUTLINE_MISS`, in k_BT. So it may misjudge a rare hop by e³, or twentyfold, which `_RARE` allows
# for.
OUTLINE_VERTICES, _OUTLINE_MISS = 256, 3.0


def outline(pump: Pump, pieces: Path, mesh: Mesh) -> Edges:
    """A polygon with the same timing as a waveform, but far fewer vertices. Spikes survive."""
    points = pieces.point(np.append(mesh.piece, 0), np.append(mesh.start, 0))
    phase = np.append(pieces.phase[mesh.piece] + mesh.start * pieces.shares[mesh.piece], 1)
    energies = pump.move_slopes @ points
    kept, _ = corners(phase, energies, _OUTLINE_MISS, least=OUTLINE_VERTICES)
    return Edges(points[:, kept[:-1]], np.diff(phase[kept]))


def rarity(rough: PeriodicState, slack: float) -> float:
    """The threshold for keeping a state: how often in a period it must be entered.

    A pump that often fails enters very many states. The rarest of them hardly change its large
    error, so its threshold is higher.
    """
    least = _RARE if rough.chain.drive.law.detailed_balance else _RARE_WITH_SURPLUS
    miss = abs(rough.charge - round(rough.charge))
    return max(least, slack * CHARGE_TOLERANCE * min(miss, 0.02))


def grown(chain: Chain, points: Floats, time: Floats, rare: float) -> Chain:
    """The chain with the states that its hops would enter more than `rare` times in a period.

    `time`, (P, states), is the share of the period spent in each state at each of the `points`.
    """
    checkpoint()
    pump, drive = chain.pump, chain.drive
    hops = hops_of(chain.graph, drive, leaving=True)
    field, alpha, taken = chain.field(points), pump.alpha(points), []
    for part in np.array_split(np.arange(len(hops)), 1 + len(hops) * len(time) // 30_000):
        some = hops.part(part) if len(part) < len(hops) else hops
        cost = some.costs(pump.lattice, pump.bias_at(points, drive), field)
        taken.append((hop_rates(some, drive, cost, alpha) * time.T[some.start]).sum(axis=1) > rare)
    found = np.concatenate(taken)
    return replace(chain, graph=hops.part(found).grown_graph()) if found.any() else chain


def warmed(chain: Chain, points: Floats, shares: Floats) -> Chain:
    """The chain with the states that single hops would enter if it were always in equilibrium.

    `shares` is the part of the period that each of the `points` stands for. Equilibrium takes no
    solve. So this saves several rough solutions, and refuses at once a device that is too warm.
    """
    most = int(MAX_DRIVEN_STATES / (_GROWTH if chain.pump.device.islands > 4 else 1))
    larger = replace(chain, drive=replace(chain.drive, cotunnelling=False), most=most)
    field, size = chain.field(points), 0
    while larger.size > size:
        size, time = larger.size, larger.boltzmann(field) * shares[:, None]
        larger = grown(larger, points, time, _RARE_WITH_SURPLUS)
    return replace(chain, graph=larger.graph)


def visited(rough: Stage, rare: float) -> Bools:
    """(steps, states): whether each step needs each state, as it is entered or held then."""
    chain, p, rates = rough.chain, np.abs(rough.p[:, 0]) + 1e-100, rough.rates[:, 0]
    flows = rates * p[:, chain.hops.start]
    flow = chain.generator(flows.sum(axis=0)).clip(0)  # [to, from]
    entered = np.maximum(flow.sum(axis=1), p.max(axis=0)) > rare
    kept = entered.copy()
    # With each state we keep its likeliest way back to the most occupied one, or it could become a
    # trap. With −ln(chance) as a hop's length, that way is the shortest.
    with np.errstate(divide="ignore", invalid="ignore"):
        length = np.where(flow > 0, 1e-3 - np.log(flow / flow.sum(axis=0)), np.inf)
    onward = _ways_home(length, home=int(p.sum(axis=0).argmax()))
    for state in np.flatnonzero(kept):
        while onward[state] >= 0:
            state = onward[state]
            kept[state] = True
    entries = chain.into(flows * chain.moves_on)
    held = np.maximum(p, np.roll(p, 1, axis=0))
    # A state may be entered a little in each of many steps.
    needed = ((np.maximum(entries * len(p) / 10, held * 10) > rare) | ~entered) & kept
    # The rough solution lags, so a step also gets what the next one needs.
    result: Bools = needed | np.roll(needed, -1, axis=0)
    return result


def _ways_home(length: Floats, home: int) -> Ints:
    """For each state, the next one on its shortest way to `home`; −1 if there is none.

    `length` holds each hop's length, indexed [to, from].
    """
    distance, onward = np.full(len(length), np.inf), np.full(len(length), -1)
    distance[home], nearer = 0, np.array([home])
    while len(nearer):
        through = distance[nearer, None] + length[nearer]
        best, least = nearer[through.argmin(axis=0)], through.min(axis=0)
        nearer = np.flatnonzero(least < distance)
        distance[nearer], onward[nearer] = least[nearer], best[nearer]
    return onward
