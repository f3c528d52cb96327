import json
from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.notation.quantities import read_number
from islandpump.state.controls.kinds import Button, Slider
from islandpump.state.pump_state import shown_controls
from islandpump.visit.visit import Visit
from physics import (
    Polygon,
    Scenario,
    ScenarioError,
    View,
    driven_charge,
    from_json,
    load,
    pumped_charge,
    to_json,
)
from physics.base.digits import right_digits
from physics.model.editing.sketch import sketch_of, with_sketch
from tests.scenarios import GAPS, LOOPS, REFERENCE, ROOT, THREE_STATES, random_scenario, square


def visit_of(preset):
    visit = Visit()
    visit.choose_preset(preset)
    return visit


def charge(visit):
    scenario = visit.scenario
    return (driven_charge if scenario.drive else pumped_charge)(scenario).charge


@pytest.mark.parametrize("preset", LOOPS)
@pytest.mark.slow
def test_every_enabled_control_changes_the_charge(preset):
    visit = visit_of(preset)
    # Off every symmetry, and warm enough for E_C to matter.
    visit.set_control("aspect", 1.5)
    visit.set_control("tilt", 20)
    if "E_CM" in shown_controls(visit.state):
        visit.set_control("E_C", 10)
        visit.set_control("size", 6)
    start, before = visit.scenario, charge(visit)
    for key, control in shown_controls(visit.state).items():
        if control.disabled or control.group == "limits" or isinstance(control, Button):
            continue
        if key == "at_rest":
            continue  # There is then no charge.
        if isinstance(control, Slider):
            value = (getattr(visit.state, key) or 0) * 1.2 or control.softbounds[1] / 9
        else:
            value = next(option for option in control.titles if option != getattr(visit.state, key))
        visit.set_control(key, value * control.scale if isinstance(control, Slider) else value)
        shown = getattr(visit.state, key)
        assert shown == (
            pytest.approx(value, rel=1e-6, abs=0) if isinstance(control, Slider) else value
        )
        # Here the other states are 200 k_BT away: they show only when the map is zoomed out.
        # And a gap in both leads slows both of one island's junctions alike.
        if not (key in ("states", "leads") and start.device.islands == 1):
            assert charge(visit) != pytest.approx(before, rel=0, abs=1e-11), key
        visit.undo()
        assert visit.scenario == start


@pytest.mark.parametrize("preset", LOOPS)
def test_a_preset_is_valid_and_has_its_cycle_in_the_middle(preset):
    scenario = presets()[preset].scenario
    assert not pumped_charge(replace(scenario, drive=None)).notices
    middle = np.mean([scenario.view.x, scenario.view.y], axis=1)
    assert sketch_of(scenario).center == pytest.approx(middle)


def test_controls_that_change_nothing_say_why():
    controls = shown_controls(visit_of("three-states").state)
    assert "does not enter" in controls["E_C"].disabled
    assert "circle" in controls["tilt"].disabled
    assert "E_CM" not in controls


def test_the_charging_slider_brings_the_second_triple_point_into_view():
    visit = Visit()
    visit.set_control("E_C", shown_controls(visit.state)["E_C"].softbounds[0] * 3)
    hole = -visit.scenario.device.charging[0][1]
    assert visit.scenario.view.x[0] < hole
    visit.set_control("size", 2)
    for gap in ("delta_1", "delta_2"):
        visit.set_control(gap, hole)
    assert charge(visit) < -0.1


def test_a_slider_stops_at_zero_coupling_and_typing_past_it_is_refused():
    visit = visit_of("left-barrier")
    before = visit.scenario
    with pytest.raises(ScenarioError, match=r"Size cannot be '50'.*α_L at 0 or more"):
        visit.set_control("size", "50")
    assert visit.scenario is before
    visit.set_control("size", 50)
    assert 0 <= visit.scenario.cycle.span((0, 1))[0] < 2e-4
    visit.set_control("tilt", 10)
    visit.set_control("shape", "rectangle")
    assert visit.scenario.cycle.span((0, 1))[0] >= 0


def test_a_typed_value_beyond_the_map_brings_the_map_along():
    visit = Visit()
    visit.set_control("delta_1", "-120")
    assert visit.scenario.view.x[0] < -124 < -116 < visit.scenario.view.x[1]


def test_one_gesture_is_one_step_of_the_history_and_panning_is_none():
    visit = Visit()
    opening = visit.scenario
    for size in (9, 10, 11):
        visit.set_control("size", size, gesture=1)
    visit.set_view(View((0, 5), (0, 5)))
    latest = visit.scenario
    visit.undo()
    assert (visit.scenario, bool(visit.history.past)) == (opening, False)
    visit.redo()
    assert visit.scenario == latest
    visit.reset()
    assert visit.scenario == opening
    visit.undo()
    assert visit.scenario == latest


