"""The charge pumped in one adiabatic cycle."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from physics.adiabatic.area_integral import area_integral
from physics.adiabatic.line_integral import line_integral
from physics.adiabatic.quadrature import Integral, OverBudgetError
from physics.base import Notice, Weight
from physics.base.digits import right_digits
from physics.base.summary import Summarised, Summary
from physics.kinetics.engine import EXACT_WINDOW
from physics.kinetics.fields import density
from physics.kinetics.validity import validity_notices
from physics.model.cycles.cycle import Cycle
from physics.model.cycles.shape import MANY_VERTICES
from physics.model.planar import MAX_MAP_ISLANDS, has_plane, in_plane, is_mappable
from physics.model.pump import Pump
from physics.model.scenario import Scenario, ScenarioLike, pump_for, scenario_of

# The two integrals may differ by this many electrons, or by this share of a charge above 1.
_AGREEMENT = 1e-8
_OUT_OF_REACH = Notice(
    "line_integral_only",
    Weight.REMARK,
    "The area integral is out of reach: the cycle encloses too many peaks, or one too thin. "
    "The charge given is the line integral alone.",
)
_TOO_LONG = Notice(
    "line_integral_only",
    Weight.REMARK,
    f"The area integral is limited to {MAX_MAP_ISLANDS} islands with all states. The charge given "
    "is the line integral alone.",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class PumpedCharge(Summarised):
    """Electrons moved from the left lead to the right per cycle, at zero bias.

    charge: Brouwer's area integral. If that is out of reach, `cross_checked` is False, a notice
        says so, and this is the line integral. So it is, without a notice, for pulses that lie in
        no plane and thus enclose no area.
    line_integral: the same charge from the emissivity along the cycle.
    weak_pumping: the density at the cycle's centre times its signed area; NaN if undefined.
    uncertainty: an estimate of the numerical error of `charge`, never less than the
        difference of the two routes.
    notices: where the scenario leaves the model's validity, in sentences that each have a `code`.
    """

    charge: float
    line_integral: float
    weak_pumping: float
    uncertainty: float
    cross_checked: bool
    notices: tuple[Notice, ...]

    def _summary(self) -> Summary:
        error, route = self.uncertainty, "" if self.cross_checked else ", by the line integral"
        rows = {"charge": f"{right_digits(self.charge, error, 10)} electrons per cycle{route}"}
        if self.cross_checked:
            rows["line integral"] = right_digits(self.line_integral, error, 10)
        if math.isfinite(self.weak_pumping):
            rows["weak pumping"] = f"{right_digits(self.weak_pumping, error, 6)} (density × area)"
        rows["uncertainty"] = f"{error:.1g} (numerical)"
        return Summary("PumpedCharge", rows.items(), self.notices)


def pumped_charge(scenario: ScenarioLike, *, max_points: int = 30_000_000) -> PumpedCharge:
    """The electrons that one very slow cycle moves from the left lead to the right.

        Q = ∬ w B dx dy = ∮ A · dX

    B is the `density` and A the `emissivity`. The winding number w counts how often the cycle goes
    counter-clockwise round a point. Both integrals are computed, so that each checks the other. The
    pump has no bias, and its drive is ignored: `driven_charge` gives Q at a real frequency.

    max_points: bounds the area integral's work. Each point counts for more in a device with many
        charge states. Beyond it, the result is the line integral alone, and has a notice.

    The result is a `PumpedCharge`, whose numbers are in electrons per cycle.

    A circle with a radius of 10 k_BT round the triple point pumps almost one electron:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> result = ip.pumped_charge(pump)
    >>> round(result.charge, 6), round(result.line_integral, 6)
    (0.994463, 0.994463)
    """
    scenario = scenario_of(scenario)
    return cross_check(scenario, unchecked_charge(scenario), max_points)


def unchecked_charge(scenario: Scenario) -> PumpedCharge:
    """The first half of `pumped_charge`: the line integral, its uncertainty and the notices."""
    planar = has_plane(scenario)
    scenario = in_plane(scenario) if planar else scenario
    pump, cycle = pump_for(scenario), scenario.cycle
    line = _line_round(pump, cycle)
    weak = float(density(scenario, *cycle.center)) * cycle.area if planar else math.nan
    return PumpedCharge(
        charge=line.value + 0.0,
        line_integral=line.value + 0.0,
        weak_pumping=weak + 0.0,
        uncertainty=max(line.error, _truncation(pump, cycle)),
        cross_checked=False,
        notices=tuple(validity_notices(scenario)),
    )


def cross_check(scenario: Scenario, unchecked: PumpedCharge, max_points: int) -> PumpedCharge:
    """The second half: adds the area integral to the result of `unchecked_charge`."""
    if not has_plane(scenario):
        return unchecked
    scenario = in_plane(scenario)
    pump, notices = pump_for(scenario), unchecked.notices
    if not is_mappable(scenario):
        return replace(unchecked, notices=(*notices, _TOO_LONG))
    try:
        area = area_integral(pump, scenario.cycle, int(max_points / effort(pump)))
    except OverBudgetError:
        return replace(unchecked, notices=(*notices, _OUT_OF_REACH))
    difference = abs(area.value - unchecked.line_integral)
    if not difference <= _AGREEMENT * max(1, abs(unchecked.line_integral)):
        text = (
            f"The area integral and the line integral differ by {difference:.1e}. "
            "Trust only the digits they share."
        )
        notices += (Notice("integrals_differ", Weight.GRAVE, text),)
    return replace(
        unchecked,
        charge=area.value + 0.0,
        uncertainty=max(area.error, unchecked.uncertainty, difference),
        cross_checked=True,
        notices=notices,
    )


def effort(pump: Pump) -> float:
    """How much one point counts towards `max_points`."""
    return max(1, pump.lattice.count(20) / 10)


def line_charge(scenario: Scenario) -> float:
    """The charge by the quicker route alone."""
    return _line_round(pump_for(scenario), scenario.cycle).value


def _line_round(pump: Pump, cycle: Cycle) -> Integral:
    if cycle.vertex_count > MANY_VERTICES:
        return _line_round_waveform(pump, cycle)
    return line_integral(pump, cycle.pieces())


@lru_cache(maxsize=1)
def _line_round_waveform(pump: Pump, cycle: Cycle) -> Integral:
    """Cached, since it is slow and a driven pump asks for it several times."""
    return line_integral(pump, cycle.pieces())


def _truncation(pump: Pump, cycle: Cycle) -> float:
    """An estimate of the error from the states that are left out, in electrons.

    Both integrals leave out the same states, so their difference does not show it.
    """
    if not cycle.is_loop:
        return 1000 * math.exp(-EXACT_WINDOW)
    alpha = pump.couplings.extremes(cycle)
    by_alpha = np.abs(pump.couplings.slope).max(axis=0) / alpha.max()
    area = abs(cycle.area) * (pump.energy_rate + by_alpha).prod()
    return float(10 * math.exp(-EXACT_WINDOW) * min(area, 100))
