"""What a driven pump's result says in words."""

import math

import numpy as np

from physics.base import Notice, Weight, term
from physics.driven.results.budget import Budget, NoisyBudget
from physics.model.charge_noise import TYPICAL_NOISE, ChargeNoise
from physics.model.drive import Drive, ReducedDrive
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
# Below this an error is lost in rounding and in the states left out.
LEAST_ERROR = 1e-12
# Recalled, not checked, from Martinis, Nahum and Jensen (1994), and Keller et al. (1996)
_MEASURED_FIVE, _MEASURED_SEVEN = 5e-7, 1e-8
# ħΩ/k_BT above which the drive's own photons matter.
_PHOTONS = 1.0
# In k_BT: above this bias, the leak is mostly one way.
_LEAKY = 3.0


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


def error_digits(error: float) -> str:
    """The model's own accuracy, about α ln E_C of an error, leaves it two figures."""
    if error < LEAST_ERROR:
        return f"< {LEAST_ERROR:g}"
    mantissa, exponent = f"{error:.1e}".split("e")
    if -3 <= int(exponent) <= 1:
        return f"{error:.{1 - int(exponent)}f}"
    return f"{mantissa}e{int(exponent)}"


def drive_notices(scenario: Scenario, drive: ReducedDrive) -> list[Notice]:
    notices = []
    if scenario.device.order:
        text = "The driven charge and its error are computed at order 0 only."
        notices.append(Notice("order_0_only", Weight.WARNING, text))
    if not scenario.at_rest and (omega := 2 * math.pi / drive.period) > _PHOTONS:
        text = (
            f"The drive's quantum hf is {omega:.2g} k_BT. Photon-assisted tunnelling then matters, "
            "and this model leaves it out."
        )
        notices.append(Notice("drive_photons", Weight.WARNING, text))
    if isinstance(drive.law, ChargeNoise) and (strength := drive.law.strength.max()) > 1:
        text = (
            f"The noise shakes a hop's energy by {math.sqrt(strength):.2g} k_BT, but its first "
            "order holds only up to about 1 k_BT. Its effect is then only a rough estimate."
        )
        notices.append(Notice("noise_too_strong", Weight.WARNING, text))
    return notices


def floor_notices(scenario: Scenario, error: float) -> list[Notice]:
    """For pulses, whose errors can fall below anything that has been measured or computed."""
    if scenario.cycle.is_loop:
        return []
    notices, junctions = [], scenario.device.islands + 1
    if junctions > 3 and error < (_MEASURED_FIVE if junctions <= 5 else _MEASURED_SEVEN):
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


def advice_for(
    budget: Budget | NoisyBudget, drive: ReducedDrive, *, turnstile: bool = False
) -> str:
    error, largest = sum(budget), max(budget)
    if error < LEAST_ERROR:
        return "The error is too small to be resolved."
    share = f"{100 * largest / error:.0f} % of the error"
    if largest == budget.noise:
        return (
            f"Charge noise causes {share}: a quieter device or more junctions would lessen it, "
            "and a better cycle may."
        )
    if largest == budget.cotunnelling:
        return (
            f"Cotunnelling causes {share}: higher junction resistances would lessen it, at a "
            "frequency lower by the same factor."
        )
    if largest == budget.haste:
        # Where hardly an electron follows, a little more time only adds noise.
        lower = "much lower" if largest > 0.9 else "lower"
        price = ", but raise the other parts" if largest < 2 / 3 * error else ""
        return f"Haste causes {share}: a {lower} frequency would lessen it{price}."
    if turnstile:
        return f"Heat causes {share}: a lower temperature would lessen it, and another bias may."
    if abs(drive.bias) > _LEAKY:
        return f"Heat and the bias's leak cause {share}: a smaller bias would lessen it."
    # Behind slow gate lines, a higher frequency shrinks the cycle.
    hurry = " or a higher frequency" if budget.haste < error / 20 else ""
    cure = "a lower temperature" + ("" if drive.response_time else hurry)
    return f"Heat causes {share}: {cure} would lessen it."


def backwards_notice(scenario: Scenario, adiabatic: float, target: float) -> Notice | None:
    """If the cycle pumps against its target, or else against the sense in which it is run."""
    expected = target
    if scenario.drive and scenario.drive.target is None:
        pump = pump_for(scenario)
        if pump.couplings.varies:
            return None
        # A wave that passes the islands from left to right pumps rightwards, whatever the axes.
        pieces = scenario.cycle.pieces()
        gaps = pump.gaps.slope @ pieces.point(np.arange(len(pieces)), np.zeros(1))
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
