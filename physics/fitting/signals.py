"""What an instrument sees of a honeycomb at rest: a sensor's steps, or peaks of conductance."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from physics.base import Floats, Ints
from physics.fitting.honeycomb import QUANTITIES, Honeycomb
from physics.kinetics.engine import Conduction
from physics.kinetics.states import Selection, encode, graph_of
from physics.model.cycles.cycle import Cycle
from physics.model.drive import ReducedDrive
from physics.model.laws import rates
from physics.model.laws.rate_law import OHMIC

# The nine states round the nearest whole charges; any other lies about K_ii higher.
_GRAPH = graph_of(encode(np.array(list(itertools.product((-1, 0, 1), repeat=2)))).tolist(), 2)
_OFFSETS = _GRAPH.offsets.astype(float)
_PRODUCTS = np.column_stack([_OFFSETS**2, _OFFSETS.prod(axis=1)])
_HEADS, _TAILS = np.eye(len(_GRAPH))[:, _GRAPH.head], np.eye(len(_GRAPH))[:, _GRAPH.tail]
# In k_BT. A state this high is never occupied, and higher ones would underflow.
_HIGHEST = 200.0
# The settings that hold the logarithm of each junction's conductance, relative to the usual one.
JUNCTIONS = ("left_junction", "middle_junction", "right_junction")


@dataclass(frozen=True)
class Played:
    """What the generator played about each point of a map."""

    cycle: Cycle  # in volts
    per_volt: Floats  # columns: the step in the fit's picture for a volt along the cycle's x and y
    drive: ReducedDrive
    alpha: Floats  # the junctions' couplings, which say whether the islands can follow the cycle


@dataclass(frozen=True, eq=False)
class Model:
    """A honeycomb, the kind of signal that shows it, and that signal's own settings.

    held: the names of the quantities and settings that a fit leaves as they are.
    played: for a pumped current, what the generator played.
    """

    signal: "type[Signal]"
    honeycomb: Honeycomb
    settings: Mapping[str, float] = field(default_factory=dict)
    held: frozenset[str] = frozenset()
    played: Played | None = None

    @property
    def values(self) -> dict[str, float]:
        """The honeycomb's quantities and the settings, by name. A setting is 0 until it is set."""
        own = {name: getattr(self.honeycomb, name) for name in QUANTITIES}
        return own | {name: self.settings.get(name, 0.0) for name in self.signal.settings}

    @property
    def free(self) -> list[str]:
        return [name for name in self.values if name not in self.held]

    def changed(self, **changes: float) -> Self:
        values = self.values | changes
        honeycomb = Honeycomb(**{name: values.pop(name) for name in QUANTITIES})
        return replace(self, honeycomb=honeycomb, settings=values)


class Signal:
    """A model's signal at `points` (2, P): a sum of `shapes`, each with a gain of its own."""

    kind: ClassVar[str]
    settings: ClassVar[tuple[str, ...]] = ()
    # Whether a triple point shows by its three lines, or else by a spot.
    has_lines: ClassVar[bool] = False
    # The degrees of the polynomials in x and y that the gain and the background may be.
    gain_degree: ClassVar[int]
    background_degree: ClassVar[int]
    # The structure that a confirmed fit may leave, as a share of the model's: for one crossing, and
    # for a lattice, of which a part may fit better.
    most_misfit: ClassVar[tuple[float, float]] = 0.05, 0.03
    # A region is judged on about so many points squared.
    side: ClassVar[int] = 130
    # The search refines on a part of those points, and then takes so many steps on all.
    last_steps: ClassVar[int] = 4
    # The work of one derivative, as a share of the signal's own.
    slopes_cost: ClassVar[float] = 0.1

    shapes: Floats
    work: float  # what the shapes took, counted in points of a sensor's signal

    def __init__(self, model: Model, points: Floats) -> None:
        raise NotImplementedError

    def slopes(self, gains: Floats) -> dict[str, Floats]:
        """The derivatives of Σ gains · shapes by the model's free quantities and settings."""
        raise NotImplementedError

    def line_heights(self, gains: Floats, hop: Ints) -> Floats:
        """If it `has_lines`: the factor of this hop's step or ridge, for each column of gains."""
        raise NotImplementedError


