"""The scenario in a few lines of text, so that a saved picture says what it shows."""

import textwrap

from ..state.controls.kinds import Choice, Slider, Switch
from ..state.pump_state import PumpState, shown_controls

# As many characters of small type as a picture's width holds.
_COLUMNS = 135


def parameter_lines(state: PumpState) -> list[str]:
    """As in the Lab's sidebar, less those that are unset, unused or only limit a search."""
    parts = []
    for name, control in shown_controls(state).items():
        value = getattr(state, name)
        if control.group == "limits" or control.disabled or (control.group == "more" and not value):
            continue
        if isinstance(control, Choice | Switch) and name not in ("speed", "pulsed"):
            parts.append(f"{control.label}: {control.titles[value].lower()}")
        elif isinstance(control, Slider) and value is not None:
            unit = control.shown_unit or control.unit
            parts.append(f"{control.label} = {value * control.scale:.5g} {unit}".strip())
    # A line breaks only between two parameters.
    return textwrap.wrap(
        ", ".join(p.replace(" ", "\N{NO-BREAK SPACE}") for p in parts),
        _COLUMNS,
        break_on_hyphens=False,
    )
