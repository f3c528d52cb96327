"""Notices about a driven pump's error and target. Those on validity are in kinetics/validity.py."""

import numpy as np

from physics.base import Notice, Weight, term
from physics.driven.results.digits import LEAST_ERROR
from physics.driven.results.target import Target
from physics.model.drive import Drive
from physics.model.laws.charge_noise import TYPICAL_NOISE
from physics.model.laws.rate_law import OHMIC
from physics.model.scenario import Scenario, pump_for

NO_TARGET = Notice(
    "no_target",
    Weight.WARNING,
    "The intended charge is 0, as this cycle pumps less than half an electron when slow and "
    "unbiased. The error then only says how often one passes.",
)
TURNSTILE = Notice(
    "turnstile",
    Weight.REMARK,
    "This is a turnstile: the gates set the pace, and the bias the direction. Without a bias, the "
    "cycle moves no charge.",
)
_NEAREST = Notice(
    "nearest_whole_number",
    Weight.REMARK,
    "This cycle is no turnstile, since it leaves the count to chance. The error refers to the "
    "nearest whole number.",
)
# The errors per cycle measured with five and with seven junctions. They are recalled, not checked,
# from Martinis, Nahum and Jensen (1994), and Keller et al. (1996).
_MEASURED_FIVE, _MEASURED_SEVEN = 5e-7, 1e-8
# Between superconducting leads, an error below this is a tenth of what we recall as measured.
_MEASURED_HYBRID = 1e-5


def error_note(scenario: Scenario) -> Notice:
    """What this scenario's error leaves out."""
    drive = scenario.drive or Drive()
    missing = ["cotunnelling"] * (not drive.cotunnelling) + ["charge noise"] * (not drive.noise)
    text = (
        f"The model leaves out {', '.join([*missing, 'heating'])} and radiation that reaches the "
        "gates, so a real device does worse."
    )
    if drive.noise == TYPICAL_NOISE:
        text += " The charge noise is a typical one, and yours may differ."
    return Notice("model_limits", Weight.STANDING, text)


def floor_notices(scenario: Scenario, error: float, target: float) -> list[Notice]:
    """Says if the error is below what has been measured, or what the solver resolves."""
    notices, junctions, law = [], scenario.device.islands + 1, scenario.device.rate_law
    if scenario.cycle.is_loop and not law.gap:
        return []
    if law.gap and target and error < _MEASURED_HYBRID:
        text = (
            "The error is below what hybrid turnstiles are recalled to have reached: about 1e-4 at "
            "100 MHz. Below 1e-5, what the model leaves out is likely to set it."
        )
        notices.append(Notice("below_measured_errors", Weight.WARNING, text))
    elif (
        law is OHMIC
        and junctions > 3
        and error < (_MEASURED_FIVE if junctions <= 5 else _MEASURED_SEVEN)
    ):
        text = (
            "The error is below what such pumps are recalled to have reached: about 5e-7 with five "
            "junctions and 1e-8 with seven. Charge noise is thought to set those"
        )
        if scenario.drive and scenario.drive.noise:
            text += ", so this error is only as sure as the noise that is assumed."
        else:
            text += f". Set {term('drive.noise')} to include it: {TYPICAL_NOISE:g} is typical."
        notices.append(Notice("below_measured_errors", Weight.WARNING, text))
    if error < LEAST_ERROR:
        text = f"The error is below {LEAST_ERROR:g}, the least that the solver resolves."
        notices.append(Notice("error_unresolved", Weight.REMARK, text))
    return notices


def target_notice(scenario: Scenario, target: Target) -> Notice | None:
    """Explains an intended charge that is not what the cycle pumps when slow and unbiased."""
    if target.by_bias:
        return TURNSTILE
    if scenario.bias_on_axis:
        is_given = scenario.drive and scenario.drive.target is not None
        return _NEAREST if target.charge and not is_given else None
    if not target.on_other_plateau:
        return _backwards_notice(scenario, target.slow, target.charge)
    return Notice(
        "other_plateau",
        Weight.WARNING,
        f"Under this drive the pump moves {target.charge:g} per cycle, and the error refers to "
        f"that. When slow and unbiased it moves {target.slow:z.2f}.",
    )


def _backwards_notice(scenario: Scenario, adiabatic: float, target: float) -> Notice | None:
    """If the cycle pumps against its target, or else against the sense in which it is run."""
    expected = target
    if scenario.drive and scenario.drive.target is None:
        pump = pump_for(scenario)
        if pump.couplings.varies:
            return None
        # A wave that passes the islands from left to right pumps rightwards, whatever the axes.
        pieces = scenario.cycle.pieces()
        gaps = pump.gaps.slope @ pieces.point(np.arange(len(pieces)), np.zeros(1))
        # Twice the signed areas that the cycle encloses in the gaps of each two neighbouring
        # islands
        gaps -= gaps[:, :1]
        areas = gaps[:-1, :-1] * gaps[1:, 1:] - gaps[:-1, 1:] * gaps[1:, :-1]
        expected = areas.sum() if abs(areas.sum()) > 1e-9 * np.abs(areas).sum() else 0.0
    if abs(adiabatic) < 0.5 or np.sign(expected) != -np.sign(adiabatic):
        return None
    against = "the sense of its cycle" if adiabatic * target > 0 else f"the target of {target:g}"
    return Notice(
        "runs_backwards",
        Weight.GRAVE,
        f"This pump runs backwards: slowly driven, it moves {adiabatic:+.3f} electrons per cycle, "
        f"against {against}. Offset charges or a shifted centre may have put the cycle round the "
        "other kind of triple point.",
    )
