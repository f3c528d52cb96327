"""Charts and maps, measured on the page and as saved."""

import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from islandpump.cli import main
from islandpump.content.presets import presets
from tests.browser.pictures import frame_size
from tests.browser.visitor import LAPTOP, PHONE

BOXES = "(nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON())"
# The map fills its section one way, and Bokeh's frame, which the labels follow, has that size.
MAP_FITS = """() => {
    const [section, box] = ["#map", "#map-box"].map((id) => document.querySelector(id));
    const spare = Math.min(
        section.clientWidth - box.offsetWidth, section.clientHeight - box.offsetHeight);
    const side = parseFloat(box.style.getPropertyValue("--frame"));
    return Math.abs(spare) <= 1 && Math.abs(store.frame[1] - side) <= 1;
}"""


def assert_apart(texts, least):
    boxes = texts.evaluate_all(BOXES)
    assert len(boxes) >= least
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) <= 0, (a, b)


def assert_square(png, least):
    width, height = frame_size(Image.open(png))
    assert width == pytest.approx(height, abs=2)
    assert width > least


def turns(holder):
    """For each arrowhead: +1 if it points counter-clockwise round their common centre, else −1."""
    heads = holder.locator(".arrowheads").get_attribute("d").strip("MZ").split("ZM")
    points = np.array([[p.split() for p in head.split("L")] for head in heads], dtype=float)
    (x, y), (dx, dy) = (points[:, 0] - points[:, 0].mean(0)).T, (points[:, 0] - points[:, 2]).T
    return np.sign(y * dx - x * dy).tolist()


def test_the_saved_map_is_square_with_its_arrows_and_states(visitor):
    visitor.figure(6).chart()
    assert_square(visitor.download("Save as PNG"), 800)
    assert_square(io.BytesIO(visitor.page.locator("#plots").screenshot()), 120)
    saved = visitor.context.new_page()
    for turn in (1, -1):
        visitor.chart()
        saved.set_content(visitor.download("Save as SVG").read_text())
        assert turns(saved) == turns(visitor.page) == [turn] * 4
        states = saved.locator(".states text")
        assert set(states.all_text_contents()) == {"(0, 0)", "(1, 0)", "(0, 1)"}
        assert_square(io.BytesIO(saved.locator("svg").first.screenshot()), 260)
        visitor.surface.press("r")


def test_the_figures_page_has_the_same_map(browser, tmp_path):
    assert main(["figures", "-o", str(tmp_path)]) == 0
    page = browser.new_page()
    page.goto((tmp_path / "figures.html").as_uri())
    page.get_by_text("side of the square").first.wait_for()
    figure = page.locator("figure", has_text="Fig. 6")
    assert_square(io.BytesIO(figure.screenshot()), 400)
    assert turns(figure) == [1] * 4
    assert_apart(figure.locator(".states text"), 3)
    page.close()


def test_state_labels_never_overlap(visitor):
    visitor.figure(6).preset("honeycomb").chart()
    assert_apart(visitor.page.locator(".states text"), 4)
    visitor.tab("Formula").preset("three-islands")
    # The first, coarse table has the labels; the fine one would take long.
    visitor.field("E_C").fill("3")
    visitor.field("E_C").press("Enter")
    visitor.page.wait_for_function("store.table?.diagram.labels.length > 20")
    for screen in (LAPTOP, PHONE):
        visitor.page.set_viewport_size(screen["viewport"])
        visitor.page.wait_for_function(MAP_FITS)
        assert_apart(visitor.page.locator("#diagram text"), 5)


def test_the_labs_plots_keep_their_shape_and_their_ticks_apart(visitor):
    circuit = presets()["circuit"].scenario
    # Without cotunnelling the sweeps are quick.
    visitor.open(replace(circuit, drive=replace(circuit.drive, cotunnelling=False)))
    visitor.press("Lab").tab("Sweeps", "Frequency").chart()
    charge, error = visitor.page.locator("#plots > div:nth-child(even)").all()
    assert error.bounding_box()["height"] > 2.5 * charge.bounding_box()["height"]
    # Bokeh draws each text a second time, as an unseen outline.
    decades = error.locator("text:not([fill=none])").filter(has_text="10")
    assert_apart(decades, 7)
    visitor.page.add_style_tag(content="#plots { height: 130px }")
    room = int(error.bounding_box()["height"])
    # Bokeh has drawn again once its picture has that height, rounded either way.
    error.locator(f'svg[height="{room}"], svg[height="{room + 1}"]').first.wait_for()
    assert_apart(decades, 5)
    visitor.tab("Sweeps", "Drift").chart()
    assert_square(visitor.download("Save as PNG"), 760)
