"""What the browser remembers of the lessons, its history, and work that is handed in."""

from tests.browser.course import begin, solve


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
    visitor.press("Vary more smoothly").page.reload()
    assert visitor.settle().page.is_visible("#lesson-task")
    assert page.is_hidden("#lesson-reply")
    assert "“Vary more smoothly”" in solve(visitor, "blockade").page.inner_text("#lesson-reply")
    page.on("dialog", lambda dialog: dialog.accept())
    visitor.press("Lessons").press("Forget my progress")
    assert "(done)" not in page.inner_text("#lesson-list")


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
