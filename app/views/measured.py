"""The Measured tab and the map's layers, for assets/js/measured/."""

import json

import numpy as np

from physics import FittedMap, MeasuredMap, ScenarioError
from physics.base import Message, Weight, term
from physics.base.messages import gravest_first
from physics.fitting.summary import fit_summary

from .. import wire
from ..files import links
from ..notation.messages import page_notices, page_text
from ..visit.measurement import FitOutcome, Measurement
from ..visit.stretch import Stretch
from ..visit.visit import Visit

_SIGNS = {
    "sensor": "a charge sensor's steps",
    "conductance": "conductance peaks",
    "direct": "bias triangles",
    "pumped": "the pumped current",
}


def layers(visit: Visit) -> wire.LayersPart:
    return {
        "layers": visit.layers,
        "layer": visit.layer,
        "measured": _measured(visit, visit.measurement) if visit.measurement else None,
    }


def _measured(visit: Visit, measurement: Measurement) -> wire.MeasuredMessage:
    # The tab asks for a missing unit instead.
    notices = (each for each in measurement.map.notices if each.code != "unit_assumed")
    described: wire.MeasuredMessage = {
        "token": measurement.token,
        "names": measurement.map.names,
        "units": measurement.map.units,
        "axes": measurement.map.axes,
        "signals": measurement.map.signals,
        "orderAssumed": measurement.map.order_assumed,
        "notices": page_notices(notices, 2),
    }
    if (outcome := visit.outcome) is None:
        return described
    described["outcome"] = {
        "report": outcome.report,
        "isGuess": outcome.is_guess,
        "unconfirmed": outcome.unconfirmed,
        "errors": outcome.errors,
        "stretch": [*outcome.stretch.centre, *outcome.stretch.gains],
        "like": links.encode(measurement.like) if measurement.like else "",
        "before": links.encode(measurement.before) if measurement.before else "",
    }
    described["changed"] = visit.scenario.device != visit.start.device
    try:
        lines = measurement.lines(visit.scenario)
        described["lines"] = [*lines.triple_points.tolist(), *lines.periods.tolist()]
    except (ScenarioError, ValueError):
        described["lines"] = None
    return described


def fit_outcome(measured: MeasuredMap, fitted: FittedMap, *, from_own: bool) -> FitOutcome:
    """`from_own` says that the visitor's own circuit gave the fit what a map cannot fix."""

    def worded(notice: Message) -> str:
        if not from_own:
            # The fit was then given a circuit that the page had made.
            notice = Message(
                notice.marked.replace(term("the given scenario"), "the default circuit")
            )
        return page_text(notice, 2)

    lines = fit_summary(fitted, measured.units[2])
    verdict = f"Two islands, fitted to {_SIGNS[fitted.kind]}."
    rows = [[name.capitalize(), text] for name, text in lines.items() if name != "kind"]
    points = [row for row in rows if row[0].startswith("Triple")]
    notices = gravest_first(fitted.notices)
    # Doubts stand above Q, remarks in the tab, and the rest is folded away there.
    report: wire.FitReport = {
        "verdict": verdict,
        "points": points,
        "rows": [row for row in rows if row not in points],
        "doubts": [worded(each) for each in notices if each.weight >= Weight.WARNING],
        "remarks": [worded(each) for each in notices if each.weight == Weight.REMARK],
        "assumed": [worded(each) for each in notices if each.weight == Weight.STANDING],
        "unconfirmed": next((worded(each) for each in notices if each.code == "unconfirmed"), ""),
    }
    centre = fitted.scenario.cycle.center
    own = np.linalg.norm(fitted.triple_points - centre, axis=1).argmin()
    errors = fitted.charge_uncertainty, *fitted.uncertainties["triple_points"][own].tolist()
    stretch = Stretch()
    if any(notice.code == "line_loss" for notice in fitted.notices):
        stretch = Stretch(tuple(centre), tuple(fitted.values["line_gain"].tolist()))
    return FitOutcome(json.dumps(report), False, errors, stretch, not fitted.confirmed)


def guess_outcome(why: str) -> FitOutcome:
    report: wire.FitReport = {"verdict": why, "rows": [], "doubts": [], "assumed": []}
    return FitOutcome(json.dumps(report), is_guess=True)
