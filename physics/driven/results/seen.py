"""The cycle as the device sees it, behind the gate lines."""

import numpy as np

from physics.adiabatic.charge import line_charge
from physics.adiabatic.line_integral import line_integral
from physics.base import Floats, Notice, Weight
from physics.kinetics.turnstile import turnstile_charge
from physics.model.cycles.gate_lines import FilteredEdges, filtered
from physics.model.cycles.pieces import Edges, Path
from physics.model.scenario import Scenario, pump_for, reduced_drive_of

# The outline's points are picked from this many times as many, evenly spaced in time.
_DENSE = 16
# Up to this many corners, each gets further points just after it, where the filter rounds it.
_MAX_CORNERS = 1000


def seen_path(scenario: Scenario) -> Path:
    response_time = reduced_drive_of(scenario).response_time if scenario.drive else 0.0
    return filtered(scenario.cycle.pieces(), response_time)


def seen_outline(scenario: Scenario, count: int = 256) -> Floats:
    """`count` points (axes, count) round what the device sees, the last being the first again.

    They lie about evenly along the way, not in time, so that a fast edge is drawn as well.
    """
    path = seen_path(scenario)
    phase = [np.linspace(0, 1, _DENSE * count), path.phase]
    if isinstance(path, FilteredEdges) and len(path) <= _MAX_CORNERS:
        after = np.outer(path.shares, np.geomspace(1e-6, 1, 8 * _DENSE))
        phase.append((path.phase[:-1, None] + after).ravel())
    points = path.point(*path.locate(np.unique(np.concatenate(phase))))
    steps = np.diff(points) / np.maximum(np.ptp(points, axis=1, keepdims=True), 1e-300)
    # A turn counts as extra distance, so corners get more points and stay sharp.
    lengths = np.linalg.norm(steps, axis=0)
    heading = steps / np.maximum(lengths, 1e-300)
    cosine = (heading * np.roll(heading, 1, axis=1)).sum(axis=0)
    turns = np.arccos(cosine.clip(-1, 1)) * (lengths * np.roll(lengths, 1) > 0)
    way = np.cumsum(lengths + turns / 4)
    chosen = np.searchsorted(way, np.linspace(0, way[-1], count)[:-1], side="left")
    return points[:, np.append(chosen, chosen[0])]


def seen_charge(scenario: Scenario) -> float:
    """The adiabatic charge of that outline, or with the bias on an axis a turnstile's."""
    if scenario.bias_on_axis:
        return turnstile_charge(scenario, seen_outline(scenario))
    points = seen_outline(scenario)[:, :-1]
    return line_integral(pump_for(scenario), Edges(points, np.ones(points.shape[1]))).value


def filter_notice(scenario: Scenario, target: float) -> Notice | None:
    """Warns if the cycle pumps its target, but what the gate lines leave of it does not."""
    if not (scenario.drive and scenario.drive.bandwidth):
        return None
    seen = seen_charge(scenario)
    played = turnstile_charge(scenario) if scenario.bias_on_axis else line_charge(scenario)
    if abs(seen - target) < 0.5 or abs(played - target) >= 0.5:
        return None
    return Notice(
        "lost_in_gate_lines",
        Weight.GRAVE,
        f"Behind the gate lines this cycle no longer pumps {target:g}: what the device sees of it "
        f"moves only {abs(seen):.2f} electrons. Raise the bandwidth, or enlarge the cycle.",
    )
