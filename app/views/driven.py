"""The driven result: its figures, its error budget, and where on the cycle the errors arise."""

from dataclasses import dataclass

import numpy as np

from physics import DrivenCharge, Scenario
from physics.base import Floats, Notice
from physics.driven.results.digits import LEAST_ERROR
from physics.driven.results.notices import error_note
from physics.driven.results.result import driven_digits
from physics.driven.results.seen import seen_outline, seen_path
from physics.model.scenario import drive_of

from .. import wire

# A stretch with less of the error than this share of the worst one's stays uncoloured.
_FAINTEST = 0.04
_WIDTHS = 8
_INSTANTS = 300
_MAX_CORNERS = 200


@dataclass(frozen=True)
class DrivenReadout:
    content: wire.DrivenResult
    notices: tuple[Notice, ...]
    result: DrivenCharge | None = None


# For a pump without a drive, and while the result is under way
PENDING = DrivenReadout({}, ())


def driven_readout(scenario: Scenario, result: DrivenCharge, least_error: float) -> DrivenReadout:
    content: wire.DrivenResult = {
        "value": result.charge,
        "error": result.error,
        "figures": driven_digits(result, least_error),
        "target": f"{result.target:g}",
        "advice": result.advice,
    }
    if drive_of(scenario).bandwidth and scenario.cycle.is_loop:
        content["seen"] = _points(seen_outline(scenario))
    elif drive_of(scenario).bandwidth:
        path = seen_path(scenario)
        seen = _points(path.point(*path.locate(np.arange(_INSTANTS) / _INSTANTS)))
        content["seenPulses"] = {"vertices": seen, "durations": [1] * _INSTANTS}
    if result.budget and result.budget_by_phase is not None and result.error > LEAST_ERROR:
        content["budget"] = {k: part / result.error for k, part in result.budget._asdict().items()}
        content["stretches"] = _stretches(scenario, result.budget_by_phase, result.budget._fields)
    # The error with cotunnelling stands among the figures.
    notices = [each for each in result.notices if each.code != "without_cotunnelling"]
    return DrivenReadout(content, (*notices, error_note(scenario)), result)


def _stretches(
    scenario: Scenario, by_phase: Floats, names: tuple[str, ...]
) -> list[wire.ErrorStretch]:
    """Runs of the path with the same largest part, and about the same error in a given time."""
    total, path = by_phase.sum(axis=0), seen_path(scenario)
    shares = np.where(total > _FAINTEST * total.max(), total / total.max(), 0)
    looks = np.array([by_phase.argmax(axis=0), np.ceil(shares * _WIDTHS)], dtype=int)
    starts = np.flatnonzero(np.diff(looks, prepend=-1).any(axis=0))
    edges = np.linspace(0, 1, len(total) + 1)
    phases = np.union1d(edges, path.phase) if len(path) <= _MAX_CORNERS else edges
    points, stretches = path.point(*path.locate(phases)), []
    for start, end in zip(starts, [*starts[1:], len(total)], strict=True):
        part, width = looks[:, start].tolist()
        if not width:
            continue
        stretch: wire.ErrorStretch = {
            "part": names[part],
            "share": width / _WIDTHS,
            "phases": [edges[start], edges[end]],
        }
        if scenario.cycle.is_loop:
            stretch["points"] = _points(
                points[:, (phases >= edges[start]) & (phases <= edges[end])]
            )
        stretches.append(stretch)
    return stretches


def _points(points: Floats) -> list[list[float]]:
    return [[float(f"{value:.7g}") for value in point] for point in points.T.tolist()]
