"""A device seen along a cycle's axes: its gaps and couplings at (x, y), or at its pulsed gates."""

import itertools
from functools import lru_cache

import numpy as np

from physics.base import Bools, Floats, NotApplicableError, ScenarioError, checks, term
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.plane import Axes, Plane
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import MAX_ENERGY, Device, coupling_names, gap_names
from physics.model.devices.lattice import lattice_of
from physics.model.drive import ReducedDrive, check_bias
from physics.model.laws.rate_law import OHMIC
from physics.model.signals import Linear

# A coupling is a sum of terms. If it is below this share of their size, it is really 0 and only
# rounding is left.
_ROUNDING = 1e-14
NOT_ADIABATIC = (
    "This needs the adiabatic pump, which has no bias, but an axis of this plane is the bias. Run "
    "slowly, such a cycle only lets a direct current flow for longer. Ask for the driven charge or "
    "a map of the current instead."
)


class Pump:
    """A device as the solvers see it: in reduced units, and along the axes of a cycle.

    gaps, couplings: each island's Δ and each junction's α, as linear functions of the coordinates.
    bias: likewise the bias that the axes set, in k_BT. It is 0 if the bias is the drive's.
    lattice: the charge states and their energies.
    """

    def __init__(self, device: Device | Circuit, plane: Axes) -> None:
        _check_names(device, plane)
        self.device = reduced = device.reduced
        self.gaps = Linear(gap_names(device.islands), reduced.delta, plane)
        self.couplings = Linear(coupling_names(device.islands), reduced.alpha, plane)
        bias, self._bias_unit = Linear(["bias"], [0.0], plane), device.units.bias
        self.bias = bias.scaled(self._bias_unit.size)
        self.gaps.add(device.gaps_per_bias[:, None], bias)
        if isinstance(device, Circuit):
            gates = Linear(device.gate_names, [0.0] * len(device.gate_names), plane)
            self.gaps.add(device.gaps_per_gate_volt, gates)
            moved = self.gaps.slope.any(axis=0) | bias.slope.any(axis=0)
            if isinstance(plane, Plane) and plane.x and not moved.all():
                raise ScenarioError(
                    f"{term('circuit.gate_capacitance')} must couple the gates of both axes to an "
                    "island, but one axis moves nothing."
                )
        self.lattice = lattice_of(reduced)
        # The rate law for adiabatic results. The driven solvers take theirs from the drive.
        self.law = device.rate_law.balanced
        if reduced.order and device.rate_law is not OHMIC:
            raise ScenarioError(
                "device.order must be 0 for this device, since the first order holds only for "
                "normal metals at one temperature."
            )
        # How one unit of each axis changes the energy of each move to a neighbouring charge state,
        # (moves, axes), in k_BT. A move through one lead also gains half of the bias, and one
        # through the whole chain all of it.
        self.move_slopes: Floats = self.lattice.moves @ self.gaps.slope
        if self.bias.varies:
            self.move_slopes = np.vstack([self.move_slopes + self.bias.slope / 2, self.bias.slope])
        # The largest of those for each axis. It turns a distance in the plane into an energy.
        self.energy_rate: Floats = np.abs(self.move_slopes).max(axis=0)

    def bias_at(self, points: Floats, drive: ReducedDrive) -> Floats:
        """The bias in k_BT at `points` (axes, P), as (P,); as (1,) if all have the same."""
        values: Floats = self.bias.at(points)[0] if self.bias.varies else np.array([drive.bias])
        return values[:1] if (values == values[:1]).all() else values

    def is_biased(self, drive: ReducedDrive) -> bool:
        return self.bias.varies or bool(drive.bias)

    def in_equilibrium(self, drive: ReducedDrive) -> bool:
        """Whether it settles in Boltzmann's state, without a current, wherever the cycle rests."""
        return not self.is_biased(drive) and drive.law.detailed_balance

    def check_adiabatic(self) -> None:
        """Every adiabatic result starts with this."""
        if self.bias.varies:
            raise NotApplicableError(NOT_ADIABATIC)

    def lengths(self, steps: Floats) -> Floats:
        """The lengths of `steps` (axes, …) in k_BT.

        A step's length is an upper bound on how much it changes the energy between two
        neighbouring charge states.
        """
        if len(steps) <= 2:
            return (np.abs(steps).T @ self.energy_rate).T
        # Neighbouring gates largely undo each other, so adding their effects would overrate it.
        apart = np.tensordot(self.move_slopes, steps, 1)
        farthest: Floats = np.abs(apart).max(axis=0)
        return farthest

    def alpha(self, points: Floats) -> Floats:
        """The couplings, (M + 1, P); (M + 1, 1) if the plane leaves them fixed."""
        couplings = self.couplings
        if not couplings.varies:
            return couplings.origin[:, None]
        values = couplings.at(points)
        terms = np.abs(couplings.slope) @ np.abs(points) + np.abs(couplings.origin)[:, None]
        values[np.abs(values) < _ROUNDING * terms] = 0
        return values

    def barriers(self, alpha: Floats) -> Floats:
        """For each junction, the energy that would slow a hop as much as its weakness does.

        A junction is weak if its coupling is small beside the others, or if the law suppresses
        hops that gain little energy, as a gap does.
        """
        size, junction = np.abs(alpha), np.arange(len(alpha))[:, None]
        by_law = self.law.downhill(np.zeros(junction.shape), junction).clip(1e-250, 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            barrier: Floats = np.log(size.max(axis=0) / size) - np.log(by_law)
        # Where two junctions are closed the result is undefined anyway, and no path exists to find.
        return np.where((size == 0).sum(axis=0) > 1, 0, barrier)

    def defined(self, points: Floats) -> Bools:
        """Where no coupling is negative and at most one is closed."""
        alpha = self.alpha(points)
        good = (alpha >= 0).all(axis=0) & ((alpha == 0).sum(axis=0) < 2)
        return np.broadcast_to(good, points.shape[1])

    def check_points(self, points: Floats) -> None:
        """Refuse the points (2, P) of a map if they are far out of range."""
        if not (np.isfinite(points).all() and np.all(abs(self.gaps.at(points)) <= 4 * MAX_ENERGY)):
            raise ScenarioError(
                f"x and y must be finite and keep each gap within ±{MAX_ENERGY:g} k_BT."
            )
        self._check_bias(self.bias.at(points), "the map")

    def check_bias(self, cycle: Cycle, field: str) -> None:
        """Refuse a cycle that takes the bias out of range. `field` names it in the message."""
        self._check_bias(self.bias.extremes(cycle), field)

    def _check_bias(self, values: Floats, field: str) -> None:
        largest = max(values.min(initial=0), values.max(initial=0), key=abs)
        check_bias(f"The bias in {field}", float(largest) / self._bias_unit.size, self._bias_unit)

    def check_range(self, cycle: Cycle, field: str) -> None:
        """Refuse a cycle that takes a gap beyond `MAX_ENERGY`. `field` names it in the message."""
        for name, extremes in zip(self.gaps.names, self.gaps.extremes(cycle), strict=True):
            if np.abs(extremes).max() > MAX_ENERGY:
                raise ScenarioError(
                    f"{term(name)} must stay within ±{MAX_ENERGY:g} k_BT, but reaches "
                    f"{max(extremes, key=abs):g} in {field}. Check the units."
                )

    def check_cycle(self, cycle: Cycle) -> None:
        """Refuse a cycle on which the charge is undefined."""
        self.check_range(cycle, "the cycle")
        couplings = self.couplings
        extremes = couplings.extremes(cycle)
        slack = _ROUNDING * (np.abs(extremes).max(axis=1) + np.abs(couplings.origin))
        for name, (least, _), rounding in zip(couplings.names, extremes, slack, strict=True):
            if least < -rounding:
                raise ScenarioError(
                    f"The cycle must keep {term(name)} at 0 or more, but takes it to {least:.4g}. "
                    "Move the cycle or make it smaller."
                )
        for r, s in itertools.combinations(range(len(extremes)), 2):
            least = cycle.span(couplings.slope[r] + couplings.slope[s])[0]
            if least + couplings.origin[r] + couplings.origin[s] <= slack[r] + slack[s]:
                raise ScenarioError(
                    f"{term(couplings.names[r])} and {term(couplings.names[s])} must not be 0 "
                    "together: two closed junctions cut an island off from both leads, so the "
                    "pumped charge is undefined. Keep one of them open."
                )


def _check_names(device: Device | Circuit, plane: Axes) -> None:
    known, gaps = [*device.movable_names, "bias"], device.pulsable_names
    fields = [("plane.origin", list(dict(plane.origin)), known)]
    if isinstance(plane, Plane):
        fields[:0] = [("plane.x", [*dict(plane.x)], known), ("plane.y", [*dict(plane.y)], known)]
    else:
        fields.append(("cycle.gates", list(plane.parameters), gaps))
    for field, names, allowed in fields:
        kind = "parameters" if field != "cycle.gates" else "gates" if device.gate_names else "gaps"
        for name in names:
            if name not in allowed:
                raise ScenarioError(
                    f"{field} must name {kind} of this device, but names "
                    f"{checks.quote(name)}. {checks.suggestion(name, allowed)}"
                )


@lru_cache(maxsize=128)
def pump_of(device: Device | Circuit, plane: Axes) -> Pump:
    return Pump(device, plane)
