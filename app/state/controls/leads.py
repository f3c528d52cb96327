"""The controls of the leads. Those of a superconductor appear once the leads are one."""

from dataclasses import replace
from functools import partial
from typing import Any

from physics import Circuit, Leads, Scenario
from physics.model.devices.leads import USUAL_CHANNELS, USUAL_GAP
from physics.model.laws.rate_law import OHMIC

from ...notation.units import ENERGY_UNIT, slider_units
from .circuit import KELVIN
from .kinds import LAB_ONLY, Binding, Choice, Control, Slider

# A Device's first gap, in k_BT. It is about aluminium's at 100 mK.
_REDUCED_GAP = 23.0
# How a circuit's sliders differ from a device's
_IN_SI: dict[str, dict[str, Any]] = {
    "gap": slider_units("eV") | {"likely": (1e-6, 0.05), "softbounds": (2e-5, 5e-4)},
    "temperature": KELVIN,
}


def _with_leads(scenario: Scenario, **changes: Any) -> Scenario:
    """Only normal leads can have cotunnelling and noise, so any others turn both off."""
    leads, drive = replace(scenario.device.leads or Leads(), **changes), scenario.drive
    device = replace(scenario.device, leads=None if leads == Leads() else leads)
    if drive and device.rate_law is not OHMIC:
        drive = replace(drive, cotunnelling=False, noise=0)
    return replace(scenario, device=device, drive=drive)


def _kind(scenario: Scenario) -> Binding | None:
    device = scenario.device
    gap = device.leads.gap if device.leads else 0

    def apply(kind: str) -> Scenario:
        if kind == "normal":
            return _with_leads(scenario, gap=0, dynes=Leads.dynes, channels=None)
        usual = USUAL_GAP if isinstance(device, Circuit) else _REDUCED_GAP
        channels = USUAL_CHANNELS if device.states == "all" else None
        return scenario if gap else _with_leads(scenario, gap=usual, channels=channels)

    return None if device.order else Binding("superconducting" if gap else "normal", apply)


def _field(name: str, scenario: Scenario) -> Binding | None:
    device, leads = scenario.device, scenario.device.leads or Leads()
    if device.order or (name == "channels" and device.states != "all"):
        return None
    look = _IN_SI.get(name, {}) if isinstance(device, Circuit) else {}
    if name != "temperature" and not leads.gap:
        look = look | {"group": ""}
    if name == "temperature" and not (scenario.drive or scenario.bias_on_axis or leads.temperature):
        look = look | {"disabled": "It acts only on a driven pump."}
    return Binding(getattr(leads, name), lambda new: _with_leads(scenario, **{name: new}), **look)


def _slider(name: str, group: str = "more", **attributes: Any) -> Slider:
    return Slider(partial(_field, name), group=group, screens=LAB_ONLY, **attributes)


LEADS: dict[str, Control] = {
    "leads": Choice(
        _kind,
        label="Leads",
        doc="Superconducting leads let an electron pass only once it gains their gap. One island "
        "between them is a hybrid turnstile.",
        group="more",
        screens=LAB_ONLY,
        titles={"normal": "Normal", "superconducting": "Superconducting"},
    ),
    "leads_gap": _slider(
        "gap",
        label="Δ_S",
        doc="The leads' superconducting gap. About 200 µeV is usual for aluminium.",
        group="device",
        unit=ENERGY_UNIT,
        softbounds=(1, 100),
    ),
    "leads_dynes": _slider(
        "dynes",
        label="γ",
        doc="The Dynes parameter: the share of the states that is left in the middle of the gap. "
        "Electrons leak through them.",
        softbounds=(1e-8, 1e-2),
        log=True,
        may_be_zero=True,
    ),
    "leads_channels": _slider(
        "channels",
        label="Channels",
        doc="A junction's effective number of channels. The fewer it has, the more Andreev pairs "
        "tunnel. Left empty, none do.",
        softbounds=(10, 1e4),
        log=True,
        optional="no pairs",
    ),
    "leads_temperature": _slider(
        "temperature",
        label="Leads' T",
        doc="The leads' own temperature. In a superconductor it stands for stray quasiparticles. "
        "Left empty, it is that of the islands.",
        unit="T",
        softbounds=(0.2, 5),
        log=True,
        optional="as T",
    ),
}
