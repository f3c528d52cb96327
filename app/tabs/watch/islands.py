"""The island diagram's data, which assets/js/watch/ draws."""

from physics import Scenario
from physics.base import Floats
from physics.model.devices.device import coupling_names, gap_names
from physics.model.scenario import pump_for

from ... import wire
from ...charts.chart import compact
from ...notation.axes import symbol
from .story import PHASE, Story


def rows(values: Floats) -> list[list[float]]:
    return [compact(row) for row in values]


def islands(scenario: Scenario, story: Story) -> wire.Islands:
    """The device, and the ranges that set the diagram's scales, from the values that will occur."""
    pump = pump_for(scenario)
    count, device = pump.device.islands, scenario.device
    # A circuit's gates have names of their own, if each island has one.
    gates = device.gate_names if len(device.gate_names) == count else gap_names(count)
    return {
        "stiffness": pump.lattice.stiffness.tolist(),
        "lowest": pump.device.states == "lowest",
        "bias": float(story.bias[0]),
        "largestBias": float(abs(story.bias).max()),
        "leadGap": pump.law.gap,
        "holdingGap": pump.law.gap if scenario.drive else 0.0,
        "gateNames": [symbol(name, count) for name in gates],
        "couplingNames": [symbol(name, count) for name in coupling_names(count)],
        "gapRanges": _ranges(story.gaps),
        "alphaRanges": _ranges(story.alpha),
    }


def frames(scenario: Scenario, story: Story, *, still: bool = False) -> wire.Frames:
    """With `still`, of the story's start alone."""
    shown = [0, 0] if still else slice(None)
    # On the map the marker has a place. On a timeline it has a time, in periods.
    marker = story.point if scenario.cycle.is_loop else PHASE[None] + PHASE[story.start]
    return {
        "islands": islands(scenario, story),
        "still": still,
        "correctionOnly": pump_for(scenario).device.correction_only,
        "point": rows(marker[:, shown]),
        "gaps": rows(story.gaps[:, shown]),
        "bias": compact(story.bias[shown]),
        "alpha": rows(story.alpha[:, shown]),
        "states": story.states.T[shown].astype(int).tolist(),
        "fewest": story.states.min(axis=1).astype(int).tolist(),
    }


def _ranges(values: Floats) -> list[list[float]]:
    return [[min(row), max(row)] for row in values.tolist()]
