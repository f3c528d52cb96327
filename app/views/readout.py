"""The exact charge and its companions, as text for assets/js/map/readout.js."""

import numpy as np

from physics import PumpedCharge, Scenario
from physics.base import Notice, Weight
from physics.base.digits import right_digits
from physics.kinetics.validity import side_by_side
from physics.model.editing.sketch import sketch_of
from physics.model.scenario import pump_for

from .. import wire
from ..notation.messages import page_notices
from .driven import PENDING, DrivenReadout


def readout(
    scenario: Scenario,
    result: PumpedCharge | None,
    driven: DrivenReadout = PENDING,
    least_error: float = 0.0,
    *,
    checking: bool = False,
) -> wire.Readout:
    """`least_error` is what a fit leaves uncertain. `checking`: the area integral is to come.

    With the bias on an axis there is no adiabatic `result`.
    """
    if result is None:
        shown = page_notices(driven.notices, scenario.device.islands)
        return (
            {"notices": shown, "driven": driven.content} if driven.content else {"notices": shown}
        )
    missing = "checking…" if checking else "out of reach"
    check = "Computed by two integrals"
    if not result.cross_checked and not scenario.cycle.is_loop:
        check, missing = "Computed by the line integral", "needs a plane"
    elif not result.cross_checked:
        check = f"Line integral; the area integral is {'under way' if checking else missing}"
    error = max(result.uncertainty, least_error)
    if scenario.cycle.is_loop and sketch_of(scenario).is_flat:
        # Any width that it has is rounding, as in links of earlier releases.
        error = max(error, abs(result.charge), abs(result.weak_pumping))
    # Leading zeros take room too.
    digits = 6 if abs(result.charge) > 0.01 or abs(result.charge) < error else 4
    notices = side_by_side([*result.notices, *_remarks(scenario)], driven.notices)
    content: wire.Readout = {
        "value": result.charge,
        "charge": right_digits(result.charge, error, digits),
        "area": right_digits(result.charge, error, digits + 3) if result.cross_checked else missing,
        "line": right_digits(result.line_integral, error, digits + 3),
        "weak": right_digits(result.weak_pumping, max(error, 1e-9 * abs(result.weak_pumping)), 4),
        "check": check,
        "notices": page_notices(notices, scenario.device.islands),
    }
    return content | {"driven": driven.content} if driven.content else content


def _remarks(scenario: Scenario) -> list[Notice]:
    """Why a map is blank."""
    pump = pump_for(scenario)
    if not pump.gaps.varies and not scenario.device.order:
        text = "At order 0, barriers alone pump nothing, as they do not change the occupations."
        return [Notice("barriers_alone", Weight.REMARK, text)]
    if np.any((pump.couplings.origin == 0) & ~pump.couplings.slope.any(axis=1)):
        text = "A junction is closed, so no electron can cross the device."
        return [Notice("junction_closed", Weight.REMARK, text)]
    return []
