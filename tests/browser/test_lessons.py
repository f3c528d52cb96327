from islandpump.lessons.reader import load_lessons
from tests import harness
from tests.app.test_lessons import LESSON
from tests.browser.visitor import PHONE


def slide(visitor, key, share):
    box = visitor.slider(key).bounding_box()
    middle = box["y"] + box["height"] / 2
    start = (box["x"] + box["width"] / 2, middle)
    return visitor.drag(start, (box["x"] + share * box["width"], middle))


SOLUTIONS = {
    "area": lambda v: v.drag(v.handle("corner", 2), v.pixel(6, 7)),
    "direction": lambda v: v.drag(v.pixel(4, 0), v.pixel(-4, 0)),
    "one-electron": lambda v: v.drag(v.handle("corner", 2), v.pixel(8.8, 8.8)),
    "peristaltic": lambda v: v.drag(v.handle("corner", 1), v.pixel(5, 0)),
    "renormalization": lambda v: slide(v, "delta_1", 0.43),
    "asymmetry": lambda v: slide(v, "alpha_1", 0.2),
    "honeycomb": lambda v: v.drag(v.pixel(5, 5), v.pixel(-5, -5)),
    "heat": lambda v: v.type("E_C", 5).drag(v.handle("corner", 2), v.pixel(2.5, 2.5)),
}


def passed(visitor):
    return visitor.page.get_attribute("#lesson", "data-passed") == "true"


def test_each_lesson_starts_unsolved_and_is_finished_by_real_input(visitor):
    page = visitor.page
    assert list(SOLUTIONS) == list(load_lessons())
    visitor.press("Lessons")
    page.get_by_role("link", name="No area, no charge").click()
    for name, solve in SOLUTIONS.items():
        assert visitor.settle().page.evaluate("store.exact.verdict.name") == name
        assert not passed(visitor), name
        assert page.locator("#notices li").count() == 0
        solve(visitor)
        assert passed(visitor), (name, page.inner_text("#lesson-checks"))
        page.click("#lesson-next")
    assert visitor.settle().page.locator("#lesson").is_hidden()
    assert visitor.press("Lessons").page.inner_text("#lesson-list").count("(done)") == 8


def test_a_lessons_link_opens_it_and_a_reload_keeps_the_progress(visit):
    phone = visit("#lesson=honeycomb", **PHONE)
    assert phone.page.inner_text("#lesson-title") == "Two triple points cancel"
    phone.surface.scroll_into_view_if_needed()
    moved = phone.touch((phone.pixel(5, 5), phone.pixel(12, 12))).scenario
    phone.page.wait_for_function("location.hash.includes('&s=')")
    phone.page.reload()
    assert phone.settle().scenario == moved
    assert phone.press("Restart the lesson").scenario == load_lessons()["honeycomb"].task.start


def test_breaking_a_lessons_rule_is_explained(visit):
    visitor = visit("#lesson=direction").press("Clockwise")
    assert float(visitor.shown) < -0.4
    assert not passed(visitor)
    assert "Only move the cycle" in visitor.page.inner_text("#lesson-checks")


def test_an_unknown_lesson_suggests_the_nearest(visit):
    assert "Did you mean 'heat'" in visit("#lesson=heet").message


def test_a_lecturers_lesson_is_served_as_text(visit, tmp_path):
    title = "<img src=x onerror=alert(1)>"
    (tmp_path / "mine.toml").write_text(LESSON.replace("Größer", title))
    with harness.server("--lessons", str(tmp_path)) as address:
        visitor = visit("#lesson=mine", origin=address)
        assert visitor.page.inner_text("#lesson-title") == title
        assert passed(visitor.type("size", 6))
        visitor.page.close()


def test_on_a_phone_a_lessons_slider_stands_under_the_map(visit):
    phone = visit("#lesson=asymmetry", **PHONE).type("alpha_1", 2e-4)
    surface, slider = phone.surface.bounding_box(), phone.slider("alpha_1").bounding_box()
    assert 0 < slider["y"] - surface["y"] < 550
    assert phone.page.locator("#lesson-done").is_visible()


def test_a_lessons_link_that_is_cut_short_still_opens_the_lesson(visit):
    visitor = visit("#lesson=area&s=eNot")
    assert "cut short" in visitor.message
    assert visitor.scenario == load_lessons()["area"].task.start
