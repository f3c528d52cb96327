import io
import json

import numpy as np
import pytest
from PIL import Image

from islandpump.backend import jobs
from islandpump.content.presets import presets
from physics import Device, Ellipse, Plane, Scenario, from_json, load
from tests.browser.visitor import PHONE
from tests.scenarios import LOOPS, REFERENCE


def colour_at(visitor, x, y):
    picture = Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")
    return picture.getpixel(tuple(round(value) for value in visitor.pixel(x, y)))


def upload(visitor, name, content):
    file = {"name": name, "mimeType": "application/json", "buffer": content}
    before = visitor.page.evaluate("[store.message, store.page.link]")
    visitor.page.set_input_files("#file", file)
    visitor.page.wait_for_function(
        "(old) => String(old) !== String([store.message, store.page.link])", arg=before
    )
    return visitor.settle()


def test_the_map_is_painted_and_follows_a_slider_before_its_release(visitor):
    page = visitor.page
    red, _, blue = colour_at(visitor, 0.7, 0.4)
    assert red > 2 * blue
    assert min(colour_at(visitor, -6, -7)) > 220
    box = visitor.slider("E_C").bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.22 * box["width"], box["y"] + box["height"] / 2, steps=8)
    hole = -visitor.settle().scenario.device.charging[0][1]
    red, _, blue = colour_at(visitor, hole - 0.6, hole - 0.3)
    assert blue > 2 * red
    page.mouse.up()
    visitor.assert_exact()
    assert visitor.press("Undo").scenario.device.charging[0][0] == 30


@pytest.mark.parametrize(
    "options",
    [{}, {"viewport": {"width": 1024, "height": 768}}, PHONE | {"color_scheme": "dark"}],
    ids=["laptop", "projector", "phone"],
)
def test_every_preset_works_and_fits_the_screen(visit, options):
    visitor = visit(**options)
    for name in [*LOOPS, "five-junctions"]:
        visitor.preset(name).assert_exact()
        overflow = visitor.page.evaluate(
            """() => [...document.querySelectorAll("html, header, #side, #map, #results")]
                .map((e) => [e.scrollWidth - e.clientWidth, e.scrollHeight - e.clientHeight])"""
        )
        assert all(
            wide <= 0 and (tall <= 0 or "is_mobile" in options) for wide, tall in overflow
        ), name
        assert "_" not in visitor.page.inner_text("#page")


def test_leaving_the_models_validity_shows_a_notice(visitor):
    assert "not reliable" in visitor.type("alpha_0", 0.2).page.inner_text("#notices")
    assert "closed" in visitor.type("alpha_0", 0).page.inner_text("#notices")
    assert float(visitor.shown) == 0


def test_a_bad_typed_value_is_named_and_changes_nothing(visitor):
    opening = visitor.scenario
    for key, text, words in [
        ("size", "<b>big</b>", "Size must be a number, such as 2.5 or 1e-3, but is '<b>big</b>'"),
        ("alpha_1", "-1", "must be 0 or more"),
        ("E_CM", "70", "positive definite"),
    ]:
        before = visitor.field(key).input_value()
        assert words in visitor.type(key, text).message
        assert (visitor.scenario, visitor.field(key).input_value()) == (opening, before)


def test_a_share_link_and_a_reload_restore_the_scenario(visit, url):
    first = visit().preset("two-barriers").press("Triangle").type("tilt", 25).press("Share")
    link = first.page.input_value("#share-link")
    second = visit(link.removeprefix(url))
    assert (second.scenario, second.shown) == (first.scenario, first.shown)
    edited = second.type("delta_1", -2).scenario
    assert first.scenario != edited
    second.page.wait_for_function("location.hash === `#s=${store.page.link}`")
    second.page.reload()
    assert second.settle().scenario == edited


@pytest.mark.parametrize("path", ["#s=abc", "?s=why?&zz=%C2%B2&theme=nope"])
def test_a_bad_link_gets_a_message_and_a_working_page(visit, path):
    visitor = visit(path)
    assert "damaged or cut short" in visitor.message
    visitor.assert_exact()


def test_a_file_is_opened_and_saved_whole(visitor):
    case = next(case for case in REFERENCE if "uneven timing" in case["name"])
    upload(visitor, "lab.json", json.dumps(case["scenario"]).encode("utf-16"))
    assert float(visitor.shown) == pytest.approx(case["expected"]["driven_charge"], abs=1e-6)
    saved, original = load(visitor.download("Save")), from_json(case["scenario"])
    assert (saved.device, saved.cycle, saved.drive) == (
        original.device,
        original.cycle,
        original.drive,
    )


def test_a_bad_file_is_named_and_changes_nothing(visitor):
    edited = visitor.type("size", 5).scenario
    assert "line 1, column 2" in upload(visitor, "<i>a.json", b"{oops").message
    assert "'<i>a.json'" in visitor.message
    assert "up to 1 MB" in upload(visitor, "big.json", b" " * 1_100_000).message
    assert visitor.scenario == edited
    visitor.type("size", 6).assert_exact()


@pytest.mark.parametrize("name", ["honeycomb", "two-barriers", "below zero"])
def test_the_browser_unpacks_the_map_that_the_server_computed(visitor, name):
    slanted = Plane({"delta_1": 1, "alpha_0": 0.001}, "alpha_0", {"alpha_0": 0.002})
    scenario = (
        presets()[name].scenario
        if name in presets()
        else Scenario(Device([0.01, 0.005], [0], [[30]]), slanted, Ellipse((0, 0.003), (1, 0.001)))
    )
    scenario = visitor.open(scenario).scenario
    expected = jobs.density_map(scenario.device, scenario.plane, scenario.view, 256)
    text = visitor.page.evaluate("store.table.density.join()")
    found = np.array(text.split(","), dtype=float).reshape(256, 256)
    np.testing.assert_allclose(found, expected.density, rtol=0, atol=2e-5 * expected.scale)
    assert np.isnan(found).any() == (name != "honeycomb")


def test_a_reload_keeps_a_change_that_the_address_did_not_hold_yet(visitor):
    page = visitor.type("size", 5).page
    page.wait_for_function("location.hash.includes(store.page.link)")
    early = page.url
    later = visitor.type("size", 6).scenario
    page.wait_for_function("location.hash.includes(store.page.link)")
    # The browser is already loading the early address when the page writes the later one.
    page.evaluate(
        """(early) => {
            const later = location.href;
            history.replaceState(history.state, "", early);
            const restore = () => history.replaceState(history.state, "", later);
            addEventListener("pagehide", restore, true);
        }""",
        early,
    )
    page.reload()
    page.wait_for_selector("#page:not(.loading)")
    assert visitor.settle().scenario == later
