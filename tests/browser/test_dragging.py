from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from physics import Ellipse, Polygon, View, pumped_charge
from physics.model.editing.sketch import sketch_of, with_sketch
from tests.browser.visitor import PHONE
from tests.scenarios import LOOPS, square


def test_the_charge_follows_a_drag_without_the_server(visitor):
    page, opening = visitor.page, visitor.scenario
    page.mouse.move(*visitor.pixel(0, 0))
    page.mouse.down()
    # With timers stopped, a slow test machine cannot look like a pause in the drag.
    page.evaluate("window.timeout = setTimeout; window.setTimeout = () => 0; 0")
    sent, seen = len(visitor.sent), set()
    for target in [(1, 0.5), (3, -2), (-4, -4), (-8, -8.5), (9, 1), (2, 2)]:
        page.mouse.move(*visitor.pixel(*target), steps=4)
        center = page.evaluate("store.draft.center")
        assert center == pytest.approx(target, abs=0.05)
        exact = pumped_charge(replace(opening, cycle=square(8, center))).charge
        assert float(visitor.shown) == pytest.approx(exact, abs=1e-3)
        assert float(visitor.field("delta_1").input_value()) == pytest.approx(center[0])
        seen.add(visitor.shown)
    assert (len(visitor.sent), len(seen)) == (sent, 6)
    page.evaluate("window.setTimeout = timeout; 0")
    page.mouse.up()
    visitor.assert_exact()
    assert visitor.scenario.view == opening.view
    assert page.text_content("#area") == page.text_content("#line")


def test_a_pause_gives_the_exact_charge_and_escape_cancels(visitor):
    page, opening = visitor.page, visitor.scenario
    page.mouse.move(*visitor.pixel(0, 0))
    page.mouse.down()
    page.mouse.move(*visitor.pixel(2, 1), steps=3)
    page.wait_for_function("store.draft.revision === store.exact.revision")
    visitor.assert_exact()
    assert visitor.scenario != opening
    page.keyboard.press("Escape")
    page.mouse.up()
    assert visitor.settle().scenario.cycle == opening.cycle


@pytest.mark.parametrize(
    ("preset", "zoom"),
    [*((name, 1) for name in LOOPS), ("three-states", 30), ("two-islands", 12)],
)
def test_the_live_estimate_shows_only_right_digits(visitor, preset, zoom):
    scenario = presets()[preset].scenario
    box = np.array([scenario.view.x, scenario.view.y]) * zoom
    scenario = replace(scenario, view=View(*box), drive=None)
    visitor.open(scenario)
    rng, answered, width = np.random.default_rng(5), 0, np.diff(box)[:, 0]
    for trial in range(24):
        size = width * 10 ** rng.uniform(-2, -0.5)
        center = box.mean(axis=1) + (width / 2 - size) * rng.uniform(-1, 1, 2) * rng.choice(
            [0.1, 1]
        )
        shapes = Ellipse(center, size), Polygon(center + size * rng.uniform(-1, 1, (5, 2)))
        sketch = sketch_of(replace(scenario, cycle=shapes[trial % 2]))
        text = visitor.page.evaluate(
            """async (draft) => {
                store.draft = draft;
                return (await load("geometry/live_charge.js")).liveCharge();
            }""",
            {key: np.array(value).tolist() for key, value in vars(sketch).items()},
        )
        if text is not None:
            answered += 1
            exact = pumped_charge(with_sketch(scenario, sketch), max_points=0).line_integral
            assert abs(float(text) - exact) <= 10.0 ** -len(text.split(".")[1]), sketch
    assert answered >= (18 if zoom == 1 else 6)


def test_handles_resize_and_turn_the_cycle_and_the_sliders_follow(visitor):
    visitor.drag(visitor.handle("corner", 2), visitor.pixel(6, 2))
    assert sketch_of(visitor.scenario).half == pytest.approx((6, 2), abs=0.05)
    assert float(visitor.field("aspect").input_value()) == pytest.approx(3, abs=0.1)
    visitor.drag(visitor.handle("knob"), visitor.pixel(-5, 5))
    assert visitor.field("tilt").input_value() == "45"
    visitor.assert_exact()
    visitor.type("tilt", 0).type("aspect", 1).type("size", 10)
    assert visitor.handle("corner", 2) == pytest.approx(visitor.pixel(5, 5), abs=1)
    assert visitor.shown == "0.908025"


def test_polygon_vertices_are_added_moved_and_deleted(visitor):
    visitor.press("Polygon").drag(visitor.handle("midpoint", 3), visitor.pixel(7, 1))
    assert visitor.scenario.cycle.vertices[4] == pytest.approx((7, 1), abs=0.05)
    visitor.drag(visitor.handle("vertex", 2), visitor.pixel(-8, -6))
    assert visitor.scenario.cycle.vertices[2] == pytest.approx((-8, -6), abs=0.05)
    visitor.page.mouse.dblclick(*visitor.handle("vertex", 3))
    assert len(visitor.settle().scenario.cycle.vertices) == 4
    visitor.page.mouse.click(*visitor.handle("vertex", 1))
    assert len(visitor.press("Delete vertex").scenario.cycle.vertices) == 3
    visitor.page.mouse.dblclick(*visitor.handle("vertex", 0))
    assert "at least three" in visitor.message
    visitor.assert_exact()


