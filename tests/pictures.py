"""`make pictures`: follows the walk-throughs in Chromium, and saves the manual's pictures."""

import shutil
import tempfile
from pathlib import Path

from tests import harness
from tests.browser.course import SOLUTIONS, begin, solve
from tests.browser.hosts import PANELS_SCRIPTS, Map, jupyterlab, offline_page
from tests.browser.visitor import Visitor
from tests.example_map import CURRENT_PATH, DIAMONDS_PATH
from tests.manual import DOCS

LONG = 180_000
# For each student of the pictured class: the lessons done, and the choice taken at each question
STUDENTS = [(7, 0), (7, 1), (5, 1), (3, 0)]


def save(name, page, part=None):
    page.mouse.move(0, 0)
    # Plots and tips fade in and out.
    page.wait_for_timeout(1000)
    (part or page).screenshot(path=DOCS / "pictures" / f"{name}.png")


def hand_in(visitor, name, lessons, choice):
    page = visitor.press("Start the 10-minute course").page
    for lesson in list(SOLUTIONS)[:lessons]:
        if page.is_visible("#lesson-answers"):
            page.locator("#lesson-answers button").nth(choice).click()
        solve(visitor.settle(), lesson).page.click("#lesson-next")
        visitor.settle()
    visitor.press("Lessons").press("Hand in…").page.fill("#student", name)
    return visitor.download("Save file")


def teach(browser, url):
    save("page", Visitor(browser, url).page)
    save("lesson", begin(Visitor(browser, f"{url}#lesson=area")).settle().page)
    teacher = Visitor(browser, f"{url}#view=learn").press("Present")
    save("present", teacher.page)
    files = [
        hand_in(Visitor(browser, url), f"Seat {seat}", *habits)
        for seat, habits in enumerate(STUDENTS, start=1)
    ]
    page = Visitor(browser, url).press("Lessons").press("Class table").page
    page.set_input_files("#class-files", files)
    page.get_by_text(f"{len(files)} students").wait_for()
    save("class", page, page.locator("#class-dialog"))


def map_to_waveform(browser, url):
    visitor = Visitor(browser, url)
    page = visitor.page
    page.set_default_timeout(LONG)
    page.set_input_files("#file", CURRENT_PATH)
    page.fill('[data-option="measured.bias"]', "50")
    page.click("#fit-map")
    # The first fit had no bias, and so found no temperature.
    page.locator("#fit-values").get_by_text("Temperature").wait_for()
    save("fit", visitor.settle().page)
    visitor.tab("Sweeps", "Frequency").chart()
    save("frequency", page, page.locator("#tabs-card"))
    visitor.tab("Optimise").type("slew", 200).press("Find the best cycle")
    page.locator("#apply").wait_for()
    save("optimise", page)


def turnstile(browser, url, folder):
    fitted = folder / "transistor.json"
    harness.islandpump("fit", DIAMONDS_PATH, "--kind", "diamonds", "-o", fitted)
    visitor = Visitor(browser, url)
    page = visitor.page
    page.set_default_timeout(LONG)
    page.set_input_files("#file", fitted)
    visitor.press("Drive this pump").row("leads").get_by_text("Superconducting").click()
    visitor.settle().type("bias", 0.2).page.click("#sidebar summary")
    page.locator("#advice", has_text="would").wait_for()
    save("turnstile", page)
    visitor.tab("Sweeps", "Amplitude").chart()
    save("plateaus", page, page.locator("#tabs-card"))


def study(browser, folder):
    shutil.copy(DOCS / "examples" / "pump.ipynb", folder)
    with jupyterlab(folder) as url, offline_page(browser, url, PANELS_SCRIPTS) as page:
        page.set_viewport_size({"width": 1366, "height": 1200})
        page.goto(f"{url}lab/tree/pump.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
        cells = page.locator(".jp-CodeCell")
        cells.last.locator(".bk-Figure").first.wait_for()
        Map(page, 0).exact()
        for name, code in {
            "notebook": "CycleMap",
            "result": "replace(state",
            "sweep": "logspace",
        }.items():
            result = cells.filter(has_text=code).locator(".jp-OutputArea-executeResult")
            save(name, page, result.locator(".jp-OutputArea-output").first)


if __name__ == "__main__":
    with harness.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with harness.server() as url:
            teach(browser, url)
            map_to_waveform(browser, url)
            turnstile(browser, url, Path(folder))
        study(browser, Path(folder))
