"""The controls of the drive, and of the optimiser's limits."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from physics import Circuit, Drive, Scenario
from physics.model.drive import allows_cotunnelling
from physics.model.laws.charge_noise import TYPICAL_NOISE
from physics.model.scenario import drive_of

from ...notation.axes import axes_of, explain
from ...notation.units import ENERGY_UNIT, slider_units
from .kinds import LAB_ONLY, Bind, Binding, Choice, Control, Slider, Switch, when_running
from .point import parameter

_SPEED_DOC = "How fast the cycle runs. Too slow, electrons leak; too fast, they miss hops."
_SLEW_DOC = "The fastest change that a signal may make: {}. Left empty, there is no limit."
# A new drive's omega or frequency
_FIRST_SPEED = {"omega": 0.01, "frequency": 4e6}
# The settings that act on a direct current.
_AT_REST = ("bias", "cotunnelling", "noise")


def drive_or_new(scenario: Scenario) -> Drive:
    if scenario.at_rest:
        return drive_of(scenario)
    name, allowed = scenario.device.speed_name, allows_cotunnelling(scenario.device)
    fields: dict[str, Any] = {name: _FIRST_SPEED[name], "cotunnelling": allowed}
    if allowed and isinstance(scenario.device, Circuit):
        fields["noise"] = TYPICAL_NOISE
    return scenario.drive or Drive(**fields)


def _speed(scenario: Scenario) -> Binding | None:
    if scenario.bias_on_axis and scenario.drive:
        return None  # Such a cycle has no adiabatic limit to return to.

    def apply(speed: str) -> Scenario:
        return replace(scenario, drive=drive_or_new(scenario) if speed == "driven" else None)

    if scenario.bias_on_axis:
        return Binding("adiabatic", apply, titles={"adiabatic": "Not set", "driven": "Driven"})
    return Binding("driven" if scenario.drive else "adiabatic", apply)


def _field(name: str, **in_si: Any) -> Bind:
    """`in_si` is its look for a circuit. Setting it gives an adiabatic scenario a drive."""

    def bind(scenario: Scenario) -> Binding | None:
        if name in _FIRST_SPEED and name != scenario.device.speed_name:
            return None
        if scenario.at_rest and name not in _AT_REST:
            return None

        def apply(value: Any) -> Scenario:
            return replace(scenario, drive=replace(drive_or_new(scenario), **{name: value}))

        look = in_si if isinstance(scenario.device, Circuit) else {}
        if scenario.drive is None and not scenario.at_rest:
            return Binding(None, apply, **look, group="")
        return Binding(getattr(drive_of(scenario), name), apply, **look)

    return bind


def _bias(scenario: Scenario) -> Binding | None:
    """The drive's, or else where the cycle lies along the axis of the bias."""
    in_si = {"label": "V", "likely": (1e-9, 0.1), "softbounds": (-1e-4, 1e-4), **_IN_MICROVOLTS}
    if not (scenario.bias_on_axis and (binding := parameter("bias", scenario))):
        binding = _field("bias", **in_si)(scenario)
        if binding and (leads := scenario.device.leads) and leads.gap:
            # A turnstile works best near a bias of the gap, and leaks from twice that on.
            binding.look = binding.look | {"softbounds": (-2.5 * leads.gap, 2.5 * leads.gap)}
    elif isinstance(scenario.device, Circuit):
        binding.look = in_si | binding.look
    return binding


def _beyond_single_hops(name: str, title: str, scenario: Scenario) -> Binding | None:
    binding = _field(name)(scenario)
    if binding and scenario.device.states != "all":
        binding.look["disabled"] = f"{title} needs all states."
    elif binding and not allows_cotunnelling(scenario.device):
        trait = "have a gap" if scenario.device.rate_law.gap else "are not at T"
        binding.look["disabled"] = f"Off, as the leads {trait}."
    return binding


def _noise(scenario: Scenario) -> Binding | None:
    binding = _beyond_single_hops("noise", "Charge noise", scenario)
    if binding and binding.value == TYPICAL_NOISE:
        binding.look["remark"] = "typical"
    return binding


