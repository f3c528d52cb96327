"""The page in windows of many sizes. layout_faults.js says what counts as a fault."""

from itertools import product
from pathlib import Path

import pytest

from islandpump.lessons.reader import load_lessons
from tests.browser.course import begin

FAULTS = Path(__file__).with_name("layout_faults.js").read_text("utf-8")
# A width and a height for each range between the style sheets' limits. A zoomed page is a small
# window: a laptop at 200 % has 683 by 384 pixels.
GRID = [*product((320, 568, 683, 844, 960, 1366), (390, 568, 1080)), (480, 320), (1920, 1080)]
HALLS = [(1024, 768), (1280, 720), (1920, 950), (1920, 1080)]
FEW = [("", (320, 568)), ("", (844, 390)), ("embed", (800, 600)), ("present", (1920, 950))]


def faults(visitor, windows):
    """Each window is a mode and a size. One page is resized, which is quicker than loading it."""
    found = {}
    for mode, (width, height) in windows:
        visitor.page.evaluate(
            "async (mode) => (await load('base/store.js')).update({ mode, message: '' })", mode
        )
        visitor.page.set_viewport_size({"width": width, "height": height})
        in_hall = mode == "present" and (width, height) in HALLS
        found[mode, width, height] = visitor.page.evaluate(FAULTS, in_hall)
    return {window: each for window, each in found.items() if each}


def send(visitor, **request):
    visitor.page.evaluate("async (r) => (await load('server/channel.js')).send(r)", request)
    return visitor.settle()


@pytest.mark.parametrize("view", ["Learn", "Paper", "Lab", "lesson"])
def test_each_view_fits_each_window_in_each_mode(visit, view):
    visitor = begin(visit("#lesson=too-fast")) if view == "lesson" else visit().press(view)
    if view == "Lab":
        visitor.preset("circuit").page.wait_for_selector('#readout[data-state="exact"]')
    # Presenting changes only a wide window.
    presented = [(844, 390), (960, 390), (1366, 568), *HALLS]
    assert faults(visitor, [*product(("", "embed"), GRID), *product(["present"], presented)]) == {}


def test_each_lesson_fits_a_small_phone_a_frame_and_a_hall(visitor):
    # A lesson opens quicker than a window is resized.
    for window, name in product(FEW, load_lessons()):
        assert faults(begin(send(visitor, action="lesson", name=name)), [window]) == {}, name


def test_a_lessons_diagram_and_plot_are_large_in_a_hall(visit):
    visitor = visit("#lesson=too-fast&mode=present", viewport={"width": 1920, "height": 950})
    assert visitor.page.locator("#islands").bounding_box()["height"] > 350
    send(visitor, action="lesson", name="one-electron").chart()
    assert visitor.page.locator("#plots").bounding_box()["height"] > 380
    assert faults(visitor, [("present", hall) for hall in HALLS]) == {}


def test_charts_pulses_and_dialogs_fit_too(visitor):
    for button in ("Help", "Share", "Lessons"):
        assert faults(visitor.press(button), FEW[:2]) == {}, button
        visitor.keys("Escape")
    for tab in ("trace", "fig6", "fig7"):
        send(visitor, action="tab", name=tab).chart()
        assert faults(visitor, FEW) == {}, tab
    assert faults(send(visitor, action="preset", name="four-junctions"), FEW) == {}


def test_a_sidebar_that_grows_sideways_is_found(visitor):
    visitor.page.add_style_tag(content="#sidebar { height: 3rem; columns: 19rem !important; }")
    [found] = faults(visitor, [("", (844, 390))]).values()
    assert "the page overflows sideways" in found
