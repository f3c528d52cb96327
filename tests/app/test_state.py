from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.notation.digits import right_digits
from islandpump.notation.quantities import read_number
from islandpump.state.controls import controls_of
from islandpump.state.controls.kinds import Button, Slider
from islandpump.state.pump_state import PumpState
from islandpump.state.sketch import sketch_of, with_sketch
from physics import (
    Polygon,
    Scenario,
    ScenarioError,
    View,
    driven_charge,
    from_json,
    pumped_charge,
    to_json,
)
from physics.model.cycle import pieces_of, span
from tests.scenarios import GAPS, REFERENCE, THREE_STATES, random_scenario, square


def state_of(preset):
    state = PumpState()
    state.choose_preset(preset)
    return state


def charge(state):
    scenario = state.scenario
    return (driven_charge if scenario.drive else pumped_charge)(scenario).charge


@pytest.mark.parametrize("preset", presets())
def test_every_enabled_control_changes_the_charge(preset):
    state = state_of(preset)
    # Off every symmetry, and warm enough for E_C to matter.
    state.set_control("aspect", 1.5)
    state.set_control("tilt", 20)
    if "charging_12" in controls_of(state.scenario):
        state.set_control("charging", 10)
        state.set_control("size", 6)
    start, before = state.scenario, charge(state)
    for key, control in controls_of(start).items():
        if control.disabled or control.group == "limits" or isinstance(control, Button):
            continue
        if isinstance(control, Slider):
            value = control.value * 1.2 or control.high / 10
        else:
            value = next(option for option in control.options if option != control.value)
        state.set_control(key, value * control.scale if isinstance(control, Slider) else value)
        shown = controls_of(state.scenario)[key].value
        assert shown == (
            pytest.approx(value, rel=1e-6, abs=0) if isinstance(control, Slider) else value
        )
        # Here the other states are 200 k_BT away: they show only when the map is zoomed out.
        if not (key == "states" and start.device.islands == 1):
            assert abs(charge(state) - before) > 1e-11, key
        state.undo()
        assert state.scenario == start


@pytest.mark.parametrize("preset", presets())
def test_a_preset_is_valid_and_has_its_cycle_in_the_middle(preset):
    scenario = presets()[preset].scenario
    assert not pumped_charge(scenario).notices
    middle = np.mean([scenario.view.x, scenario.view.y], axis=1)
    assert sketch_of(scenario).center == pytest.approx(middle)


def test_controls_that_change_nothing_say_why():
    controls = controls_of(presets()["three-states"].scenario)
    assert "does not enter" in controls["charging"].disabled
    assert "circle" in controls["tilt"].disabled
    assert "charging_12" not in controls


def test_the_charging_slider_brings_the_second_triple_point_into_view():
    state = PumpState()
    state.set_control("charging", controls_of(state.scenario)["charging"].low * 3)
    hole = -state.scenario.device.charging[0][1]
    assert state.scenario.view.x[0] < hole
    state.set_control("size", 2)
    for gap in ("delta_1", "delta_2"):
        state.set_control(gap, hole)
    assert charge(state) < -0.1


def test_a_slider_stops_at_zero_coupling_and_typing_past_it_is_refused():
    state = state_of("left-barrier")
    before = state.scenario
    with pytest.raises(ScenarioError, match=r"Size cannot be '50'.*α_L at 0 or more"):
        state.set_control("size", "50")
    assert state.scenario is before
    state.set_control("size", 50)
    assert 0 <= span(state.scenario.cycle, (0, 1))[0] < 2e-4
    state.set_control("tilt", 10)
    state.set_control("shape", "rectangle")
    assert span(state.scenario.cycle, (0, 1))[0] >= 0


def test_a_typed_value_beyond_the_map_brings_the_map_along():
    state = PumpState()
    state.set_control("delta_1", "-120")
    assert state.scenario.view.x[0] < -124 < -116 < state.scenario.view.x[1]


def test_one_gesture_is_one_step_of_the_history_and_panning_is_none():
    state = PumpState()
    opening = state.scenario
    for size in (9, 10, 11):
        state.set_control("size", size, gesture=1)
    state.set_view(View((0, 5), (0, 5)))
    latest = state.scenario
    state.undo()
    assert (state.scenario, state.can_undo) == (opening, False)
    state.redo()
    assert state.scenario == latest
    state.reset()
    assert state.scenario == opening
    state.undo()
    assert state.scenario == latest


