"""Chooses the states and the time steps on which the periodic state meets its tolerances.

First a rough solution, the survey, shows which states the cycle enters and when. Then we solve on
those states, estimate each step's error, divide the steps that fail, and repeat.
"""

from dataclasses import replace

import numpy as np

from physics.adiabatic.quadrature import between
from physics.base import Floats, Ints, OutOfReachError, checkpoint
from physics.base.interrupt import Progress, unreported
from physics.driven.solver import slips, survey
from physics.driven.solver.chain import Chain
from physics.driven.solver.collocation import radau
from physics.driven.solver.mesh import Mesh
from physics.driven.solver.reach import TooManyStatesError
from physics.driven.solver.solution import CHARGE_TOLERANCE, PeriodicState
from physics.driven.solver.stage import Stage
from physics.driven.solver.staging import Staging, staged, unstaged
from physics.model.cycles.gate_lines import FilteredEdges, filtered
from physics.model.cycles.pieces import Path
from physics.model.cycles.shape import MANY_VERTICES
from physics.model.drive import ReducedDrive
from physics.model.pump import Pump

# The most numbers that one solve may hold, roughly nodes × states². A waveform may have more, since
# its brief steps keep less in memory.
_MAX_ENTRIES, _WAVEFORM_ENTRIES = 60_000_000, 90_000_000
# The mesh is refined at most this often.
_MAX_ROUNDS = 30
# The largest ratio of two couplings: see `_check_contrast`.
_MAX_CONTRAST = 1e9
# Up to this many states, cutting the period into stages would cost more than it saves.
_FEW_STATES = 20
# When a rough solution fails on a trap, we add each way out that would be taken more often than
# this in a period.
_TRAPPED = 1e-12
# The errors of a waveform's many steps largely cancel, but our estimates of them add up. So a
# waveform gets at least this slack, with which it still has the documented accuracy.
_WAVEFORM_SLACK = 100.0
# With noise, some states that it enters must be left out. That costs accuracy anyway, so the time
# steps get at least this slack.
_NOISE_SLACK = 100.0
# In k_BT: the length of the survey's steps. The second is for a long pump with noise, whose rates
# change only slowly with the energy.
_SURVEY_STEP, _NOISY_SURVEY_STEP = 4.0, 8.0
# From this slack on, fewer nodes in each step are quicker.
_FEW_DIGITS = 3e4
# A hop sets in abruptly at the edge of the leads' gap, so a step gets more nodes to follow it.
_NODES_WITH_GAP = 10
_TOO_MANY_STEPS = (
    "The driven pump needs too many time steps: the cycle is too long, or has too many "
    "vertices, for so many charge states. Make it smaller or simpler."
)


