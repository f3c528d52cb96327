"""The static site, as a folder under a path and as one file. One build serves all tests."""

import csv
import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from islandpump.content.resources import ASSETS
from islandpump.files import links
from physics import density, from_json, load
from tests import harness
from tests.browser import platforms
from tests.browser.course import SOLUTIONS, begin, solve, take_course
from tests.browser.visitor import Visitor
from tests.classes import write_lesson
from tests.manual import commands
from tests.scenarios import REFERENCE

PATH = "physics 101/pump/"
ADDRESS = PATH.replace(" ", "%20")
PATIENCE = 60_000
UNTIL_ONLY_KEPT = """async (build) => {
    for (let tries = 0; tries < 600; tries++) {
        const names = await caches.keys();
        const alone = names.length === 1 && names[0].includes(build);
        if (alone && navigator.serviceWorker.controller) return;
        await new Promise((resolve) => setTimeout(resolve, 100));
    }
    throw new Error(`${build} is not kept for use offline.`);
}"""

# While Python starts, each of the page's checks on it counts a hundred times.
FAST_CLOCK = """() => {
    const every = setInterval;
    window.setInterval = (check, ms) => every(() => store.starting && check(), ms / 100);
}"""
UNTIL_KEEPING_FAILS = """async () => {
    const { installing } = await navigator.serviceWorker.register("islandpump-offline.js");
    while (!["redundant", "activated"].includes(installing.state)) {
        await new Promise((resolve) => installing.addEventListener("statechange", resolve));
    }
    return caches.keys();
}"""


@pytest.fixture(scope="session")
def root(tmp_path_factory):
    folder, lessons = tmp_path_factory.mktemp("www"), tmp_path_factory.mktemp("lessons")
    arguments = (*commands("teach.md")[0], "--lessons", write_lesson(lessons).parent)
    both = (sys.executable, Path(__file__).with_name("both_sites.py"))
    harness.islandpump(*arguments, command=both, cwd=folder)
    (folder / PATH).parent.mkdir()
    shutil.move(folder / "site", folder / PATH)
    return folder


@pytest.fixture
def files(root):
    with harness.file_server(root) as server:
        yield server


@pytest.fixture
def url(files):
    return files.url + ADDRESS


def after_reload(visitor, cause):
    with visitor.page.expect_event("load", timeout=PATIENCE):
        cause()
    return visitor.settle().with_python()


def test_the_site_is_small_and_ships_the_licences(root):
    assert harness.gzipped_size(root / PATH) < 13.5e6
    assert (root / "course.html").stat().st_size < 25e6
    [text] = [path.read_text("utf-8-sig") for path in root.rglob("licences.txt")]
    for words in ("Mozilla Public License", "PYTHON SOFTWARE", "NumPy Developers", "Bokeh Contrib"):
        assert words in text


def test_a_student_finishes_the_course_and_the_teacher_reads_the_hand_in(visit):
    visitor = take_course(visit().with_python())
    page = visitor.settle().page
    assert page.inner_text("#lesson-title") == "A coin <b>"
    visitor.press("Lessons").press("Hand in…").page.fill("#student", "Zoë")
    work = visitor.download("Save file")
    page.keyboard.press("Escape")
    visitor.press("Lessons").press("Class table").page.set_input_files("#class-files", work)
    expect(page.locator("#class-summary")).to_contain_text("1 student")
    rows = list(csv.reader(io.StringIO(visitor.download("Save CSV").read_text("utf-8-sig"))))
    assert (rows[1][0], rows[1].count("done")) == ("Zoë", len(SOLUTIONS))
    page.keyboard.press("Escape")
    visitor.press("Lessons").page.click("#guide")
    expect(page.locator("#guide-dialog")).to_contain_text("That an electron can be split.")


def test_the_numbers_and_files_are_those_of_the_installed_version(visit):
    visitor = visit().with_python()
    for number in (3, 4, 7, 8, 6):
        assert visitor.figure(number).chart()["plots"]
    lines = visitor.download("Save as CSV").read_text("utf-8").splitlines()
    x, y, values = np.loadtxt(lines[2:], delimiter=",").T
    np.testing.assert_allclose(values, density(visitor.scenario, x, y), atol=1e-7)
    assert "(1, 0)" in visitor.download("Save as SVG").read_text("utf-8")
    visitor.tab("Formula").page.wait_for_selector("#formulas svg")
    for case in REFERENCE:
        exact = visitor.open(from_json(case["scenario"])).page.evaluate("store.exact.value")
        assert exact == pytest.approx(case["expected"]["charge"], abs=1e-8), case["name"]
    visitor.assert_exact()
    visitor.preset("hybrid-turnstile").assert_exact()
    expect(visitor.page.locator("#colour-title")).to_have_text("I in pA", timeout=60_000)
    saved, scenario = visitor.download("Save"), visitor.scenario
    assert load(saved) == scenario
    upload = {"name": "mine.json", "mimeType": "", "buffer": saved.read_bytes()}
    visitor.preset("two-islands").page.set_input_files("#file", upload)
    visitor.page.wait_for_function("(link) => store.page.link === link", arg=links.encode(scenario))

    visitor.page.set_input_files("#file", ASSETS / "examples/simulated-map.csv")
    expect(visitor.page.locator("#message")).to_contain_text("installed version")
    assert visitor.settle().scenario == scenario


