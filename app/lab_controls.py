"""The controls of a circuit, of the drive, and of the optimiser's limits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from app.axes import ENERGY_UNIT, axes_of, junction_names
from app.control_types import Button, Choice, Slider, with_device, with_origin
from physics import Circuit, Drive, Scenario, View
from physics.circuit import PLAUSIBLE
from physics.driven import drive_of
from physics.scenario import bounds_of, pump_for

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


def drive_controls(scenario: Scenario) -> Iterator[Slider | Choice | Button]:
    drive, in_lab = scenario.drive, isinstance(scenario.device, Circuit)
    fresh = Drive(frequency=4e6) if in_lab else Drive(omega=0.01)
    yield Choice(
        key="speed",
        group="cycle",
        label="Speed",
        help="Adiabatic is the paper's limit of slow driving. Driven adds a frequency and a bias, "
        "and gives the error per cycle.",
        value="driven" if drive else "adiabatic",
        options={"adiabatic": "Adiabatic", "driven": "Driven"},
        apply=lambda speed: replace(
            scenario, drive=(drive or fresh) if speed == "driven" else None
        ),
    )
    if not drive:
        return

    def set_field(field: str, value: Any) -> Scenario:
        return replace(scenario, drive=replace(drive_of(scenario), **{field: value}))

    def slider(field: str, lab: dict[str, Any], reduced: dict[str, Any], **shared: Any) -> Slider:
        options: dict[str, Any] = {"group": "cycle", "apply": partial(set_field, field)} | shared
        return Slider(
            key=field, value=getattr(drive, field) or 0.0, **options, **(lab if in_lab else reduced)
        )

    yield slider(
        "frequency" if in_lab else "omega",
        {
            "label": "f",
            "low": 1e4,
            "high": 1e9,
            "unit": "MHz",
            "scale": 1e-6,
            "likely": (1.0, 2e10),
        },
        {"label": "ħΩ", "low": 1e-5, "high": 1.0, "unit": ENERGY_UNIT},
        help="How fast the cycle runs. Too slow, electrons leak; too fast, they miss hops.",
        log=True,
    )
    yield slider(
        "bias",
        {
            "label": "V",
            "low": -1e-4,
            "high": 1e-4,
            "unit": "µV",
            "scale": 1e6,
            "likely": (1e-9, 0.1),
        },
        {"label": "eV", "low": -20.0, "high": 20.0, "unit": ENERGY_UNIT},
        help="The bias between the leads. A positive one pushes electrons to the right.",
    )
    yield slider(
        "target",
        {},
        {},
        group="limits",
        label="Target",
        unit="e",
        low=-3.0,
        high=3.0,
        optional="auto",
        help="The intended charge per cycle. Left empty, it is the adiabatic charge, rounded.",
        apply=lambda value: set_field("target", value or None),
    )
    yield slider(
        "slew",
        {"low": 1e3, "high": 1e7, "unit": "V/ms", "scale": 1e-3, "likely": (1e2, 5e7)},
        {"low": 0.01, "high": 100.0},
        group="limits",
        label="Slew",
        log=True,
        may_be_zero=True,
        optional="none",
        help="The fastest change that either signal may make: "
        + ("1 V/ms is 1 mV/µs." if in_lab else "in its unit per ħ/k_BT.")
        + " Left empty, there is no limit.",
        apply=lambda value: set_field("slew", value or None),
    )
    yield from _bounds(scenario)


def _bounds(scenario: Scenario) -> Iterator[Slider | Button]:
    view = bounds_of(scenario)
    box = np.array([view.x, view.y])

    def set_bound(index: tuple[int, int], value: float) -> Scenario:
        changed = box.copy()
        changed[index] = value
        return replace(scenario, bounds=View(*changed.tolist()))

    rates = pump_for(scenario).energy_rate
    for k, axis in enumerate(axes_of(scenario)):
        reach = 40 / rates[k] if rates[k] else 0.02
        for end, word in enumerate(("from", "to")):
            middle = scenario.cycle.center[k]
            yield Slider(
                key=f"{'xy'[k]}_{word}",
                group="limits",
                label=f"{axis.symbol} {word}",
                help="A bound for the optimiser. Until you set one, they are the map's edges.",
                value=box[k, end],
                low=middle - reach * (1 - end),
                high=middle + reach * end,
                unit=axis.unit,
                scale=axis.scale,
                apply=partial(set_bound, (k, end)),
            )
    if scenario.bounds:
        yield Button(
            key="follow_view",
            group="limits",
            label="Use the map's edges as bounds",
            help="The bounds then follow the map as you pan and zoom.",
            apply=lambda: replace(scenario, bounds=None),
        )