def periodic_state(
    pump: Pump,
    played: Path,
    drive: ReducedDrive,
    *,
    slack: float = 1.0,
    variance: bool = True,
    staging: Staging | None = None,
    progress: Progress = unreported,
) -> PeriodicState:
    """The periodic state under the cycle `played`, which the gate lines may filter.

    slack: the factor by which the tolerances are widened.
    variance: if False, only the charge has to meet its tolerance.
    staging: the states of an earlier solution for nearly the same cycle. It saves the survey.
    progress: is called with the share of the work that is roughly done.
    """
    pieces = filtered(played, drive.response_time)
    count = len(pieces)
    mesh = Mesh.whole(count)
    if isinstance(pieces, FilteredEdges):
        mesh = mesh.cut(*pieces.settling(pump.energy_rate, CHARGE_TOLERANCE * slack))
    samples = np.array([0, 0.25, 0.5, 0.75, 1] if count < 200 else [0, 1.0])
    path = pieces.point(mesh.piece[:, None], between(mesh.start, mesh.end, samples))
    points = path.reshape(len(path), -1)
    _check_contrast(pump.alpha(points).max(axis=1).tolist(), drive.period)
    chain = Chain.starting(pump, drive, points)
    if slips.may_slip(chain):
        checkpoint(slips.LEAST_SECONDS)
    if slips.only_slips(chain):
        slack = slips.SLACK * slack**0.5  # a rough solution gets rougher too, but not as much
    lengths = pump.lengths(np.diff(path)).sum(axis=1)
    if pump.device.states != "all":
        staging = unstaged(chain)
    elif count > 2 * survey.OUTLINE_VERTICES:
        staging = _surveyed_in_outline(chain, pieces, mesh, slack)
    elif not staging:
        staging = _surveyed(chain, pieces, mesh, lengths, slack, progress)
    if len(staging.chains) > 1:
        mesh = mesh.cut(staging.piece, staging.t)
        path = pieces.point(mesh.piece[:, None], between(mesh.start, mesh.end, samples))
        lengths = pump.lengths(np.diff(path)).sum(axis=1)
    rule = radau(_nodes_per_step(count, staging.chain.size, slack, bool(drive.law.gap)))
    # Behind a gap, h can be far rougher than p. With few nodes, the estimate needs it too.
    variance |= bool(drive.law.gap) and len(rule.nodes) < _NODES_WITH_GAP
    slack = max(slack, _WAVEFORM_SLACK) if count > MANY_VERTICES else slack
    slack = max(slack, _NOISE_SLACK) if slips.survey_law(chain) is not drive.law else slack
    # Every rate is smooth on the scale of k_BT, so no step this short can jump over a hop.
    widest = 0.55 * min(len(rule.nodes), 8) * slack ** (1 / (len(rule.nodes) + 4))
    parts = np.ceil(lengths / widest).clip(1, 1e9).astype(np.intp)
    crowding, cuts = None, (np.empty(0, np.intp), np.empty(0))
    for done in range(_MAX_ROUNDS):
        progress(1 - 0.4 / 2**done)
        nodes = (parts.sum(dtype=float) + len(cuts[0])) * len(rule.nodes)
        _check_size(
            staging.chains, nodes, _WAVEFORM_ENTRIES if count > MANY_VERTICES else _MAX_ENTRIES
        )
        mesh = mesh.divided(parts, crowding).cut(*cuts)
        state = PeriodicState(staging, pieces, mesh, rule)
        progress(1 - 0.28 / 2**done)
        excess, side = state.excess() if variance else state.charge_excess()
        excess, kinks = excess / slack, state.kinks(slack, variance=variance)
        # The kinks' errors have either sign, so they add in squares.
        if excess.sum() + np.linalg.norm(kinks.excess) <= 3:
            return state
        parts, crowding = _divisions(state, excess, side)
        sharp = kinks.excess > 0.5 / max(len(kinks.excess), 1) ** 0.5
        step, position = kinks.step[sharp], kinks.position[sharp]
        cuts = mesh.piece[step], mesh.start[step] + position * (mesh.end - mesh.start)[step]
        del state  # or two would be in memory at once
    raise TooManyStatesError(_TOO_MANY_STEPS)


def slack_for(error: float) -> float:
    """The slack that still gives an error per cycle of about this size to three digits."""
    return min(max(0.1 * error / CHARGE_TOLERANCE, 1e3), 1e5)


def _nodes_per_step(pieces: int, states: int, slack: float, gap: bool) -> int:
    """A step costs the cube of its nodes × states, so a high order pays only for many digits."""
    if pieces > MANY_VERTICES:
        return 3
    if pieces > 100 or states > _FEW_STATES:
        return 5
    return 6 if slack >= _FEW_DIGITS else _NODES_WITH_GAP if gap else 8


def _check_contrast(alpha: list[float], period: float) -> None:
    """Rounding in the fastest hops must not drown the slowest, unless those hardly ever happen."""
    slowest = max(min((a for a in alpha if a > 0), default=0), 1 / period)
    if max(alpha) > _MAX_CONTRAST * slowest:
        raise OutOfReachError(
            f"The junctions' couplings differ more than {_MAX_CONTRAST:g}-fold, so that rounding "
            "would spoil the driven charge. Make them more alike, or raise the frequency."
        )


def _check_size(chains: list[Chain], nodes: float, most: int = _MAX_ENTRIES) -> None:
    """Refuses a solve that would fill the memory, and otherwise announces how long it takes."""
    each = [max((chain.size + 2) ** 2, 2 * len(chain.hops)) for chain in chains]
    entries = nodes * sum(each) / len(each)
    if entries > most:
        raise TooManyStatesError(_TOO_MANY_STEPS)
    checkpoint(entries / 1e7)


def _surveyed_in_outline(chain: Chain, pieces: Path, mesh: Mesh, slack: float) -> Staging:
    """Surveys a waveform on a polygon with fewer vertices.

    The survey keeps many states, so it cannot afford a step for each of the waveform's samples.
    """
    edges = survey.outline(chain.pump, pieces, mesh)
    staging = _surveyed(chain, edges, Mesh.whole(len(edges)), chain.pump.lengths(edges.step), slack)
    piece, t = pieces.locate(edges.phase[staging.piece] + staging.t * edges.shares[staging.piece])
    return replace(staging, piece=piece, t=t)


