"""PumpState, as a notebook or a Panel app uses it."""

import subprocess
import sys
from dataclasses import replace

import panel as pn
import param
import pytest

from islandpump import Ellipse, PumpState, Scenario, ScenarioError, pumped_charge
from islandpump.content.presets import presets
from islandpump.state.controls import CONTROLS
from islandpump.state.controls.kinds import Slider
from islandpump.state.pump_state import shown_controls
from tests.scenarios import GAPS, THREE_STATES, random_scenario

CIRCUIT = presets()["cross-talk"].scenario
SCENARIOS = [preset.scenario for preset in presets().values()] + [random_scenario(1, 4, "lowest")]


def values(state):
    return {name: getattr(state, name) for name in [*CONTROLS, "scenario"]}


def test_parameters_set_the_scenario():
    state = PumpState(alpha_0=0.02, delta_1=1.5, E_C=20, E_CM=12, shape="ellipse")
    state.param.update(size=6, aspect=4, tilt=30, clockwise=True)
    device = state.scenario.device
    assert (device.alpha[0], device.charging) == (0.02, ((20, 12), (12, 20)))
    assert state.scenario.cycle == Ellipse((1.5, 0), (6, 1.5), angle=30, clockwise=True)


def test_a_circuits_values_are_in_si_units():
    state = PumpState(CIRCUIT, temperature=0.06, gate_capacitance_0_1=1e-18, V_g1=2e-3, size=3e-3)
    device, cycle = state.scenario.device, state.scenario.cycle
    assert (device.temperature, device.gate_capacitance[0][1]) == (0.06, 1e-18)
    assert (cycle.center[0], *cycle.radii) == (2e-3, 1.5e-3, 1.5e-3)
    assert [state.param[name].unit for name in ("temperature", "V_g1", "size")] == ["K", "V", "V"]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_state_holds_the_same_however_it_came_to_a_scenario(scenario):
    fresh, used = PumpState(scenario), PumpState()
    for other in [*SCENARIOS, scenario]:
        used.scenario = other
    assert fresh.scenario is scenario
    assert values(used) == values(fresh)
    for name, control in shown_controls(fresh).items():
        assert control.label
        assert control.doc
        looks = ["label", "doc", "precedence", "group", "disabled"]
        if isinstance(control, Slider):
            looks += ["unit", "scale", "softbounds", "log"]
            assert control.softbounds[0] < control.softbounds[1]
        assert all(getattr(used.param[name], k) == getattr(control, k) for k in looks)


def test_a_gap_behind_weighted_axes_is_its_value_at_the_cycles_centre():
    state = PumpState(presets()["three-islands"].scenario, x=2, y=4)
    assert (state.delta_1, state.delta_2, state.delta_3) == (4, 4, 0)
    state.delta_3 = 1
    assert (state.x, dict(state.scenario.plane.origin)) == (2, {"delta_3": 1})


def test_a_frequency_makes_an_adiabatic_scenario_driven():
    state = PumpState()
    assert (state.omega, state.speed) == (None, "adiabatic")
    state.omega = 0.02
    assert (state.scenario.drive.omega, state.speed, state.bias) == (0.02, "driven", 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha_0", -1),
        ("alpha_0", "0.01"),
        ("alpha_0", None),
        ("delta_1", float("nan")),
        ("E_CM", 100),
        ("size", 0),
        ("shape", "blob"),
        ("clockwise", "yes"),
        ("temperature", 0.05),
        ("alpha_4", 0.01),
        ("scenario", "pump.json"),
    ],
)
def test_a_refused_value_changes_nothing(name, value):
    state, heard = PumpState(), []
    before = values(state)
    state.param.watch(lambda *events: heard.extend(events), list(before))
    with pytest.raises(ScenarioError):
        setattr(state, name, value)
    assert (values(state), heard) == (before, [])


def test_a_watcher_is_called_once_with_everything_in_step():
    state, seen = PumpState(), []
    watched = ["E_C", "E_CM", "scenario", "charge"]
    state.param.watch(lambda *events: seen.append({e.name: e.new for e in events}), watched)
    state.E_C = 5
    charge = pumped_charge(state.scenario).charge
    assert seen == [{"E_C": 5, "E_CM": 5, "scenario": state.scenario, "charge": charge}]


def test_the_charge_follows_and_cannot_be_set():
    state = PumpState()
    before = state.charge
    state.clockwise = True
    assert state.charge == pytest.approx(-before)
    assert param.bind(lambda q: q, state.param.charge)() == state.charge
    with pytest.raises(TypeError, match="read-only"):
        state.charge = 1


def test_a_map_without_a_view_stays_put_as_the_cycle_moves():
    state = PumpState(Scenario(THREE_STATES, GAPS, Ellipse((0, 0), (4, 4))), delta_1=3)
    assert state.scenario.view.x == (-8, 8)


@pytest.mark.slow
def test_the_control_panel_shows_what_applies_and_works_both_ways():
    state = PumpState()
    pane = pn.Param(state, show_name=False)

    def shown():
        return {widget._param_name: widget for widget in pane.layout}

    assert set(shown()) == {*shown_controls(state), "charge"}
    state.scenario = CIRCUIT
    assert set(shown()) == {*shown_controls(state), "charge"}
    row = shown()["capacitance_1"]
    assert row._field.value == "150"
    row._field.value = "0,3 fF"
    assert (state.capacitance_1, row._field.value) == (3e-16, "300")
    row._field.value = "300 F"
    assert (state.capacitance_1, row._field.value) == (3e-16, "300")
    assert "slip of units" in row._refusal.object
    row._slider.value = 2
    assert state.capacitance_1 == 1e-16
    shown()["clockwise"].value = True
    assert state.scenario.cycle == replace(CIRCUIT.cycle, clockwise=True)
    assert shown()["charge"].value == state.charge < 0


@pytest.mark.slow
def test_the_web_stack_waits_until_it_is_needed(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('a user has an app.py')")
    program = """
import sys, islandpump, physics
assert all(getattr(islandpump, name) is getattr(physics, name) for name in physics.__all__)
assert "param" not in sys.modules
state = islandpump.PumpState()
assert state.charge > 0 and not {"panel", "bokeh", "holoviews", "pandas"} & set(sys.modules)
import panel
print(type(panel.Param(state).widget("E_C")).__module__)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed == "islandpump.notebook.widgets\n"
