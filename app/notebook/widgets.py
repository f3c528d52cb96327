"""The widgets that `pn.Param(state)` uses. Panel's own have no log scale and show 4e-16 F as 0."""

import html
import math
import re
from typing import Any, ClassVar

import panel as pn
import param

from physics import ScenarioError
from physics.base.digits import right_digits

from ..outputs.offline import EmbedsResources
from ..outputs.voila import prefer_ipywidgets
from ..state.controls.kinds import Slider, Switch
from ..state.pump_state import Charge, after_input


def _typeset(text: str) -> str:
    return re.sub(r"_(B(?=T)|\w+)", r"<sub>\1</sub>", html.escape(text))


class SliderRow(EmbedsResources, pn.widgets.CompositeWidget):
    """As on the page: a slider that stops at the model's edge, and a field that takes units."""

    value = param.Number(None)
    _composite_type: ClassVar[Any] = pn.Column

    def __init__(self, control: Slider, **params: Any) -> None:
        super().__init__(**params)  # type: ignore[no-untyped-call]
        self._control, self._showing = control, False
        self._title = pn.pane.HTML(width=55, margin=0, align="center")
        self._slider = pn.widgets.FloatSlider(
            show_value=False, tooltips=False, width=105, margin=(0, 8), align="center"
        )
        self._field = pn.widgets.TextInput(width=85, margin=0)
        self._unit = pn.pane.HTML(width=35, margin=(0, 0, 0, 4), align="center")
        self._refusal = pn.pane.HTML(
            width=295, margin=0, visible=False, styles={"color": "#d6404a"}
        )
        row = pn.Row(self._title, self._slider, self._field, self._unit, margin=(2, 10))
        self._composite[:] = [row, self._refusal]
        self._slider.param.watch(self._slid, "value")
        self._field.param.watch(lambda event: self._enter(event.new), "value")
        # The slider's range and unit can change with any other value of the scenario.
        self._control.owner.param.watch(self._show, "scenario")
        self._show()

    def _slid(self, event: Any) -> None:
        self._enter(float(f"{10**event.new if self._control.log else event.new:.3g}"))

    def _enter(self, value: float | str) -> None:
        state: Any = self._control.owner
        if self._showing:
            return
        try:
            state.scenario = after_input(state, self._control.name, value)
        except ScenarioError as error:
            self._show()
            self._refusal.param.update(object=_typeset(str(error)), visible=True)

    def _show(self, *events: object) -> None:
        control = self._control
        if (control.precedence or 0) < 0:
            return
        value = getattr(control.owner, str(control.name))
        shown, (low, high) = (value or 0) * control.scale, control.shown_range
        position = shown
        if control.log:
            low, high, position = (math.log10(v) for v in (low, high, shown or low))
        tip, disabled = html.escape(control.disabled or control.doc or ""), bool(control.disabled)
        self._title.object = f'<span title="{tip}">{_typeset(str(control.label))}</span>'
        self._unit.object = _typeset(control.shown_unit or control.unit)
        self._refusal.visible = False
        self._showing = True
        try:
            self._slider.param.update(
                start=min(low, position),
                end=max(high, position),
                step=(high - low) / 200,
                value=position,
                disabled=disabled,
            )
            text = "" if value is None else f"{shown:.6g}"
            self._field.param.update(value=text, placeholder=control.optional, disabled=disabled)
        finally:
            self._showing = False


def _charge_text(charge: float) -> str:
    return "" if math.isnan(charge) else f"Adiabatic Q = {right_digits(charge, 1e-9, 6)} e"


class ChargeText(EmbedsResources, pn.widgets.CompositeWidget):
    value = param.Parameter()

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)  # type: ignore[no-untyped-call]
        text = pn.bind(_charge_text, self.param.value)
        self._composite[:] = [pn.pane.HTML(text, styles={"font-size": "16px"})]


def _row_class(control: Slider) -> type:
    """A class for one control, since Panel does not tell a widget which Parameter it shows."""

    class Row(SliderRow):
        def __init__(self, **params: Any) -> None:
            super().__init__(control, **params)

    return Row


def register(panel: object) -> None:
    """Called once there is a PumpState and Panel is imported. It maps only our own Parameters."""
    prefer_ipywidgets()
    mapping: dict[Any, Any] = pn.Param.mapping
    mapping[Slider] = _row_class
    mapping[Switch] = pn.widgets.Select
    mapping[Charge] = ChargeText
