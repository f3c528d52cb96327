"""The class table and the teacher's guide, on a server with a lesson of the teacher's own."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests import harness
from tests.browser.visitor import PHONE
from tests.classes import FORMATS, link_of, work, write_lesson

DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    folder = write_lesson(tmp_path_factory.mktemp("lessons")).parent
    with harness.server("--lessons", str(folder)) as address:
        yield address


def says(page, words):
    expect(page.locator("#class-summary")).to_contain_text(words, timeout=30_000)


def test_a_class_is_dropped_pasted_and_opened_into_one_table(visit, school):
    student = visit("#lesson=coin", school).press("One or none").press("Lessons").press("Hand in…")
    student.page.fill("#student", "=Zoë <i>")
    with student.page.expect_download() as download:
        student.press("Save file")
    assert download.value.suggested_filename == "Zoë-i-islandpump-work.json"

    teacher = visit("", school, locale="de-DE")
    page = teacher.page
    files = [(f"{i}.json", work(f"Seat {i}").to_json()) for i in range(58)]
    page.evaluate(DROP, [("cut.json", files[0][1][:60]), *files])
    says(page, "58 students")
    links = student.page.input_value("#work-link"), link_of(work("Seat 3"))
    page.fill("#class-links", "\n".join(links))
    teacher.press("Add links")
    says(page, "59 students. Predictions: 1 right, 58 wrong.")
    page.set_input_files("#class-files", [download.value.path(), FORMATS / "work.json"])
    says(page, "60 students")
    assert "counted once: 2" in page.inner_text("#class-repeats")
    tally = page.locator("#class-tallies section", has_text="A coin <b>").locator("li")
    assert tally.all_text_contents() == ["✗ Half58", "✓ One or none1"]

    page.reload()
    teacher.settle().press("Lessons").press("Class table")
    says(page, "60 students")
    assert "cut.json: It is damaged" in page.inner_text("#class-faults")
    text = teacher.download("Save CSV").read_text("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text), delimiter=";"))
    assert (len(rows), rows[1][0], rows[1][-1]) == (61, "'=Zoë <i>", "right")
    assert "Wrong. Right is: One or none" in teacher.press("Seat 7").page.inner_text("#work-table")
    page.on("dialog", lambda dialog: dialog.accept())
    teacher.press("Show in the class table").press("Remove Seat 3")
    says(page, "59 students")
    assert "counted once: 1" in page.inner_text("#class-repeats")
    teacher.press("Clear the table").page.wait_for_selector("#class-results", state="hidden")
    assert page.evaluate("[localStorage.length, sessionStorage['islandpump-class']]") == [0, None]


def test_a_class_that_the_browser_cannot_keep_is_told_in_the_tables_dialog(visit, school):
    page = visit("", school).page
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    page.evaluate(DROP, [(f"{i}.json", work(f"Seat {i}").to_json()) for i in range(2)])
    says(page, "2 students")
    expect(page.locator("#class-dialog [role=alert]")).to_contain_text("Save the CSV before")
    page.keyboard.press("Escape")
    expect(page.locator("#class-dialog [role=alert]")).to_have_count(0)


def test_a_question_that_has_changed_is_asked_again(visit, school):
    student = visit("#lesson=coin", school).press("Half")
    student.page.evaluate("localStorage['islandpump-stamp-coin'] = 'of another question'")
    student.page.reload()
    assert student.settle().page.is_visible("#lesson-answers")
    assert "1 unmarked" in student.press("Lessons").press("Hand in…").page.inner_text(
        "#hand-in-count"
    )


def test_the_guide_holds_every_lesson_and_prints_alone_on_several_sheets(visit, school):
    page = visit("#guide", school, **PHONE).page
    sections = page.locator("#guide-entries section")
    expect(sections.last.locator(".formula > svg")).to_have_count(2, timeout=30_000)
    assert sections.count() == page.evaluate("store.page.lessons.length")
    for words in (
        "A coin <b>",
        "2.5 min",
        "is a mean",
        "One or none (right)",
        "be split",
        "variance",
    ):
        assert words in sections.last.inner_text()
    assert not re.search(r"[\\$]|cannot be shown", page.inner_text("#guide-dialog"))
    assert page.eval_on_selector("#guide-dialog", "(e) => e.scrollWidth <= e.clientWidth")
    assert 1 < len(re.findall(rb"/Type /Page\b", page.pdf())) <= sections.count()
    page.select_option("#guide-kind", "questions")
    sheet = page.inner_text("#guide-dialog")
    assert "One or none" in sheet
    assert sheet.rindex("\nPrediction\n") < sheet.index("\nTask\n")
    assert not re.search(r"\(right\)|Goal|Answer|Misconception|Conclusion|Class table", sheet)
    page.emulate_media(media="print")
    assert page.locator("button:visible, select:visible").count() == 0
