"""Fits a circuit of two islands to a measured map. docs/measured-maps.md gives the method.

The steps, each in a module of its own:

1. `preparation` scales and turns the map, and removes glitches and the lag between sweeps.
2. `crossings` and `spots` guess where a pair of triple points lies.
3. `search` fits each guess in a small region, and widens that while `judge` finds that it holds.
   If none holds, it keeps the best, or fits a crossing through the user's marks.
   A model's signal comes from `signals` or `currents`, and `least_squares` moves it.
4. `finish` fits once more, on the finest points.
5. `result` turns that into a circuit, with its `uncertainty` and `notices`.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from physics.base import Floats, ScenarioError, checks, term
from physics.base.digits import voltage_range
from physics.base.interrupt import Progress
from physics.base.progress import reporting
from physics.files.maps.measured import MeasuredMap
from physics.fitting.circuits import honeycomb_of
from physics.fitting.currents import Direct, Pumped
from physics.fitting.finish import finish
from physics.fitting.honeycomb import Honeycomb
from physics.fitting.known import Known
from physics.fitting.least_squares import DENSEST
from physics.fitting.preparation import PreparedMap, prepare
from physics.fitting.refusals import missing, not_confirmed, not_found
from physics.fitting.result import describe
from physics.fitting.samples import Marks
from physics.fitting.search import Candidate, Search
from physics.fitting.signals import Peaks, Played, Ridges, Signal, Steps
from physics.fitting.summary import FittedMap
from physics.model.devices.circuit import Circuit
from physics.model.planar import has_plane, in_plane
from physics.model.scenario import Scenario, ScenarioLike, View, scenario_of

KINDS = ("sensor", "conductance", "direct", "pumped")
# In V. No island's blockade outlasts this, so a larger bias was meant in µV or mV.
_LARGEST_BIAS = 0.1
# The fit may move a mark by at least so many of the map's steps. It may move given lines by this
# share of their period, as far as that is within this distance on a map that is 2 wide.
_MISS_IN_STEPS, _MISS_OF_PERIOD, _MISS_OF_MAP = 3, 0.3, 0.3


def fit_map(
    measured: MeasuredMap,
    *,
    like: ScenarioLike | None = None,
    start: ScenarioLike | None = None,
    near: ArrayLike | None = None,
    bias: float | None = None,
    region: View | None = None,
    kind: str | None = None,
    progress: Progress | bool | None = None,
) -> FittedMap:
    """The circuit of two islands whose honeycomb a measured map shows.

    It is fitted by least squares, in as large a part of the map as one honeycomb holds.

    measured: what `load_map` returns.
    like: a scenario with a similar circuit, for what a map cannot fix: the temperature, the
        resistances, the drive, the ground's share, and the periods if one crossing shows. For a
        map of pumped current, its cycle and drive are what was played about each point.
    start: a scenario whose lines lie roughly on the map's. The result stays near its crossing at
        the cycle. It also serves as `like`, unless that is given.
    near: your marks on the two triple points of one crossing, as [(x1, y1), (x2, y2)] in V. The fit
        starts there and stays near.
    bias: in V, if the map is the direct current. The temperature is then fitted.
    region: the part of the map to fit, in V.
    kind: "sensor", "conductance", "direct" or "pumped". By default the map tells.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `FittedMap` in SI units, whose `scenario` has a cycle round a triple point.
    With `near` or `start` it is returned whether it is `confirmed` or not. Otherwise a fit that is
    not confirmed raises NoHoneycombError, whose `candidate` holds it. If a setting is all that the
    fit lacks, the error's `needs` is "bias" or "drive".

    A simulated charge sensor's map gives back the gates' capacitances of 20 aF:

    >>> import numpy as np
    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2,
    ...     temperature=0.04,
    ... )
    >>> plane, cycle = ip.Plane("V_g1", "V_g2"), ip.Ellipse((2.7e-3, 2.7e-3), (1.4e-3, 1.4e-3))
    >>> pump = ip.Scenario(circuit, plane, cycle, drive=ip.Drive(frequency=4e6))
    >>> volts = np.linspace(0, 0.016, 80)
    >>> left, right = ip.occupation(pump, volts, volts[:, None])
    >>> signal = left + 0.6 * right + np.random.default_rng(0).normal(0, 0.02, left.shape)
    >>> fit = ip.fit_map(ip.load_map(signal, x=volts, y=volts, unit="V"), like=pump)
    >>> fit.kind, (np.diag(fit.values["gate_capacitance"]) * 1e18).round()
    ('sensor', array([20., 20.]))
    """
    like = None if like is None else scenario_of(like, "like")
    start = None if start is None else scenario_of(start, "start")
    _check(measured, like, start, region)
    known = Known(like or start, _checked_bias(bias), region)
    kind = None if kind is None else checks.choice("kind", kind, KINDS)
    if known.bias and kind in ("sensor", "conductance"):
        raise ScenarioError(f"A bias is for a map of current, but the kind is {kind!r}. Drop one.")
    with reporting(progress, "Fitting") as report:
        return _fit(measured, known, start, _checked_marks(near), kind, report)


def _fit(
    measured: MeasuredMap,
    known: Known,
    start: Scenario | None,
    near: Floats | None,
    kind: str | None,
    report: Progress,
) -> FittedMap:
    done = 0.0

    def advance(share_of_rest: float) -> None:
        nonlocal done
        done += share_of_rest * (1 - done)
        report(done)

    prepared = prepare(measured, known.region)
    guide = _guide(start, prepared) if start else None
    marks = _marks(near, guide, prepared)
    search, played = Search(prepared.picture, marks, guide, advance), known.played(prepared)
    signals = _signals(kind or ("direct" if known.bias else None), known, played)
    candidate = _find(search, signals, played)
    if kind == "conductance" and candidate and candidate.trial.model.signal is Direct:
        raise missing("bias", "The map shows bias triangles, not peaks of conductance.")
    if marks and not candidate:
        candidate = search.at_marks(signals, played)
    elif not candidate and kind is None and search.looks_pumped and not search.proposes(Pumped):
        why = "The map's spots come in pairs of opposite sign, as those of a pumped current do."
        raise missing("drive", f"{why} The given cycle does not explain them." if played else why)
    if not (candidate := candidate or search.best):
        raise not_found("no pattern of lines or spots stands out from the noise")
    advance(0.6)
    try:
        fit = finish(candidate, prepared, known.own_gates(prepared))
        result, doubt = describe(measured, prepared, fit, known)
    except ScenarioError:
        if marks or candidate.holds:
            raise
        # A mere guess that is no circuit says nothing about the user's units.
        raise not_found(candidate.verdict.doubt) from None
    if doubt and not marks:
        on_map = prepared.picture.box.holds(prepared.from_volts(result.triple_points))
        raise not_confirmed(doubt, result) if on_map else not_found(doubt)
    report(1.0)
    return result


def _signals(kind: str | None, known: Known, played: Played | None) -> list[type[Signal]]:
    """What the map may show, the plainest first."""
    if kind == "direct" and not known.bias:
        raise missing("bias", "A map of the direct current needs its bias.")
    if kind == "pumped" and not played:
        raise missing("drive", "A map of the pumped current needs the cycle that was played.")
    signals = [Peaks, Steps, Ridges, Direct, *([Pumped] if played else [])]
    # Under a small bias, a direct current has the peaks of conductance.
    return [s for s in signals if kind in (s.kind, None) or (kind, s) == ("direct", Peaks)]


def _find(search: Search, signals: list[type[Signal]], played: Played | None) -> Candidate | None:
    """The first honeycomb that holds.

    Spots that the map seems to show are tried before lines, since a triangle's or a plateau's
    edges can pass for lines. Other spots are tried after them.
    """
    searches = [partial(search.for_lines, [each for each in signals if each.has_lines])]
    for signal, cycle, is_likely in (
        (Peaks, None, not search.has_both_signs),
        (Pumped, played, search.paired_share > 0),
    ):
        if signal in signals:
            searches.insert(0 if is_likely else len(searches), partial(search.for_spots, cycle))
    return next((found for each in searches if (found := each())), None)


def _marks(near: Floats | None, guide: Honeycomb | None, prepared: PreparedMap) -> Marks | None:
    """In the fit's coordinates. They allow for a miss of the distance between them."""
    if near is None:
        if guide is None:
            return None
        least = _MISS_OF_PERIOD * np.linalg.norm(guide.periods, axis=1).min()
        return Marks(guide.crossing, max(math.dist(*guide.crossing), min(least, _MISS_OF_MAP)))
    points, pixel = prepared.from_volts(near), prepared.picture.pixel
    if not prepared.picture.box.padded(pixel).holds(points):
        view = prepared.view_of(prepared.picture.box)
        raise ScenarioError(
            f"{term('near')} must lie on the map, with x from {voltage_range(*view.x)} and y from "
            f"{voltage_range(*view.y)}. Check the units."
        )
    if np.linalg.norm((points[1] - points[0]) / pixel) < 1:
        raise ScenarioError(
            f"{term('near')} must mark two different triple points, at least one of the map's "
            "steps apart."
        )
    points = points[np.argsort(points.sum(axis=1))]
    return Marks(points, max(math.dist(*points), _MISS_IN_STEPS * pixel.max()))


