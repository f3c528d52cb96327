"""The charge states of a device, and which of them is the ground state."""

import itertools
import math
from abc import ABC, abstractmethod
from functools import cache, lru_cache

import numpy as np

from physics.base import Bools, Floats, Ints
from physics.model.devices.device import Device


@cache
def hops(islands: int) -> Ints:
    """Row r: the change of the islands' charges when an electron crosses junction r rightwards."""
    shape = (islands + 1, islands)
    return np.eye(*shape, dtype=np.int64) - np.eye(*shape, k=-1, dtype=np.int64)


@cache
def crossings(islands: int, pairs: bool) -> Ints:
    """Row r: the electrons that a rightward hop of kind r takes through each junction.

    The first M + 1 kinds are single electrons, and have their junction's number. With `pairs`, an
    Andreev pair through the left junction and one through the right junction follow.
    """
    single = np.eye(islands + 1, dtype=np.int64)
    return np.vstack([single, 2 * single[[0, -1]]]) if pairs else single


class Lattice(ABC):
    """Arrays hold islands along the first axis and points along the last.

    The energy of the state `ground + offset`, over that of `ground`, is
    `offset · field + curvature(offset)`.
    """

    moves: Ints  # (moves, M): each difference between two states that can share a boundary
    stiffness: Floats

    @abstractmethod
    def ground(self, delta: Floats) -> Floats:
        """The ground state's charges, as whole floats."""

    @abstractmethod
    def field(self, delta: Floats, state: Floats) -> Floats: ...

    @abstractmethod
    def rivals(self, delta: Floats, state: Floats) -> Floats:
        """What each move from `state` costs, (moves, P); infinite if it is not allowed."""

    @abstractmethod
    def count(self, window: float) -> float:
        """About how many states can lie within `window` of the ground state."""

    def excitation(self, delta: Floats, state: Floats) -> Floats:
        """The gap above `state`; negative if it is not the ground state."""
        result: Floats = self.rivals(delta, state).min(axis=0)
        return result

    def curvature(self, offsets: Ints) -> Floats:
        result: Floats = ((offsets @ self.stiffness) * offsets).sum(axis=1) / 2
        return result

    def energies(self, offsets: Ints, field: Floats) -> Floats:
        result: Floats = offsets.astype(float) @ field
        result += self.curvature(offsets)[:, None]
        return result


class LowestStates(Lattice):
    """The paper's truncation: no excess electron, or one on some island."""

    def __init__(self, islands: int) -> None:
        self.states = np.eye(islands + 1, islands, k=-1, dtype=np.int64)
        self.moves = np.array([a - b for a, b in itertools.permutations(self.states, 2)])
        self.stiffness = np.zeros((islands, islands))

    def ground(self, delta: Floats) -> Floats:
        return self.states.T[:, np.argmin(self.states @ delta, axis=0)].astype(float)

    def field(self, delta: Floats, state: Floats) -> Floats:
        return delta

    def rivals(self, delta: Floats, state: Floats) -> Floats:
        reached = state + self.moves[:, :, None]
        allowed = (reached.min(axis=1) >= 0) & (reached.sum(axis=1) <= 1)
        return np.where(allowed, self.moves @ delta, np.inf)

    def count(self, window: float) -> float:
        return len(self.states)


