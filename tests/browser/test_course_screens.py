"""What the first page and the built-in lessons show, beside what they say."""

import pytest

from islandpump.lessons.work import work_from_json
from tests.browser.course import begin, climb, count, solve, walk
from tests.browser.visitor import LAPTOP, PHONE, in_sight
from tests.scenarios import ROOT

ROUND = [(-6, 6), (-6, -5), (6, -6), (6, 6)]


def passed(visitor):
    return visitor.page.get_attribute("#lesson", "data-passed") == "true"


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_first_visit_says_what_this_is_beside_a_map_that_is_ready_to_drag(visit, size):
    visitor = visit(**size)
    page, before, shown = visitor.page, visitor.surface.bounding_box(), visitor.shown
    assert all(in_sight(page, part) for part in ("#welcome", "#surface", ".pumped-charge"))
    card = page.locator("#welcome").bounding_box()
    assert card["x"] + card["width"] < before["x"] or card["y"] + card["height"] < before["y"]
    assert visitor.drag(visitor.pixel(0, 0), visitor.pixel(3, 1)).shown != shown
    assert visitor.surface.bounding_box() == before
    visitor.press("Start the 10-minute course")
    assert page.inner_text("#lesson-title") == "Why pump electrons?"
    assert visitor.press("Leave the lesson").page.is_hidden("#welcome")


def test_the_welcome_stays_away_once_dismissed_and_from_a_link(visit):
    visitor = visit().press("Dismiss the welcome")
    visitor.page.reload()
    assert visitor.settle().page.is_hidden("#welcome")
    assert visit("#view=learn").page.is_hidden("#welcome")


def test_the_devices_numbers_follow_its_frequency(visit):
    visitor = visit("#lesson=why")
    visitor.page.get_by_text("0.16 pA").wait_for()
    solve(visitor, "why").page.get_by_text("1.12 pA").wait_for()
    assert "…" not in visitor.page.inner_text("#device")
    assert all(in_sight(visitor.page, part) for part in ("#device svg", "#device dl"))


def test_one_gate_has_one_axis_and_no_count_of_crossings(visit):
    visitor = walk(visit("#lesson=tunnelling"), (-6, 0.013))
    page = visitor.page
    assert page.evaluate("store.picture.alpha") == [0.01, 0.005]
    assert not any(page.is_visible(part) for part in ("#y-label", "#hand-count"))
    assert page.inner_text("#hand-badge") == "(1)"
    assert page.inner_text("#reason").startswith("Now one electron is held")


def test_the_staircases_dot_follows_the_pointer_and_the_keys(visit):
    visitor = visit("#lesson=staircase")
    start = visitor.scenario
    assert climb(visitor, 0.5).scenario.cycle.center == pytest.approx((-20, 0.01), abs=0.2)
    assert visitor.press("Undo").scenario == start
    visitor.page.get_by_label("The dot on the staircase").press("Home")
    dot = visitor.chart()["plots"][0]["series"][-1]
    assert (dot["x"], dot["y"]) == ([-55], [pytest.approx(3, abs=0.01)])
    assert passed(visitor)

    visitor.press("Leave the lesson").preset("two-barriers").tab("Staircase").chart()
    visitor.page.get_by_label("The dot on the staircase").press("Home")
    assert visitor.settle().scenario.cycle.bounding_box()[0][0] == pytest.approx(0, abs=2e-5)
    assert visitor.page.is_hidden("#message")


def test_a_finger_drags_the_dot_along_a_gates_voltage(visit):
    phone = begin(visit("#lesson=blockade", **PHONE))
    phone.chart()
    box = phone.page.locator("#stair-slider").bounding_box()
    y = box["y"] + box["height"] / 2
    phone.touch([(box["x"] + share * box["width"], y) for share in (0.45, 1)])
    assert phone.scenario.cycle.center == pytest.approx((0.024, 0))


def test_a_lap_the_wrong_way_is_shown_and_does_not_cancel_the_right_one(visit):
    visitor = walk(begin(visit("#lesson=triple-point")), *ROUND[2::-1], ROUND[3])
    page = visitor.page
    assert page.inner_text("#step") == "An electron has crossed to the left."
    # Going back over the last line undoes one hop, but carries nothing to the right.
    walk(visitor, (6, -6), (6, 6))
    assert page.locator("#hand-count span").all_inner_texts() == ["0", "1"]
    assert not passed(visitor)
    solve(visitor, "triple-point")
    assert page.locator("#hand-count span").all_inner_texts() == ["1", "1"]


def test_after_the_guess_a_fast_cycle_plays_and_an_electron_misses_its_turn(visit):
    visitor = visit("#lesson=adiabatic")
    page = visitor.page
    assert not page.evaluate("store.playing")
    begin(visitor).page.select_option("#speed", "4")
    page.wait_for_function(
        """() => document.querySelector("#islands circle.missed")
            && document.querySelector("#step").textContent === "An electron missed its turn." """
    )


def test_watch_says_when_its_likeliest_course_pumps_more_than_the_mean(visit):
    visitor = begin(visit("#lesson=adiabatic&view=paper"))
    visitor.page.get_by_text("moves 1 across. Many cycles go otherwise").wait_for()
    assert visitor.page.inner_text("#watch-remark").endswith("the mean is 0.38.")


def test_parts_of_an_electron_keeps_its_answer_until_the_guess_and_shows_one_q(visit):
    visitor = visit("#lesson=single-electrons")
    page = visitor.page
    page.wait_for_function("store.picture")
    assert "whole" not in page.inner_text("#lesson-text").lower()
    assert not any(page.is_visible(part) for part in ("#histogram", "#status", "#story"))
    assert begin(visitor).page.is_visible("#histogram")
    assert page.text_content(".exact-name") == f"Q = {float(visitor.shown):.3f}"


def test_two_students_count_different_cycles(visit):
    pages = [count(begin(visit("#lesson=single-electrons"))).page for _ in range(2)]
    for page in pages:
        page.wait_for_selector('#lesson[data-passed="true"]')
    first, second = (page.evaluate("store.tab.batch.counts") for page in pages)
    assert first != second


def test_one_electron_in_a_hundred_cycles_is_singular(visit):
    visitor = visit("#lesson=heat").type("temperature", 680)
    assert visitor.page.inner_text("#status") == "1 electron in 100 cycles, left → right"


def test_a_released_link_to_a_lesson_that_now_has_a_temperature_keeps_its_slider(visit):
    work = work_from_json((ROOT / "tests/formats/lessons/fifteen-done.json").read_bytes())
    (link,) = (result.link for result in work.results if result.lesson == "blockade")
    visitor = visit(f"#lesson=blockade&s={link}")
    assert "solution came with the link" in visitor.page.inner_text("#lesson-checks")
    assert visitor.field("E_C").input_value() == "9"
