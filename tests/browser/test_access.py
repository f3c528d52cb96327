"""The page without a mouse, and without sight."""

import pytest

from tests.browser.course import CORNER, arrows, begin, ready


def listen(visitor):
    """Returns a function that gives all that a screen reader was told since its last call."""
    page = visitor.page
    # The first account of the page is not spoken.
    page.wait_for_function("document.querySelector('#surface-state').textContent")
    page.evaluate(
        """() => {
            const region = document.querySelector("#spoken");
            window.told = [];
            new MutationObserver(() => told.push(region.textContent))
                .observe(region, { childList: true });
        }"""
    )
    # The test says when the page has rested, however slow the machine is.
    page.evaluate(
        """() => {
            const [start, cancel, rests] = [setTimeout, clearTimeout, new Map()];
            window.setTimeout = (then, delay) => {
                const id = start(then.name === "tell" ? () => {} : then, delay);
                if (then.name === "tell") rests.set(id, then);
                return id;
            };
            window.clearTimeout = (id) => (rests.delete(id), cancel(id));
            window.rest = () => (rests.forEach((then) => then()), rests.clear());
        }"""
    )

    def heard():
        visitor.settle().page.evaluate("rest()")
        return page.evaluate("told.splice(0)")

    return heard


def test_keys_resize_and_turn_the_cycle_by_its_handles(visitor):
    def sides():
        return visitor.page.evaluate("store.page.sketch.half")

    width, height = sides()
    arrows(visitor, CORNER, up=1)
    assert sides() == pytest.approx([width, height + 1], abs=0.01)
    arrows(visitor, ".knob", left=6)
    assert visitor.page.evaluate("store.page.sketch.tilt") == pytest.approx(90)
    # The cycle now lies on its side, and the corner is at the upper left.
    arrows(visitor, CORNER, left=1).assert_exact()
    assert sides() == pytest.approx([width, height + 2], abs=0.01)


def test_back_on_the_map_arrows_move_the_cycle_and_not_the_last_vertex(visitor):
    area = visitor.press("Polygon").scenario.cycle.area
    arrows(visitor.tab_to('.vertex[data-index="3"]').tab_to("#zoom-in"), "#surface", right=1)
    cycle = visitor.scenario.cycle
    assert (cycle.area, *cycle.center) == pytest.approx((area, 1, 0), abs=0.01)


@pytest.mark.parametrize("size", [(683, 384), (320, 568)], ids=["zoomed", "narrow"])
def test_nothing_covers_the_control_that_has_the_focus(visit, size):
    page = visit(viewport={"width": size[0], "height": size[1]}).page
    covered = """() => {
        const focused = document.activeElement;
        const { left, top, width, height } = focused.getBoundingClientRect();
        const onTop = document.elementFromPoint(left + width / 2, top + height / 2);
        return focused === document.body || focused.contains(onTop) ? [] : [focused.outerHTML];
    }"""
    for key in ["Tab"] * 55 + ["Shift+Tab"] * 55:
        page.keyboard.press(key)
        assert page.evaluate(covered) == []


def test_a_screen_reader_hears_once_where_the_cycle_went_and_what_it_pumps(visitor):
    heard = listen(visitor)
    tree = visitor.context.new_cdp_session(visitor.page).send("Accessibility.getFullAXTree")
    [surface] = [n for n in tree["nodes"] if n.get("name", {}).get("value") == "Pumping cycle"]
    assert "encloses the red peak, counter-clockwise" in surface["description"]["value"]
    arrows(visitor, "#surface", right=6, down=2)
    assert heard() == [
        "Its centre is at Δ L = 6, Δ R = −2. The cycle misses the red peak. "
        "The red peak lies about 6 to the left of and 2 above the centre. "
        f"The charge fell to {visitor.shown} electrons per cycle."
    ]
    arrows(visitor, "#surface", left=2)
    [words] = heard()
    assert ("runs through the red peak" in words, "rose to" in words) == (True, True)
    visitor.tab("Formula")
    assert heard() == []


def test_a_setting_is_told_unless_its_own_control_has_the_focus(visitor):
    heard = listen(visitor)
    visitor.type("alpha_1", 0.002)
    assert ["α M" in words for words in heard()] == [False]
    visitor.press("Undo")
    [words] = heard()
    assert words.startswith("α M: 0.01.")
    assert words.endswith(f"{visitor.shown} electrons per cycle.")


@pytest.mark.parametrize(
    ("lesson", "steps", "expected"),
    [
        ("honeycomb", {"left": 4, "down": 4}, "encloses 1 red peak and 1 blue peak, counter-"),
        ("direction", {"left": 6}, "encloses the red peak, clockwise."),
        ("peristaltic", {"right": 2}, "strongest at the map’s edge, about 2.2 to the left of and"),
    ],
)
def test_two_peaks_a_figure_of_eight_and_a_ridge_are_described(visit, lesson, steps, expected):
    visitor = visit(f"#lesson={lesson}")
    heard = listen(visitor)
    arrows(visitor, "#surface", **steps)
    [words] = heard()
    assert expected in words


def test_what_a_lesson_hides_is_not_told(visit):
    visitor = ready(begin(visit("#lesson=triple-point")))
    heard = listen(visitor)
    arrows(visitor, "#hand-knob", left=1)
    assert heard() == ["The point is at Δ L = 3.6, Δ R = 6."]
