"""One student's work, and the table of a class, as data for assets/js/lessons/."""

from collections.abc import Iterator, Mapping

from physics.base import OutOfReachError, checkpoint

from .. import wire
from ..files.pieces import Upload
from ..lessons.class_csv import class_csv
from ..lessons.class_table import ClassTable, LessonColumn, class_table
from ..lessons.hand_ins import Fault, HandIn, hand_ins_in
from ..lessons.lesson import Lesson
from ..lessons.marks import choices_of, mark, score, work_in_words
from ..lessons.repeats import Student
from ..lessons.work import Work

# These bound what one visitor can ask of the server's memory. The command has no such limits.
MAX_HAND_INS, _MAX_CHARACTERS = 2000, 20_000_000


def handed_in(work: Work, lessons: Mapping[str, Lesson]) -> wire.HandedIn:
    return {
        "text": work.to_json(),
        "word": work.to_link(),
        "fileName": work.file_name,
        "summary": work_in_words(work, lessons),
    }


def work_view(work: Work, lessons: Mapping[str, Lesson]) -> wire.Work:
    results: list[wire.MarkedResult] = []
    for result in work.results:
        lesson = lessons.get(result.lesson)
        right = [choice.text for choice in choices_of(lesson) if choice.right]
        own, marked = wire.fields(result), mark(lesson, result)
        results.append({**own, "state": result.state, "mark": marked, "rightChoices": right})
    return {**handed_in(work, lessons), "name": work.name, "results": results}


def class_view(files: tuple[Upload, ...], lessons: tuple[Lesson, ...]) -> wire.ClassTable:
    table = class_table(_within_limits(files), {lesson.name: lesson for lesson in lessons})
    return {
        "summary": table.summary(),
        "columns": [_column(column) for column in table.columns],
        "students": [_student(student, table) for student in table.students],
        "repeats": table.repeat_notes(),
        "faults": [{**wire.fields(fault)} for fault in table.faults],
        "csv": {separator: class_csv(table, separator) for separator in ",;"},
    }


def _within_limits(files: tuple[Upload, ...]) -> Iterator[HandIn | Fault]:
    found = (each for file in files for each in hand_ins_in(file.name, file.content))
    characters = 0
    for count, each in enumerate(found, start=1):
        characters += len(each.work.to_json()) if isinstance(each, HandIn) else 0
        if count > MAX_HAND_INS or characters > _MAX_CHARACTERS:
            raise OutOfReachError(
                f"The page takes up to {MAX_HAND_INS:,} hand-ins, of {_MAX_CHARACTERS // 10**6} MB "
                "together. The command 'islandpump class' takes any number."
            )
        yield each


def _column(column: LessonColumn) -> wire.ClassColumn:
    prediction = column.lesson and column.lesson.prediction
    return {
        "title": column.title,
        "known": column.lesson is not None,
        "done": column.done,
        "question": prediction.question if prediction else [],
        "tally": column.tally,
    }


def _student(student: Student, table: ClassTable) -> wire.Student:
    checkpoint()
    work = student.counted.work
    counts = score(work, table.lessons)
    results = ((column.lesson, work.by_lesson.get(column.name)) for column in table.columns)
    return {
        "name": work.name.strip(),
        "score": {"done": counts["done"], "right": counts["right"], "wrong": counts["wrong"]},
        "doubts": student.doubts,
        "cells": [(r.state, mark(lesson, r)) if r else ("", "") for lesson, r in results],
        "handIns": [_kept(each) for each in (student.counted, *student.repeats)],
    }


def _kept(hand_in: HandIn) -> wire.HandIn:
    """What the page sends again when the class changes: the link, as that is the shorter form."""
    word = hand_in.work.to_link()
    return {"source": hand_in.source, "text": f"#work={word}" if word else hand_in.work.to_json()}
