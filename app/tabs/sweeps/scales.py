"""A setting as the axis of a plot: its name and unit on the page, and the range that suits it."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from physics import Scenario
from physics.base import Floats
from physics.model.editing.settings import Setting, setting_of, settings_of
from physics.model.scenario import pump_for

from ...charts.chart import Limits
from ...notation.axes import axes_of
from ...notation.quantities import read_number
from ...notation.units import shown_unit
from ...state.controls import CONTROLS

SPEEDS = ("frequency", "omega")


@dataclass(frozen=True)
class Scale:
    """Values are in the scenario's unit. Multiplied by `factor`, they are in `unit`."""

    name: str
    word: str
    unit: str
    factor: float
    now: float
    log: bool = False

    @property
    def label(self) -> str:
        return f"{self.word}  ({self.unit})" if self.unit else self.word

    def text(self, value: float, digits: int = 4) -> str:
        return f"{float(f'{value * self.factor:.{digits}g}'):zg} {self.unit}".strip()

    def read(self, field: str, text: str) -> float:
        # The reader converts an SI unit itself, and leaves a number in any other as it is.
        one = read_number(field, "1", self.unit) * self.factor
        return float(f"{read_number(field, text, self.unit) / one:.15g}")

    def read_list(self, field: str, text: str) -> list[float]:
        """A lone comma between two digits is a decimal one, as everywhere on the page."""
        gap = r"\s*;\s*|,?\s+(?=[-+−.0-9])|,(?![0-9])|(?<![0-9]),"
        if re.search(r",[^,;\s]*,", text):
            gap = r"\s*[,;]\s*"
        parts = re.split(gap, text.strip(" ,;"))
        # A unit at the end holds for the bare numbers too, as in "100, 200 kHz".
        unit = re.sub(r".*[0-9]", "", parts[-1])
        return [self.read(field, part + unit * part[-1:].isdigit()) for part in parts]

    def spread(self, low: float, high: float, count: int) -> Floats:
        return (np.geomspace if self.log else np.linspace)(low, high, count)


def _slider(scenario: Scenario, name: str) -> dict[str, Any]:
    """The label and the range of the sidebar's slider for a setting, if it has one."""
    name = "E_CM" if name == "charging_12" else name.replace(".", "_")
    control: Any = CONTROLS.get(name) or CONTROLS.get(f"{name}_0")
    if not hasattr(control, "softbounds"):
        return {}
    look = binding.look if (binding := control.bind(scenario)) else {}
    return {"label": control.label, "softbounds": control.softbounds, **look}


def scale_of(scenario: Scenario, name: str) -> Scale:
    return _scale(scenario, setting_of(scenario, name))


def _scale(scenario: Scenario, setting: Setting) -> Scale:
    name = setting.name
    word = {"alpha": "Coupling", "delta": "Gap"}.get(name, setting.label)
    unit, factor = shown_unit(setting.unit, is_bias=name == "bias")
    if name == "temperature" and not scenario.device.gate_names:
        unit = "× the present"
    elif name in ("x", "y"):
        word = axes_of(scenario)["xy".index(name)].symbol
    elif of_signal := re.fullmatch(r"cycle\.(offset|amplitude|phase)\[([0-9])\]", name):
        word = f"{of_signal[1].capitalize()} of {axes_of(scenario)[int(of_signal[2])].symbol}"
    elif name[-1].isdigit():
        word = _slider(scenario, name).get("label", word)
    return Scale(name, word, unit, factor, setting.value, setting.in_ratios)


@lru_cache(maxsize=8)
def menu(scenario: Scenario) -> list[tuple[str, str]]:
    """Each setting's name and its word. An axis that is one parameter is offered once."""
    words = {each.name: _scale(scenario, each).word for each in settings_of(scenario)}
    for k, axis in enumerate(() if scenario.at_rest else axes_of(scenario)):
        if axis.parameter:
            words.pop("xy"[k : k + 1], None)
            words.pop(f"cycle.offset[{k}]", None)
    if not scenario.device.leads:
        words = {name: word for name, word in words.items() if not name.startswith("leads.")}
    return list(words.items())


def usual_range(scenario: Scenario, scale: Scale) -> Limits:
    name, now = scale.name, scale.now
    if name in SPEEDS and not scenario.at_rest:
        # From a ten-thousandth of the slowest junction's rate to ten times it.
        alpha = pump_for(scenario).couplings.extremes(scenario.cycle)[:, 1]
        rate = 2 * math.pi * alpha[alpha > 0].min() / scenario.device.units.speed.size
        return min(1e-4 * rate, now / 2 or math.inf), max(10 * rate, 2 * now)
    if name == "bias":
        reach = float(f"{_bias_reach(scenario) / scenario.device.units.bias.size:.2g}")
        return -reach, reach
    if name in ("x", "y"):
        reach = 0.6 * np.ptp(scenario.cycle.bounding_box(), axis=1)["xy".index(name)]
        reach = reach or abs(now) / 2 or 1 / scale.factor
        return now - reach, now + reach
    if name == "temperature":
        return 0.25 * now, 2.5 * now
    if "amplitude" in name or name == "size":
        return 0.0, (4 if has_gap(scenario) else 2) * now or 1 / scale.factor
    if scale.unit == "°":
        return -180.0, 180.0
    low, high = _slider(scenario, name).get("softbounds", (0.0, 1 / scale.factor))
    if not 0 < abs(now) < math.inf:
        return low or (1e-3 * high if scale.log else 0.0), high
    if low < 0:
        return now - (high - low) / 2, now + (high - low) / 2
    return (now / 10, now * 10) if scale.log else (now - abs(now) / 2, now + abs(now) / 2)


def usual_values(scenario: Scenario, scale: Scale) -> list[float]:
    """For three curves, of which the middle one has the present value."""
    low, high = usual_range(scenario, scale)
    if not 0 < abs(scale.now) < math.inf or scale.unit == "°":
        return list(scale.spread(low, high, 5)[1:4])
    return [scale.now * share for share in ((0.25, 1, 4) if scale.log else (0.75, 1, 1.25))]


def has_gap(scenario: Scenario) -> bool:
    return bool(scenario.device.leads and scenario.device.leads.gap)


def _bias_reach(scenario: Scenario) -> float:
    """In k_BT: a bias that overcomes the cycle's own swing of the gaps, or else the blockade."""
    device = scenario.device.reduced
    leads = 2.5 * device.leads.gap if device.leads else 0.0
    if not scenario.at_rest:
        swing = np.diff(pump_for(scenario).gaps.extremes(scenario.cycle)).max()
        return float(max(0.6 * swing, leads, 2))
    blockade = np.trace(device.stiffness) if device.states == "all" else np.abs(device.delta).sum()
    return float(leads + max(2 * blockade, 10))
