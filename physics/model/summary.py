"""A scenario as a short table, however many vertices its cycle has."""

from collections.abc import Sequence
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from physics.base import Notice
from physics.base.summary import Summary
from physics.model.devices.circuit import Circuit

# A list with more than `_LONGEST` entries is shown as its `_FIRST` entries and its length.
_LONGEST, _FIRST = 8, 2


def scenario_summary(
    scenario: Any, title: str = "Scenario", notices: Sequence[Notice] = ()
) -> Summary:
    """A row for each of the scenario's fields."""
    units = "SI units" if isinstance(scenario.device, Circuit) else "reduced units (k_BT = ħ = 1)"
    rows = [(name, _brief(part)) for name, part in _given(scenario).items() if name != "editor"]
    return Summary(f"{title}, in {units}", rows, notices)


def _given(part: Any) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    return {
        each.name: value
        for each in fields(part)
        if (value := getattr(part, each.name))
        not in ((), each.default if each.default_factory is MISSING else each.default_factory())
    }


def _brief(value: object) -> str:
    if is_dataclass(value):
        given = ", ".join(f"{name}={_brief(part)}" for name, part in _given(value).items())
        return f"{type(value).__name__}({given})"
    if isinstance(value, tuple) and all(map(_is_named, value)):
        named = ", ".join(f"{name!r}: {_brief(part)}" for name, part in value)
        return repr(value[0][0]) if [part for _, part in value] == [1] else f"{{{named}}}"
    if isinstance(value, tuple) and len(value) > _LONGEST:
        return f"[{', '.join(map(_brief, value[:_FIRST]))}, … {len(value):,} in all]"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_brief, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def _is_named(entry: object) -> bool:
    """An axis's weights, an origin and bounds are each stored as pairs of a name and a value."""
    return isinstance(entry, tuple) and isinstance(entry[0], str)