def test_a_freehand_loop_takes_the_direction_it_was_drawn_in(visitor):
    path = [visitor.pixel(5 * np.cos(a), -5 * np.sin(a)) for a in np.linspace(0, 6.2, 40)]
    visitor.press("Freehand").drag(*path, steps=1).assert_exact()
    assert float(visitor.shown) == pytest.approx(-0.862, abs=0.01)
    visitor.drag(visitor.pixel(0, 0), visitor.pixel(3, 0)).press("Counter-clockwise")
    assert sketch_of(visitor.scenario).center == pytest.approx((3, 0), abs=0.1)
    assert float(visitor.shown) > 0.5


def test_the_cycle_cannot_be_dragged_into_negative_coupling(visitor):
    visitor.preset("two-barriers").drag(visitor.pixel(0.008, 0.008), visitor.pixel(0.001, -0.001))
    lows = [visitor.scenario.cycle.span(axis)[0] for axis in np.eye(2)]
    assert all(0 < low < 5e-5 for low in lows)
    visitor.drag(visitor.handle("corner", 2), visitor.pixel(0.015, 0.015)).assert_exact()
    assert visitor.scenario.cycle.span((0, 1))[0] > 0
    assert visitor.page.locator("#message").is_hidden()


def test_keys_move_resize_turn_and_edit_the_cycle(visitor):
    keys = visitor.page.keyboard
    visitor.surface.focus()
    for key in ["ArrowRight", "Shift+ArrowUp", "+", "[", "r"]:
        keys.press(key)
    sketch = sketch_of(visitor.settle().scenario)
    assert (*sketch.center, sketch.size, sketch.tilt) == pytest.approx((0.2, 1, 8.8, 5))
    assert float(visitor.shown) < 0
    before = visitor.press("Polygon").scenario.cycle.vertices
    visitor.surface.focus()
    for key in ["Tab", "Enter", "ArrowLeft", "Tab", "Delete"]:
        keys.press(key)
    after = visitor.settle().scenario.cycle.vertices
    assert after[1] == pytest.approx(np.mean(before[:2], axis=0) - (0.2, 0), abs=0.01)
    np.testing.assert_allclose(after[2:], before[2:])


def test_a_finger_drags_the_cycle_and_two_zoom_the_map(visit):
    phone = visit(**PHONE)
    phone.touch((phone.pixel(0, 0), phone.pixel(3, -2))).assert_exact()
    assert sketch_of(phone.scenario).center == pytest.approx((3, -2), abs=0.15)
    cycle = phone.scenario.cycle
    phone.touch(*((phone.pixel(x, 6), phone.pixel(2 * x, 6)) for x in (-3, 3)))
    assert np.diff(phone.scenario.view.x) == pytest.approx(10, abs=0.5)
    assert phone.scenario.cycle == cycle
    assert phone.page.evaluate("scrollY") == 0


def test_panning_and_zooming_recompute_the_map(visitor):
    page, cycle = visitor.page, visitor.scenario.cycle
    visitor.drag(visitor.pixel(-8, -6), visitor.pixel(8, 8))
    page.mouse.wheel(0, 200)
    page.wait_for_function("store.view[0][0] < -30")
    visitor.settle()
    page.mouse.move(*visitor.pixel(-30, -25))
    assert "B ≈ −0.00" in page.inner_text("#map-hover")
    assert visitor.scenario.cycle == cycle
    assert np.mean(visitor.press("Fit the map to the cycle").scenario.view.x) == 0


def test_undo_redo_and_reset_step_through_whole_drags(visitor):
    opening = visitor.scenario
    dragged = visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 2)).scenario
    assert visitor.press("Undo").scenario == opening
    assert visitor.press("Redo").scenario == dragged
    assert visitor.press("Reset").scenario == opening
    visitor.page.keyboard.press("Control+z")
    assert visitor.settle().scenario == dragged


def test_a_scroll_that_starts_on_a_slider_leaves_it_but_a_slide_or_a_tap_moves_it(visit):
    phone = visit(**PHONE)
    for share, shift, moves in ((0.9, (20, 90), False), (0.3, (60, 5), True), (0.8, (0, 0), True)):
        phone.slider("size").evaluate("(slider) => slider.scrollIntoView({ block: 'center' })")
        phone.page.wait_for_timeout(600)
        before, box = phone.scenario, phone.slider("size").bounding_box()
        x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
        assert (phone.touch([(x, y), (x + shift[0], y + shift[1])]).scenario != before) == moves


def test_the_map_follows_the_keys_and_a_preset_puts_the_pencil_down(visitor):
    visitor.tab_to("#surface").keys("+", 12)
    assert visitor.scenario.view.x[1] > visitor.scenario.cycle.bounding_box()[0][1] > 12
    assert not visitor.press("Freehand").preset("honeycomb").page.evaluate("store.drawing")
