"""The browser's modules, found by following their imports."""

import posixpath
import re
from graphlib import TopologicalSorter

from .resources import asset


def script(path: str) -> str:
    """The text of a file under assets/js."""
    return asset(f"js/{path}")


def imports_of(path: str) -> list[str]:
    names = re.findall(r' from "(\.[^"]+)"', script(path))
    return [posixpath.normpath(posixpath.join(posixpath.dirname(path), name)) for name in names]


def modules_for(entry: str) -> list[str]:
    """`entry` and all that it needs, each after its own imports."""
    graph, waiting = {}, [entry]
    while waiting:
        path = waiting.pop()
        graph[path] = imports_of(path)
        waiting += [each for each in graph[path] if each not in graph]
    return list(TopologicalSorter(graph).static_order())


def sources_for(entry: str) -> list[list[str]]:
    """The paths and texts that assets/js/early/loader.js runs."""
    return [[path, script(path)] for path in modules_for(entry)]
