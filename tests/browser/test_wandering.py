"""A seeded walk through views, tabs and layers. A reload, the link and each file match the screen.

For a longer walk, or another one: WALK=60,7 make test ARGS=tests/browser/test_wandering.py
"""

import io
import itertools
import os
import random
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose
from PIL import Image

from islandpump.files import links
from physics import load
from tests.browser.visitor import JOB_SECONDS

STOPS, SEED = map(int, os.environ.get("WALK", "4,1").split(","))
CONTROLS = """() => [...document.querySelectorAll(
    "#screens [aria-pressed=true], [aria-selected=true], #layer, [data-option], #colour-title")]
    .filter((e) => e.checkVisibility())
    .map((e) => e.type === "checkbox" ? e.checked : e.value || e.textContent)"""
HAS_LAYER = (
    "store.page.layer === 'charge' || store.backdrop?.ticket === store.page.tickets.backdrop"
)
MAP_VALUES = """() => {
    const { backdrop, table } = store;
    if (!backdrop) return table.density.join();
    const [low, high] = backdrop.limits;
    return Array.from(backdrop.image.values, (v) => low + (v + 1) / 2 * (high - low)).join();
}"""


def screen(visitor):
    page = visitor.settle().page
    page.wait_for_function(HAS_LAYER, timeout=1000 * JOB_SECONDS)
    chart = visitor.chart() if page.is_visible("#chart") else None
    return visitor.scenario, page.evaluate(CONTROLS), chart


def step(visitor, dice, view, layer):
    """Leaves a typed value in its field, as one does who clicks on an export at once."""
    page = visitor.press(view).page
    if view == "Lab":
        if page.is_visible("#lab-drive"):
            visitor.press("Drive this pump").type("bias", 2)
        page.select_option("#layer", layer)
    for row in ("#tab-row", "#tab-parts"):
        # Without a table, the tab Data has no plot.
        offered = visitor.settle().page.locator(f"{row} [role=tab]:visible", has_not_text="Data")
        if tabs := offered.all():
            dice.choice(tabs).click()
    if (points := visitor.settle().page.get_by_label("Points", exact=True)).count():
        page.locator("#chart-options details").evaluate("(fold) => fold.open = true")
        points.fill(str(dice.randint(3, 7)))
        points.press("Enter")
    for option in page.locator("#chart-options > label input:not([type=range])").all():
        if option.get_attribute("type") == "checkbox":
            option.click()
        else:
            option.fill(str(dice.randint(-90, 90)))
            option.press("Enter")
    # The tab By hand has no cycle.
    if (size := visitor.settle().field("size")).is_visible():
        size.fill(f"{float(size.input_value()) * dice.uniform(0.8, 1.2):.3g}")


def table(path):
    origin, _, *rows = path.read_text().splitlines()
    numbers = np.genfromtxt(rows, delimiter=",")
    return links.decode(origin.split("#s=")[1]), numbers.T


def assert_pictures(visitor, button, words):
    text = "".join(ElementTree.parse(visitor.download(f"{button} SVG")).getroot().itertext())
    assert words.replace("_", "") in text
    picture = Image.open(io.BytesIO(visitor.download(f"{button} PNG").read_bytes()))
    assert (np.ptp(np.array(picture.convert("RGB")), axis=2) > 20).any()


def assert_plots_files(visitor):
    scenario, columns = table(visitor.download("Save as CSV"))
    chart, own = visitor.chart(), visitor.scenario
    assert (scenario.device, scenario.cycle, scenario.drive) == (own.device, own.cycle, own.drive)
    plot = chart["plots"][0]
    drawn = np.array(plot["image"]["values"] if "image" in plot else plot["series"][0]["y"], float)
    drawn *= plot.get("image", {}).get("scale", 1)
    # The picture of the error has its logarithm.
    forms = [*columns, *np.log10(np.abs(columns) + 1e-300)]
    known, tolerance = np.isfinite(drawn), 2e-3 * np.nanmax(np.abs(drawn)) + 1e-9
    assert any(np.allclose(each[known], drawn[known], rtol=0, atol=tolerance) for each in forms)
    assert_pictures(visitor, "Save as", chart["title"])


def assert_maps_files(visitor):
    page = visitor.page
    page.get_by_label("Save the map", exact=True).click()
    scenario, (x, y, values) = table(visitor.download("Save the map as CSV"))
    assert scenario == visitor.scenario
    assert_allclose([x.mean(), y.mean()], np.mean(page.evaluate("store.view"), axis=1), atol=1e-9)
    drawn = np.array(page.evaluate(MAP_VALUES).split(","), float)
    assert_allclose(values, drawn, rtol=0, atol=2e-3 * np.nanmax(np.abs(drawn)))
    assert_pictures(visitor, "Save the map as", page.evaluate("store.backdrop?.title ?? 'B in'"))
    page.keyboard.press("Escape")


def test_at_each_stop_a_reload_the_link_and_every_file_agree_with_the_screen(visit):
    dice = random.Random(SEED)
    visitor, reader = visit().preset("three-states"), visit()
    places = [("Learn", ""), ("Paper", ""), ("Paper", "")]
    places += [("Lab", layer) for layer in ("pumped", "direct", "model")]
    dice.shuffle(places)
    for view, layer in itertools.islice(itertools.cycle(places), STOPS):
        step(visitor, dice, view, layer)
        if visitor.page.is_visible("#chart"):
            assert_plots_files(visitor)
        assert_maps_files(visitor)
        shown = screen(visitor)
        print(shown[1])
        assert load(visitor.download("Save")) == shown[0]
        link = visitor.press("Share").page.input_value("#share-link")
        reader.page.goto("about:blank")
        reader.page.evaluate("(link) => location.replace(link)", link)
        visitor.page.reload()
        reader.page.wait_for_selector("#page:not(.loading)")
        assert screen(reader) == shown
        assert not reader.page.evaluate("store.page.canUndo")
        visitor.page.wait_for_selector("#page:not(.loading)")
        assert screen(visitor) == shown
