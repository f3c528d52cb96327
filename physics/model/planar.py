"""Says which scenarios have a map.

Pulses on exactly two gates trace a polygon in the plane of those gates, so they have one too.
"""

from dataclasses import replace

import numpy as np

from physics.base import NotApplicableError, OutOfReachError
from physics.model.cycles.cycle import Polygon
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulses import Pulses
from physics.model.scenario import Scenario

# Beyond this many islands with all states, a map would take minutes.
MAX_MAP_ISLANDS = 4


def has_plane(scenario: Scenario) -> bool:
    """Whether the cycle lies in a plane, so that `in_plane` can convert it."""
    cycle, plane = scenario.cycle, scenario.plane
    if not isinstance(cycle, Pulses):
        return not scenario.at_rest
    return len(cycle.gates) == 2 and (not plane.x or set(plane.parameters) == set(cycle.gates))


def in_plane(scenario: Scenario) -> Scenario:
    """The same pump with an ellipse or a polygon as its cycle."""
    cycle, plane = scenario.cycle, scenario.plane
    if not isinstance(cycle, Pulses):
        return scenario
    if not has_plane(scenario):
        raise NotApplicableError(
            f"This needs a cycle in a plane, but the pulses on {', '.join(cycle.gates)} lie in "
            f"{'another' if len(cycle.gates) == 2 else 'none'}. For a map, give a plane and an "
            "ellipse or a polygon. Pulses have a charge, a trace, sweeps and waveforms."
        )
    if not plane.x:
        plane = Plane(cycle.gates[0], cycle.gates[1], plane.origin)
    points = np.linalg.solve([plane.slope(gate) for gate in cycle.gates], cycle.points).T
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
