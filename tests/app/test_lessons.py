from dataclasses import replace

import pytest

from islandpump.cli import main
from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.lessons.lesson import find_lesson
from islandpump.lessons.prose import prose
from islandpump.lessons.reader import load_lessons, read_lesson
from islandpump.lessons.tasks import Attempt, quantities
from physics import Drive, Polygon, Scenario, ScenarioError, pumped_charge, to_json
from tests.scenarios import GAPS, THREE_STATES, honeycomb, square

START = Scenario(THREE_STATES, GAPS, square(2))
LESSON = f"""
title = "Größer"
text = "Some words."
task = "Grow it."
success = "Well done."
scenario = "http://localhost:5006/#s={links.encode(START)}"

[[check]]
label = "Q at least 0.5"
quantity = "charge"
at_least = 0.5
"""
PREDICT = """
predict.question = "Which?"
predict.choice = [{text = "A", reply = "Yes.", right = true}, {text = "B", reply = "No."}]
[[check]]"""


def passes(lesson, scenario):
    return lesson.task.passed(Attempt(scenario, pumped_charge(scenario).charge))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturers_lessons_follow_the_built_in_ones(tmp_path, encoding):
    for name in ("10 Last one.TOML", "9-mine.toml", "heat.toml"):
        (tmp_path / name).write_text(LESSON, encoding, newline="\r\n")
    lessons = load_lessons(tmp_path)
    assert list(lessons)[-3:] == ["arrows", "mine", "last-one"]
    assert lessons["heat"].title == "Größer"
    assert passes(lessons["mine"], replace(START, cycle=square(5)))
    assert not passes(lessons["mine"], replace(START, cycle=square(4)))


def test_case_and_blanks_do_not_matter_in_a_lessons_choices(tmp_path):
    plain = 'show = "cycle"\ncontrols = ["size"]\nkeep = ["device"]' + LESSON
    typed = plain
    for word in ("cycle", "size", "device", "charge"):
        typed = typed.replace(f'"{word}"', f'" {word.title()} "')
    lessons = []
    for text in (plain, typed):
        (tmp_path / "a.toml").write_text(text, "utf-8")
        lessons.append(read_lesson(tmp_path / "a.toml"))
    assert lessons[0] == lessons[1]


def test_a_lesson_takes_its_scenario_from_a_saved_file(tmp_path):
    (tmp_path / "start.json").write_text(to_json(START))
    text = LESSON.replace(f"http://localhost:5006/#s={links.encode(START)}", "start.json")
    (tmp_path / "a.toml").write_text(text, "utf-8")
    assert read_lesson(tmp_path / "a.toml").task.start.cycle == START.cycle


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("title", "titel", "Did you mean 'title'"),
        ('"Grow it."', "3", "task must be text"),
        ('"Grow it."', '"Grow it.', "line 4"),
        ('"charge"', '"charg"', "check 1: quantity 'charg' is unknown"),
        ("at_least = 0.5", 'at_least = "half"', "check 1: at_least must be a number"),
        ("at_least = 0.5", "", "check 1 must have at_least or at_most"),
        ("at_least = 0.5", "at_least = 0.01", "already passes"),
        ("[[check]]", "[check]", "headed [[check]]"),
        ("#s=", "#s=x", "scenario: The link is damaged"),
        ("#s=", "", "scenario: This link holds no scenario"),
        ('scenario = "', 'scenario = "none.json" # ', "scenario: Cannot read"),
        ("[[check]]", 'show = "fig4"\n[[check]]', "that figure needs one island"),
        ("[[check]]", 'keep = ["all"]\n[[check]]', "keep must be"),
        ("[[check]]", 'hide = ["all"]\n[[check]]', "hide must be"),
        ("[[check]]", "show = []\n[[check]]", "at least one tab"),
        ("[[check]]", "colour_limit = 0\n[[check]]", "colour_limit must be positive"),
        ("[[check]]", 'predict = {question = "?", choice = []}\n[[check]]', "2 to 6 choices"),
        ("[[check]]", "guide = 3\n[[check]]", "guide must be"),
        ("[[check]]", "guide.minutes = 0\n[[check]]", "guide: minutes must be positive"),
        ("[[check]]", 'guide.minutes = "two"\n[[check]]', "guide: minutes must be a number"),
        ("[[check]]", 'guide.gaol = "Learn."\n[[check]]', "Did you mean 'goal'"),
        ("[[check]]", "guide.answer = 42\n[[check]]", "guide: answer must be text"),
        ("[[check]]", PREDICT.replace("true", "2"), "predict: choice 1: right must be"),
        ("[[check]]", 'show = "device"\n[[check]]', "that tab needs a circuit of two islands"),
        ("[[check]]", 'show = "gap"\n[[check]]', "that tab needs one island"),
        (
            "[[check]]",
            'show = "hand"\nplay = true\n[[check]]',
            "play needs a tab with an animation",
        ),
        ("[[check]]", 'other_start = ["none.json"]\n[[check]]', "other_start 1: Cannot read"),
        ('"charge"', '"current"', "'current' is unknown for this scenario"),
        ('"charge"', '"error"', "'error' is unknown for this scenario"),
        ('"Grow it."', '"[a](mailto:a@b.c)"\nmarkdown = true', "task: a link must start with"),
        ('"Grow it."', '"$\\frac12$"\nmarkdown = true', "task has lost a backslash"),
        ('"Grow it."', "'$\\href{a}{b}$'\nmarkdown = true", "cannot use \\href"),
    ],
)
@pytest.mark.slow
def test_a_faulty_lesson_is_reported_by_file_and_field(tmp_path, capsys, old, new, words):
    (tmp_path / "mine.toml").write_text(LESSON.replace(old, new), "utf-8")
    assert main(["serve", "--no-browser", "--port", "0", "--lessons", str(tmp_path)]) == 2
    error = capsys.readouterr().err
    assert "mine.toml" in error
    assert words in error


