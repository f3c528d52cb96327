"""The Measured tab and the map's layers, for assets/js/measured/."""

import json
from typing import Any

from physics import FittedMap, MeasuredMap, ScenarioError

from ..notation.fit_summary import fit_summary
from ..visit.measurement import Outcome
from ..visit.visit import Visit

# The tab asks for the unit instead.
_ABOUT_UNITS = ("The file gives no unit",)
# A fit's last notices are about what no map can fix.
_ASSUMPTIONS = 3


def measured(visit: Visit, axes: list[dict[str, Any]]) -> dict[str, Any]:
    """`axes` come back under the file's names while the scenario has the map's axes."""
    content = {"layers": visit.layers, "layer": visit.layer, "look": vars(visit.look)}
    measurement, outcome = visit.measurement, visit.outcome
    if measurement is None:
        return content | {"measured": None}
    names, units = measurement.map.names, measurement.map.units
    described: dict[str, Any] = {
        "token": measurement.token,
        "names": names,
        "units": units,
        "axes": measurement.map.axes,
        "signals": measurement.map.signals,
        "notices": [n for n in measurement.map.notices if not n.startswith(_ABOUT_UNITS)],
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


def fit_outcome(measured: MeasuredMap, fitted: FittedMap) -> Outcome:
    lines = fit_summary(fitted, measured.units[2])
    notices = [
        notice.replace("the given scenario", "the circuit that was open")
        for notice in fitted.notices
    ]
    assumed = [notice for notice in notices[-_ASSUMPTIONS:] if "too warm" not in notice]
    signs = "a charge sensor's steps" if lines.pop("kind") == "sensor" else "conductance peaks"
    report = {
        "verdict": f"Two islands, fitted to {signs}.",
        "rows": [[name.capitalize(), text] for name, text in lines.items()],
        "doubts": [notice for notice in notices if notice not in assumed],
        "assumed": assumed,
    }
    return Outcome(json.dumps(report), is_guess=False)


def guess_outcome(why: str) -> Outcome:
    report = {"verdict": why, "rows": [], "doubts": [], "assumed": []}
    return Outcome(json.dumps(report), is_guess=True)
