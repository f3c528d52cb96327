"""The periods, which one crossing does not fix: found from the next lines, or else assumed."""

from dataclasses import replace

import numpy as np

from physics.base import Floats
from physics.fitting.currents import bias_of, swing
from physics.fitting.honeycomb import FAR, PERIODS
from physics.fitting.judge import is_better
from physics.fitting.least_squares import Trial, refine, refine_from_equal_junctions
from physics.fitting.samples import Box
from physics.fitting.signals import Model

# Successive periods that are tried differ by this ratio, and there are at most so many.
_RATIO, _MOST_TRIED = 1.08, 30
# In k_BT: the shortest outer line that is tried.
_SHORTEST = 4.0
# K_ii/K_12 for three equal junctions and small gates.
_EQUAL_JUNCTIONS = 2.06
# An assumed period otherwise puts the next lines this many times as far off as the region's edge.
_CLEARANCE = 1.5
# In k_BT. A mere guess must not leave an outer line shorter than this, which would cramp the cycle.
_SHORTEST_BORROWED = 16.0
# The shortest line that a map allows is bracketed in so many steps, which is to a few per cent.
_HALVINGS = 6


def _reach(model: Model, box: Box, island: int) -> float:
    """The K_ii beyond which the island's next lines lie outside the box."""
    honeycomb = model.honeycomb
    slope = honeycomb.slope[island]
    middle = honeycomb.gaps[island] + slope @ box.middle + honeycomb.k_mutual / 2
    driven = abs(bias_of(model)) / 2 + swing(model)
    return float(abs(middle) + np.abs(slope) @ box.size / 2 + honeycomb.k_mutual / 2 + driven)


def with_next_lines(trial: Trial, unseen: frozenset[str]) -> Trial:
    """With each of these periods set free at its best value, if the sample clearly asks for it."""
    for name in sorted(unseen):
        trial = _scanned(trial, name)
    return refine(trial, 8, 3) if unseen else trial


def _scanned(trial: Trial, name: str) -> Trial:
    model = trial.model
    least = model.honeycomb.k_mutual + _SHORTEST
    most = _reach(model, trial.sample.picture.box, PERIODS.index(name))
    count = int(np.clip(np.log(most / least) / np.log(_RATIO), 0, _MOST_TRIED))
    freed = replace(model, held=model.held - {name})
    models = [freed.changed(**{name: value}) for value in np.geomspace(least, most, count)]
    trials = filter(None, map(trial.with_model, models))
    best, without = min([trial, *trials], key=lambda each: each.cost), _without(trial, name)
    return best if is_better(best, without) else without


def _without(trial: Trial, name: str) -> Trial:
    model = replace(trial.model, held=trial.model.held | {name}).changed(**{name: FAR})
    return Trial(model, trial.sample, trial.allowance)


def unneeded(trial: Trial) -> frozenset[str]:
    """The periods that are not fitted, or without whose next lines the sample does as well."""
    held = trial.model.held
    return frozenset(n for n in PERIODS if n in held or not is_better(trial, _without(trial, n)))


def _with_close_neighbours(trial: Trial, unseen: frozenset[str]) -> Trial:
    """With the next crossings just outside the map, if that suits it better.

    In a warm device their flanks reach into the map. A fit without them has moved its own triple
    points to imitate those, so that changing only the periods would not find them.
    """
    closest = trial.model.changed(**{name: shortest_allowed(trial, name) for name in unseen})
    freed = trial.with_model(replace(closest, held=closest.held - unseen))
    other = refine_from_equal_junctions(freed, 10, 0.3) if freed else trial
    return min(trial, other, key=lambda each: each.cost)


def with_assumed(
    trial: Trial, unseen: frozenset[str], own_gates: Floats | None
) -> tuple[Trial, bool]:
    """Give the `unseen` periods the first stated value that the sample does not contradict.

    `own_gates` are the lattice's diagonal in a similar device. Also says if those were used.
    """
    if trial.model.signal.kind == "conductance":
        trial = _with_close_neighbours(trial, unseen)
    model = replace(trial.model, held=trial.model.held | unseen)
    mutual, box = model.honeycomb.k_mutual, trial.sample.picture.box
    equal = np.full(2, _EQUAL_JUNCTIONS * mutual)
    outside = np.maximum([_CLEARANCE * _reach(model, box, island) for island in (0, 1)], equal)
    borrowed = [] if own_gates is None else [_for_gates(model, unseen, own_gates)]
    guessed = [name in unseen for name in PERIODS]
    borrowed = [each for each in borrowed if (each[guessed] >= mutual + _SHORTEST_BORROWED).all()]
    for values in (*borrowed, equal, outside):
        other = model.changed(**{n: v for n, v in zip(PERIODS, values, strict=True) if n in unseen})
        if assumed := trial.with_model(other):
            if values is outside:
                assumed = refine(assumed, 2)
            if not is_better(trial, assumed):
                return assumed, any(values is each for each in borrowed)
    # The sample has a trace of the next lines, though not enough for the judge.
    kept = {n: v for n, v in zip(PERIODS, outside, strict=True) if model.values[n] == FAR}
    return Trial(model.changed(**kept), trial.sample, trial.allowance), False


def shortest_allowed(trial: Trial, name: str) -> float:
    """The value of this assumed period below which the next triple points would have shown."""
    mutual = trial.model.honeycomb.k_mutual

    def is_allowed(line: float) -> bool:
        other = trial.with_model(trial.model.changed(**{name: mutual + line}))
        return bool(other and not is_better(trial, other))

    excluded, allowed = _SHORTEST, trial.model.values[name] - mutual
    if allowed <= excluded or is_allowed(excluded):
        return mutual + min(allowed, excluded)
    for _ in range(_HALVINGS):
        line = float(np.sqrt(excluded * allowed))
        excluded, allowed = (excluded, line) if is_allowed(line) else (line, allowed)
    return mutual + allowed


def _for_gates(model: Model, unseen: frozenset[str], own_gates: Floats) -> Floats:
    """The K_11 and K_22 at which each gate acts on its own island like this."""
    honeycomb = model.honeycomb
    for _ in range(50):
        cross = honeycomb.k_mutual * honeycomb.lattice[[1, 0], [0, 1]]
        wanted = np.abs(np.diag(honeycomb.slope) + cross) / own_gates
        wanted = np.maximum(wanted, honeycomb.k_mutual + _SHORTEST)
        changes = {n: v for n, v in zip(PERIODS, wanted, strict=True) if n in unseen}
        honeycomb = replace(honeycomb, **changes)
    return np.diag(honeycomb.stiffness)
