"""The controls of a device in reduced units."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from physics import Device, Scenario
from physics.model.pump import coupling_names, gap_names

from ...notation.axes import ENERGY_UNIT, axes_of, explain, symbol
from .kinds import Choice, Slider, with_device, with_origin

_DEFAULT_CHARGING = 30.0
_DEFAULT_CUTOFF = 100.0


def device_controls(scenario: Scenario, device: Device) -> Iterator[Slider | Choice]:
    for part in (_model, _couplings, _charging, _gaps):
        yield from part(scenario, device)


def _model(scenario: Scenario, device: Device) -> Iterator[Choice]:
    islands = device.islands

    def charging(energy: float) -> object:
        return device.charging or energy * np.ones((islands, islands))

    def set_states(states: str) -> Scenario:
        return with_device(scenario, states=states, charging=charging(_DEFAULT_CHARGING))

    def set_order(order: str) -> Scenario:
        return with_device(
            scenario,
            order=int(order != "0"),
            correction_only=order == "correction",
            states="lowest",
            charging=charging(_DEFAULT_CUTOFF),
        )

    if islands == 1:
        yield Choice(
            key="order",
            group="device",
            label="Order",
            help="The order in α. Order 1 adds renormalization: tunnelling shifts the level.",
            value="correction" if device.correction_only else str(device.order),
            options={"0": "0", "1": "1", "correction": "Correction"},
            apply=set_order,
        )
    yield Choice(
        key="states",
        group="device",
        label="States",
        help="All charge states that matter, or the paper's: no extra electron, or one.",
        value=device.states,
        options={"all": "All", "lowest": f"Lowest {islands + 1}"},
        disabled="Order 1 has the lowest states only." if device.order else "",
        apply=set_states,
    )


def _with_parameter(scenario: Scenario, name: str, value: float) -> Scenario:
    """Set a parameter that no axis names."""
    field = name.split("_")[0]
    names = (gap_names if field == "delta" else coupling_names)(scenario.device.islands)
    values = list(getattr(scenario.device, field))
    values[names.index(name)] = value
    return with_device(scenario, **{field: values})


def _couplings(scenario: Scenario, device: Device) -> Iterator[Slider]:
    for name, value in zip(coupling_names(device.islands), device.alpha, strict=True):
        if name not in scenario.plane.parameters:
            yield Slider(
                key=name,
                group="device",
                label=symbol(name, device.islands),
                help=explain(name, device.islands),
                value=value,
                low=1e-4,
                high=0.1,
                log=True,
                may_be_zero=True,
                apply=partial(_with_parameter, scenario, name),
            )


def _charging(scenario: Scenario, device: Device) -> Iterator[Slider]:
    if device.charging is None:
        return
    matrix, islands = np.array(device.charging), device.islands
    unused = device.states == "lowest" and not device.order
    energy = partial(
        Slider,
        unit=ENERGY_UNIT,
        disabled="E_C does not enter with the lowest states at order 0." if unused else "",
    )

    def scale(value: float) -> Scenario:
        scaled = [[float(f"{u * value / matrix[0, 0]:.12g}") for u in row] for row in matrix]
        return with_device(scenario, charging=scaled)

    def set_entry(i: int, j: int, value: float) -> Scenario:
        changed = matrix.copy()
        changed[i, j] = changed[j, i] = value
        return with_device(scenario, charging=changed)

    low, high = (10.0 if device.order else (2.0, 2.0, 8.0, 15.0)[islands - 1]), 2000.0
    yield energy(
        key="charging",
        group="device",
        label="E_C",
        help="The charging energy over the temperature: lower means a warmer device."
        + (" It scales all charging energies together." if islands > 1 else ""),
        value=matrix[0, 0],
        low=low,
        high=high,
        log=True,
        apply=scale,
    )
    if unused or islands == 1:
        return
    for i, j in itertools.combinations_with_replacement(range(islands), 2):
        own = i == j
        paper = ("E_CL", "E_CM", "E_CR")[i + j] if islands == 2 else ""
        yield energy(
            key=f"charging_{i + 1}{j + 1}",
            group="device" if paper == "E_CM" else "more",
            label=paper or f"U_{i + 1}{j + 1}",
            help=f"The charging energy of island {i + 1} alone."
            if own
            else f"How strongly electrons on islands {i + 1} and {j + 1} repel each other.",
            value=matrix[i, j],
            low=low if own else 0.0,
            high=high if own else 1.9 * math.sqrt(matrix[i, i] * matrix[j, j]),
            log=own,
            apply=partial(set_entry, i, j),
        )


def _gaps(scenario: Scenario, device: Device) -> Iterator[Slider]:
    """The gaps that no axis names, and the origin of a mixed plane."""
    plane, axes = scenario.plane, axes_of(scenario)

    for name in gap_names(device.islands) + coupling_names(device.islands):
        is_gap, label = name.startswith("delta"), symbol(name, device.islands)
        gap = partial(Slider, key=name, label=label, unit=ENERGY_UNIT, low=-10.0, high=10.0)
        if name not in plane.parameters and is_gap:
            yield gap(
                group="point",
                help=explain(name, device.islands),
                value=device.delta[gap_names(device.islands).index(name)],
                apply=partial(_with_parameter, scenario, name),
            )
        elif name in plane.parameters and all(name != axis.parameter for axis in axes):
            kind = gap if is_gap else partial(gap, unit="", low=0.0, high=0.05)
            yield kind(
                group="more",
                help=f"{explain(name, device.islands)} This is its value at x = y = 0.",
                value=dict(plane.origin).get(name, 0.0),
                apply=partial(with_origin, scenario, name),
            )
