"""The controls of the chain's length, and of a pulse on each gate."""

from dataclasses import replace
from functools import partial

from physics import Drive, Scenario, ScenarioError
from physics.model.cycles.pulse_train import PulseTrain, train_of
from physics.model.devices.device import MAX_ISLANDS
from physics.model.editing.cross_talk import cancel_cross_talk
from physics.model.editing.parameters import value_of, with_value
from physics.model.editing.resizing import on_diamonds, with_islands, with_pulses
from physics.model.editing.settings import with_settings
from physics.model.planar import has_plane, mapped

from ...notation.axes import axes_of
from ...notation.units import ENERGY_UNIT
from ..viewport import with_fixed_view
from .drive import drive_or_new
from .kinds import (
    LAB_ONLY,
    Binding,
    Button,
    Choice,
    Control,
    Slider,
    Switch,
    on_timeline,
    when_running,
)


def _running(scenario: Scenario) -> Scenario:
    """With a drive if the bias is on an axis, since such a cycle has no charge without one."""
    return replace(scenario, drive=drive_or_new(scenario)) if scenario.bias_on_axis else scenario


def _islands(scenario: Scenario) -> Binding:
    def apply(count: int) -> Scenario:
        resized = with_islands(scenario, count)
        # From the diamonds, two islands stay on a map.
        return _on_a_map(resized) if scenario.bias_on_axis and count == 2 else _running(resized)

    return Binding(scenario.device.islands, apply)


def _on_a_map(scenario: Scenario) -> Scenario:
    if has_plane(scenario):
        return with_fixed_view(mapped(scenario))
    return _running(on_diamonds(scenario)) if scenario.device.islands == 1 else mapped(scenario)


def _pulsed(scenario: Scenario) -> Binding:
    pulsed = not scenario.cycle.is_loop

    def apply(wanted: bool) -> Scenario:
        if wanted == pulsed:
            return scenario
        return with_pulses(scenario) if wanted else _on_a_map(scenario)

    # Pulses on two gates are a loop in a plane, and one island has its diamonds. Others have none.
    has_map = has_plane(scenario) or scenario.device.islands == 1
    titles = {False: "Loop", True: scenario.cycle.key.capitalize() if pulsed else "Pulses"}
    return Binding(pulsed, apply, group="cycle" if has_map else "", titles=titles)


def _at_rest(scenario: Scenario) -> Binding:
    def apply(wanted: bool) -> Scenario:
        if wanted == scenario.at_rest:
            return scenario
        if not wanted and scenario.device.islands == 1:
            return _on_a_map(scenario)
        if not wanted:
            running = with_pulses(scenario)
            return with_fixed_view(mapped(running)) if has_plane(running) else running
        old = scenario.drive or Drive()
        drive = Drive(cotunnelling=old.cotunnelling, noise=old.noise)
        resting = Scenario(scenario.device, drive=drive)
        for name in (*scenario.device.movable_names, "bias"):
            resting = with_value(resting, name, value_of(scenario, name))
        return resting

    return Binding(scenario.at_rest, apply, group="cycle" if scenario.at_rest else "more")


def _of_train(name: str, scenario: Scenario) -> Binding | None:
    train = train_of(scenario.cycle)
    if train is None:
        return None
    binding = Binding(getattr(train, name), lambda value: with_settings(scenario, {name: value}))
    if name == "height":
        binding.look = axes_of(scenario)[0].look | {"softbounds": _heights(scenario, train)}
    return binding


def _heights(scenario: Scenario, train: PulseTrain) -> tuple[float, float]:
    """Round the height that induces one electron."""
    try:
        usual = abs(scenario.device.standard_train().height)
    except ScenarioError:
        usual = abs(train.height)
    return (0.2 * usual, 1.8 * usual) if train.height > 0 else (-1.8 * usual, -0.2 * usual)


def _plain_pulses(scenario: Scenario) -> Binding | None:
    if train_of(scenario.cycle):
        return None
    return Binding(False, lambda pressed: replace(with_pulses(scenario), bounds=scenario.bounds))


def _cancel_cross_talk(scenario: Scenario) -> Binding | None:
    if not scenario.cycle.rests:
        return None
    try:
        cancelled = cancel_cross_talk(scenario)
        reason = "They are cancelled." if cancelled == scenario else ""
    except ScenarioError as error:
        cancelled, reason = scenario, str(error)
    return Binding(False, lambda pressed: cancelled, disabled=reason)


ISLANDS: dict[str, Control] = {
    "islands": Choice(
        _islands,
        label="Islands",
        doc="Each further junction makes cotunnelling rarer. From three islands on, each gate "
        "gets a pulse in turn. One island opens on its Coulomb diamonds.",
        group="device",
        screens=LAB_ONLY,
        titles={count: str(count) for count in range(1, MAX_ISLANDS + 1)},
    )
}

PULSES: dict[str, Control] = {
    "at_rest": Switch(
        _at_rest,
        label="Gates",
        doc="At rest, the gates stay at the working point, and a bias drives a direct current.",
        group="more",
        screens=LAB_ONLY,
        off="Cycling",
        on="At rest",
    ),
    "pulsed": Switch(
        when_running(_pulsed),
        label="Signals",
        doc="A loop on the map of two gates, or a pulse on each gate against time.",
        group="cycle",
        screens=LAB_ONLY,
        off="Loop",
        on="Pulses",
    ),
    "height": Slider(
        partial(_of_train, "height"),
        label="Height",
        doc="Of every pulse. The best one induces about one electron on its island.",
        group="cycle",
        unit=ENERGY_UNIT,
        softbounds=(-100, 100),
    ),
    "overlap": Slider(
        partial(_of_train, "overlap"),
        label="Overlap",
        doc="For how many rise times two neighbouring pulses are both on. At 1, each rises while "
        "the last one falls; beyond that they have flat tops.",
        group="cycle",
        softbounds=(0, 2),
    ),
    "rest": Slider(
        partial(_of_train, "rest"),
        label="Rest",
        doc="The share of the period for which all gates stand still.",
        group="cycle",
        softbounds=(0, 0.9),
    ),
    "plain_pulses": Button(
        on_timeline(_plain_pulses),
        label="Start again from plain pulses",
        doc="Plain pulses have a common height, overlap and rest.",
        group="cycle",
    ),
    "cancel_cross_talk": Button(
        _cancel_cross_talk,
        label="Cancel cross-talk and offsets",
        doc="Mixes the signals so that each island feels one clean pulse of one electron.",
        group="cycle",
    ),
}
