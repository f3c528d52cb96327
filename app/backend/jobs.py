"""The computations behind the page. Their arguments are the cache's keys."""

from dataclasses import dataclass

import numpy as np

from physics import Circuit, Device, Drive, Plane, PumpedCharge, Scenario, View
from physics.adiabatic.charge import cross_check, effort, line_charge, unchecked_charge
from physics.adiabatic.mean_density import energy_step, mean_density, widest_step
from physics.base import Floats
from physics.kinetics.diamonds import blockade_regions
from physics.kinetics.stability import Region, stability_regions
from physics.model.cycles.cycle import Cycle
from physics.model.devices.device import MAX_ENERGY
from physics.model.editing.sketch import ALPHA_STEP
from physics.model.pump import Pump, pump_of
from physics.model.scenario import open_part

MAP_SIZE = 256
# About five seconds of work; the command line allows more.
_PAGE_POINTS = 8_000_000
# About a tenth of a second, which is not worth a message of its own.
_QUICK_POINTS = 150_000
# Per (k_BT)². A fainter map is mostly numerical noise, which must not fill the colour scale.
_FAINTEST = 1e-4


@dataclass(frozen=True)
class DensityMap:
    view: View
    density: Floats  # [y, x], each pixel's mean
    scale: float  # where the colours end
    resolved: bool  # False if the honeycomb is finer than the pixels
    regions: tuple[Region, ...]
    diamonds: bool = False  # whether the bias is an axis, so that there are regions but no density


def density_map(
    device: Device | Circuit, plane: Plane, view: View, size: int, diagram: bool = True
) -> DensityMap:
    pump = pump_of(device, plane)
    view = open_part(pump, view)
    if pump.bias.varies:
        diamonds = tuple(blockade_regions(pump, view)) if diagram else ()
        return DensityMap(view, np.zeros((size, size)), 1.0, True, diamonds, diamonds=True)
    step = energy_step(pump, view, size)
    # A first, coarse picture may blur what the full one has to resolve.
    resolved = (
        step <= widest_step(pump) * (1 if size == MAP_SIZE else 3) and step * size < 10 * MAX_ENERGY
    )
    values = mean_density(pump, view, size) if resolved else np.full((2, 2), np.nan)
    regions = tuple(stability_regions(pump, view)) if resolved and diagram else ()
    return DensityMap(view, values, _colour_scale(pump, values), resolved, regions)


def _colour_scale(pump: Pump, values: Floats) -> float:
    sizes = np.abs(np.nan_to_num(values, posinf=0, neginf=0))
    peak = sizes.max()
    if np.count_nonzero(pump.couplings.slope.any(axis=1)) > 1:
        # The density diverges where two junctions close; that corner must not bleach the rest.
        most = np.quantile(sizes[::3, ::3], 0.97)
        peak = most if peak > 3 * most else peak
    rates = pump.energy_rate + np.abs(pump.couplings.slope).max(axis=0) / ALPHA_STEP
    return float(f"{max(peak, _FAINTEST * rates.prod()):.3g}")


def surroundings(view: View) -> View:
    """The view and as much again on each side: as far as a dragged cycle can reach."""
    return View(*((2 * low - high, 2 * high - low) for low, high in (view.x, view.y)))


def exact_charge(
    device: Device | Circuit, plane: Plane, cycle: Cycle, drive: Drive | None = None
) -> PumpedCharge:
    """By both routes if that is quick. Else by the line alone, and `checked_charge` must follow."""
    scenario = Scenario(device, plane, cycle, drive=drive)
    unchecked = unchecked_charge(scenario)
    # The budget counts states in proportion, but the time grows about as their square.
    result = cross_check(scenario, unchecked, int(_QUICK_POINTS / effort(pump_of(device, plane))))
    return result if result.cross_checked else unchecked


def checked_charge(
    device: Device | Circuit, plane: Plane, cycle: Cycle, unchecked: PumpedCharge
) -> PumpedCharge:
    return cross_check(Scenario(device, plane, cycle), unchecked, _PAGE_POINTS)


def charge_spread(
    device: Device | Circuit, plane: Plane, cycle: Cycle, blur: tuple[float, ...]
) -> float:
    """How far the charge moves if the honeycomb is off by `blur` along x and along y."""
    shifts = np.vstack([np.zeros(2), np.diag(blur), -np.diag(blur)])
    own, *others = (line_charge(Scenario(device, plane, cycle.shifted(s))) for s in shifts)
    return float(np.linalg.norm(np.abs(np.subtract(others, own)).reshape(2, 2).max(axis=0)))
