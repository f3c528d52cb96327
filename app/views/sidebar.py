"""The sidebar: the presets and the state's Parameters, for assets/js/page/sidebar.js."""

from typing import Any

from physics import Circuit

from ..content.presets import presets
from ..state.controls.kinds import Choice, Control, Slider, Switch
from ..state.pump_state import shown_controls
from ..visit.visit import Visit


def sidebar(visit: Visit) -> dict[str, Any]:
    state, in_lab = visit.state, isinstance(visit.scenario.device, Circuit)
    return {
        "preset": visit.preset,
        "origin": _origin(visit),
        "presets": [[name, preset.title] for name, preset in presets().items()],
        "more": "Capacitors and offsets" if in_lab else "More settings",
        "controls": [
            _row(control, getattr(state, name)) for name, control in shown_controls(state).items()
        ],
    }


def _origin(visit: Visit) -> str:
    if visit.lesson:
        return "Lesson"
    return "From the paper" if visit.from_paper else "Your scenario"


def _row(control: Control, value: Any) -> dict[str, Any]:
    row = {
        "key": control.name,
        "group": control.group,
        "label": control.label,
        "help": control.doc,
        "disabled": control.disabled,
    }
    if isinstance(control, Choice | Switch):
        return row | {"value": value, "options": list(control.titles.items())}
    if isinstance(control, Slider):
        low, high = control.shown_range
        return row | {
            "value": (value or 0) * control.scale,
            "low": low,
            "high": high,
            "unit": control.shown_unit or control.unit,
            "log": control.log,
            "optional": control.optional,
            "follows": control.follows,
        }
    return row
