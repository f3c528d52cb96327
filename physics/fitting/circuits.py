"""From a honeycomb in volts to a scenario, and back."""

from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats, ScenarioError
from physics.base.constants import Boltzmann, elementary_charge
from physics.fitting.honeycomb import Honeycomb, TriplePoints
from physics.model.cycles.cycle import Ellipse
from physics.model.cycles.plane import Plane
from physics.model.devices.circuit import PLAUSIBLE, Circuit
from physics.model.scenario import Scenario, View, pump_for

LEAST_CAPACITANCE = PLAUSIBLE["capacitance"][0]
# In k_BT: a cycle gains little by passing a triple point farther off, and needs the first.
_ENOUGH, _AMPLE = 11.0, 40.0


@dataclass(frozen=True)
class Geometry:
    """A honeycomb as one drags it, in the plane's coordinates."""

    triple_points: Floats  # rows: the two ends of a line of the middle junction
    periods: Floats  # rows: the steps that add an electron to the left and to the right island


def honeycomb_of(scenario: Scenario) -> Honeycomb:
    """In the coordinates of the scenario's plane."""
    if not isinstance(scenario.device, Circuit) or scenario.device.islands != 2:
        raise ScenarioError("A honeycomb needs a scenario with a 'circuit' of two islands.")
    pump = pump_for(scenario)
    gaps, stiffness = pump.gaps, pump.device.stiffness
    if np.linalg.cond(gaps.slope) > 1e9:
        raise ScenarioError("A honeycomb needs a plane whose axes act differently on the islands.")
    return Honeycomb.of(gaps.origin, gaps.slope, stiffness)


def geometry_of(scenario: Scenario, near: tuple[float, float] | None = None) -> Geometry:
    """With the crossing nearest to this point; by default, to the cycle."""
    point = np.array(scenario.cycle.center if near is None else near)
    honeycomb = honeycomb_of(scenario).counted_near(point)
    return Geometry(honeycomb.crossing, honeycomb.periods)


def with_geometry(scenario: Scenario, geometry: Geometry) -> Scenario:
    """The circuit changed to have this honeycomb. √(K_11 K_22) stays, as far as it can."""
    points, periods = np.array(geometry.triple_points), np.array(geometry.periods)
    honeycomb = Honeycomb.through(points, periods, honeycomb_of(scenario).scale)
    if honeycomb is None:
        raise ScenarioError(
            "The second triple point must lie inside the triangle that the two periods span "
            "from the first. Move it there, or lengthen the periods."
        )
    assert isinstance(scenario.device, Circuit)
    warmest = highest_temperature(honeycomb) / scenario.device.temperature
    honeycomb = honeycomb.cooled(min(1, warmest))
    circuit, plane = circuit_of(honeycomb, scenario.device, points.mean(axis=0), 1e-9)
    return replace(scenario, device=circuit, plane=plane)


def maxwell_of(honeycomb: Honeycomb, temperature: float) -> Floats:
    inverse = np.linalg.inv(honeycomb.stiffness)
    return np.asarray(inverse * elementary_charge**2 / (Boltzmann * temperature))


def highest_temperature(honeycomb: Honeycomb) -> float:
    """Any warmer, the gates would take over 90 % of what the middle junction leaves an island."""
    gates = np.abs(honeycomb.lattice).sum(axis=1) * elementary_charge
    return float((0.9 * maxwell_of(honeycomb, 1.0).sum(axis=1) / gates).min())


def ground_share(circuit: Circuit) -> Floats:
    """For each island, the ground's part in its capacitance to the ground and the lead."""
    ground = np.array(circuit.ground_capacitance or [0.0, 0.0])
    outer = np.array(circuit.capacitance)[[0, -1]] + ground
    return np.asarray(ground / np.maximum(outer, LEAST_CAPACITANCE))


