"""A request of the page. Nothing in it is trusted."""

from typing import Any

from physics import ScenarioError

Reply = dict[str, Any]

_MALFORMED = "That is not a request that this page makes. Reload the page."


class Request(dict[str, Any]):
    def __missing__(self, key: str) -> Any:
        raise ScenarioError(_MALFORMED)

    def text(self, key: str) -> str:
        return str(of_kind(self[key], str))

    @property
    def gesture(self) -> int | None:
        return of_kind(self["gesture"], int) if self.get("gesture") is not None else None


def of_kind(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise ScenarioError(_MALFORMED)
    return value


def two(value: Any) -> tuple[Any, Any]:
    if len(of_kind(value, list)) != 2:
        raise ScenarioError(_MALFORMED)
    return value[0], value[1]
