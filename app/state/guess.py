"""A circuit that has a measured map's axes, where no fit gives one."""

from dataclasses import replace

import numpy as np

from physics import Circuit, Ellipse, MeasuredMap, Plane, Scenario, ScenarioError, View
from physics.base.constants import elementary_charge
from physics.fitting.circuits import Geometry, with_geometry

_CROSS_TALK = 0.15


def guess_for(measured: MeasuredMap, like: Scenario | None) -> Scenario:
    """One crossing in the middle of the map, with both its periods in reach."""
    ends = np.array([measured.x[[0, -1]], measured.y[[0, -1]]])
    middle, span = ends.mean(axis=1), np.ptp(ends, axis=1)
    periods = 0.42 * span * np.array([[1, -_CROSS_TALK], [-_CROSS_TALK, 1]])
    points = middle + np.outer([-0.1, 0.1], periods.sum(axis=0))
    try:
        gates = elementary_charge / np.diag(periods)
        circuit = Circuit(
            resistance=[3e5] * 3,
            capacitance=[max(4e-16, 3 * gates.max())] * 3,
            gate_capacitance=gates.tolist(),
            temperature=0.05,
        )
        if like and isinstance(like.device, Circuit):
            given = like.device
            circuit = replace(circuit, resistance=given.resistance, temperature=given.temperature)
        cycle = Ellipse(points[0].tolist(), (0.07 * span).tolist())
        scenario = Scenario(circuit, Plane("V_g1", "V_g2"), cycle, view=View(*ends.tolist()))
        return with_geometry(scenario, Geometry(points, periods))
    except ScenarioError as error:
        raise ScenarioError(
            f"No island's honeycomb suits axes that span {span[0]:.3g} V and {span[1]:.3g} V. "
            "Check their unit."
        ) from error