def _surveyed(
    chain: Chain,
    pieces: Path,
    mesh: Mesh,
    lengths: Floats,
    slack: float,
    progress: Progress = unreported,
) -> Staging:
    """Cuts the cycle into stages, each with the states that a rough solution enters there.

    `chain` holds the states to start from, and `lengths` each step's length in k_BT. If noise can
    make an electron slip through, a second rough solution adds the states on its way: see slips.py.
    """
    step = _NOISY_SURVEY_STEP if slips.only_slips(chain) else _SURVEY_STEP
    least = max(1, 32 // len(lengths)) if len(pieces) > 1 else 1  # one piece is a pump at rest
    parts = np.ceil(lengths / step).clip(least, 1e9).astype(np.intp)
    _check_size([chain], parts.sum(dtype=float))
    mesh, law = mesh.divided(parts), chain.drive.law
    rough, rare = _rough_solution(chain.with_law(slips.survey_law(chain)), pieces, mesh, slack)
    if rough.chain.size <= _FEW_STATES and not slips.may_slip(chain):
        return unstaged(rough.chain.with_law(law))
    entered = survey.visited(rough, rare)
    progress(0.1)
    if not slips.may_slip(chain):
        return staged(rough.chain.with_law(law), entered, mesh)
    whole, possible = slips.candidates(rough, entered)
    wide = staged(whole.with_law(law), possible, mesh, slips.MAX_CANDIDATES)
    _check_size(wide.chains, len(mesh.piece))
    progress(0.2)
    state = PeriodicState(wide, pieces, mesh, survey.IMPLICIT_EULER)
    progress(0.35)
    needed = slips.that_matter(state, slack)
    return staged(wide.chain, needed | rough.chain.marked_in(wide.chain, entered), mesh)


def _rough_solution(chain: Chain, pieces: Path, mesh: Mesh, slack: float) -> tuple[Stage, float]:
    """Solves roughly and adds the states that would be entered, until there are no more.

    It also returns the threshold: how often in a period a state had to be entered to be added.
    """
    points = pieces.point(mesh.piece, (mesh.start + mesh.end) / 2)
    shares = (mesh.end - mesh.start) * pieces.shares[mesh.piece]
    chain, rescues = survey.warmed(chain, points, shares), chain.pump.device.islands
    while True:
        _check_size([chain], len(mesh.piece))
        try:
            state = PeriodicState(unstaged(chain), pieces, mesh, survey.IMPLICIT_EULER)
        except OutOfReachError:
            if (rescues := rescues - 1) < 0:
                raise
            # What looks like a trap may only lack its way out. So we add the states that would be
            # entered if each one were occupied all the time.
            chain = survey.grown(chain, points, np.outer(shares, np.ones(chain.size)), _TRAPPED)
            continue
        rough, rare = state.stages[0], survey.rarity(state, slack)
        larger = survey.grown(chain, points, np.abs(rough.p[:, 0]) * shares[:, None], rare)
        if larger is chain:
            return rough, rare
        chain = larger
        del state, rough  # or two would be in memory at once


def _divisions(state: PeriodicState, excess: Floats, side: Floats) -> tuple[Ints, Floats]:
    """The arguments of `Mesh.divided` that refine the steps whose error is too large."""
    mesh = state.mesh
    allowed = min(excess.max() / 2, 2 / len(excess) ** 0.5)
    if len(state.pieces) > MANY_VERTICES:
        # Noise in a waveform spreads the error over many steps. We leave only the best ones as they
        # are, whose errors add up to 1.5 tolerances.
        ranked = np.sort(excess)
        allowed = ranked[ranked.cumsum() < 1.5].max(initial=0)
    bad = (excess > allowed) & (excess.sum() > 1.5)
    parts = np.where(bad, np.ceil(excess ** (1 / len(state.rule.nodes))).clip(2, 6), 1)
    # After a corner of the cycle, p settles within one lifetime, which may be a tiny part of the
    # step. Parts that grow geometrically from the corner resolve that in one round.
    layer = np.log(np.maximum(state.lifetimes_per_step, 1))
    cornered = bad & (layer > 2.5) & np.where(side > 0, mesh.start == 0, mesh.end == 1)
    cornered &= state.pieces.has_corners
    crowding = np.where(cornered, np.copysign(np.minimum(layer, 25), side), 0)
    return np.maximum(parts, np.ceil(np.abs(crowding))).astype(np.intp), crowding
