"""The kinds of control: Parameters that read their value from a scenario and give a new one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

import param

from physics import Circuit, Device, Scenario, ScenarioError
from physics.base import checks
from physics.model.editing.sketch import Sketch, sketch_of

from ... import wire
from ...notation.messages import refusals_after
from ...notation.quantities import read_number
from ..sketch import as_far_as_allowed, is_loop

# The parts of the sidebar, in order. A control in the group "" can be set, but is not shown.
GROUPS = ("device", "point", "cycle", "drive", "more", "limits")
EVERY_SCREEN, LAB_ONLY = ("learn", "paper"), ()
# Each kind of control lists these slots itself, as Python allows slots in one base class only.
_CONTROL_SLOTS = ("bind", "disabled", "group", "screens")
# A slider's own attributes, with their defaults. Slider says what each means.
_UNITS = {"unit": "", "shown_unit": "", "scale": 1.0, "likely": (0, math.inf)}
_BEHAVIOUR = {"log": False, "may_be_zero": False, "optional": "", "follows": "", "remark": ""}


class Binding:
    """A control's tie to one scenario.

    `apply(value)` gives the changed scenario. `look` holds those of the control's attributes,
    such as `label` or `softbounds`, that differ here from its declaration.
    """

    def __init__(self, value: Any, apply: Callable[[Any], Scenario], **look: Any) -> None:
        self.value, self.apply, self.look = value, apply, look


Kind = TypeVar("Kind", Device, Circuit)
# None if the scenario has no such quantity.
Bind = Callable[[Scenario], Binding | None]


class Control(param.Parameter[Any]):
    """Setting one changes its owner's `scenario`, from which every value then follows."""

    bind: Bind
    group: str
    screens: tuple[str, ...]  # those that show it besides the lab's, which shows all
    disabled: str  # the reason, if the control can change nothing

    def __set__(self, state: Any, value: Any) -> None:
        if state is None or value is self.__get__(state):
            super().__set__(state, value)
        else:
            state._set(self.name, value)

    def changed(self, scenario: Scenario, value: object) -> Scenario:
        """The scenario with this value, given in Python."""
        return self.bound(scenario).apply(value)

    def entered(self, scenario: Scenario, value: object) -> Scenario:
        """The same for what the page's input sent."""
        return self.changed(scenario, value)

    def bound(self, scenario: Scenario) -> Binding:
        binding = self.bind(scenario)
        if binding is None:
            raise ScenarioError(f"{self.name} does not apply to this scenario.")
        return binding

    def _declare(self, bind: Bind, group: str, **look: Any) -> None:
        """Each control must name its `group`. `look` holds any of its other attributes."""
        common = {"bind": bind, "group": group, "screens": ("paper",), "disabled": ""}
        for name, value in (common | look).items():
            setattr(self, name, value)
        self.precedence = -1


