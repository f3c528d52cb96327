"""Finds a scenario's settings: the fields that are annotated with a unit.

    temperature: Annotated[float, "K"]

Such a field can be read, set and swept by its name, without being listed anywhere else. A field
that holds a dataclass is searched too, so its settings have paths such as `leads.gap`.
"""

from dataclasses import fields, is_dataclass, replace
from functools import reduce
from typing import Any, TypeVar, get_args

Part = TypeVar("Part")


def units_by_path(part: Any) -> dict[str, str]:
    """The unit of each setting in a part of a scenario, such as its device."""
    found: dict[str, str] = {}
    for field in fields(part):
        if is_dataclass(inner := _inner(part, field.name)):
            found |= {f"{field.name}.{path}": unit for path, unit in units_by_path(inner).items()}
        elif annotations := getattr(field.type, "__metadata__", None):
            found[field.name] = annotations[0]
    return found


def _inner(part: Any, name: str) -> Any:
    """A field's value. An optional dataclass that is left out stands there with its defaults."""
    if (value := getattr(part, name)) is not None:
        return value
    kinds: Any = get_args(part.__dataclass_fields__[name].type)
    return next((kind() for kind in kinds if isinstance(kind, type) and is_dataclass(kind)), None)


def value_at(part: object, path: str) -> Any:
    return reduce(_inner, path.split("."), part)


def with_values(part: Part, values: dict[str, Any]) -> Part:
    """A copy of the part with new values at these paths."""
    changes: dict[str, Any] = {}
    for path, value in values.items():
        name, _, rest = path.partition(".")
        inner = changes.get(name, _inner(part, name))
        changes[name] = with_values(inner, {rest: value}) if rest else value
    return replace(part, **changes)  # type: ignore[type-var]
