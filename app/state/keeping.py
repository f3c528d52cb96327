"""A fit changes the circuit, and nothing else that the visitor has set."""

from dataclasses import replace
from typing import Any

from physics import Circuit, Scenario, ScenarioError


def with_settings(
    found: Scenario, mine: Scenario, *, same_axes: bool
) -> tuple[Scenario, list[str]]:
    """`found` with the drive and the bounds of `mine`, and the names of those that do not suit it.

    `same_axes` says that x and y are the same two voltages in both.
    """
    if not isinstance(mine.device, Circuit):
        return found, []  # Its settings are in units of k_BT, and mean nothing in volts.
    lost = []
    for name in ("drive", "bounds"):
        if value := getattr(mine, name):
            taken = if_valid(found, **{name: value}) if same_axes or name == "drive" else None
            found = taken or found
            if not taken:
                lost.append(f"your {name}")
    return found, lost


def if_valid(scenario: Scenario, **changes: Any) -> Scenario | None:
    try:
        return replace(scenario, **changes)
    except ScenarioError:
        return None
