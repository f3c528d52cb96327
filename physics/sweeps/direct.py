"""Many direct currents at once, by the maps' solver.

That solver varies the two axes of a plane. So we give a scenario at rest the plane of those gates,
or of that gate and the bias, which a sweep varies.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from physics.base import Floats, Notice
from physics.driven.maps.plan import Plan
from physics.kinetics.validity import validity_notices
from physics.model.cycles.plane import Plane
from physics.model.devices.device import Device
from physics.model.drive import reduce_drive
from physics.model.editing.parameters import plane_name_of, value_of
from physics.model.editing.settings import Point, setting_of
from physics.model.pump import pump_of
from physics.model.scenario import Scenario, drive_of

# A map aims at three digits. With this share of its tolerances, it keeps the states that the driven
# solver's eight digits need.
_SLACK = 1e-6
# With more islands, the points of a batch share too few states for it to be quicker.
_MOST_ISLANDS = 2


def batched_names(scenario: Scenario, names: Iterable[str]) -> dict[str, str]:
    """The settings that a batch can vary, at most two, each with its name in a plane."""
    device, drive = scenario.device, scenario.drive
    if not scenario.at_rest or device.islands > _MOST_ISLANDS or (drive and drive.cotunnelling):
        return {}
    movable = [*device.pulsable_names, "bias"]
    found = {name: plane_name_of(scenario, name) for name in names}
    return dict([(name, axis) for name, axis in found.items() if axis in movable][:2])


def direct_currents(
    first: Scenario, batched: Mapping[str, str], rows: Sequence[Mapping[str, Point]]
) -> tuple[Floats, tuple[Notice, ...]]:
    """The currents at points that differ from the `first` only in the `batched` settings."""
    device, drive = first.device, drive_of(first)
    # A Device's sweep counts energies in k_BT of the present temperature, and `first` in its own.
    heated = [name for name in rows[0] if setting_of(first, name).name == "temperature"]
    warmer = rows[0][heated[0]] if heated and isinstance(device, Device) else 1.0
    axes = {axis: np.divide([row[name] for row in rows], warmer) for name, axis in batched.items()}
    if len(axes) == 1:
        other = device.pulsable_names[0] if "bias" in axes else "bias"
        axes[other] = np.full(len(rows), value_of(first, other))
    origin = {name: value for name, value in first.plane.origin if name not in axes}
    (x, y), points = axes, np.array(list(axes.values()))
    pump = pump_of(device, Plane(x, y, origin))
    pump.check_points(points)
    reduced = reduce_drive(
        device, replace(drive, bias=0) if "bias" in axes else drive, at_rest=True
    )
    currents = Plan(pump, reduced, None, points, _SLACK).current / device.units.current.size
    if reduced.law.detailed_balance:
        currents = np.where(axes.get("bias", drive.bias), currents, 0.0)  # and not its rounding
    return currents, tuple(validity_notices(first, "driven"))
