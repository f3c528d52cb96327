"""The controls of a circuit, in the lab's units."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from physics import Circuit, Scenario
from physics.model.circuit import PLAUSIBLE

from ...notation.axes import axes_of, junction_names
from .kinds import Slider, with_device, with_origin

# Each kind's unit, the power of ten shown, and the range in which a bare number is believed.
_RESISTANCE: dict[str, Any] = {"unit": "kΩ", "scale": 1e-3, "likely": (1e3, 1e8)}
_CAPACITANCE: dict[str, Any] = {"unit": "aF", "scale": 1e18, "likely": PLAUSIBLE["capacitance"][:2]}


def circuit_controls(scenario: Scenario, circuit: Circuit) -> Iterator[Slider]:
    islands = circuit.islands

    def setter(field: str, current: Any, index: Any, value: float) -> Scenario:
        values = np.array(current or [0.0] * islands)
        values[index] = value
        return with_device(scenario, **{field: values.tolist()})

    def slider(field: str, current: Any, index: Any, **options: Any) -> Slider:
        value = np.array(current or [0.0] * islands)[index]
        key = "_".join([field, *map(str, np.ravel(index))])
        return Slider(key=key, value=value, apply=partial(setter, field, current, index), **options)

    yield Slider(
        key="temperature",
        group="device",
        label="T",
        help="The electrons' temperature, which is often above the fridge's.",
        value=circuit.temperature,
        low=0.01,
        high=0.5,
        log=True,
        unit="mK",
        scale=1e3,
        likely=(1e-3, 20.0),
        apply=lambda value: with_device(scenario, temperature=value),
    )
    capacitor: Callable[..., Slider] = partial(
        slider, group="more", may_be_zero=True, **_CAPACITANCE
    )
    for r, name in enumerate(junction_names(islands)):
        yield slider(
            "resistance",
            circuit.resistance,
            r,
            group="device",
            label=f"R_{name}",
            low=3e4,
            high=1e7,
            log=True,
            help="A junction's tunnel resistance. The Circuit tab shows which.",
            **_RESISTANCE,
        )
        yield capacitor(
            "capacitance",
            circuit.capacitance,
            r,
            label=f"C_{name}",
            low=1e-17,
            high=2e-15,
            log=True,
            help="A junction's capacitance. The Circuit tab shows which.",
        )
    gates = circuit.gates.tolist()
    for i, k in np.ndindex(circuit.gates.shape):
        yield capacitor(
            "gate_capacitance",
            gates,
            (i, k),
            label=f"C_g{i + 1}{k + 1}",
            low=0.0,
            high=1e-16,
            help=f"The capacitance between island {i + 1} and gate {k + 1}"
            + (": cross-talk." if i != k else "."),
        )
    for i in range(islands):
        yield capacitor(
            "ground_capacitance",
            circuit.ground_capacitance,
            i,
            label=f"C_0{i + 1}",
            low=0.0,
            high=5e-16,
            help=f"The capacitance between island {i + 1} and the ground.",
        )
        yield slider(
            "offset_charge",
            circuit.offset_charge,
            i,
            group="more",
            label=f"n_0{i + 1}",
            low=-1.0,
            high=1.0,
            unit="e",
            help=f"The offset charge of island {i + 1}, from stray charges nearby.",
        )
    for name in circuit.gate_names:
        if all(name != axis.parameter for axis in axes_of(scenario)):
            yield Slider(
                key=name,
                group="more",
                label=name,
                help="This gate's voltage at x = y = 0.",
                value=dict(scenario.plane.origin).get(name, 0.0),
                low=-0.01,
                high=0.01,
                unit="mV",
                scale=1e3,
                apply=partial(with_origin, scenario, name),
            )