class AllStates(Lattice):
    """Every whole number of electrons on every island.

    The ground state is the lattice point closest, in the metric K, to the energy's continuous
    minimum. Its Voronoi-relevant vectors are the only moves that need testing.
    """

    def __init__(self, stiffness: Floats) -> None:
        self.stiffness = stiffness
        self._basis = _reduced_basis(stiffness)
        self._to_basis = -np.linalg.inv(stiffness @ self._basis.T)
        self._half_moves = _relevant_vectors(self._basis, stiffness)
        self.moves = np.concatenate([self._half_moves, -self._half_moves])
        self._basis_curvature = self.curvature(self._basis)
        # Slightly short steps, so that two degenerate states do not swap for ever.
        self._pull = -(1 - 1e-7) * self._half_moves / 2 / self.curvature(self._half_moves)[:, None]
        single = {tuple(sign * hop) for hop in hops(len(stiffness)) for sign in (1, -1)}
        # Then a single hop leads downhill from every excited state.
        self.trap_free = all(tuple(move) in single for move in self.moves)

    def ground(self, delta: Floats) -> Floats:
        linear = delta - np.diag(self.stiffness)[:, None] / 2
        state: Floats = self._basis.T.astype(float) @ np.rint(self._to_basis @ linear)
        moves, pull = self._half_moves.astype(float), self._pull
        for _ in range(100):
            steps = pull @ (linear + self.stiffness @ state)
            unsettled = np.flatnonzero(np.abs(steps).max(axis=0) > 0.5)
            if not len(unsettled):
                break
            part, local = state[:, unsettled], linear[:, unsettled]
            for move, row in zip(moves, pull, strict=True):
                part += move[:, None] * np.rint(row @ (local + self.stiffness @ part))
            state[:, unsettled] = part
        return state

    def field(self, delta: Floats, state: Floats) -> Floats:
        return delta - np.diag(self.stiffness)[:, None] / 2 + self.stiffness @ state

    def rivals(self, delta: Floats, state: Floats) -> Floats:
        return self.energies(self.moves, self.field(delta, state))

    def count(self, window: float) -> float:
        islands = len(self.stiffness)
        ball = math.pi ** (islands / 2) / math.gamma(islands / 2 + 1)
        widths = np.sqrt(window / self._basis_curvature) + 0.6
        return float(ball * widths.prod())


@lru_cache(maxsize=64)
def _all_states(stiffness: tuple[tuple[float, ...], ...]) -> AllStates:
    return AllStates(np.array(stiffness))


def lattice_of(device: Device) -> Lattice:
    if device.states == "lowest":
        return LowestStates(device.islands)
    return _all_states(tuple(map(tuple, device.stiffness)))


@cache
def _combinations(size: int, largest: int) -> Ints:
    values = range(-largest, largest + 1)
    return np.array(list(itertools.product(values, repeat=size)), dtype=np.int64)


def _reduced_basis(metric: Floats) -> Ints:
    """Reduction with coefficients of 0 and ±1, which up to four dimensions is Minkowski's."""
    size = len(metric)
    basis, signs = np.eye(size, dtype=np.int64), _combinations(size, 1)
    improved = True
    while improved:
        improved = False
        for i in range(size):
            gram = basis @ metric @ basis.T
            # Whole multiples of one vector shorten a very skew basis in few rounds.
            leaps = np.eye(size, dtype=np.int64)[i] - np.diag(np.rint(gram[i] / np.diag(gram)))
            trials = np.concatenate([signs, leaps.astype(np.int64)])
            trials = trials[trials[:, i] == 1]
            lengths = ((trials @ gram) * trials).sum(axis=1)
            if lengths.min() < gram[i, i] * (1 - 1e-6):
                basis[i] = trials[lengths.argmin()] @ basis
                improved = True
    return basis


def _relevant_vectors(basis: Ints, metric: Floats) -> Ints:
    """One of each pair ±v that is strictly the shortest in its class modulo 2 (Voronoi)."""
    size, gram = len(metric), basis @ metric @ basis.T
    # Up to four dimensions the first candidates hold them all.
    candidates = _combinations(size, 2 if size <= 4 else 1)
    shortest, strict = _shortest_by_class(candidates, gram)
    while size > 4:
        # Another member of a class may be shorter: look as far as twice the vectors known.
        steps = np.vstack([0 * shortest[:1], 2 * shortest, -2 * shortest])
        known, candidates = shortest, (shortest[:, None] + steps).reshape(-1, size)
        shortest, strict = _shortest_by_class(candidates, gram)
        before, after = (((v @ gram) * v).sum(axis=1) for v in (known, shortest))
        if np.all(after > before * (1 - 1e-12)):
            break
    return shortest[strict] @ basis


def _shortest_by_class(candidates: Ints, gram: Floats) -> tuple[Ints, Bools]:
    """The shortest of each class but 0, and whether no other than its opposite is as short."""
    size = len(gram)
    leading = candidates[np.arange(len(candidates)), (candidates != 0).argmax(axis=1)]
    candidates = candidates * np.sign(leading)[:, None]
    lengths = ((candidates @ gram) * candidates).sum(axis=1)
    classes = (candidates % 2) @ (2 ** np.arange(size))
    shortest, strict = [], []
    for label in range(1, 2**size):
        members = np.flatnonzero(classes == label)
        best = candidates[members[lengths[members] <= lengths[members].min() * (1 + 1e-14)]]
        shortest.append(best[0])
        strict.append((best == best[0]).all())
    return np.array(shortest), np.array(strict)
