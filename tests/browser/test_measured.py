import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from islandpump.files import maps
from physics import fit_map, load_map
from physics.fitting.circuits import geometry_of
from tests.app.proposed import CROSSING, UNCONFIRMED
from tests.browser.visitor import PHONE, in_sight
from tests.physics import devices

EXAMPLE = maps.example().content
STORED = """() => new Promise((done) => {
    const opening = indexedDB.open("islandpump-measured");
    opening.onsuccess = () => {
        const count = opening.result.transaction("files").objectStore("files").count();
        count.onsuccess = () => done(count.result);
    };
})"""
COLOUR_SUM = "store.backdrop.image.values.reduce((sum, v) => sum + Math.abs(v || 0), 0)"


def fitted(visitor, start):
    """Does `start`, and waits for the reading and the fit that it begins."""
    visitor.page.evaluate(
        """async () => {
            const { on } = await load("base/store.js");
            window.fitEnded = false;
            on("fit", () => (fitEnded = !store.fit.step));
        }"""
    )
    start()
    visitor.page.wait_for_function("fitEnded", timeout=90_000)
    return visitor.settle()


def opened(visitor, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    return fitted(visitor, lambda: visitor.page.set_input_files("#file", file))


def pressed(visitor, name):
    return fitted(visitor, visitor.page.get_by_role("button", name=name, exact=True).click)


def picture(visitor):
    visitor.page.wait_for_function("store.backdrop?.image")
    return visitor.page.evaluate("store.backdrop.image.shape")


def test_a_map_leads_to_a_waveform_and_outlives_a_reload(visitor):
    page = opened(visitor, "<i>a.csv", EXAMPLE.replace(b"V_left", b"<b>left")).page
    assert picture(visitor) == [101, 121]
    assert page.inner_text("#x-label").split() == ["<b>left", "(mV)"]
    assert page.inner_text("#map-name") == "<i>a.csv"
    assert abs(float(visitor.shown) - 1) < 0.01
    x, y = visitor.scenario.cycle.center
    visitor.drag(visitor.pixel(x, y), visitor.pixel(x + 3e-4, y))
    page.select_option("#slope", "x")
    page.wait_for_function("store.backdrop.title.startsWith('d/dx')")
    before, values = visitor.settle().scenario, page.inner_text("#fit-values")
    assert before.cycle.center[0] > x

    page.reload()
    assert picture(visitor.settle()) == [101, 121]
    assert (visitor.scenario, page.inner_text("#fit-values")) == (before, values)
    assert page.inner_text("#colour-title").startswith("d/dx")
    wave = visitor.tab("Waveform", "Files").download("Export bare numbers")
    assert_allclose(np.loadtxt(wave, delimiter=",").mean(axis=0), before.cycle.center, atol=1e-7)

    page.select_option("#layer", "model")
    page.wait_for_function("store.backdrop.title === 'G in µS'")
    page.select_option("#layer", "measurement")
    assert visitor.preset("circuit").page.evaluate("store.backdrop") is None
    assert page.evaluate(STORED) == 2
    visitor.tab("Device", "Measured").press("Close the map")
    assert page.evaluate(STORED) == 0


def test_an_ambiguous_map_is_asked_about_and_a_closed_tabs_copy_expires(visitor, url):
    axis = np.linspace(0, 20, 30)
    np.savez(file := io.BytesIO(), a=axis, b=axis + 5, c=axis + 9, current=np.ones((30, 30)))
    page = opened(visitor, "square.npz", file.getvalue()).page
    assert "Name x and y" in page.inner_text("#fit-error")
    page.select_option("#map-x", "b")
    page.select_option("#map-y", "a")
    pressed(pressed(visitor, "Read again"), "mV")
    assert_allclose(page.evaluate("store.view"), [[0.005, 0.025], [0, 0.02]])
    assert picture(visitor) == [30, 30]
    assert "No honeycomb found" in page.inner_text("#fit-verdict")
    assert not page.is_visible(".pumped-charge")
    assert page.locator("#fit-result button:visible").all_inner_texts() == ["Point at a crossing"]
    assert not page.locator(".line-handle:visible").count()

    page.goto("about:blank")
    for minutes, count in ((5, 1), (15, 0)):
        later = visitor.context.new_page()
        later.add_init_script(f"const now = Date.now; Date.now = () => now() + {minutes} * 60000")
        later.goto(url)
        later.wait_for_selector("#page:not(.loading)")
        assert later.evaluate(STORED) == count
        later.close()


def test_a_bare_matrix_is_asked_for_its_ranges_and_no_answer_loses_the_typed_bias(visitor):
    np.savetxt(file := io.BytesIO(), np.random.default_rng(0).normal(size=(20, 30)))
    page = opened(visitor, "bare.txt", file.getvalue()).page
    assert "20 rows and 30 columns" in page.inner_text("#fit-error")
    fields = page.locator("#map-ranges input")
    for field, end in zip(fields.all(), ["8", "-8", "0", "seven"], strict=True):
        field.fill(end)
    assert "range of y must be" in pressed(visitor, "µV").page.inner_text("#fit-error")
    fields.last.fill("7,5")
    fitted(visitor, lambda: fields.last.press("Enter"))
    assert "V is assumed" in page.inner_text("#unit-question")
    page.click("#fit-more summary")
    page.select_option("#map-kind", "direct")
    page.get_by_role("textbox", name="Bias").fill("40")
    pressed(visitor, "mV")
    assert_allclose(page.evaluate("store.view"), [[-0.008, 0.008], [0, 0.0075]], atol=1e-12)
    assert page.get_by_role("textbox", name="Bias").input_value() == "40"
    page.reload()
    assert picture(visitor.settle()) == [20, 30]
    page.click("#fit-more summary")
    assert page.get_by_role("textbox", name="Bias").input_value() == "40"
    assert opened(visitor, "other.csv", EXAMPLE).page.input_value("#map-kind") == ""


def test_lines_dragged_roughly_onto_the_map_are_refined(visitor):
    truth = geometry_of(fit_map(load_map(EXAMPLE)).scenario, (0.129, -0.0405))
    page = pressed(visitor.press("Lab").tab("Measured"), "Try an example").page
    assert "simulated" in page.inner_text("#map-name")
    visitor.preset("two-islands").press("Lab").tab("Measured")
    page.click("#fit-more summary")
    visitor.press("Move the lines")
    assert not page.is_visible(".pumped-charge")
    lower, upper = truth.triple_points
    targets = {0: lower, 2: lower + truth.periods[0], 3: lower + truth.periods[1], 1: upper}
    for index, target in targets.items():
        box = page.locator(".line-handle").nth(index).bounding_box()
        visitor.drag((box["x"] + 18, box["y"] + 18), visitor.pixel(*target + 1e-4))
    before = page.evaluate("store.page.measured.lines")
    page.locator(".line-handle").nth(1).press("ArrowLeft")
    assert visitor.settle().page.evaluate("store.page.measured.lines")[1][0] < before[1][0]
    assert "placed by hand" in page.inner_text("#fit-doubts")
    assert "This circuit is not fitted" in visitor.press("Share").page.inner_text("#share-dialog")
    visitor.keys("Escape")
    gates = pressed(visitor, "Refine").scenario.device.gates
    assert_allclose(1e18 * gates, [[20, 3.5], [4.5, 23]], atol=0.1)
    assert not page.locator(".line-handle:visible").count()
    assert abs(float(visitor.shown) - 1) < 0.01


def marked(visitor):
    return visitor.page.locator("#marks circle:visible").count()


def assert_at_the_crossing(visitor):
    assert_allclose(visitor.page.evaluate("store.page.measured.lines")[:2], CROSSING, atol=1e-4)
    assert "not confirmed" in visitor.page.inner_text("#fit-doubts")
    assert visitor.page.is_visible(".pumped-charge")
    assert not marked(visitor)


def test_a_proposal_outlives_a_reload_and_one_press_accepts_it(visitor):
    page = opened(visitor, "alike.npz", UNCONFIRMED).page
    assert page.inner_text("#fit-verdict") == "Are these lines right?"
    assert page.locator(".proposed-point:visible").count() == 2
    visitor.press("Difference")
    page.wait_for_function("store.backdrop.signed")
    difference = page.evaluate(COLOUR_SUM)
    assert "needs a circuit" in visitor.tab("Sweeps").page.inner_text("#tab")
    before = visitor.tab("Device", "Measured").scenario
    visitor.surface.press("ArrowLeft")
    assert visitor.settle().scenario == before

    page.wait_for_function("location.hash.includes('tab=measured')")
    page.wait_for_function("!location.hash.includes('&s=')")
    page.reload()
    picture(visitor.settle())
    assert (visitor.scenario, page.is_visible(".pumped-charge")) == (before, False)
    assert "only proposed" in visitor.press("Share").message
    assert page.evaluate("store.page.layer") == "difference"
    assert page.evaluate(COLOUR_SUM) == pytest.approx(difference, rel=1e-4)
    assert visitor.press("Model").page.evaluate("store.page.layer") == "fit"
    assert not any("fit-map" in text for text in visitor.sent)
    assert_at_the_crossing(visitor.press("Yes, use them"))
    assert not visitor.press("Undo").page.is_visible(".pumped-charge")
    visitor.press("Redo")
    page.wait_for_function("location.hash.includes('&s=')")
    page.reload()
    picture(visitor.settle())
    assert_at_the_crossing(visitor)
    assert "not confirmed" in visitor.press("Share").page.inner_text("#share-dialog")


def test_pointing_lets_the_map_pan_and_works_by_mouse_and_by_keyboard(visitor):
    page = opened(visitor, "alike.npz", UNCONFIRMED).press("No, let me point").page
    view, (x, y) = page.evaluate("store.view"), visitor.pixel(*CROSSING[0])
    visitor.drag((x, y), (x + 40, y))
    assert (page.evaluate("store.view") != view, marked(visitor)) == (True, 0)
    page.mouse.dblclick(*visitor.pixel(*CROSSING[0]))
    assert marked(visitor) == 1
    assert not marked(visitor.keys("Escape"))
    assert page.inner_text("#fit-verdict") == "Are these lines right?"

    visitor.keys("Enter")
    for point in CROSSING:
        steps = (point - np.mean(page.evaluate("store.view"), axis=1)) / np.ptp(view, axis=1)
        right, up = np.rint(100 * steps).astype(int)
        there = ["ArrowRight" if right > 0 else "ArrowLeft", "ArrowUp" if up > 0 else "ArrowDown"]
        back = ["ArrowLeft" if right > 0 else "ArrowRight", "ArrowDown" if up > 0 else "ArrowUp"]
        visitor.keys(there[0], abs(right)).keys(there[1], abs(up))
        assert page.is_visible("#marks path")
        if marked(visitor):
            fitted(visitor, lambda: page.keyboard.press("Enter"))
        else:
            visitor.keys("Enter").keys(back[0], abs(right)).keys(back[1], abs(up))
    assert_at_the_crossing(visitor)


def test_on_a_phone_a_pinch_marks_nothing_and_two_taps_fit(visit):
    visitor = opened(visit(**PHONE), "alike.npz", UNCONFIRMED)
    assert in_sight(visitor.page, "#surface")
    assert in_sight(visitor.page, "#accept-fit")
    x, y = visitor.press("No, let me point").pixel(*CROSSING.mean(axis=0))
    visitor.touch(((x - 40, y), (x - 40, y)), ((x + 40, y), (x + 55, y)))
    assert not marked(visitor)
    visitor.page.touchscreen.tap(*visitor.pixel(*CROSSING[1]))
    fitted(visitor, lambda: visitor.page.touchscreen.tap(*visitor.pixel(*CROSSING[0])))
    assert_at_the_crossing(visitor)


def test_a_fit_that_asks_for_its_bias_keeps_the_marks(visitor):
    sample = devices.pump(0.05).window((1.6, 1.6), (44, 40), (0.5, 0.5))
    values = sample.direct(5e-5)
    values = devices.noisy(values, 0.02 * np.abs(values).max())
    np.savez(file := io.BytesIO(), x=sample.x, y=sample.y, current=values)
    page = opened(visitor, "direct.npz", file.getvalue()).press("Point at a crossing").page
    lower, upper = page.evaluate("store.page.measured.lines")[:2]
    page.mouse.click(*visitor.pixel(*lower))
    page.mouse.click(*visitor.pixel(*upper))
    assert visitor.settle().message.startswith("The bias must be")
    page.get_by_role("textbox", name="Bias").fill("50")
    assert abs(pressed(visitor, "Fit").scenario.device.temperature - 0.05) < 0.005
    assert ["near" in text for text in visitor.sent if "fit-map" in text] == [True, True]


def test_a_phone_fits_the_labs_tabs_and_takes_a_typed_matrix(visit):
    visitor = visit(**PHONE).preset("circuit").tab("Device", "Circuit")
    page = visitor.page
    tabs = page.locator("#tab-row [role=tab]")
    assert tabs.evaluate_all("(tabs) => tabs.map((t) => t.scrollWidth - t.clientWidth)") == [0] * 6
    page.click("#typed summary")
    page.get_by_label("Maxwell matrix, 1 2").fill("-250")
    device = visitor.press("Set the Maxwell matrix").scenario.device
    assert_allclose(device.capacitance, [550e-18, 250e-18, 550e-18])


def test_a_pumped_map_asks_for_its_drive_and_its_doubts_stand_above_the_charge(visitor):
    sample = devices.pump(0.05).window((1.6, 1.6), (44, 40), (0.5, 0.5))
    values = devices.noisy(sample.pumped((1.2e-3, 1.2e-3)), 1e-14)
    np.savez(file := io.BytesIO(), x=sample.x, y=sample.y, current=values)
    page = opened(visitor, "pumped.npz", file.getvalue()).page
    assert "There is no circuit yet" in visitor.press("Share").message
    assert not page.is_visible("#share-dialog")
    page.wait_for_function("!location.hash.includes('&s=')")
    page.get_by_role("textbox", name="Frequency").fill("4")
    page.get_by_label("Amplitude of x").fill("2")
    fitted(visitor, lambda: page.get_by_label("Amplitude of x").press("Enter"))
    page.wait_for_selector('#readout[data-state="exact"]')
    doubts, charge = (page.locator(name).bounding_box() for name in ("#fit-doubts", "#headline"))
    assert 0 < doubts["y"] + doubts["height"] < charge["y"] < 400
    assert visitor.shown in ("0.998", "0.999", "1.000", "1.00")
    page.select_option("#layer", "pumped")
    page.wait_for_function("store.backdrop.title === 'I in pA'")
    assert page.inner_text("#colour-ticks").split() == ["−0.641", "0", "0.641"]
    assert "cotunnelling" in page.inner_text("#layer-notices")
