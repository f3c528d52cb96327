"""How fast a cycle is run, and against what bias."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from physics.base import Floats, ScenarioError, checks, term
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.devices.lattice import hops
from physics.model.devices.units import Unit
from physics.model.laws.charge_noise import TYPICAL_NOISE, ChargeNoise
from physics.model.laws.rate_law import OHMIC, RateLaw

# The range of the angular frequency, in k_BT/ħ. Outside it, rounding would reach the seventh digit
# of the charge.
SLOWEST, FASTEST = 1e-12, 1e6
MAX_BIAS = 1e4  # in k_BT
# In e/√Hz. With more noise, an offset charge wanders by whole electrons within a measurement.
MAX_NOISE = 0.1
# In Hz. If a bandwidth is below this and also far below the frequency, the user probably meant MHz,
# so we refuse it.
_LEAST_BANDWIDTH = 1e3
# Two groups of a Drive's fields. AIMS say what the pump should achieve, and do not change how it
# runs. TIMING matters only if there is a cycle. A cache leaves a group out of its key where it
# cannot affect the result. All other fields are always part of the key.
AIMS, TIMING = ("target", "slew", "drift"), ("omega", "frequency", "bandwidth")


@dataclass(frozen=True, kw_only=True)
class Drive:
    """How fast the cycle runs, against what bias, and what else a real pump meets.

    For a Device give `omega`, and for a Circuit `frequency`; without a cycle, neither.

    omega: the angular frequency ħΩ/k_BT.
    frequency: in Hz.
    bias: μ_L − μ_R in k_BT, or in V for a Circuit. A positive one pushes electrons rightwards.
        Leave it out if an axis of the plane is the bias.
    target: the intended charge; by default the adiabatic one, rounded, or a turnstile's.
    slew: for the optimiser, the fastest change of x, of y and of each of a Circuit's gates; per
        second for a Circuit, else per ħ/k_BT.
    cotunnelling: whether electrons may cross several junctions at once. It needs all states.
    bandwidth: the 3 dB point of a one-pole low-pass filter on every signal, in the unit of
        `frequency` or `omega`.
    drift: for the optimiser, how far the cycle's centre may wander: one distance for both axes,
        or (along x, along y). For pulses, one for all gates or one for each.
    noise: the 1/f noise of each island's offset charge, in e/√Hz at 1 Hz. About 1e-3 is typical.
        It needs all states.

    >>> import islandpump as ip
    >>> drive = ip.Drive(frequency=4e6, bias=10e-6, cotunnelling=True)  # 4 MHz and 10 µV
    >>> round(drive.period * 1e9)  # in ns
    250
    """

    # The units in braces differ between a Device and a Circuit, and come from its `units`.
    omega: Annotated[float | None, "k_BT/ħ"] = None
    frequency: Annotated[float | None, "Hz"] = None
    bias: Annotated[float, "{bias.name}"] = 0.0
    target: float | None = None
    slew: float | None = None
    cotunnelling: bool = False
    bandwidth: Annotated[float | None, "{speed.name}"] = None
    drift: float | Sequence[float] | None = None
    noise: Annotated[float, "e/√Hz"] = 0.0

    def __post_init__(self) -> None:
        checks.store(
            self,
            bias=checks.number("drive.bias", self.bias),
            cotunnelling=checks.flag("drive.cotunnelling", self.cotunnelling),
            drift=_drift(self.drift),
            noise=checks.number("drive.noise", self.noise),
        )
        if not 0 <= self.noise <= MAX_NOISE:
            raise ScenarioError(
                f"{term('drive.noise')} must be from 0 to {MAX_NOISE:g} e/√Hz, but is "
                f"{self.noise:g}. A typical one is {TYPICAL_NOISE:g}."
            )
        for name in ("omega", "frequency", "target", "slew", "bandwidth"):
            if getattr(self, name) is None:
                continue
            value = checks.number(f"drive.{name}", getattr(self, name))
            if value <= 0 and name != "target":
                raise ScenarioError(f"{term(f'drive.{name}')} must be positive, but is {value:g}.")
            checks.store(self, **{name: value})

    @property
    def speed(self) -> float:
        """`frequency` or `omega`, whichever is given; 0 without a cycle."""
        return self.frequency or self.omega or 0.0

    @property
    def period(self) -> float:
        """In s, or in ħ/k_BT."""
        return 1 / self.frequency if self.frequency else 2 * math.pi / (self.omega or math.nan)

    def drift_along(self, axes: int) -> Floats:
        """One distance for each axis; zeros without a drift."""
        if np.ndim(self.drift or 0.0) and np.size(self.drift or 0.0) != axes:
            raise ScenarioError(
                f"drive.drift must hold {axes} numbers (one for each axis or pulsed gate) or be a "
                f"single one, but holds {np.size(self.drift or 0.0)}."
            )
        return np.broadcast_to(np.array(self.drift or 0.0), axes).copy()


def _drift(value: object) -> float | tuple[float, ...] | None:
    if value is None:
        return None
    read = checks.numbers if isinstance(value, list | tuple | np.ndarray) else checks.number
    drift = read("drive.drift", value)
    if drift == ():
        raise ScenarioError("drive.drift must be a number or hold some, but is empty.")
    if np.min(drift) < 0:
        raise ScenarioError(
            f"{term('drive.drift')} must be 0 or more, but is {checks.quote(value)}."
        )
    return drift


@dataclass(frozen=True)
class ReducedDrive:
    """A drive as the solvers take it, in reduced units."""

    period: float  # in ħ/k_BT
    bias: float  # in k_BT; 0 if it is on an axis, so ask `Pump.bias_at`
    gap_shift: Floats  # what the leads' voltages add to each gap
    cotunnelling: bool = False
    response_time: float = 0.0  # the gate lines' time constant, in periods
    law: RateLaw = OHMIC  # of single hops


def check_bias(name: str, bias: float, unit: Unit) -> None:
    if abs(bias) * unit.size > MAX_BIAS:
        slip = f" That looks like a slip of units: for {bias:g} µV, write {bias * 1e-6:g}."
        raise ScenarioError(
            f"{name} must be within ±{MAX_BIAS / unit.size:.2g} {unit.name}, but is "
            f"{bias:g}.{slip if unit.name == 'V' else ''}"
        )


def reduce_drive(device: Device | Circuit, drive: Drive, *, at_rest: bool = False) -> ReducedDrive:
    """The drive in reduced units. Raises ScenarioError if it does not suit the device."""
    period = _resting_period(device, drive) if at_rest else _period(device, drive)
    bias, unit = drive.bias, device.units.bias
    check_bias(term("drive.bias"), bias, unit)
    if drive.cotunnelling and device.states != "all":
        raise ScenarioError(
            'drive.cotunnelling needs "states": "all", since it passes through states beyond the '
            "lowest. Use all states, with device.charging, or turn cotunnelling off."
        )
    shift = device.gaps_per_bias * bias
    lines, law = _response_time(drive), _rate_law(device, drive)
    return ReducedDrive(period, bias * unit.size, shift, drive.cotunnelling, lines, law)


def allows_cotunnelling(device: Device | Circuit) -> bool:
    """Its formulas need all charge states, and normal metals at one temperature."""
    return device.states == "all" and device.rate_law is OHMIC


def _rate_law(device: Device | Circuit, drive: Drive) -> RateLaw:
    """The device's own law for single hops, or the Ohmic one with the drive's charge noise."""
    law = device.rate_law
    if law is not OHMIC and (drive.noise or drive.cotunnelling):
        name = "drive.noise" if drive.noise else "drive.cotunnelling"
        raise ScenarioError(
            f"{term(name)} must be off for this {device.key}, since its formula holds only for "
            "normal metals at one temperature"
            + (f", and {term('leads.gap')} is not 0." if law.gap else ", which its leads are not.")
        )
    if not drive.noise:
        return law
    if device.states != "all":
        raise ScenarioError(
            'drive.noise needs "states": "all", since it lifts electrons to states beyond the '
            "lowest. Use all states, with device.charging, or set the noise to 0."
        )
    # A hop's cost changes by this much for each electron of offset charge on each island.
    sensitivity = hops(device.islands) @ device.reduced.stiffness
    return ChargeNoise(drive.noise**2 * (sensitivity**2).sum(axis=1))


def _period(device: Device | Circuit, drive: Drive) -> float:
    name, unit = device.speed_name, device.units.speed
    (other,) = {"omega", "frequency"} - {name}
    if getattr(drive, name) is None or getattr(drive, other) is not None:
        raise ScenarioError(
            f"drive must have the key {name!r}, in {unit.name}, and no {other!r} for a "
            f"{device.key}."
        )
    omega = drive.speed * unit.size
    if not SLOWEST <= omega <= FASTEST:
        raise ScenarioError(
            f"{term(f'drive.{name}')} must be from {SLOWEST / unit.size:.2g} to "
            f"{FASTEST / unit.size:.2g} {unit.name}, but is {drive.speed:g}."
        )
    return 2 * math.pi / omega


def _resting_period(device: Device | Circuit, drive: Drive) -> float:
    """The period for a pump at rest, in ħ/k_BT.

    The solver treats such a pump as a periodic one, so we are free to choose its period. One that
    lasts for some hundred hops loses the fewest digits to rounding.
    """
    for name in (*TIMING, *AIMS):
        if getattr(drive, name) is not None:
            raise ScenarioError(
                f"drive.{name} needs a plane and a cycle. Add them, or remove it for the direct "
                "current."
            )
    return 100 / max(device.reduced.alpha)


def _response_time(drive: Drive) -> float:
    """The gate lines' time constant, in periods; 0 if their bandwidth is unlimited."""
    if drive.bandwidth is None:
        return 0.0
    if drive.frequency and drive.bandwidth < min(_LEAST_BANDWIDTH, drive.frequency / 100):
        raise ScenarioError(
            f"{term('drive.bandwidth')} is {drive.bandwidth:g} Hz, far below the frequency. That "
            f"looks like a slip of units: for {drive.bandwidth:g} MHz, write "
            f"{drive.bandwidth * 1e6:g}."
        )
    if drive.bandwidth < 1e-15 * drive.speed:
        raise ScenarioError(
            f"{term('drive.bandwidth')} must be at least 1e-15 of the frequency, but is "
            f"{drive.bandwidth:g}."
        )
    return drive.speed / (2 * math.pi * drive.bandwidth)
