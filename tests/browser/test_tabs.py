import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from islandpump.cli import main
from islandpump.tabs import FIGURES
from islandpump.tabs.paper.figure import paper_scenario
from physics import kernel


def test_each_figure_is_one_click_away_and_can_be_saved(visitor):
    for name in FIGURES:
        chart = visitor.figure(int(name[-1])).chart()
        assert visitor.scenario == paper_scenario(name)
        assert "our choice" in chart["caption"]
        assert "_" not in "".join(visitor.page.locator("#plots text").all_text_contents())
        words = "".join(ElementTree.parse(visitor.download("Save as SVG")).getroot().itertext())
        assert chart["title"] in words
        assert "(kBT)" in words
        picture = Image.open(visitor.download("Save as PNG")).convert("RGB")
        assert picture.size == (1920, 1200)
        assert (np.ptp(np.array(picture), axis=2) > 80).mean() > 0.002
        rows = visitor.download("Save as CSV").read_text().splitlines()
        assert np.loadtxt(rows[2:], delimiter=",").shape[0] > 40


def test_figures_follow_the_sliders_and_return_to_the_paper(visitor):
    page = visitor.page
    visitor.figure(4).type("E_C", 50)
    assert visitor.chart()["plots"][0]["series"][0]["label"] == "E_C = 50 k_BT"
    assert visitor.press("Paper’s settings").scenario == paper_scenario("fig4")
    visitor.preset("honeycomb")
    page.get_by_text("This figure needs one island").wait_for()
    dot = visitor.tab("Fig. 8").type("size", 20).chart()["plots"][0]["series"][-1]
    assert (*dot["x"], *dot["y"]) == pytest.approx((20, 0.9983552))
    page.get_by_label("on a log scale").check()
    page.wait_for_function("store.drawn.chart.plots[0].yLabel.startsWith('|1 − Q|')")


def test_a_figure_that_replaces_the_visitors_work_offers_it_back(visitor):
    own = visitor.type("size", 5).scenario
    assert "paper's settings" in visitor.tab("One island").tab("Map").message
    assert visitor.press("Back to mine").scenario == own
    visitor.tab("One island").tab("Map").page.reload()
    assert visitor.settle().press("Back to mine").scenario == own


def test_a_typed_value_counts_for_the_drag_that_follows_and_ctrl_z_takes_it_back(visitor):
    visitor.field("size").fill("5")
    cycle = visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 0)).scenario.cycle
    assert (cycle.area, cycle.center[0]) == pytest.approx((25, 2), abs=0.1)
    assert visitor.type("size", 6).keys("Control+z").scenario.cycle == cycle
    assert visitor.field("size").input_value() == "5"
    assert visitor.press("Share").keys("Control+z").scenario.cycle == cycle


def test_fig_7s_cuts_are_turned_on_the_map(visitor):
    visitor.tab("Fig. 7").chart()
    box = visitor.page.locator("#cut-knob").bounding_box()
    visitor.drag((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), visitor.pixel(0, 7))
    visitor.page.wait_for_function("store.drawn.chart.plots[0].series[1].label === '90°'")
    assert visitor.page.get_by_label("Turn the cuts (°) value", exact=True).input_value() == "90"
    assert visitor.scenario == paper_scenario("fig7")


def derivation_step(visitor, number):
    visitor.page.locator("#steps button").nth(number - 1).click()
    visitor.settle().page.wait_for_function(
        """() => store.tab.ticket === store.page.tickets.tab
            && String(store.tab.formulas.map((f) => f.spoken))
            === String([...document.querySelectorAll("#equations div")].map((e) => e.ariaLabel))"""
    )
    assert visitor.page.locator('[data-mml-node="merror"]').count() == 0
    return visitor.page.inner_text("#equations")


def test_each_step_of_the_derivation_is_typeset_for_each_device(visitor):
    seen = set()
    for name in ("two-islands", "left-barrier", "right-barrier", "two-barriers", "circuit"):
        visitor.preset(name).press("Paper").tab("Formula")
        seen.add("".join(derivation_step(visitor, number) for number in (1, 2, 3, 4)))
    assert len(seen) == 5
    assert all("Counter-clockwise is positive" in text for text in seen)