def _drift(scenario: Scenario) -> Binding | None:
    binding, axis = _field("drift")(scenario), axes_of(scenario)[0]
    if binding and scenario.drive:
        # A file may give each axis its own; the slider shows the larger, and sets both.
        binding.value = float(np.max(scenario.drive.drift or 0)) or None
        reach = float(np.ptp(scenario.cycle.bounding_box()[0])) / 2 or axis.step
        binding.look |= axis.look | {"softbounds": (0, reach)}
    return binding


_drive_slider = partial(Slider, group="drive", screens=LAB_ONLY)
_speed_slider = partial(_drive_slider, doc=_SPEED_DOC, log=True)
_limit_slider = partial(Slider, group="limits", screens=LAB_ONLY)
_IN_MHZ, _IN_MICROVOLTS = slider_units("Hz"), slider_units("V", is_bias=True)

DRIVE: dict[str, Control] = {
    "speed": Choice(
        when_running(_speed),
        label="Speed",
        doc="Adiabatic is the paper's limit of slow driving. Driven adds a frequency and a bias, "
        "and gives the error per cycle.",
        group="drive",
        screens=("learn",),
        titles={"adiabatic": "Adiabatic", "driven": "Driven"},
    ),
    "frequency": _speed_slider(
        _field("frequency"), label="f", likely=(1.0, 2e10), softbounds=(1e4, 1e9), **_IN_MHZ
    ),
    "omega": _speed_slider(_field("omega"), label="ħΩ", unit=ENERGY_UNIT, softbounds=(1e-5, 1)),
    "bias": _drive_slider(
        _bias,
        label="eV",
        doc=explain("bias", 1),
        unit=ENERGY_UNIT,
        softbounds=(-20, 20),
    ),
    "bandwidth": _drive_slider(
        _field("bandwidth", likely=(1e3, 1e12), softbounds=(1e6, 1e10), **_IN_MHZ),
        label="Bandwidth",
        doc="The 3 dB point of the gate lines, which round and delay the signals. Left empty, "
        "the device sees what the generator plays.",
        unit=ENERGY_UNIT,
        softbounds=(1e-3, 10),
        log=True,
        optional="none",
    ),
    "cotunnelling": Switch(
        partial(_beyond_single_hops, "cotunnelling", "Cotunnelling"),
        label="Cotunnelling",
        doc="Electrons that cross several junctions at once, even in the blockade. In a real "
        "device it often sets the error.",
        group="drive",
        screens=LAB_ONLY,
        off="Left out",
        on="Included",
    ),
    "noise": _drive_slider(
        _noise,
        label="Noise",
        doc="The 1/f noise of each island's offset charge, at 1 Hz. It lifts electrons over the "
        f"blockade, and sets the error of long pumps. {TYPICAL_NOISE:g} is typical, and 0 "
        "leaves it out.",
        unit="e/√Hz",
        softbounds=(1e-5, 1e-2),
        log=True,
        may_be_zero=True,
    ),
    "target": _limit_slider(
        _field("target"),
        label="Target",
        doc="The intended charge per cycle. Left empty, it is the adiabatic charge, rounded, "
        "or a turnstile's plateau.",
        unit="e",
        softbounds=(-3, 3),
        optional="auto",
    ),
    "slew": _limit_slider(
        _field(
            "slew",
            doc=_SLEW_DOC.format("1 V/ms is 1 mV/µs"),
            likely=(1e2, 5e7),
            softbounds=(1e3, 1e7),
            **slider_units("V/s"),
        ),
        label="Slew",
        doc=_SLEW_DOC.format("in its unit per ħ/k_BT"),
        softbounds=(0.01, 100),
        log=True,
        optional="none",
    ),
    "drift": _limit_slider(
        when_running(_drift),
        label="Drift",
        doc="How far the cycle's centre may wander along each axis. The optimiser then lessens "
        "the worst error.",
        softbounds=(0, 5),
        optional="none",
    ),
}