def _check(measured: object, like: object, start: Scenario | None, region: object) -> None:
    if not isinstance(measured, MeasuredMap):
        raise ScenarioError(
            f"fit_map needs what load_map returns, but got {checks.quote(measured)}."
        )
    for role, given in (("start from", start), ("fit like", like)):
        device = given.device if isinstance(given, Scenario) else None
        if given is not None and not (isinstance(device, Circuit) and device.islands == 2):
            raise ScenarioError(f"The scenario to {role} must have a 'circuit' of two islands.")
    if start and not has_plane(start):
        raise ScenarioError(
            "The scenario to start from must have the map's two voltages as its plane's axes, or "
            "pulses on those two gates. Give it as `like` instead, for a fresh search."
        )
    if not isinstance(region, View | None):
        raise ScenarioError(f"region must be a View in V, but is {checks.quote(region)}.")


def _checked_marks(near: ArrayLike | None) -> Floats | None:
    if near is None:
        return None
    flat = np.ravel(np.array(near, dtype=object)).tolist()
    return np.reshape(checks.numbers("near", flat, 4, " (x and y of two triple points)"), (2, 2))


def _checked_bias(bias: object) -> float:
    volts = 0.0 if bias is None else checks.number("bias", bias)
    if abs(volts) > _LARGEST_BIAS:
        raise ScenarioError(
            f"{term('bias')} must be within ±{_LARGEST_BIAS:g} V, but is {volts:g} V. That looks "
            f"like a slip of units: for {volts:g} µV, write {volts * 1e-6:g}."
        )
    return volts


def _guide(start: Scenario, prepared: PreparedMap) -> Honeycomb:
    """The user's lines, counted from the crossing in the map that is nearest to their cycle."""
    start, box = in_plane(start), prepared.picture.box
    honeycomb = prepared.in_picture(honeycomb_of(start))
    if np.abs(honeycomb.lattice * prepared.picture.pixel).max() > 1 / DENSEST:
        raise not_found("the given lines have a period of only a few of the map's steps")
    centre = prepared.from_volts(np.array(start.cycle.center))
    middles = honeycomb.triple_points(box.low, box.high).crossings.mean(axis=1)
    if len(middles):
        centre = middles[np.linalg.norm(middles - centre, axis=1).argmin()]
    return honeycomb.counted_near(np.clip(centre, box.low, box.high))
