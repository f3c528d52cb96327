"""How the server runs. Each field is a flag of `islandpump serve` and an ISLANDPUMP_* variable."""

import difflib
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

DEFAULT_PORT = 5006


@dataclass(frozen=True, kw_only=True)
class Settings:
    port: int | None = None
    address: str = "127.0.0.1"
    prefix: str = ""
    allow_origin: Sequence[str] = ()
    lessons: Sequence[Path] = ()
    no_browser: bool = False
    workers: int = 2
    max_sessions: int = 400
    cache_mb: int = 128
    time_limit: int = 120


def variable_of(name: str) -> str:
    return f"ISLANDPUMP_{name.upper()}"


def misspelt_variables() -> list[str]:
    """A notice for each variable that is near a setting's. Others may be an orchestrator's own."""
    known = [variable_of(f.name) for f in fields(Settings) if f.name != "no_browser"]
    return [
        f"{name} is not a setting. Did you mean {nearest[0]}?"
        for name in os.environ
        if name not in known and (nearest := difflib.get_close_matches(name, known, 1, 0.87))
    ]
