"""The param model: one scenario, and a Parameter for each of its quantities."""

import math
from functools import cache
from typing import Any

import param
import wrapt
from param.parameterized import batch_call_watchers, discard_events, edit_constant

from physics import Scenario, ScenarioError
from physics.base import checks
from physics.model.scenario import ScenarioLike, scenario_of

from ..backend import jobs
from ..backend.cache import shared_cache
from ..content.presets import OPENING, presets
from ..notation.messages import page_text
from .controls import CONTROLS, bindings_of
from .controls.kinds import GROUPS, Binding, Control
from .sketch import check_drawable
from .viewport import following_cycle

# A copy of a state makes the attributes whose names start like this for itself.
_REBUILT = ("_param_", "_bindings")


class _ScenarioParameter(param.Parameter[Scenario]):
    """Watchers hear of a change only once every Parameter agrees with the new scenario."""

    def __set__(self, state: Any, scenario: Any) -> None:
        scenario = scenario_of(scenario)
        if not scenario.at_rest:
            check_drawable(scenario)
        bindings = bindings_of(scenario)
        with batch_call_watchers(state):
            _store(state, "scenario", scenario)
            state._follow(bindings)


class Charge(param.Parameter[float]):
    """Computed when it is read, so a state that nobody asks costs nothing."""

    def __get__(self, state: Any, kind: Any = None) -> Any:
        if state is None or state.scenario.bias_on_axis or state.scenario.at_rest:
            return self.default
        parts = state.scenario.device, state.scenario.plane, state.scenario.cycle
        cache = shared_cache()
        result = cache.get(jobs.exact_charge, *parts)
        return (result or cache.keep(jobs.exact_charge, parts, jobs.exact_charge(*parts))).charge

    def __set__(self, state: Any, value: Any) -> None:
        raise TypeError("charge is read-only: it follows from the scenario.")


def _store(state: param.Parameterized, name: str, value: object) -> None:
    """Set a value as any Parameter would, without the detour through the scenario."""
    param.Parameter.__set__(state.param[name], state, value)


@cache
def _offer_widgets() -> None:
    """Tell `pn.Param` of the state's widgets, at once or as soon as Panel is imported."""
    wrapt.register_post_import_hook("islandpump.notebook.widgets:register", "panel")


class PumpState(param.Parameterized):
    """A scenario as Parameters, for `pn.Param`, `pn.bind`, `CycleMap` and watchers.

    Setting `alpha_0`, `delta_1`, `E_C`, `size`, `frequency` or any other gives a new `scenario`,
    and setting `scenario` updates them all. Values are in the scenario's units, which each
    Parameter names as its `unit`. One that does not apply is None and hidden. A refused value
    raises ScenarioError and changes nothing.

    Every function that takes a scenario also takes a state, and uses its scenario at the time of
    the call. A copy, or a state that was pickled, has the same scenario and none of the watchers.

    >>> import copy
    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> plane, cycle = ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10))
    >>> state = ip.PumpState(ip.Scenario(device, plane, cycle))
    >>> reverse = copy.copy(state)
    >>> reverse.clockwise = True
    >>> round(state.charge, 4), round(ip.pumped_charge(reverse).charge, 4)
    (0.9945, -0.9945)
    """

    scenario = _ScenarioParameter(precedence=-1, doc="The immutable value that all else follows.")
    charge = Charge(
        math.nan,
        constant=True,
        precedence=0,
        label="Q",
        doc="The adiabatic charge per cycle, as `pumped_charge` gives it. At rest or with the bias "
        "on an axis there is none, and this is NaN.",
    )

    def __init__(self, scenario: ScenarioLike | None = None, **values: Any) -> None:
        super().__init__(name=values.pop("name", "Pump"))  # type: ignore[no-untyped-call]
        _offer_widgets()
        self._bindings: dict[str, Binding] = {}
        self.scenario = presets()[OPENING].scenario if scenario is None else scenario
        self.param.update(**values)

    def __repr__(self) -> str:
        return f"PumpState({self.scenario!r})"

    def __getstate__(self) -> dict[str, Any]:
        """What a copy or a pickle holds: the scenario, the name, and what a subclass has added.

        param's own would also hold the watchers, and so the widgets and maps of the original.
        """
        added = [name for name in self.param if name not in PumpState.param]
        names = ["name", "scenario", *(name for name in added if not self.param[name].constant)]
        attributes = {k: v for k, v in vars(self).items() if not k.startswith(_REBUILT)}
        return {"values": {name: getattr(self, name) for name in names}, "attributes": attributes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        values = dict(state["values"])
        super().__init__(name=values.pop("name"))  # type: ignore[no-untyped-call]
        _offer_widgets()
        vars(self).update(state["attributes"], _bindings={})
        # Nothing has changed, so a subclass's own watchers are not called.
        with discard_events(self):
            # An older param reads every value in an update, and `charge` needs the scenario.
            self.scenario = values.pop("scenario")
            self.param.update(**values)

    def _set(self, name: str, value: object) -> None:
        control: Any = self.param[name]
        self.scenario = following_cycle(self.scenario, control.changed(self.scenario, value))

    def _follow(self, bindings: dict[str, Binding]) -> None:
        before, self._bindings = self._bindings, bindings
        for name in before | bindings:
            old, new = before.get(name), bindings.get(name)
            if not (old and new and old.look == new.look):
                self._restyle(name, old, new)
            value = new.value if new else None
            if not old or old.value != value:
                _store(self, name, value)
        if self.param.watchers.get("charge", {}).get("value"):
            self._announce_charge()

    def _restyle(self, name: str, old: Binding | None, new: Binding | None) -> None:
        control: Any = self.param[name]
        declared = {key: getattr(CONTROLS[name], key) for key in (old.look if old else ())}
        for key, value in (declared | (new.look if new else {})).items():
            if getattr(control, key) != value:
                setattr(control, key, value)
        precedence = 1 + GROUPS.index(control.group) if new and control.group else -1
        if control.precedence != precedence:
            control.precedence = precedence

    def _announce_charge(self) -> None:
        try:
            charge = self.charge
        except ScenarioError as error:
            self.param.warning(f"No charge: {error}")
            charge = math.nan
        with edit_constant(self):
            _store(self, "charge", charge)


for _name, _control in CONTROLS.items():
    PumpState.param.add_parameter(_name, _control)


def shown_controls(state: PumpState) -> dict[str, Control]:
    """The state's own Parameters that apply and have a place in the sidebar."""
    controls: dict[str, Any] = {name: state.param[name] for name in state._bindings}
    return {name: control for name, control in controls.items() if control.group}


def after_input(state: PumpState, name: object, value: object) -> Scenario:
    """The scenario once a slider, a field or a button has sent `value`."""
    controls, before = shown_controls(state), state.scenario
    control = controls[checks.choice("The control", name, controls)]
    if control.disabled:
        raise ScenarioError(control.disabled)
    try:
        after = control.entered(before, value)
    except ScenarioError as error:
        raise ScenarioError(page_text(error.message, before.device.islands)) from error
    return following_cycle(before, after)