def test_watchers_hear_of_each_new_scenario():
    state, heard = PumpState(), []
    state.param.watch(lambda event: heard.append(event.new.device.alpha[1]), "scenario")
    state.set_control("alpha_1", "0,002")
    assert heard == [0.002]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda c: c["name"])
def test_a_sketch_gives_back_the_cycle_it_came_from(case):
    scenario = from_json(case["scenario"])
    again = with_sketch(scenario, sketch_of(scenario))
    phase = np.linspace(0, 1, 23)
    paths = [(p := pieces_of(s.cycle)).point(*p.locate(phase)) for s in (scenario, again)]
    np.testing.assert_allclose(*paths, atol=1e-10)
    assert again.drive == scenario.drive


def test_a_tilted_ellipse_between_a_gap_and_a_coupling_keeps_its_sliders():
    state = state_of("left-barrier")
    area = state.scenario.cycle.area
    state.set_control("tilt", 120)
    sketch = sketch_of(from_json(to_json(state.scenario)))
    assert (sketch.tilt, *sketch.half) == pytest.approx((120, 4, 5))
    assert state.scenario.cycle.area == pytest.approx(area)


def test_reversing_a_figure_of_eight_keeps_each_edges_duration():
    state = PumpState()
    eight = Polygon([(-5, -2), (5, 2), (5, -2), (-5, 2)], [1, 2, 3, 4])
    state.open(Scenario(THREE_STATES, GAPS, eight))
    before = charge(state)
    state.set_control("direction", "clockwise")
    assert controls_of(state.scenario)["direction"].value == "clockwise"
    assert state.scenario.cycle == Polygon([(-5, -2), (-5, 2), (5, -2), (5, 2)], [4, 3, 2, 1])
    assert charge(state) == pytest.approx(-before)


@pytest.mark.parametrize("islands", [1, 2, 3, 4])
def test_a_link_holds_the_whole_scenario(islands):
    scenario = replace(random_scenario(1, islands, "all"), view=View((0, 1), (2, 3)))
    word = links.encode(scenario)
    assert links.decode(word) == scenario
    assert links.decode(f"{word[:30]}%0A {word[30:]}).") == scenario


@pytest.mark.parametrize(
    "word", ["", "why?", "²", links.encode(Scenario(THREE_STATES, GAPS, square(1)))[:-9]]
)
def test_a_damaged_link_is_refused(word):
    with pytest.raises(ScenarioError, match="damaged or cut short"):
        links.decode(word)


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (0.81522589, 1e-10, "0.815226"),
        (0.81522589, 3e-4, "0.815"),
        (0.81522589, 6e-4, "0.82"),
        (-0.99999980, 1e-10, "-1.000000"),
        (-3e-14, 1e-11, "0.000000"),
        (3.7037037e-8, 1e-20, "3.70370e-8"),
        (3.7037037e-8, 1e-11, "3.70e-8"),
        (0.0, 0.0, "0.000000"),
    ],
)
def test_only_right_digits_are_shown(value, uncertainty, text):
    assert right_digits(value, uncertainty, 6) == text


@pytest.mark.parametrize(
    ("text", "value"), [(" 2,5 ", 2.5), ("−1e-3", -0.001), (".5 kT", 0.5), ("0,004", 0.004)]
)
def test_typed_numbers_take_the_forms_people_use(text, value):
    assert read_number("Δ", text, "k_BT") == value


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1e999", "1,000", "1.2.3", "²", "5 mV"])
def test_a_typed_value_that_is_no_number_is_refused_by_name(text):
    with pytest.raises(ScenarioError, match=r"^Δ "):
        read_number("Δ", text, "k_BT")


@pytest.mark.parametrize("preset", presets())
def test_typing_what_a_field_shows_leaves_its_value(preset):
    state = state_of(preset)
    state.set_control("speed", "driven")
    for key, control in controls_of(state.scenario).items():
        if isinstance(control, Slider) and not control.disabled:
            for unit in ("", control.unit):
                state.set_control(key, f"{control.value * control.scale:.12g} {unit}")
                assert controls_of(state.scenario)[key].value == pytest.approx(
                    control.value, rel=1e-9, abs=1e-25
                ), key


def test_the_history_of_large_cycles_is_bounded_and_that_of_sliders_is_not_cut():
    state, angles = PumpState(), np.linspace(0, 6, 5000)

    def steps():
        return sum(1 for _ in iter(lambda: state.can_undo and state.undo(), False))

    for radius in range(1, 9):
        ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        state.change(replace(state.scenario, cycle=Polygon(ring.tolist())))
    for step in range(20):
        state.set_control("alpha_0", 0.02 + step / 1000)
    assert 22 < steps() < 26
