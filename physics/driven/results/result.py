"""A driven pump's result, and its numbers as text for the page, the commands and notebooks."""

import math
from dataclasses import dataclass, field

from physics.base import Floats, Notice
from physics.base.digits import current_digits, right_digits
from physics.base.summary import Summarised, Summary
from physics.driven.results.budget import Budget
from physics.driven.results.digits import Accuracy, error_digits, hold_time_digits

# A change to a scenario: the factor by which to multiply each named setting.
Change = dict[str, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class DrivenCharge(Summarised):
    """The periodic state's transport. Without a cycle only `current` is defined; the rest is NaN.

    charge: electrons moved rightwards per cycle.
    variance: the long-time growth of their variance per cycle.
    target: the intended charge n.
    error: variance + (charge − n)², the chance per cycle of a wrong count while that is small.
    current: e f × charge in A for a Circuit; else in electrons per ħ/k_BT.
    notices: where the scenario leaves the model's validity, and what the result leaves out.
    budget: the error's parts `heat`, `haste`, `cotunnelling` and, where they apply, `noise`,
        `backtunnelling`, `quasiparticles`, `andreev` and `leakage`, as docs/model.md defines them.
    budget_by_phase: (parts, n), where those parts arise, in n equal stretches of the period.
    advice: names the error's cause and a change that lessens it, or says that none was found.
    error_with_cotunnelling: if the drive leaves cotunnelling out and the device has all states.
    hold_time: for pulses, the mean time until an electron slips through the pump while it rests at
        their first vertex; in s for a Circuit, else in ħ/k_BT. With all states and normal leads
        it always includes cotunnelling.
    """

    charge: float
    variance: float
    target: float
    error: float
    current: float
    notices: tuple[Notice, ...]
    budget: Budget | None = None
    budget_by_phase: Floats | None = field(default=None, compare=False)
    advice: str = ""
    error_with_cotunnelling: float | None = None
    hold_time: float | None = None
    # Internal: the changes that the advice tries, and what decides the digits that are shown.
    cures: tuple[Change, ...] = field(default=(), compare=False)
    accuracy: Accuracy = field(default=Accuracy(), compare=False)

    def _summary(self) -> Summary:
        rows = driven_rows(self) | ({"advice": self.advice} if self.advice else {})
        return Summary("DrivenCharge", rows.items(), self.notices)


def current_of(result: DrivenCharge, coarser: float = 1.0) -> str:
    """The current as text, with its unit. `coarser` multiplies its numerical error."""
    accuracy, figures = result.accuracy, 4 if math.isnan(result.charge) else 6
    unit = accuracy.units.current.name
    return current_digits(result.current, coarser * accuracy.current, unit, figures)


def driven_digits(result: DrivenCharge, least_error: float = 0.0) -> dict[str, str]:
    """The result's numbers as text. The charge counts as uncertain by at least `least_error`."""
    accuracy = result.accuracy
    uncertainty = max(accuracy.charge, least_error)
    texts = {
        "driven charge": right_digits(result.charge, uncertainty, 7),
        "variance": error_digits(result.variance),
        "error": error_digits(result.error),
    }
    if result.error_with_cotunnelling is not None:
        texts["with cotunnelling"] = error_digits(result.error_with_cotunnelling)
    if accuracy.units.current.name == "A":
        texts["current"] = current_of(result, uncertainty / accuracy.charge)
    if result.hold_time is not None:
        texts["hold time"] = hold_time_digits(result.hold_time, accuracy.units)
    return texts


def driven_rows(result: DrivenCharge) -> dict[str, str]:
    """All of a result's numbers, each with its unit."""
    if math.isnan(result.charge):
        return {"current": current_of(result)}
    rows = driven_digits(result) | {"current": current_of(result)}
    rows["driven charge"] += " electrons per cycle"
    rows["variance"] += " per cycle"
    rows["error"] += f" per cycle, for a charge of {result.target:g}"
    if beside := rows.pop("with cotunnelling", None):
        rows["error"] += f"; with cotunnelling {beside}"
    if result.budget:
        # A cause that the drive leaves out has exactly 0, which says nothing of a real pump.
        parts = (f"{k} {error_digits(part)}" for k, part in result.budget._asdict().items() if part)
        rows["budget"] = ", ".join(parts) or error_digits(0)
    return rows
