"""What a change of a switch or a choice throws away, and what changing it back regains."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from physics import Scenario, ScenarioError
from physics.model.laws.rate_law import OHMIC

from .controls import CONTROLS
from .controls.kinds import Choice, Switch
from .keeping import if_valid


def discarded(name: str, before: Scenario, after: Scenario) -> list[str]:
    """The parts of `before` that setting this control back to its old value would not restore."""
    control = CONTROLS[name]
    if not isinstance(control, Choice | Switch) and name not in ("plain_pulses", "plain_sines"):
        return []
    # Sines and their ellipse are the same loop, which only starts at another point.
    if name == "shape" and {before.cycle.key, after.cycle.key} == {"ellipse", "sines"}:
        return []
    try:
        back = control.changed(after, control.bound(before).value)
    except ScenarioError:
        back = after
    kept = {
        "the removed islands": before.device.islands <= after.device.islands,
        "the cycle": _same_cycle(before, back),
        "the drive's settings": before.drive in (None, back.drive),
    }
    return [part for part, is_kept in kept.items() if not is_kept]


def switched_off(before: Scenario, after: Scenario) -> str:
    """Says what the drive has lost because the leads have changed; else empty."""
    if not (before.drive and after.drive) or after.device.rate_law is OHMIC:
        return ""
    lost = ["cotunnelling"] * before.drive.cotunnelling + ["charge noise"] * bool(
        before.drive.noise
    )
    reason = "Such formulas hold only for normal leads at the islands' temperature."
    return f"That switched off {' and '.join(lost)}. {reason}" if lost else ""


def regained(before: Scenario, after: Scenario, earlier: Sequence[Scenario]) -> Scenario:
    """`after` has another number of islands. It gets back what it last had with that number.

    What the visitor has changed in between, such as the temperature or the frequency, stays.
    """
    count = after.device.islands
    last = next((each for each in reversed(earlier) if each.device.islands == count), None)
    if last is None or after.cycle == before.cycle:
        return after
    untouched = last.device.resized(before.device.islands) == before.device
    drive = after.drive
    if drive and last.drive:
        drive = replace(drive, target=last.drive.target, drift=last.drive.drift)
    if before.bias_on_axis or last.bias_on_axis:
        # The diamonds keep their bias in the cycle, and may have brought the drive along.
        drive = drive and last.drive and replace(drive, bias=last.drive.bias)
    return if_valid(last, device=last.device if untouched else after.device, drive=drive) or after


def _same_cycle(first: Scenario, second: Scenario) -> bool:
    """Up to the rounding that a change of shape and back leaves."""
    if first.at_rest or second.at_rest:
        return first.at_rest
    a, b = (each.cycle.outline(9, 0) for each in (first, second))
    return first.axes == second.axes and np.allclose(a, b, rtol=0, atol=1e-6 * np.ptp(a))
