"""How the server runs. Each field is a flag of `islandpump serve` and an ISLANDPUMP_* variable."""

import difflib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

from physics.base import Notice, Weight

from .cores import usable_cores

DEFAULT_PORT = 5006
# Kubernetes and Docker's links describe each service in variables that begin with its name.
_SERVICE_ADDRESS = re.compile(r"(tcp|udp|sctp)://")
_SERVICE_DETAIL = re.compile(r"_SERVICE_(HOST|PORT)|_PORT_[0-9]+_(TCP|UDP|SCTP)|_ENV_")


@dataclass(frozen=True, kw_only=True)
class Settings:
    port: int | None = None
    address: str = "127.0.0.1"
    prefix: str = ""
    allow_origin: Sequence[str] = ()
    lessons: Sequence[Path] = ()
    no_browser: bool = False
    workers: int = field(default_factory=lambda: min(2, usable_cores()))
    max_sessions: int = 400
    cache_mb: int = 128
    time_limit: int = 120


def _own_variable(name: str) -> str:
    return f"ISLANDPUMP_{name.upper()}"


def variable_of(name: str) -> str:
    """Hosting platforms give the port as PORT. In a lab, that may name a serial port instead."""
    own, variables = _own_variable(name), _variables()
    if name == "port" and not variables.get(own) and variables.get("PORT", "").isdigit():
        return "PORT"
    return own


def from_environment(name: str) -> str | None:
    """A setting's text, if its variable is set and does not describe a service."""
    return _variables().get(variable_of(name))


def _variables() -> dict[str, str]:
    return {
        name: value.strip()
        for name, value in os.environ.items()
        if not (_SERVICE_ADDRESS.match(value) or _SERVICE_DETAIL.search(name))
    }


def misspelt_variables() -> Iterator[Notice]:
    """A notice for each variable that is near a setting's. Others may be an orchestrator's own."""
    known = [_own_variable(f.name) for f in fields(Settings) if f.name != "no_browser"]
    for name in _variables():
        if name not in known and (nearest := difflib.get_close_matches(name, known, 1, 0.87)):
            text = f"{name} is not a setting. Did you mean {nearest[0]}?"
            yield Notice("misspelt_setting", Weight.WARNING, text)