def test_the_derivation_follows_its_point_and_the_cycle_and_outlasts_a_reload(visitor):
    page, start = visitor.tab("Formula").page, visitor.scenario
    words = page.locator("#step-words")
    derivation_step(visitor, 2)
    box = page.locator("#derivation-point").bounding_box()
    visitor.drag(
        (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), visitor.pixel(1.5, -1)
    )
    visitor.tab_to("#derivation-point").keys("ArrowRight")
    page.click('[data-entry="6"]')
    point = map(float, visitor.settle().page.evaluate("store.options['formula.point']").split(","))
    found = kernel(start, *point)
    to, origin = map(found.states.tolist().index, ([1, 0], [0, 1]))
    rate = f"{found.rates[to, origin]:.3g}"
    expect(page.locator("#derivation p")).to_contain_text(f"(1, 0), these add up to {rate}.")
    assert (visitor.scenario, page.locator("#derivation figure").count()) == (start, 2)
    page.wait_for_function("location.hash.includes('formula.entry=6')")
    page.reload()
    expect(page.locator('#derivation [aria-pressed="true"]')).to_have_text(rate)
    derivation_step(visitor.settle(), 4)
    assert page.locator("#diagram .emissivity").get_attribute("d").count("M") > 30
    page.fill("#phase", "100")
    expect(words).to_contain_text(f"0.8152. The dashed line is the area integral, {visitor.shown}.")
    assert page.locator("#derivation .tunnelling").count() == 1
    visitor.press("Play").press("Undo")
    expect(page.locator("#play")).to_have_attribute("aria-label", "Play")
    assert page.evaluate("store.options['formula.point']") != "cycle"


def test_the_hint_shows_until_the_first_drag_and_symbols_explain_themselves(visitor):
    page = visitor.page
    assert "Drag the loop" in page.inner_text("#map-note")
    visitor.drag(visitor.pixel(0, 0), visitor.pixel(1, 1))
    page.goto(page.url.split("#")[0] + "?again")
    assert visitor.settle().page.locator("#map-note").is_hidden()
    page.locator('[data-key="E_C"] .name').hover()
    page.get_by_role("tooltip").get_by_text("charging energy").wait_for()
    visitor.field("alpha_0").press("Tab")
    page.get_by_role("tooltip").get_by_text("middle junction").wait_for()


def test_every_control_has_a_name_and_is_reached_by_the_tab_key(visit):
    visitor = visit("#lesson=one-electron")
    page, roles = visitor.page, ("button", "slider", "textbox", "combobox", "checkbox", "tab")
    visitor.chart()
    nodes = visitor.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    names = [n["name"]["value"] for n in nodes if n.get("role", {}).get("value") in roles]
    assert len(names) > 20
    assert all(names)
    page.evaluate("addEventListener('focusin', (event) => (event.target.reached = true))")
    for _ in range(90):
        page.keyboard.press("Tab")
    missed = page.evaluate(
        """() => [...document.querySelectorAll("button:not([role=tab]), input, select, #surface")]
            .filter((e) => e.checkVisibility() && !e.disabled && !e.reached)
            .map((e) => e.outerHTML)"""
    )
    assert missed == []


def test_the_figures_page_draws_from_its_own_file_alone(browser, tmp_path):
    assert main(["figures", "-o", str(tmp_path)]) == 0
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda r: r.url.startswith("http") and problems.append(r.url))
    page.goto((tmp_path / "figures.html").as_uri())
    page.get_by_text("side of the square").first.wait_for()
    for figure in page.locator("figure").all():
        picture = np.array(Image.open(io.BytesIO(figure.screenshot())).convert("RGB"))
        assert (np.ptp(picture, axis=2) > 80).mean() > 0.002
    assert (page.locator("figure").count(), problems) == (5, [])
    page.close()
