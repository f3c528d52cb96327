"""What the charge command prints, as JSON and as text."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import physics
from physics import DrivenCharge, Scenario
from physics.base import Notice
from physics.base.digits import right_digits
from physics.driven.results.digits import error_digits
from physics.driven.results.notices import TURNSTILE, error_note
from physics.driven.results.result import current_of, driven_digits
from physics.kinetics.validity import side_by_side
from physics.model.laws.charge_noise import TYPICAL_NOISE
from physics.model.planar import has_plane
from physics.model.scenario import drive_of

_DRIVEN_KEYS = ("variance", "error", "target", "current", "advice", "error_with_cotunnelling")


@dataclass
class Report:
    data: dict[str, Any]
    lines: dict[str, str]
    notices: list[Notice]


def charge_report(scenario: Scenario) -> Report:
    if scenario.at_rest:
        result = physics.driven_charge(scenario)
        current = {"current": result.current}
        return Report(current, {"current": current_of(result)}, list(result.notices))
    # First, since it refuses a warm device at once.
    driven = physics.driven_charge(scenario) if scenario.drive or scenario.bias_on_axis else None
    report = Report({}, {}, []) if scenario.bias_on_axis else _adiabatic(scenario)
    if driven:
        _add_driven(report, scenario, driven)
    return report


def _adiabatic(scenario: Scenario) -> Report:
    result = physics.pumped_charge(scenario)
    error = result.uncertainty
    weak = result.weak_pumping if np.isfinite(result.weak_pumping) else None
    lines = {
        "charge": f"{right_digits(result.charge, error, 10)}  electrons per cycle",
        "line integral": right_digits(result.line_integral, error, 10),
        "weak pumping": f"{right_digits(result.weak_pumping, error, 6)}  (density x area)",
    }
    if not has_plane(scenario):
        lines = {"charge": f"{lines['charge']}, by the line integral"}
    return Report(vars(result) | {"weak_pumping": weak}, lines, list(result.notices))


def _add_driven(report: Report, scenario: Scenario, result: DrivenCharge) -> None:
    note = error_note(scenario)
    budget = result.budget._asdict() if result.budget else {}
    report.notices = side_by_side(report.notices, result.notices)
    report.data |= {"driven_charge": result.charge, "error_note": note, "budget": budget}
    report.data |= {key: getattr(result, key) for key in _DRIVEN_KEYS}
    report.lines |= driven_digits(result)
    report.lines["error"] += f"  per cycle, for a charge of {result.target:g}"
    if beside := report.lines.pop("with cotunnelling", None):
        report.lines["error"] += f"; with cotunnelling {beside}"
    if not drive_of(scenario).cotunnelling:
        budget = {name: part for name, part in budget.items() if name != "cotunnelling"}
    report.lines["budget"] = ", ".join(f"{k} {error_digits(part)}" for k, part in budget.items())
    if (hold := result.hold_time) is not None:
        report.data["hold_time"] = hold if np.isfinite(hold) else None
        report.lines["hold time"] += "  at rest"
    if noise := drive_of(scenario).noise:
        report.data["noise"] = noise
        report.lines["noise"] = f"{noise:g} e/sqrt(Hz){'  (typical)' * (noise == TYPICAL_NOISE)}"
    report.lines |= {"advice": result.advice, "note": note}
    if TURNSTILE.code in (notice.code for notice in result.notices):
        # Its adiabatic charge is that without a bias, which says nothing about a turnstile.
        for name in ("charge", "line integral", "weak pumping"):
            report.lines.pop(name, None)
