"""How many digits of a driven pump's numbers are right."""

import math
from typing import NamedTuple

from physics.driven.solver.reach import is_long
from physics.model.cycles.shape import MANY_VERTICES
from physics.model.devices.units import Unit, Units
from physics.model.drive import ReducedDrive
from physics.model.scenario import Scenario

# An error per cycle below this is lost in rounding and in the states that are left out.
LEAST_ERROR = 1e-12
# The same for a direct current, in units of α e k_BT/ħ with the largest α.
_LEAST_CURRENT = 1e-12
# The numerical error of a driven charge, per electron
_DRIVEN_ERROR = 2e-8
# The same with noise. A long pump leaves out states, and may be off by `_SHARE_OF_SLIPS` times the
# error per cycle that noise causes.
_NOISY_ERROR, _SHARE_OF_SLIPS = 4e-7, 0.02


class Accuracy(NamedTuple):
    """The numerical errors of a result's charge and current, and its scenario's units."""

    charge: float = _DRIVEN_ERROR
    current: float = 0.0
    units: Units = Units(time=Unit(""), current=Unit(""))


def accuracy_of(
    scenario: Scenario, drive: ReducedDrive, charge: float, by_noise: float
) -> Accuracy:
    """`by_noise` is the part of the error per cycle that noise causes, or a bound on it."""
    device, size = scenario.device, max(1, abs(charge))
    if scenario.at_rest:
        least = _LEAST_CURRENT * max(device.reduced.alpha) / device.units.current.size
        return Accuracy(current=least, units=device.units)
    if drive.law.weakened(0) is drive.law:
        # No state is left out on purpose. The solver's tolerances are wider for a waveform.
        error = _DRIVEN_ERROR * size * (10 if scenario.cycle.vertex_count > MANY_VERTICES else 1)
    elif not is_long(device.islands):
        error = _NOISY_ERROR * size
    else:
        error = max(_NOISY_ERROR * size, _SHARE_OF_SLIPS * by_noise)
    per_electron = 1 / (drive.period * device.units.current.size)
    return Accuracy(error, error * per_electron, device.units)


def error_digits(error: float) -> str:
    """An error per cycle to two figures. The model itself is off by about α ln E_C of it."""
    if error < LEAST_ERROR:
        return f"< {LEAST_ERROR:g}"
    mantissa, exponent = f"{error:.1e}".split("e")
    if -3 <= int(exponent) <= 1:
        return f"{error:.{1 - int(exponent)}f}"
    return f"{mantissa}e{int(exponent)}"


def hold_time_digits(time: float, units: Units) -> str:
    """Two figures, like an error."""
    if math.isinf(time):
        return "unlimited"
    return f"{float(f'{time:.2g}'):g} {units.time.name}"
