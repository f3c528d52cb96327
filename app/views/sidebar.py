"""The sidebar: presets and controls, as data for assets/js/page/sidebar.js."""

from dataclasses import fields
from typing import Any

from physics import Circuit

from ..content.presets import presets
from ..state.controls import controls_of
from ..state.pump_state import PumpState


def sidebar(state: PumpState) -> dict[str, Any]:
    controls = [
        {
            f.name: getattr(control, f.name)
            for f in fields(control)
            if f.name not in ("apply", "likely")
        }
        for control in controls_of(state.scenario).values()
    ]
    for control in controls:
        for key in ("value", "low", "high") if "scale" in control else ():
            control[key] *= control["scale"]
        if "options" in control:
            control["options"] = list(control["options"].items())
    return {
        "preset": state.preset,
        "origin": "Lesson"
        if state.lesson
        else "From the paper"
        if state.paper_figure
        else "Your scenario",
        "presets": [[name, preset.title] for name, preset in presets().items()],
        "more": "Capacitors and offsets"
        if isinstance(state.scenario.device, Circuit)
        else "More settings",
        "controls": controls,
    }
