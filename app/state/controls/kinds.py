"""The kinds of control. Each reads its value from the scenario and gives back a new one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from physics import Plane, Scenario, ScenarioError
from physics.model import checks
from physics.model.checks import quote

from ...notation.quantities import read_number
from ..sketch import as_far_as_allowed


@dataclass(frozen=True, kw_only=True)
class Control:
    key: str
    group: str
    label: str
    help: str
    disabled: str = ""  # the reason, if the control can change nothing


@dataclass(frozen=True, kw_only=True)
class Slider(Control):
    """`low` and `high` bound the slider alone: a typed value may lie outside.

    Values are in the scenario's units; times `scale` they are in `unit`, as the page shows them.
    """

    value: float
    low: float
    high: float
    apply: Callable[[float], Scenario]
    unit: str = ""
    scale: float = 1.0
    likely: tuple[float, float] = (0, math.inf)  # see read_number
    log: bool = False
    optional: str = ""  # what an empty field means, if it may be empty; its value is then 0
    may_be_zero: bool = False
    follows: str = ""  # the part of the sketch that it shows during a drag

    def set(self, value: object) -> Scenario:
        """A slider stops at the model's edge; typed text is taken exactly, or refused."""
        if typed := isinstance(value, str):
            text = str(value).strip() or ("0" if self.optional else "")
            # Typed text comes back in SI, which is not the unit of every slider's value.
            per_unit = read_number(self.label, "1", self.unit) * self.scale
            goal = float(f"{read_number(self.label, text, self.unit, self.likely) / per_unit:.15g}")
        else:
            goal = float(f"{checks.number(self.label, value) / self.scale:.15g}")
        shown = f"{goal * self.scale:g} {self.unit}".strip()
        if self.log and (goal < 0 or (goal == 0 and not self.may_be_zero)):
            least = "0 or more" if self.may_be_zero else "positive"
            raise ScenarioError(f"{self.label} must be {least}, but is {shown}.")
        try:
            return self.apply(goal) if typed else as_far_as_allowed(self.apply, self.value, goal)
        except ScenarioError as error:
            raise ScenarioError(
                f"{self.label} cannot be {quote(value) if typed else shown}. {error}"
            ) from error


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    value: str
    options: Mapping[str, str]
    apply: Callable[[str], Scenario]

    def set(self, value: object) -> Scenario:
        return self.apply(checks.choice(self.label, value, self.options))


@dataclass(frozen=True, kw_only=True)
class Button(Control):
    apply: Callable[[], Scenario]

    def set(self, value: object) -> Scenario:
        return self.apply()


def with_device(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, device=replace(scenario.device, **changes))


def with_origin(scenario: Scenario, name: str, value: float) -> Scenario:
    plane = scenario.plane
    return replace(scenario, plane=Plane(plane.x, plane.y, dict(plane.origin) | {name: value}))
