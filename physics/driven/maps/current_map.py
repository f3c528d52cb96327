"""What an ammeter shows as two axes are swept: the pumped current, or the direct one."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from physics.base import (
    Bools,
    Floats,
    Ints,
    Notice,
    OutOfReachError,
    Weight,
    checks,
    in_blocks,
    term,
)
from physics.base.digits import current_digits
from physics.base.interrupt import Progress, unreported
from physics.base.progress import reporting
from physics.base.summary import Summarised, Summary
from physics.driven.maps.patches import Patches
from physics.driven.maps.plan import Plan, charge_scale, least_direct_current
from physics.kinetics.validity import validity_notices
from physics.model.planar import mapped
from physics.model.scenario import Scenario, ScenarioLike, pump_for, reduced_drive_of, scenario_of

Kind = Literal["pumped", "direct"]

# The error allowed for interpolation, as a share of ef or of the largest direct current.
_TOLERANCE = 1e-3
# A map's whole error, including that of the solves, stays within this many times `_TOLERANCE`.
_WORST_ERROR = 3.0
# The time that a map takes besides its solves.
_SECONDS_PER_POINT, _SECONDS_TO_START = 4e-7, 0.05
# A bias below this share of the charging energy is lost in that energy's rounding.
_LEAST_BIAS = 1e-11
# A map that would take longer, in seconds, is refused.
_MAX_EFFORT = 1800.0
# The most points that are interpolated at once, and that are solved at once. They bound the memory.
_CHUNK, _SOLVED_TOGETHER = 2**16, 2**13
# The patches are fitted in up to this many rounds, with a report of progress after each.
_ROUNDS = 8
# About how many solved points a patch takes, with the attempts that fail.
_SOLVES_PER_PATCH = 400
# The time per point is estimated by solving this many.
_PILOTS = 3
# To estimate the largest direct current we solve one point in 64, but at least and at most these.
_SAMPLES = 256, 16_384
# In seconds. If one of the `_PILOTS` takes longer, we skip the others to keep the estimate quick.
_COSTLY = 0.03

_NO_COTUNNELLING = Notice(
    "map_without_cotunnelling",
    Weight.REMARK,
    "The map leaves out cotunnelling, and so the small current that it carries in the blockade.",
)
_NO_BIAS = Notice(
    "no_bias",
    Weight.REMARK,
    f"No direct current flows without a bias. Set {term('drive.bias')} to see it.",
)
_NOISE_ALONE = Notice(
    "noise_alone",
    Weight.REMARK,
    "Without a bias there are no bias triangles, and only noise or the leads' own "
    f"temperature drives a current. Set {term('drive.bias')} to see them.",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class CurrentMap(Summarised):
    """The current at points of the plane.

    current: in the shape of the points, and positive for electrons that move rightwards.
    unit: "A" for a Circuit, else "e k_BT/ħ".
    notices: what the map leaves out, and where the scenario leaves the model's validity.
    """

    current: Floats
    unit: str
    notices: tuple[Notice, ...]
    # Internal: the numerical error of `current`, which decides the digits that are shown.
    accuracy: float = field(default=0.0, compare=False)
    # Internal, for `plot`: the points' x and y in the shape of `current`, and whose axes they are.
    points: tuple[Floats, Floats] | None = field(default=None, compare=False)
    made_for: Scenario | None = field(default=None, compare=False)

    def _summary(self) -> Summary:
        known, rows = self.current[~np.isnan(self.current)], {}
        if known.size:
            ends = (
                current_digits(end, self.accuracy, self.unit, 4)
                for end in (known.min(), known.max())
            )
            rows["current"] = " to ".join(dict.fromkeys(ends))
        rows["points"] = " × ".join(map(str, self.current.shape)) or "1"
        if missing := self.current.size - known.size:
            rows["points"] += f", of which {missing:,} undefined"
        return Summary("CurrentMap", rows.items(), self.notices)


def current_map(
    scenario: ScenarioLike,
    x: ArrayLike,
    y: ArrayLike,
    *,
    of: Kind = "pumped",
    progress: Progress | bool | None = None,
) -> CurrentMap:
    """The current that an ammeter shows at each point (x, y) of the scenario's plane.

    x, y: in the units of the axes, so in V for a Circuit. They broadcast to the shape of `current`,
        so a row and a column give `current[y, x]`.
    of: "pumped" moves the cycle's centre to the point and runs it under `scenario.drive`, which
        gives I = e f Q with plateaus of ±ef. "direct" rests the gates there, at the drive's bias.
        If an axis is the bias, that gives Coulomb diamonds, and needs no drive.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `CurrentMap`, in A for a Circuit and in e k_BT/ħ for a Device. Its `current` is
    that of `driven_charge` without cotunnelling, to 0.3 % of ef or of the largest direct current
    (and to 3e-5 of itself where a bias drives over 100 ef through the running pump). It is NaN
    where a coupling would be negative or two junctions closed.

    The two triple points of a crossing pump in opposite directions:

    >>> import numpy as np
    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2,
    ...     temperature=0.04,
    ... )
    >>> plane, cycle = ip.Plane("V_g1", "V_g2"), ip.Ellipse((2.7e-3, 2.7e-3), (1.4e-3, 1.4e-3))
    >>> pump = ip.Scenario(circuit, plane, cycle, drive=ip.Drive(frequency=4e6))
    >>> volts = np.array([2.7e-3, 5.3e-3])
    >>> result = ip.current_map(pump, volts, volts[:, None])
    >>> result.current.shape, result.unit
    ((2, 2), 'A')
    >>> (np.diag(result.current) * 1e12).round(1)  # ef is 0.64 pA
    array([ 0.6, -0.6])
    """
    job = MapJob(scenario_of(scenario), x, y, of)
    with reporting(progress, "Mapping") as report:
        return job.run(report)


class MapJob:
    """One map, checked but not yet computed. A `slack` above 1 multiplies its tolerances."""

    def __init__(
        self, scenario: Scenario, x: ArrayLike, y: ArrayLike, of: Kind, slack: float = 1.0
    ) -> None:
        pumped = checks.choice("of", of, ("pumped", "direct")) == "pumped"
        self._scenario = scenario = mapped(scenario)
        self._pump, self._cycle = pump_for(scenario), scenario.cycle if pumped else None
        self._drive, self._slack = reduced_drive_of(scenario, resting=not pumped), slack
        axes = np.array(x, dtype=float), np.array(y, dtype=float)
        self._x, self._y = np.broadcast_arrays(*axes)
        box = np.array([(axis.min(), axis.max()) if axis.size else (0, 0) for axis in axes], float)
        self._pump.check_points(np.reshape(np.meshgrid(*box), (2, 4)))
        # Diamonds are solved at every point. Their slope dI/dV would show the seams of patches.
        diamonds = self._pump.bias.varies and not pumped
        self._box, self._patches = box, Patches(self._pump, box, wanted=not diamonds)
        # If nothing drives a current, a solve would give only rounding.
        self._idle = not pumped and self._pump.in_equilibrium(self._drive)
        least = _LEAST_BIAS * max(1, self._pump.lattice.stiffness.max())
        # On an axis of the bias, the current is exactly 0 up to this bias, and not its rounding.
        self._least_bias = least if diamonds and self._drive.law.detailed_balance else 0
        if not pumped and self._drive.law.detailed_balance and 0 < abs(self._drive.bias) < least:
            unit = scenario.device.units.bias
            raise OutOfReachError(
                f"{term('drive.bias')} must be at least {least / unit.size:.2g} {unit.name} for a "
                "map of the direct current, or rounding would spoil it. Raise it: far below k_BT "
                "the current is in proportion to it."
            )

    def effort(self) -> float:
        """About how long `run` takes, in seconds on a laptop. It solves a few points to tell."""
        count, patches = self._x.size, self._patches.count
        solves = min(count, patches * _SOLVES_PER_PATCH / self._slack**0.3) if patches else count
        solving = 0 if self._idle else solves * self._effort_per_point
        return solving + _SECONDS_PER_POINT * count + _SECONDS_TO_START

    @cached_property
    def _effort_per_point(self) -> float:
        most = 0.0
        for point in self._sample().T[:_PILOTS]:
            most = max(most, self._plan(point[:, None]).effort)
            if most > _COSTLY:
                break
        return most

    def run(self, report: Progress = unreported) -> CurrentMap:
        if (seconds := self.effort()) > _MAX_EFFORT:
            raise OutOfReachError(
                f"This map would take about {seconds / 60:.0f} minutes. Ask for fewer points or a "
                "smaller part of the plane, or make the cycle smaller or simpler."
            )
        count = self._x.size
        current: Floats = np.empty(count)
        # Progress weighs the points that are solved against those that are written, by their time.
        writing, solved = _SECONDS_PER_POINT * count / seconds, 0
        for settled in self._fit_patches():
            solved += settled
            report((1 - writing) * solved / count)
        for index, points in self._chunks():
            if self._idle:
                current[index] = np.where(self._defined(points), 0.0, np.nan)
                continue
            current[index] = self._patches.values(points)
            defined = self._defined(points)
            current[index][defined & (np.abs(self._pump.bias.at(points)[0]) < self._least_bias)] = 0
            missing = np.flatnonzero(np.isnan(current[index]) & defined)
            report(((1 - writing) * solved + writing * index.start) / count)
            # Each part takes a second or less, as far as `seconds` tells.
            for part in _in_parts(missing, min(_SOLVED_TOGETHER, count / seconds)):
                current[index.start + part] = self._plan(points[:, part]).current
                solved += len(part)
                report(((1 - writing) * solved + writing * index.start) / count)
        report(1.0)
        unit = self._scenario.device.units.current
        accuracy = self._accuracy(current) / unit.size
        current /= unit.size
        current = current.reshape(self._x.shape)
        return CurrentMap(
            current=current,
            unit=unit.name,
            notices=self._notices(),
            accuracy=accuracy,
            points=(self._x, self._y),
            made_for=self._scenario,
        )

    def _accuracy(self, current: Floats) -> float:
        """A bound on the numerical error of the whole map, in reduced units."""
        largest = np.fmax.reduce(np.abs(current), initial=0, keepdims=True)
        if self._cycle:
            return _WORST_ERROR * float(self._tolerance(largest)[0])
        least = least_direct_current(self._pump, self._drive, self._sample())
        scale = least[np.isfinite(least)].max(initial=largest[0])
        return _WORST_ERROR * self._slack * _TOLERANCE * float(scale)

    def _fit_patches(self) -> Iterator[int]:
        """Yields, round by round, how many more points can be interpolated."""
        patches = self._patches
        if self._idle or not patches.count:
            return
        served = np.zeros(patches.count, dtype=np.int64)
        for _, points in self._chunks():
            served += np.bincount(patches.locate(points)[0], minlength=patches.count)
        used = np.flatnonzero(served)
        for part in _in_parts(used, min(len(used) / _ROUNDS, _SOLVED_TOGETHER / _SOLVES_PER_PATCH)):
            fitted = patches.fit(
                part, served[part], lambda p: self._plan(p).current, self._tolerance
            )
            yield int(served[fitted].sum())

    def _plan(self, points: Floats) -> Plan:
        return Plan(self._pump, self._drive, self._cycle, points, self._slack)

    def _tolerance(self, current: Floats) -> Floats:
        period = self._drive.period
        scale = charge_scale(current * period) / period if self._cycle else self._largest_direct
        return self._slack * _TOLERANCE * scale

    @cached_property
    def _largest_direct(self) -> Floats:
        """A lower bound on the map's largest direct current, which sets the tolerance.

        It comes from the map's own points, since a patch can reach far beyond them.
        """
        points = self._sample()
        least = least_direct_current(self._pump, self._drive, points)
        largest: Floats = np.maximum(np.abs(self._plan(points).current).max(), least)
        return largest

    def _points(self, index: slice | Ints) -> Floats:
        return np.array([self._x.flat[index], self._y.flat[index]])

    def _chunks(self) -> Iterator[tuple[slice, Floats]]:
        for index in in_blocks(self._x.size, _CHUNK):
            yield index, self._points(index)

    def _sample(self) -> Floats:
        """Some of the points at which the current is defined, the same in every run."""
        size = self._x.size
        count = min(size, int(np.clip(size // 64, *_SAMPLES)))
        points = self._points(np.random.default_rng(0).choice(size, count, replace=False))
        return points[:, self._defined(points)]

    def _defined(self, points: Floats) -> Bools:
        """Where no coupling is negative and at most one is closed, all along the cycle."""
        pump, cycle, slope = self._pump, self._cycle, self._pump.couplings.slope
        if not (cycle and pump.couplings.varies):
            return pump.defined(points)
        alpha, defined = pump.alpha(points), np.ones(points.shape[1], dtype=bool)
        for r, s in itertools.combinations_with_replacement(range(len(slope)), 2):
            # The least of α_r + α_s on the cycle. It may reach 0 only if they are the same.
            both = slope[r] + slope[s]
            dip = both @ cycle.working_point - cycle.span(both)[0]
            least, rounding = alpha[r] + alpha[s] - dip, 1e-12 * dip
            defined &= least >= -rounding if r == s else least > rounding
        return defined

    def _notices(self) -> tuple[Notice, ...]:
        cycle = self._cycle
        reach = cycle.bounding_box() - np.array(cycle.working_point)[:, None] if cycle else 0
        notices = validity_notices(
            self._scenario, "driven" if cycle else "direct", self._box + reach
        )
        if not (cycle or self._pump.is_biased(self._drive)):
            return (*notices, _NO_BIAS if self._idle else _NOISE_ALONE)
        return (*notices, _NO_COTUNNELLING) if self._drive.cotunnelling else tuple(notices)


def _in_parts(index: Ints, size: float) -> list[Ints]:
    step = max(1, int(size))
    return [index[first : first + step] for first in range(0, len(index), step)]