class Slider(Control, param.Number[Any]):
    """A number in `unit`. `softbounds` limit the slider alone: a given value may lie outside."""

    __slots__ = (*_CONTROL_SLOTS, *_UNITS, *_BEHAVIOUR)
    unit: str
    shown_unit: str  # where the page shows another, such as kΩ
    scale: float  # from `unit` to `shown_unit`
    likely: tuple[float, float]  # see read_number
    log: bool
    may_be_zero: bool  # on a log scale
    optional: str  # what None means, if it is allowed
    follows: wire.Followed
    remark: str  # a word on the present value, shown beside the label

    def __init__(
        self, bind: Bind, *, label: str, doc: str, softbounds: tuple[float, float], **look: Any
    ) -> None:
        param.Number.__init__(self, None, label=label, doc=doc, softbounds=softbounds)
        self._declare(bind, **{**_UNITS, **_BEHAVIOUR, **look})

    @property
    def shown_range(self) -> tuple[float, float]:
        low, high = cast(tuple[float, float], self.softbounds)
        return low * self.scale, high * self.scale

    def changed(self, scenario: Scenario, value: object) -> Scenario:
        binding = self.bound(scenario)
        if value is None and self.optional:
            return binding.apply(None)
        number = checks.number(str(self.name), value)
        self._check_sign(number, f"{number:g} {self.unit}")
        return binding.apply(number)

    def entered(self, scenario: Scenario, value: object) -> Scenario:
        """A slider stops at the model's edge; typed text is taken exactly, or refused."""
        binding, label, unit = self.bound(scenario), str(self.label), self.shown_unit or self.unit
        if isinstance(value, str):
            text = value.strip() or ("0" if self.optional else "")
            goal, shown = read_number(label, text, unit, self.likely), checks.quote(value)
        else:
            number = checks.number(label, value)
            goal, shown = float(f"{number / self.scale:.15g}"), f"{number:g} {unit}".strip()
        if self.optional and goal == 0:
            return binding.apply(None)
        self._check_sign(goal, f"{goal * self.scale:g} {unit}")
        with refusals_after(f"{label} cannot be {shown}."):
            if isinstance(value, str) or binding.value is None:
                return binding.apply(goal)
            return as_far_as_allowed(binding.apply, binding.value, goal)

    def _check_sign(self, value: float, shown: str) -> None:
        if self.log and (value < 0 or (value == 0 and not self.may_be_zero)):
            least = "0 or more" if self.may_be_zero else "positive"
            raise ScenarioError(f"{self.label} must be {least}, but is {shown.strip()}.")


class Choice(Control, param.Selector[Any]):
    __slots__ = (*_CONTROL_SLOTS, "titles")
    titles: Mapping[Any, str]

    def __init__(
        self, bind: Bind, *, label: str, doc: str, titles: Mapping[Any, str], **look: Any
    ) -> None:
        objects = {title: value for value, title in titles.items()}
        param.Selector.__init__(
            self, objects=objects, default=None, allow_None=True, label=label, doc=doc
        )
        self._declare(bind, titles=titles, **look)

    def changed(self, scenario: Scenario, value: object) -> Scenario:
        return super().changed(scenario, checks.choice(str(self.name), value, self.titles))


class Switch(Control, param.Boolean[Any]):
    __slots__ = (*_CONTROL_SLOTS, "titles")
    titles: Mapping[bool, str]

    def __init__(self, bind: Bind, *, label: str, doc: str, off: str, on: str, **look: Any) -> None:
        param.Boolean.__init__(self, None, label=label, doc=doc)
        self._declare(bind, titles={False: off, True: on}, **look)

    def get_range(self) -> dict[str, bool]:
        """The options of its widget."""
        return {title: value for value, title in self.titles.items()}

    def changed(self, scenario: Scenario, value: object) -> Scenario:
        return super().changed(scenario, checks.flag(str(self.name), value))


class Button(Control, param.Event):
    """Acts when it is set or triggered; its binding's value is False."""

    __slots__ = _CONTROL_SLOTS

    def __init__(self, bind: Bind, *, label: str, doc: str, **look: Any) -> None:
        param.Event.__init__(self, label=label, doc=doc)
        self.allow_None, self.default = True, None
        self._declare(bind, **look)

    def changed(self, scenario: Scenario, value: object) -> Scenario:
        return scenario if value is False else super().changed(scenario, value)


def on_map(bind: Callable[[Scenario, Sketch], Binding | None]) -> Bind:
    """For a control of a loop, which pulses do not have. `bind` is given the loop's sketch too."""
    return lambda s: bind(s, sketch_of(s)) if is_loop(s) else None


def on_timeline(bind: Bind) -> Bind:
    """For a control of pulses."""
    return lambda scenario: None if scenario.cycle.is_loop else bind(scenario)


def when_running(bind: Bind) -> Bind:
    """For a control that needs a cycle of any kind."""
    return lambda scenario: None if scenario.at_rest else bind(scenario)


def only_for(kind: type[Kind], bind: Callable[[Scenario, Kind], Binding | None]) -> Bind:
    """For a control that only a Device has, or only a Circuit. `bind` is given it as well."""
    return lambda s: bind(s, s.device) if isinstance(s.device, kind) else None


def with_device(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, device=replace(scenario.device, **changes))
