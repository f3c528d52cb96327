"""The Measured tab and the map's layers, for assets/js/measured/."""

import json
from typing import Any

from physics import FittedMap, MeasuredMap, ScenarioError
from physics.base import Weight
from physics.base.messages import gravest_first

from ..notation.fit_summary import fit_summary
from ..notation.messages import page_notices, page_text
from ..visit.measurement import FitOutcome
from ..visit.visit import Visit


def measured(visit: Visit, axes: list[dict[str, Any]]) -> dict[str, Any]:
    """`axes` come back under the file's names while the scenario has the map's axes."""
    content = {"layers": visit.layers, "layer": visit.layer, "look": vars(visit.look)}
    measurement, outcome = visit.measurement, visit.outcome
    if measurement is None:
        return content | {"measured": None}
    names, units = measurement.map.names, measurement.map.units
    # The tab asks for a missing unit instead.
    notices = (each for each in measurement.map.notices if each.code != "unit_assumed")
    described: dict[str, Any] = {
        "token": measurement.token,
        "names": names,
        "units": units,
        "axes": measurement.map.axes,
        "signals": measurement.map.signals,
        "notices": page_notices(notices, 2),
    }
    if outcome is None:
        return content | {"measured": described}
    described |= {
        "outcome": {"report": outcome.report, "isGuess": outcome.is_guess},
        "changed": visit.scenario.device != visit.start.device,
    }
    try:
        lines = measurement.lines(visit.scenario)
        described["lines"] = [*lines.triple_points.tolist(), *lines.periods.tolist()]
    except (ScenarioError, ValueError):
        described["lines"] = None
    renamed = [
        axis
        | {
            "symbol": name,
            "label": f"{name}  (mV)",
            "help": f"The file's name. The scenario calls this voltage {axis['symbol']}.",
        }
        for axis, name in zip(axes, names, strict=False)
    ]
    return content | {"measured": described, "axes": renamed}


def fit_outcome(measured: MeasuredMap, fitted: FittedMap) -> FitOutcome:
    lines = fit_summary(fitted, measured.units[2])
    texts = {each: page_text(each, 2) for each in gravest_first(fitted.notices)}
    signs = "a charge sensor's steps" if lines.pop("kind") == "sensor" else "conductance peaks"
    report = {
        "verdict": f"Two islands, fitted to {signs}.",
        "rows": [[name.capitalize(), text] for name, text in lines.items()],
        "doubts": [text for each, text in texts.items() if each.weight > Weight.STANDING],
        "assumed": [text for each, text in texts.items() if each.weight == Weight.STANDING],
    }
    return FitOutcome(json.dumps(report), is_guess=False)


def guess_outcome(why: str) -> FitOutcome:
    report = {"verdict": why, "rows": [], "doubts": [], "assumed": []}
    return FitOutcome(json.dumps(report), is_guess=True)