class Equilibrium(Conduction):
    """The engine's equilibrium at `points` (2, P), on nine states, with its slopes for the fit."""

    def __init__(self, model: Model, points: Floats) -> None:
        honeycomb, self._points = model.honeycomb, points
        self.induced = honeycomb.charge[:, None] + honeycomb.lattice @ points
        base = np.rint(self.induced)
        energy = _OFFSETS @ honeycomb.stiffness @ (base - self.induced)
        fixed = _PRODUCTS @ [honeycomb.k_left / 2, honeycomb.k_right / 2, honeycomb.k_mutual]
        energy += fixed[:, None]
        self.energy: Floats = energy - energy.min(axis=0)
        # These couplings make the conductance's peaks about 1 high.
        alpha = np.exp([[model.settings.get(name, 0.0)] for name in JUNCTIONS]) / (2 * np.pi)
        states = Selection(_GRAPH, base, np.minimum(self.energy, _HIGHEST), 0.0)
        super().__init__(states, alpha, OHMIC, _HIGHEST)

    def lowest(self, count: int) -> tuple[Ints, Floats]:
        """The lowest states, (count, P, islands), and their energies above the ground state."""
        order = np.argsort(self.energy, axis=0)[:count]
        states = (self.reference.T + _OFFSETS[order]).astype(np.int64)
        return states, np.take_along_axis(self.energy, order, axis=0)

    def response(self, values: Floats) -> Floats:
        """The derivative of a thermal mean by each state's energy."""
        result: Floats = self.boltzmann * ((self.boltzmann * values).sum(axis=0) - values)
        return result

    def conductance_response(self) -> Floats:
        """The derivative of the conductance by each state's energy."""
        # The heat is least at the true currents, so their change does not enter.
        heat, (cost, fall, _) = self.heat, self._hops
        by_cost = rates.log_slope(cost, fall) * heat
        by_hops = (_TAILS - _HEADS) @ by_cost - (_TAILS + _HEADS) / 2 @ heat
        return np.asarray(by_hops + self.boltzmann * self.conductance)

    def slopes(self, by_energy: Floats) -> dict[str, Floats]:
        """From the derivatives by each state's energy, those by the honeycomb's quantities."""
        (x, y), (left_base, right_base) = self._points, self.reference
        left, right = _OFFSETS.T @ by_energy
        left_square, right_square, product = _PRODUCTS.T @ by_energy
        return {
            "left_gap": left,
            "right_gap": right,
            "left_by_x": left * x,
            "left_by_y": left * y,
            "right_by_x": right * x,
            "right_by_y": right * y,
            "k_left": left_square / 2 + (left_base - 0.5) * left,
            "k_right": right_square / 2 + (right_base - 0.5) * right,
            "k_mutual": product + left_base * right + right_base * left,
        }


class Steps(Signal):
    """A charge sensor. Its gain varies as the gates move it along the flank of its own peak."""

    kind = "sensor"
    has_lines, gain_degree, background_degree = True, 2, 5
    # Lines that each show are good evidence, even if real ones differ in their widths.
    most_misfit = 0.25, 0.15

    def __init__(self, model: Model, points: Floats) -> None:
        self._state = state = Equilibrium(model, points)
        # The induced charges only change the background, and without them the shapes stay small.
        self.shapes, self.work = state.occupation - state.induced, points.shape[1]

    def slopes(self, gains: Floats) -> dict[str, Floats]:
        return self._state.slopes(self._state.response(_OFFSETS @ gains))

    def line_heights(self, gains: Floats, hop: Ints) -> Floats:
        return np.asarray(-hop @ gains)


class Peaks(Signal):
    """The linear conductance."""

    kind = "conductance"
    settings: ClassVar[tuple[str, ...]] = JUNCTIONS
    gain_degree, background_degree = 1, 2

    def __init__(self, model: Model, points: Floats) -> None:
        self._state = Equilibrium(model, points)
        self.shapes, self.work = self._state.conductance[None], 2 * points.shape[1]

    def slopes(self, gains: Floats) -> dict[str, Floats]:
        state = self._state
        return state.slopes(gains[0] * state.conductance_response()) | {
            name: gains[0] * state.heat[edges].sum(axis=0)
            for name, edges in zip(JUNCTIONS, _GRAPH.by_junction, strict=True)
        }


class JoinedPeaks(Peaks):
    """Peaks joined by fainter lines, as cotunnelling gives them.

    The lines have the shape of the charges' variances and covariance.
    """

    background_degree = 4

    def __init__(self, model: Model, points: Floats) -> None:
        super().__init__(model, points)
        left, right = self._excess = _OFFSETS.T @ self._state.boltzmann
        lines = _PRODUCTS.T @ self._state.boltzmann - [left * left, right * right, left * right]
        self.shapes = np.vstack([self.shapes, lines])

    def slopes(self, gains: Floats) -> dict[str, Floats]:
        state = self._state
        left, right = _OFFSETS.T[:, :, None] - self._excess[:, None]
        lines = gains[1] * left * left + gains[2] * right * right + gains[3] * left * right
        slopes = super().slopes(gains)
        return slopes | {
            name: slopes[name] + row for name, row in state.slopes(state.response(lines)).items()
        }


class Ridges(JoinedPeaks):
    """The same shapes where the lines are what shows, as with a lock-in on a gate."""

    has_lines, most_misfit = True, Steps.most_misfit

    def line_heights(self, gains: Floats, hop: Ints) -> Floats:
        left, right = hop
        return np.asarray([0, left * left, right * right, left * right] @ gains)
