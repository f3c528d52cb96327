"""The sweeps on the page, data over them, and scenarios at rest."""

import asyncio

import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.state.pump_state import PumpState
from islandpump.tabs import SCREENS
from physics import Circuit, Drive, Plane, Scenario, driven_charge
from physics.model.editing.parameters import value_of
from tests.app.local import LocalVisitor

pytestmark = pytest.mark.usefixtures("no_waiting")

TRANSISTOR = Scenario(
    Circuit(
        resistance=[1e5, 2e5], capacitance=[2e-16, 3e-16], gate_capacitance=[2e-17], temperature=0.1
    ),
    Plane(origin={"V_g1": 2e-3}),
    drive=Drive(bias=3e-4),
)


async def opening(backend, scenario):
    visitor = LocalVisitor(backend)
    await visitor.send(action="link", link=links.encode(scenario))
    return visitor


def test_a_scenario_at_rest_shows_its_current_and_survives_a_reload(backend):
    async def visit():
        visitor = await opening(backend, TRANSISTOR)
        page, charge, _ = await visitor.send(action="control", key="V_g1", value=3)
        scenario = links.decode(page["link"])
        assert dict(scenario.plane.origin) == {"V_g1": 3e-3}
        assert charge["current"] == f"{1e12 * driven_charge(scenario).current:.1f} pA"
        assert "at rest" in (await visitor.send(action="pin"))[0]["reply"]["error"]
        for screen in SCREENS:
            assert (await visitor.send(action="screen", name=screen))[0]["atRest"]
        assert (await visitor.reloaded(backend)).session.visit.scenario == scenario

    asyncio.run(visit())


@pytest.mark.parametrize("name", presets())
def test_each_preset_can_rest_at_its_working_point_and_run_again(name):
    state = PumpState(presets()[name].scenario)
    before = {key: value_of(state.scenario, key) for key in state.scenario.device.movable_names}
    state.at_rest = True
    assert state.scenario.at_rest
    assert {key: getattr(state, key) for key in before} == pytest.approx(before)
    if state.scenario.device.states == "all":
        state.at_rest = False
        assert not state.scenario.at_rest
