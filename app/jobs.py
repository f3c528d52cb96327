"""The computations behind the page. Their arguments are the cache's keys."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from physics import Device, Plane, PumpedCharge, Scenario, View, pumped_charge
from physics.cycle import Cycle
from physics.device import MAX_ENERGY
from physics.mean_density import energy_step, mean_density, widest_step
from physics.pump import pump_of
from physics.scenario import open_part
from physics.stability import Region, stability_regions

MAP_SIZE = 256
# About five seconds of work; the command line allows more.
_PAGE_POINTS = 8_000_000


@dataclass(frozen=True)
class DensityMap:
    view: View
    density: NDArray[np.float32]  # [y, x], each pixel's mean
    resolved: bool  # False if the honeycomb is finer than the pixels
    regions: tuple[Region, ...]


def density_map(device: Device, plane: Plane, view: View, size: int) -> DensityMap:
    pump = pump_of(device, plane)
    view = open_part(pump, view)
    step = energy_step(pump, view, size)
    resolved = step <= widest_step(pump) and step * size < 10 * MAX_ENERGY
    values = mean_density(pump, view, size) if resolved else np.full((2, 2), np.nan)
    regions = tuple(stability_regions(pump, view)) if resolved else ()
    with np.errstate(over="ignore"):
        return DensityMap(view, values.astype(np.float32), resolved, regions)


def surroundings(view: View) -> View:
    """The view and as much again on each side: as far as a dragged cycle can reach."""
    return View(*((2 * low - high, 2 * high - low) for low, high in (view.x, view.y)))


def exact_charge(device: Device, plane: Plane, cycle: Cycle) -> PumpedCharge:
    return pumped_charge(Scenario(device, plane, cycle), max_points=_PAGE_POINTS)
