import numpy as np
import pytest

from physics import Scenario, Sines, View
from tests.browser.test_timeline import middle, point
from tests.browser.visitor import PHONE
from tests.scenarios import GAPS, THREE_STATES

LINE = Scenario(THREE_STATES, GAPS, Sines((0, 1), (4, 0), (0, 0)), view=View((-10, 10), (-10, 10)))


def test_a_line_is_dragged_by_its_ends_and_middle_with_mouse_finger_and_keys(visit):
    visitor = visit(**PHONE).open(LINE)
    x, y = visitor.pixel(6, 1)
    # A hand that wobbles leaves the second signal still.
    cycle = visitor.drag(visitor.handle("end"), (x, y + 3)).scenario.cycle
    assert (cycle.offset, cycle.amplitude) == ((0, 1), (pytest.approx(6, abs=0.1), 0))
    cycle = visitor.touch((visitor.handle("end", 1), visitor.pixel(-5, 4))).scenario.cycle
    assert (cycle.amplitude, cycle.phase) == (pytest.approx((5, 3), abs=0.1), (0, 180))
    moved = visitor.touch((visitor.pixel(0, 1), visitor.pixel(2, -1))).scenario.cycle
    assert moved.offset == pytest.approx((2, -1), abs=0.1)
    assert (moved.amplitude, moved.phase) == (cycle.amplitude, cycle.phase)
    cycle = visitor.tab_to(".end").keys("Shift+ArrowUp", 3).scenario.cycle
    assert cycle.amplitude == (moved.amplitude[0], 0)
    assert float(visitor.shown) == 0
    visitor.type("amplitude_1", 4).type("phase_1", -90).assert_exact()
    assert (visitor.page.locator(".end").count(), visitor.page.locator(".corner").count()) == (0, 4)


def test_a_sine_on_a_gate_is_dragged_and_a_generator_s_file_asks_for_its_levels(visitor):
    page, start = visitor.page, visitor.preset("turnstile").scenario.cycle
    crest, level = middle(point(visitor, 0, 0)), middle(point(visitor, 0, 1))
    cycle = visitor.drag(crest, (crest + level) / 2).scenario.cycle
    assert cycle.amplitude[0] == pytest.approx(start.amplitude[0] / 2, rel=0.05)
    assert (cycle.offset, cycle.phase) == (start.offset, pytest.approx([-45], abs=1))
    visitor.press("Undo").tab("Waveform", "Files")
    page.fill("#samples", "24")
    page.select_option("#values", "0 to 16383")
    page.set_input_files("#waveform-file", visitor.download("Export bare numbers"))
    page.get_by_label("amplitude of signal 1").fill("0.25")
    assert page.input_value("#codes") == "0 to 16383"
    page.get_by_label("offset of signal 1").fill("much")
    page.keyboard.press("Enter")
    page.locator("#levels-dialog").get_by_text("The offset must be a number").wait_for()
    page.get_by_label("offset of signal 1").fill("270 uV")
    page.keyboard.press("Enter")
    page.locator("#levels-dialog").wait_for(state="hidden")
    box = visitor.settle().scenario.cycle.bounding_box()
    assert box == pytest.approx(np.array([[2e-5, 5.2e-4]]))
