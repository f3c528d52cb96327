"""The ready-made scenarios in assets/presets."""

import json
from dataclasses import dataclass
from functools import cache

from physics import Scenario, load

from .resources import ASSETS, asset

OPENING = "two-islands"


@dataclass(frozen=True)
class Preset:
    title: str
    scenario: Scenario


@cache
def presets() -> dict[str, Preset]:
    folder = ASSETS / "presets"
    titles = json.loads(asset("presets/index.json"))
    return {name: Preset(title, load(folder / f"{name}.json")) for name, title in titles.items()}
