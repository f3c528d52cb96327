"""The controls of the optimiser's bounds, on x, on y and on the real gates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from physics import Polygon, Scenario
from physics.model.cycles.pulse_train import tidy
from physics.model.cycles.pulses import MAX_GATES
from physics.model.devices.device import MAX_ISLANDS, gap_names
from physics.model.editing.parameters import hides_gates
from physics.model.scenario import ranges_of, view_of
from physics.model.signals import gates_of

from ...notation.axes import axes_of, symbol
from .kinds import LAB_ONLY, Binding, Button, Control, Slider, Switch


def _bound(name: str, end: int, scenario: Scenario) -> Binding | None:
    ranges = ranges_of(scenario.bounds)
    if scenario.at_rest or not scenario.drive or name not in ranges:
        return None
    (low, high), axis = ranges[name], axes_of(scenario)[1 if name == "y" else 0]

    def apply(value: float) -> Scenario:
        return replace(scenario, bounds=ranges | {name: (low, value) if end else (value, high)})

    # The range of one end follows the other alone, so it holds still while its slider moves.
    shown = axis.symbol if name in ("x", "y") else symbol(name, scenario.device.islands)
    reach = 4 * float(np.ptp(scenario.cycle.bounding_box(), axis=1).max()) or high - low
    if name == "bias":
        reach = 2 * float(np.ptp(_in_view(scenario)[name]))
    return Binding(
        high if end else low,
        apply,
        label=f"{shown} {'to' if end else 'from'}",
        softbounds=(low, low + reach) if end else (high - reach, high),
        **axis.look,
    )


def _shape_bias(scenario: Scenario) -> Binding | None:
    """Bounds on the bias are what allows the optimiser to move it. They start as the map's."""
    if not (scenario.bias_on_axis and scenario.drive):
        return None
    ranges = ranges_of(scenario.bounds)
    allowed = ranges.pop("bias", None)

    def apply(wanted: bool) -> Scenario:
        bias = {"bias": allowed or _in_view(scenario)["bias"]} if wanted else {}
        return replace(scenario, bounds=(ranges | bias) or None)

    return Binding(bool(allowed), apply)


def _in_view(scenario: Scenario) -> dict[str, Sequence[float]]:
    """The range that the map shows of each signal that it moves."""
    view, gates = view_of(scenario), gates_of(scenario.device, scenario.plane)
    extremes = gates.extremes(Polygon([(x, y) for x in view.x for y in view.y])).tolist()
    ranges = zip(gates.names, extremes, strict=True)
    return {name: (low, high) for name, (low, high) in ranges if low < high}


def _set_bounds(scenario: Scenario) -> Binding | None:
    given = ranges_of(scenario.bounds)
    if scenario.at_rest or not scenario.drive or set(given) - {"bias"}:
        return None

    def apply(pressed: object) -> Scenario:
        if not scenario.cycle.is_loop:
            box = scenario.cycle.bounding_box()
            margin = 0.25 * np.ptp(box) or axes_of(scenario)[0].step
            ends = tidy(np.array([box.min() - margin, box.max() + margin]))
            return replace(scenario, bounds=dict.fromkeys(scenario.axes.parameters, ends))
        if not (hides_gates(scenario) or scenario.bias_on_axis):
            return replace(scenario, bounds=view_of(scenario))
        gates = {name: ends for name, ends in _in_view(scenario).items() if name != "bias"}
        return replace(scenario, bounds=gates | given)

    return Binding(False, apply)


def _drop_bounds(scenario: Scenario) -> Binding | None:
    if not (scenario.drive and set(ranges_of(scenario.bounds)) - {"bias"}):
        return None
    return Binding(False, lambda pressed: replace(scenario, bounds=None))


_SIGNALS = ("x", "y", *(f"V_g{k + 1}" for k in range(MAX_GATES)), *gap_names(MAX_ISLANDS), "bias")
BOUNDS: dict[str, Control] = {
    "shape_bias": Switch(
        _shape_bias,
        label="Shape",
        doc="Whether the optimiser may move the bias beyond the range that the cycle has now.",
        group="limits",
        screens=LAB_ONLY,
        off="Gate",
        on="Gate and bias",
    )
}
BOUNDS |= {
    f"{name}_{word}": Slider(
        partial(_bound, name, end),
        label=f"{name} {word}",
        doc="The optimiser keeps the cycle within this bound.",
        group="limits",
        screens=LAB_ONLY,
        softbounds=(-40, 40),
    )
    for name in _SIGNALS
    for end, word in enumerate(("from", "to"))
}
_button = partial(Button, group="limits", screens=LAB_ONLY)
BOUNDS["set_bounds"] = _button(
    _set_bounds,
    label="Set bounds",
    doc="Limits what the signals may take. Zooming the map alone limits nothing.",
)
BOUNDS["drop_bounds"] = _button(
    _drop_bounds,
    label="Remove the bounds",
    doc="The optimiser may then use all the room that it has round the cycle.",
)
