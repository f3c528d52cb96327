"""Finds a scenario's settings: the fields that are annotated with a unit.

    temperature: Annotated[float, "K"]

Such a field can be read, set and swept by its name, without being listed anywhere else. A field
that holds a dataclass is searched too, so its settings have paths such as `leads.gap`.
"""

from dataclasses import fields, is_dataclass, replace
from functools import reduce
from typing import Any, TypeVar

Part = TypeVar("Part")


def units_by_path(part: Any) -> dict[str, str]:
    """The unit of each setting in a part of a scenario, such as its device."""
    found: dict[str, str] = {}
    for field in fields(part):
        if is_dataclass(inner := getattr(part, field.name)):
            found |= {f"{field.name}.{path}": unit for path, unit in units_by_path(inner).items()}
        elif annotations := getattr(field.type, "__metadata__", None):
            found[field.name] = annotations[0]
    return found


def value_at(part: object, path: str) -> Any:
    return reduce(getattr, path.split("."), part)


def with_values(part: Part, values: dict[str, Any]) -> Part:
    """A copy of the part with new values at these paths."""
    changes: dict[str, Any] = {}
    for path, value in values.items():
        name, _, rest = path.partition(".")
        inner = changes.get(name, getattr(part, name))
        changes[name] = with_values(inner, {rest: value}) if rest else value
    return replace(part, **changes)  # type: ignore[type-var]
