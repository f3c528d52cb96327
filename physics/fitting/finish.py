"""The last fit of a honeycomb: on the finest points that help, with both periods."""

from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats
from physics.files.maps.measured import MeasuredMap
from physics.fitting.judge import judge
from physics.fitting.least_squares import Allowance, Trial, refine
from physics.fitting.periods import shortest_allowed, unneeded, with_assumed
from physics.fitting.preparation import PreparedMap
from physics.fitting.samples import Sample, filled
from physics.fitting.search import Candidate

# The work that the last fit may take. It gets as many points as allow it about so many steps.
_WORK, _STEPS = 4e6, 4
# The most points along an axis, for the fit and for the picture of the model.
_FIT_SIDE, _PICTURE_SIDE = 150, 300
# A bin of this many k_BT widens a line by 0.4 %.
_BIN = 0.6
# A background that is too stiff leaves waves, to which the lines' widths adapt. It must be stiff
# while it could imitate lines, but once both periods show it may have this degree.
_LATTICE_DEGREE = 9


@dataclass(frozen=True)
class Fit(Candidate):
    """In the prepared map's coordinates."""

    borrowed: bool  # whether a period that the map does not show is the similar device's
    shortest: dict[str, float]  # for each such period, the least that the map allows


def finish(candidate: Candidate, prepared: PreparedMap, own_gates: Floats | None) -> Fit:
    """`own_gates` are the diagonal of a similar device's lattice, for periods that do not show."""
    model, picture = candidate.trial.model, prepared.picture.cropped(candidate.box)
    work = _work_per_point(candidate.trial) * (1 + model.signal.slopes_cost * len(model.free))
    side = min(_FIT_SIDE, int(np.sqrt(_WORK / _STEPS / work)))
    picture, allowance = picture.reduced(side, model.honeycomb, _BIN), Allowance(_WORK)
    judged, verdict = candidate.trial.sample, candidate.verdict
    degree = _LATTICE_DEGREE if model.signal.has_lines and not verdict.unseen else judged.degree
    trial = Trial(model, Sample(picture, degree), allowance)
    # Only what the model leaves tells how far the sweeps' means can be trusted.
    sample = Sample(picture, degree, judged.marks, noise=trial.sample.values - trial.fitted)
    trial = refine(Trial(model, sample, allowance), 10, 0.3)
    if not candidate.holds:
        verdict = replace(verdict, unseen=unneeded(trial))
    elif not (last := judge(Trial(trial.model, judged, allowance))).doubt:
        verdict = last
    else:
        trial = candidate.trial  # since what is confirmed must be what was judged
    borrowed = False
    if verdict.unseen:
        trial, borrowed = with_assumed(trial, verdict.unseen, own_gates)
        # With no lattice to confirm it, the crossing must also show on these finer points.
        if not len((last := judge(trial)).shown.crossings):
            verdict = replace(verdict, doubt=verdict.doubt or last.doubt)
    shortest = {name: shortest_allowed(trial, name) for name in sorted(verdict.unseen)}
    return Fit(trial, verdict, candidate.box, borrowed, shortest)


def _work_per_point(trial: Trial) -> float:
    return trial.signal.work / len(trial.residual)


def model_on(measured: MeasuredMap, prepared: PreparedMap, fit: Fit) -> Floats:
    """The fitted signal with its gain, background, offsets and lag; NaN outside the region."""
    from scipy.interpolate import make_interp_spline

    side = min(_PICTURE_SIDE, int(np.sqrt(_WORK / 2 / _work_per_point(fit.trial))))
    picture = prepared.picture.cropped(fit.box).at_most(side)
    sample = Sample(picture, fit.trial.sample.degree)
    leftover = Trial(fit.trial.model, sample, Allowance(0)).leftover
    values = filled(sample.image(sample.values - leftover, np.nan))
    axes = zip((measured.x, measured.y), prepared.middle, prepared.half, strict=True)
    x, y = [(axis - middle) / half for axis, middle, half in axes][prepared.order]
    columns, rows = fit.box.padded(np.full(2, 1e-9)).along(x, y)
    values = make_interp_spline(picture.x, values, k=1, axis=1)(x[columns])
    values = make_interp_spline(picture.y, values, k=1)(y[rows])
    result = np.full((len(y), len(x)), np.nan)
    result[np.ix_(rows, columns)] = values
    return prepared.as_recorded(result)
