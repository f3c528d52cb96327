"""The sidebar: the presets and the state's Parameters, for assets/js/page/sidebar.js."""

from typing import Any

from .. import wire
from ..content.presets import presets
from ..state.controls import CONTROLS
from ..state.controls.kinds import Choice, Control, Slider, Switch
from ..state.pump_state import shown_controls
from ..visit.visit import Visit


def sidebar(visit: Visit) -> wire.SidebarPart:
    return {
        "preset": visit.preset,
        "origin": _origin(visit),
        "presets": [(name, preset.title) for name, preset in presets().items()],
        "more": "Capacitors and more" if visit.scenario.device.gate_names else "More settings",
        "controls": _controls(visit),
    }


def _controls(visit: Visit) -> list[wire.AnyControl]:
    state, lesson = visit.state, visit.shown_lesson
    rows = {name: _row(each, getattr(state, name)) for name, each in shown_controls(state).items()}
    if lesson and lesson.controls is not None:
        return [{**row, "group": "lesson"} for key, row in rows.items() if key in lesson.controls]
    if lesson or visit.screen == "lab":
        return list(rows.values())
    # The large number of a driven pump depends on its speed, so that is never hidden.
    speed = ("speed", "frequency", "omega") if visit.scenario.drive else ()
    wanted = [name for name in rows if visit.screen in CONTROLS[name].screens or name in speed]
    return [rows[name] for name in wanted]


def _origin(visit: Visit) -> str:
    if visit.lesson:
        return "Lesson"
    return "From the paper" if visit.from_paper else "Your scenario"


def _row(control: Control, value: Any) -> wire.AnyControl:
    row: wire.Control = {
        "key": control.name or "",
        "group": control.group,
        "label": control.label or "",
        "help": control.doc or "",
        "disabled": control.disabled,
    }
    if isinstance(control, Choice | Switch):
        return {**row, "value": value, "options": list(control.titles.items())}
    if isinstance(control, Slider):
        low, high = control.shown_range
        return {
            **row,
            "value": (value or 0) * control.scale,
            "low": low,
            "high": high,
            "unit": control.shown_unit or control.unit,
            "log": control.log,
            "optional": control.optional,
            "remark": control.remark,
            "follows": control.follows,
        }
    return row
