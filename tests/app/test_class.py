"""The table of a class, from the command and from the session, and the teacher's guide."""

import asyncio
import csv
import io
import itertools
import json
import quopri
import textwrap
import zipfile
from dataclasses import replace

import pytest

from islandpump.cli.arguments import main
from islandpump.lessons.class_csv import as_text
from islandpump.lessons.class_table import class_table
from islandpump.lessons.hand_ins import Fault, HandIn, hand_ins_in
from islandpump.lessons.lesson import Answer, Prediction
from islandpump.lessons.marks import mark
from islandpump.lessons.reader import read_lesson
from islandpump.lessons.work import Work, work_from_json
from islandpump.views import classroom
from islandpump.views.guide import course_facts, guide
from tests.app.local import LocalVisitor
from tests.classes import COIN, FORMATS, link_of, work, write_lesson


@pytest.fixture(scope="module")
def coin(tmp_path_factory):
    return read_lesson(write_lesson(tmp_path_factory.mktemp("lessons")))


def zipped(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def class_reply(backend, lessons, files):
    async def visit():
        visitor = LocalVisitor(backend, lessons)
        visitor.upload(b"".join(files.values()))
        listing = [{"name": name, "size": len(content)} for name, content in files.items()]
        return (await visitor.send(action="class", files=listing))[0]["reply"]

    return asyncio.run(visit())


def test_the_command_writes_semicolons_on_request(tmp_path):
    main(["class", str(FORMATS / "work.json"), "-o", str(tmp_path / "a.csv"), "--semicolons"])
    assert (tmp_path / "a.csv").read_text("utf-8-sig").startswith('"name";"source";')


def test_the_command_counts_sixty_once_each_and_names_what_is_faulty(tmp_path, capsys):
    write_lesson(tmp_path / "own")
    (folder := tmp_path / "in").mkdir()
    works = [work(f"Seat {i}", "Half" if i % 3 else "One or none") for i in range(60)]
    for each in works[:50]:
        (folder / each.file_name).write_text(each.to_json())
    (folder / "mail.txt").write_text("\n".join(map(link_of, works[48:59])))
    (folder / "cut.json").write_text(works[0].to_json()[:80])
    output = folder / "class.csv"
    words = [folder, link_of(works[59]), "absent.json", "-o", output, "--lessons", tmp_path / "own"]
    for _ in range(2):  # The second run finds the first one's table in the folder.
        assert main(["class", *map(str, words)]) == 0
        out, err = capsys.readouterr()
        assert "60 students. Predictions: 20 right, 40 wrong." in out
        assert "40        Half\n   20 right  One or none" in out
        assert (err.count("not counted"), err.count("counted once")) == (2, 2)
        assert "cut.json: It is damaged" in err
        assert "absent.json" in err
    rows = list(csv.DictReader(io.StringIO(output.read_text("utf-8-sig"))))
    assert [row["name"] for row in rows] == [each.name for each in works]
    assert [row["predictions right"] for row in rows] == ["1", "0", "0"] * 20
    assert list(rows[1].values())[-3:] == ["done", "Half", "wrong"]


def test_the_command_overwrites_no_work_and_writes_no_empty_table(tmp_path, capsys):
    (first := tmp_path / "a.json").write_text(text := work("A").to_json())
    assert main(["class", "-o", str(first), str(FORMATS / "work.json")]) == 2
    assert first.read_text() == text
    assert main(["class", str(FORMATS / "start.json"), "-o", str(tmp_path / "c.csv")]) == 2
    assert "start.json: It is no hand-in" in capsys.readouterr().err
    assert not (tmp_path / "c.csv").exists()


A, B = work("A"), work("B")
MAIL = f"Dear teacher,\n\n{link_of(A)}\n\nand from B ({link_of(B)}).\nBye"
FORMS = {
    "mail": MAIL.encode(),
    "utf-16": MAIL.replace("\n", "\r\n").encode("utf-16"),
    "quoted": textwrap.indent(textwrap.fill(MAIL, 40), "> ").encode(),
    "eml": quopri.encodestring(MAIL.encode()),
    "one line": f"{link_of(A)} {link_of(B)}".encode(),
    "form": f'who;link\nA;"{link_of(A)}"\nB;{link_of(B)};late'.encode(),
    "address": MAIL.replace("#work", "#lesson=area&s=abc&work").encode(),
    "zip": zipped(**{"a/a.json": A.to_json(), "b.txt": link_of(B), "__MACOSX/a": "x"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_hand_ins_are_found_as_teachers_get_them(form):
    assert [each.work for each in hand_ins_in("f", FORMS[form])] == [A, B]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (b"\x89PNG\xff", "no hand-in"),
        (link_of(A)[:-9].encode(), "cut short"),
        (b"http://localhost/#lesson=area", "but no work"),
        (A.to_json().replace("true", '"yes"').encode(), "done must be"),
        (replace(A, time="noon").to_json().encode(), "time must be"),
        (zipped(a=A.to_json())[:-9], "archive is damaged"),
        (zipped(mimetype="x"), "office document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_file_is_named_with_its_reason(content, reason):
    (fault,) = hand_ins_in("f", content)
    assert isinstance(fault, Fault)
    assert fault.source == "f"
    assert reason in fault.reason


@pytest.mark.parametrize(
    ("first", "second", "rows", "doubted"),
    [
        (A, A, 1, False),
        (work(" a", done=False, link=""), A, 1, False),
        (work("A", "One or none"), A, 2, True),
        (work("A", link="y"), A, 2, True),
        (work("A", link="y", id="1"), work("A", id="1", time="2030-01-01T00:00:00Z"), 1, False),
        (work("A", id="1"), work("A", id="2"), 2, True),
        (work("A", id="1"), work("B", id="1"), 2, True),
        (work("", id="1"), work("A", id="1"), 1, False),
        (work("", id="1"), work("", id="2"), 2, False),
        (work("", done=False), work(""), 2, False),
        (work(""), work(""), 1, False),
        (A, B, 2, False),
    ],
)
def test_a_repeat_counts_once_and_a_namesake_is_never_lost(first, second, rows, doubted):
    for order in itertools.permutations([HandIn("1", first), HandIn("2", second)]):
        students = class_table(order, {}).students
        assert [bool(student.doubts) for student in students] == [doubted] * rows
        assert second in [student.counted.work for student in students]


def asking(lesson, question, *choices):
    """The last choice is the right one."""
    answers = tuple(Answer(text, [], text == choices[-1]) for text in choices)
    return replace(lesson, prediction=Prediction([question], answers))


def test_an_answer_is_marked_only_against_the_question_that_it_answered(coin):
    (result,), question = A.results, r"If Q = \frac{1}{2}, a cycle moves…"
    assert mark(coin, result) == "wrong"
    assert mark(asking(coin, question, "One or none", "Half"), result) == "right"
    reworded = asking(coin, "On average it moves…", "One or none", "Half")
    for lesson in (reworded, asking(coin, question, "Half", "One or none", "Two"), None):
        assert mark(lesson, result) == "unmarked"
    assert mark(coin, replace(result, stamp="")) == "unmarked"
    (column,) = class_table([HandIn("a", A)], {"coin": reworded}).columns
    tally = [(votes["text"], votes["count"], votes["offered"]) for votes in column.tally]
    assert tally == [("One or none", 0, True), ("Half", 0, True), ("Half", 1, False)]


def test_a_lesson_that_marks_no_choice_calls_nobody_wrong(tmp_path):
    lesson = read_lesson(write_lesson(tmp_path, COIN.replace(", right = true", "")))
    assert mark(lesson, A.results[0]) == "unmarked"


def test_released_predictions_are_marked_while_their_question_stands(coin):
    released = work_from_json((FORMATS / "work-predictions.json").read_bytes())
    choices, blockade = (
        ("Vary more smoothly", "Stick at whole numbers"),
        replace(coin, name="blockade"),
    )
    for question, summary in (
        ("Cooled down, the island's charge will…", "0 right, 1 wrong, 4 unmarked"),
        ("Warmed up, the island's charge will…", "5 unmarked"),
    ):
        lessons = {"blockade": asking(blockade, question, *choices)}
        table = class_table([HandIn("a", released)], lessons)
        assert table.summary() == f"1 student. Predictions: {summary}."
        assert sum(column.done for column in table.columns) == 2


def test_work_with_an_id_a_time_and_stamps_opens_whole(coin):
    text = (FORMATS / "work-stamped.json").read_text()
    stamped = work_from_json(text.encode())
    assert json.loads(stamped.to_json()) == json.loads(text)
    assert mark(coin, stamped.results[0]) == "right"


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "\r\n =A1", "＝A1", "007", "1e5", "3/4", "TRUE"],
)
def test_text_that_a_spreadsheet_would_compute_or_convert_is_guarded(text):
    assert as_text(text) == f"'{text.strip()}"


@pytest.mark.parametrize("separator", ",;")
def test_every_text_of_a_student_stays_text_in_the_csv(backend, separator):
    plain = ['Zoë "Z", O\'Neil-Ng', "0.815 of an electron", "李"]
    assert list(map(as_text, plain)) == plain
    result = replace(A.results[0], title="x;=A1", prediction="=A1\n=A2\ud800")
    files = {"=A1.json": Work("@A1;+A1,-A1", (result,)).to_json().encode()}
    text = class_reply(backend, {}, files)["class"]["csv"][separator].removeprefix("\ufeff")
    for delimiter in ",;":
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter))
        assert (len(rows), rows[0][:2] == ["name", "source"]) == (2, delimiter == separator)
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


@pytest.mark.parametrize(
    ("name", "start"),
    [("", ""), ("Zoë O'Neil", "Zoë-O-Neil-"), ("../a\\b:*", "a-b-"), ("李" * 200, "李" * 50 + "-")],
    ids=range(4),
)
def test_a_file_is_named_after_its_student(name, start):
    assert work(name).file_name == f"{start}islandpump-work.json"


def test_the_session_refuses_a_class_beyond_its_limit(backend, monkeypatch):
    monkeypatch.setattr(classroom, "MAX_HAND_INS", 1)
    assert "islandpump class" in class_reply(backend, {}, {"mail": FORMS["mail"]})["error"]


def test_the_guide_takes_what_each_lesson_has_and_sums_only_complete_times(coin):
    bare = replace(coin, name="bare", guide=None, prediction=None)
    lessons = {"coin": replace(coin, core=True), "bare": bare}
    whole = guide(lessons)
    assert [[term for term, _ in entry["parts"]] for entry in whole["entries"]] == [
        ["Goal", "Prediction", "Task", "Misconception", "To discuss", "Answer"],
        ["Task", "Conclusion"],
    ]
    sheet = whole["entries"][0]["questions"]
    assert [term for term, _ in sheet] == ["Prediction", "Task", "To discuss"]
    assert whole["time"] == ""
    assert course_facts(lessons)["coreTime"] == "The core takes about 2 minutes."
    assert guide({"a": coin, "b": coin})["time"] == "The whole course takes about 5 minutes."
