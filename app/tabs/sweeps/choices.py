"""The ready-made sweeps, and the one of any setting. They differ only in their usual options."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import param

from physics import Scenario, ScenarioError
from physics.model.editing.settings import setting_of

from ... import wire
from ...state.sketch import is_loop
from ..lab.cycles import is_driven
from ..tab import Content, Situation, Tab, TabContext
from .chart import sweep_chart
from .plan import NONE, OPTIONS, Chosen, Recipe, choice
from .scales import has_gap, menu
from .solving import solve

GROUP = "Sweeps"
RECIPES: dict[str, Callable[[Scenario], Recipe]] = {}


def _tab(name: str, title: str, tip: str, recipe: Callable[[Scenario], Recipe], **more: Any) -> Tab:
    async def gather(work: TabContext) -> Content:
        plan = Chosen(recipe(work.scenario), work.situation).plan()
        return {"chart": await solve(work, plan, sweep_chart)}

    def inputs(situation: Situation) -> list[wire.OptionInput]:
        scenario, rows = situation.scenario, []
        if "over" in situation.options:
            rows.append(
                choice(
                    "over", dict(menu(scenario)), recipe(scenario).over, situation.options, "Sweep"
                )
            )
        # A setting of an earlier scenario is refused in the plot, and can then be chosen anew.
        with suppress(ScenarioError):
            return rows + Chosen(recipe(scenario), situation).inputs()
        seconds = {NONE: "Nothing else"} | dict(menu(scenario))
        return [*rows, choice("second", seconds, recipe(scenario).second, situation.options)]

    RECIPES[name] = recipe
    more.setdefault("options", OPTIONS)
    return Tab(
        name=name,
        title=title,
        tip=tip,
        group=GROUP,
        gather=gather,
        has_chart=True,
        inputs=inputs,
        resets={"over": ("low", "high", "scale"), "second": ("values",)},
        **more,
    )


def _offers(name: str) -> Callable[[Scenario], bool]:
    def applies(scenario: Scenario) -> bool:
        with suppress(ScenarioError):
            return bool(setting_of(scenario, name))
        return False

    return applies


def _amplitude(scenario: Scenario) -> Recipe:
    if has_gap(scenario) and scenario.drive:
        return Recipe("amplitude", "steps", second="bias")
    return Recipe("amplitude")


FREQUENCY = _tab(
    "frequency",
    "Frequency",
    "Charge and error against frequency",
    lambda scenario: Recipe(scenario.device.speed_name),
    applies=is_driven,
)
BIAS = _tab(
    "bias",
    "Bias",
    "Current against bias",
    lambda scenario: Recipe("bias", "current" if scenario.device.gate_names else "steps"),
    applies=lambda scenario: scenario.at_rest or is_driven(scenario),
)
TEMPERATURE = _tab(
    "temperature",
    "Temperature",
    "What a warmer or a colder device does",
    lambda scenario: Recipe("temperature", "error"),
    applies=lambda scenario: True,
)
DRIFT = _tab(
    "drift",
    "Drift",
    "What happens as the cycle's centre moves, as a changing offset charge would make it",
    lambda s: Recipe("x", "error", "y", "map") if is_loop(s) else Recipe("shift", "error", NONE),
)
AMPLITUDE = _tab(
    "amplitude",
    "Amplitude",
    "All signals grow together. A hybrid turnstile's current then rises in steps of ef.",
    _amplitude,
    applies=_offers("amplitude"),
    opens_first=lambda scenario: has_gap(scenario) or not scenario.drive,
)
PHASE = _tab(
    "phase",
    "Phase",
    "Against the phase between two sines",
    lambda scenario: Recipe("phase", "charge"),
    applies=_offers("phase"),
)
ANY = _tab(
    "sweep",
    "Other",
    "Any setting of the device, the cycle or the drive",
    lambda s: Recipe(s.device.movable_names[0]),
    applies=lambda scenario: True,
    options={"over": param.String(label="Sweep")} | OPTIONS,
)
