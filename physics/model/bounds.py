"""Bounds for the optimiser that name real gates, or only one axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from physics.base import ScenarioError, checks


@dataclass(frozen=True)
class Bounds:
    """(low, high) for any of "x", "y" and the gates."""

    ranges: tuple[tuple[str, tuple[float, float]], ...]


def read_ranges(value: object, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Checks a scenario's `bounds`, whose keys must be among `names`."""
    given = dict(value.ranges) if isinstance(value, Bounds) else value
    if isinstance(given, Mapping) and not given:
        raise ScenarioError("bounds must give [low, high] for x, y or a gate, but is empty.")
    entries = checks.keys("bounds", given, (), names)
    return {name: read_range(f"bounds.{name}", entries[name]) for name in sorted(entries)}


def read_range(field: str, value: object) -> tuple[float, float]:
    low, high = checks.pair(field, value)
    if not high - low > 1e-12 * max(abs(low), abs(high), 1e-30):
        raise ScenarioError(
            f"{field} must be [low, high] with low clearly below high, but is [{low:g}, {high:g}]."
        )
    return low, high
