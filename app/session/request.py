"""The checks of a request. Its type says what our page sends, but a stranger may send anything."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from physics import Scenario, ScenarioError

from .. import wire
from ..backend.backend import Backend
from ..files import links

T = TypeVar("T")

_MALFORMED = "That is not a request that this page makes. Reload the page."


class _Guarded(dict[str, Any]):
    def __missing__(self, key: str) -> Any:
        raise ScenarioError(_MALFORMED)


def guarded(fields: T) -> T:
    """A copy of the dict that refuses the request when a key is read which it lacks."""
    return cast(T, _Guarded(of_kind(cast(Any, fields), dict)))


def of_kind(value: T, kind: type | tuple[type, ...]) -> T:
    if not isinstance(value, kind):
        raise ScenarioError(_MALFORMED)
    return value


def text(value: str) -> str:
    return of_kind(value, str)


def texts(value: Mapping[str, str]) -> dict[str, str]:
    return {key: text(each) for key, each in of_kind(value, dict).items()}


async def linked(backend: Backend, link: str) -> Scenario:
    """The scenario that a link holds."""
    return await backend.run_once(links.decode, text(link))


def gesture(request: wire.Edit) -> int | None:
    return of_kind(request.get("gesture"), (int, type(None)))


def two(value: Sequence[T]) -> tuple[T, T]:
    if len(of_kind(value, list)) != 2:
        raise ScenarioError(_MALFORMED)
    return value[0], value[1]
