"""Says which scenarios have a map.

Pulses or sines on exactly two gates trace a loop in the plane of those gates, so they have one too.
"""

from dataclasses import replace

import numpy as np

from physics.base import NotApplicableError, OutOfReachError
from physics.model.cycles.cycle import Polygon, Sines
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulses import Pulses
from physics.model.scenario import Scenario

# Beyond this many islands with all states, a map would take minutes.
MAX_MAP_ISLANDS = 4


def has_plane(scenario: Scenario) -> bool:
    """Whether the cycle lies in a plane, so that `in_plane` can convert it."""
    if scenario.cycle.is_loop:
        return not scenario.at_rest
    gates, plane = scenario.axes.parameters, scenario.plane
    return len(gates) == 2 and (not plane.x or set(plane.parameters) == set(gates))


def in_plane(scenario: Scenario) -> Scenario:
    """The same pump with a loop as its cycle."""
    cycle, plane, gates = scenario.cycle, scenario.plane, scenario.axes.parameters
    if cycle.is_loop:
        return scenario
    if not has_plane(scenario):
        raise NotApplicableError(
            f"This needs a cycle in a plane, but the {cycle.key} on {', '.join(gates)} lie in "
            f"{'another' if len(gates) == 2 else 'none'}. For a map, give a plane and a cycle "
            f"without gates. These {cycle.key} have a charge, a trace, sweeps and waveforms."
        )
    if not plane.x:
        plane = Plane(gates[0], gates[1], plane.origin)
    slopes = [plane.slope(gate) for gate in gates]
    if isinstance(cycle, Sines):
        sines = replace(cycle, gates=None)
        if plane.names != gates:
            sines = sines.with_semi_axes(np.linalg.solve(slopes, cycle.semi_axes.T).T)
            sines = replace(sines, offset=np.linalg.solve(slopes, cycle.offset).tolist())
        return replace(scenario, plane=plane, cycle=sines, bounds=None)
    assert isinstance(cycle, Pulses)
    points = np.linalg.solve(slopes, cycle.points).T
    durations = cycle.durations
    if len(points) == 2:
        # A polygon needs a third vertex.
        there, back = durations or (1.0, 1.0)
        points, durations = np.vstack([points, points.mean(axis=0)]), (there, back / 2, back / 2)
    polygon = Polygon(points.tolist(), durations)
    return replace(scenario, plane=plane, cycle=polygon, bounds=None)


def is_mappable(scenario: Scenario) -> bool:
    device = scenario.device
    return has_plane(scenario) and (device.islands <= MAX_MAP_ISLANDS or device.states == "lowest")


def mapped(scenario: Scenario) -> Scenario:
    """Like `in_plane`, but also refuses a pump with too many islands for a map."""
    if scenario.at_rest:
        raise NotApplicableError(
            "A map needs a plane, but this scenario has none. Give it a plane and a cycle."
        )
    scenario = in_plane(scenario)
    if not is_mappable(scenario):
        raise OutOfReachError(
            f"A map is limited to {MAX_MAP_ISLANDS} islands with all states, but this pump has "
            f"{scenario.device.islands}. Its charge, trace and sweeps need no map."
        )
    return scenario