def test_the_drag_works_while_python_loads_and_nothing_is_lost(visit, files):
    files.python_allowed.clear()
    visitor = visit()
    page, opening = visitor.page, visitor.shown
    expect(page.locator("#transfer")).to_contain_text("Loading Python")
    page.mouse.move(*visitor.pixel(0, 0))
    page.mouse.down()
    page.mouse.move(*visitor.pixel(3, 1), steps=4)
    page.mouse.up()
    page.wait_for_function("store.late")
    estimate = float(visitor.shown)
    assert abs(estimate - float(opening)) > 0.05
    page.click("#screens [data-screen=learn]")
    page.evaluate(FAST_CLOCK)
    files.python_allowed.set()
    expect(page.locator("#transfer")).to_contain_text("slow to start", timeout=PATIENCE)
    visitor.with_python().assert_exact()
    assert float(visitor.shown) == pytest.approx(estimate, abs=0.01)
    assert page.evaluate("store.page.screen") == "learn"
    assert visitor.press("Undo").shown == opening

    scenario = visitor.press("Redo").scenario
    [worker] = page.workers
    after_reload(visitor, lambda: worker.evaluate("void setTimeout(() => { throw 'broken' })"))
    assert visitor.scenario == scenario
    visitor.assert_exact()


def test_after_one_visit_it_works_offline_and_only_a_whole_and_current_build_is_kept(
    browser, root, tmp_path
):
    site = shutil.copytree(root / PATH, tmp_path / "last-term")
    [archive] = site.rglob("libraries.bin")
    whole = archive.read_bytes()
    archive.write_bytes(whole[:-9])
    with platforms.serving(tmp_path, headers={"Cache-Control": "max-age=9999"}) as files:
        visitor = Visitor(browser, f"{files.url}last-term/")
        page = visitor.page
        expect(page.locator("#offline")).to_contain_text("is cut short", timeout=PATIENCE)
        assert page.evaluate(UNTIL_KEEPING_FAILS) == []
        archive.write_bytes(whole)
        page.reload()
        page.evaluate(UNTIL_ONLY_KEPT, "last-term")

        site = site.rename(tmp_path / "pump")
        page.goto(f"{files.url}pump/")
        page.evaluate(UNTIL_ONLY_KEPT, "/pump/")
        assert (
            page.evaluate("async () => (await navigator.serviceWorker.getRegistrations()).length")
            == 1
        )

        [old] = site.glob("page-*")
        new = old.rename(site / "page-0123456789ab")
        for path in (site / "index.html", site / "islandpump-offline.js"):
            path.write_text(path.read_text("utf-8").replace(old.name, new.name), "utf-8")
        visitor.requests.clear()
        page.reload()
        page.evaluate(UNTIL_ONLY_KEPT, new.name)
        assert not [request for request in visitor.requests if old.name in request]
    visitor.errors.clear()
    after_reload(visitor, page.reload).type("size", 5).assert_exact()
    visitor.context.close()
    assert not visitor.errors


def test_the_folder_runs_from_windows_and_names_a_host_that_cannot_hold_it(browser, root):
    with platforms.windows(root) as host:
        visitor = Visitor(browser, host.url + ADDRESS).with_python()
        visitor.tab("Formula").page.wait_for_selector("#formulas svg")
        assert "Teacher’s guide" in visitor.page.text_content("#guide")
    page = visitor.page
    for keeps_pages, cause in ((False, "a signed address"), (True, "redirects the site’s files")):
        with platforms.signing(root, keeps_pages) as platform:
            page.goto(f"{platform.url}{ADDRESS}index.html")
            expect(page.locator("#offline")).to_contain_text(cause)
            expect(page.locator("#offline")).to_contain_text("-o course.html")
    visitor.context.close()


def hand_in_a_lesson(visitor):
    """Returns the link to the work. Nothing but the page itself may have been asked for."""
    solve(begin(visitor.with_python()), "area").press("Lessons").press("Hand in…")
    visitor.page.fill("#student", "Zoë")
    work = visitor.download("Save file").read_text("utf-8")
    link = visitor.settle().page.input_value("#work-link")
    visitor.page.keyboard.press("Escape")
    assert "islandpump_work" in work
    assert link.startswith("course.html#work=")
    assert not visitor.errors
    asked = [each for each in visitor.requests if not each.startswith(("blob:", "data:"))]
    assert all("/course.html" in each for each in asked)
    return link


def test_one_file_on_a_disk_takes_a_lesson_and_opens_the_link_that_is_handed_in(browser, root):
    visitor = Visitor(browser, f"{(root / 'course.html').as_uri()}#lesson=area")
    link, page = hand_in_a_lesson(visitor), visitor.page
    assert page.evaluate("document.querySelector('#lessons use').getBBox().width") > 0
    visitor.press("Share").page.fill("#pasted-link", "See you!")
    assert page.input_value("#share-link").startswith("course.html#")
    assert visitor.press("Open link").page.is_visible("#share-dialog")
    page.fill("#pasted-link", f"Here it is: {link[:40]} {link[40:]}")
    visitor.press("Open link")
    expect(page.locator("#work-title")).to_contain_text("Zoë")
    visitor.context.close()


def test_one_file_behind_a_signed_address_survives_a_reload_and_tells_of_its_expiry(browser, root):
    with platforms.signing(root) as platform:
        visitor = Visitor(browser, f"{platform.url}course.html#lesson=area")
        hand_in_a_lesson(visitor)
        page, scenario = visitor.page, visitor.scenario
        assert page.url.startswith(f"{platform.storage.url}course.html?s=secret")
        assert "secret" not in visitor.press("Share").page.input_value("#share-link")
        assert not page.is_visible("#embedding")

        crash = "void setTimeout(() => { throw 'broken' })"
        after_reload(visitor, lambda: page.workers[0].evaluate(crash))
        assert visitor.scenario == scenario
        platform.storage.signature = "a new one"
        page.workers[0].evaluate(crash)
        expect(page.locator("#offline")).to_contain_text("has expired")
    visitor.context.close()
