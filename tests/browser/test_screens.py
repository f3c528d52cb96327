import re

import numpy as np
import pytest

from tests.browser.visitor import PHONE, in_sight


def shown(visitor):
    page = visitor.page
    controls = page.locator("#side .control").evaluate_all(
        "(rows) => rows.map((r) => r.dataset.key)"
    )
    return set(controls), page.locator("#tab-row [role=tab]").all_text_contents()


def test_three_screens_show_one_scenario_with_their_own_controls_and_few_tabs(visitor):
    scenario, page = visitor.type("size", 5).scenario, visitor.page
    assert page.locator("#area").is_hidden()
    paper, tabs = shown(visitor)
    assert ("Map Fig. 6" in tabs, len(tabs), "speed" in paper) == (True, 7, False)
    learn, tabs = shown(visitor.press("Learn"))
    assert (len(tabs) <= 6, "size" in learn, "alpha_0" in learn) == (True, True, False)
    assert visitor.press("Lab").scenario == scenario
    lab, tabs = shown(visitor.press("Drive this pump"))
    assert (len(tabs) <= 6, "Sweeps" in tabs, "bandwidth" in lab) == (True, True, True)
    assert visitor.scenario.drive.cotunnelling


def test_a_link_opens_on_the_screen_that_it_was_shared_from(visit):
    first = visit().preset("circuit")
    assert first.page.evaluate("store.page.screen") == "lab"
    link = first.press("Learn").press("Share").page.input_value("#share-link")
    second = visit("#" + link.split("#")[1])
    assert (second.page.evaluate("store.page.screen"), second.scenario) == ("learn", first.scenario)


def test_opening_the_capacitors_leaves_the_drive_in_its_place(visitor):
    before = visitor.preset("cross-talk").slider("bias").bounding_box()
    visitor.page.get_by_text("Capacitors and more").click()
    assert visitor.slider("bias").bounding_box() == before
    assert in_sight(visitor.page, '[data-key="cotunnelling"]')


@pytest.mark.parametrize(
    "size",
    [(1366, 768), (911, 512), (820, 1180), (1024, 768)],
    ids=["laptop", "zoomed", "tablet", "wide"],
)
def test_a_lessons_words_map_slider_and_curve_share_the_screen(visit, size):
    visitor = visit("#lesson=one-electron", viewport={"width": size[0], "height": size[1]})
    visitor.chart()
    for part in ("#lesson", "#surface", '[data-key="size"]', "#plots", ".pumped-charge"):
        assert in_sight(visitor.page, part), part


def test_play_is_in_sight_on_a_phone(visit):
    assert in_sight(visit("#lesson=peristaltic", **PHONE).page, "#play")


def test_a_figure_leaves_the_lesson_open_and_what_closes_it_says_so(visit):
    visitor = visit("#lesson=area")
    scenario = visitor.scenario
    assert visitor.press("Paper").tab("Fig. 8").scenario == scenario
    assert visitor.page.locator("#lesson").is_visible()
    assert "closed the lesson" in visitor.preset("honeycomb").message
    assert visitor.press("Back to mine").page.locator("#lesson").is_visible()


def test_presenting_enlarges_the_type_and_the_maps_ticks(visitor):
    page = visitor.page
    tick = """parseFloat(Bokeh.documents.map((d) => d.get_model_by_name("map_plot"))
        .find(Boolean).below[0].major_label_text_font_size)"""
    usual = page.evaluate(tick)
    visitor.press("Present")
    page.wait_for_function(f"{tick} > 1.5 * {usual}")
    assert all(in_sight(page, part) for part in ("#surface", "#play", ".pumped-charge"))
    assert visitor.press("Controls").type("size", 5).scenario.cycle.area == 25
    page.wait_for_url("**#mode=present&s=*")


def test_presenting_enlarges_the_cycles_arrows_and_handles(visit):
    visitor = visit(viewport={"width": 1920, "height": 1080})

    def sizes():
        # The first arrow's tip and one of its barbs.
        x, y, barb_x, barb_y = map(
            float, re.findall(r"[\d.]+", visitor.page.get_attribute(".arrows", "d"))[:4]
        )
        corner = visitor.page.locator(".corner .mark").first.bounding_box()
        return np.array([np.hypot(x - barb_x, y - barb_y), corner["width"]])

    usual = sizes()
    visitor.press("Present")
    assert all(sizes() > 1.7 * usual)


def test_a_tip_comes_on_arrival_and_stays_away_after_a_click_or_a_key(visitor):
    page, tip = visitor.page, visitor.page.locator("#tip")
    page.clock.install()

    def shows():
        visitor.settle().page.clock.run_for(1000)
        return tip.is_visible()

    # Each of these is redrawn under the pointer.
    for button in (page.get_by_role("tab", name="Formula"), page.get_by_role("tab", name="Watch")):
        button.hover()
        assert shows()
        button.click()
        assert not shows()
        button.hover(position={"x": 5, "y": 5})
        assert not shows()
    page.keyboard.press("End")
    assert shows()
    page.keyboard.press("Enter")
    assert not shows()
    page.hover("#help")
    assert shows()
    page.mouse.move(-5, -5)
    assert not shows()


def test_the_embedded_page_fits_its_frame(visit):
    visitor = visit("#mode=embed", viewport={"width": 800, "height": 600})
    parts = ("#surface", "#play", ".pumped-charge", '[data-key="size"]', '[data-key="E_C"]')
    assert [part for part in parts if not in_sight(visitor.page, part)] == []
    visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 1)).assert_exact()
    assert "mode" not in visitor.page.get_attribute("#whole-page", "href")