def test_watchers_hear_of_each_new_scenario():
    visit, heard = Visit(), []
    visit.state.param.watch(lambda event: heard.append(event.new.device.alpha[1]), "scenario")
    visit.set_control("alpha_1", "0,002")
    assert heard == [0.002]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda c: c["name"])
def test_a_sketch_gives_back_the_cycle_it_came_from(case):
    scenario = from_json(case["scenario"])
    again = with_sketch(scenario, sketch_of(scenario))
    phase = np.linspace(0, 1, 23)
    paths = [(p := s.cycle.pieces()).point(*p.locate(phase)) for s in (scenario, again)]
    np.testing.assert_allclose(*paths, atol=1e-10)
    assert again.drive == scenario.drive


def test_a_tilted_ellipse_between_a_gap_and_a_coupling_keeps_its_sliders():
    visit = visit_of("left-barrier")
    area = visit.scenario.cycle.area
    visit.set_control("tilt", 120)
    sketch = sketch_of(from_json(to_json(visit.scenario)))
    assert (sketch.tilt, *sketch.half) == pytest.approx((120, 4, 5))
    assert visit.scenario.cycle.area == pytest.approx(area)


def test_reversing_a_figure_of_eight_keeps_each_edges_duration():
    visit = Visit()
    eight = Polygon([(-5, -2), (5, 2), (5, -2), (-5, 2)], [1, 2, 3, 4])
    visit.open(Scenario(THREE_STATES, GAPS, eight))
    before = charge(visit)
    visit.set_control("clockwise", True)
    assert visit.state.clockwise
    assert visit.scenario.cycle == Polygon([(-5, -2), (-5, 2), (5, -2), (5, 2)], [4, 3, 2, 1])
    assert charge(visit) == pytest.approx(-before)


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
        (0.009, 0.005, "0.01"),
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
    visit = visit_of(preset)
    if not visit.scenario.drive:
        visit.set_control("speed", "driven")
    for key, control in shown_controls(visit.state).items():
        if isinstance(control, Slider) and not control.disabled:
            value = getattr(visit.state, key)
            for unit in ("", control.shown_unit or control.unit):
                visit.set_control(key, f"{(value or 0) * control.scale:.12g} {unit}")
                assert (getattr(visit.state, key) or 0) == pytest.approx(
                    value or 0, rel=1e-9, abs=1e-25
                )


@pytest.mark.slow
def test_the_history_of_large_cycles_is_bounded_and_that_of_sliders_is_not_cut():
    visit, angles = Visit(), np.linspace(0, 6, 5000)

    def steps():
        return len(visit.history.past)

    for radius in range(1, 9):
        ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        visit.change(replace(visit.scenario, cycle=Polygon(ring.tolist())))
    for step in range(20):
        visit.set_control("alpha_0", 0.02 + step / 1000)
    assert 22 < steps() < 26


def test_bounds_start_from_the_map_and_name_the_real_gates_behind_weighted_axes():
    visit = Visit()
    visit.open(load(ROOT / "tests" / "inputs" / "virtual_gates.json"))
    visit.set_control("set_bounds", None)
    visit.set_control("V_g2_to", "4 mV")
    bounds = json.loads(to_json(visit.scenario))["bounds"]
    assert (list(bounds), bounds["V_g2"][1]) == (["V_g1", "V_g2"], 0.004)
    visit.set_control("drop_bounds", None)
    assert visit.scenario.bounds is None


@pytest.mark.parametrize("entered", [str, float], ids=["typed", "slid"])
def test_the_map_keeps_the_whole_cycle_clear_of_its_frame(entered):
    visit, views = Visit(), set()
    for name, value in [*(("size", size) for size in range(9, 41)), ("delta_1", 20), ("tilt", 45)]:
        visit.set_control(name, entered(value))
        view, box = visit.scenario.view, visit.scenario.cycle.bounding_box()
        assert np.all((box - [view.x, view.y]) * [1, -1] > 0.05 * np.diff(box)), (name, value)
        views.add(view)
    assert len(views) < 8


def test_a_view_that_is_zoomed_in_on_the_cycle_stays_while_that_moves_a_little():
    visit = Visit()
    visit.set_view(close := View((-2, 2), (-2, 2)))
    visit.set_control("delta_1", 1)
    assert visit.scenario.view == close


def test_the_turnstile_starts_again_from_a_plain_pulse_and_can_change_its_length():
    visit = Visit()
    visit.choose_preset("turnstile")
    visit.set_control("plain_pulses", None)
    assert visit.state.height == pytest.approx(5.34e-4, rel=1e-3)
    assert driven_charge(visit.scenario).charge == pytest.approx(1, abs=0.05)
    visit.set_control("islands", 2)
    assert visit.scenario.device.gate_capacitance == (3e-16, 3e-16)
