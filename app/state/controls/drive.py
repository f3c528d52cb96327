"""The controls of the drive, and of the optimiser's limits."""

from dataclasses import replace
from typing import Any

import numpy as np

from physics import Circuit, Drive, Scenario

from ...notation.axes import ENERGY_UNIT, axes_of
from .kinds import LAB_ONLY, Bind, Binding, Choice, Control, Slider, Switch

_SPEED_DOC = "How fast the cycle runs. Too slow, electrons leak; too fast, they miss hops."
_SLEW_DOC = "The fastest change that a signal may make: {}. Left empty, there is no limit."


def _drive_or_new(scenario: Scenario) -> Drive:
    if scenario.drive:
        return scenario.drive
    if isinstance(scenario.device, Circuit):
        return Drive(frequency=4e6, cotunnelling=True)
    return Drive(omega=0.01, cotunnelling=scenario.device.states == "all")


def _speed(scenario: Scenario) -> Binding:
    return Binding(
        "driven" if scenario.drive else "adiabatic",
        lambda speed: replace(
            scenario, drive=_drive_or_new(scenario) if speed == "driven" else None
        ),
    )


def _field(name: str, **in_lab: Any) -> Bind:
    """`in_lab` is its look for a circuit. Setting it gives an adiabatic scenario a drive."""

    def bind(scenario: Scenario) -> Binding | None:
        is_circuit = isinstance(scenario.device, Circuit)
        if name == ("omega" if is_circuit else "frequency"):
            return None

        def apply(value: Any) -> Scenario:
            return replace(scenario, drive=replace(_drive_or_new(scenario), **{name: value}))

        look = in_lab if is_circuit else {}
        if scenario.drive is None:
            return Binding(None, apply, **look, group="")
        return Binding(getattr(scenario.drive, name), apply, **look)

    return bind


def _cotunnelling(scenario: Scenario) -> Binding | None:
    binding = _field("cotunnelling")(scenario)
    if binding and scenario.device.states != "all":
        binding.look["disabled"] = "Cotunnelling needs all states."
    return binding


def _drift(scenario: Scenario) -> Binding | None:
    binding, axis = _field("drift")(scenario), axes_of(scenario)[0]
    if binding and scenario.drive:
        # A file may give each axis its own; the slider shows the larger, and sets both.
        binding.value = float(np.max(scenario.drive.drift or 0)) or None
        reach = float(np.ptp(scenario.cycle.bounding_box()[0])) / 2 or axis.step
        binding.look |= {"unit": axis.own_unit, "shown_unit": axis.unit, "scale": axis.scale}
        binding.look["softbounds"] = 0, reach
    return binding


DRIVE: dict[str, Control] = {
    "speed": Choice(
        _speed,
        label="Speed",
        doc="Adiabatic is the paper's limit of slow driving. Driven adds a frequency and a bias, "
        "and gives the error per cycle.",
        group="drive",
        screens=("learn",),
        titles={"adiabatic": "Adiabatic", "driven": "Driven"},
    ),
    "frequency": Slider(
        _field("frequency"),
        label="f",
        doc=_SPEED_DOC,
        group="drive",
        screens=LAB_ONLY,
        unit="Hz",
        shown_unit="MHz",
        scale=1e-6,
        likely=(1.0, 2e10),
        softbounds=(1e4, 1e9),
        log=True,
    ),
    "omega": Slider(
        _field("omega"),
        label="ħΩ",
        doc=_SPEED_DOC,
        group="drive",
        screens=LAB_ONLY,
        unit=ENERGY_UNIT,
        softbounds=(1e-5, 1),
        log=True,
    ),
    "bias": Slider(
        _field(
            "bias",
            label="V",
            unit="V",
            shown_unit="µV",
            scale=1e6,
            likely=(1e-9, 0.1),
            softbounds=(-1e-4, 1e-4),
        ),
        label="eV",
        doc="The bias between the leads. A positive one pushes electrons to the right.",
        group="drive",
        screens=LAB_ONLY,
        unit=ENERGY_UNIT,
        softbounds=(-20, 20),
    ),
    "bandwidth": Slider(
        _field(
            "bandwidth",
            unit="Hz",
            shown_unit="MHz",
            scale=1e-6,
            likely=(1e3, 1e12),
            softbounds=(1e6, 1e10),
        ),
        label="Bandwidth",
        doc="The 3 dB point of the gate lines, which round and delay the signals. Left empty, "
        "the device sees what the generator plays.",
        group="drive",
        screens=LAB_ONLY,
        unit=ENERGY_UNIT,
        softbounds=(1e-3, 10),
        log=True,
        optional="none",
    ),
    "cotunnelling": Switch(
        _cotunnelling,
        label="Cotunnelling",
        doc="Electrons that cross several junctions at once, even in the blockade. In a real "
        "device it often sets the error.",
        group="drive",
        screens=LAB_ONLY,
        off="Left out",
        on="Included",
    ),
    "target": Slider(
        _field("target"),
        label="Target",
        doc="The intended charge per cycle. Left empty, it is the adiabatic charge, rounded.",
        group="limits",
        screens=LAB_ONLY,
        unit="e",
        softbounds=(-3, 3),
        optional="auto",
    ),
    "slew": Slider(
        _field(
            "slew",
            doc=_SLEW_DOC.format("1 V/ms is 1 mV/µs"),
            unit="V/s",
            shown_unit="V/ms",
            scale=1e-3,
            likely=(1e2, 5e7),
            softbounds=(1e3, 1e7),
        ),
        label="Slew",
        doc=_SLEW_DOC.format("in its unit per ħ/k_BT"),
        group="limits",
        screens=LAB_ONLY,
        softbounds=(0.01, 100),
        log=True,
        optional="none",
    ),
    "drift": Slider(
        _drift,
        label="Drift",
        doc="How far the cycle's centre may wander along each axis. The optimiser then lessens "
        "the worst error.",
        group="limits",
        screens=LAB_ONLY,
        softbounds=(0, 5),
        optional="none",
    ),
}
