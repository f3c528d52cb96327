"""The standard way to run a long pump: one pulse on each gate in turn, and then a rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from physics.base import Floats, ScenarioError
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.pulses import Pulses

MAX_REST = 0.99
# Vertices that differ by less than this share of the swing count as equal.
_CLOSE = 1e-7


@dataclass(frozen=True)
class PulseTrain:
    """A few settings from which `pulses` builds the cycle. Each pulse rises and falls steadily.

    height: in the gates' unit.
    overlap: for how many rise times two neighbouring pulses are both on, from 0 to 2. Up to 1 the
        pulses are triangles; at 1 each rises while the last one falls. Beyond, they have flat tops.
    rest: the share of the period for which all gates stand still at its end.
    resting: each gate's value between the pulses; 0 by default.
    mixing: row k holds what pulse k adds to each gate, in units of `height`. By default each
        gate has its own pulse.
    """

    gates: Sequence[str]
    height: float
    overlap: float = 1.0
    rest: float = 0.0
    resting: Sequence[float] | None = None
    mixing: Sequence[Sequence[float]] | None = None

    def pulses(self) -> Pulses:
        if not 0 <= self.overlap <= 2:
            raise ScenarioError(f"The overlap must be from 0 to 2, but is {self.overlap:g}.")
        if not 0 <= self.rest <= MAX_REST:
            raise ScenarioError(f"The rest must be from 0 to {MAX_REST}, but is {self.rest:g}.")
        mixing = np.eye(len(self.gates)) if self.mixing is None else np.array(self.mixing)
        levels, durations = _levels(len(mixing), self.overlap, self.rest)
        vertices = self.height * levels @ mixing + (0.0 if self.resting is None else self.resting)
        even = np.ptp(durations) == 0
        return Pulses(self.gates, tidy(vertices), None if even else tidy(durations))


def tidy(values: Floats) -> list:  # type: ignore[type-arg]
    """The values as lists, rounded to 12 digits of the largest, so files and links stay short."""
    size = float(np.abs(values).max()) or 1.0
    return list(np.round(values, 11 - int(np.floor(np.log10(size)))).tolist())


def _levels(count: int, overlap: float, rest: float) -> tuple[Floats, Floats]:
    """The shape of a train of `count` pulses of height 1.

    Returns each pulse's level at each vertex, (vertices, count), and the edges' durations in rise
    times.
    """
    overlap = round(overlap, 9)
    starts, fall = np.arange(count) * max(2 - overlap, 1), max(overlap, 1)
    corners = np.array([0, 1, fall, fall + 1])
    times = np.unique(np.round(starts[:, None] + corners, 10))
    if rest > 1e-9:
        times = np.append(times, times[-1] / (1 - rest))
    levels = [np.interp(times[:-1] - start, corners, [0, 1, 1, 0]) for start in starts]
    return np.transpose(levels), np.diff(times)


@lru_cache(maxsize=8)
def train_of(pulses: Cycle) -> PulseTrain | None:
    """The train whose `pulses()` are this cycle; None if there is none.

    It may have a `mixing`, such as one that cancels cross-talk. The result is cached, since each of
    the page's controls for a train asks for it in turn.
    """
    if not isinstance(pulses, Pulses):
        return None
    vertices = np.array(pulses.vertices) - pulses.vertices[0]
    if not vertices.any() or len(vertices) > 4 * len(pulses.gates):
        return None
    durations = np.array(pulses.durations or np.ones(len(vertices)))
    rests = np.abs(vertices[-1]).max() <= _CLOSE * np.abs(vertices).max()
    rest = round(float(durations[-1] / durations.sum()), 9) if rests else 0.0
    # The first edge always lasts one rise time, so this is the train's length in rise times. From
    # it follows the overlap, in one way for flat tops and in another for triangles.
    length = durations.sum() * (1 - rest) / durations[0]
    for count in range(len(pulses.gates), 0, -1):
        flat_top = length - count
        triangles = 2 - (length - 2) / (count - 1) if count > 1 else 1.0
        overlap = round(float(flat_top if flat_top >= 1 else 1), 8)
        for guess in (overlap, round(float(triangles), 8)):
            if 0 <= guess <= 2 and rest <= MAX_REST and (train := _fit(pulses, count, guess, rest)):
                return train
    return None


def _fit(pulses: Pulses, count: int, overlap: float, rest: float) -> PulseTrain | None:
    """The train with these settings that reproduces `pulses`; None if no heights do."""
    vertices = np.array(pulses.vertices) - pulses.vertices[0]
    levels, durations = _levels(count, overlap, rest)
    given = np.array(pulses.durations or np.ones(len(vertices)))
    if len(levels) != len(vertices):
        return None
    steps = np.linalg.lstsq(levels, vertices)[0]
    timing_off = np.abs(durations / durations.sum() - given / given.sum()).max()
    levels_off = np.abs(levels @ steps - vertices).max()
    if timing_off > _CLOSE or levels_off > _CLOSE * np.abs(vertices).max():
        return None
    # With a free mixing, almost any polygon would pass for a train. So each pulse must act mainly
    # on a gate of its own, and all with the same sign.
    main = np.abs(steps).argmax(axis=1)
    peaks = steps[np.arange(count), main]
    if len(set(main)) < count or abs(np.sign(peaks).sum()) < count:
        return None
    height = float(f"{peaks.mean():.11g}")
    mixing = np.round(steps / height, 10) + 0.0
    plain = np.array_equal(mixing, np.eye(len(pulses.gates)))
    rows = None if plain else tuple(map(tuple, mixing.tolist()))
    return PulseTrain(pulses.gates, height, overlap, rest, pulses.vertices[0], rows)
