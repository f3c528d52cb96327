"""The controls of the drive, and of the optimiser's limits."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from physics import Circuit, Drive, Scenario, View
from physics.driven.charge import drive_of
from physics.model.scenario import bounds_of, pump_for

from ...notation.axes import ENERGY_UNIT, axes_of
from .kinds import Button, Choice, Slider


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
