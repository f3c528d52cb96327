"""How the server runs. Each field is a flag of `islandpump serve` and an ISLANDPUMP_* variable."""

from collections.abc import Sequence
from dataclasses import dataclass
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
