"""What the browser remembers of the lessons, its history, and work that is handed in."""

from playwright.sync_api import expect

from islandpump.lessons.work import work_from_link
from tests import harness
from tests.browser.course import begin, passed, solve
from tests.classes import FORMATS


def arrive(visitor, step, lesson):
    step()
    visitor.page.wait_for_function("(name) => store.page.lesson?.name == name", arg=lesson)
    return visitor.settle()


def choose(visitor, title):
    visitor.press("Lessons").page.get_by_role("link", name=title).click()
    return visitor.settle()


def test_back_and_forward_step_through_lessons_and_out_to_the_visitors_own_work(visitor):
    page, own = visitor.page, visitor.figure(8).type("size", 5).scenario
    solved = solve(choose(visitor, "No area"), "area").scenario
    visitor.press("Next lesson")
    assert arrive(visitor, page.go_back, "area").scenario == solved
    assert arrive(visitor, page.go_back, None).scenario == own
    assert page.evaluate("[store.page.screen, store.page.tab, store.message]") == [
        "paper",
        "fig8",
        "",
    ]
    assert arrive(visitor, page.go_forward, "area").scenario == solved
    arrive(visitor, page.go_forward, "direction")


def test_back_from_the_first_lesson_reaches_the_plain_address(visitor):
    page, plain = visitor.page, visitor.scenario
    choose(visitor, "One island, one gate")
    assert arrive(visitor, page.go_back, None).scenario == plain
    assert page.evaluate("store.page.screen") == "paper"


def test_a_prediction_is_asked_once_and_answered_with_the_result(visit):
    visitor = visit("#lesson=blockade")
    page = visitor.page
    assert page.is_hidden("#lesson-task")
    visitor.slider("temperature").click(force=True)
    assert not visitor.settle().page.evaluate("store.page.canReset")
    visitor.press("Vary more smoothly").page.reload()
    assert visitor.settle().page.is_visible("#lesson-task")
    assert page.is_hidden("#lesson-reply")
    assert "“Vary more smoothly”" in solve(visitor, "blockade").page.inner_text("#lesson-reply")
    page.on("dialog", lambda dialog: dialog.accept())
    visitor.press("Lessons").press("Forget my progress")
    assert "(done)" not in page.inner_text("#lesson-list")


def test_trying_a_lesson_after_leaving_it_ends_the_guessing(visit):
    visitor = visit("#lesson=blockade").press("Leave the lesson")
    assert choose(visitor, "Blockade needs cold").page.is_visible("#lesson-answers")
    visitor.press("Leave the lesson").press("Lab").type("temperature", 40)
    assert choose(visitor, "Blockade needs cold").page.is_hidden("#lesson-answers")


def test_a_teacher_sees_handed_in_work_and_keeps_their_own_progress(visit, url):
    student = visit("#lesson=blockade")
    guess = student.page.inner_text("#lesson-answers button")
    solve(begin(student), "blockade")
    solved, name = solve(choose(student, "No area"), "area").scenario, "<i>Zoë</i> & co"
    student.press("Lessons").press("Hand in…").page.fill("#student", name)
    file = student.download("Save file")
    link = student.page.input_value("#work-link")

    teacher = visit(link.removeprefix(url) + ").")
    page = teacher.page
    assert page.inner_text("#work-title") == f"Work of {name}"
    assert all(words in page.inner_text("#work-dialog") for words in ("2 of ", guess))
    arrive(teacher, page.get_by_role("link", name="No area").click, "area")
    page.reload()
    assert teacher.settle().scenario == solved
    teacher.press("Student’s work").press("Back to my own lessons")
    page.set_input_files("#file", file)
    page.wait_for_selector("#work-dialog")
    arrive(teacher, page.get_by_role("link", name="Blockade").click, "blockade")
    page.wait_for_selector("#lesson-reply")
    teacher.press("Student’s work").press("Back to my own lessons").press("Undo")
    assert page.evaluate("Object.keys(localStorage)") == []


def test_work_that_is_cut_short_is_refused(visit):
    visitor = visit("#work=eNot&lesson=area")
    assert "cut short" in visitor.message
    assert visitor.page.is_hidden("#lesson")


def handed_in(page):
    """The hand-in of a page or a frame, whose dialog is open."""
    expect(page.locator("#hand-in-dialog")).to_be_visible()
    return work_from_link(page.locator("#work-link").input_value().split("#work=")[1])


def test_a_solution_in_a_link_earns_nothing_and_ends_the_guessing(visit, url):
    teacher = solve(begin(visit("#lesson=blockade")), "blockade")
    assert teacher.press("Share").page.input_value("#share-link") == f"{url}#lesson=blockade"
    teacher.page.check("#share-mine")
    student = visit(teacher.page.input_value("#share-link").removeprefix(url))
    student.type("temperature", 50)
    assert "came with the link" in student.page.inner_text("#lesson-checks")
    student.type("temperature", 400).press("Undo").press("Lessons").press("Hand in…")
    assert not passed(student)
    assert not handed_in(student.page).by_lesson["blockade"].done
    student.keys("Escape").press("Restart the lesson")
    assert student.page.is_hidden("#lesson-answers")
    solve(student, "blockade").press("Lessons").press("Hand in…")
    result = handed_in(student.page).by_lesson["blockade"]
    assert (result.done, result.prediction) == (True, "")


def test_a_finished_lesson_is_done_after_a_reload_until_it_is_restarted(visit):
    visitor = solve(visit("#lesson=tunnelling"), "tunnelling")
    visitor.page.reload()
    assert passed(visitor.settle())
    assert not passed(visitor.press("Restart the lesson"))


def test_work_in_a_frame_on_another_site_is_handed_in_there_or_from_the_whole_page(
    browser, visit, url, tmp_path
):
    source = f"{url.replace('localhost', '127.0.0.1')}#lesson=blockade&mode=embed"
    (tmp_path / "index.html").write_text(f'<iframe src="{source}" width=800 height=600></iframe>')
    with harness.file_server(tmp_path) as course, browser.new_context() as context:
        page = context.new_page()
        page.goto(course.url)
        frame = page.frame_locator("iframe")
        frame.get_by_role("button", name="Stick at whole numbers").click()
        frame.get_by_label("T value").fill("80")
        frame.get_by_label("T value").press("Enter")
        frame.get_by_role("button", name="Next lesson").wait_for()
        frame.locator("#frame-hand-in").click()
        there = handed_in(frame)
        assert there.by_lesson["blockade"].done
        page.keyboard.press("Escape")
        (link := frame.get_by_role("link", name="Open the whole page")).click(button="right")
        address = link.get_attribute("href")
    # Another visitor stands in for the new tab, since it surely shares no storage with the frame.
    whole = visit(address[address.index("#") :])
    assert passed(whole)
    assert "progress" not in whole.page.url
    here = handed_in(whole.press("Lessons").press("Hand in…").page)
    assert (here.id, here.results) == (there.id, there.results)


def test_a_released_link_from_a_frame_brings_its_progress_unless_it_is_cut_short(visit):
    address = "#" + (FORMATS / "progress.link").read_text().strip().split("#")[1]
    page = visit(address).press("Lessons").press("Hand in…").page
    assert page.inner_text("#hand-in-count").endswith("Predictions: 1 right, 0 wrong.")
    assert (handed_in(page).name, handed_in(page).by_lesson["blockade"].done) == ("Seat 4", True)
    expect(visit(address[:-9]).page.locator("#message")).to_contain_text("cut short")
