"""The same kind of pump with another number of islands, or other signals on its gates."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from physics.base import ScenarioError
from physics.model.cycles.cycle import Sines
from physics.model.cycles.plane import Plane
from physics.model.cycles.pulse_train import train_of
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import MAX_ISLANDS, Device
from physics.model.editing.parameters import value_of
from physics.model.pump import pump_of
from physics.model.scenario import Scenario, diamond_width, view_around


def with_islands(scenario: Scenario, islands: int) -> Scenario:
    """Islands are dropped from the right, or added there as copies of the last one.

    With one or two islands, a loop is kept if it is still valid for the new device. Otherwise one
    island gets a line over its diamonds, and more islands get a train of pulses. Sines stay sines,
    and become those of such a train.
    """
    if not 1 <= islands <= MAX_ISLANDS:
        raise ScenarioError(f"A pump must have 1 to {MAX_ISLANDS} islands, not {islands}.")
    if islands == scenario.device.islands:
        return scenario
    device = scenario.device.resized(islands)
    # A second island would pump nothing under one gate and the bias.
    if islands <= 2 and scenario.cycle.is_loop and not (islands == 2 and scenario.bias_on_axis):
        with suppress(ScenarioError):
            return replace(scenario, device=device)
    if islands == 1:
        return on_diamonds(scenario, device)
    pulsed = with_pulses(scenario, device)
    return with_sines(pulsed) if isinstance(scenario.cycle, Sines) else pulsed


def with_sines(scenario: Scenario) -> Scenario:
    """For a cycle on gates: each signal's mean and fundamental, with the first at the phase 0."""
    path, times = scenario.cycle.pieces(), (np.arange(720) + 0.5) / 720
    signals = path.point(*path.locate(times))
    waves = 2 * signals @ np.exp(-2j * np.pi * times) / len(times)
    # The levels keep four digits, as a generator's dial does.
    digits = 3 - int(np.floor(np.log10(np.abs(signals).max() or 1)))
    offset, amplitude = signals.mean(axis=1).round(digits), np.abs(waves).round(digits)
    phase = np.angle(waves * waves[0].conj(), deg=True).round(1)
    sines = Sines(*np.array([offset, amplitude, phase]).tolist(), gates=scenario.axes.parameters)
    return replace(scenario, cycle=sines)


def on_diamonds(scenario: Scenario, device: Device | Circuit | None = None) -> Scenario:
    """One island in the plane of its gate and the bias, under a sine from one diamond to the next.

    The line lies at the drive's bias if there is one, or else where a turnstile works best.
    """
    device, drive = device or scenario.device, scenario.drive
    plane = Plane(device.pulsable_names[0], "bias")
    pump, volt = pump_of(device, plane), device.units.bias.size
    spacing = diamond_width(pump)
    bias = (drive and drive.bias) or _rounded((pump.law.gap or spacing / 5) / volt)
    by_gate, by_bias = pump.gaps.slope[0]
    period = spacing / abs(by_gate)
    # The line's middle is where two charge states are equally likely.
    middle = -(pump.gaps.origin[0] + by_bias * bias) / by_gate
    middle = round((middle % period if device.gate_names else middle), 3 - int(np.log10(period)))
    if drive:
        drive = None if scenario.at_rest else replace(drive, bias=0.0, target=None, drift=None)
    cycle = Sines((middle, bias), (_rounded(period / 2), 0), (0, 0))
    line = Scenario(device, plane, cycle, drive=drive)
    return replace(line, view=view_around(line))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def with_pulses(scenario: Scenario, device: Device | Circuit | None = None) -> Scenario:
    """The scenario with a standard train of pulses as its cycle, and perhaps another device.

    If the cycle was a train already, its overlap and its time at rest are kept.
    """
    drive = scenario.drive
    if drive and scenario.bias_on_axis and not device:
        drive = replace(drive, bias=value_of(scenario, "bias"))
    device = device or scenario.device
    train = device.standard_train()
    if before := train_of(scenario.cycle):
        train = replace(train, overlap=before.overlap, rest=before.rest)
    if drive:
        alike = not scenario.cycle.is_loop and drive.drift is not None
        drift = float(np.max(drive.drift or 0)) if alike else None
        drive = None if scenario.at_rest else replace(drive, target=None, drift=drift)
    return Scenario(device, Plane(), train.pulses(), drive=drive)