def test_the_guide_each_of_its_parts_and_the_mark_of_the_right_choice_are_optional(tmp_path):
    def read(addition):
        (tmp_path / "a.toml").write_text(LESSON.replace("[[check]]", addition), "utf-8")
        return read_lesson(tmp_path / "a.toml")

    unmarked = read(PREDICT.replace(", right = true", ""))
    assert (unmarked.guide, unmarked.play) == (None, False)
    assert [answer.right for answer in unmarked.prediction.answers] == [False, False]
    guide = read('guide.goal = "a *b*"\n[[check]]').guide
    assert (guide.goal, guide.minutes, guide.answer) == ([paragraph("a *b*")], None, [])


def test_a_missing_or_empty_folder_is_reported(tmp_path):
    for folder, words in ((tmp_path, "holds no lesson"), (tmp_path / "none", "Cannot read")):
        with pytest.raises(ScenarioError, match=words):
            load_lessons(folder)


def test_a_shortcut_round_the_idea_does_not_pass():
    lessons = load_lessons()
    eight = lessons["direction"].task.start
    assert not passes(
        lessons["direction"], replace(eight, cycle=Polygon(eight.cycle.vertices[::-1]))
    )
    for name in ("asymmetry", "peristaltic"):
        assert not passes(lessons[name], replace(START, cycle=square(20)))
    empty = replace(lessons["honeycomb"].task.start, cycle=square(4, (15, 15)))
    assert not passes(lessons["honeycomb"], empty)


@pytest.mark.parametrize(
    ("cycle", "count"), [(square(4), 1), (square(40, (-15, -15)), 2), (square(4, (9, 9)), 0)]
)
def test_triple_points_are_counted_inside_the_cycle(cycle, count):
    assert quantities(Attempt(Scenario(honeycomb(30), GAPS, cycle), 0))["triple_points"]() == count


def paragraph(*children):
    return {"tag": "p", "children": list(children)}


def test_without_markdown_every_sign_is_text():
    text = "a *b* _c_ $d$ <e> [f](#g)\n\n- h &amp;"
    assert prose("text", text, markdown=False) == [paragraph(" ".join(text.split()))]


def test_markdown_gives_paragraphs_formulas_and_links_but_no_html():
    text = "**Δ_L** or Δ_R, $a_1*b_2*c$\n\n[next](#lesson=area) <b>$5 or $6</b>"
    link = {"tag": "a", "children": ["next"], "href": "#lesson=area"}
    first, second = prose("text", text, markdown=True)
    assert [part for part in first["children"] if part] == [
        {"tag": "strong", "children": ["Δ_L"]},
        " or Δ_R, ",
        {"tex": "a_1*b_2*c", "display": False},
    ]
    assert second == paragraph(link, " <b>$5 or $6</b>")
    assert "href" not in str(prose("text", "[a](javascript:alert(1))", markdown=True))


@pytest.mark.parametrize(
    "typed", ["one-electron.", "one-electron)", " One Electron ", "ONE_ELECTRON”,", "one-electron/"]
)
def test_a_lessons_name_is_found_as_people_copy_it(typed):
    assert find_lesson({"one": 1, "one-electron": 2}, typed) == 2


def test_a_driven_start_that_already_passes_is_refused(tmp_path):
    driven = links.encode(replace(START, drive=Drive(omega=0.01)))
    text = LESSON.replace(links.encode(START), driven).replace('"charge"', '"error"')
    (tmp_path / "a.toml").write_text(text, "utf-8")
    with pytest.raises(ScenarioError, match="already passes"):
        read_lesson(tmp_path / "a.toml")


def test_pulses_can_be_a_lessons_start_and_pass_no_lesson_about_a_loop(tmp_path):
    pulses = presets()["four-junctions"].scenario
    text = LESSON.replace(links.encode(START), links.encode(pulses)).replace("least = ", "most = ")
    (tmp_path / "a.toml").write_text('keep = ["cycle"]' + text, "utf-8")
    assert read_lesson(tmp_path / "a.toml").task.broken_rules(pulses) == []
    assert not any(passes(lesson, pulses) for lesson in load_lessons().values())
