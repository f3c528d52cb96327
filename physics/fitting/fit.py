"""Fits a circuit of two islands to a measured map. docs/measured-maps.md gives the method."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.constants import elementary_charge

from physics.base import Floats, Notice, ScenarioError, Weight
from physics.base.checks import quote
from physics.files.maps.measured import MeasuredMap
from physics.fitting import evidence
from physics.fitting.circuits import honeycomb_of
from physics.fitting.evidence import not_found
from physics.fitting.finish import finish, hold_unseen
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.least_squares import Trial, sound
from physics.fitting.result import Fit, FittedMap, describe
from physics.fitting.samples import Picture
from physics.fitting.scaling import Frame, is_filled, scaled, swept_along_y
from physics.fitting.search import Search, alike
from physics.fitting.signals import Peaks
from physics.model.devices.circuit import Circuit
from physics.model.planar import has_plane, in_plane
from physics.model.scenario import Scenario

_ROUNDS = 3
# In seconds of CPU time. A search takes about one, so only a hopeless map meets these.
_SEARCH_ENDS, _LAST_HALF = 5.0, 4.0
# A search goes on while it leaves more than this share of the lines unexplained.
_GOOD_MISFIT = 0.03


def fit_map(
    measured: MeasuredMap,
    *,
    like: Scenario | None = None,
    start: Scenario | None = None,
    progress: Callable[[float], None] | None = None,
) -> FittedMap:
    """The two islands whose honeycomb the map shows, as a sensor's steps or conductance peaks.

    like: a scenario with a similar circuit, for what a map cannot fix: the temperature, the
        resistances, the drive, the ground's share, and the periods if one crossing shows.
    start: a scenario whose lines lie roughly on the map's, to refine in place of a search. It
        also serves as `like`, unless that is given.
    progress: called with the share done.
    Raises NoHoneycombError if the map shows none.
    """
    if not isinstance(measured, MeasuredMap):
        raise ScenarioError(f"fit_map needs what load_map returns, but got {quote(measured)}.")
    report, like = progress or (lambda share: None), like or start
    for role, given in (("start from", start), ("fit like", like)):
        if given is not None and not _is_double_island(given):
            raise ScenarioError(f"The scenario to {role} must have a 'circuit' of two islands.")
    if start and not has_plane(start):
        raise ScenarioError(
            "The scenario to start from must have the map's two voltages as its plane's axes, or "
            "pulses on those two gates. Give it as `like` instead, for a fresh search."
        )
    began = time.thread_time()
    picture, frame = scaled(measured)
    upright = swept_along_y(picture)
    guess = _guess(start, frame) if start else None
    own_gates = _own_gates(like, frame)
    fit = _fit(picture, upright, guess, own_gates, began, lambda share: report(0.8 * share))
    if fit.evidence.doubt == evidence.POOR_FIT and not start:
        fit = _fit_half(picture, upright, began) or fit
    if fit.evidence.doubt:
        raise not_found(fit.evidence.doubt)
    result = describe(measured, frame, fit, like)
    report(1.0)
    return result


def _is_double_island(given: object) -> bool:
    device = given.device if isinstance(given, Scenario) else None
    return isinstance(device, Circuit) and device.islands == 2


def _guess(start: Scenario, frame: Frame) -> Honeycomb:
    guess = honeycomb_of(in_plane(start)).seen_from(frame.middle, frame.half).centred()
    guess = Honeycomb(guess.vector * max(1, 8 / guess.vector[6:8].min()))
    if not sound(guess):
        raise not_found("the starting circuit's lines are too dense, or nearly parallel")
    return guess


def _fit(
    picture: Picture,
    upright: bool,
    guess: Honeycomb | None,
    own_gates: Floats | None,
    began: float,
    report: Callable[[float], None],
) -> Fit:
    search = Search(picture, upright, began + _SEARCH_ENDS)
    if guess:
        search.from_guess(guess)
        search.from_neighbours()
    else:
        _explore(search, report)
    if not search.trials:
        raise not_found("the map shows no lines or peaks")
    report(0.8)
    trial, notices = finish(search.trials[0].model, picture, upright)
    trial, borrowed = hold_unseen(_upright(trial), own_gates)
    verdict = evidence.weigh(trial, guided=guess is not None)
    if not (verdict.doubt or guess) and _has_rival(search):
        verdict = replace(verdict, doubt="two different honeycombs suit the map equally well")
    return Fit(trial, verdict, borrowed, notices)


def _fit_half(picture: Picture, upright: bool, began: float) -> Fit | None:
    """A large jump of an offset charge leaves one half of the sweeps in order."""
    slow = picture.x if upright else picture.y[:, None]
    for side, kept in (("lower", slow < 0), ("upper", slow >= 0)):
        half = replace(picture, values=np.where(kept, picture.values, np.nan))
        if is_filled(half) and time.thread_time() < began + _LAST_HALF:
            fit = _fit(half, upright, None, None, began, lambda share: None)
            clean = not fit.evidence.doubt and fit.evidence.misfit < _GOOD_MISFIT
            if clean and not fit.trial.model.held.any():
                text = f"No honeycomb suits the whole map, so only its {side} half is fitted."
                notice = Notice("half_fitted", Weight.WARNING, text)
                return replace(fit, notices=[notice, *fit.notices])
    return None


def _explore(search: Search, report: Callable[[float], None]) -> None:
    search.from_spectrum()
    for round_ in range(_ROUNDS):
        report(0.15 + 0.2 * round_)
        before = search.trials[:1]
        if round_ == 1:
            search.from_highlights()
        search.from_chance()
        if search.trials and (round_ == 0 or search.trials[:1] != before):
            search.from_neighbours()
            if evidence.misfit(search.trials[0]) < _GOOD_MISFIT:
                return
        if search.is_late:
            return


def _has_rival(search: Search) -> bool:
    best, *others = search.trials
    close = (other for other in others if other.cost - best.cost < 10 * best.variance)
    return any(not alike(best.model, other.model, loosely=True) for other in close)


def _upright(trial: Trial) -> Trial:
    model = trial.model
    honeycomb, order, basis = model.honeycomb.upright()
    settings = model.settings
    if issubclass(model.kind, Peaks):
        settings = settings[order]
    elif len(settings):
        settings = np.concatenate([settings[:2] @ basis, settings[2:]])
    return Trial(replace(model, honeycomb=honeycomb, settings=settings), trial.sample)


def _own_gates(like: Scenario | None, frame: Frame) -> Floats | None:
    if not (like and isinstance(like.device, Circuit) and like.device.gates.shape[1] >= 2):
        return None
    own: Floats = np.diag(like.device.gates) * frame.half / elementary_charge
    return own if own.min() > 0 else None