def circuit_of(
    honeycomb: Honeycomb, like: Circuit, anchor: Floats, slack: Floats | float
) -> tuple[Circuit, Plane]:
    """`like` gives the temperature, the resistances, the leads and the ground's share.

    Cross-talk that is negative by less than `slack`, in units of the largest gate capacitance,
    becomes 0, with the pattern kept in place at `anchor`. Other negative values, as virtual
    gates have them, go into the plane's weights.
    """
    gates = honeycomb.lattice * elementary_charge
    doubtful = (gates < LEAST_CAPACITANCE) & (np.abs(gates) < slack * np.abs(gates).max())
    gates[doubtful] = 0
    offsets = honeycomb.charge + (honeycomb.lattice - gates / elementary_charge) @ anchor
    plane = Plane("V_g1", "V_g2")
    if np.any((gates < LEAST_CAPACITANCE) & ~doubtful):
        own = np.abs(gates).max(axis=1)
        x, y = ({"V_g1": a, "V_g2": b} for a, b in (gates / own[:, None]).T)
        gates, plane = np.diag(own), Plane(x, y)
    maxwell = maxwell_of(honeycomb, like.temperature)
    if -maxwell[0, 1] < LEAST_CAPACITANCE:
        maxwell = np.diag(np.diag(maxwell))
    share = ground_share(like)
    ground = share * (maxwell.sum(axis=1) - gates.sum(axis=1)) if share.any() else None
    circuit = Circuit.from_maxwell(
        maxwell,
        resistance=like.resistance,
        gate_capacitance=gates,
        temperature=like.temperature,
        ground_capacitance=ground,
        offset_charge=offsets % 1,
    )
    return replace(circuit, leads=like.leads), plane


def cycle_in(honeycomb: Honeycomb, view: View, points: TriplePoints, lines: Floats) -> Ellipse:
    """The widest cycle in the view that pumps one electron rightwards round one of these points.

    It crosses the three lines that meet there at up to half of `lines`, the length in k_BT that
    each junction's line is known to have. It goes round a crossing's lower point, since round the
    upper one it would pump against its own sense, which other results warn of as a mistake.
    """
    places = points.places[points.upper == 0]
    halves = lines[[1, 0, 2]] / 2
    legs = np.clip(halves, 1, np.clip(halves.min(), _ENOUGH, _AMPLE))
    corners = honeycomb.directions * legs
    # Steiner's ellipse through the three crossings.
    shift = corners.mean(axis=1)
    shape = 2 * np.cov(corners, bias=True)
    low, high = np.array([view.x, view.y]).T
    reach = np.sqrt(np.diag(shape))
    room = np.minimum((high - places) / (reach + shift), (places - low) / (reach - shift))
    sizes = np.minimum(0.98 * room.min(axis=1), 1)
    off_centre = np.abs((places - (low + high) / 2) / (high - low)).max(axis=1)
    best = int(np.argmax(sizes - 0.05 * off_centre))
    # Better to leave the map than to pump a fraction.
    size = max(sizes[best], min(1, _ENOUGH / legs.min()))
    clockwise = bool(np.linalg.det(honeycomb.slope) < 0)
    return _ellipse(places[best] + size * shift, size**2 * shape, clockwise)


def _ellipse(centre: Floats, shape: Floats, clockwise: bool) -> Ellipse:
    """`shape` is the sum of the outer products of its two semi-axes."""
    squares, axes = np.linalg.eigh(shape)
    angle = np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180
    return Ellipse(centre.tolist(), np.sqrt(squares[::-1]), angle=angle, clockwise=clockwise)


def before_lines(plane: Plane, cycle: Ellipse, gains: Floats) -> tuple[Plane, Ellipse]:
    """The same pump in the generator's volts, if the gates get these shares of its swing.

    The cycle's centre is a steady voltage, which the lines pass whole. So the plane is stretched
    about that centre: the model sees the cycle at the gates, and an export has the generator's.
    """
    axes = cycle.semi_axes / gains
    weights = {name: np.array(plane.slope(name)) for name in plane.parameters}
    x, y = ({name: w[axis] * gains[axis] for name, w in weights.items()} for axis in (0, 1))
    origin = {name: float(w @ ((1 - gains) * cycle.center)) for name, w in weights.items()}
    x, y = ({name: w for name, w in axis.items() if w} for axis in (x, y))
    return Plane(x, y, origin), _ellipse(np.array(cycle.center), axes.T @ axes, cycle.clockwise)
